//! The regexes that completions offer.

use std::fmt;
use std::sync::Arc;

use crate::language::Language;
use crate::tables::TerminalId;

/// The texts that a regex terminal matches.
#[derive(Clone)]
pub struct Pattern {
    language: Arc<dyn Language>,
    terminal: TerminalId,
}

impl Pattern {
    pub(crate) fn new(language: Arc<dyn Language>, terminal: TerminalId) -> Self {
        Self { language, terminal }
    }

    /// The regex as the grammar writes it.
    pub(crate) fn source(&self) -> &str {
        &self.language.tables().terminals[self.terminal.index()].text
    }

    /// Whether it matches the whole of `text`.
    pub fn matches(&self, text: &str) -> bool {
        let tables = self.language.tables();
        tables.lexer.info(tables.lexer.walk(tables.terminals[self.terminal.index()].start, text.as_bytes())).accepts
    }
}

impl PartialEq for Pattern {
    fn eq(&self, other: &Self) -> bool {
        self.source() == other.source()
    }
}

impl Eq for Pattern {}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.source())
    }
}

impl fmt::Debug for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "/{self}/")
    }
}
