//! Kinds of characters. A walk takes a whole subtree of the trie at once if the lexer treats all its kinds alike.

use crate::tables::{LexState, Lexer};

/// A set of kinds. The letters of each case are one kind, and so are the digits, the rare control characters, and all
/// that is not ASCII. Any other character is a kind of its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Kinds(u64);

const KIND_OF: [u8; 256] = {
    let (mut kinds, mut byte, mut next) = ([0; 256], 0, 6);
    while byte < 256 {
        kinds[byte] = match byte as u8 {
            0x80.. => 1,
            b'a'..=b'z' => 2,
            b'A'..=b'Z' => 3,
            b'0'..=b'9' => 4,
            b'\t' | b'\n' | b'\r' | b' '.. => {
                next += 1;
                next - 1
            }
            _ => 5,
        };
        byte += 1;
    }
    kinds
};

impl Kinds {
    /// A token that is no UTF-8. No lexer treats it like others.
    pub const RAGGED: Self = Self(1);
    const WIDE: Self = Self::of(0x80);

    const fn of(byte: u8) -> Self {
        Self(1 << KIND_OF[byte as usize])
    }

    #[inline]
    pub fn holds(self, other: Self) -> bool {
        other.0 & !self.0 == 0
    }

    pub const DIGITS: Self = Self::of(b'0');

    pub fn among(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub fn without(self, byte: u8) -> Self {
        Self(self.0 & !Self::of(byte).0)
    }

    /// The kinds of which every character leads from `state` to `target`, with no end of a lexeme before it.
    pub fn leading(lexer: &Lexer, state: LexState, target: LexState) -> Self {
        let info = lexer.info(state);
        let goes_on = |state: LexState, veto: LexState| state == target && (!info.accepts || lexer.info(veto).accepts);
        let mut others = Self::RAGGED.0;
        for byte in (0..0x80).filter(|&byte| !goes_on(lexer.next(state, byte), lexer.next(info.veto, byte))) {
            others |= Self::of(byte).0;
        }
        let mut previous = None;
        let is_wide = (0xC2..=0xF4).all(|first| {
            let (seconds, more) = match first {
                0xE0 => (0xA0..=0xBF, 1),
                0xED => (0x80..=0x9F, 1),
                0xF0 => (0x90..=0xBF, 2),
                0xF4 => (0x80..=0x8F, 2),
                _ => (0x80..=0xBF, usize::from(first >= 0xE0) + usize::from(first >= 0xF0)),
            };
            let pair = (lexer.next(state, first), lexer.next(info.veto, first));
            if previous.replace((pair, seconds.clone(), more)) == Some((pair, seconds.clone(), more)) {
                return true;
            }
            let mut pairs = vec![pair];
            for bytes in std::iter::once(seconds).chain(std::iter::repeat_n(0x80..=0xBF, more)) {
                let bytes = lexer.first_of_classes(bytes);
                let step = |&(own, veto): &_| bytes.clone().map(move |it| (lexer.next(own, it), lexer.next(veto, it)));
                pairs = pairs.iter().flat_map(step).collect();
                pairs.sort_unstable();
                pairs.dedup();
            }
            pairs.iter().all(|&(own, veto)| goes_on(own, veto))
        });
        Self(!(others | if is_wide { 0 } else { Self::WIDE.0 }))
    }
}

/// The kinds below a node of the trie, and in the high bits its height.
#[derive(Clone, Copy, Default)]
pub(super) struct Below(u64);

impl Below {
    const KIND_BITS: u32 = 48;
    const HIGHEST: u32 = u16::MAX as u32;

    #[inline]
    pub fn kinds(self) -> Kinds {
        Kinds(self.0 & ((1 << Self::KIND_BITS) - 1))
    }

    #[inline]
    pub fn height(self) -> u32 {
        (self.0 >> Self::KIND_BITS) as u32
    }

    pub fn with(self, kinds: Kinds) -> Self {
        Self(self.0 | kinds.0)
    }

    pub fn with_child(self, byte: u8, child: Self) -> Self {
        let height = self.height().max(child.height() + 1).min(Self::HIGHEST);
        let too_high = if height == Self::HIGHEST { Kinds::RAGGED } else { Kinds::default() };
        Self(u64::from(height) << Self::KIND_BITS)
            .with(self.kinds())
            .with(child.kinds())
            .with(Kinds::of(byte))
            .with(too_high)
    }
}
