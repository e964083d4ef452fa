//! Reads a tiktoken file: on each line, a token's bytes in base64 and then its id.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::{Table, without_byte_order_mark};
use crate::{Error, Vocabulary};

impl Vocabulary {
    /// The vocabulary in the contents of a tiktoken file, such as `cl100k_base.tiktoken`.
    ///
    /// Such a file does not list special tokens, so `end_tokens` may lie beyond its ids. Ids that it skips are never
    /// allowed.
    ///
    /// # Errors
    /// [`Error::BadVocabulary`], with the line that cannot be read.
    pub fn from_tiktoken(file: impl AsRef<[u8]>, end_tokens: &[u32]) -> Result<Self, Error> {
        Self::new(read(file.as_ref(), end_tokens).map_err(Error::BadVocabulary)?, end_tokens)
    }
}

fn read(file: &[u8], end_tokens: &[u32]) -> Result<Vec<Vec<u8>>, String> {
    let mut table = Table::default();
    for (number, line) in (1u64..).zip(without_byte_order_mark(file).split(|&byte| byte == b'\n')) {
        read_line(line, &mut table).map_err(|cause| format!("line {number} of the tiktoken file: {cause}"))?;
    }
    end_tokens.iter().try_for_each(|&token| table.reserve(token.into()))?;
    table.into_tokens()
}

fn read_line(line: &[u8], table: &mut Table) -> Result<(), String> {
    let mut fields = line.split(u8::is_ascii_whitespace).filter(|field| !field.is_empty());
    let (token, id) = match (fields.next(), fields.next(), fields.next()) {
        (None, ..) => return Ok(()),
        (Some(token), Some(id), None) => (token, id),
        _ => return Err("expected a token in base64, a space and its id".to_owned()),
    };
    // Whisper's file writes an empty token as padding alone, which Python's decoder accepts.
    let bytes = if token == b"=" { Vec::new() } else { STANDARD.decode(token).or(Err("the token is not base64"))? };
    let id = str::from_utf8(id).ok().and_then(|id| id.parse().ok()).ok_or("the id is not a whole number")?;
    table.define(id, bytes)
}
