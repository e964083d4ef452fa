//! Why a schema cannot be used.

use std::fmt;

/// A schema that is malformed, has no value, is too large, or has a constraint that cannot be enforced.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SchemaError {
    pub(super) pointer: String,
    pub(super) cause: String,
}

impl SchemaError {
    /// The place, as a JSON pointer into what was given. It is empty for the whole.
    pub fn pointer(&self) -> &str {
        &self.pointer
    }

    /// What is wrong there.
    pub fn cause(&self) -> &str {
        &self.cause
    }
}

impl fmt::Display for SchemaError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "at #{}: {}", self.pointer.escape_debug(), self.cause)
    }
}

impl std::error::Error for SchemaError {}

/// A text from a schema as a message shows it: on one line, and short.
pub(super) fn quoted(text: &str) -> String {
    let shown = &text[..text.floor_char_boundary(80)];
    let visible = |it: char| if it.is_control() { it.escape_debug().to_string() } else { it.to_string() };
    format!("`{}{}`", shown.chars().map(visible).collect::<String>(), if shown == text { "" } else { "…" })
}
