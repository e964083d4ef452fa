//! Misuse of a matcher is an error value, and leaves the matcher as it was.

use aufbau::{Error, Matcher, Options, Synthesizer, Vocabulary, fill_masks};

use crate::{EMPTY_TOKEN, END, MASK_WORDS, allowed, byte_vocabulary};

/// The message of a call that must fail and change nothing.
fn refusal<T: std::fmt::Debug>(matcher: &mut Matcher, call: impl FnOnce(&mut Matcher) -> Result<T, Error>) -> String {
    let observe = |matcher: &mut Matcher| {
        (matcher.bytes().to_vec(), matcher.tokens_left(), (!matcher.is_finished()).then(|| allowed(matcher)))
    };
    let before = observe(matcher);
    let error = call(matcher).unwrap_err();
    assert_eq!(observe(matcher), before, "{error}");
    error.to_string()
}

#[test]
fn wrong_tokens_and_buffers() {
    on_both!("../../examples/fun.auf", |fun| {
        for options in [Options::new(), Options::new().token_budget(9)] {
            let m = &mut Matcher::with_options(fun.clone(), &byte_vocabulary(), &options).unwrap();
            m.consume(b'('.into()).unwrap();
            assert_eq!(refusal(m, |m| m.consume(258)), "there is no token 258 in a vocabulary of 258");
            assert_eq!(refusal(m, |m| m.consume(u32::MAX)), "there is no token 4294967295 in a vocabulary of 258");
            assert_eq!(refusal(m, |m| m.validate(&[49, 999])), "there is no token 999 in a vocabulary of 258");
            for token in [b')'.into(), 0xFF, EMPTY_TOKEN, END] {
                assert_eq!(refusal(m, |m| m.consume(token)), format!("token {token} is not allowed here"));
            }
            assert_eq!(refusal(m, |m| m.fill_mask(&mut [0; MASK_WORDS - 1])), "the mask needs 9 words, and has 8");
            assert_eq!(refusal(m, |m| fill_masks(&mut [m], &mut [])), "the mask needs 9 words, and has 0");
            assert_eq!(refusal(m, |m| m.rollback(2)), "cannot take back 2 tokens, only 1");
            assert!(refusal(m, |m| m.rollback(usize::MAX)).starts_with("cannot take back"));
            assert!(refusal(m, |m| m.set_budget(2)).contains("budget of 2 tokens is too small"));
            assert!(refusal(m, |m| m.set_budget(0)).contains("needs 3"));
            assert_eq!(refusal(m, |m| m.feed("1 + true")), "1:6: expected Int, found Bool, in rule `int_op`");
        }
    });
}

#[test]
fn anything_after_the_end() {
    on_both!("../../examples/fun.auf", |fun| {
        let m = &mut Matcher::new(fun, &byte_vocabulary()).unwrap();
        assert_eq!(m.validate(&[49, END, 49]), Ok(2));
        [49, END].into_iter().for_each(|token| m.consume(token).unwrap());
        let calls: [fn(&mut Matcher) -> _; 5] = [
            |m| m.consume(49),
            |m| m.consume(END),
            |m| m.feed("1"),
            |m| m.set_budget(9),
            |m| m.fill_mask(&mut [0; MASK_WORDS]),
        ];
        calls.into_iter().for_each(|call| assert_eq!(refusal(m, call), "the program has ended"));
        m.rollback(1).unwrap();
        m.consume(49).unwrap();
        assert_eq!(m.bytes(), b"11");
    });
}

/// The expected bytes are those of the table of well-formed UTF-8 in the Unicode standard.
#[test]
fn bytes_that_are_not_utf8() {
    on_both!("../../examples/imp.auf", |imp| {
        let m = &mut Matcher::new(imp, &byte_vocabulary()).unwrap();
        m.feed("let s: Str = \"").unwrap();
        assert_eq!(allowed(m).0, (0..0x80).filter(|&byte| byte != b'\n').chain(0xC2..=0xF4).collect::<Vec<u8>>());
        for (first, second) in [(0xC2, 0x80..=0xBF), (0xE0, 0xA0..=0xBF), (0xED, 0x80..=0x9F), (0xF4, 0x80..=0x8F)] {
            m.consume(first).unwrap();
            assert_eq!(allowed(m), (second.collect(), false));
            assert_eq!(refusal(m, |m| m.consume(b'"'.into())), "token 34 is not allowed here");
            assert!(refusal(m, |m| m.feed("\";")).contains("byte 14 is unfinished"));
            m.rollback(1).unwrap();
        }
    });
}

#[test]
fn a_start_that_leads_nowhere() {
    on_both!("../../examples/stlc.auf", |stlc| {
        let start = |options: Options| Matcher::with_options(stlc.clone(), &byte_vocabulary(), &options).unwrap_err();
        assert!(matches!(start(Options::new().token_budget(3)), Error::Budget { needed: 8.., given: 3, .. }));
        assert!(matches!(start(Options::new().expect("A")), Error::NoProgram { .. }));
        assert!(matches!(start(Options::new().bind("f", "A ->")), Error::BadType { offset: 4, .. }));
        assert_eq!(start(Options::new().start("Trem")), Error::UnknownNonterminal("Trem".to_owned()));
        assert!(Synthesizer::with_options(stlc.clone(), &Options::new().expect("(")).is_err());

        let ascii = Vocabulary::new((0..0x80).map(|byte| vec![byte]).collect(), &[0]).unwrap();
        assert!(matches!(Matcher::new(stlc, &ascii), Err(Error::NoProgram { missing, .. }) if missing == ['λ']));
    });
}

#[test]
fn a_vocabulary_that_cannot_end() {
    for ends in [&[][..], &[1]] {
        assert!(matches!(Vocabulary::new(vec![b"a".to_vec()], ends), Err(Error::BadVocabulary(_))));
    }
}
