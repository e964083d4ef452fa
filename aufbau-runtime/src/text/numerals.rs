//! Finishes a numeral so that its value lies in a range.
//!
//! The digits so far fix the first digits of the value, but not its size, since more digits or an exponent may follow. So
//! the least value is sought at each size that lies near an end of the range. All that is found is then read back.

use crate::tables::{LexState, Lexer};
use crate::values::{Decimal, End, Range, Refinement};

/// A value that would take more zeros than this is only written with an exponent.
const MOST_ZEROS: i64 = 1000;
/// A terminal may ask for up to this many decimal places.
const MOST_PADDING: usize = 4;
const MOST_EXPONENT_DIGITS: u32 = 6;

/// The start of a numeral, without its sign.
struct Begun<'t> {
    whole: &'t [u8],
    fraction: Option<&'t [u8]>,
    exponent: Option<&'t [u8]>,
}

/// The rest of a lexeme that starts with `typed`, which led to `lex`, and whose value the refinement holds.
pub(crate) fn finish(lexer: &Lexer, refinement: &Refinement, typed: &[u8], lex: LexState) -> Option<Vec<u8>> {
    let will_do = |rest: &[u8]| {
        lexer.info(lexer.walk(lex, rest)).accepts
            && Decimal::parse(&[typed, rest].concat()).is_some_and(|value| refinement.holds_number(&value))
    };
    if will_do(&[]) {
        return Some(Vec::new());
    }
    let signs: &[&[u8]] = if typed.is_empty() { &[b"", b"-", b"+"] } else { &[b""] };
    let signed = |sign: &&'static [u8]| {
        let sign = *sign;
        rests(refinement, &[typed, sign].concat()).into_iter().map(move |rest| [sign, &rest].concat())
    };
    let mut rests: Vec<Vec<u8>> = signs.iter().flat_map(signed).collect();
    rests.sort_by_key(Vec::len);
    rests.into_iter().find(|rest| will_do(rest))
}

fn rests(refinement: &Refinement, typed: &[u8]) -> Vec<Vec<u8>> {
    let unsigned = typed.strip_prefix(b"-").or(typed.strip_prefix(b"+")).unwrap_or(typed);
    let mut parts = unsigned.splitn(2, |&byte| byte | 0x20 == b'e');
    let (mut mantissa, exponent) = (parts.next().unwrap_or_default().splitn(2, |&byte| byte == b'.'), parts.next());
    let begun = Begun { whole: mantissa.next().unwrap_or_default(), fraction: mantissa.next(), exponent };
    let (range, is_whole) = (&refinement.conditions.range, refinement.conditions.is_whole);
    let range = from(&if typed.starts_with(b"-") { range.negated() } else { range.clone() }, Decimal::default());
    let digits = [begun.whole, begun.fraction.unwrap_or_default()].concat();
    let mantissa = Decimal::new(false, &digits, begun.whole.len() as i64);
    match begun.exponent {
        _ if range.is_empty() => Vec::new(),
        Some(exponent) => exponent_rests(&mantissa, exponent, &range, is_whole),
        None => {
            let leading = &digits[digits.iter().take_while(|&&digit| digit == b'0').count()..];
            let values = begun.values(&mantissa, leading, &range, is_whole);
            values.iter().flat_map(|value| begun.spellings(value, leading.len())).collect()
        }
    }
}

/// The part of a range from `least` on.
fn from(range: &Range, least: Decimal) -> Range {
    range.meet(&Range { low: Some(End::at(least)), high: None })
}

fn exponent_rests(mantissa: &Decimal, exponent: &[u8], range: &Range, is_whole: bool) -> Vec<Vec<u8>> {
    let shift = |end: &Option<End>| {
        end.as_ref().filter(|end| !end.value.is_zero()).map_or(0, |end| end.value.point - mantissa.point)
    };
    let least = shift(&range.low).max(if is_whole { -mantissa.last_place() } else { i64::MIN });
    let digits = exponent.strip_prefix(b"-").or(exponent.strip_prefix(b"+")).unwrap_or(exponent);
    let mut rests = Vec::new();
    for sign in ["", "-", "+"].into_iter().take(if exponent.is_empty() { 3 } else { 1 }) {
        let size = if sign == "-" || exponent.starts_with(b"-") { -shift(&range.high) } else { least };
        for (more, size) in (0..=MOST_EXPONENT_DIGITS).flat_map(|more| [(more, size), (more, size + 1)]) {
            let added = size.saturating_sub(Decimal::exponent(digits).saturating_mul(10_i64.pow(more))).max(0);
            if added < 10_i64.pow(more) {
                let added = if more == 0 { String::new() } else { format!("{added:0width$}", width = more as usize) };
                rests.push([sign, &added].concat().into_bytes());
            }
        }
    }
    rests
}

impl Begun<'_> {
    /// Some values in the range that begin with the digits `leading`. If any does, one of these can be written.
    fn values(&self, mantissa: &Decimal, leading: &[u8], range: &Range, is_whole: bool) -> Vec<Decimal> {
        let ends = [&range.low, &range.high].into_iter().flatten().map(|end| &end.value).filter(|end| !end.is_zero());
        let near_ends = ends.clone().flat_map(|end| end.point - 1..=end.point + 1);
        let points = [mantissa.point, mantissa.digits.len() as i64].into_iter().chain(near_ends);
        let places = self.fraction.map_or(0, |fraction| fraction.len() as i64);
        let mut values = Vec::new();
        for floor in points.map(|point| Decimal::new(false, leading, point)) {
            let Some(low) = from(range, floor.clone()).low else { continue };
            let finest =
                ends.clone().map(Decimal::last_place).fold(-places, i64::min).min(floor.point - leading.len() as i64);
            let fractional = || if low.is_excluded { low.value.next_at(finest - 1) } else { low.value.clone() };
            for value in (!is_whole).then(fractional).into_iter().chain([low.ceiling()]) {
                let padded = value.digits.iter().chain(std::iter::repeat(&b'0'));
                if padded.take(leading.len()).eq(leading) && range.contains(&value) && !values.contains(&value) {
                    values.push(value);
                }
            }
        }
        values
    }

    /// Texts that may lead from this start, which has `known` digits of it, to `value`.
    fn spellings(&self, value: &Decimal, known: usize) -> Vec<Vec<u8>> {
        let mut spellings = Vec::new();
        if value.point.abs() <= MOST_ZEROS {
            let (whole, fraction) = value.in_full();
            let mut plain = match self.fraction {
                Some(typed) => fraction.get(typed.len()..).unwrap_or_default().to_vec(),
                None => {
                    let lacking = if whole.is_empty() && self.whole.is_empty() {
                        b"0"
                    } else {
                        whole.get(known..).unwrap_or_default()
                    };
                    spellings.push(lacking.to_vec());
                    [lacking, b".", &fraction].concat()
                }
            };
            for _ in 0..=MOST_PADDING {
                spellings.push(plain.clone());
                plain.push(b'0');
            }
        }
        let mut digits = value.digits.get(known..).unwrap_or_default().to_vec();
        if self.fraction == Some(&[]) && digits.is_empty() {
            digits.push(b'0');
        }
        let dot: &[u8] = if known == 0 && self.fraction.is_none() && !self.whole.is_empty() { b"." } else { b"" };
        let typed =
            [self.whole, self.fraction.map_or(dot, |_| b"."), self.fraction.unwrap_or_default(), &digits].concat();
        if let Some(exponent) = Decimal::parse(&typed).map(|mantissa| value.point - mantissa.point) {
            let exponents = [format!("e{exponent}"), format!("E{exponent}"), format!("e{exponent:+}")];
            spellings.extend(exponents.map(|exponent| [dot, &digits, exponent.as_bytes()].concat()));
        }
        spellings
    }
}
