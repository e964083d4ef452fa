//! A text with the cursors along it: what a synthesizer and a matcher have in common.
//!
//! Marks form a list that forks share, so a fork copies the text and nothing else.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::error::Error;
use crate::options::Options;
use crate::store::Store;
use crate::text::{Cursor, Mark};

pub(crate) type SharedStore = Arc<Mutex<Store>>;

/// For what a panic cannot spoil, such as reading a store's size or its terms. No work is done in a poisoned store.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Clone)]
pub(crate) struct Trail {
    pub store: SharedStore,
    pub options: Arc<Options>,
    pub text: Vec<u8>,
    pub mark: Arc<Mark>,
}

impl Trail {
    pub fn new(store: SharedStore, options: Arc<Options>) -> Result<Self, Error> {
        let cursor = lock(&store).start(&options)?;
        Ok(Self::at(cursor, store, options))
    }

    pub fn without_readings(store: SharedStore, options: Arc<Options>) -> Self {
        Self::at(Cursor::default(), store, options)
    }

    fn at(cursor: Cursor, store: SharedStore, options: Arc<Options>) -> Self {
        Self { store, options, text: Vec::new(), mark: Mark::first(cursor) }
    }

    /// Goes back to an earlier mark.
    pub fn retreat(&mut self, mark: Arc<Mark>) {
        self.text.truncate(mark.length);
        self.mark = mark;
    }

    /// The mark before the last `steps` steps.
    pub fn before(&self, steps: usize) -> Option<Arc<Mark>> {
        self.mark.history().filter(|mark| mark.ends_step).nth(steps).cloned()
    }

    /// The same text and steps in another store.
    pub fn replayed(&self, store: SharedStore) -> Result<Self, Error> {
        let mut trail = Self::new(store.clone(), self.options.clone())?;
        let mut store = lock(&store);
        let mut reader = store.reader();
        let ends: Vec<usize> = self.mark.history().filter(|mark| mark.ends_step).map(|mark| mark.length).collect();
        for &end in ends.iter().rev().skip(1) {
            trail.mark = reader.step(&trail.mark, &self.text[..end])?;
        }
        // A panic can leave more text than was read.
        trail.text = self.text[..self.mark.length].to_vec();
        Ok(trail)
    }
}
