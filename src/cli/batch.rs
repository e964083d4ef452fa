//! `batch`: each line of standard input gets exactly one line of JSON, before the next is read.

use std::collections::BTreeMap;
use std::io;

use serde::{Deserialize, Serialize};

use super::console::Console;
use super::exit::{Exit, Failure, Refusal};
use super::lines::{Line, Lines};
use super::options::{LevelName, Settings};
use super::{AnyLanguage, check, complete, next};
use crate::__private::Undecodable;
use crate::Synthesizer;

pub(super) const HELP: &str = r#"Requests:
  {"op": "check", "text": "f x", "context": {"f": "A -> B", "x": "A"}}
  {"op": "next", "text": "f "}
  {"op": "complete", "text": "f ", "expect": "B"}
  {"op": "allows", "text": "f ", "candidates": ["x", ")"], "syntax_only": true}

A bad request gets {"error": "..."}, and the next one is served."#;

/// A synthesizer remembers every name and type that it has met, so one serves only this many requests.
const REQUESTS_PER_SYNTHESIZER: usize = 4096;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    settings: Settings,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Request {
    op: Op,
    text: String,
    context: Option<BTreeMap<String, String>>,
    syntax_only: Option<bool>,
    start: Option<String>,
    expect: Option<String>,
    candidates: Option<Vec<String>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Op {
    Check,
    Next,
    Complete,
    Allows,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Answer {
    Check(check::Answer),
    Next(next::Answer),
    Complete(complete::Answer),
    Allows { allowed: Vec<bool> },
    Refusal(Refusal),
}

/// The synthesizer of the last request. The next, if its settings are the same, reuses their common prefix.
struct Worker {
    settings: Settings,
    synthesizer: Synthesizer,
    requests: usize,
}

impl Worker {
    fn new(language: &AnyLanguage, settings: Settings) -> Result<Self, Failure> {
        Ok(Self { synthesizer: settings.synthesizer(language)?, settings, requests: 0 })
    }
}

impl Args {
    pub fn run(self, language: &AnyLanguage, console: &mut Console) -> Result<Exit, Failure> {
        let mut worker = Worker::new(language, self.settings.clone())?;
        // JSON spells a byte in at most six, and a request holds more than its text.
        let most = u64::from(self.settings.limits().input_bytes) * 6 + (1 << 24);
        let unreadable = |error| Failure::Usage(format!("cannot read standard input: {error}"));
        let mut lines = Lines::new(io::stdin().lock());
        while !console.is_closed() {
            let answer = match lines.next(most).map_err(unreadable)? {
                None => break,
                Some(Line::Text(line)) => parse(&line).and_then(|request| self.answer(&request, language, &mut worker)),
                Some(Line::TooLong) => {
                    Err(Failure::Limit(format!("the request is longer than {most} bytes; raise --max-input-bytes")))
                }
                Some(Line::Undecodable(Undecodable { encoding, at, .. })) => {
                    Err(Failure::Usage(format!("bad request: byte {at} is not {encoding}")))
                }
            };
            console.json(&answer.unwrap_or_else(|failure| Answer::Refusal(failure.refusal())))?;
        }
        Ok(Exit::Success)
    }

    fn answer(&self, request: &Request, language: &AnyLanguage, worker: &mut Worker) -> Result<Answer, Failure> {
        let settings = self.settings_for(request);
        if settings != worker.settings || worker.requests == REQUESTS_PER_SYNTHESIZER {
            *worker = Worker::new(language, settings)?;
        }
        worker.requests += 1;
        let synthesizer = &mut worker.synthesizer;
        synthesizer.set_input(&request.text)?;
        Ok(match request.op {
            Op::Check => Answer::Check(check::answer(synthesizer)),
            Op::Next => Answer::Next(next::answer(synthesizer)?),
            Op::Complete => Answer::Complete(complete::answer(synthesizer)?),
            Op::Allows => {
                let missing =
                    || Failure::Usage("bad request: `allows` needs `candidates`, a list of strings".to_owned());
                let candidates = request.candidates.as_ref().ok_or_else(missing)?;
                let allowed = candidates.iter().map(|candidate| synthesizer.allows(candidate));
                Answer::Allows { allowed: allowed.collect::<Result<_, _>>()? }
            }
        })
    }

    /// The flags, overruled by what the request says.
    fn settings_for(&self, request: &Request) -> Settings {
        let mut settings = self.settings.clone();
        if let Some(context) = &request.context {
            settings.bind.retain(|(name, _)| !context.contains_key(name));
            settings.bind.extend(context.clone());
        }
        if request.syntax_only == Some(true) {
            settings.level = LevelName::Syntax;
        }
        settings.start = request.start.clone().or(settings.start);
        settings.expect = request.expect.clone().or(settings.expect);
        settings
    }
}

fn parse(line: &str) -> Result<Request, Failure> {
    let bad = |cause: &dyn std::fmt::Display| Failure::Usage(format!("bad request: {cause}"));
    let line = line.trim_ascii();
    // serde would take an array for the fields in order.
    if !line.starts_with('{') {
        return Err(bad(&r#"expected a JSON object, such as {"op": "check", "text": "..."}"#));
    }
    serde_json::from_str(line).map_err(|error| bad(&error))
}
