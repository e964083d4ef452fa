//! The patterns of completions, against the `regex` crate's engine.

use std::collections::BTreeSet;

use aufbau::{Error, Grammar, Limit, Pattern, Suggestion, Synthesizer};
use regex_automata::meta::Regex;

const REGEXES: [&str; 7] = ["a+", "(ab|é)*b", "[ab]{2,3}", "a?é?b?", "b[abé]*", "(aa)*|(aaa)*", "é"];

fn offered(language: impl aufbau::Language) -> Pattern {
    match Synthesizer::new(language).completions().unwrap().remove(0).suggestion {
        Suggestion::Pattern(pattern) => pattern,
        other => panic!("{other:?}"),
    }
}

fn pattern(regex: &str) -> Pattern {
    offered(Grammar::load(&format!("S ::= /{regex}/")).unwrap())
}

/// The texts of `regex` among all those of up to six letters.
fn short_texts(regex: &str) -> BTreeSet<String> {
    let regex = Regex::new(&format!("^(?:{regex})$")).unwrap();
    let longer = |texts: &Vec<String>| {
        Some(texts.iter().flat_map(|text| "abé".chars().map(move |c| format!("{text}{c}"))).collect())
    };
    std::iter::successors(Some(vec![String::new()]), longer)
        .take(7)
        .flatten()
        .filter(|text| regex.is_match(text))
        .collect()
}

/// Checks its matches, and that its examples are those texts, once each and shortest first.
fn assert_holds(pattern: &Pattern, texts: &BTreeSet<String>) {
    let matched: BTreeSet<_> =
        short_texts(".*").into_iter().filter(|text| text.len() <= 4 && pattern.matches(text)).collect();
    assert!(matched.iter().eq(texts.iter().filter(|text| text.len() <= 4)), "{pattern}");
    let examples: Vec<_> = pattern.examples().take_while(|text| text.len() <= 4).collect();
    assert!(examples.is_sorted_by_key(String::len) && examples.len() == matched.len(), "{pattern}: {examples:?}");
    assert_eq!(BTreeSet::from_iter(examples), matched, "{pattern}");
}

#[test]
fn patterns_match_derive_and_give_examples() {
    for regex in REGEXES {
        let (pattern, texts) = (pattern(regex), short_texts(regex));
        assert_eq!(pattern.to_string(), regex);
        for start in ["", "a", "é", "ab", "bb"] {
            let rests: BTreeSet<_> =
                texts.iter().filter_map(|text| Some(text.strip_prefix(start)?.to_owned())).collect();
            assert_eq!(pattern.derive(start).is_some(), !rests.is_empty(), "{regex} after {start}");
            pattern.derive(start).inspect(|derived| assert_holds(derived, &rests));
        }
    }
}

#[test]
fn an_intersection_holds_what_both_do() {
    for (left, right) in REGEXES.into_iter().flat_map(|left| REGEXES.map(|right| (left, right))) {
        let shared = &short_texts(left) & &short_texts(right);
        let both = pattern(left).intersect(&pattern(right)).unwrap();
        assert_eq!(both.is_some(), !shared.is_empty(), "{left} & {right}");
        both.inspect(|both| assert_holds(both, &shared));
    }
    let both = pattern("a+").derive("a").unwrap().intersect(&pattern("(aa)+")).unwrap().unwrap();
    assert_eq!(both.to_string(), r#"(/a+/ after "a" & /(aa)+/)"#);
    assert_eq!(pattern("(a{257})+").intersect(&pattern("(a{263})+")), Err(Error::Limit(Limit::PatternStates)));
}

#[test]
fn a_pattern_lacks_the_reserved_words() {
    on_both!(names = "%reserve 'b'\nS ::= /[a-c]/" => {
        assert!(offered(names.clone()).examples().eq(["a", "c"]));
    });
}
