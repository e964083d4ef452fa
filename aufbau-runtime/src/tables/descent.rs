//! What the compiler works out for reading a whole text with no chart: which byte can come next at each place, and the
//! left corners of each variant.
//!
//! A *corner* is a first child that starts as its parent does. It is read before the parent is chosen, so left recursion
//! and alternatives that begin alike cost nothing.

use super::{DotId, EdgeId, List, VariantId};

/// A set of bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct ByteSet(pub [u64; 4]);

impl ByteSet {
    /// What stands for the end of the text. No UTF-8 holds it.
    pub const END: u8 = 0xFF;

    #[inline]
    pub fn has(&self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 == 1
    }

    pub fn add(&mut self, byte: u8) {
        self.0[usize::from(byte / 64)] |= 1 << (byte % 64);
    }

    /// Gives whether the set grew.
    pub fn add_all(&mut self, other: &Self) -> bool {
        let before = *self;
        self.0.iter_mut().zip(other.0).for_each(|(own, more)| *own |= more);
        *self != before
    }
}

/// All lists are empty for a grammar that only the chart reads.
#[derive(Clone, Debug, Default)]
pub struct Descent {
    pub sets: List<ByteSet>,
    /// For each dot and for each edge: the set of the bytes with which the next lexeme can begin.
    pub dots: List<u32>,
    pub edges: List<u32>,
    /// For each variant.
    pub corners: List<Corners>,
}

/// How a variant begins, and what it can be the beginning of. The first three lists are empty if it is only ever a corner.
#[derive(Clone, Debug, Default)]
pub struct Corners {
    /// Itself, its corners, theirs, and so on. Sorted.
    pub variants: List<VariantId>,
    /// Their first edges that read no corner.
    pub first_edges: List<EdgeId>,
    /// Their first dots at which they can end.
    pub empty: List<DotId>,
    /// Itself, and the variants above it that only pass its outcome on.
    pub chain: List<VariantId>,
    /// The other edges that read one of that chain as a corner.
    pub rises: List<EdgeId>,
    /// The set of the bytes that can follow it.
    pub follow: u32,
}
