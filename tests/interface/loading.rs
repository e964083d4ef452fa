//! `Grammar`: what it reads, and how it fails.

use std::io::ErrorKind;
use std::path::PathBuf;

use aufbau::{Grammar, GrammarLimits, Language, OpenError};

/// Writes a file that only the calling test uses.
pub fn scratch(name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
    let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&path, bytes).unwrap();
    path
}

/// `text` in each form that an editor may save it in.
pub fn as_saved(text: &str) -> [Vec<u8>; 5] {
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    [
        text.into(),
        text.trim_end().into(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        windows.into(),
    ]
}

#[test]
fn a_file_loads_the_same_however_it_was_saved() {
    let source = include_str!("../../examples/stlc.auf");
    let expected = format!("{:?}", Grammar::load(source).unwrap().tables());
    for bytes in as_saved(source) {
        assert_eq!(format!("{:?}", Grammar::open(scratch("saved é.auf", bytes)).unwrap().tables()), expected);
    }
}

#[test]
fn errors_name_the_file_and_the_place() {
    let error = Grammar::open(scratch("broken.auf", "A ::= 'a'\nB ::= A Missing\n")).unwrap_err();
    assert!(matches!(error, OpenError::Grammar(_)) && error.to_string().contains("broken.auf:2:9"), "{error}");

    let error = Grammar::open("no such.auf").unwrap_err();
    assert!(error.to_string().starts_with("cannot read no such.auf: "), "{error}");
    assert!(matches!(error, OpenError::Read { cause, .. } if cause.kind() == ErrorKind::NotFound));
}

#[test]
fn warnings_come_with_the_grammar() {
    let grammar = Grammar::load("Unused ::= 'u'\nStart ::= 's'").unwrap();
    let marked: Vec<_> = grammar.warnings().iter().map(|warning| &grammar.source()[warning.span()]).collect();
    assert_eq!(marked, ["Unused"]);
}

#[test]
fn limits_can_be_lowered() {
    let mut limits = GrammarLimits::default();
    limits.source_bytes = 9;
    assert!(Grammar::load_with("short", "A ::= 'a'", &limits).is_ok());
    assert!(Grammar::load_with("long", "A ::= 'ab'", &limits).is_err());
    let error = Grammar::open_with("examples/stlc.auf", &limits).unwrap_err();
    assert!(error.to_string().contains("limit of 9 bytes"), "{error}");
}

#[test]
fn clones_share_their_tables() {
    let grammar = Grammar::load("A ::= 'a'").unwrap();
    assert!(std::ptr::eq(grammar.tables(), grammar.clone().tables()));
}
