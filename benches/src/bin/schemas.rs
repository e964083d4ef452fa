//! Prints the time per token with JSON Schemas beside llguidance's, where each text has a new schema and set-up counts.
//!
//! Arguments pick sets and vocabularies by name. For profiling, `--alone` runs Aufbau only.

use std::time::Duration;

use aufbau::schema::Importer;
use aufbau::{Matcher, Vocabulary};
use aufbau_benches::tokenizer::{self, Tokenizer};
use aufbau_benches::{calls, micros, rival, scaled, timed};
use fastrand::Rng;
use llguidance::ParserFactory;
use llguidance::api::TopLevelGrammar;
use serde_json::{Value, json};

const SETS: [&str; 3] = ["bfcl", "mcp", "calls"];
const TOOLS_OF_A_REQUEST: usize = 20;

struct Request {
    /// What Aufbau imports, and the same as a schema.
    ours: String,
    theirs: String,
    is_tools: bool,
    tokens: Vec<u32>,
}

/// The time to the first mask, and the whole time. None if a token is refused.
type Times = Option<(Duration, Duration)>;

fn requests(set: &str, tokenizer: &Tokenizer) -> Vec<Request> {
    let (rng, tools) = (&mut Rng::with_seed(0), calls::mcp_tools());
    let request = |ours: &Value, theirs: &Value, value: &Value| Request {
        ours: ours.to_string(),
        theirs: theirs.to_string(),
        is_tools: ours.is_array(),
        tokens: tokenizer.encode(&calls::written(value, false)),
    };
    let schemas = tools.iter().map(|tool| &tool["inputSchema"]);
    let mut all: Vec<Request> = match set {
        "bfcl" => calls::bfcl_calls().iter().map(|(schema, value)| request(schema, schema, value)).collect(),
        "mcp" => schemas.map(|schema| request(schema, schema, &calls::instance(schema, rng))).collect(),
        _ => {
            let choose = |_| {
                let chosen = rng.choose_multiple(tools.iter(), TOOLS_OF_A_REQUEST);
                let call =
                    json!({"name": chosen[0]["name"], "arguments": calls::instance(&chosen[0]["inputSchema"], rng)});
                request(
                    &json!(chosen),
                    &json!({"anyOf": chosen.iter().map(|tool| as_schema(tool)).collect::<Vec<_>>()}),
                    &call,
                )
            };
            (0..100).map(choose).collect()
        }
    };
    all.truncate(scaled(all.len()));
    all
}

fn as_schema(tool: &Value) -> Value {
    let mut arguments = tool["inputSchema"].clone();
    arguments["additionalProperties"] = json!(false);
    let properties = json!({"name": {"const": tool["name"]}, "arguments": arguments});
    json!({"type": "object", "properties": properties, "required": ["name", "arguments"], "additionalProperties": false})
}

fn measure<M>(tokens: &[u32], start: impl FnOnce() -> Option<M>, mut step: impl FnMut(&mut M, u32) -> bool) -> Times {
    let (matcher, first) = timed(|| start().and_then(|mut matcher| step(&mut matcher, tokens[0]).then_some(matcher)));
    let mut matcher = matcher?;
    let (is_whole, rest) = timed(|| tokens[1..].iter().all(|&token| step(&mut matcher, token)));
    is_whole.then_some((first, first + rest))
}

fn ours(request: &Request, vocabulary: &Vocabulary) -> Times {
    let (importer, mut mask) = (Importer::new(), vec![0; vocabulary.mask_words()]);
    let start = || {
        let language =
            if request.is_tools { importer.tool_calls(&request.ours) } else { importer.json_schema(&request.ours) };
        Matcher::new(language.ok()?, vocabulary).ok()
    };
    measure(&request.tokens, start, |matcher, token| {
        matcher.fill_mask(&mut mask).is_ok() && matcher.consume(token).is_ok()
    })
}

fn theirs(request: &Request, factory: &ParserFactory) -> Times {
    let start = || {
        let grammar = TopLevelGrammar::from_json_schema(serde_json::from_str(&request.theirs).ok()?);
        Some(llguidance::Matcher::new(Ok(factory.create_parser(grammar).ok()?)))
    };
    measure(&request.tokens, start, |matcher, token| {
        matcher.compute_mask().is_ok_and(|mask| mask.is_allowed(token)) && matcher.consume_token(token).is_ok()
    })
}

/// The mean time of a token, and the mean and the median time to a first mask.
fn figures(times: &[(Duration, Duration)], tokens: usize) -> [f64; 3] {
    let mut firsts: Vec<f64> = times.iter().map(|it| micros(it.0)).collect();
    firsts.sort_by(f64::total_cmp);
    let whole: f64 = times.iter().map(|it| micros(it.1)).sum();
    [whole / tokens as f64, firsts.iter().sum::<f64>() / firsts.len() as f64, firsts[firsts.len() / 2]]
}

fn main() {
    if !calls::has_data() {
        return println!("skipped: AUFBAU_DATA names no folder with the public tools");
    }
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let has = |name: &str| arguments.iter().any(|argument| argument == name);
    let chosen = |names: &[&'static str]| {
        Vec::from_iter(names.iter().copied().filter(|name| has(name) || !names.iter().any(|it| has(it))))
    };
    println!(
        "| set | vocabulary | texts | a token | first mask: mean | median | llguidance: a token | mean | median | ratios |"
    );
    println!("|{}", " --- |".repeat(10));
    for tokenizer in chosen(&tokenizer::NAMES).into_iter().map(Tokenizer::new) {
        for set in chosen(&SETS) {
            let (vocabulary, factory) = (tokenizer.vocabulary(), rival::factory(&tokenizer, "default"));
            let (mut times, mut tokens) = ([Vec::new(), Vec::new()], 0);
            // The engines take turns, so that a change in the machine's speed falls on both.
            for request in requests(set, &tokenizer) {
                let own = ours(&request, &vocabulary);
                // A few of BFCL's answers do not fit their own schemas.
                let Some(other) = (if has("--alone") { own } else { theirs(&request, &factory) }) else { continue };
                times[0].push(own.expect("a text that llguidance takes is valid"));
                times[1].push(other);
                tokens += request.tokens.len();
            }
            let [own, other] = times.each_ref().map(|times| figures(times, tokens));
            print!("| {set} | {} | {} |", tokenizer.name, times[0].len());
            own.iter().chain(&other).for_each(|figure| print!(" {figure:.0} |"));
            println!(" {:.2} / {:.2} / {:.2} |", own[0] / other[0], own[1] / other[1], own[2] / other[2]);
        }
    }
}
