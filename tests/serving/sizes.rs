//! Free text, counted repetition, long lists of literals and close budgets, over a real vocabulary.

use std::sync::LazyLock;

use aufbau::{Grammar, Matcher, Options, Vocabulary};
use fastrand::Rng;

use crate::{allowed, cl100k};

static TOKENS: LazyLock<Vec<Vec<u8>>> = LazyLock::new(cl100k::tokens);
static VOCABULARY: LazyLock<Vocabulary> =
    LazyLock::new(|| Vocabulary::new(TOKENS.clone(), &[cl100k::END_OF_TEXT]).unwrap());

fn encode(text: &str) -> Vec<u32> {
    tiktoken_rs::cl100k_base_singleton().encode_ordinary(text)
}

fn start(source: &str, options: &Options) -> Matcher {
    Matcher::with_options(Grammar::load(source).unwrap(), &VOCABULARY, options).unwrap()
}

fn decodes(matcher: &mut Matcher, text: &str) -> bool {
    let mut mask = vec![0; VOCABULARY.mask_words()];
    let mut tokens = encode(text).into_iter().chain([cl100k::END_OF_TEXT]);
    tokens.all(|token| matcher.fill_mask(&mut mask).and_then(|()| matcher.consume(token)).is_ok())
}

#[test]
fn free_text_takes_neither_single_tokens_nor_a_walk_for_each_turn() {
    let text = format!("<a>{}</a>", "So much depends upon a red wheelbarrow. ".repeat(20));
    for regex in ["[^<]+", "[^<]{1,1000}"] {
        let mut matcher = start(&format!("S ::= '<a>' /{regex}/ '</a>'"), &Options::new());
        assert!(decodes(&mut matcher, &text));
        let counters = matcher.counters();
        assert!(counters.single_tokens < 10_000 && counters.walked_bytes < 300_000, "{regex}: {counters:?}");
    }
}

#[test]
fn masks_within_a_counted_repetition_hold_the_tokens_that_fit() {
    let is_ordinary = |character: char| character != '<' && character != 'Q';
    for written in [0, 1, 150, 172, 173, 280, 297, 300] {
        let mut matcher = start("%skip none\nS ::= '<' /[^<Q]{0,300}!/", &Options::new());
        matcher.feed(&format!("<{}", "é".repeat(written))).unwrap();
        let offered = allowed(&mut matcher);
        for (token, text) in (0..).zip(&*TOKENS).filter_map(|(id, bytes)| Some((id, str::from_utf8(bytes).ok()?))) {
            let count = text.strip_suffix('!').unwrap_or(text).chars().count();
            let fits = !text.is_empty() && text.chars().all(is_ordinary) && written + count <= 300;
            assert_eq!(offered.binary_search(&token).is_ok(), fits, "{text:?} after {written}");
        }
    }
}

#[test]
fn long_counts_and_thousands_of_literals_load() {
    let rng = &mut Rng::with_seed(0);
    let words: Vec<String> = (0..8000).map(|_| (0..12).map(|_| rng.lowercase()).collect()).collect();
    let cases = [
        (r"/\w{1,255}/".to_owned(), "ж".repeat(255), "ж".repeat(256)),
        (
            r#"/"([^"\\]|\\["\\n]){0,4000}"/"#.to_owned(),
            format!("{:?}", "a\n".repeat(2000)),
            format!("{:?}", "a".repeat(4001)),
        ),
        (format!("'{}'", words.join("' | '")), words[4321].clone(), words[4321][1..].to_owned()),
    ];
    for (symbols, valid, invalid) in cases {
        let matcher = start(&format!("S ::= {symbols}"), &Options::new());
        let verdicts = [valid, invalid].map(|text| {
            matcher.fork().validate(&[encode(&text), vec![cl100k::END_OF_TEXT]].concat()) == Ok(encode(&text).len() + 1)
        });
        assert_eq!(verdicts, [true, false], "{symbols:.40}");
    }
}

#[test]
fn a_budget_counts_what_a_lexeme_lacks_in_tokens() {
    let mut matcher = start(r#"S ::= /"[A-Za-z ]{120,400}"/"#, &Options::new().token_budget(100));
    assert!(decodes(&mut matcher, &format!("\"{}\"", "the quick brown fox jumps over the lazy dog ".repeat(3))));
}

#[test]
fn each_c_program_fits_a_budget_of_its_own_length() {
    let matcher = start(include_str!("../../examples/c.auf"), &Options::new());
    let files: Vec<_> = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/judges/c")).unwrap().collect();
    assert_eq!(files.len(), 30);
    for path in files.into_iter().map(|file| file.unwrap().path()) {
        // The budget is close only towards the end.
        let (tokens, mut matcher) = (encode(&std::fs::read_to_string(&path).unwrap()), matcher.fork());
        let (head, tail) = tokens.split_at(tokens.len().saturating_sub(25));
        head.iter().for_each(|&token| matcher.consume(token).unwrap());
        matcher.set_budget(tail.len() + 1).unwrap();
        assert_eq!(matcher.validate(&[tail, &[cl100k::END_OF_TEXT]].concat()), Ok(tail.len() + 1), "{path:?}");
    }
}
