//! From a lexeme to its key, which is all that rules see of it.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use smallvec::SmallVec;

/// How a terminal's keys differ from its lexemes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Keying {
    pub folds: bool,
    pub unquotes: bool,
    pub unescapes: bool,
}

pub(crate) type Key = SmallVec<[u8; 24]>;

/// Each character that opens a quoted lexeme, and the one that closes it.
pub(crate) const QUOTES: [(u8, u8); 4] = [(b'"', b'"'), (b'\'', b'\''), (b'`', b'`'), (b'[', b']')];
/// Each character that may follow a backslash alone, and the one that the two stand for.
const SHORT_ESCAPES: (&[u8], &[u8]) = (b"\\\"'/abfnrtv0", b"\\\"'/\x07\x08\x0C\n\r\t\x0B\0");
/// All that can go on with an escape.
pub(crate) const ESCAPE_BYTES: &[u8] = b"\\\"'/nrtvxuU0123456789abcdefABCDEF";
const HIGH_SURROGATES: RangeInclusive<u32> = 0xD800..=0xDBFF;
const LOW_SURROGATES: RangeInclusive<u32> = 0xDC00..=0xDFFF;
/// The length of `\uD83D`.
const UNIT: usize = 6;

impl Keying {
    /// The lexeme is its own key.
    pub const NONE: Self = Self { folds: false, unquotes: false, unescapes: false };
    /// That of a quoted string.
    pub const STRING: Self = Self { folds: false, unquotes: true, unescapes: true };

    #[inline]
    pub fn key(self, lexeme: &[u8]) -> Cow<'_, [u8]> {
        if self == Self::NONE {
            return Cow::Borrowed(lexeme);
        }
        let (mut decoder, mut key) = self.read(lexeme);
        while decoder.is_in_escape() {
            decoder.give_up_escape(&mut key);
        }
        Cow::Owned(key.into_vec())
    }

    /// The decoder after the start of a lexeme, and as much of the key as is certain.
    pub(crate) fn read(self, typed: &[u8]) -> (Decoder, Key) {
        let (mut decoder, mut key) = (Decoder { keying: self, ..Decoder::default() }, Key::new());
        typed.iter().for_each(|&byte| decoder.push(byte, &mut key));
        (decoder, key)
    }
}

/// Reads a lexeme byte by byte.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Decoder {
    pub keying: Keying,
    /// Whether the place of an opening quote has passed.
    has_begun: bool,
    /// The character that closes the lexeme.
    pub quote: Option<u8>,
    /// An escape that is not whole, or a quote that is either the last or the first of two.
    held: [u8; 2 * UNIT],
    length: u8,
}

enum Escape {
    Begun,
    Whole(char),
    Broken,
}

/// The least and the greatest number of `width` hexadecimal digits that begins with these.
fn hex_range(digits: &[u8], width: usize) -> Option<(u32, u32)> {
    let value =
        digits.iter().try_fold(0, |value, &digit| Some(value << 4 | u64::from(char::from(digit).to_digit(16)?)))?;
    let free = 4 * (width - digits.len());
    Some(((value << free) as u32, (((value + 1) << free) - 1) as u32))
}

fn clamped((least, most): (u32, u32), range: RangeInclusive<u32>) -> Option<(u32, u32)> {
    Some((least.max(*range.start()), most.min(*range.end()))).filter(|it| it.0 <= it.1)
}

/// The characters that begin with a high surrogate in `highs`, of whose second escape `rest` is written.
fn astral_range(highs: (u32, u32), rest: &[u8]) -> Option<(u32, u32)> {
    let (sign, digits) = rest.split_at(rest.len().min(2));
    let lows = clamped(hex_range(digits, 4).filter(|_| b"\\u".starts_with(sign))?, LOW_SURROGATES)?;
    let (highs, join) =
        (clamped(highs, HIGH_SURROGATES)?, |high: u32, low: u32| 0x10000 + ((high & 0x3FF) << 10 | low & 0x3FF));
    Some((join(highs.0, lows.0), join(highs.1, lows.1)))
}

fn read_escape(escape: &[u8]) -> Escape {
    let whole = |code| Escape::Whole(char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER));
    let (width, digits) = match escape {
        [_, b'x', digits @ ..] => (2, digits),
        [_, b'u', digits @ ..] => (4, digits),
        [_, b'U', digits @ ..] => (8, digits),
        [_, letter] => {
            let index = SHORT_ESCAPES.0.iter().position(|known| known == letter);
            return index.map_or(Escape::Broken, |index| whole(SHORT_ESCAPES.1[index].into()));
        }
        _ => return Escape::Begun,
    };
    let (first, rest) = digits.split_at(digits.len().min(width));
    let range = hex_range(first, width);
    let is_high = width == 4 && range.is_some_and(|it| it.0 == it.1 && HIGH_SURROGATES.contains(&it.0));
    match range.and_then(|range| if is_high { astral_range(range, rest) } else { Some(range) }) {
        Some((least, most)) if least == most => whole(least),
        Some(_) => Escape::Begun,
        None => Escape::Broken,
    }
}

impl Decoder {
    #[inline]
    fn held(&self) -> &[u8] {
        &self.held[..usize::from(self.length)]
    }

    #[inline]
    pub fn is_in_escape(&self) -> bool {
        self.held().first() == Some(&b'\\')
    }

    /// Whether the next byte stands for itself, unless it is a quote or a backslash.
    #[inline]
    pub fn is_at_rest(&self) -> bool {
        self.length == 0 && !self.may_open()
    }

    #[inline]
    pub fn may_open(&self) -> bool {
        self.keying.unquotes && !self.has_begun
    }

    #[inline]
    fn emit(&self, byte: u8, key: &mut Key) {
        key.push(if self.keying.folds { byte.to_ascii_lowercase() } else { byte });
    }

    /// Reads one byte, and adds to `key` what has become certain.
    #[inline]
    pub fn push(&mut self, byte: u8, key: &mut Key) {
        if self.may_open() {
            self.has_begun = true;
            self.quote = QUOTES.iter().find(|pair| pair.0 == byte).map(|pair| pair.1);
            if self.quote.is_some() {
                return;
            }
        }
        if self.length > 0 || self.quote == Some(byte) || (self.keying.unescapes && byte == b'\\') {
            self.hold(byte, key);
        } else {
            self.emit(byte, key);
        }
    }

    fn hold(&mut self, byte: u8, key: &mut Key) {
        self.held[usize::from(self.length)] = byte;
        self.length += 1;
        match *self.held() {
            [_] => {}
            [quote, next] if quote != b'\\' => self.release(&[quote], if next == quote { 2 } else { 1 }, key),
            _ => match read_escape(self.held()) {
                Escape::Begun => {}
                Escape::Whole(it) => self.release(it.encode_utf8(&mut [0; 4]).as_bytes(), self.length.into(), key),
                Escape::Broken => self.give_up_escape(key),
            },
        }
    }

    /// A backslash that starts no escape stands for itself, and half a surrogate pair for U+FFFD.
    fn give_up_escape(&mut self, key: &mut Key) {
        match self.held().get(..UNIT) {
            Some(unit @ [_, b'u', ..]) if matches!(read_escape(unit), Escape::Begun) => {
                self.release("\u{FFFD}".as_bytes(), UNIT, key);
            }
            _ => self.release(b"\\", 1, key),
        }
    }

    /// Gives `text` for the first `count` bytes that are held, and reads the others again.
    fn release(&mut self, text: &[u8], count: usize, key: &mut Key) {
        let (held, length) = (std::mem::take(&mut self.held), std::mem::take(&mut self.length));
        text.iter().for_each(|&byte| self.emit(byte, key));
        held[count..length.into()].iter().for_each(|&byte| self.push(byte, key));
    }

    /// The characters, before folding, that the escape which has begun can stand for.
    pub fn escaped_ranges(&self) -> impl Iterator<Item = (u32, u32)> + use<> {
        let all = (0, u32::from(char::MAX));
        let (own, astral) = match self.held() {
            [_, b'x', digits @ ..] => (hex_range(digits, 2), None),
            [_, b'U', digits @ ..] => (hex_range(digits, 8), None),
            [_, b'u', digits @ ..] => {
                let (first, rest) = digits.split_at(digits.len().min(4));
                let units = hex_range(first, 4);
                (units, units.and_then(|highs| astral_range(highs, rest)))
            }
            _ => (Some(all), None),
        };
        let scalars = [0..=HIGH_SURROGATES.start() - 1, LOW_SURROGATES.end() + 1..=all.1];
        scalars.into_iter().filter_map(move |scalars| clamped(own?, scalars)).chain(astral)
    }
}
