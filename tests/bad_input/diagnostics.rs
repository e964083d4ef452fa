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

fn load(source: &str) -> AnyLanguage {
    std::sync::Arc::new(Grammar::load(source).unwrap())
}

#[test]
fn what_remains_of_a_tuple() {
    let c = load(include_str!("../../examples/c.auf"));
    for (call, wanted, given) in
        [("f()", "(int, double)", "()"), ("f(1)", "double", "()"), ("f(1, 2, \"a\")", "()", "(char *, ...)")]
    {
        let error = diagnose(&c, &Options::new(), &format!("int f(int a, double b); void g(void) {{ {call}; }}"));
        let Cause::Mismatch { expected, found, rule, .. } = error.cause() else { panic!("{error}") };
        assert_eq!((expected.as_str(), found.as_str(), rule.as_deref()), (wanted, given, Some("call")));
    }
}

#[test]
fn c_is_explained_in_its_own_words() {
    let statements = [
        ("f();", "`f` takes 2 arguments"),
        ("f(1);", "`f` takes 2 arguments"),
        ("f(n, p, \"a\");", "`f` takes 2 arguments"),
        ("f(f(n, p) + f(1, p), p, 3);", "`f` takes 2 arguments"),
        ("f(n, 1.5);", "expected char *, found double, in rule `call`"),
        ("char **q = 1.5;", "expected char **, found double, in rule `initialise`"),
        ("return p;", "expected int, found char *, in rule `return_value`"),
        ("n = p * 2;", "expected a number, found char *, in rule `arithmetic`"),
        ("return;", "this function must return int"),
        ("break;", "`break` and `continue` can only stand in a loop"),
        ("{ int n = 3; }", "`n` is already in scope"),
        ("long s = 0;", "expected Items or `}`, found `long`; `long` is a reserved word"),
    ];
    on_both!("../../examples/c.auf", |c| for (statement, message) in statements {
        let error = diagnose(&c, &Options::new(), &format!("int f(int n, char *p) {{ {statement} }}"));
        assert_eq!(error.cause().to_string(), message, "{statement}");
    });
}

#[test]
fn a_tool_says_how_many_arguments_it_takes() {
    let options = Options::new().bind("one", "(Int) -> Int").bind("two", "(Int, List<Int>) -> Int");
    let tools = load(include_str!("../../examples/tools.auf"));
    for (call, message) in [
        ("one(1, 2)", "`one` takes 1 argument"),
        ("one(two(1, []), 2)", "`one` takes 1 argument"),
        ("two(one(1), [], 3)", "`two` takes 2 arguments"),
        ("two(1)", "`two` takes 2 arguments"),
        ("two(true, [])", "expected Int, found Bool, in rule `pass`"),
    ] {
        assert_eq!(diagnose(&tools, &options, &format!("return {call};")).cause().to_string(), message, "{call}");
    }
}

#[test]
fn a_word_that_looks_right_is_explained() {
    let unknown = "1:9: expected Computation, `fun` or `function`, found `List.map`; `List.map` is unknown";
    check(&load(include_str!("../../examples/ml.auf")), &[("let x = List.map f l", "List.map", unknown)]);
    let half_a_comment = ("((* a *) let x = 1", "((", "1:1: expected `let`, found `((`");
    check(&load(include_str!("../../examples/ml.auf")), &[half_a_comment]);
    let reserved = "1:1: expected /(?i)from/, found `from`; `from` is a reserved word";
    check(&load("%reserve 'from'\nS ::= /(?i)from/ 'x'"), &[("from x", "from", reserved)]);
    let glued = diagnose(&load("S ::= /[0-9]+/ 'px'"), &Options::new(), "12px").to_string();
    assert!(glued.contains("cannot end inside a word") && glued.contains("%skip none"), "{glued}");
}

#[test]
fn a_partial_text_says_what_it_lacks() {
    on_both!("../../examples/fun.auf", |fun| for (options, text, message) in [
        (Options::new(), "let x: Foo =", Some("1:13: expected Expr; it must have the type Foo")),
        (Options::new(), "1 + ((x: Foo) => x", Some("1:19: expected Int, found Foo -> Foo, in rule `int_op`")),
        (Options::new().expect("Bool"), "1", Some("1:1: expected Bool, found Int, for the whole program")),
        (Options::new(), "let x", Some("1:6: expected `:`")),
        (Options::new(), "1", None),
    ] {
        let mut synthesizer = Synthesizer::with_options(fun.clone(), &options).unwrap();
        synthesizer.feed(text).unwrap();
        assert_eq!(synthesizer.shortfall().unwrap().map(|it| it.to_string()).as_deref(), message);
    });
}

#[test]
fn syntax() {
    on_both!("../../examples/imp.auf", |imp| check(
        &imp,
        &[
            ("let x: Int = 1 let", "let", "1:16: expected `;` or an operator, found `let`"),
            ("let x Int", "Int", "1:7: expected `:`, found `Int`"),
            ("let while: Int", "while", "1:5: expected Name, found `while`; `while` is a reserved word"),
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
