//! The examples in the reference and the tutorials.
//!
//! An `auf` block is a grammar, and `auf continued` adds to the one before. A `cases` block is a suite for it, and a
//! `text` block that starts with `error` is what loading it says. The `rust` blocks are doctests.
#![cfg(all(feature = "load", feature = "validate"))]

use aufbau::validate::Suite;
use aufbau::{Grammar, GrammarLimits, Language, Options};

aufbau::include_auf!("docs/tutorial.auf");

const TUTORIAL: &str = include_str!("../docs/tutorial.md");

/// The kind and the text of each fenced block.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

fn run(cases: &str, language: impl Language + Clone) {
    let suite: Suite = cases.parse().unwrap();
    assert!(!suite.cases().is_empty());
    for case in suite.cases() {
        case.run(language.clone(), &Options::new(), None).unwrap_or_else(|fault| panic!("{:?}: {fault}", case.text));
    }
}

/// Gives the last grammar.
fn check(page: &str) -> String {
    let (mut source, mut is_tested) = (String::new(), true);
    for (kind, text) in blocks(page) {
        let load = || Grammar::load_with("example.auf", &source, &GrammarLimits::default());
        match kind {
            "auf" | "auf continued" => {
                assert!(is_tested, "no cases follow this grammar:\n{source}");
                source = if kind == "auf" { text.to_owned() } else { format!("{source}\n{text}") };
            }
            "cases" => {
                let grammar = load().unwrap();
                assert_eq!(grammar.warnings(), [], "{source}");
                run(text, grammar);
            }
            "text" if text.starts_with("error") => assert_eq!(load().unwrap_err().to_string(), text.trim_end()),
            _ => continue,
        }
        is_tested = !kind.starts_with("auf");
    }
    assert!(is_tested && !source.is_empty());
    source
}

#[test]
fn the_reference() {
    check(include_str!("../docs/language.md"));
}

#[test]
fn the_reference_for_data() {
    check(include_str!("../docs/data.md"));
}

#[test]
fn the_reference_for_guided_grammars() {
    check(include_str!("../docs/guided.md"));
}

#[test]
fn the_tutorial_for_data() {
    check(include_str!("../docs/tutorial-data.md"));
}

#[test]
fn the_tutorial_builds_its_finished_file() {
    assert_eq!(check(TUTORIAL), include_str!("../docs/tutorial.auf"));
}

#[test]
fn the_finished_file_passes_the_last_cases_when_compiled() {
    run(blocks(TUTORIAL).filter(|(kind, _)| *kind == "cases").last().unwrap().1, Tutorial);
}
