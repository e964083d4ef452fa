//! What a server needs of a matcher besides masks, and the short cuts that masks take.

mod batches;
mod bounds;
#[path = "../support/cl100k.rs"]
mod cl100k;
mod operations;
mod panics;
mod short_cuts;
mod sizes;

use std::sync::Arc;

use aufbau::{Grammar, Language, Matcher, Vocabulary, include_auf};

include_auf!(Fun, "../../examples/fun.auf");
include_auf!(Json, "../../examples/json.auf");

/// `fun` from both back ends.
fn both_funs() -> [Arc<dyn Language>; 2] {
    [Arc::new(Fun), Arc::new(Grammar::load(include_str!("../../examples/fun.auf")).unwrap())]
}

/// Token 0 ends the text, token `b` is the ASCII byte `b`, and `words` follow from 128.
fn vocabulary(words: &[impl AsRef<str>]) -> Vocabulary {
    let bytes = (0..128).map(|byte| vec![byte]);
    Vocabulary::new(bytes.chain(words.iter().map(|word| word.as_ref().into())).collect(), &[0]).unwrap()
}

fn ascii() -> Vocabulary {
    vocabulary(&[""; 0])
}

fn tokens(text: &str) -> Vec<u32> {
    text.bytes().map(u32::from).collect()
}

fn consume(matcher: &mut Matcher, text: &str) {
    tokens(text).into_iter().for_each(|token| matcher.consume(token).unwrap());
}

fn mask(matcher: &mut Matcher) -> Vec<u32> {
    let mut words = vec![0; matcher.vocabulary().mask_words()];
    matcher.fill_mask(&mut words).unwrap();
    words
}

fn allowed(matcher: &mut Matcher) -> Vec<u32> {
    let words = mask(matcher);
    (0..32 * words.len() as u32).filter(|token| words[*token as usize / 32] >> (token % 32) & 1 == 1).collect()
}
