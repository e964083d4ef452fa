//! Numbers as they are written, with no rounding, and ranges of them.

use std::cmp::Ordering;
use std::fmt;

use smallvec::SmallVec;

/// An exponent counts as no larger than this.
const LARGEST_EXPONENT: i64 = 1 << 56;

/// The number `0.digits × 10^point`. The default is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Decimal {
    pub(crate) is_negative: bool,
    /// In ASCII, with no zero at either end.
    pub(crate) digits: SmallVec<[u8; 24]>,
    pub(crate) point: i64,
}

/// The sign that `text` may start with, and the rest.
fn signed(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [sign @ (b'-' | b'+'), rest @ ..] => (*sign == b'-', rest),
        _ => (false, text),
    }
}

impl Decimal {
    /// The number `0.digits × 10^point`, where the digits may have zeros at either end.
    pub(crate) fn new(is_negative: bool, digits: &[u8], point: i64) -> Self {
        let Some(first) = digits.iter().position(|&digit| digit != b'0') else { return Self::default() };
        let last = digits.iter().rposition(|&digit| digit != b'0').unwrap_or(first);
        Self { is_negative, digits: digits[first..=last].into(), point: point - first as i64 }
    }

    /// The value of some digits, or of as many as count.
    pub(crate) fn exponent(digits: &[u8]) -> i64 {
        digits.iter().fold(0, |value, digit| (value * 10 + i64::from(digit - b'0')).min(LARGEST_EXPONENT))
    }

    /// Reads a numeral such as `-12`, `.5` or `1.5e-3`.
    pub fn parse(text: &[u8]) -> Option<Self> {
        let (is_negative, text) = signed(text);
        let mut parts = text.splitn(2, |&byte| byte | 0x20 == b'e');
        let (mantissa, (shrinks, exponent)) = (parts.next()?, signed(parts.next().unwrap_or(b"0")));
        let mut parts = mantissa.splitn(2, |&byte| byte == b'.');
        let whole = parts.next()?;
        let digits: SmallVec<[u8; 24]> = whole.iter().chain(parts.next().unwrap_or_default()).copied().collect();
        let are_digits = |text: &[u8]| !text.is_empty() && text.iter().all(u8::is_ascii_digit);
        (are_digits(&digits) && are_digits(exponent)).then(|| {
            Self::new(
                is_negative,
                &digits,
                whole.len() as i64 + Self::exponent(exponent) * if shrinks { -1 } else { 1 },
            )
        })
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.digits.is_empty()
    }

    /// The power of ten that its last digit counts.
    pub(crate) fn last_place(&self) -> i64 {
        self.point - self.digits.len() as i64
    }

    /// Whether it is an integer.
    pub fn is_whole(&self) -> bool {
        self.last_place() >= 0
    }

    pub(crate) fn negated(&self) -> Self {
        Self { is_negative: !self.is_negative && !self.is_zero(), ..self.clone() }
    }

    /// The least multiple of `10^place` that is greater.
    pub(crate) fn next_at(&self, place: i64) -> Self {
        let kept = usize::try_from(self.point - place).unwrap_or(0);
        let mut digits: SmallVec<[u8; 24]> = std::iter::once(b'0').chain(self.digits.iter().copied()).collect();
        digits.resize(kept + 1, b'0');
        // A negative number has grown already if it lost a digit.
        if !self.is_negative || self.last_place() >= place {
            let (carries, wraps, step) = if self.is_negative { (b'0', b'9', -1) } else { (b'9', b'0', 1) };
            let changed = digits.iter().rposition(|&digit| digit != carries).unwrap_or(0);
            digits[changed] = digits[changed].wrapping_add_signed(step);
            digits[changed + 1..].fill(wraps);
        }
        Self::new(self.is_negative, &digits, place + digits.len() as i64)
    }

    /// The digits before its point, and those after, with no exponent.
    pub(crate) fn in_full(&self) -> (Vec<u8>, Vec<u8>) {
        let zeros = |count: i64| std::iter::repeat_n(b'0', usize::try_from(count).unwrap_or(0));
        let mut whole: Vec<u8> =
            zeros(-self.point).chain(self.digits.iter().copied()).chain(zeros(self.last_place())).collect();
        let fraction = whole.split_off(usize::try_from(self.point).unwrap_or(0));
        (whole, fraction)
    }

    /// As a count, which goes no higher than `u32::MAX`.
    pub fn as_count(&self) -> Option<u32> {
        let count = || if self.point > 10 { LARGEST_EXPONENT } else { Self::exponent(&self.in_full().0) };
        (self.is_whole() && !self.is_negative).then(|| u32::try_from(count()).unwrap_or(u32::MAX))
    }
}

impl Ord for Decimal {
    fn cmp(&self, other: &Self) -> Ordering {
        let sizes = (!self.is_zero(), self.point, &self.digits).cmp(&(!other.is_zero(), other.point, &other.digits));
        other.is_negative.cmp(&self.is_negative).then(if self.is_negative { sizes.reverse() } else { sizes })
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let exponent = if (-5..=21).contains(&self.point) { 0 } else { self.point - 1 };
        let (whole, fraction) = Self { point: self.point - exponent, ..self.clone() }.in_full();
        let (sign, dot) = (if self.is_negative { "-" } else { "" }, if fraction.is_empty() { "" } else { "." });
        write!(f, "{sign}{:0>1}{dot}{}", String::from_utf8_lossy(&whole), String::from_utf8_lossy(&fraction))?;
        if exponent == 0 { Ok(()) } else { write!(f, "e{exponent}") }
    }
}

/// One end of a [`Range`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Limit {
    pub value: Decimal,
    pub is_excluded: bool,
}

impl Limit {
    pub fn at(value: Decimal) -> Self {
        Self { value, is_excluded: false }
    }

    fn negated(&self) -> Self {
        Self { value: self.value.negated(), ..*self }
    }

    /// As a lower end: whether it lets in all that `other` does.
    fn is_below(&self, other: &Self) -> bool {
        (&self.value, self.is_excluded) <= (&other.value, other.is_excluded)
    }

    /// As a lower end: the least integer that it lets in.
    pub fn ceiling(&self) -> Decimal {
        if self.is_excluded || !self.value.is_whole() { self.value.next_at(0) } else { self.value.clone() }
    }
}

/// The default holds all numbers.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Range {
    pub low: Option<Limit>,
    pub high: Option<Limit>,
}

impl Range {
    /// No end is further from 1 than this many places, so that each can be written out.
    const MOST_PLACES: i64 = 1000;

    /// Reads `1..5`, `0<..<1`, `1..` or `..5`, or one number.
    pub fn parse(text: &str) -> Result<Self, String> {
        let (low, high) = text.split_once("..").unwrap_or((text, text));
        let limit = |text: &str, rest: Option<&str>| match Decimal::parse(rest.unwrap_or(text).trim().as_bytes()) {
            None if text.is_empty() => Ok(None),
            None => Err(format!("`{}` is no number", text.escape_debug())),
            Some(value) if value.point.abs().max(value.last_place().abs()) > Self::MOST_PLACES => {
                Err(format!("an end of a range has more than {} digits", Self::MOST_PLACES))
            }
            Some(value) => Ok(Some(Limit { value, is_excluded: rest.is_some() })),
        };
        let (low, high) = (low.trim(), high.trim());
        Ok(Self { low: limit(low, low.strip_suffix('<'))?, high: limit(high, high.strip_prefix('<'))? })
    }

    pub fn contains(&self, value: &Decimal) -> bool {
        let passes = |limit: &Option<Limit>, side| {
            limit.as_ref().is_none_or(|it| value.cmp(&it.value) == side || (!it.is_excluded && *value == it.value))
        };
        passes(&self.low, Ordering::Greater) && passes(&self.high, Ordering::Less)
    }

    pub fn negated(&self) -> Self {
        Self { low: self.high.as_ref().map(Limit::negated), high: self.low.as_ref().map(Limit::negated) }
    }

    /// The numbers that both hold.
    pub fn meet(&self, other: &Self) -> Self {
        let higher = |a: Option<Limit>, b: Option<Limit>| {
            a.into_iter().chain(b).reduce(|a, b| if a.is_below(&b) { b } else { a })
        };
        let high = higher(self.negated().low, other.negated().low).as_ref().map(Limit::negated);
        Self { low: higher(self.low.clone(), other.low.clone()), high }
    }

    /// The same integers, between two that it holds.
    pub fn rounded(&self) -> Self {
        let high = self.negated().low.map(|limit| Limit::at(limit.ceiling().negated()));
        Self { low: self.low.as_ref().map(|limit| Limit::at(limit.ceiling())), high }
    }

    pub fn is_empty(&self) -> bool {
        let (Some(low), Some(high)) = (&self.low, &self.high) else { return false };
        low.value > high.value || (low.value == high.value && (low.is_excluded || high.is_excluded))
    }

    /// As the least and the greatest number of characters, fields or items.
    pub fn as_counts(&self) -> Result<(u32, u32), String> {
        let Self { low, high } = self.rounded();
        let count = |limit: Option<Limit>, default| limit.map_or(Some(default), |limit| limit.value.as_count());
        count(low, 0).zip(count(high, u32::MAX)).ok_or_else(|| "a length cannot be negative".to_owned())
    }
}

impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = |limit: &Limit| if limit.is_excluded { "<" } else { "" };
        self.low.iter().try_for_each(|low| write!(f, "{}{}", low.value, sign(low)))?;
        f.write_str("..")?;
        self.high.iter().try_for_each(|high| write!(f, "{}{}", sign(high), high.value))
    }
}
