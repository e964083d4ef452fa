//! The text of an open file, and the protocol's positions in it.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// What the characters of a position count.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
pub(super) enum Unit {
    #[serde(rename = "utf-8")]
    Byte,
    #[default]
    #[serde(rename = "utf-16")]
    Utf16,
    #[serde(rename = "utf-32")]
    Character,
}

impl Unit {
    fn width(self, character: char) -> usize {
        match self {
            Self::Byte => character.len_utf8(),
            Self::Utf16 => character.len_utf16(),
            Self::Character => 1,
        }
    }
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub(super) struct Position {
    line: usize,
    character: usize,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub(super) struct Span {
    start: Position,
    end: Position,
}

#[derive(Clone)]
pub(super) struct Document {
    text: String,
    /// Where each line starts. A line ends at `\n`, `\r\n` or `\r`, and at nothing else.
    lines: Vec<usize>,
    unit: Unit,
}

impl Document {
    pub fn new(text: &str, unit: Unit) -> Self {
        let mut document = Self { text: String::new(), lines: vec![0], unit };
        document.edit(None, text);
        document
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The same lines, each ended by `\n`, so that all positions mean the same.
    pub fn with_unix_lines(&self) -> Self {
        Self::new(&self.text.replace("\r\n", "\n"), self.unit)
    }

    /// Replaces a part, or all.
    pub fn edit(&mut self, part: Option<Span>, text: &str) {
        let (from, to) = part.map_or((0, self.text.len()), |part| (self.offset(part.start), self.offset(part.end)));
        let start = from.min(to);
        self.text.replace_range(start..from.max(to), text);
        // The line end before the edit may have joined with a new one.
        self.lines.truncate(self.lines.partition_point(|&line| line < start).max(1));
        let bytes = self.text.as_bytes();
        let ends_line = |&at: &usize| bytes[at] == b'\n' || bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n');
        self.lines.extend((start.saturating_sub(1)..bytes.len()).filter(ends_line).map(|at| at + 1));
    }

    fn line(&self, number: usize) -> &str {
        let end = self.lines.get(number + 1).copied().unwrap_or(self.text.len());
        self.text[self.lines[number]..end].trim_end_matches(['\r', '\n'])
    }

    /// A position past the end of a line or of the text means that end, and one within a character its start.
    pub fn offset(&self, Position { line, character }: Position) -> usize {
        let Some(&start) = self.lines.get(line) else { return self.text.len() };
        let (text, mut counted) = (self.line(line), 0);
        let passes = |&(_, next): &(usize, char)| {
            counted += self.unit.width(next);
            counted > character
        };
        start + text.char_indices().find(passes).map_or(text.len(), |(at, _)| at)
    }

    pub fn position(&self, offset: usize) -> Position {
        let line = self.lines.partition_point(|&start| start <= offset) - 1;
        let before = self.line(line).char_indices().take_while(|&(at, _)| self.lines[line] + at < offset);
        Position { line, character: before.map(|(_, character)| self.unit.width(character)).sum() }
    }

    pub fn range(&self, span: Range<usize>) -> Span {
        Span { start: self.position(span.start), end: self.position(span.end) }
    }
}
