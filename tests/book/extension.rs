//! Writing a program one lexeme at a time.

use aufbau::{Options, Pattern, Suggestion, Synthesizer};

use crate::at;

fn first_pattern(synth: &mut Synthesizer) -> Pattern {
    let patterns = synth.completions().unwrap().into_iter().filter_map(|completion| match completion.suggestion {
        Suggestion::Pattern(pattern) if completion.replaces == 0 => Some(pattern),
        _ => None,
    });
    patterns.into_iter().next().unwrap()
}

#[test]
fn extend_puts_a_space_only_where_one_is_needed() {
    on_both!(fun = file "examples/fun.auf" => {
        let mut synth = Synthesizer::new(fun.clone());
        for token in ["let", "x", ":", "Int", "=", "1", ";", "if", "x", "<", "2", "then", "x", "else", "0"] {
            assert!(synth.extend(token).unwrap(), "{token}");
        }
        assert_eq!((synth.text(), synth.status().is_valid()), ("let x:Int=1;if x<2 then x else 0", true));
        assert!(synth.undo() && synth.text().ends_with("else"));
    });
    on_both!(signs = "S ::= '<' '=' 'x' | '<=' 'y' | 'ab'" => {
        for (text, token, whole) in [("<", "=x", "< =x"), ("<", "=y", "<=y"), ("a", "b", "ab")] {
            assert_eq!(at(signs, &Options::new(), text).try_extend(token).unwrap().unwrap().text(), whole);
        }
    });
}

#[test]
fn a_trial_or_a_refusal_changes_nothing() {
    on_both!(fun = file "examples/fun.auf" => {
        let mut synth = at(fun, &Options::new(), "1 +");
        assert!(synth.try_extend("2").unwrap().unwrap().status().is_valid());
        assert!(synth.try_extend("true").unwrap().is_none() && !synth.extend(")").unwrap());
        assert_eq!(synth.text(), "1 +");
    });
}

#[test]
fn a_regex_is_filled_with_texts_that_fit() {
    on_both!(imp = file "examples/imp.auf" => {
        // Here a name may not be bound twice.
        let mut synth = at(imp, &Options::new(), "let a: Int = 1; let");
        let name = first_pattern(&mut synth);
        let forks = synth.extend_all_with_regex(&name, 3).unwrap();
        assert_eq!(forks.iter().map(|fork| &fork.text()[16..]).collect::<Vec<_>>(), ["let b", "let c", "let d"]);
    });
    on_both!(stlc = file "examples/stlc.auf" => {
        let name = first_pattern(&mut at(stlc, &Options::new(), "λ"));
        let mut synth = at(stlc, &Options::new().bind("word", "A"), "λfun:A->B.fun");
        assert_eq!(synth.extend_with_regex(&name).unwrap().unwrap().text(), "λfun:A->B.fun word");
        assert!(at(stlc, &Options::new(), "λx:").extend_with_regex(&name).unwrap().is_none());
    });
}

#[test]
fn set_input_goes_back_to_the_common_prefix() {
    on_both!(fun = file "examples/fun.auf" => {
        let mut synth = at(fun, &Options::new(), "1 +");
        synth.feed(" 2").unwrap();
        synth.set_input("1 + 3 < 4").unwrap();
        assert_eq!(synth.status(), at(fun, &Options::new(), "true").status());
        assert!(synth.undo() && synth.text() == "1 +");
    });
}
