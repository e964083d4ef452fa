//! The long walks of one vocabulary and one lexer, which the stores of all threads share.

use std::sync::{Arc, PoisonError, RwLock};

use rustc_hash::FxHashMap;

use super::explore::Reading;
use super::trie::NodeIndex;
use super::walk::Yield;
use crate::tables::LexState;

type Key = (Vec<NodeIndex>, LexState, Reading);

#[derive(Default)]
struct Shelved {
    walks: FxHashMap<Key, Arc<Yield>>,
    bytes: usize,
}

/// The default keeps nothing.
#[derive(Default)]
pub(crate) struct SharedWalks {
    shelved: RwLock<Shelved>,
    most_bytes: usize,
}

impl SharedWalks {
    pub fn new(most_bytes: usize) -> Self {
        Self { most_bytes, ..Self::default() }
    }

    pub(super) fn get(&self, key: &Key) -> Option<Arc<Yield>> {
        self.shelved.read().unwrap_or_else(PoisonError::into_inner).walks.get(key).cloned()
    }

    /// Once it is full, it starts again.
    pub(super) fn add(&self, key: Key, walk: Arc<Yield>) {
        let bytes = size_of_val(&key.0[..]) + walk.bytes();
        let mut shelved = self.shelved.write().unwrap_or_else(PoisonError::into_inner);
        if shelved.bytes + bytes > self.most_bytes {
            *shelved = Shelved::default();
        }
        if bytes <= self.most_bytes && shelved.walks.insert(key, walk).is_none() {
            shelved.bytes += bytes;
        }
    }

    pub fn bytes(&self) -> usize {
        self.shelved.read().unwrap_or_else(PoisonError::into_inner).bytes
    }
}
