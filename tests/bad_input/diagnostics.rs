//! An error in a program names the place and the cause, however the text was fed.

use aufbau::{Cause, Error, Grammar, Options, ProgramError, Synthesizer};

use crate::AnyLanguage;

fn diagnose(language: &AnyLanguage, options: &Options, text: &str) -> ProgramError {
    let start = Synthesizer::with_options(language.clone(), options).unwrap();
    let (mut set, mut typed) = (start.fork(), start.fork());
    set.set_input(text).unwrap();
    let error = set.diagnostic().unwrap_or_else(|| panic!("{text:?} is not invalid"));
    assert_eq!(start.fork().feed(text), Err(Error::Invalid(Box::new(error.clone()))));
    text.char_indices().for_each(|(at, c)| typed.set_input(&text[..at + c.len_utf8()]).unwrap());
    assert_eq!(typed.diagnostic().as_ref(), Some(&error));
    error
}

/// Each case is a text, the part of it that is blamed, and the message.
fn check(language: &AnyLanguage, cases: &[(&str, &str, &str)]) {
    let found = cases.iter().map(|&(text, blamed, message)| {
        let error = diagnose(language, &Options::new(), text);
        ((blamed, message.to_owned()), (&text[error.span()], error.to_string()))
    });
    let wrong: Vec<_> = found.filter(|(expected, found)| expected != found).collect();
    assert!(wrong.is_empty(), "as (expected, found): {wrong:#?}");
}

#[test]
fn names() {
    on_both!("../../examples/imp.auf", |imp| check(
        &imp,
        &[
            ("let x: Int = 1; x = y;", "y", "1:21: `y` is not in scope; did you mean `x`?"),
            ("let count: Int = 1;\ncuont = 2;", "cuont", "2:1: `cuont` is not in scope; did you mean `count`?"),
            ("let count: Int = 1; count = total;", "total", "1:29: `total` is not in scope"),
            ("let count: Int = 1; count = cou + 1;", "cou", "1:29: `cou` is not in scope"),
            ("let count: Int = 1; count = cou+1;", "cou", "1:29: `cou` is not in scope"),
            ("{ let inner: Int = 1; }\r\n\tinner = 2;", "inner", "2:2: `inner` is not in scope"),
            ("let x: Int = 1; let x: Int = 2;", "x", "1:21: `x` is already in scope"),
        ]
    ));
}

#[test]
fn types() {
    on_both!("../../examples/fun.auf", |fun| check(
        &fun,
        &[
            ("1 + true * 2", "true", "1:5: expected Int, found Bool, in rule `int_op`"),
            ("(1 + true)", "true", "1:6: expected Int, found Bool, in rule `int_op`"),
            ("if 1 then 2 else 3", "then", "1:6: expected Bool, found Int, in rule `if`"),
            ("let x: Bool = 1; x", ";", "1:16: expected Bool, found Int, in rule `let`"),
            ("1.5 + 2", "+", "1:5: expected Int, found Float, in rule `int_op`"),
            ("((x: Int) => x)(true)", "true", "1:17: expected Int, found Bool, in rule `call`"),
        ]
    ));
}

#[test]
fn what_remains_of_a_tuple() {
    let c: AnyLanguage = std::sync::Arc::new(Grammar::load(include_str!("../../examples/c.auf")).unwrap());
    for (call, expected, found) in
        [("f()", "(int, double)", "()"), ("f(1)", "double", "()"), ("f(1, 2, \"a\")", "()", "((pointer, char), ...)")]
    {
        let error = diagnose(&c, &Options::new(), &format!("int f(int a, double b); void g(void) {{ {call}; }}"));
        assert!(error.to_string().ends_with(&format!("expected {expected}, found {found}, in rule `call`")), "{error}");
    }
}

#[test]
fn syntax() {
    on_both!("../../examples/imp.auf", |imp| check(
        &imp,
        &[
            ("let x: Int = 1 let", "let", "1:16: expected `;` or an operator, found `let`"),
            ("let x Int", "Int", "1:7: expected `:`, found `Int`"),
            ("let while: Int", "while", "1:5: expected Name, found `while`"),
            ("let x: Integer = 1;", "Integer", "1:8: expected `(`, `Bool`, `Int` or `Str`, found `Integer`"),
            ("let s: Str = \"é\" \u{1b}", "\u{1b}", "1:18: expected `;`, found `\\u{1b}`"),
            ("let x\u{a0}: Int", "\u{a0}", "1:6: expected `:`, found `\\u{a0}` (U+00A0)"),
        ]
    ));
}

#[test]
fn the_cause_is_a_value() {
    on_both!("../../examples/stlc.auf", |stlc| {
        let error = diagnose(&stlc, &Options::new(), "λx:A.\n  λf:A->B.g x");
        assert_eq!((error.line(), error.column(), error.span()), (2, 11, 18..19));
        assert!(matches!(error.cause(), Cause::Unbound { name, suggestion: Some(_), .. } if name == "g"));

        let error = diagnose(&stlc, &Options::new().bind("f", "A -> B").bind("b", "B"), "f b ");
        let Cause::Mismatch { expected, found, rule, .. } = error.cause() else { panic!("{error}") };
        assert_eq!((expected.as_str(), found.as_str(), rule.as_deref()), ("A", "B", Some("apply")));
    });
}
