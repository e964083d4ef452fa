//! `check`: the status of a program, with its type or the reason why it has none.

use serde::Serialize;

use super::AnyLanguage;
use super::console::{BAD, Console, DOUBTFUL, GOOD, PLAIN};
use super::exit::{Exit, Failure};
use super::input::{Input, Program};
use crate::{ProgramError, Status, Synthesizer};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    input: Input,
}

#[derive(Serialize)]
pub(super) struct Answer {
    status: Verdict,
    #[serde(rename = "type")]
    ty: Option<String>,
    diagnostic: Option<Place>,
    /// Why a partial text that has no ending is not whole.
    #[serde(skip_serializing_if = "Option::is_none")]
    shortfall: Option<Place>,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Verdict {
    Valid,
    Partial,
    Invalid,
}

/// A [`ProgramError`] in JSON.
#[derive(Serialize)]
struct Place {
    message: String,
    line: usize,
    column: usize,
    start: usize,
    end: usize,
}

impl From<ProgramError> for Place {
    fn from(error: ProgramError) -> Self {
        let (message, span) = (error.cause().to_string(), error.span());
        Self { message, line: error.line(), column: error.column(), start: span.start, end: span.end }
    }
}

pub(super) fn answer(synthesizer: &mut Synthesizer) -> Answer {
    let (status, ty) = match synthesizer.status() {
        Status::Valid(ty) => (Verdict::Valid, Some(ty.to_string())),
        Status::Partial => (Verdict::Partial, None),
        _ => (Verdict::Invalid, None),
    };
    Answer { status, ty, diagnostic: synthesizer.diagnostic().map(Place::from), shortfall: None }
}

impl Args {
    pub fn run(self, language: &AnyLanguage, console: &mut Console) -> Result<Exit, Failure> {
        print(&mut self.input.read(language, console)?, console)
    }
}

pub(super) fn print(program: &mut Program, console: &mut Console) -> Result<Exit, Failure> {
    let shortfall = program.dead_end();
    let answer = Answer { shortfall: shortfall.clone().map(Place::from), ..answer(&mut program.synthesizer) };
    let (exit, word) = match answer.status {
        Verdict::Valid => (Exit::Success, (GOOD, "valid")),
        Verdict::Partial => (Exit::Unfinished, (DOUBTFUL, "partial")),
        Verdict::Invalid => (Exit::Invalid, (BAD, "invalid")),
    };
    if console.wants_json() {
        console.json(&answer)?;
    } else if let Some(ty) = &answer.ty {
        console.line(&[word, (PLAIN, ": "), (PLAIN, ty)])?;
    } else {
        console.line(&[word])?;
        program.explain(console);
        shortfall.iter().for_each(|shortfall| program.explain_shortfall(shortfall, console));
    }
    Ok(exit)
}
