//! A run of lexemes that knows how tightly it binds, so that it gets the parentheses it needs.

use fastrand::Rng;

use super::pick;

/// The level of a phrase that never needs parentheses. Level 0 is the loosest.
pub const ATOM: u8 = u8::MAX;

#[derive(Clone)]
pub struct Phrase {
    lexemes: Vec<String>,
    level: u8,
}

impl Phrase {
    pub fn new(level: u8) -> Self {
        Self { lexemes: Vec::new(), level }
    }

    pub fn atom(lexeme: &str) -> Self {
        Self::new(ATOM).word(lexeme)
    }

    /// `left operator right`, for an operator of `level` that groups to the left.
    pub fn infix(rng: &mut Rng, level: u8, left: Self, operator: &str, right: Self) -> Self {
        Self::new(level).operand(rng, level, left).word(operator).operand(rng, level + 1, right)
    }

    pub fn word(mut self, lexeme: &str) -> Self {
        self.lexemes.push(lexeme.to_owned());
        self
    }

    pub fn then(mut self, other: Self) -> Self {
        self.lexemes.extend(other.lexemes);
        self
    }

    /// Appends `other`, in parentheses if it is looser than `level`, and now and then for no reason.
    pub fn operand(self, rng: &mut Rng, level: u8, other: Self) -> Self {
        if other.level < level || rng.u8(..20) == 0 { self.word("(").then(other).word(")") } else { self.then(other) }
    }

    /// The text in one of three styles: packed, evenly spaced or erratic.
    pub fn spaced(&self, rng: &mut Rng) -> String {
        let gaps: &[&str] = pick(rng, &[&[""][..], &[" "], &["", "", "", " ", " ", " ", "  ", "\n", "\t", "\r\n  "]]);
        let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
        let mut text = String::new();
        for lexeme in &self.lexemes {
            if !text.is_empty() || gaps.len() > 1 {
                text += pick(rng, gaps);
            }
            if text.ends_with(is_word) && lexeme.starts_with(is_word) {
                text.push(' ');
            }
            text += lexeme;
        }
        if gaps.len() > 1 {
            text += pick(rng, gaps);
        }
        text
    }
}
