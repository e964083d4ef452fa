//! Tool plans have no outside judge, so each thing that a plan may not do has a case.

use std::sync::Arc;

use aufbau::{Grammar, Language, Options, Status, Synthesizer};

use crate::status;

aufbau::include_auf!(Tools, "../../examples/tools.auf");

fn starts(options: Options) -> [Synthesizer; 2] {
    let options = options
        .bind("url", "Url")
        .bind("now", "() -> Int")
        .bind("fetch", "(Url) -> Page")
        .bind("links", "(Page) -> List<Url>")
        .bind("summarize", "(Page, Int) -> Text")
        .bind("same", "(?A) -> ?A")
        .bind("first", "(List<?A>) -> Option<?A>");
    let loaded = Grammar::load(include_str!("../../examples/tools.auf")).unwrap();
    let languages: [Arc<dyn Language>; 2] = [Arc::new(Tools), Arc::new(loaded)];
    languages.map(|language| Synthesizer::with_options(language, &options).unwrap())
}

#[test]
fn a_plan_has_the_type_of_its_result() {
    for start in starts(Options::new()) {
        for (plan, ty) in [
            ("let page = fetch(url); return summarize(page, 3);", "Text"),
            ("fetch(url); return now();", "Int"),
            ("return for link in links(fetch(url)) yield fetch(link);", "List<Page>"),
            ("return summarize;", "(Page, Int) -> Text"),
            ("return now;", "() -> Int"),
            ("let n = first([1, 2]) or 0; return first([url]);", "Option<Url>"),
            ("let next: Option<Url> = none; return if let u = next then [u] else [];", "List<Url>"),
        ] {
            assert!(matches!(status(&start, plan), Status::Valid(found) if found.as_str() == ty), "{plan}");
        }
    }
}

#[test]
fn a_mistake_is_refused_where_it_is_made() {
    for start in starts(Options::new()) {
        for (before, mistake) in [
            ("return ", "delete"),
            ("return summarize(url", ","),
            ("return summarize(fetch(url)", ")"),
            ("return fetch(url", ","),
            ("return fetch(", ")"),
            ("return summarize(fetch(url),", ")"),
            ("return url", "()"),
            ("return now(", "1)"),
            ("return same(1", ", 2)"),
            ("return for x in [] yield summarize(x", ")"),
            ("return fetch(first([url])", ")"),
            ("let page = summarize(", "page"),
            ("let all = for u in [url] yield 1; return fetch(u", ")"),
            ("return [url, ", "1]"),
        ] {
            assert_eq!(status(&start, before), Status::Partial, "{before}");
            assert_eq!(status(&start, &format!("{before}{mistake}")), Status::Invalid, "{before}{mistake}");
        }
    }
}

#[test]
fn a_generic_tool_is_offered_where_only_its_result_fits() {
    for mut start in starts(Options::new()) {
        assert!(start.allows("let page = if let next = first").unwrap());
        assert!(start.allows("return summarize(if let page = first").unwrap());
        assert_eq!(start.unknowns(), 0);
    }
}

#[test]
fn a_required_type_decides_how_a_plan_is_finished() {
    for mut start in starts(Options::new().expect("Page")) {
        assert_eq!(status(&start, "return url;"), Status::Invalid);
        start.feed("return ").unwrap();
        let aufbau::Outcome::Success(plan) = start.complete().unwrap() else { panic!("no plan is found") };
        assert_eq!(plan.replace(' ', ""), "returnfetch(url);");
    }
}
