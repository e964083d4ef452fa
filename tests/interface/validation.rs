//! `aufbau::validate`, and the suites of the example languages on both back ends.

use std::time::Duration;

use aufbau::validate::{Fault, Suite, Verdict, parse_growth, prefix_sound, sound_complete};
use aufbau::{Error, Grammar, Language, Options, include_auf};

include_auf!(Arithmetic, "examples/arithmetic.auf");
include_auf!(Stlc, "examples/stlc.auf");
include_auf!(Fun, "examples/fun.auf");
include_auf!(Imp, "examples/imp.auf");

/// The line and fault of each case that fails.
fn faults(language: impl Language + Clone, suite: &str) -> Vec<String> {
    let suite: Suite = suite.parse().unwrap();
    assert!(!suite.cases().is_empty());
    let outcomes = suite.cases().iter().map(|case| (case.line, case.run(language.clone(), &Options::new(), None)));
    outcomes.filter_map(|(line, outcome)| Some(format!("{line}: {}", outcome.err()?))).collect()
}

macro_rules! suites {
    ($($name:ident: $language:ident,)*) => {$(
        #[test]
        fn $name() {
            let suite = include_str!(concat!("../../examples/", stringify!($name), ".cases"));
            let loaded = Grammar::open(concat!("examples/", stringify!($name), ".auf")).unwrap();
            assert_eq!(faults($language, suite), [""; 0], "compiled");
            assert_eq!(faults(loaded, suite), [""; 0], "loaded");
        }
    )*};
}

suites! {
    arithmetic: Arithmetic,
    stlc: Stlc,
    fun: Fun,
    imp: Imp,
}

#[test]
fn every_wrong_verdict_fails() {
    let texts = [("1", Verdict::Valid), ("1 +", Verdict::Live), ("1 + ;", Verdict::Invalid)];
    for (text, right) in texts {
        for verdict in [Verdict::Valid, Verdict::Live, Verdict::Dead, Verdict::Invalid] {
            let holds = verdict == right || (verdict, right) == (Verdict::Dead, Verdict::Invalid);
            assert_eq!(faults(Fun, &format!("{verdict} {text:?}")).is_empty(), holds, "{verdict} {text:?}");
        }
    }
    assert_eq!(faults(Fun, r#"valid "1" "Bool""#), ["1: expected the type Bool, but it is valid with the type Int"]);
}

#[test]
fn the_first_prefix_that_cannot_be_finished_is_named() {
    let options = Options::new();
    assert!(matches!(prefix_sound(Fun, &options, "1 + ; 2"), Err(Fault::Invalid { end: 5, .. })));
    let fault = prefix_sound(Fun, &options, "let x: Text = y").unwrap_err();
    assert!(matches!(fault, Fault::DeadEnd { end: 13 }), "{fault}");
    let fault = prefix_sound(Stlc, &options.clone().expect("A"), "").unwrap_err();
    assert!(matches!(fault, Fault::DeadEnd { end: 0 }), "{fault}");
    assert_eq!(sound_complete(Stlc, &options, "λonly:A.on").unwrap(), "λonly:A.only");
    let fault = sound_complete(Fun, &options.start("Nothing"), "1").unwrap_err();
    assert!(matches!(fault, Fault::Engine(_)), "{fault}");
}

#[test]
fn a_time_limit_holds_for_the_cases_below_it() {
    assert_eq!(faults(Fun, "valid \"1\"\ntimeout 0\nvalid \"1\"\ninvalid \";\"").len(), 2);
    let suite: Suite = "valid \"1\"\ntimeout 1e6\nvalid \"1\"".parse().unwrap();
    let outcomes: Vec<_> =
        suite.cases().iter().map(|case| case.run(Fun, &Options::new(), Some(Duration::ZERO))).collect();
    assert!(matches!(outcomes[..], [Err(Fault::TimedOut(_)), Ok(())]), "{outcomes:?}");
}

#[test]
fn a_bad_line_of_a_suite_is_named() {
    let lines = [
        ("vaild \"1\"", "found \"vaild\""),
        ("valid 1", "the text as a JSON string"),
        ("valid", "the text as a JSON string"),
        ("valid \"1\" Int", "the type as a JSON string"),
        ("valid \"1\" \"Int\" \"Int\"", "the end of the line"),
        ("live \"1\" \"Int\"", "only a valid case"),
        ("context [1]", "names and their types"),
        ("timeout -1", "seconds"),
        ("timeout NaN", "seconds"),
    ];
    for (line, cause) in lines {
        let error = format!("\u{feff}# a comment\r\n\r\n\tlive\t\"\" \r\n{line}").parse::<Suite>().unwrap_err();
        assert!(error.line == 4 && error.message.contains(cause), "{line}: {error}");
    }
}

#[test]
fn growth_is_measured_on_each_text_and_refused_on_an_invalid_one() {
    let growth = parse_growth(Arithmetic, &Options::new(), [4, 16].map(|n| "1+".repeat(n))).unwrap();
    assert_eq!(growth.points.iter().map(|point| point.0).collect::<Vec<_>>(), [8, 32]);
    assert!(growth.exponent().is_some_and(f64::is_finite));
    assert!(matches!(parse_growth(Arithmetic, &Options::new(), ["1 1"]), Err(Error::Invalid(_))));
}
