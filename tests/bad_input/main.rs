//! Programs that are wrong, huge or explosive, and calls that are out of order: each gets an answer or a clear error.

/// Runs `$body` with `$language` as each back end of a grammar file, compiled and then loaded.
macro_rules! on_both {
    ($path:literal, |$language:ident| $body:expr) => {{
        aufbau::include_auf!(Compiled, $path);
        let loaded = aufbau::Grammar::load(include_str!($path)).unwrap();
        for $language in [std::sync::Arc::new(Compiled) as crate::AnyLanguage, std::sync::Arc::new(loaded)] {
            $body
        }
    }};
}

mod data;
mod diagnostics;
mod limits;
mod misuse;

type AnyLanguage = std::sync::Arc<dyn aufbau::Language>;

/// Each byte is the token of its own number. Then come one with no bytes, and the end token.
fn byte_vocabulary() -> aufbau::Vocabulary {
    let tokens = (0..=u8::MAX).map(|byte| vec![byte]).chain([Vec::new(), Vec::new()]);
    aufbau::Vocabulary::new(tokens.collect(), &[END]).unwrap()
}

const EMPTY_TOKEN: u32 = 256;
const END: u32 = 257;
const MASK_WORDS: usize = 9;

/// The bytes that a matcher over [`byte_vocabulary`] allows, and whether it may end.
fn allowed(matcher: &mut aufbau::Matcher) -> (Vec<u8>, bool) {
    let mut mask = [0; MASK_WORDS];
    matcher.fill_mask(&mut mask).unwrap();
    let has = |token: u32| mask[token as usize / 32] >> (token % 32) & 1 == 1;
    ((0..=u8::MAX).filter(|&byte| has(byte.into())).collect(), has(END))
}
