//! The ranked search, and its score.

use std::collections::BTreeSet;

use aufbau::{Candidate, Options, Outcome, SearchConfig, Status};

use crate::{AnyLanguage, at};

fn found(language: &AnyLanguage, text: &str, config: &SearchConfig) -> Vec<Candidate> {
    match at(language, &Options::new(), text).search(config).unwrap() {
        Outcome::Success(found) => found,
        other => panic!("{text:?}: {other:?}"),
    }
}

#[test]
fn the_results_are_valid_different_and_ranked() {
    on_both!(fun = file "examples/fun.auf" => {
        for start in ["", "tr", "let x: Int = 1; x +", "let big: Int -> Bool = (n: Int) => n", "1."] {
            let results = found(fun, start, &SearchConfig::top(4));
            let texts: BTreeSet<_> = results.iter().map(|result| result.text.replace(' ', "")).collect();
            assert_eq!(texts.len(), if start == "tr" { 1 } else { 4 }, "{results:?}");
            assert!(results.is_sorted_by(|a, b| a.score.total() >= b.score.total()));
            for Candidate { text, ty, .. } in results {
                assert!(text.starts_with(start), "{text}");
                assert_eq!(at(fun, &Options::new(), &text).status(), Status::Valid(ty));
            }
        }
    });
}

#[test]
fn a_finite_language_is_found_whole() {
    on_both!(pairs = "S ::= ('a' | 'b') '-' /[0-2]/" => {
        let mut config = SearchConfig::top(100);
        config.max_examples = 5;
        let texts: BTreeSet<_> = found(pairs, "", &config).into_iter().map(|result| result.text).collect();
        assert_eq!(texts, ["a-0", "a-1", "a-2", "b-0", "b-1", "b-2"].map(String::from).into());
        config.beam_width = 1;
        assert!(found(pairs, "", &config).len() < 3);
    });
}

#[test]
fn it_succeeds_wherever_a_witness_exists() {
    on_both!(fun = file "examples/fun.auf" => {
        let [result] = &found(fun, &"(".repeat(30), &SearchConfig::default())[..] else { panic!() };
        assert!(result.depth > SearchConfig::default().max_depth);
        let mut none = SearchConfig::default();
        (none.max_depth, none.max_states, none.beam_width, none.max_examples) = (0, 0, 0, 0);
        assert_eq!(found(fun, "if", &none).len(), 1);
    });
}

#[test]
fn a_dead_end_is_exhausted_and_an_error_invalid() {
    on_both!(fun = file "examples/fun.auf" => {
        let outcome = |text| at(fun, &Options::new(), text).search(&SearchConfig::default()).unwrap();
        assert_eq!([outcome("let x: Text ="), outcome(")")], [Outcome::Exhausted, Outcome::Invalid]);
    });
}

#[test]
fn the_score_has_six_parts() {
    on_both!(pair = "Item ::= 'x'\nPair ::= '(' Item ')'" => {
        // The tree has five nodes, three of them terminals, and is two deep. The search added two lexemes.
        let Candidate { score, depth: 2, .. } = found(pair, "(", &SearchConfig::default())[0] else { panic!() };
        let parts = [score.completeness, score.fullness, score.length, score.open_slots, score.simplicity, score.recursion];
        let expected = [1.2, 1.0, 0.4330, 0.0, 0.24, -0.0165];
        assert!(parts.iter().zip(expected).all(|(part, expected)| (part - expected).abs() < 1e-4), "{score:?}");
        assert!((score.total() - 2.8565).abs() < 1e-4);
    });
}
