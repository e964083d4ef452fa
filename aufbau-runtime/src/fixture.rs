//! A language for unit tests: `^x body` is a function of `x`, and a letter is a name.

use std::sync::Arc;

use crate::options::{Limits, Options};
use crate::store::Store;
use crate::tables::TerminalId;
use crate::text::{Cursor, Reader};
use crate::types::Term;

include!("../../aufbau-codegen/src/emit/tiny.snap");

pub fn store() -> Store {
    Store::new(Arc::new(Tiny), Limits::default())
}

/// A type as a caller writes it. Its unknowns are numbered from zero.
pub fn ty(reader: &mut Reader, text: &str) -> Term {
    reader.terms_mut().parse(text, &mut Default::default()).unwrap()
}

/// The cursor after `text`, which stands before its last lexeme has ended.
pub fn read(reader: &mut Reader, options: &Options, text: &str) -> Cursor {
    let mut cursor = crate::setup::start(reader, options).unwrap();
    reader.advance(&mut cursor, text.as_bytes()).unwrap();
    cursor
}

pub fn state(reader: &mut Reader, options: &Options, text: &str) -> Option<crate::chart::StateId> {
    let mut cursor = read(reader, options, text);
    reader.boundary(&mut cursor, text.as_bytes(), &[]).unwrap()
}

pub fn caret(reader: &Reader) -> TerminalId {
    TerminalId(reader.tables.terminals.iter().position(|terminal| terminal.is_literal).unwrap() as u32)
}
