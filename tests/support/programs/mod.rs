//! Seeded generators of valid programs in the example languages.
//!
//! Each one builds a program from its type, and knows nothing of the engine or of the `.auf` file. The same
//! language, seed and size always give the same program. This module needs only `fastrand`.
#![allow(dead_code)] // Each crate that includes this module uses a part of it.

mod arithmetic;
mod fun;
mod imp;
mod phrase;
mod scope;
mod stlc;

use fastrand::Rng;

/// A valid program, and its type as the engine prints it.
#[derive(Clone, Debug)]
pub struct Program {
    pub text: String,
    pub ty: String,
}

/// One of the languages in `examples/`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Example {
    Arithmetic,
    Stlc,
    Fun,
    Imp,
}

impl Example {
    pub const ALL: [Self; 4] = [Self::Arithmetic, Self::Stlc, Self::Fun, Self::Imp];

    pub fn name(self) -> &'static str {
        match self {
            Self::Arithmetic => "arithmetic",
            Self::Stlc => "stlc",
            Self::Fun => "fun",
            Self::Imp => "imp",
        }
    }

    /// The text of the language's `.auf` file.
    pub fn source(self) -> &'static str {
        match self {
            Self::Arithmetic => include_str!("../../../examples/arithmetic.auf"),
            Self::Stlc => include_str!("../../../examples/stlc.auf"),
            Self::Fun => include_str!("../../../examples/fun.auf"),
            Self::Imp => include_str!("../../../examples/imp.auf"),
        }
    }

    /// A program of roughly `size` operands. The seed also picks how it is spaced.
    pub fn program(self, seed: u64, size: usize) -> Program {
        let rng = &mut Rng::with_seed(seed);
        let (phrase, ty) = match self {
            Self::Arithmetic => (arithmetic::expression(rng, size), "⊤".to_owned()),
            Self::Stlc => stlc::program(rng, size),
            Self::Fun => fun::program(rng, size),
            Self::Imp => (imp::program(rng, size), "∅".to_owned()),
        };
        Program { text: phrase.spaced(rng), ty }
    }
}

/// Shares `size` between two parts, each of at least one.
fn split(rng: &mut Rng, size: usize) -> (usize, usize) {
    let left = rng.usize(1..size.max(2));
    (left, size.saturating_sub(left).max(1))
}

fn pick<T: Clone>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())].clone()
}

fn digits(rng: &mut Rng) -> String {
    (0..pick(rng, &[1, 1, 1, 2, 2, 3, 7])).map(|_| rng.digit(10)).collect()
}
