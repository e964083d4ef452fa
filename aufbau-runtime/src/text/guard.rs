//! Reads a lexeme beside the refined type that its key must have, so that no text is begun which cannot be finished.

use rustc_hash::FxHashSet;

use super::spelling::{RANKS, byte_of_rank};
use crate::tables::{Decoder, Key, Keying, LexState, Lexer};
use crate::types::{Term, Terms};
use crate::values::{Refinement, is_trailing};

/// How many steps that lead no nearer to its end a text may take. Only a terminal at odds with the type needs many.
const MOST_DETOURS: usize = 1 << 12;
/// No longer text is written.
const MOST_CHARACTERS: u32 = 1 << 24;

#[derive(Clone, Copy)]
pub(crate) struct Guard<'g> {
    pub lexer: &'g Lexer,
    pub refinement: &'g Refinement,
}

/// How far a lexeme has come under a [`Guard`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Progress {
    pub lex: LexState,
    pub decoder: Decoder,
    /// That of the refinement's automaton.
    pub state: LexState,
    /// How many more characters the key must have, and may have.
    pub need: u32,
    pub room: u32,
}

/// The labels that a key must differ from.
#[derive(Clone, Copy)]
pub(crate) struct Taken<'t> {
    pub terms: &'t Terms,
    pub fields: Term,
}

impl Guard<'_> {
    /// After `typed`, which led to `lex`, with as much of the key as is certain.
    pub fn after(self, keying: Keying, typed: &[u8], lex: LexState) -> Option<(Progress, Key)> {
        let ((decoder, key), (need, room)) = (keying.read(typed), self.refinement.lengths);
        Some((self.gain(Progress { lex, decoder, state: Lexer::FIRST, need, room }, &key)?, key))
    }

    #[inline]
    fn gain(self, mut at: Progress, key: &[u8]) -> Option<Progress> {
        for &byte in key {
            at.state = self.refinement.next(at.state, byte);
            if !is_trailing(byte) {
                at.need = at.need.saturating_sub(1);
                at.room = at.room.checked_sub((at.room != u32::MAX).into())?;
            }
        }
        self.distance(at).map(|_| at)
    }

    /// Reads one byte, and adds to `key` what has become certain.
    #[inline]
    pub fn step(self, mut at: Progress, byte: u8, key: &mut Key) -> Option<Progress> {
        at.lex = Some(self.lexer.next(at.lex, byte)).filter(|&lex| lex != LexState::DEAD)?;
        let known = key.len();
        at.decoder.push(byte, key);
        self.gain(at, &key[known..])
    }

    /// The fewest characters that the key lacks, if it has room for them.
    #[inline]
    pub fn distance(self, at: Progress) -> Option<u32> {
        let distance = if at.decoder.is_in_escape() {
            let lowered = |(least, most): (u32, u32)| (least.max(0x41) + 0x20, most.min(0x5A) + 0x20);
            let ranges = at
                .decoder
                .escaped_ranges()
                .chain(at.decoder.escaped_ranges().filter(|_| at.decoder.keying.folds).map(lowered));
            ranges
                .filter_map(|range| self.refinement.distance_after(at.state, at.need.saturating_sub(1), range))
                .min()?
                + 1
        } else {
            self.refinement.distance(at.state, at.need)?
        };
        (distance <= at.room).then_some(distance)
    }

    pub fn may_end(self, at: Progress) -> bool {
        self.lexer.info(at.lex).accepts && self.distance(at) == Some(0)
    }

    /// The byte that is tried in this turn. All are tried twice: first for whether they lead nearer to the end.
    fn byte_in_turn(self, at: Progress, turn: usize) -> u8 {
        match turn % TURNS {
            0 => self.lexer.info(at.lex).toward,
            1 => self.refinement.automaton.as_ref().map_or(b'a', |automaton| automaton.info(at.state).toward),
            turn => byte_of_rank(turn - 2),
        }
    }

    /// `before` is the distance of `at`.
    fn is_nearer(self, (at, before): (Progress, Option<u32>), byte: u8, next: Progress) -> bool {
        let after = self.distance(next);
        let is_on_its_way =
            is_trailing(byte) || next.decoder.is_in_escape() || (at.decoder.may_open() && next.decoder.quote.is_some());
        let closes = self.lexer.info(next.lex).distance < self.lexer.info(at.lex).distance;
        after < before || (after == before && if before == Some(0) { closes } else { is_on_its_way })
    }

    /// The rest of a lexeme whose key so far is `key`.
    pub fn finish(self, mut at: Progress, mut key: Key, taken: Option<Taken>) -> Option<Vec<u8>> {
        self.distance(at).filter(|&distance| distance <= MOST_CHARACTERS)?;
        let is_taken = |key: &[u8]| taken.is_some_and(|it| it.terms.field_by_text(it.fields, key).is_some());
        let may_be_taken = |key: &[u8]| taken.is_some_and(|it| it.terms.fields_under(it.fields, key) != Term::NIL);
        let (mut way, mut first, mut detours) = (Vec::<(Progress, usize, usize)>::new(), 0, 0);
        let mut seen = FxHashSet::default();
        while !self.may_end(at) || is_taken(&key) {
            let (known, here) = (key.len(), (at, self.distance(at)));
            let mut go = |turn: usize| {
                key.truncate(known);
                let byte = self.byte_in_turn(at, turn);
                let next =
                    self.step(at, byte, &mut key).filter(|&next| self.is_nearer(here, byte, next) == (turn < TURNS))?;
                // The plain way comes to no place twice, so only detours are noted.
                (turn < TURNS && detours == 0 || may_be_taken(&key) || seen.insert(next)).then_some((turn, next))
            };
            if let Some((turn, next)) = (first..2 * TURNS).find_map(&mut go) {
                way.push((at, turn, known));
                (at, first, detours) = (next, 0, detours + usize::from(turn >= TURNS));
            } else {
                let (earlier, turn, known) = way.pop()?;
                key.truncate(known);
                (at, first, detours) = (earlier, turn + 1, detours + 1);
            }
            if detours > MOST_DETOURS {
                return None;
            }
        }
        Some(way.into_iter().map(|(at, turn, _)| self.byte_in_turn(at, turn)).collect())
    }
}

const TURNS: usize = RANKS + 2;
