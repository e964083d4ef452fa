//! JSON Schemas, tool calls and plans. The Python package's tests judge them on public data.
#![cfg(feature = "schema")]

mod json;
mod plans;
mod refusals;

use aufbau::{Language, Matcher, Synthesizer, Vocabulary};

/// Each byte, and the pairs of signs that real vocabularies have too.
fn vocabulary() -> &'static Vocabulary {
    static MADE: std::sync::OnceLock<Vocabulary> = std::sync::OnceLock::new();
    let signs = b"\"'{}[](),:=. \n";
    let pairs = signs.iter().flat_map(|&first| signs.map(|second| vec![first, second]));
    let tokens = (0..=u8::MAX).map(|byte| vec![byte]).chain([Vec::new()]).chain(pairs);
    MADE.get_or_init(|| Vocabulary::new(tokens.collect::<Vec<_>>(), &[256]).unwrap())
}

/// Whether a text is valid. Its masks must say the same, with no unknown.
fn accepts(language: &(impl Language + Clone), text: &str) -> bool {
    let mut whole = Synthesizer::new(language.clone());
    whole.set_input(text).unwrap();
    let (mut matcher, mut mask) =
        (Matcher::new(language.clone(), vocabulary()).unwrap(), vec![0; vocabulary().mask_words()]);
    let passes = text.bytes().map(u32::from).chain([256]).all(|token| {
        matcher.fill_mask(&mut mask).unwrap();
        mask[token as usize / 32] >> (token % 32) & 1 == 1 && matcher.consume(token).is_ok()
    });
    assert_eq!((passes, matcher.unknowns()), (whole.status().is_valid(), 0), "{text}");
    passes
}
