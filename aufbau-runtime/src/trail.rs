//! A text with the cursors along it: what a synthesizer and a matcher have in common.
//!
//! Marks form a list that forks share, so a fork copies the text and nothing else.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::engine::{Engine, Store};
use crate::error::{Bounded, Error, Limit};
use crate::options::Options;
use crate::text::Cursor;

/// A long step leaves a mark this often, so that an edit near its end does not read it all again.
const MARK_SPACING: usize = 512;

pub(crate) struct Mark {
    pub cursor: Cursor,
    /// The length of the text. It passes the cursor's position by part of a character, or where no reading is left.
    pub length: usize,
    /// Whether a step ended here.
    pub ends_step: bool,
    pub previous: Option<Arc<Mark>>,
}

impl Drop for Mark {
    fn drop(&mut self) {
        let mut next = self.previous.take();
        while let Some(mut mark) = next.and_then(Arc::into_inner) {
            next = mark.previous.take();
        }
    }
}

impl Mark {
    /// This mark and all before it.
    pub fn history(self: &Arc<Self>) -> impl Iterator<Item = &Arc<Self>> {
        std::iter::successors(Some(self), |mark| mark.previous.as_ref())
    }
}

pub(crate) type SharedStore = Arc<Mutex<Store>>;

/// Stores only grow, and nothing is kept from unfinished work, so one that a panic left locked is still sound.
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
        let cursor = lock(&store).engine().start(&options)?;
        Ok(Self::at(cursor, store, options))
    }

    pub fn without_readings(store: SharedStore, options: Arc<Options>) -> Self {
        Self::at(Cursor::default(), store, options)
    }

    fn at(cursor: Cursor, store: SharedStore, options: Arc<Options>) -> Self {
        let mark = Arc::new(Mark { cursor, length: 0, ends_step: true, previous: None });
        Self { store, options, text: Vec::new(), mark }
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
        let mut engine = store.engine();
        let ends: Vec<usize> = self.mark.history().filter(|mark| mark.ends_step).map(|mark| mark.length).collect();
        for &end in ends.iter().rev().skip(1) {
            trail.mark = engine.step(&trail.mark, &self.text[..end])?;
        }
        trail.text.clone_from(&self.text);
        Ok(trail)
    }
}

impl Engine<'_> {
    pub fn check_length(&self, text: &[u8]) -> Bounded {
        if text.len() > self.limits.input_bytes as usize { Err(Limit::InputBytes) } else { Ok(()) }
    }

    /// The mark after `text`, which starts with the text of `from`.
    pub fn step(&mut self, from: &Arc<Mark>, text: &[u8]) -> Bounded<Arc<Mark>> {
        self.check_length(text)?;
        let mut mark = from.clone();
        loop {
            let mut cursor = mark.cursor.clone();
            let length =
                if cursor.threads.is_empty() { text.len() } else { text.len().min(mark.length + MARK_SPACING) };
            self.advance(&mut cursor, &text[..length])?;
            mark = Arc::new(Mark { cursor, length, ends_step: length == text.len(), previous: Some(mark) });
            if mark.ends_step {
                return Ok(mark);
            }
        }
    }
}
