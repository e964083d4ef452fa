//! Why a grammar does not compile: all of its diagnostics, with the text that they point into.

use std::fmt;

use super::Diagnostic;

/// A grammar that does not compile. It prints every error and warning, each with its source line.
#[derive(Clone, PartialEq, Eq, thiserror::Error)]
#[error("{}", self.render(false))]
pub struct GrammarError {
    file: String,
    text: String,
    diagnostics: Vec<Diagnostic>,
}

impl GrammarError {
    pub(crate) fn new(file: &str, source: &str, diagnostics: Vec<Diagnostic>) -> Self {
        Self { file: file.to_owned(), text: source.to_owned(), diagnostics }
    }

    /// The errors, of which there is at least one, and the warnings.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The name that the messages give to the grammar.
    pub fn name(&self) -> &str {
        &self.file
    }

    /// The text that [`Diagnostic::span`] points into.
    pub fn source_text(&self) -> &str {
        &self.text
    }

    /// Every diagnostic as text. With `colour`, it has ANSI colours.
    pub fn render(&self, colour: bool) -> String {
        let each = self.diagnostics.iter().map(|diagnostic| diagnostic.render(&self.file, &self.text, colour));
        each.collect::<Vec<_>>().join("\n\n")
    }
}

/// The same as `Display`, so that `unwrap` and `?` in `main` show the messages and not the whole source.
impl fmt::Debug for GrammarError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
