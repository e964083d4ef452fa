//! Prefix soundness: a text can be written one character at a time without ever meeting a refusal.

use std::time::{Duration, Instant};

use crate::{Error, Language, Options, Outcome, ProgramError, Synthesizer};

/// What validation found wrong with a text.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// A prefix is invalid.
    #[error("the prefix of {end} bytes is invalid: {error}")]
    Invalid {
        /// The length of the shortest such prefix.
        end: usize,
        /// Why it is invalid.
        error: Box<ProgramError>,
    },
    /// A prefix is not invalid, but no way to finish it is known, so a mask would not lead there.
    #[error("the prefix of {end} bytes is a dead end: no well-typed way to finish it was found")]
    DeadEnd {
        /// The length of the shortest such prefix.
        end: usize,
    },
    /// The text was completed to something that is no valid program, or does not start with it.
    #[error("its completion {0:?} is wrong")]
    WrongCompletion(String),
    /// A case expects another status or type.
    #[error("expected {expected}, but it is {found}")]
    Unexpected {
        /// What the case says.
        expected: String,
        /// What the engine says.
        found: String,
    },
    /// A case expects no completion, and there is this one.
    #[error("expected no way to finish, but it completes to {0:?}")]
    Completes(String),
    /// A case expects no completion, and a mask would allow its text.
    #[error("expected no way to finish, but it is allowed")]
    Allowed,
    /// A case ran past its time limit.
    #[error("it took longer than {0:?}")]
    TimedOut(Duration),
    /// The engine gave no answer: an option is wrong, or a limit was reached.
    #[error(transparent)]
    Engine(#[from] Error),
}

/// Checks that every prefix of `text` can be finished, and that a mask would allow each next character.
pub fn prefix_sound(language: impl Language, options: &Options, text: &str) -> Result<(), Fault> {
    walk(&mut Synthesizer::with_options(language, options)?, text, &Deadline::after(None))
}

/// Checks [`prefix_sound`], then gives a whole program that starts with `text` and has been checked to be valid.
pub fn sound_complete(language: impl Language, options: &Options, text: &str) -> Result<String, Fault> {
    let mut synthesizer = Synthesizer::with_options(language, options)?;
    walk(&mut synthesizer, text, &Deadline::after(None))?;
    finish(&mut synthesizer)
}

/// A time limit. It is looked at between calls of the engine, each of which its [`Limits`](crate::Limits) bound.
pub(super) struct Deadline {
    start: Instant,
    limit: Option<Duration>,
}

impl Deadline {
    pub fn after(limit: Option<Duration>) -> Self {
        Self { start: Instant::now(), limit }
    }

    pub fn check(&self) -> Result<(), Fault> {
        self.limit.filter(|&limit| self.start.elapsed() >= limit).map_or(Ok(()), |limit| Err(Fault::TimedOut(limit)))
    }
}

/// Feeds `text` to an empty synthesizer, and asks before each character whether it is allowed.
pub(super) fn walk(synthesizer: &mut Synthesizer, text: &str, deadline: &Deadline) -> Result<(), Fault> {
    if !matches!(synthesizer.complete()?, Outcome::Success(_)) {
        return Err(Fault::DeadEnd { end: 0 });
    }
    for (start, character) in text.char_indices() {
        deadline.check()?;
        let end = start + character.len_utf8();
        let is_allowed = synthesizer.allows(&text[start..end])?;
        match synthesizer.feed(&text[start..end]) {
            Err(Error::Invalid(error)) => return Err(Fault::Invalid { end, error }),
            Err(error) => return Err(error.into()),
            Ok(_) if !is_allowed => return Err(Fault::DeadEnd { end }),
            Ok(_) => {}
        }
    }
    Ok(())
}

/// Completes the synthesizer's text, and reads the result again to see that it is valid.
pub(super) fn finish(synthesizer: &mut Synthesizer) -> Result<String, Fault> {
    let Outcome::Success(program) = synthesizer.complete()? else {
        return Err(Fault::DeadEnd { end: synthesizer.text().len() });
    };
    let extends = program.starts_with(synthesizer.text());
    synthesizer.set_input(&program)?;
    if extends && synthesizer.status().is_valid() { Ok(program) } else { Err(Fault::WrongCompletion(program)) }
}
