//! What the line editor shows while a program is typed: completions, a hint, and the place of an error.
//!
//! Each answer depends on the line alone. The synthesizer is kept only to reuse the prefix that has not changed.

use std::borrow::Cow;
use std::cell::RefCell;

use clap::builder::styling::Style;
use rustyline::completion::{Completer, Pair};
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::{Hint, Hinter};
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{Context, Helper};

use crate::cli::console::{BAD, FAINT, one_line};
use crate::cli::next::Offer;
use crate::{Error, Outcome, Status, Synthesizer};

/// A hint that starts so is an error. It is told by its text, since the editor passes nothing else on.
const ERROR_MARK: &str = "  ✗ ";
const UNDERLINED: Style = BAD.underline();

pub(super) struct Assistant {
    synthesizer: RefCell<Synthesizer>,
    skips_line_ends: bool,
}

/// What stands after the line.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Aside {
    shown: String,
    /// The text that finishes the program, if that is what is shown.
    ending: Option<String>,
}

impl Assistant {
    pub fn new(synthesizer: Synthesizer, skips_line_ends: bool) -> Self {
        Self { synthesizer: RefCell::new(synthesizer), skips_line_ends }
    }

    fn ask<T>(&self, text: &str, question: impl FnOnce(&mut Synthesizer) -> Result<T, Error>) -> Result<T, Error> {
        let mut synthesizer = self.synthesizer.borrow_mut();
        synthesizer.set_input(text)?;
        question(&mut synthesizer)
    }

    fn aside(&self, line: &str) -> Aside {
        let remark = |shown: String| Aside { shown: one_line(&shown), ending: None };
        let aside = self.ask(line, |synthesizer| {
            if let Status::Valid(ty) = synthesizer.status() {
                return Ok(remark(format!("  : {ty}")));
            }
            Ok(match synthesizer.complete()? {
                Outcome::Success(whole) => {
                    let ending = whole[line.len()..].to_owned();
                    Aside { shown: one_line(&ending), ending: Some(ending) }
                }
                Outcome::Invalid => {
                    let cause = synthesizer.diagnostic().map(|error| error.cause().to_string());
                    remark(format!("{ERROR_MARK}{}", cause.unwrap_or_default()))
                }
                _ => remark(format!("{ERROR_MARK}no well-typed ending was found")),
            })
        });
        aside.unwrap_or_else(|error| remark(format!("{ERROR_MARK}{error}")))
    }

    /// What may follow `typed`, each with the text to add. A pattern adds none, so Tab never chooses against it.
    fn candidates(&self, typed: &str) -> Vec<Pair> {
        let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
        let candidates = self.ask(typed, |synthesizer| {
            let mut pairs = Vec::new();
            for offer in synthesizer.completions()?.into_iter().filter_map(Offer::new) {
                let rest = offer.spelling().and_then(|text| text.get(offer.replaces..)).unwrap_or_default();
                let would_fuse = self.skips_line_ends && typed.ends_with(is_word) && rest.starts_with(is_word);
                let needs_blank =
                    offer.replaces == 0 && !rest.is_empty() && (would_fuse || !synthesizer.allows(rest)?);
                let replacement = if needs_blank { format!(" {rest}") } else { rest.to_owned() };
                pairs.push(Pair { display: offer.label(), replacement });
            }
            Ok(pairs)
        });
        let mut candidates = candidates.unwrap_or_default();
        // The editor lists nothing for one candidate, and a lone pattern would leave Tab with no effect.
        if matches!(&candidates[..], [only] if only.replacement.is_empty()) {
            candidates.push(Pair { display: String::new(), replacement: String::new() });
        }
        candidates
    }
}

impl Helper for Assistant {}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<Pair>)> {
        Ok((cursor, self.candidates(&line[..cursor])))
    }
}

impl Hint for Aside {
    fn display(&self) -> &str {
        &self.shown
    }

    fn completion(&self) -> Option<&str> {
        self.ending.as_deref()
    }
}

impl Hinter for Assistant {
    type Hint = Aside;

    fn hint(&self, line: &str, _: usize, _: &Context<'_>) -> Option<Aside> {
        (!line.is_empty()).then(|| self.aside(line))
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        let error = self.ask(line, |synthesizer| {
            Ok(if matches!(synthesizer.status(), Status::Invalid) { synthesizer.diagnostic() } else { None })
        });
        let Ok(Some(error)) = error else { return line.into() };
        let span = error.span();
        format!("{}{UNDERLINED}{}{UNDERLINED:#}{}", &line[..span.start], &line[span.clone()], &line[span.end..]).into()
    }

    fn highlight_hint<'h>(&self, hint: &'h str) -> Cow<'h, str> {
        let style = if hint.starts_with(ERROR_MARK) { BAD } else { FAINT };
        format!("{style}{hint}{style:#}").into()
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        kind != CmdKind::MoveCursor
    }
}

impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        let text = context.input();
        let may_go_on = self.skips_line_ends && !text.is_empty() && !text.ends_with('\n');
        let is_partial = || self.ask(text, |synthesizer| Ok(matches!(synthesizer.status(), Status::Partial)));
        let goes_on = may_go_on && is_partial().unwrap_or(false);
        Ok(if goes_on { ValidationResult::Incomplete } else { ValidationResult::Valid(None) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Options;

    crate::include_auf!(Fun, "examples/fun.auf");

    fn assistant() -> Assistant {
        let options = Options::new().bind("count", "Int").bind("ratio", "Float");
        Assistant::new(Synthesizer::with_options(Fun, &options).unwrap(), true)
    }

    fn tab(typed: &str) -> Vec<(String, String)> {
        assistant().candidates(typed).into_iter().map(|pair| (pair.display, pair.replacement)).collect()
    }

    #[test]
    fn the_hint_is_the_type_the_ending_or_the_error() {
        let assistant = assistant();
        assert_eq!(assistant.aside("count < 2"), Aside { shown: "  : Bool".into(), ending: None });
        assert_eq!(assistant.aside("(1 + cou").ending.map(|ending| ending.replace(' ', "")), Some("nt)".into()));
        let error = assistant.aside("count + nothing");
        assert!(error.shown.starts_with(ERROR_MARK) && error.ending.is_none(), "{error:?}");
    }

    #[test]
    fn tab_offers_the_names_that_fit_with_their_types() {
        let offers = tab("1 + ");
        assert!(offers.contains(&("count: Int".into(), "count".into())), "{offers:?}");
        assert!(!offers.iter().any(|(shown, _)| shown.starts_with("ratio")), "{offers:?}");
        assert_eq!(tab("1 + co"), [("count: Int".into(), "unt".into())]);
    }

    #[test]
    fn tab_keeps_two_words_apart() {
        assert!(tab("if true").contains(&("then".into(), " then".into())));
    }
}
