//! What the keywords mean.

use aufbau::schema::Importer;
use aufbau::{Matcher, Options, Sampler, Synthesizer};
use serde_json::{Value, json};

use crate::{accepts, vocabulary};

fn check(schema: Value, valid: &[&str], invalid: &[&str]) {
    let language = Importer::new().json_schema(&schema.to_string()).unwrap();
    valid.iter().for_each(|text| assert!(accepts(&language, text), "{schema} refuses {text}"));
    invalid.iter().for_each(|text| assert!(!accepts(&language, text), "{schema} takes {text}"));
}

fn check_strings(keyword: &str, value: &str, valid: &[&str], invalid: &[&str]) {
    let [valid, invalid] =
        [valid, invalid].map(|texts| Vec::from_iter(texts.iter().map(|text| json!(text).to_string())));
    let [valid, invalid] = [&valid, &invalid].map(|texts| Vec::from_iter(texts.iter().map(String::as_str)));
    check(json!({"type": "string", keyword: value}), &valid, &invalid);
}

#[test]
fn keys_come_in_any_order_and_once() {
    let schema = json!({"properties": {"a": {"type": "integer"}, "b": {"enum": ["x", null]}}, "required": ["a"]});
    let valid = [r#"{"b": "x", "a": 1}"#, r#"{"\u0061": 1.0, "c": [], "b": null}"#, "3"];
    check(
        schema,
        &valid,
        &[r#"{"b": "x"}"#, r#"{"a": 1, "\u0061": 1}"#, r#"{"a": 1, "c": 1, "c": 1}"#, r#"{"a": 1.5}"#],
    );
}

#[test]
fn patterns_of_names_add_up() {
    let patterns = json!({"^a": {"type": "integer"}, "z$": {"minimum": 5}});
    let schema =
        json!({"properties": {"az": {"maximum": 7}}, "patternProperties": patterns, "additionalProperties": false});
    let invalid = [r#"{"az": 8}"#, r#"{"az": 4}"#, r#"{"abz": 5.5}"#, r#"{"abz": 4}"#, r#"{"b": 1}"#];
    check(schema, &[r#"{"az": 6, "abz": 9, "bz": "s", "a": 0}"#], &invalid);
}

#[test]
fn schemas_combine() {
    let either = json!({"oneOf": [{"required": ["a"]}, {"required": ["b"]}], "type": "object"});
    check(either, &[r#"{"a": 1}"#, r#"{"c": 1, "b": 1}"#], &["{}", r#"{"a": 1, "b": 1}"#]);
    check(json!({"oneOf": [{"maximum": 5}, {"minimum": 3}]}), &["2.9", "5.1"], &["3", "5", "null"]);
    check(
        json!({"allOf": [{"items": {"type": "string"}}, {"items": {"maxLength": 1}, "minItems": 1}]}),
        &[r#"["é"]"#],
        &["[]", r#"["ab"]"#, "[1]"],
    );
    check(json!({"type": "string", "not": {"enum": ["a", "b.c"]}}), &[r#""ab""#, r#""bxc""#], &[r#""a""#, r#""b.c""#]);
    let conditional =
        json!({"if": {"properties": {"k": {"const": 1}}}, "then": {"required": ["a"]}, "else": {"required": ["b"]}});
    check(
        conditional,
        &[r#"{"a": 0, "k": 1}"#, r#"{"b": 0, "k": 2}"#],
        &[r#"{"b": 0, "k": 1}"#, r#"{"a": 0, "k": 2}"#],
    );
}

#[test]
fn a_schema_may_refer_to_itself() {
    let children = json!({"type": "array", "items": {"allOf": [{"$ref": "#"}, {"required": ["n"]}]}});
    let tree = json!({"type": "object", "properties": {"n": {"type": "integer"}, "children": children}});
    let valid = r#"{"children": [{"children": [{"n": 2}], "n": 1}]}"#;
    check(tree, &[valid], &[r#"{"children": [{"children": [{}], "n": 1}]}"#]);
}

#[test]
fn older_drafts_have_their_own_spellings() {
    let old = |mut schema: Value| {
        schema["$schema"] = json!("http://json-schema.org/draft-04/schema#");
        schema
    };
    check(
        old(json!({"minimum": 1, "exclusiveMinimum": true, "maximum": 2, "exclusiveMaximum": false})),
        &["2"],
        &["1"],
    );
    check(
        old(json!({"items": [{"type": "null"}], "additionalItems": false})),
        &["[]", "[null]"],
        &["[1]", "[null, 1]"],
    );
    let named = json!({"definitions": {"n": {"id": "#n", "type": "number"}}, "items": {"$ref": "#n", "maximum": 0}});
    check(old(named), &["[1]"], &["[true]"]);
    check(json!({"dependencies": {"a": ["b"]}}), &[r#"{"b": 1}"#, r#"{"b": 1, "a": 1}"#], &[r#"{"a": 1}"#]);
    check(json!({"type": "string", "nullable": true, "x-unknown": 1}), &["null", r#""""#], &["1"]);
}

#[test]
fn numbers_are_exact_and_fit_a_double() {
    let exact: &str = r#"{"enum": [18446744073709551617, 0.1]}"#;
    let language = Importer::new().json_schema(exact).unwrap();
    assert!(
        accepts(&language, "18446744073709551617")
            && accepts(&language, "1e-1")
            && !accepts(&language, "18446744073709551616")
    );
    check(json!({"type": "integer"}), &["1e307", "-12.5e1", &"9".repeat(60)], &["1e309", "1e-1", "01"]);
}

#[test]
fn patterns_are_read_as_javascript_reads_them() {
    check_strings("pattern", r"\d+", &["a1b"], &["a", "٣"]);
    check_strings("pattern", r"^a|b$", &["ax", "xb"], &["xa", "b\n"]);
    check_strings("pattern", r"^[\w-.[]{2}{\/\$", &["-.{/$", "[_{/$x"], &["é.{/$"]);
    check_strings("pattern", r"^(?!\.)(?=.*\d)[^\s]+$", &["a.1"], &[".1", "ab", "a 1"]);
    check_strings("pattern", r"^(?i)(?<n>a)\uD83D\uDE00\b.$", &["A😀b"], &["a😀 "]);
}

#[test]
fn formats_are_enforced() {
    check_strings(
        "format",
        "date",
        &["2024-02-29", "2000-02-29", "1999-12-31"],
        &["1900-02-29", "2023-04-31", "0000-01-01"],
    );
    check_strings("format", "time", &["23:59:59.5+01:00"], &["24:00:00Z", "12:00:00"]);
    check_strings("format", "date-time", &["2024-01-02T03:04:05Z"], &["2024-01-02 03:04:05Z"]);
    check_strings("format", "duration", &["P1Y2DT3M", "P4W"], &["P", "P1H", "PT"]);
    check_strings("format", "email", &["a.b+c@d-e.org"], &["a..b@c", "a@-b"]);
    check_strings("format", "hostname", &["a-1.b"], &["a_b", &"a".repeat(64)]);
    check_strings("format", "ipv4", &["0.10.200.255"], &["1.2.3", "1.2.3.256", "01.2.3.4"]);
    check_strings(
        "format",
        "ipv6",
        &["::", "1:2:3:4:5:6:7:8", "a::1.2.3.4", "1:2:3:4:5:6:7::"],
        &["1::2::3", "1:2:3:4:5:6:7", "1:2:3:4::5:6:7:8"],
    );
    check_strings("format", "uuid", &["123e4567-E89B-12d3-a456-426614174000"], &["123e4567"]);
    check_strings("format", "uri", &["https://u@[::1]:80/a%20b?c=/#d", "urn:a:b"], &["/a", "a:b c"]);
    check_strings("format", "uri-reference", &["../a", "", "a:b"], &["a b", ":a"]);
    check_strings("format", "json-pointer", &["", "/a~1/"], &["a", "/~2"]);
    check_strings("format", "unheard-of", &["anything"], &[]);
}

#[test]
fn a_pattern_and_its_negation_share_no_text() {
    let schema = json!({"type": "string", "pattern": "a", "not": {"pattern": "a+"}});
    assert!(Importer::new().json_schema(&schema.to_string()).unwrap_err().cause().starts_with("no value"));
}

#[test]
fn calls_come_alone_or_in_a_list() {
    let tools = json!([
        {"type": "function", "function": {"name": "a\"\n{", "parameters": {"properties": {"null": {"type": "null"}}}}},
        {"name": "Call", "input_schema": {"properties": {"n": {"type": "integer"}}, "required": ["n"]}},
        {"name": "open", "inputSchema": {"properties": {}, "additionalProperties": {"type": "boolean"}}},
        {"name": "bare"},
    ]);
    let calls = Importer::new().tool_calls(&json!({"tools": tools}).to_string()).unwrap();
    assert!(accepts(&calls, r#"{"arguments": {"null": null}, "name": "a\"\n{"}"#));
    assert!(accepts(&calls, r#"[{"name": "bare", "arguments": {}}, {"arguments": {"n": true}, "name": "open"}]"#));
    for wrong in [
        r#"{"arguments": {"n": 1}, "name": "open"}"#,
        r#"{"name": "Call", "arguments": {"n": 1, "m": 1}}"#,
        r#"{"name": "bare"}"#,
        "[]",
    ] {
        assert!(!accepts(&calls, wrong), "{wrong}");
    }
}

#[test]
fn each_of_many_tools_can_be_called_with_its_arguments_first() {
    let tool = |number| json!({"name": format!("t{number}"), "parameters": {"properties": {format!("p{number}"): {}}}});
    let calls = Importer::new().tool_calls(&Value::from_iter((0..300).map(tool)).to_string()).unwrap();
    assert!(accepts(&calls, r#"{"arguments":{"p217":1},"name":"t217"}"#));
    assert!(!accepts(&calls, r#"{"arguments":{"p217":1},"name":"t21"}"#));
}

#[test]
fn schemas_that_share_their_caches_keep_their_own_types() {
    let [text, number] =
        ["string", "number"].map(|kind| Importer::new().json_schema(&json!({"type": kind}).to_string()).unwrap());
    let mut matchers = [&text, &number].map(|language| Matcher::new(language.clone(), vocabulary()).unwrap());
    assert_eq!(matchers.each_mut().map(|matcher| matcher.consume(b'1'.into()).is_ok()), [false, true]);
    let sample = Sampler::new(number, &Options::new(), 0).unwrap().sample().unwrap();
    assert!(serde_json::from_str::<Value>(&sample).unwrap().is_number());
    assert_eq!(Synthesizer::new(text).allows("1"), Ok(false));
}
