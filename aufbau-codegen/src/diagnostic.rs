//! One error or warning about a grammar, and the place that it points to.
//!
//! A span is a range of bytes in the source exactly as it was given to the compiler.

mod error;
mod render;

use std::ops::Range;

pub use self::error::GrammarError;

/// A range of bytes in a grammar's source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The first byte.
    pub start: usize,
    /// The byte after the last.
    pub end: usize,
}

impl Span {
    /// The bytes `start..end`.
    pub fn new(start: usize, end: usize) -> Self {
        Self { start, end }
    }

    /// The least span that holds both.
    pub fn to(self, other: Self) -> Self {
        Self::new(self.start.min(other.start), self.end.max(other.end))
    }
}

/// Whether a [`Diagnostic`] stops the grammar from compiling.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// The grammar does not compile.
    Error,
    /// The grammar compiles, but may not mean what its author thinks.
    Warning,
    /// The grammar means what it says, but a guarantee does not hold for it. Only `aufbau lint` gives these.
    Note,
}

/// An error or warning about a grammar.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub(crate) severity: Severity,
    pub(crate) span: Span,
    pub(crate) message: String,
    pub(crate) label: Option<String>,
    pub(crate) hint: Option<String>,
    pub(crate) related: Vec<(Span, String)>,
}

impl Diagnostic {
    pub(crate) fn error(span: Span, message: impl Into<String>) -> Self {
        Self { severity: Severity::Error, span, message: message.into(), label: None, hint: None, related: Vec::new() }
    }

    pub(crate) fn warning(span: Span, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(span, message) }
    }

    /// Sets the words under the marked text.
    pub(crate) fn with_label(self, label: impl Into<String>) -> Self {
        Self { label: Some(label.into()), ..self }
    }

    /// Sets the suggested fix.
    pub(crate) fn with_hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    /// Marks a second place that explains the first.
    pub(crate) fn with_related(mut self, span: Span, label: impl Into<String>) -> Self {
        self.related.push((span, label.into()));
        self
    }

    /// Whether it is an error or a warning.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// Whether it stops the grammar from compiling.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// The bytes of the source that it points to.
    pub fn span(&self) -> Range<usize> {
        self.span.start..self.span.end
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The words under the marked text.
    pub fn label(&self) -> Option<&str> {
        self.label.as_deref()
    }

    /// The suggested fix.
    pub fn hint(&self) -> Option<&str> {
        self.hint.as_deref()
    }

    /// Other bytes of the source that explain it, each with its words.
    #[doc(hidden)]
    pub fn related(&self) -> impl Iterator<Item = (Range<usize>, &str)> {
        self.related.iter().map(|(span, words)| (span.start..span.end, words.as_str()))
    }
}
