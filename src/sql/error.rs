//! Why a schema cannot be read.

use std::fmt;

pub(super) type Result<T> = std::result::Result<T, DdlError>;

/// A schema that is malformed, contradicts itself, has no table, or has one whose columns cannot be told.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DdlError {
    place: Place,
    cause: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Place {
    pub line: usize,
    pub column: usize,
}

impl Place {
    pub const START: Self = Self { line: 1, column: 1 };

    pub fn error(self, cause: impl Into<String>) -> DdlError {
        DdlError { place: self, cause: cause.into() }
    }
}

impl DdlError {
    /// The line, from 1.
    pub fn line(&self) -> usize {
        self.place.line
    }

    /// The column in characters, from 1.
    pub fn column(&self) -> usize {
        self.place.column
    }

    /// What is wrong there.
    pub fn cause(&self) -> &str {
        &self.cause
    }
}

impl fmt::Display for DdlError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}, column {}: {}", self.line(), self.column(), self.cause)
    }
}

impl std::error::Error for DdlError {}

/// A text from a schema as a message shows it: on one line, and short.
pub(super) fn quoted(text: &str) -> String {
    let shown = &text[..text.floor_char_boundary(80)];
    let visible = |it: char| if matches!(it, '"' | '\'' | '\\') { it.into() } else { it.escape_debug().to_string() };
    format!("`{}{}`", shown.chars().map(visible).collect::<String>(), if shown == text { "" } else { "…" })
}
