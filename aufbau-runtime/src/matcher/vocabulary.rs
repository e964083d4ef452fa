//! A model's tokens, prepared once and shared by all matchers.

use std::fmt;
use std::sync::{Arc, Mutex};

use super::pool::Pool;
use crate::error::Error;
use crate::mask::Tokens;
use crate::trail::lock;

/// The tokens of a model, as bytes. Clones are cheap, and share the caches that matchers fill.
#[derive(Clone)]
pub struct Vocabulary {
    pub(super) tokens: Arc<Tokens>,
    pub(super) pool: Arc<Mutex<Pool>>,
    pub(super) drops_first_space: bool,
}

impl Vocabulary {
    /// `tokens` holds the bytes of each token, by id. One with no bytes is never allowed, which suits special tokens.
    /// Any of `end_tokens` ends the program, and is never read as text.
    ///
    /// # Errors
    /// [`Error::BadVocabulary`] if there is no end token, or one is out of range.
    pub fn new(tokens: Vec<Vec<u8>>, end_tokens: &[u32]) -> Result<Self, Error> {
        Ok(Self { tokens: Arc::new(Tokens::new(&tokens, end_tokens)?), pool: Arc::default(), drops_first_space: false })
    }

    /// Sets whether a space at the start of the first token is no part of the text, as in SentencePiece.
    #[must_use]
    pub fn drop_first_space(mut self, drops: bool) -> Self {
        self.drops_first_space = drops;
        self
    }

    /// What [`Self::drop_first_space`] has set.
    pub fn drops_first_space(&self) -> bool {
        self.drops_first_space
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
        lock(&self.pool).bytes()
    }
}

impl fmt::Debug for Vocabulary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Vocabulary").field("size", &self.size()).field("end_tokens", &self.end_tokens()).finish()
    }
}
