//! Cuts the records, lists and literals out of a type that a caller wrote. What is left around and within them is *plain*,
//! and is read in the grammar's own syntax of types.

use crate::tables::Keying;
use crate::ty::Part;
use crate::types::Leaves;
use crate::values::Conditions;

/// A byte offset, and what is wrong there.
pub(super) type Mistake = (usize, String);

pub(super) enum Piece {
    Part(Part),
    Plain(Plain),
}

/// A type with holes, which are the types before it.
#[derive(Default)]
pub(super) struct Plain {
    pub text: String,
    pub holes: usize,
    /// Where stretches of it start, here and in the original.
    starts: Vec<(usize, usize)>,
    /// Its brackets that are open.
    depth: usize,
}

impl Plain {
    fn at(offset: usize) -> Self {
        Self { starts: vec![(0, offset)], ..Self::default() }
    }

    pub fn original_offset(&self, offset: usize) -> usize {
        self.starts.iter().rfind(|start| start.0 <= offset).map_or(offset, |start| start.1 + offset - start.0)
    }

    fn wants_operand(&self) -> bool {
        let text = self.text.trim_end();
        text.is_empty() || text.ends_with("->") || text.ends_with(['(', ',', '<', '|', '¬', '!', '→'])
    }
}

/// What a plain type stands within.
enum Within {
    /// A record, in which this part follows it.
    Entry(Part),
    /// The square brackets of a record, around the type of some labels.
    Labels,
    List,
}

struct Cutter<'t> {
    text: &'t str,
    rest: &'t str,
    has_literals: bool,
    pieces: Vec<(Piece, usize)>,
    plain: Plain,
    /// The innermost last, each with the plain type that it is a hole of.
    outer: Vec<(Within, Plain)>,
}

/// The pieces of a type, with their offsets. Each comes after its operands.
pub(super) fn cut(text: &str, has_literals: bool) -> Result<Vec<(Piece, usize)>, Mistake> {
    let mut cutter =
        Cutter { text, rest: text, has_literals, pieces: Vec::new(), plain: Plain::at(0), outer: Vec::new() };
    while !cutter.rest.is_empty() {
        cutter.step()?;
    }
    match cutter.outer.last() {
        Some((Within::Entry(_), _)) => cutter.expected("`,` or `}`"),
        Some(_) => cutter.expected("`]`"),
        None => {
            cutter.end_plain();
            Ok(cutter.pieces)
        }
    }
}

fn word_length(text: &str) -> usize {
    text.find(|it: char| !it.is_alphanumeric() && it != '_').unwrap_or(text.len())
}

/// The length of the text in double quotes that `text` starts with.
fn string_length(text: &str) -> Option<usize> {
    let mut is_escaped = false;
    let is_end = |byte: u8| {
        let is_end = byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        is_end
    };
    Some(text.strip_prefix('"')?.bytes().position(is_end)? + 2)
}

impl Cutter<'_> {
    fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    fn expected<T>(&self, wanted: &str) -> Result<T, Mistake> {
        Err((self.text.len() - self.rest.trim_start().len(), format!("expected {wanted}")))
    }

    fn eat(&mut self, sign: &str) -> bool {
        self.rest.trim_start().strip_prefix(sign).map(|rest| self.rest = rest).is_some()
    }

    fn add(&mut self, part: Part) {
        self.pieces.push((Piece::Part(part), self.offset()));
    }

    fn end_plain(&mut self) {
        let plain = std::mem::take(&mut self.plain);
        let offset = plain.original_offset(0);
        self.pieces.push((Piece::Plain(plain), offset));
    }

    /// Notes that the type which was last added stands here.
    fn add_hole(&mut self) {
        self.plain.text += &Leaves::hole(self.plain.holes);
        self.plain.holes += 1;
        self.plain.starts.push((self.plain.text.len(), self.text.len() - self.rest.len()));
    }

    fn string(&mut self) -> Result<String, Mistake> {
        let Some(length) = string_length(self.rest) else { return self.expected("a text in double quotes") };
        let (string, rest) = self.rest.split_at(length);
        self.rest = rest;
        Ok(String::from_utf8_lossy(&Keying::STRING.key(string.as_bytes())).into_owned())
    }

    fn step(&mut self) -> Result<(), Mistake> {
        let (start, word) = (self.offset(), &self.rest[..word_length(self.rest)]);
        let is_numeral = self.rest.strip_prefix('-').unwrap_or(self.rest).starts_with(|it: char| it.is_ascii_digit());
        let part = match self.rest.chars().next().unwrap_or(' ') {
            '{' => return self.open_record(),
            '[' if self.plain.wants_operand() => return self.open_list(),
            ',' | '}' | ']' | '|' | '.' if self.plain.depth == 0 && self.ends_plain() => return self.close_plain(),
            '"' if self.has_literals => Part::Text(self.string()?),
            _ if self.rest.starts_with("atom(\"") => {
                self.eat("atom(");
                let name = self.string()?;
                if self.eat(")") { Part::Atom(name) } else { return self.expected("`)`") }
            }
            _ if self.has_literals && is_numeral => {
                let length = self.rest[1..].find(|it: char| !it.is_ascii_alphanumeric() && !"+-.".contains(it));
                let numeral = &self.rest[..length.map_or(self.rest.len(), |length| length + 1)];
                let numeral = numeral.trim_end_matches('-').split("..").next().unwrap_or_default();
                self.rest = &self.rest[numeral.len()..];
                Part::Numeral(numeral.to_owned())
            }
            _ if self.has_literals && Conditions::named(word).is_some() => {
                let (source, rest) =
                    self.rest.split_at(Conditions::parse(self.rest).map_err(|cause| (start, cause))?.1);
                self.rest = rest;
                Part::Refined(source.to_owned())
            }
            first => {
                self.copy_token(first, word.len());
                return Ok(());
            }
        };
        self.pieces.push((Piece::Part(part), start));
        self.add_hole();
        Ok(())
    }

    fn copy_token(&mut self, first: char, word: usize) {
        let length = match first {
            '\'' | '"' => self.rest[1..].find(first).map_or(1, |end| end + 2),
            '?' => 1 + word_length(&self.rest[1..]),
            '-' if self.rest.starts_with("->") => 2,
            _ => word.max(first.len_utf8()),
        };
        match first {
            '(' | '<' | '[' => self.plain.depth += 1,
            ')' | '>' | ']' => self.plain.depth = self.plain.depth.saturating_sub(1),
            _ => {}
        }
        self.plain.text += &self.rest[..length];
        self.rest = &self.rest[length..];
    }

    /// The name of the row unknown, if all that is left of a record is `| ?Name}`.
    fn row(&self) -> Option<&str> {
        let unknown = self.rest.trim_start().strip_prefix('|')?.trim_start();
        let (name, after) = unknown.split_at(1 + word_length(unknown.strip_prefix('?')?));
        after.trim_start().starts_with('}').then_some(name)
    }

    fn ends_plain(&self) -> bool {
        match self.outer.last() {
            Some((Within::Entry(_), _)) => self.rest.starts_with([',', '}']) || self.row().is_some(),
            Some((Within::Labels, _)) => self.rest.starts_with(']'),
            Some((Within::List, _)) => self.rest.starts_with([',', ']']) || self.rest.starts_with("..."),
            None => false,
        }
    }

    fn enter(&mut self, within: Within, around: Plain) {
        self.outer.push((within, around));
        self.plain = Plain::at(self.offset());
    }

    fn open_record(&mut self) -> Result<(), Mistake> {
        self.add(Part::Record);
        self.eat("{");
        let around = std::mem::take(&mut self.plain);
        self.next_entry(around)
    }

    fn next_entry(&mut self, around: Plain) -> Result<(), Mistake> {
        if let Some(name) = self.row().map(str::to_owned) {
            self.eat("|");
            self.eat(&name);
            self.add(Part::Row(name));
        }
        self.rest = self.rest.trim_start();
        let part = if self.eat("}") {
            return self.close(around);
        } else if self.eat("[") {
            self.enter(Within::Labels, around);
            return Ok(());
        } else if self.eat("...") {
            self.add(Part::Any);
            Part::Others
        } else {
            let (word, rest) = self.rest.split_at(word_length(self.rest));
            let label = match word {
                "" if rest.starts_with('"') => self.string()?,
                "" => return self.expected("a label, `...` or `}`"),
                _ => word.to_owned(),
            };
            self.rest = &self.rest[word.len()..];
            Part::Field { label, is_optional: self.eat("?") }
        };
        self.enter_field(part, around)
    }

    fn enter_field(&mut self, part: Part, around: Plain) -> Result<(), Mistake> {
        if !self.eat(":") {
            return self.expected("`:`");
        }
        self.enter(Within::Entry(part), around);
        Ok(())
    }

    fn open_list(&mut self) -> Result<(), Mistake> {
        self.add(Part::List);
        self.eat("[");
        let around = std::mem::take(&mut self.plain);
        if self.eat("]") {
            return self.close(around);
        }
        self.enter(Within::List, around);
        Ok(())
    }

    fn close_plain(&mut self) -> Result<(), Mistake> {
        self.end_plain();
        let Some((within, around)) = self.outer.pop() else { return Ok(()) };
        match within {
            Within::Labels => {
                self.eat("]");
                self.enter_field(Part::Others, around)
            }
            Within::Entry(part) => {
                self.add(part);
                self.eat(",");
                self.next_entry(around)
            }
            Within::List => {
                let is_rest = self.eat("...");
                self.add(if is_rest { Part::Rest } else { Part::Item });
                if self.eat("]") {
                    self.close(around)
                } else if !is_rest && self.eat(",") {
                    self.enter(within, around);
                    Ok(())
                } else {
                    self.expected("`]`")
                }
            }
        }
    }

    /// Goes on after a record or a list, and the range that it may have.
    fn close(&mut self, around: Plain) -> Result<(), Mistake> {
        if let Some((range, rest)) = self.rest.strip_prefix('(').and_then(|rest| rest.split_once(')')) {
            self.add(Part::Range(range.to_owned()));
            self.rest = rest;
        }
        self.plain = around;
        self.add_hole();
        Ok(())
    }
}
