//! Reads tokens from left to right. A pair of brackets with all between them is one step.

use super::error::{DdlError, Place, Result, quoted};
use super::tokens::Token;

#[derive(Clone, Copy)]
pub(super) struct Cursor<'t> {
    rest: &'t [Token],
    /// Where to report that something is missing at the end.
    end: Place,
}

/// That of a table or a view.
#[derive(Clone)]
pub(super) struct Name {
    pub schema: Option<String>,
    pub table: String,
    pub place: Place,
}

impl<'t> Cursor<'t> {
    pub fn new(tokens: &'t [Token]) -> Self {
        Self { rest: tokens, end: tokens.last().map_or(Place::START, |last| last.place) }
    }

    pub fn rest(&self) -> &'t [Token] {
        self.rest
    }

    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn place(&self) -> Place {
        self.rest.first().map_or(self.end, |next| next.place)
    }

    pub fn advance(&mut self) -> Option<&'t Token> {
        let next = self.rest.first()?;
        self.rest = &self.rest[next.length..];
        Some(next)
    }

    /// The tokens outside brackets, and the opening brackets.
    pub fn steps(mut self) -> impl Iterator<Item = &'t Token> {
        std::iter::from_fn(move || self.advance())
    }

    pub fn is_at_any(&self, spellings: &[&str]) -> bool {
        self.rest.first().is_some_and(|next| next.is_any(spellings))
    }

    /// Passes over these keywords or signs if they all come next.
    pub fn eat(&mut self, sequence: &[&str]) -> bool {
        let is_next = starts_with(self.rest, sequence);
        self.rest = &self.rest[if is_next { sequence.len() } else { 0 }..];
        is_next
    }

    pub fn eat_any(&mut self, spellings: &[&str]) -> bool {
        self.is_at_any(spellings) && self.advance().is_some()
    }

    pub fn expect(&mut self, keyword: &str) -> Result<()> {
        if self.eat(&[keyword]) { Ok(()) } else { Err(self.expected(&keyword.to_ascii_uppercase())) }
    }

    pub fn expect_end(&self, wanted: &str) -> Result<()> {
        if self.is_empty() { Ok(()) } else { Err(self.expected(wanted)) }
    }

    pub fn expected(&self, wanted: &str) -> DdlError {
        let found = self.rest.first().map(|next| format!(", found {}", quoted(&next.value)));
        self.place().error(format!("expected {wanted}{}", found.unwrap_or_default()))
    }

    /// `wanted` says what is named.
    pub fn name(&mut self, wanted: &str) -> Result<String> {
        let name = self.rest.first().and_then(Token::name);
        let name = name.ok_or_else(|| self.expected(&format!("the name of {wanted}")))?;
        self.advance();
        Ok(name)
    }

    pub fn table_name(&mut self) -> Result<Name> {
        let mut name = Name { schema: None, place: self.place(), table: self.name("a table")? };
        while self.eat(&["."]) {
            name.schema = Some(std::mem::replace(&mut name.table, self.name("a table")?));
        }
        Ok(name)
    }

    /// What is between the parentheses that come next.
    pub fn group(&mut self) -> Option<Self> {
        let length = self.rest.first().filter(|next| next.is("("))?.length;
        let inside = Self { rest: &self.rest[1..length - 1], end: self.rest[length - 1].place };
        self.advance();
        Some(inside)
    }

    pub fn expect_group(&mut self) -> Result<Self> {
        self.group().ok_or_else(|| self.expected("`(`"))
    }

    /// `is_end` is asked at each step, about the tokens from there on.
    pub fn take_until(&mut self, mut is_end: impl FnMut(&'t [Token]) -> bool) -> Self {
        let all = self.rest;
        while !self.is_empty() && !is_end(self.rest) {
            self.advance();
        }
        Self { rest: &all[..all.len() - self.rest.len()], end: self.place() }
    }

    /// The parts between commas. There is at least one, and any may be empty.
    pub fn items(mut self) -> impl Iterator<Item = Self> {
        let mut has_more = true;
        std::iter::from_fn(move || {
            let item = has_more.then(|| self.take_until(|rest| rest[0].is(",")));
            has_more = self.eat(&[","]);
            item
        })
    }
}

pub(super) fn starts_with(tokens: &[Token], sequence: &[&str]) -> bool {
    tokens.len() >= sequence.len() && tokens.iter().zip(sequence).all(|(token, spelling)| token.is(spelling))
}
