//! Which terminals can begin the rest of an alternative.
//!
//! A forest is built with the whole text in view, so a nonterminal is begun or ended only where the next lexeme lets
//! it be. That keeps right recursion linear.

use crate::tables::{DotId, Symbol, Tables, TerminalId};

/// A set that holds at least the terminals put in it: distant ids share a bit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Terminals([u64; 4]);

impl Terminals {
    pub fn of(terminal: TerminalId) -> Self {
        let mut set = Self::default();
        set.0[terminal.index() / 64 % 4] = 1 << (terminal.index() % 64);
        set
    }

    pub fn union(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }

    pub fn meets(self, other: Self) -> bool {
        self.0.iter().zip(other.0).any(|(a, b)| a & b != 0)
    }
}

/// How the rest of an alternative can begin.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Opening {
    pub terminals: Terminals,
    pub may_be_empty: bool,
}

impl Opening {
    fn or(self, other: Self) -> Self {
        Self { terminals: self.terminals.union(other.terminals), may_be_empty: self.may_be_empty | other.may_be_empty }
    }

    /// How it can begin, with `next` after it.
    pub fn then(self, next: Self) -> Self {
        if self.may_be_empty { Self { may_be_empty: false, ..self }.or(next) } else { self }
    }
}

/// The opening of each dot.
pub(super) fn openings(tables: &Tables) -> Vec<Opening> {
    let starts = |symbol| match symbol {
        Symbol::Child(variant) => &*tables.variants[variant.index()].starts,
        Symbol::Terminal(_) => &[],
    };
    let mut dependents = vec![Vec::new(); tables.dots.len()];
    let mut pending: Vec<DotId> = (0..tables.dots.len() as u32).map(DotId).collect();
    for &dot in &pending {
        for edge in tables.edges_from(dot).map(|edge| &tables.edges[edge.index()]) {
            starts(edge.symbol).iter().chain([&edge.target]).for_each(|source| dependents[source.index()].push(dot));
        }
    }
    let mut openings = vec![Opening::default(); tables.dots.len()];
    while let Some(dot) = pending.pop() {
        let mut opening = Opening { may_be_empty: tables.dots[dot.index()].finish.is_some(), ..Opening::default() };
        for edge in tables.edges_from(dot).map(|edge| &tables.edges[edge.index()]) {
            let own = match edge.symbol {
                Symbol::Terminal(terminal) => Opening { terminals: Terminals::of(terminal), may_be_empty: false },
                child => starts(child).iter().fold(Opening::default(), |all, start| all.or(openings[start.index()])),
            };
            opening = opening.or(own.then(openings[edge.target.index()]));
        }
        if std::mem::replace(&mut openings[dot.index()], opening) != opening {
            pending.extend(&dependents[dot.index()]);
        }
    }
    openings
}
