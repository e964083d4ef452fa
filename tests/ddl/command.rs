//! `sql:FILE` on the command line.

use std::path::Path;
use std::process::Command;

/// The exit code, and what is printed as an error.
fn check(language: &str, arguments: &[&str]) -> (i32, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_aufbau")).args(["check", language]).args(arguments).output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
}

fn saved(name: &str, content: &[u8]) -> String {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&path, content).unwrap();
    format!("sql:{}", path.display())
}

#[test]
fn a_query_is_checked_against_a_file() {
    let language = "sql:tests/ddl/schemas/migrations.sql";
    assert_eq!(check(language, &["select email from users"]).0, 0);
    assert_eq!(check(language, &["--later-names", "select email from users"]).0, 0);
    assert_eq!(check(language, &["select email from people;"]).0, 1);
}

#[test]
fn a_file_may_be_saved_as_powershell_does() {
    let bytes: Vec<u8> = "\u{feff}CREATE TABLE t (a);\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let language = saved("wide.sql", &bytes);
    assert_eq!(check(&language, &["select a from t"]).0, 0);
    assert_eq!(check(&language, &["select b from t"]).0, 1);
}

#[test]
fn misuse_is_explained() {
    let misspelt = saved("misspelt.sql", b"CREATE TABLE t (a);\nCREAT TABLE u (b);");
    let database = saved("database.db", b"SQLite format 3\0\x10\0");
    for (language, flags, expected) in [
        (&*misspelt, &[][..], "misspelt.sql:2:1: no SQL statement starts with `CREAT`"),
        (&*database, &[], "database.db is a database; give what `sqlite3 "),
        ("sql:absent.sql", &[], "cannot read absent.sql"),
        ("fun", &["--later-names"], "--later-names is for sql:FILE"),
    ] {
        let (code, said) = check(language, flags);
        assert!(code == 2 && said.contains(expected), "{code}: {said}");
    }
}
