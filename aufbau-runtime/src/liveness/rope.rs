//! The reasons that decisions keep: shared sequences of lexemes, in which names may still be stand-ins.

use crate::machine::FrameId;
use crate::tables::{TerminalId, ids};
use crate::types::Term;

ids! {
    /// A sequence of lexemes. The default is the empty one.
    pub(crate) Rope(u32);
}

/// A lexeme: an atom, a stand-in for a name, or `⊤` for the shortest text of a plain terminal.
pub(crate) type Lexeme = (TerminalId, Term);

#[derive(Clone, Copy)]
pub(crate) enum Piece {
    Empty,
    Lexeme(Lexeme),
    Pair(Rope, Rope),
    /// No text: the outcome with which a detached prediction ends.
    End(FrameId),
}

/// The length of a rope.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cost {
    /// For each lexeme its bytes plus one, where a stand-in counts as the shortest text of its terminal.
    pub bytes: u32,
    pub stand_ins: u32,
    /// What a search takes its bytes to be.
    pub rank: u32,
}

pub(crate) struct Ropes(Vec<(Piece, Cost)>);

impl Default for Ropes {
    fn default() -> Self {
        Self(vec![(Piece::Empty, Cost::default())])
    }
}

impl Ropes {
    fn add(&mut self, piece: Piece, cost: Cost) -> Rope {
        self.0.push((piece, cost));
        Rope(self.0.len() as u32 - 1)
    }

    pub fn lexeme(&mut self, lexeme: Lexeme, bytes: u32, is_stand_in: bool) -> Rope {
        self.add(Piece::Lexeme(lexeme), Cost { bytes, stand_ins: is_stand_in.into(), rank: bytes })
    }

    pub fn ranked(&mut self, rope: Rope, rank: u32) -> Rope {
        self.add(self.0[rope.index()].0, Cost { rank, ..self.cost(rope) })
    }

    pub fn end(&mut self, outcome: FrameId) -> Rope {
        self.add(Piece::End(outcome), Cost::default())
    }

    /// The outcome that a rope [ends](Self::end) with.
    pub fn outcome(&self, mut rope: Rope) -> Option<FrameId> {
        loop {
            match self.0[rope.index()].0 {
                Piece::Pair(_, second) => rope = second,
                Piece::End(outcome) => return Some(outcome),
                Piece::Empty | Piece::Lexeme(_) => return None,
            }
        }
    }

    #[inline]
    pub fn join(&mut self, first: Rope, second: Rope) -> Rope {
        if first == Rope::default() || second == Rope::default() {
            return first.max(second);
        }
        let (a, b) = (self.cost(first), self.cost(second));
        let cost = Cost {
            bytes: a.bytes.saturating_add(b.bytes),
            stand_ins: a.stand_ins.saturating_add(b.stand_ins),
            rank: a.rank.saturating_add(b.rank),
        };
        self.add(Piece::Pair(first, second), cost)
    }

    #[inline]
    pub fn cost(&self, rope: Rope) -> Cost {
        self.0[rope.index()].1
    }

    #[inline]
    pub fn piece(&self, rope: Rope) -> Piece {
        self.0[rope.index()].0
    }

    pub fn lexemes(&self, rope: Rope) -> Vec<Lexeme> {
        let (mut lexemes, mut pending) = (Vec::new(), vec![rope]);
        while let Some(rope) = pending.pop() {
            match self.0[rope.index()].0 {
                Piece::Empty | Piece::End(_) => {}
                Piece::Lexeme(lexeme) => lexemes.push(lexeme),
                Piece::Pair(first, second) => pending.extend([second, first]),
            }
        }
        lexemes
    }

    pub fn bytes(&self) -> usize {
        self.0.len() * size_of::<(Piece, Cost)>()
    }
}
