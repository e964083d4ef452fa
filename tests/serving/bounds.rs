//! Levels, and the bounds on tokens, whitespace, search steps and caches.

use aufbau::{Error, Level, Limits, Matcher, Options, Status, Synthesizer};

use crate::{Fun, Json, allowed, ascii, both_funs, consume, mask, tokens, vocabulary};

#[test]
fn each_level_offers_less_than_the_one_before() {
    let texts = ["1 + )", "1 + true ", "let x: Foo =", "let x: Int ="];
    for language in both_funs() {
        for (level, refused) in [(Level::Syntax, 1), (Level::Types, 2), (Level::Completable, 3)] {
            let mut matcher =
                Matcher::with_options(language.clone(), &vocabulary(&texts), &Options::new().level(level)).unwrap();
            let offered: Vec<u32> = allowed(&mut matcher).into_iter().filter(|&token| token >= 128).collect();
            assert_eq!(offered, (128 + refused..132).collect::<Vec<_>>(), "{level:?}");
        }
    }
}

#[test]
fn a_budget_must_hold_the_shortest_ending() {
    let start = |tokens| Matcher::with_options(Json, &ascii(), &Options::new().token_budget(tokens));
    assert!(matches!(start(1), Err(Error::Budget { needed: 2, given: 1, .. })));
    let mut matcher = start(4).unwrap();
    assert!(matches!(matcher.feed("[[[["), Err(Error::Budget { needed: 5, given: 4, .. })));
    matcher.feed("[[[").unwrap();
    for token in tokens("]]]\0") {
        assert_eq!(allowed(&mut matcher), [token]);
        matcher.consume(token).unwrap();
    }
    assert_eq!((matcher.is_finished(), matcher.tokens_left()), (true, Some(0)));
}

#[test]
fn skipped_whitespace_is_bounded_and_that_of_a_string_is_not() {
    let vocabulary = vocabulary(&["  ", "    ", "1    ", "\"     "]);
    let mut matcher = Matcher::with_options(Json, &vocabulary, &Options::new().max_whitespace(3)).unwrap();
    let mut blanks_after = |text| {
        consume(&mut matcher, text);
        allowed(&mut matcher).into_iter().filter(|&token| token == 32 || token >= 128).collect::<Vec<_>>()
    };
    assert_eq!(blanks_after("["), [32, 128, 131]);
    assert_eq!(blanks_after("\n "), [32, 131]);
    assert_eq!(blanks_after(" "), [131]);
    assert_eq!(blanks_after("\"     "), [32, 128, 129, 130]);
}

#[test]
fn a_search_without_steps_is_unknown_and_not_invalid() {
    let mut limits = Limits::default();
    limits.search_steps = 5;
    let mut synthesizer = Synthesizer::with_options(Fun, &Options::new().limits(limits)).unwrap();
    synthesizer.feed("let f: (Int -> Int) -> Int -> Bool =").unwrap();
    assert_eq!((synthesizer.allows(" ").unwrap(), synthesizer.status()), (false, Status::Partial));
    assert!(synthesizer.unknowns() > 0);
}

#[test]
fn small_caches_give_the_same_masks() {
    let mut limits = Limits::default();
    limits.cache_bytes = 100_000;
    let (roomy, tight) = (ascii(), ascii());
    for number in 0..40 {
        let mut expected = Matcher::new(Fun, &roomy).unwrap();
        let mut matcher = Matcher::with_options(Fun, &tight, &Options::new().limits(limits)).unwrap();
        for token in tokens(&format!("let f{number}: T{number} -> Int = (x: T{number}) => (1 + 2) * 3; f{number}")) {
            assert_eq!(mask(&mut matcher), mask(&mut expected));
            matcher.consume(token).and_then(|()| expected.consume(token)).unwrap();
        }
    }
    assert!(
        tight.cache_bytes() < 500_000 && roomy.cache_bytes() > 1_000_000,
        "{} {}",
        tight.cache_bytes(),
        roomy.cache_bytes()
    );
}

#[test]
fn a_comment_that_no_token_could_end_is_not_begun() {
    let c = aufbau::Grammar::load(include_str!("../../examples/c.auf")).unwrap();
    let one_line = (0..128).map(|byte| if byte == b'\n' { Vec::new() } else { vec![byte] });
    let mut matcher = Matcher::new(c, &aufbau::Vocabulary::new(one_line.collect(), &[0]).unwrap()).unwrap();
    consume(&mut matcher, "int a; /");
    assert_eq!(allowed(&mut matcher), tokens("*"));
    assert!(matcher.consume(b'/'.into()).is_err());
    assert!(matches!(matcher.feed("/ note"), Err(Error::NoProgram { .. })));
}

#[test]
fn a_prompt_may_hold_what_the_vocabulary_cannot_write() {
    let stlc = aufbau::Grammar::load(include_str!("../../examples/stlc.auf")).unwrap();
    let mut matcher = Matcher::with_options(stlc, &ascii(), &Options::new().bind("a", "A")).unwrap();
    assert!(matches!(matcher.feed("λx:A.y "), Err(Error::Invalid(_))));
    matcher.feed("λx:A.").unwrap();
    consume(&mut matcher, "x");
    assert!(allowed(&mut matcher).contains(&0));
}

#[test]
fn the_bound_on_whitespace_gives_way_where_nothing_else_can_follow() {
    let c = aufbau::Grammar::load(include_str!("../../examples/c.auf")).unwrap();
    let mut matcher = Matcher::with_options(c, &ascii(), &Options::new().max_whitespace(2)).unwrap();
    consume(&mut matcher, "int a; // \r");
    assert_eq!(allowed(&mut matcher), tokens("\n"));
    consume(&mut matcher, "\nint b;");
    assert_eq!(matcher.tokens_left(), None);
    matcher.rollback("/ \r\nint b;".len()).unwrap();
    assert_eq!(allowed(&mut matcher), tokens("*/"));
}

#[test]
fn counters_show_new_work_and_no_other() {
    let mut matcher = Matcher::new(Fun, &vocabulary(&["1 +", "(("])).unwrap();
    consume(&mut matcher, "let f: Int -> Bool = ");
    let before = matcher.counters();
    mask(&mut matcher);
    let cold = matcher.counters();
    assert!(cold.walked_bytes > before.walked_bytes && cold.rule_steps > before.rule_steps, "{before:?} {cold:?}");
    assert!(cold.verdicts > before.verdicts && cold.goal_steps > before.goal_steps, "{before:?} {cold:?}");
    mask(&mut matcher);
    let warm = matcher.counters();
    assert_eq!(
        [warm.walked_bytes, warm.verdicts, warm.goal_steps],
        [cold.walked_bytes, cold.verdicts, cold.goal_steps]
    );
}

#[test]
fn a_lexeme_of_whitespace_alone_is_bounded_too() {
    let (grammar, vocabulary) = (aufbau::Grammar::load(r"S ::= '[' /\s*/ ']'").unwrap(), vocabulary(&["\u{a0}"]));
    for (blank, count) in [(32, 8), (11, 8), (128, 4)] {
        let mut matcher =
            Matcher::with_options(grammar.clone(), &vocabulary, &Options::new().max_whitespace(8)).unwrap();
        consume(&mut matcher, "[");
        assert_eq!(matcher.validate(&[blank; 20]), Ok(count));
        (0..count).for_each(|_| matcher.consume(blank).unwrap());
        assert_eq!(allowed(&mut matcher), tokens("]"));
    }
}

#[test]
fn a_mask_need_not_reach_the_last_special_tokens() {
    let mut matcher = Matcher::new(Json, &vocabulary(&["", ""])).unwrap();
    let (mut narrow, whole) = ([0; 4], mask(&mut matcher));
    matcher.fill_mask(&mut narrow).unwrap();
    assert_eq!([&narrow[..], &[0]].concat(), whole);
    aufbau::fill_masks(&mut [&mut matcher], &mut narrow).unwrap();
    assert!(matches!(matcher.fill_mask(&mut narrow[..3]), Err(Error::ShortMask { needed: 4, .. })));
}
