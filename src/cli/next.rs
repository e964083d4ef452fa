//! `next`: the literals, names and patterns that may follow the start of a program.

use serde::Serialize;

use super::AnyLanguage;
use super::console::{Console, DOUBTFUL, FAINT, PLAIN, one_line};
use super::exit::{Exit, Failure};
use super::input::Input;
use crate::{Completion, Suggestion, Synthesizer};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    input: Input,
}

#[derive(Serialize)]
pub(super) struct Answer {
    completions: Vec<Offer>,
}

#[derive(Serialize)]
pub(super) struct Offer {
    kind: &'static str,
    text: String,
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    ty: Option<String>,
    pub replaces: usize,
}

impl Offer {
    pub fn new(completion: Completion) -> Option<Self> {
        let (kind, text, ty) = match completion.suggestion {
            Suggestion::Literal(text) => ("literal", text, None),
            Suggestion::Name { name, ty } => ("name", name, Some(ty.to_string())),
            Suggestion::Pattern(pattern) => ("pattern", pattern.to_string(), None),
            _ => return None,
        };
        Some(Self { kind, text, ty, replaces: completion.replaces })
    }

    /// The text of a literal or a name.
    pub fn spelling(&self) -> Option<&str> {
        (self.kind != "pattern").then_some(&self.text)
    }

    pub fn label(&self) -> String {
        one_line(&self.ty.as_ref().map_or_else(|| self.text.clone(), |ty| format!("{}: {ty}", self.text)))
    }

    fn print(&self, typed: &str, console: &mut Console) -> Result<(), Failure> {
        let begun = typed.get(typed.len().saturating_sub(self.replaces)..).filter(|begun| !begun.is_empty());
        let begun = begun.map(|begun| format!("  (continues `{}`)", one_line(begun))).unwrap_or_default();
        console.line(&[(FAINT, &format!("{:8}", self.kind)), (PLAIN, &self.label()), (FAINT, &begun)])
    }
}

pub(super) fn answer(synthesizer: &mut Synthesizer) -> Result<Answer, Failure> {
    Ok(Answer { completions: synthesizer.completions()?.into_iter().filter_map(Offer::new).collect() })
}

impl Args {
    pub fn run(self, language: &AnyLanguage, console: &mut Console) -> Result<Exit, Failure> {
        let mut program = self.input.read(language, console)?;
        let answer = answer(&mut program.synthesizer)?;
        let exit = if program.is_invalid() {
            Exit::Invalid
        } else if answer.completions.is_empty() && !program.synthesizer.status().is_valid() {
            Exit::Unfinished
        } else {
            Exit::Success
        };
        if console.wants_json() {
            console.json(&answer)?;
        } else if exit == Exit::Success {
            answer.completions.iter().try_for_each(|offer| offer.print(program.synthesizer.text(), console))?;
        } else {
            program.explain_dead_end(console);
        }
        if exit == Exit::Success && program.synthesizer.unknowns() > 0 {
            let doubt = ": the search ran out of steps, so the list may lack some; raise --max-search-steps";
            console.remark(&[(DOUBTFUL, "warning"), (PLAIN, doubt)]);
        }
        Ok(exit)
    }
}
