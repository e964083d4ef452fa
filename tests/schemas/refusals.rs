//! Schemas and tools that cannot be used.

use aufbau::schema::Importer;
use serde_json::{Map, Value, json};

use crate::accepts;

fn refusal(schema: &Value) -> String {
    Importer::new().json_schema(&schema.to_string()).unwrap_err().to_string()
}

fn definitions(count: usize, each: impl Fn(Value) -> Value) -> Value {
    let link = |number: usize| (number.to_string(), each(json!({"$ref": format!("#/$defs/{}", number + 1)})));
    let all: Map<_, _> = (0..count).map(link).chain([(count.to_string(), json!({"type": "null"}))]).collect();
    json!({"$defs": all, "$ref": "#/$defs/0"})
}

#[test]
fn an_error_names_its_place() {
    let endless = json!({"type": "object", "properties": {"a": {"$ref": "#"}}, "required": ["a"]});
    let inner = json!({"type": "object", "properties": {"n": {"type": "integer", "minimum": 1.2, "maximum": 1.8}}, "required": ["n"]});
    for (schema, message) in [
        (
            json!({"properties": {"a/b": {"uniqueItems": true}}}),
            "at #/properties/a~1b/uniqueItems: `uniqueItems` cannot be enforced",
        ),
        (
            json!({"items": {"$ref": "https://example.com/s"}}),
            "at #/items/$ref: `$ref` cannot be enforced: it names another document",
        ),
        (json!({"pattern": "(a)\\1"}), "at #/pattern: `pattern` cannot be enforced: it refers back"),
        (
            json!({"not": {"type": "integer"}}),
            "at #/not: `not` cannot be enforced: it asks for a number that is no integer",
        ),
        (json!({"anyOf": [{"type": "dict"}]}), "at #/anyOf/0/type: `dict` is no type"),
        (json!({"required": true}), "at #/required: expected an array"),
        (json!({"minLength": -1}), "at #/minLength: expected a whole number"),
        (json!({"items": 3}), "at #/items: expected a schema"),
        (json!({"$ref": "#/$defs/gone"}), "at #/$ref: the schema has no `#/$defs/gone`"),
        (json!({"allOf": [{"$ref": "#"}]}), "at #/allOf/0/$ref: this leads back to itself"),
        (endless, "at #: no value satisfies this schema: each would have to hold another"),
        (inner, "at #/properties/n: no value satisfies this schema"),
        (
            json!({"type": "object", "required": ["a"], "additionalProperties": false}),
            "at #: no value satisfies this schema: it requires `a`",
        ),
    ] {
        assert!(refusal(&schema).starts_with(message), "{}", refusal(&schema));
    }
    assert!(Importer::new().json_schema("{\n  type").unwrap_err().cause().contains("line 2 column 3"));
}

#[test]
fn a_lenient_importer_lists_what_it_leaves_out() {
    let schema = json!({"type": "array", "uniqueItems": true, "items": {"type": "integer", "multipleOf": 2}});
    let language = Importer::new().lenient(true).json_schema(&schema.to_string()).unwrap();
    assert_eq!(
        Vec::from_iter(language.left_out().iter().map(|gap| gap.pointer())),
        ["/items/multipleOf", "/uniqueItems"]
    );
    assert!(accepts(&language, "[1, 1]") && !accepts(&language, "[1.5]"));
}

#[test]
fn a_constraint_that_applies_to_no_value_is_not_refused() {
    let schema = json!({"type": "string", "multipleOf": 3, "$defs": {"unused": {"contains": {}}}});
    assert!(Importer::new().json_schema(&schema.to_string()).is_ok());
}

#[test]
fn long_chains_and_shared_parts_stay_small() {
    let chain = definitions(20_000, |next| json!({"type": "object", "properties": {"a": next}}));
    let doubling = definitions(60, |next| json!({"type": "object", "properties": {"a": next, "b": next}}));
    for schema in [chain, doubling] {
        let language = Importer::new().json_schema(&schema.to_string()).unwrap();
        assert!(accepts(&language, r#"{"a": {"a": {}}}"#) && !accepts(&language, r#"{"a": {"a": null}}"#));
    }
}

#[test]
fn an_enormous_schema_is_an_error() {
    let deep = format!("{}{{}}{}", r#"{"items":"#.repeat(100_000), "}".repeat(100_000));
    assert_eq!(Importer::new().json_schema(&deep).unwrap_err().cause(), "the text is nested too deeply");
    assert!(refusal(&definitions(1000, |next| next)).contains("more than 100 schemas lead to one another"));
    assert!(refusal(&definitions(45, |next| json!({"anyOf": [next, {"type": "array"}, next]}))).contains("too large"));
    let choice =
        |number| json!({"anyOf": [{"required": [format!("a{number}")]}, {"required": [format!("b{number}")]}]});
    let product = json!({"type": "object", "allOf": Value::from_iter((0..40).map(choice))});
    assert_eq!(refusal(&product), "at #/allOf: `allOf` cannot be enforced: it would take more than 256 alternatives");
    assert!(refusal(&json!({"pattern": "a.{40}$"})).contains("too many states"));
}

#[test]
fn a_malformed_tool_is_named() {
    for (tools, message) in [
        (json!({"name": "a"}), "at #: expected an array of tools"),
        (json!([]), "at #: there is no tool"),
        (json!([{"name": "a"}, {"function": {"parameters": {}}}]), "at #/1/function: a tool needs a `name`"),
        (json!([{"name": "a"}, {"name": "a"}]), "at #/1/name: two tools are called `a`"),
        (
            json!([{"name": "a", "inputSchema": {"type": "string"}}]),
            "at #/0/inputSchema: the arguments of a tool must be an object",
        ),
    ] {
        assert_eq!(Importer::new().tool_calls(&tools.to_string()).unwrap_err().to_string(), message);
        assert_eq!(Importer::new().tool_plans(&tools.to_string()).unwrap_err().to_string(), message);
    }
    for name in ["class", "a b", "a"] {
        let error = Importer::new().input(name, "true").tool_plans(r#"[{"name": "a"}]"#).unwrap_err();
        assert_eq!(error.pointer(), format!("/inputs/{name}"));
    }
}
