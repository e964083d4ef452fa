//! Public tools with calls of them.

use fastrand::Rng;
use serde_json::{Map, Value, json};

use crate::data::{folder, items, read};

pub fn has_data() -> bool {
    folder().is_dir()
}

fn members(value: &Value) -> impl Iterator<Item = (&String, &Value)> {
    value.as_object().into_iter().flatten()
}

/// The tools of GitHub's MCP server.
pub fn mcp_tools() -> Vec<Value> {
    items(&read("mcp/github-tools.json")[0]).to_vec()
}

/// A value that fits one of their schemas, with its members in the schema's order. Its texts come from the descriptions.
pub fn instance(schema: &Value, rng: &mut Rng) -> Value {
    if let Some(value) = rng.choice(items(&schema["enum"])).or(schema.get("const")) {
        return value.clone();
    } else if let Some(choice) = items(&schema["anyOf"]).iter().chain(items(&schema["oneOf"])).next() {
        return instance(choice, rng);
    }
    let bound = |keyword: &str, default: u64| schema[keyword].as_u64().unwrap_or(default);
    match items(&schema["type"]).first().unwrap_or(&schema["type"]).as_str() {
        Some("object") => {
            let is_given =
                |label: &String, rng: &mut Rng| items(&schema["required"]).contains(&json!(label)) || rng.u8(..3) == 0;
            let mut given = Map::new();
            for (label, own) in members(&schema["properties"]) {
                if is_given(label, rng) {
                    given.insert(label.clone(), instance(own, rng));
                }
            }
            Value::Object(given)
        }
        Some("array") => {
            (0..rng.u64(1..=bound("maxItems", 3).min(3))).map(|_| instance(&schema["items"], rng)).collect()
        }
        Some("number" | "integer") => rng.u64(bound("minimum", 1)..=bound("maximum", 5000)).into(),
        Some("boolean") => rng.bool().into(),
        _ => {
            let words: Vec<&str> = schema["description"].as_str().unwrap_or("some words").split_whitespace().collect();
            let words = words.iter().skip(rng.usize(..words.len().max(1))).take(rng.usize(1..6));
            words
                .copied()
                .collect::<Vec<_>>()
                .join(" ")
                .chars()
                .take(bound("maxLength", 200) as usize)
                .collect::<String>()
                .into()
        }
    }
}

/// A schema in BFCL's dialect as a JSON Schema.
fn translated(schema: &Value) -> Value {
    let member = |(key, value): (&String, &Value)| {
        let value = match (key.as_str(), value.as_str()) {
            ("type", Some("any")) => return None,
            ("type", Some("dict")) => json!("object"),
            ("type", Some("float")) => json!("number"),
            ("type", Some("tuple")) => json!("array"),
            ("properties", _) => {
                Value::Object(members(value).map(|(label, own)| (label.clone(), translated(own))).collect())
            }
            ("items", _) => translated(value),
            _ => value.clone(),
        };
        Some((key.clone(), value))
    };
    Value::Object(members(schema).filter_map(member).collect())
}

/// BFCL lists the right values of each member, with an empty text if it may be left out. This takes the first.
fn answer(choices: &Value, schema: &Value) -> Value {
    match choices {
        Value::Array(all) => all.iter().map(|item| answer(item, &schema["items"])).collect(),
        Value::Object(all) => {
            let labels = members(&schema["properties"]).map(|member| member.0).chain(all.keys());
            let chosen = |label: &String| {
                Some((
                    label.clone(),
                    answer(items(all.get(label)?).iter().find(|it| *it != "")?, &schema["properties"][label]),
                ))
            };
            Value::Object(labels.filter_map(chosen).collect::<Map<_, _>>())
        }
        _ => choices.clone(),
    }
}

/// The schema of each of BFCL's simple questions, with the arguments that answer it.
pub fn bfcl_calls() -> Vec<(Value, Value)> {
    let [questions, answers] =
        ["", "possible_answer/"].map(|folder| read(&format!("bfcl/{folder}BFCL_v4_simple_python.json")));
    let call = |(question, right): (&Value, &Value)| {
        let schema = translated(&question["function"][0]["parameters"]);
        let arguments = answer(members(&right["ground_truth"][0]).next()?.1, &schema);
        Some((schema, arguments))
    };
    questions.iter().zip(&answers).filter_map(call).collect()
}

/// As models write JSON, and Python if `is_python`.
pub fn written(value: &Value, is_python: bool) -> String {
    let joined = |parts: Vec<String>| parts.join(", ");
    match value {
        Value::Array(all) => format!("[{}]", joined(all.iter().map(|item| written(item, is_python)).collect())),
        Value::Object(all) => {
            format!(
                "{{{}}}",
                joined(all.iter().map(|(label, it)| format!("{}: {}", json!(label), written(it, is_python))).collect())
            )
        }
        Value::Null if is_python => "None".to_owned(),
        Value::Bool(truth) if is_python => if *truth { "True" } else { "False" }.to_owned(),
        _ => value.to_string(),
    }
}

/// One to four calls. Half of the plans first give the owner of the repository a name.
pub fn plan(tools: &[Value], rng: &mut Rng) -> String {
    let has_owner = rng.bool();
    let mut lines = Vec::from_iter(has_owner.then(|| format!("owner = \"team-{}\"", rng.u16(..))));
    let mut results = Vec::new();
    for _ in 0..rng.usize(1..=4) {
        let tool = &tools[rng.usize(..tools.len())];
        let (name, arguments) = (tool["name"].as_str().unwrap_or_default(), instance(&tool["inputSchema"], rng));
        let argument = |(label, value): (&String, &Value)| match label.as_str() {
            "owner" if has_owner => "owner=owner".to_owned(),
            _ => format!("{label}={}", written(value, true)),
        };
        let mut arguments: Vec<String> = members(&arguments).map(argument).collect();
        rng.shuffle(&mut arguments);
        let result = format!("{}_{}", name.rsplit('_').next().unwrap_or(name), results.len() + 1);
        lines.push(format!("{result} = {name}({})", arguments.join(", ")));
        results.push(result);
    }
    let returned = results.iter().map(|result| format!("\"{result}\": {result}")).collect::<Vec<_>>().join(", ");
    lines.push(if let [only] = &results[..] { format!("return {only}") } else { format!("return {{{returned}}}") });
    lines.join("\n")
}
