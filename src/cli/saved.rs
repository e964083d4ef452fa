//! Files as people save them: UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. Nothing else is guessed at.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::AnyLanguage;
use super::exit::Failure;
use crate::__private::{Undecodable, decode};

/// The text of a file, or of standard input. It stops reading one that is too long in any encoding.
pub(super) fn read(path: Option<&Path>, name: &str, limit: u32) -> Result<String, Failure> {
    let most = (u64::from(limit) + 2) * 4;
    let mut bytes = Vec::new();
    let read = match path {
        Some(path) => File::open(path).and_then(|file| file.take(most).read_to_end(&mut bytes)),
        None => io::stdin().take(most).read_to_end(&mut bytes),
    };
    if read.map_err(|error| Failure::Usage(format!("cannot read {name}: {error}")))? as u64 == most {
        return Err(Failure::Limit(format!("{name} is longer than {limit} bytes; raise --max-input-bytes")));
    }
    decode(&bytes).map_err(|Undecodable { encoding, text, at }| {
        let (line, column) = position(&text[..at]);
        Failure::Usage(format!("{name}:{line}:{column}: this is not valid {encoding}; save the file as UTF-8"))
    })
}

/// The text of a schema. No flag raises the bound on its length.
#[cfg(all(feature = "load", any(feature = "schema", feature = "sql")))]
pub(super) fn read_schema(path: &str) -> Result<String, Failure> {
    let limit = crate::Limits::default().input_bytes;
    read(Some(Path::new(path)), path, limit).map_err(|failure| match failure {
        Failure::Limit(_) => Failure::Limit(format!("{path} is longer than {limit} bytes")),
        other => other,
    })
}

/// The line and column, from 1, of the place after `before`.
fn position(before: &str) -> (usize, usize) {
    let last_line = before.rsplit('\n').next().unwrap_or_default();
    (before.matches('\n').count() + 1, last_line.chars().count() + 1)
}

/// Whether a line may end between any two lexemes.
pub(super) fn skips_line_ends(language: &AnyLanguage) -> bool {
    skips(language, b'\n')
}

pub(super) fn skips(language: &AnyLanguage, byte: u8) -> bool {
    let lexer = &language.tables().lexer;
    lexer.skip.is_some_and(|skip| lexer.info(lexer.next(skip, byte)).accepts)
}
