//! The lexer's automaton. A row names a near state by its offset, so all turns of a counted repetition, and all
//! letters of a long list of literals, share a few rows.

use std::ops::RangeInclusive;

use super::{List, ids};

ids! {
    /// A state of the [`Lexer`].
    pub LexState(u32);
}

impl LexState {
    /// The state from which nothing is accepted.
    pub const DEAD: Self = Self(0);
}

/// The derivatives of all terminals and of skipped text, as one minimal automaton over UTF-8 bytes.
#[derive(Clone, Debug)]
pub struct Lexer {
    /// The class of each of the 256 bytes.
    pub classes: List<u8>,
    /// The entries of all rows. See [`Lexer::entry`].
    pub entries: List<u32>,
    pub states: List<LexInfo>,
    /// Sorted by state.
    pub likenesses: List<Likeness>,
    /// The start of one non-empty piece of skipped text. `None` for `%skip none`, which also lets a lexeme end
    /// between two word characters.
    pub skip: Option<LexState>,
}

/// What is known about a lexer state. Every state but [`LexState::DEAD`] can reach one that accepts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LexInfo {
    pub row: Row,
    pub accepts: bool,
    /// Whether some byte leads to a live state.
    pub extends: bool,
    /// Whether at least 4,096 texts lead from here to acceptance, so that a new name can always be made.
    pub endless: bool,
    /// The number of bytes on a shortest way to accept.
    pub distance: u32,
    /// The first byte of that way: the most readable one, where there is a choice.
    pub toward: u8,
    /// A lexeme may not end here before a character whose bytes lead from `veto` to an accepting state.
    pub veto: LexState,
}

/// The entries of a state: one for each of `width` classes, from `first_class` on. Other classes lead nowhere.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Row {
    pub start: u32,
    pub first_class: u16,
    pub width: u16,
}

/// Two states, such as two turns of a counted repetition, that only a long text tells apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Likeness {
    pub state: LexState,
    pub like: LexState,
    /// No text of up to this many characters does.
    pub horizon: u32,
}

/// How far a state may be from the one before it, to be named by its offset.
const NEAR: u32 = 1 << 11;

impl Lexer {
    /// How the row of `source` names `target`: an even number is twice the state, and an odd one holds an offset.
    pub fn entry(source: LexState, target: LexState) -> u32 {
        let is_near = target != LexState::DEAD && source.0.abs_diff(target.0) < NEAR;
        if is_near { (target.0 + NEAR - source.0) << 1 | 1 } else { target.0 << 1 }
    }

    /// The state after `byte`.
    #[inline]
    pub fn next(&self, state: LexState, byte: u8) -> LexState {
        let Row { start, first_class, width } = self.info(state).row;
        let column = u16::from(self.classes[usize::from(byte)]).wrapping_sub(first_class);
        if column >= width {
            return LexState::DEAD;
        }
        let entry = self.entries[start as usize + usize::from(column)];
        LexState(if entry & 1 == 1 { state.0 + (entry >> 1) - NEAR } else { entry >> 1 })
    }

    /// The state after all of `bytes`.
    #[inline]
    pub fn walk(&self, state: LexState, bytes: &[u8]) -> LexState {
        bytes.iter().fold(state, |state, &byte| self.next(state, byte))
    }

    /// What is known about `state`.
    #[inline]
    pub fn info(&self, state: LexState) -> &LexInfo {
        &self.states[state.index()]
    }

    /// The states that one byte leads to, some of them more than once.
    pub fn successors(&self, state: LexState) -> impl Iterator<Item = LexState> {
        self.first_of_classes(0..=u8::MAX)
            .map(move |byte| self.next(state, byte))
            .filter(|&next| next != LexState::DEAD)
    }

    /// Some of `bytes`, among which each of their classes occurs.
    pub fn first_of_classes(&self, bytes: RangeInclusive<u8>) -> impl Iterator<Item = u8> + Clone {
        let first = *bytes.start();
        bytes.filter(move |&byte| {
            byte == first || self.classes[usize::from(byte)] != self.classes[usize::from(byte - 1)]
        })
    }

    /// The state that stands for all those that no text of up to `length` characters tells from this one.
    pub fn representative(&self, mut state: LexState, length: u32) -> LexState {
        while let Ok(index) = self.likenesses.binary_search_by_key(&state, |likeness| likeness.state)
            && self.likenesses[index].horizon >= length
        {
            state = self.likenesses[index].like;
        }
        state
    }

    /// Gives `state` a row of its own, with the next state for each class.
    pub fn set_row(&mut self, state: LexState, targets: impl ExactSizeIterator<Item = LexState>) {
        let row = Row { start: self.entries.len() as u32, first_class: 0, width: targets.len() as u16 };
        self.entries.to_mut().extend(targets.map(|target| Self::entry(state, target)));
        self.states.to_mut()[state.index()].row = row;
    }
}
