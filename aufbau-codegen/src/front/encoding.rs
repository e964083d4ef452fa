//! Turns the bytes of a grammar file into text, or into an error at the first that cannot be read.

use aufbau_runtime::__private::{self as runtime, Undecodable};

use crate::diagnostic::{Diagnostic, GrammarError, Span};

/// The text of a grammar file, without its byte-order mark.
pub fn decode(file: &str, bytes: &[u8]) -> Result<String, GrammarError> {
    runtime::decode(bytes).map_err(|Undecodable { encoding, text, at }| {
        let span = Span::new(at, at + char::REPLACEMENT_CHARACTER.len_utf8());
        let error = Diagnostic::error(span, format!("this file is not valid {encoding}"))
            .with_label("the first bytes that cannot be read")
            .with_hint("save it as UTF-8; it may now be in a code page such as Windows-1252");
        GrammarError::new(file, &text, vec![error])
    })
}
