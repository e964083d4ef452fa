//! What may come next, as an editor lists it, and the rest of the program.

mod listing;

use std::sync::Arc;

pub(crate) use self::listing::Extent;
use self::listing::Lister;
use crate::error::{Bounded, Error};
use crate::language::Language;
use crate::mask::allows;
use crate::pattern::Pattern;
use crate::synthesizer::{Status, Synthesizer, Type};
use crate::tables::{Opener, TerminalId};
use crate::text::Cursor;
use crate::trail::lock;
use crate::witness::Writer;

/// One thing that may come next.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Completion {
    /// How many bytes at the end of the text are the start of it. With none, it may need a space before it.
    pub replaces: usize,
    /// The whole lexeme.
    pub suggestion: Suggestion,
}

/// The lexeme of a [`Completion`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Suggestion {
    /// This very text: a literal of the grammar, a value of a literal type, or the name of a type that fits.
    Literal(String),
    /// A name in scope, or the label of a field.
    Name {
        /// The name.
        name: String,
        /// Its type.
        ty: Type,
    },
    /// Text of the writer's choice, such as a number or a new name.
    Pattern(Pattern),
}

/// The result of looking for a way to finish a program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome<T = String> {
    /// A whole, valid program that starts with the text; from [`Synthesizer::search`], several.
    Success(T),
    /// None was found. There may be none.
    Exhausted,
    /// There is none.
    Invalid,
}

impl Completion {
    fn order(&self) -> (std::cmp::Reverse<usize>, u8, &str) {
        let (kind, text) = match &self.suggestion {
            Suggestion::Name { name, .. } => (0, name.as_str()),
            Suggestion::Literal(text) => (1, text.as_str()),
            Suggestion::Pattern(pattern) => (2, pattern.source()),
        };
        (std::cmp::Reverse(self.replaces), kind, text)
    }
}

impl Synthesizer {
    /// Runs a question that may search, and counts its unknowns.
    pub(crate) fn ask<T>(
        &mut self,
        question: impl FnOnce(&mut Writer, &Cursor, &mut Vec<u8>) -> Bounded<T>,
    ) -> Result<T, Error> {
        self.work(|own, store| {
            let mut writer = store.writer();
            let before = writer.judge.known.effort.unknowns;
            let answer = question(&mut writer, &own.trail.mark.cursor, &mut own.trail.text);
            own.trail.text.truncate(own.trail.mark.length);
            own.unknowns += writer.judge.known.effort.unknowns - before;
            Ok(answer?)
        })
    }

    /// Whether `text` may come next: what a mask would say if it were a token.
    ///
    /// # Errors
    /// [`Error::Limit`].
    pub fn allows(&mut self, text: &str) -> Result<bool, Error> {
        let level = self.trail.options.level;
        self.ask(|writer, cursor, program| {
            let (length, mut end) = (program.len(), cursor.clone());
            program.extend_from_slice(text.as_bytes());
            writer.judge.reader.check_length(program)?;
            writer.judge.reader.advance(&mut end, program)?;
            allows(writer, (cursor, length), &end, program, level)
        })
    }

    /// The lexemes that may come next: first those that go on with the last word, then those that follow it.
    ///
    /// # Errors
    /// [`Error::Limit`].
    pub fn completions(&mut self) -> Result<Vec<Completion>, Error> {
        let language = lock(&self.trail.store).language.clone();
        if let Some(openers) = language.openers().filter(|_| self.is_untouched()) {
            let suggestion = |opener: &Opener| match opener {
                Opener::Literal(text) => Suggestion::Literal(text.to_string()),
                &Opener::Pattern(terminal) => Suggestion::Pattern(Pattern::new(language.clone(), terminal)),
            };
            return Ok(openers
                .iter()
                .map(|opener| Completion { replaces: 0, suggestion: suggestion(opener) })
                .collect());
        }
        Ok(self.list(Extent::All)?.0)
    }

    /// The completions, and whether `extent` may have left some out.
    pub(crate) fn list(&mut self, extent: Extent) -> Result<(Vec<Completion>, bool), Error> {
        let (level, language) = (self.trail.options.level, lock(&self.trail.store).language.clone());
        self.ask(|writer, cursor, text| {
            let (language, cursor) = (&language, cursor.clone());
            let mut lister = Lister { writer, language, level, extent, cursor, text, is_cut: false };
            Ok((lister.completions()?, lister.is_cut))
        })
    }

    /// Finishes the program with a short ending. The synthesizer itself stays where it is.
    ///
    /// # Errors
    /// [`Error::Limit`].
    pub fn complete(&mut self) -> Result<Outcome, Error> {
        Ok(match self.ask(|writer, cursor, text| writer.shortest_program(cursor, text))? {
            Some(program) => Outcome::Success(String::from_utf8_lossy(&program).into_owned()),
            None if self.status() == Status::Invalid => Outcome::Invalid,
            None => Outcome::Exhausted,
        })
    }
}

/// What [`Language::openers`] may give.
pub fn find_openers(language: Arc<dyn Language>) -> Option<Vec<Opener>> {
    let mut start = Synthesizer::new(language.clone());
    let completions = start.completions().ok().filter(|_| start.status() == Status::Partial && start.unknowns == 0)?;
    let terminal = |pattern: Pattern| {
        let mut terminals = (0..language.tables().terminals.len() as u32).map(TerminalId);
        terminals.find(|&terminal| Pattern::new(language.clone(), terminal) == pattern)
    };
    let opener = |completion: Completion| match completion.suggestion {
        Suggestion::Literal(text) => Some(Opener::Literal(text.into())),
        Suggestion::Pattern(pattern) => terminal(pattern).map(Opener::Pattern),
        Suggestion::Name { .. } => None,
    };
    completions.into_iter().map(opener).collect()
}
