//! Suites and requests as people save them, and the example languages by name.

use aufbau::validate::Suite;

use crate::program::{aufbau, piped};

#[test]
fn a_suite_may_have_any_line_ends() {
    let clean = "# note\nvalid \"1\"\n\ninvalid \"+\"\n";
    let cases = |text: &str| format!("{:?}", text.parse::<Suite>().unwrap().cases());
    assert_eq!(clean.parse::<Suite>().unwrap().cases().len(), 2);
    for end in ["\r", "\r\n", "\r\r\n"] {
        assert_eq!(cases(&clean.replace('\n', end)), cases(clean), "{end:?}");
    }
}

#[test]
fn requests_may_have_any_encoding_and_line_ends() {
    let clean = "{\"op\": \"check\", \"text\": \"λx:A.x\"}\n{\"op\": \"check\", \"text\": \"\u{10a}\"}\n";
    let expected = piped(&["batch", "stlc"], clean).out;
    assert!(expected.contains("A -> A") && expected.lines().count() == 2, "{expected}");
    for (mark, end) in ["", "\u{feff}"].into_iter().flat_map(|mark| ["\n", "\r\n", "\r"].map(|end| (mark, end))) {
        let text = mark.to_owned() + &clean.replace('\n', end);
        let encodings: [Vec<u8>; 5] = [
            text.clone().into(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
            text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
        ];
        encodings.iter().for_each(|bytes| assert_eq!(piped(&["batch", "stlc"], bytes).out, expected, "{bytes:?}"));
    }
}

#[test]
fn an_example_language_has_a_name() {
    assert_eq!(aufbau(&["check", "fun", "1 + 1"]).said(), (0, "valid: Int\n"));
    let unknown = aufbau(&["check", "fnu", "1"]);
    assert!(unknown.code == 2 && unknown.err.contains("the example languages are arithmetic, c, fun"), "{unknown:?}");
}

#[test]
fn a_partial_text_with_no_ending_says_why() {
    let dead = aufbau(&["check", "fun", "let x: Foo ="]);
    assert!(dead.said() == (3, "partial\n") && dead.err.contains("must have the type Foo"), "{dead:?}");
    let json = &aufbau(&["check", "fun", "let x: Foo =", "--json"]).json()[0];
    assert_eq!(json["shortfall"]["column"], 13);
}

#[test]
fn lint_warns_of_a_keyword_that_is_reserved() {
    let file = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("reserved.auf");
    for (symbols, code) in [("/(?i)from/", 1), ("/(?i)from/ | 'from'", 0), ("/[a-z]+/", 0)] {
        std::fs::write(&file, format!("%reserve 'from'\nS ::= {symbols}")).unwrap();
        let run = aufbau(&["lint", "--deny-warnings", file.to_str().unwrap()]);
        assert_eq!((run.code, run.err.contains("which is reserved")), (code, code == 1), "{run:?}");
    }
}
