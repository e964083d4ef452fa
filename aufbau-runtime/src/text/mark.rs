//! The cursors along a text. They form a list that forks share.

use std::sync::Arc;

use super::{Cursor, Reader};
use crate::error::{Bounded, Limit};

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
    /// The mark before any text.
    pub fn first(cursor: Cursor) -> Arc<Self> {
        Arc::new(Self { cursor, length: 0, ends_step: true, previous: None })
    }

    /// This mark and all before it.
    pub fn history(self: &Arc<Self>) -> impl Iterator<Item = &Arc<Self>> {
        std::iter::successors(Some(self), |mark| mark.previous.as_ref())
    }
}

/// The number of bytes with which two texts both start.
pub fn common_start(a: &[u8], b: &[u8]) -> usize {
    let blocks = a.chunks_exact(MARK_SPACING).zip(b.chunks_exact(MARK_SPACING));
    let equal = blocks.take_while(|(a, b)| a == b).count() * MARK_SPACING;
    equal + a[equal..].iter().zip(&b[equal..]).take_while(|(a, b)| a == b).count()
}

impl Reader<'_> {
    pub fn check_length(&self, text: &[u8]) -> Bounded {
        if text.len() > self.limits().input_bytes as usize { Err(Limit::InputBytes) } else { Ok(()) }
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
