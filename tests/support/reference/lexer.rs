//! The rules for reading text, applied to a whole text that can be looked at freely.
//!
//! Offsets are in bytes and always lie between characters.

use std::collections::BTreeSet;
use std::ops::Range;

use aufbau_codegen::model::{Model, Nest, PatternId};
use regex_automata::meta::{Builder, Regex};
use regex_automata::{Anchored, Input, MatchKind};

enum Terminal {
    Literal(String),
    Regex(Regex),
}

pub struct Lexer {
    terminals: Vec<Terminal>,
    skip: Option<Regex>,
    reserved: Vec<String>,
    nests: Vec<Nest>,
    is_caseless: bool,
    starts_flush: bool,
}

impl Lexer {
    pub fn new(model: &Model) -> Result<Self, String> {
        let mut longest = Builder::new();
        longest.configure(Regex::config().match_kind(MatchKind::All));
        let build = |hir| longest.build_from_hir(hir).map_err(|error| error.to_string());
        let terminals = model.patterns.iter().map(|pattern| match &pattern.regex {
            Some(hir) => build(hir).map(Terminal::Regex),
            None => Ok(Terminal::Literal(pattern.text.clone())),
        });
        Ok(Self {
            terminals: terminals.collect::<Result<_, _>>()?,
            skip: model.skip.as_ref().map(|skip| build(&skip.hir)).transpose()?,
            reserved: model.reserved.clone(),
            nests: model.skip.iter().flat_map(|skip| skip.nests.clone()).collect(),
            is_caseless: model.is_caseless,
            starts_flush: model.starts_flush,
        })
    }

    /// Where skipping any number of pieces from `from` can stop.
    pub fn after_skipping(&self, text: &str, from: usize) -> BTreeSet<usize> {
        let (mut stops, mut unvisited) =
            (BTreeSet::from([from]), Vec::from_iter((from > 0 || !self.starts_flush).then_some(from)));
        while let (Some(skip), Some(start)) = (&self.skip, unvisited.pop()) {
            let comments = self.nests.iter().filter_map(|nest| comment_end(nest, text, start));
            unvisited.extend(comments.filter(|&end| stops.insert(end)));
            let ends = match_ends(skip, text, start);
            for &end in &ends {
                let runs_on = one_further(text, end).is_some_and(|further| ends.contains(&further));
                if (text[start..end].chars().all(char::is_whitespace) || !runs_on) && stops.insert(end) {
                    unvisited.push(end);
                }
            }
        }
        stops
    }

    /// The lexemes of `pattern` that begin exactly at `start`.
    pub fn lexemes(&self, pattern: PatternId, text: &str, start: usize) -> Vec<Range<usize>> {
        let terminal = &self.terminals[pattern.index()];
        let is_word_at = |word: &str, end: usize| {
            text.get(start..end)
                .is_some_and(|found| found == word || (self.is_caseless && found.eq_ignore_ascii_case(word)))
        };
        let is_reserved = |end: usize| self.reserved.iter().any(|word| is_word_at(word, end));
        let is_literal = |end: usize| {
            self.terminals.iter().any(|other| matches!(other, Terminal::Literal(word) if is_word_at(word, end)))
        };
        let ends: Vec<usize> = match terminal {
            Terminal::Literal(word) => {
                is_word_at(word, start + word.len()).then_some(start + word.len()).into_iter().collect()
            }
            Terminal::Regex(regex) => {
                match_ends(regex, text, start).into_iter().filter(|&end| !is_reserved(end)).collect()
            }
        };
        let may_end = |&end: &usize| {
            let (Some(_), Some(further)) = (&self.skip, one_further(text, end)) else { return true };
            let splits_a_word = text[..end].ends_with(is_word) && text[end..].starts_with(is_word);
            let runs_on = match terminal {
                Terminal::Regex(_) => ends.contains(&further),
                Terminal::Literal(_) => is_literal(further) || is_reserved(further),
            };
            !splits_a_word && !runs_on
        };
        ends.iter().copied().filter(may_end).map(|end| start..end).collect()
    }
}

fn comment_end(nest: &Nest, text: &str, start: usize) -> Option<usize> {
    let mut at = start + text[start..].starts_with(&nest.open).then_some(nest.open.len())?;
    while !text[at..].starts_with(&nest.close) {
        at = if text[at..].starts_with(&nest.open) { comment_end(nest, text, at)? } else { one_further(text, at)? };
    }
    Some(at + nest.close.len())
}

fn is_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

fn one_further(text: &str, at: usize) -> Option<usize> {
    text[at..].chars().next().map(|c| at + c.len_utf8())
}

/// Every `end` for which `regex` matches all of `text[start..end]`: the longest, then the longest short of that, ...
fn match_ends(regex: &Regex, text: &str, start: usize) -> Vec<usize> {
    let longest = |limit| regex.search(&Input::new(text).range(start..limit).anchored(Anchored::Yes)).map(|m| m.end());
    let shorter = |&end: &usize| if end > start { longest(text.floor_char_boundary(end - 1)) } else { None };
    std::iter::successors(longest(text.len()), shorter).collect()
}
