//! `complete`: a whole well-typed program that starts with the given text.

use serde::Serialize;

use super::AnyLanguage;
use super::console::Console;
use super::exit::{Exit, Failure};
use super::input::Input;
use crate::{Outcome, Synthesizer};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    input: Input,
}

#[derive(Serialize)]
pub(super) struct Answer {
    outcome: &'static str,
    text: Option<String>,
    #[serde(skip)]
    exit: Exit,
}

pub(super) fn answer(synthesizer: &mut Synthesizer) -> Result<Answer, Failure> {
    let (outcome, text, exit) = match synthesizer.complete()? {
        Outcome::Success(text) => ("success", Some(text), Exit::Success),
        Outcome::Invalid => ("invalid", None, Exit::Invalid),
        _ => ("exhausted", None, Exit::Unfinished),
    };
    Ok(Answer { outcome, text, exit })
}

impl Args {
    pub fn run(self, language: &AnyLanguage, console: &mut Console) -> Result<Exit, Failure> {
        let mut program = self.input.read(language, console)?;
        let answer = answer(&mut program.synthesizer)?;
        if console.wants_json() {
            console.json(&answer)?;
        } else if let Some(text) = &answer.text {
            console.program(text)?;
        } else {
            program.explain_dead_end(console);
        }
        Ok(answer.exit)
    }
}
