//! How a refined type is written: `text(/[a-z]+/, ¬/no/, 1..8)`, `number(0<..1)` or `integer(1..)`.

use std::fmt;

use super::Range;
use crate::tables::Sort;

/// What a text or a number must be like.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Conditions {
    pub sort: Sort,
    pub is_whole: bool,
    /// Of a number, or of the length of a text.
    pub range: Range,
    /// Each with whether the text must match it, or must not.
    pub regexes: Vec<(String, bool)>,
}

/// The length of the regex that `text` starts with, slashes included.
fn regex_length(text: &str) -> Option<usize> {
    let (mut bytes, mut classes) = (text.bytes().enumerate().skip(1), 0_u32);
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'\\' => drop(bytes.next()),
            b'[' => classes += 1,
            b']' => classes = classes.saturating_sub(1),
            b'/' if classes == 0 => return Some(at + 1),
            _ => {}
        }
    }
    None
}

impl Conditions {
    /// All texts, numbers or integers, by that word.
    pub fn named(word: &str) -> Option<Self> {
        let sort = match word {
            "text" => Sort::Text,
            "number" | "integer" => Sort::Number,
            _ => return None,
        };
        Some(Self { sort, is_whole: word == "integer", ..Self::default() })
    }

    /// Reads the refined type that `text` starts with, and gives its length too.
    pub fn parse(text: &str) -> Result<(Self, usize), String> {
        let (word, rest) = text.split_at(text.find(|it: char| !it.is_ascii_alphabetic()).unwrap_or(text.len()));
        let mut conditions = Self::named(word).ok_or("expected `text`, `number` or `integer`")?;
        let Some(mut rest) = rest.strip_prefix('(') else { return Ok((conditions, word.len())) };
        loop {
            rest = conditions.add(rest.trim_start())?.trim_start();
            if let Some(after) = rest.strip_prefix(')') {
                return Ok((conditions, text.len() - after.len()));
            }
            rest = rest.strip_prefix(',').ok_or("expected `,` or `)` after a condition")?;
        }
    }

    /// Adds the condition that `text` starts with, and gives the rest.
    fn add<'t>(&mut self, text: &'t str) -> Result<&'t str, String> {
        let negated = text.strip_prefix(['¬', '!']).map(str::trim_start);
        let regex = negated.unwrap_or(text);
        if !regex.starts_with('/') {
            let (range, rest) = text.split_at(text.find([',', ')']).unwrap_or(text.len()));
            if range.is_empty() {
                return Err("expected a regex or a range".to_owned());
            }
            self.range = self.range.meet(&Range::parse(range)?);
            return Ok(rest);
        }
        let length = regex_length(regex).ok_or("the regex is not closed")?;
        self.regexes.push((regex[1..length - 1].to_owned(), negated.is_none()));
        Ok(&regex[length..])
    }

    /// Reads the range that a record or a list may have after it, without its parentheses.
    pub fn counts(text: &str) -> Result<(u32, u32), String> {
        let counts = Range::parse(text)?.as_counts()?;
        if counts.0 > counts.1 { Err("this range holds no number".to_owned()) } else { Ok(counts) }
    }
}

impl fmt::Display for Conditions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let regex = |(source, must_match): &(String, bool)| format!("{}/{source}/", if *must_match { "" } else { "¬" });
        let range = (self.range != Range::default()).then(|| self.range.to_string());
        let all: Vec<String> = self.regexes.iter().map(regex).chain(range).collect();
        f.write_str(match self.sort {
            Sort::Text => "text",
            Sort::Number if self.is_whole => "integer",
            Sort::Number => "number",
        })?;
        if all.is_empty() { Ok(()) } else { write!(f, "({})", all.join(", ")) }
    }
}
