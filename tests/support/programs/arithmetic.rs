//! Programs of `examples/arithmetic.auf`.

use fastrand::Rng;

use super::phrase::Phrase;
use super::{digits, pick, split};

const FACTOR: u8 = 2;

pub fn expression(rng: &mut Rng, size: usize) -> Phrase {
    if rng.u8(..10) == 0 {
        let operand = expression(rng, size);
        return Phrase::new(FACTOR).word("-").operand(rng, FACTOR, operand);
    }
    if size <= 1 {
        let fraction = if rng.u8(..4) == 0 { format!(".{}", digits(rng)) } else { String::new() };
        return Phrase::atom(&(digits(rng) + &fraction));
    }
    let (left, right) = split(rng, size);
    let (left, right) = (expression(rng, left), expression(rng, right));
    let (operator, level) = pick(rng, &[("+", 0), ("-", 0), ("*", 1), ("/", 1)]);
    Phrase::infix(rng, level, left, operator, right)
}
