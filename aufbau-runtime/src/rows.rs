//! Constructors for the rows of a compiled grammar's tables, which only generated code calls.
//!
//! Each takes the fields of its row in the order that they are declared, with ids as bare numbers.

#![allow(clippy::too_many_arguments)]

pub use std::borrow::Cow::Borrowed;

use crate::action::{CodeId, Slot, Slots};
use crate::tables::*;

/// `Option::map`, which is not yet `const`.
macro_rules! map {
    ($option:expr, $wrap:path) => {
        match $option {
            Some(value) => Some($wrap(value)),
            None => None,
        }
    };
}

/// A [`LexInfo`].
pub const fn state(
    (start, first_class, width): (u32, u16, u16),
    accepts: bool,
    extends: bool,
    endless: bool,
    distance: u32,
    toward: u8,
    veto: u32,
) -> LexInfo {
    let row = Row { start, first_class, width };
    LexInfo { row, accepts, extends, endless, distance, toward, veto: LexState(veto) }
}

/// A [`Likeness`].
pub const fn likeness(state: u32, like: u32, horizon: u32) -> Likeness {
    Likeness { state: LexState(state), like: LexState(like), horizon }
}

/// A [`Terminal`].
pub const fn terminal(
    text: &'static str,
    is_literal: bool,
    start: u32,
    role: Role,
    keying: Keying,
    label: Option<u32>,
) -> Terminal {
    Terminal {
        text: Borrowed(text),
        is_literal,
        start: LexState(start),
        role,
        keying,
        label: map!(label, NonterminalId),
    }
}

/// A [`Nonterminal`].
pub const fn nonterminal(name: &'static str, root: Option<u32>) -> Nonterminal {
    Nonterminal { name: Borrowed(name), root: map!(root, VariantId) }
}

/// An [`Alternative`].
pub const fn alternative(of: u32, index: u32, rule: Option<&'static str>, symbols: &'static [Written]) -> Alternative {
    Alternative { nonterminal: NonterminalId(of), index, rule: map!(rule, Borrowed), symbols: Borrowed(symbols) }
}

/// A [`Variant`].
pub const fn variant(
    of: u32,
    mode: Mode,
    exports: bool,
    uses_keys: bool,
    starts: &'static [DotId],
    shortest: u32,
) -> Variant {
    Variant { nonterminal: NonterminalId(of), mode, exports, uses_keys, starts: Borrowed(starts), shortest }
}

/// A [`Dot`].
pub const fn dot(
    variant: u32,
    alternative: u32,
    first_edge: u32,
    end_edge: u32,
    finish: Option<u32>,
    live: u64,
    holds_name: bool,
    shortest: u32,
) -> Dot {
    let (variant, alternative) = (VariantId(variant), AlternativeId(alternative));
    Dot {
        variant,
        alternative,
        first_edge,
        end_edge,
        finish: map!(finish, CodeId),
        live: Slots(live),
        holds_name,
        shortest,
    }
}

/// An [`Edge`] that reads a terminal.
pub const fn scan(
    terminal: u32,
    target: u32,
    enter: u32,
    waiting: u64,
    leave: u32,
    scope: u8,
    position: u32,
    inlined: Option<u32>,
) -> Edge {
    Edge {
        symbol: Symbol::Terminal(TerminalId(terminal)),
        target: DotId(target),
        enter: CodeId(enter),
        waiting: Slots(waiting),
        leave: CodeId(leave),
        scope: Slot(scope),
        position,
        inlined: map!(inlined, AlternativeId),
    }
}

/// An [`Edge`] that reads a child.
pub const fn descend(
    child: u32,
    target: u32,
    enter: u32,
    waiting: u64,
    leave: u32,
    scope: u8,
    position: u32,
    inlined: Option<u32>,
) -> Edge {
    Edge { symbol: Symbol::Child(VariantId(child)), ..scan(0, target, enter, waiting, leave, scope, position, inlined) }
}

/// The [`Corners`] of a variant.
pub const fn corners(
    variants: &'static [VariantId],
    first_edges: &'static [EdgeId],
    empty: &'static [DotId],
    chain: &'static [VariantId],
    rises: &'static [EdgeId],
    follow: u32,
) -> Corners {
    Corners {
        variants: Borrowed(variants),
        first_edges: Borrowed(first_edges),
        empty: Borrowed(empty),
        chain: Borrowed(chain),
        rises: Borrowed(rises),
        follow,
    }
}
