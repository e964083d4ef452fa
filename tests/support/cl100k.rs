//! The real cl100k vocabulary, as the byte strings that `Vocabulary::new` takes.

/// The id of `<|endoftext|>`. The ids from one below it upwards are special, and have no bytes.
pub const END_OF_TEXT: u32 = 100_257;

pub fn tokens() -> Vec<Vec<u8>> {
    let tokenizer = tiktoken_rs::cl100k_base_singleton();
    let mut tokens: Vec<_> = (0..END_OF_TEXT).map(|id| tokenizer.decode_bytes(&[id]).unwrap_or_default()).collect();
    tokens.push(Vec::new());
    tokens
}
