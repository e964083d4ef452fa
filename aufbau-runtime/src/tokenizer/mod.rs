//! Vocabularies from the files that tokenizers are shipped in. A token's bytes are what the tokenizer itself decodes
//! it to, and a file for which that cannot be said token by token is refused.

mod decoder;
mod huggingface;
mod tiktoken;

/// Ids may leave gaps, so without a bound one wrong digit could ask for gigabytes.
const MOST_TOKENS: u64 = 1 << 24;

/// The bytes of each token, gathered in any order.
#[derive(Default)]
struct Table(Vec<Option<Vec<u8>>>);

impl Table {
    fn slot(&mut self, id: u64) -> Result<&mut Option<Vec<u8>>, String> {
        if id >= MOST_TOKENS {
            return Err(format!("the id {id} is beyond the limit of {MOST_TOKENS} tokens"));
        }
        let index = id as usize;
        self.0.resize(self.0.len().max(index + 1), None);
        Ok(&mut self.0[index])
    }

    fn define(&mut self, id: u64, bytes: Vec<u8>) -> Result<(), String> {
        match self.slot(id)?.replace(bytes) {
            Some(_) => Err(format!("two tokens have the id {id}")),
            None => Ok(()),
        }
    }

    /// Makes `id` a token that is never text, whatever it was before.
    fn reserve(&mut self, id: u64) -> Result<(), String> {
        self.slot(id).map(|slot| *slot = Some(Vec::new()))
    }

    fn into_tokens(self) -> Result<Vec<Vec<u8>>, String> {
        let tokens: Vec<Vec<u8>> = self.0.into_iter().map(Option::unwrap_or_default).collect();
        if tokens.iter().all(Vec::is_empty) { Err("none of its tokens is text".to_owned()) } else { Ok(tokens) }
    }
}

/// Some editors on Windows add the mark when they save.
fn without_byte_order_mark(file: &[u8]) -> &[u8] {
    file.strip_prefix("\u{feff}".as_bytes()).unwrap_or(file)
}
