//! The text that lies ahead of one place: what may be skipped there, and the lexemes that can follow.

use smallvec::{SmallVec, smallvec};

use super::lookahead::Terminals;
use crate::error::Bounded;
use crate::tables::{LexState, TerminalId};
use crate::text::{Reader, char_width, is_word_byte};

/// A terminal that is alive after this many bytes is taken to be possible.
const GLANCE: usize = 16;

/// A lexeme, or the start of one that runs to the end of the text.
#[derive(Clone, Copy)]
pub(super) struct Found {
    pub start: usize,
    pub end: usize,
    pub state: LexState,
}

pub(super) struct Ahead<'t> {
    pub place: usize,
    /// Whether all the rest can be skipped.
    pub may_end: bool,
    /// Whether all the rest can be skipped or is the start of something to skip.
    pub is_last: bool,
    text: &'t [u8],
    /// Where the next lexeme can start, in order.
    starts: SmallVec<[usize; 2]>,
    possible: Terminals,
}

impl<'t> Ahead<'t> {
    pub fn new(reader: &mut Reader, text: &'t str, place: usize) -> Bounded<Self> {
        let (text, tables, possible) = (text.as_bytes(), reader.tables, Terminals::default());
        let mut ahead = Self { place, may_end: false, is_last: false, text, starts: smallvec![place], possible };
        let mut next = 0;
        let skip = tables.lexer.skip.filter(|_| place > 0 || !tables.starts_flush);
        while let Some((skip, &start)) = skip.zip(ahead.starts.get(next)) {
            next += 1;
            for piece in ahead.matches(reader, skip, start, usize::MAX)? {
                ahead.is_last |= piece.end == text.len();
                if let (true, Err(index)) =
                    (tables.lexer.info(piece.state).accepts, ahead.starts.binary_search(&piece.end))
                {
                    ahead.starts.insert(index, piece.end);
                }
            }
        }
        ahead.may_end = ahead.starts.last() == Some(&text.len());
        ahead.is_last |= ahead.may_end;
        for (terminal, row) in (0..).map(TerminalId).zip(tables.terminals.iter()) {
            for &start in &ahead.starts {
                if !ahead.matches(reader, row.start, start, GLANCE)?.is_empty() {
                    ahead.possible = ahead.possible.union(Terminals::of(terminal));
                }
            }
        }
        Ok(ahead)
    }

    /// Whether one of `terminals` may come next. After the last lexeme anything may.
    pub fn admits(&self, terminals: Terminals) -> bool {
        self.is_last || self.possible.meets(terminals)
    }

    pub fn lexemes(&self, reader: &mut Reader, terminal: TerminalId) -> Bounded<SmallVec<[Found; 2]>> {
        let mut lexemes = SmallVec::<[Found; 2]>::new();
        if !self.possible.meets(Terminals::of(terminal)) {
            return Ok(lexemes);
        }
        let (lexer, first) = (&reader.tables.lexer, reader.tables.terminals[terminal.index()].start);
        // An empty lexeme is one lexeme, on whichever side of skipped text it stands.
        let mut takes_empty = lexer.info(first).accepts;
        for &start in &self.starts {
            for found in self.matches(reader, first, start, usize::MAX)? {
                let is_glued = || {
                    self.text.get(found.end - 1..=found.end).is_some_and(|pair| pair.iter().all(|&b| is_word_byte(b)))
                };
                let is_kept = if found.end == start {
                    std::mem::take(&mut takes_empty)
                } else {
                    lexer.skip.is_none() || !is_glued()
                };
                lexemes.extend(is_kept.then_some(found));
            }
        }
        Ok(lexemes)
    }

    /// Each place at which the lexer, begun at `start`, may stop; or is still alive at the end or after `most` bytes.
    fn matches(
        &self,
        reader: &mut Reader,
        mut state: LexState,
        start: usize,
        most: usize,
    ) -> Bounded<SmallVec<[Found; 2]>> {
        let (mut found, mut end) = (SmallVec::new(), start);
        while state != LexState::DEAD {
            let next = self.text.get(end).map_or(&[][..], |&first| &self.text[end..end + char_width(first)]);
            let is_cut = next.is_empty() || end - start >= most;
            if is_cut || reader.may_end(state, next) {
                found.push(Found { start, end, state });
            }
            if is_cut {
                break;
            }
            (state, end) = (reader.tables.lexer.walk(state, next), end + next.len());
        }
        reader.parser.rules.spend((end - start + found.len()) as u64 / 4);
        if end - start > GLANCE {
            reader.tick()?;
        }
        Ok(found)
    }
}
