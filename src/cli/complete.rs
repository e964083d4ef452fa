//! `complete`: a whole well-typed program that starts with the given text.

use std::num::NonZeroUsize;

use serde::Serialize;
use serde_json::{Value, json};

use super::AnyLanguage;
use super::console::Console;
use super::exit::{Exit, Failure};
use super::input::Input;
use crate::{Candidate, Outcome, SearchConfig, Synthesizer};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    input: Input,
    /// Search for up to N different programs, and print the best first
    #[arg(long, value_name = "N")]
    top: Option<NonZeroUsize>,
}

#[derive(Serialize)]
pub(super) struct Answer {
    outcome: &'static str,
    text: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    candidates: Option<Vec<Value>>,
    #[serde(skip)]
    exit: Exit,
}

impl Answer {
    fn new<T>(outcome: &Outcome<T>, best: impl FnOnce(&T) -> String) -> Self {
        let (outcome, text, exit) = match outcome {
            Outcome::Success(found) => ("success", Some(best(found)), Exit::Success),
            Outcome::Invalid => ("invalid", None, Exit::Invalid),
            _ => ("exhausted", None, Exit::Unfinished),
        };
        Self { outcome, text, candidates: None, exit }
    }
}

pub(super) fn answer(synthesizer: &mut Synthesizer) -> Result<Answer, Failure> {
    Ok(Answer::new(&synthesizer.complete()?, String::clone))
}

fn ranked(synthesizer: &mut Synthesizer, results: usize) -> Result<(Answer, Vec<String>), Failure> {
    let mut config = SearchConfig::top(results);
    config.max_states = config.max_states.max(results);
    let outcome = synthesizer.search(&config)?;
    let answer = Answer::new(&outcome, |found| found[0].text.clone());
    let found = if let Outcome::Success(found) = outcome { found } else { Vec::new() };
    let entry = |one: &Candidate| json!({ "text": one.text, "type": one.ty.as_str(), "score": one.score.total() });
    let candidates = Some(found.iter().map(entry).collect());
    Ok((Answer { candidates, ..answer }, found.into_iter().map(|one| one.text).collect()))
}

impl Args {
    pub fn run(self, language: &AnyLanguage, console: &mut Console) -> Result<Exit, Failure> {
        let mut program = self.input.read(language, console)?;
        let (answer, texts) = match self.top {
            Some(results) => ranked(&mut program.synthesizer, results.get())?,
            None => {
                let answer = answer(&mut program.synthesizer)?;
                let texts = answer.text.iter().cloned().collect();
                (answer, texts)
            }
        };
        if console.wants_json() {
            console.json(&answer)?;
        } else if texts.is_empty() {
            program.explain_dead_end(console);
        } else {
            let has_lines = texts.iter().any(|text| text.contains('\n'));
            console.program(&texts.join(if has_lines { "\n\n" } else { "\n" }))?;
        }
        Ok(answer.exit)
    }
}
