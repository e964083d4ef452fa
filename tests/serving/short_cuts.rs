//! Masks take short cuts for long runs of symbols, many names and new names. Reading each token takes none.

use aufbau::{Grammar, Level, Limits, Matcher, Options, Synthesizer};

use crate::{Fun, allowed, consume, vocabulary};

/// Compares the mask with consuming each token, and gives how many of the words it allows.
fn compare(matcher: &mut Matcher) -> usize {
    let consumable = |&token: &u32| matcher.fork().consume(token).is_ok();
    let expected: Vec<u32> = (0..matcher.vocabulary().size() as u32).filter(consumable).collect();
    assert_eq!(allowed(matcher), expected, "after {:?}", String::from_utf8_lossy(matcher.bytes()));
    expected.into_iter().filter(|&token| token >= 128).count()
}

#[test]
fn runs_of_symbols_in_c() {
    let c = Grammar::load(include_str!("../../examples/c.auf")).unwrap();
    let mut words = Vec::new();
    for (symbol, count) in
        ["*", "!", "(", "~"].into_iter().flat_map(|symbol| [2, 4, 9, 14].map(|count| (symbol, count)))
    {
        words.extend(["", "(", "-", ")", "1)", "1.5"].map(|end| symbol.repeat(count) + end));
    }
    let mut matcher = Matcher::new(c, &vocabulary(&words)).unwrap();
    for text in ["int", " f(int a, char **p) {", "a = ", "a % ", "(", "a); p = ", "p; return **", "p"] {
        consume(&mut matcher, text);
        assert!(compare(&mut matcher) > 0);
    }
}

#[test]
fn a_token_of_the_mask_is_consumed_however_few_the_steps() {
    let c = std::sync::Arc::new(Grammar::load(include_str!("../../examples/c.auf")).unwrap());
    let words: Vec<String> = (2..80).map(|count| "*".repeat(count)).collect();
    for steps in [3000, 6000] {
        let mut limits = Limits::default();
        limits.search_steps = steps;
        let mut matcher =
            Matcher::with_options(c.clone(), &vocabulary(&words), &Options::new().limits(limits)).unwrap();
        matcher.feed("int f(int a) { return a + ").unwrap();
        let offered = allowed(&mut matcher);
        assert!(offered.contains(&128));
        offered.into_iter().rev().for_each(|token| matcher.fork().consume(token).unwrap());
    }
}

#[test]
fn operands_that_a_token_begins_in_ml() {
    let ml = std::sync::Arc::new(Grammar::load(include_str!("../../examples/ml.auf")).unwrap());
    let operands =
        ["(", "((", "([", "[]", "[])", "()", "(\"", "\"\")", "(-", "(x", "[f", "(1.5", "-.", "(fun", "[],", "(_"];
    let words: Vec<String> = ["", " ", "+", "::", "=", ")"]
        .iter()
        .flat_map(|before| operands.map(|operand| format!("{before}{operand}")))
        .collect();
    for level in [Level::Syntax, Level::Types, Level::Completable] {
        let mut matcher = Matcher::with_options(ml.clone(), &vocabulary(&words), &Options::new().level(level)).unwrap();
        for text in ["let rec f ", "x", " = match x with ", "[] -> 0 | y :: x -> ", "y", " + f ", "(", "x"] {
            consume(&mut matcher, text);
            assert!(compare(&mut matcher) > 0);
        }
    }
}

#[test]
fn a_number_that_cannot_become_an_integer_is_refuted_within_the_steps() {
    let mut synthesizer = Synthesizer::new(Grammar::load(include_str!("../../examples/c.auf")).unwrap());
    synthesizer.feed("double f(double *p, double half, int n) { return *(p + ").unwrap();
    assert!(synthesizer.allows("n").unwrap() && !synthesizer.allows("half").unwrap());
    assert_eq!(synthesizer.unknowns(), 0);
}

#[test]
fn a_dereference_can_be_converted() {
    let mut synthesizer = Synthesizer::new(Grammar::load(include_str!("../../examples/c.auf")).unwrap());
    synthesizer.feed("int f(int a) { return ").unwrap();
    assert!(synthesizer.allows("**").unwrap() && synthesizer.allows("*++").unwrap());
}

#[test]
fn many_names_that_hide_each_other() {
    let words: Vec<String> = (0..14).flat_map(|n| [format!("v{n}"), format!(" v{n};"), format!("{n} +")]).collect();
    let mut matcher = Matcher::with_options(Fun, &vocabulary(&words), &Options::new().bind("v13", "Int")).unwrap();
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..40 {
        let (ty, value) = [("Int", "1"), ("Bool", "true"), ("Float", "0.5")][rng.usize(..3)];
        consume(&mut matcher, &format!("let v{}: {ty} = {value}; ", rng.u8(..13)));
        let mut operand = matcher.fork();
        for text in ["let w: Int = 1 + ", "v"] {
            consume(&mut operand, text);
            assert!(compare(&mut operand) > 0);
        }
    }
}

#[test]
fn tokens_that_bind_a_name_and_use_it() {
    let words =
        [":Int)=>ab", ":Int)=>a", ":Int)=>ab+1", ":Int)=>abc", "b:Int)=>ab", "c:Int)=>abc", "c:Int)=>ab", "_:Foo)=>1"];
    let mut matcher = Matcher::new(Fun, &vocabulary(&words)).unwrap();
    for (text, count) in [("(a", 3), ("b", 7)] {
        consume(&mut matcher, text);
        assert_eq!(compare(&mut matcher), count);
    }
}

#[test]
fn a_lambda_may_begin_where_its_result_must_suit_what_follows() {
    let mut synthesizer = Synthesizer::new(Grammar::load(include_str!("../../examples/ml.auf")).unwrap());
    synthesizer.feed("let any p = function [] -> false | x :: _ -> p x\nlet all p l = not (any (").unwrap();
    assert!(synthesizer.allows("fun").unwrap());
}

#[test]
fn readings_that_meet_again_within_a_token_are_followed_once() {
    let source = "Dot ::= '-' '.'?\nDash ::= '-' '='?\nSigns ::= (Dot | Dash)+";
    let mut matcher = Matcher::new(Grammar::load(source).unwrap(), &vocabulary(&["-".repeat(64)])).unwrap();
    assert_eq!(compare(&mut matcher), 1);
}
