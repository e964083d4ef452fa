//! A model's tokens, prepared once and shared by all matchers.

use std::fmt;
use std::sync::{Arc, Mutex};

use super::pool::Pool;
use super::trie::Trie;
use crate::error::Error;

/// The tokens of a model, as bytes. Clones are cheap, and share the caches that matchers fill.
#[derive(Clone)]
pub struct Vocabulary {
    pub(super) tokens: Arc<Tokens>,
    pub(super) pool: Arc<Mutex<Pool>>,
    pub(super) drops_first_space: bool,
}

pub(super) struct Tokens {
    bytes: Vec<u8>,
    /// Where each token starts in `bytes`, and then where the last ends.
    offsets: Vec<u32>,
    pub ends: Vec<u32>,
    pub trie: Trie,
    pub longest: usize,
    /// For each byte, whether some token holds it.
    pub has_byte: [bool; 256],
    /// The tokens that hold whitespace, each after the length of its longest run; the longest first.
    pub blanks: Vec<(usize, u32)>,
}

impl Tokens {
    #[inline]
    pub fn count(&self) -> usize {
        self.offsets.len() - 1
    }

    #[inline]
    pub fn get(&self, token: u32) -> &[u8] {
        &self.bytes[self.offsets[token as usize] as usize..self.offsets[token as usize + 1] as usize]
    }

    #[inline]
    pub fn mask_words(&self) -> usize {
        self.count().div_ceil(32)
    }

    /// The fewest tokens that give `text`. If the first of them loses a leading space, it may be given one to lose.
    pub fn spell(&self, text: &[u8], drops_space: bool) -> Option<Vec<u32>> {
        let plain = self.trie.spell(text).filter(|_| !(drops_space && text.starts_with(b" ")));
        let spaced = drops_space.then(|| self.trie.spell(&[b" ", text].concat())).flatten();
        plain.into_iter().chain(spaced).min_by_key(Vec::len)
    }
}

impl Vocabulary {
    /// `tokens` holds the bytes of each token, by id. One with no bytes is never allowed, which suits special tokens.
    /// Any of `end_tokens` ends the program, and is never read as text.
    ///
    /// # Errors
    /// [`Error::BadVocabulary`] if there is no end token, or one is out of range.
    pub fn new(tokens: Vec<Vec<u8>>, end_tokens: &[u32]) -> Result<Self, Error> {
        let total: usize = tokens.iter().map(Vec::len).sum();
        let refuse = |cause: String| Err(Error::BadVocabulary(cause));
        if end_tokens.is_empty() {
            return refuse("it has no end token, so no program could be finished".to_owned());
        } else if let Some(token) = end_tokens.iter().find(|&&token| token as usize >= tokens.len()) {
            return refuse(format!("the end token {token} is not among its {} tokens", tokens.len()));
        } else if total.max(tokens.len()) >= i32::MAX as usize {
            return refuse("it is larger than 2 GiB".to_owned());
        }
        let mut ends = end_tokens.to_vec();
        ends.sort_unstable();
        ends.dedup();
        let (mut bytes, mut offsets, mut blanks) = (Vec::with_capacity(total), vec![0], Vec::new());
        for (id, token) in (0..).zip(&tokens) {
            if ends.binary_search(&id).is_err() {
                bytes.extend_from_slice(token);
                let runs = token.split(|byte| !byte.is_ascii_whitespace()).map(<[u8]>::len);
                blanks.extend(runs.max().filter(|&run| run > 0).map(|run| (run, id)));
            }
            offsets.push(bytes.len() as u32);
        }
        blanks.sort_by_key(|blank| std::cmp::Reverse(blank.0));
        let texts = (0..).zip(offsets.windows(2).map(|pair| &bytes[pair[0] as usize..pair[1] as usize]));
        let trie = Trie::new(texts.filter(|(_, text)| !text.is_empty()));
        let longest = tokens.iter().map(Vec::len).max().unwrap_or(0);
        let mut has_byte = [false; 256];
        bytes.iter().for_each(|&byte| has_byte[usize::from(byte)] = true);
        let tokens = Arc::new(Tokens { bytes, offsets, ends, trie, longest, has_byte, blanks });
        Ok(Self { tokens, pool: Arc::default(), drops_first_space: false })
    }

    /// Sets whether a space at the start of the first token is no part of the text, as in SentencePiece.
    #[must_use]
    pub fn drop_first_space(mut self, drops: bool) -> Self {
        self.drops_first_space = drops;
        self
    }

    /// The number of tokens.
    pub fn size(&self) -> usize {
        self.tokens.count()
    }

    /// The number of `u32` words in a mask.
    pub fn mask_words(&self) -> usize {
        self.tokens.mask_words()
    }

    /// The bytes of a token, if the id is in range. Special tokens and end tokens have none.
    pub fn token(&self, id: u32) -> Option<&[u8]> {
        ((id as usize) < self.size()).then(|| self.tokens.get(id))
    }

    /// The tokens that end a program, in order of id.
    pub fn end_tokens(&self) -> &[u32] {
        &self.tokens.ends
    }

    /// Roughly the memory that the shared caches hold now, in bytes.
    pub fn cache_bytes(&self) -> usize {
        crate::trail::lock(&self.pool).bytes()
    }
}

impl fmt::Debug for Vocabulary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Vocabulary").field("size", &self.size()).field("end_tokens", &self.end_tokens()).finish()
    }
}
