//! Rollback, drafts, forks, forced bytes, logits and batches.

use aufbau::{Matcher, Options, apply_mask, fill_masks, grammar};

use crate::{Fun, Json, allowed, ascii, both_funs, consume, mask, tokens, vocabulary};

const PROGRAM: &str = "let f: Int -> Bool = (n: Int) => n > 1; f(2)";

#[test]
fn a_rollback_restores_the_mask_the_text_and_the_budget() {
    for (language, options) in both_funs().into_iter().zip([Options::new(), Options::new().token_budget(70)]) {
        let mut matcher = Matcher::with_options(language, &ascii(), &options).unwrap();
        let mut seen = Vec::new();
        for token in tokens(PROGRAM).into_iter().chain([0]) {
            seen.push((mask(&mut matcher), matcher.bytes().to_vec(), matcher.tokens_left()));
            matcher.consume(token).unwrap();
        }
        for count in [1, 3, 17, 24] {
            matcher.rollback(count).unwrap();
            seen.truncate(seen.len() + 1 - count);
            assert_eq!(seen.pop(), Some((mask(&mut matcher), matcher.bytes().to_vec(), matcher.tokens_left())));
        }
        assert!(seen.is_empty() && matcher.rollback(1).is_err());
    }
}

#[test]
fn a_draft_is_valid_up_to_its_first_dead_end() {
    for language in both_funs() {
        let mut matcher = Matcher::new(language, &ascii()).unwrap();
        consume(&mut matcher, "let x: Int =");
        assert_eq!(matcher.validate(&tokens(" 1 + true")).unwrap(), 5);
        assert_eq!(matcher.validate(&tokens(" 1; x\0x")).unwrap(), 6);
        assert!(matcher.validate(&[u32::from(b'1'), 999]).is_err());
        assert_eq!((matcher.bytes(), matcher.is_finished()), (&b"let x: Int ="[..], false));
    }
}

#[test]
fn forks_go_their_own_ways() {
    let mut first = Matcher::new(Fun, &ascii()).unwrap();
    consume(&mut first, "let ");
    let mut second = first.fork();
    consume(&mut first, "a: Int = 1; 2 + ");
    consume(&mut second, "b: Int = 1; 2 + ");
    let names = |matcher: &mut Matcher| allowed(matcher).into_iter().filter(|&token| token >= 97).collect::<Vec<_>>();
    assert_eq!((names(&mut first), names(&mut second)), (tokens("a"), tokens("b")));
}

#[test]
fn forced_bytes_run_to_the_first_choice() {
    grammar!(Record, "%skip none\nRecord ::= '{\"age\":' /[0-9]+/ ',\"ok\":' ('true' | 'false') '}'");
    let mut record = Matcher::new(Record, &ascii()).unwrap();
    for (text, forced) in
        [("", "{\"age\":"), ("{\"age\":4", ""), (",", "\"ok\":"), ("\"ok\":f", "alse}"), ("alse}", "")]
    {
        consume(&mut record, text);
        assert_eq!(record.forced_bytes().unwrap(), forced.as_bytes());
    }
    let mut typed =
        Matcher::with_options(Fun, &ascii(), &Options::new().bind("width", "Int").bind("wide", "Bool")).unwrap();
    consume(&mut typed, "1 + w");
    assert_eq!(typed.forced_bytes().unwrap(), b"idth");
}

#[test]
fn a_mask_leaves_only_its_logits() {
    let mut rng = fastrand::Rng::with_seed(5);
    for length in [0, 1, 31, 32, 100, 128, 200] {
        let words = [0, u32::MAX, rng.u32(..), rng.u32(..)];
        let mut logits: Vec<f32> = (0..length).map(|token| token as f32).collect();
        apply_mask(&words, &mut logits);
        for (token, logit) in logits.into_iter().enumerate() {
            let is_allowed = token < 128 && words[token / 32] & (1 << (token % 32)) != 0;
            assert_eq!(logit, if is_allowed { token as f32 } else { f32::NEG_INFINITY });
        }
    }
}

#[test]
fn a_batch_has_each_matchers_own_mask() {
    let vocabulary = vocabulary(&["true"]);
    let at = |length| {
        let mut matcher = Matcher::new(Fun, &vocabulary).unwrap();
        consume(&mut matcher, &PROGRAM[..length]);
        matcher
    };
    let mut matchers: Vec<Matcher> = (0..=PROGRAM.len()).map(at).collect();
    let mut expected: Vec<u32> = matchers.iter_mut().flat_map(|matcher| [mask(matcher), vec![0]].concat()).collect();
    matchers.push(Matcher::new(Json, &vocabulary).unwrap());
    consume(matchers.last_mut().unwrap(), "1\0");
    expected.extend([1, 0, 0, 0, 0, 0]);

    let mut masks = vec![u32::MAX; expected.len()];
    fill_masks(&mut matchers, &mut masks).unwrap();
    assert_eq!(masks, expected);
    assert!(fill_masks(&mut matchers, &mut masks[1..]).is_err());
}

#[test]
fn what_the_macro_has_worked_out_is_what_a_loaded_grammar_finds() {
    let [compiled, loaded] = crate::both_funs();
    assert!(compiled.openers().is_some() && loaded.openers().is_none());
    let [compiled, loaded] = [compiled, loaded].map(|language| {
        let mut synthesizer = aufbau::Synthesizer::new(language);
        let first = (synthesizer.status(), synthesizer.completions());
        synthesizer.feed("let n: Int = 1; n").unwrap();
        let (whole, mut fork) = (synthesizer.status(), synthesizer.fork());
        assert!(fork.undo() && !fork.undo());
        (first, whole, synthesizer.completions(), fork.status(), fork.completions())
    });
    assert_eq!(compiled, loaded);
}
