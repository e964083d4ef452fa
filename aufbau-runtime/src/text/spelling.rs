//! The texts that lead from a lexer state to acceptance, shortest first and most readable first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use crate::tables::{LexState, Lexer};

/// The order in which bytes are tried: what a person would pick for a name comes first.
const PREFERRED: &[u8] = b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_";

pub(super) fn byte_of_rank(rank: usize) -> u8 {
    // After the preferred bytes come all bytes, the printable ones first.
    PREFERRED.get(rank).copied().unwrap_or_else(|| ((rank - PREFERRED.len()) as u8).wrapping_add(b'!'))
}

pub(super) const RANKS: usize = PREFERRED.len() + 256;

impl Lexer {
    /// Appends a shortest way from `state` to acceptance.
    pub(crate) fn spell_shortest(&self, mut state: LexState, text: &mut Vec<u8>) {
        while state != LexState::DEAD && !self.info(state).accepts {
            text.push(self.info(state).toward);
            state = self.next(state, self.info(state).toward);
        }
    }

    /// Whether some text of `ours` is one of `theirs`, and whether some is not.
    pub(crate) fn compare(&self, ours: LexState, theirs: LexState) -> (bool, bool) {
        let (mut shares, mut exceeds) = (false, false);
        let (mut pending, mut seen) = (vec![(ours, theirs)], FxHashSet::default());
        while let Some((ours, theirs)) = pending.pop() {
            if ours == LexState::DEAD || !seen.insert((ours, theirs)) {
                continue;
            }
            shares |= ours == theirs || (self.info(ours).accepts && self.info(theirs).accepts);
            exceeds |= theirs == LexState::DEAD || (self.info(ours).accepts && !self.info(theirs).accepts);
            if ours != theirs && theirs != LexState::DEAD {
                pending.extend((0..=u8::MAX).map(|byte| (self.next(ours, byte), self.next(theirs, byte))));
            }
        }
        (shares, exceeds)
    }

    pub(crate) fn spellings(&self, state: LexState) -> Spellings<'_> {
        let first = Reverse((self.info(state).distance as usize, Vec::new(), state));
        Spellings { lexer: self, pending: (state != LexState::DEAD).then_some(first).into_iter().collect() }
    }
}

/// Texts in the order of the length at which they can be accepted; each is a list of ranks.
pub(crate) struct Spellings<'a> {
    lexer: &'a Lexer,
    pending: BinaryHeap<Reverse<(usize, Vec<u16>, LexState)>>,
}

impl Iterator for Spellings<'_> {
    type Item = Vec<u8>;

    fn next(&mut self) -> Option<Vec<u8>> {
        loop {
            let Reverse((_, ranks, state)) = self.pending.pop()?;
            for rank in 0..if self.lexer.info(state).extends { RANKS } else { 0 } {
                let byte = byte_of_rank(rank);
                let next = self.lexer.next(state, byte);
                if next != LexState::DEAD && (rank < PREFERRED.len() || !super::is_word_byte(byte)) {
                    let length = ranks.len() + 1 + self.lexer.info(next).distance as usize;
                    self.pending.push(Reverse((length, [&ranks[..], &[rank as u16]].concat(), next)));
                }
            }
            if self.lexer.info(state).accepts {
                return Some(ranks.iter().map(|&rank| byte_of_rank(rank.into())).collect());
            }
        }
    }
}
