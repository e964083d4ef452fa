//! Plans: which are valid, what is said of the others, and what running them gives.

use aufbau::Synthesizer;
use aufbau::schema::{Importer, Plans, RunError};
use serde_json::{Map, Value, json};

use crate::accepts;

const TOOLS: &str = include_str!("../../examples/web-tools.json");

fn plans() -> Plans {
    Importer::new().tool_plans(TOOLS).unwrap()
}

fn tool(name: &str, arguments: Map<String, Value>) -> Result<Value, &'static str> {
    match name {
        "search" => Ok(json!([{"url": "u", "rank": 1}, {"url": "v", "rank": 2}])),
        "web.fetch" if arguments["url"] == "down" => Err("no answer"),
        "web.fetch" => Ok(json!({"title": format!("of {}", arguments["url"].as_str().unwrap())})),
        _ => Ok(json!([name, arguments])),
    }
}

#[test]
fn valid_plans_pass_their_masks_and_run() {
    let mail = |lines| json!(["send-mail", {"to": "a@b", "lines": lines}]);
    for (plan, result) in [
        ("# first\npage = web.fetch(url='a\\'\\u00e9')  # why\n\n  \nreturn page.title\n", json!("of a'é")),
        ("return web.fetch(\r\n  search('q', 2)[-1]['url'],\r\n  **{\"as\": 'html'},\r\n).title", json!("of v")),
        ("kind = 'text'\nkind = [kind]\nweb.fetch('a', kind[0])", json!(null)),
        (
            "hits = search(limit=3, query='q')\nreturn send_mail('a@b', [web.fetch(hit.url).title for hit in hits if hit.rank >= 2])",
            mail(json!(["of v"])),
        ),
        ("urls = [h['url'] for h in search('q')]\nreturn send_mail(lines=urls, to='a@b')", mail(json!(["u", "v"]))),
        ("return [web.fetch(p.a).title for p in [{'a': 'x', 'b': 1}]]", json!(["of x"])),
        ("return [[h.rank, n] for q in ['a'] for h in search(q) for n in [7, 8] if n != 8]", json!([[1, 7], [2, 7]])),
        (
            "return [{'hit': h, 'page': web.fetch(h.url).title} for h in search('q') if h.url in ['u']]",
            json!([{"hit": {"url": "u", "rank": 1}, "page": "of u"}]),
        ),
        (
            "d = {'n': 1.5, 'm': None}\nreturn (True if not d.n < 1 and d.m is None or web.fetch('down') else False)",
            json!(true),
        ),
        ("return [h.url for h in search('q') for _ in [1]]", json!(["u", "v"])),
        ("x = 1 if 'b' not in 'abc' else [0 for _ in search('q')]\nreturn x", json!([0, 0])),
    ] {
        assert!(accepts(&plans(), plan), "{plan}");
        assert_eq!(plans().run(plan, &Map::new(), tool).unwrap(), result, "{plan}");
    }
}

#[test]
fn an_invalid_plan_is_masked_and_explained() {
    for (plan, message) in [
        (
            "page = web.fetch('a')\nreturn page.titel ",
            "{title: text, words: integer} has no field `titel`; did you mean `title`?",
        ),
        ("web.fetch(urll='a')", "unexpected field `urll`; did you mean `url`?"),
        ("web.fetch('a', url='b')", "unexpected field `url`"),
        ("web.fetch()", "the field `url` is missing"),
        ("search('a', 1, 2)", "the tool takes no further positional argument"),
        ("search('a', 21)", "expected integer(1..20), found 21"),
        ("search(web.fetch('a').words)", "expected text, found integer"),
        ("search(send_mail('a@b', []))", "expected text, found ⊤"),
        ("send_mail('nobody', [])", "expected email"),
        ("hits = search('a')\nreturn hit ", "`hit` is not in scope; did you mean `hits`?"),
        ("search = 1\nsearch('a')", "`search` is no tool"),
        ("return [search(h.rank) for h in search('a')]", "expected text, found integer"),
        ("return [h.link for h in search('a')]", "has no field `link`"),
        ("h = 'a'\nreturn [search(h) for h in search('a')]", "`h`"),
        ("x = 1\n x = 2", "a statement cannot be indented"),
        (" x = 1", "expected"),
        ("x = 1 x = 2", "expected"),
        ("import = 1", "expected"),
    ] {
        assert!(!accepts(&plans(), plan), "{plan}");
        let said = plans().run(plan, &Map::new(), |_, _| Err(())).map(drop).map_err(|error| match error {
            RunError::Invalid(error) => error.to_string(),
            other => panic!("{plan}: {other:?}"),
        });
        assert!(said.as_ref().unwrap_err().contains(message), "{plan}: {said:?}");
    }
}

#[test]
fn inputs_and_the_result_have_schemas() {
    let titles = r#"{"type": "array", "items": {"type": "string"}}"#;
    let plans = Importer::new().input("urls", titles).returns(titles).tool_plans(TOOLS).unwrap();
    let plan = "return [web.fetch(url).title for url in urls]";
    assert!(accepts(&plans, plan) && !accepts(&plans, "return urls[0]") && !accepts(&plans, "search('a')"));
    let inputs = Map::from_iter([("urls".to_owned(), json!(["a"]))]);
    assert_eq!(plans.run(plan, &inputs, tool).unwrap(), json!(["of a"]));
    assert_eq!(plans.run(plan, &Map::new(), tool).unwrap_err().to_string(), "the input `urls` is not given");
    assert_eq!(Synthesizer::new(plans).allows("return search('a')[0].r"), Ok(false));
}

#[test]
fn a_run_that_fails_says_where() {
    let deep = format!("return {}1{}", "{'a':".repeat(2000), "}".repeat(2000));
    for (plan, message) in [
        ("x = 1\nreturn search('a')[2]", "2:20: the index is out of range: the length of `search('a')` is 2"),
        ("return web.fetch('a').words", "1:23: `web.fetch('a')` has no field `words` this time"),
        ("web.fetch('down')", "the tool `web.fetch` failed: no answer"),
        ("return 99999999999999999999", "1:8: this number is too large"),
        ("search('a'", "the plan is unfinished"),
    ] {
        let said = plans().run(plan, &Map::new(), tool).unwrap_err().to_string();
        assert!(said.starts_with(message), "{said}");
    }
    let said = plans().run(&deep, &Map::new(), tool).unwrap_err().to_string();
    assert!(said.contains("the plan is nested too deeply"), "{said}");
}

#[test]
fn lists_may_be_nested_deeply() {
    let plan = format!("return {}{}", "[".repeat(50), "]".repeat(50));
    assert!(plans().run(&plan, &Map::new(), tool).is_ok());
}

#[test]
fn names_stay_data() {
    let names = ["a-b", "a_b", "class", "1.x y", "\"); import os #", "value"];
    let tools = Value::from_iter(
        names.map(|name| json!({"name": name, "description": "'\n*/", "parameters": {"properties": {name: {}}}})),
    );
    let plans = Importer::new().tool_plans(&tools.to_string()).unwrap();
    assert_eq!(plans.names().count(), names.len());
    for (own, called) in plans.names() {
        let result = plans.run(&format!("return {called}(1)"), &Map::new(), tool).unwrap();
        assert_eq!(result, json!([own, {own: 1}]));
    }
}
