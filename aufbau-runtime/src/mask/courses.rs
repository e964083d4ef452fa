//! Walks of the token trie along lexemes that more than the lexer constrains: those with one key, and those whose key is of
//! a refined type.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::explore::Explorer;
use super::kinds::{Below, Kinds};
use super::trie::NodeIndex;
use crate::tables::{Key, LexState, Lexer};
use crate::text::{Guard, Progress, Spelling, Target, is_word_byte, numerals};
use crate::values::Refinement;

/// A set of lexemes.
pub(super) trait Course {
    /// How far one has come.
    type At;

    fn step(&mut self, at: &Self::At, byte: u8) -> Option<Self::At>;

    fn lex(at: &Self::At) -> LexState;

    /// How many bytes finish it, if any do.
    fn lacks(&mut self, at: &Self::At) -> Option<u32>;

    /// The most that is lacking after any text of these kinds, if each can be finished and none ends the lexeme.
    fn stride(&mut self, _: &Self::At, _: Below) -> Option<u32> {
        None
    }
}

/// What a walk along a course has found. Tokens are given by their ranks.
#[derive(Default)]
pub(super) struct Followed {
    pub whole: Vec<Range<u32>>,
    pub begun: Vec<Range<u32>>,
    pub farthest: u32,
    pub doubtful: Vec<u32>,
    pub exits: Vec<NodeIndex>,
    pub walked_bytes: u64,
}

impl Followed {
    fn record(&mut self, ranks: Range<u32>, lacks: u32) {
        let all = if lacks == 0 { &mut self.whole } else { &mut self.begun };
        match all.last_mut() {
            _ if ranks.is_empty() => return,
            Some(last) if last.end == ranks.start => last.end = ranks.end,
            _ => all.push(ranks),
        }
        self.farthest = self.farthest.max(lacks);
    }
}

impl Explorer<'_> {
    pub fn follow<C: Course>(self, course: &mut C, start: &C::At, tops: &[NodeIndex]) -> Followed {
        let (trie, mut found) = (&self.tokens.trie, Followed::default());
        // For each ancestor within the lexeme: where its descendants end, and the last byte if the lexeme may end there.
        let mut path: Vec<(NodeIndex, C::At, Option<u8>)> = Vec::new();
        for &top in tops {
            let mut node = top;
            while node < trie.end(top) {
                while path.pop_if(|ancestor| ancestor.0 <= node).is_some() {}
                let (byte, end) = (trie.byte(node), trie.end(node));
                if let Some((_, at, Some(last))) = path.last()
                    && self.leaves_at(C::lex(at), is_word_byte(*last), node, &mut found.doubtful)
                {
                    found.exits.push(node);
                }
                found.walked_bytes += 1;
                let next = course.step(path.last().map_or(start, |parent| &parent.1), byte);
                let next = next.filter(|at| self.stranded.binary_search(&C::lex(at)).is_err());
                let Some((lacks, at)) = next.and_then(|at| Some((course.lacks(&at)?, at))) else {
                    node = end;
                    continue;
                };
                found.record(trie.ranks(node..node + 1), lacks);
                node += 1;
                if let Some(lacks) = (node < end).then(|| course.stride(&at, trie.below(node - 1))).flatten() {
                    found.record(trie.ranks(node..end), lacks);
                    node = end;
                }
                path.push((end, at, (lacks == 0).then_some(byte)));
            }
            path.clear();
        }
        found
    }
}

/// The lexemes that have one key.
pub(super) struct Spellings<'t> {
    pub target: Target<'t>,
    pub lacking: Vec<(Spelling, u32)>,
}

impl Course for Spellings<'_> {
    type At = Spelling;

    #[inline]
    fn step(&mut self, at: &Spelling, byte: u8) -> Option<Spelling> {
        self.target.step(*at, byte)
    }

    fn lex(at: &Spelling) -> LexState {
        at.lex
    }

    fn lacks(&mut self, at: &Spelling) -> Option<u32> {
        self.target.lacks(*at, &mut self.lacking)
    }
}

/// The lexemes whose keys are texts of a refined type.
pub(super) struct Texts<'g> {
    guard: Guard<'g>,
    lacking: FxHashMap<Progress, Option<u32>>,
    /// The kinds of characters that change nothing but the room.
    idle: FxHashMap<(LexState, LexState), Kinds>,
}

impl<'g> Texts<'g> {
    pub fn new(guard: Guard<'g>) -> Self {
        Self { guard, lacking: FxHashMap::default(), idle: FxHashMap::default() }
    }
}

impl Course for Texts<'_> {
    type At = Progress;

    #[inline]
    fn step(&mut self, at: &Progress, byte: u8) -> Option<Progress> {
        self.guard.step(*at, byte, &mut Key::new())
    }

    fn lex(at: &Progress) -> LexState {
        at.lex
    }

    #[inline]
    fn lacks(&mut self, at: &Progress) -> Option<u32> {
        *self
            .lacking
            .entry(*at)
            .or_insert_with(|| self.guard.finish(*at, Key::new(), None).map(|rest| rest.len() as u32))
    }

    #[inline]
    fn stride(&mut self, at: &Progress, below: Below) -> Option<u32> {
        let (Guard { lexer, refinement }, decoder) = (self.guard, at.decoder);
        let has_room = self.guard.distance(*at)?.saturating_add(below.height()) <= at.room;
        if at.need > 0 || !has_room || !decoder.is_at_rest() || (decoder.keying.folds && refinement.automaton.is_some())
        {
            return None;
        }
        let kinds = *self.idle.entry((at.lex, at.state)).or_insert_with(|| {
            let own = Kinds::leading(lexer, at.lex, at.lex);
            refinement.automaton.as_ref().map_or(own, |it| own.among(Kinds::leading(it, at.state, at.state)))
        });
        kinds.without(b'\\').without(decoder.quote.unwrap_or(b'\\')).holds(below.kinds()).then(|| self.lacks(at))?
    }
}

/// The numerals whose values a refinement holds.
pub(super) struct Numerals<'n> {
    pub lexer: &'n Lexer,
    pub refinement: &'n Refinement,
}

impl Course for Numerals<'_> {
    type At = (LexState, Vec<u8>);

    fn step(&mut self, (lex, typed): &Self::At, byte: u8) -> Option<Self::At> {
        Some(self.lexer.next(*lex, byte))
            .filter(|&lex| lex != LexState::DEAD)
            .map(|lex| (lex, [typed, &[byte][..]].concat()))
    }

    fn lex(at: &Self::At) -> LexState {
        at.0
    }

    fn lacks(&mut self, (lex, typed): &Self::At) -> Option<u32> {
        numerals::finish(self.lexer, self.refinement, typed, *lex).map(|rest| rest.len() as u32)
    }

    /// A range has no gaps. So what finishes the least and the greatest numeral of a length finishes all between them.
    fn stride(&mut self, (lex, typed): &Self::At, below: Below) -> Option<u32> {
        if !Kinds::DIGITS.holds(below.kinds()) || typed.iter().any(|byte| byte | 0x20 == b'e') {
            return None;
        }
        let mut lex = *lex;
        let lacks = |length: u32| {
            let next = self.lexer.next(lex, b'0');
            let are_alike = (b'1'..=b'9').all(|digit| self.lexer.next(lex, digit) == next);
            lex = Some(next).filter(|&next| are_alike && next != LexState::DEAD)?;
            let rest = |digit| {
                numerals::finish(self.lexer, self.refinement, &[typed, &vec![digit; length as usize][..]].concat(), lex)
            };
            let shared = rest(b'0').filter(|least| rest(b'9').as_ref() == Some(least))?;
            // Between two integers that are written with a fraction or a negative exponent lie others than integers.
            let has_gaps = self.refinement.conditions.is_whole
                && (typed.contains(&b'.') || shared.contains(&b'-') || shared.contains(&b'.'));
            (!has_gaps).then_some(shared.len() as u32)
        };
        (1..=below.height()).map(lacks).try_fold(0, |most, lacks| Some(most.max(lacks?)))
    }
}
