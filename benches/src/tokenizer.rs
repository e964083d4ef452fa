//! The real vocabularies.

use aufbau::Vocabulary;
use tiktoken_rs::CoreBPE;

pub const NAMES: [&str; 2] = ["cl100k", "o200k"];

pub struct Tokenizer {
    pub name: &'static str,
    /// The last one ends the text.
    pub tokens: Vec<Vec<u8>>,
    encoder: &'static CoreBPE,
}

impl Tokenizer {
    pub fn new(name: &'static str) -> Self {
        let (encoder, end) = match name {
            "cl100k" => (tiktoken_rs::cl100k_base_singleton(), 100_257),
            "o200k" => (tiktoken_rs::o200k_base_singleton(), 199_999),
            _ => panic!("there is no vocabulary `{name}`"),
        };
        let tokens = (0..end).map(|id| encoder.decode_bytes(&[id]).unwrap_or_default()).chain([Vec::new()]).collect();
        Self { name, tokens, encoder }
    }

    pub fn end(&self) -> u32 {
        self.tokens.len() as u32 - 1
    }

    pub fn encode(&self, text: &str) -> Vec<u32> {
        self.encoder.encode_ordinary(text)
    }

    /// A vocabulary whose caches are empty.
    pub fn vocabulary(&self) -> Vocabulary {
        Vocabulary::new(self.tokens.clone(), &[self.end()]).expect("the end token is in range")
    }
}
