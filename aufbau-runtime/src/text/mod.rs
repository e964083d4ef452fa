//! From bytes to lexemes. Only terminals that can come next are tried, and every reading is kept.

mod classes;
mod cursor;
mod endings;
mod guard;
mod keys;
mod mark;
pub(crate) mod numerals;
mod spelling;
#[cfg(test)]
mod tests;
mod words;
mod writing;

use std::cell::OnceCell;

use crate::chart::{Chart, Parser};
use crate::error::Bounded;
use crate::machine::Machine;
use crate::options::Limits;
use crate::tables::{LexState, Tables, TerminalId};
use crate::types::{Term, Terms};
pub(crate) use classes::{Class, Offer};
pub use cursor::is_word_byte;
pub(crate) use cursor::{Cursor, Thread, char_width};
pub(crate) use endings::{Ending, Layer};
pub(crate) use guard::{Guard, Progress};
pub(crate) use keys::{Spelling, Target};
pub(crate) use mark::Mark;
pub use mark::common_start;
pub(crate) use words::Words;
pub(crate) use writing::Spacing;

/// What this layer keeps between pieces of work.
pub(crate) struct Lexicon {
    words: Words,
    offers: classes::Offers,
    pub unspellable: Vec<TerminalId>,
    pub stranded: Vec<LexState>,
    has_empty_lexemes: bool,
    splitters: OnceCell<Vec<Vec<TerminalId>>>,
}

impl Lexicon {
    pub fn new(tables: &Tables) -> Self {
        Self {
            words: Words::new(),
            offers: classes::Offers::default(),
            unspellable: Vec::new(),
            stranded: Vec::new(),
            has_empty_lexemes: tables.terminals.iter().any(|terminal| tables.lexer.info(terminal.start).accepts),
            splitters: OnceCell::new(),
        }
    }

    pub fn bytes(&self) -> usize {
        self.words.bytes() + self.offers.bytes()
    }
}

/// Reads text into a chart.
pub(crate) struct Reader<'a> {
    pub tables: &'a Tables,
    pub parser: Parser<'a>,
    pub words: &'a mut Words,
    offers: &'a mut classes::Offers,
    /// The terminals that the vocabulary cannot write. No witness uses them.
    pub unspellable: &'a [TerminalId],
    /// The lexer states that it cannot leave for one that accepts. Sorted.
    pub stranded: &'a [LexState],
    /// Whether some regex matches the empty text.
    pub has_empty_lexemes: bool,
    splitters: &'a OnceCell<Vec<Vec<TerminalId>>>,
}

impl<'a> Reader<'a> {
    pub fn new(parser: Parser<'a>, lexicon: &'a mut Lexicon) -> Self {
        let Lexicon { words, offers, unspellable, stranded, has_empty_lexemes, splitters } = lexicon;
        Self {
            tables: parser.tables,
            parser,
            words,
            offers,
            unspellable,
            stranded,
            has_empty_lexemes: *has_empty_lexemes,
            splitters,
        }
    }

    #[inline]
    pub fn limits(&self) -> &'a Limits {
        self.parser.rules.limits
    }

    #[inline]
    pub fn chart(&self) -> &Chart {
        self.parser.chart
    }

    #[inline]
    pub fn machine(&self) -> &Machine {
        self.parser.rules.machine
    }

    #[inline]
    pub fn machine_mut(&mut self) -> &mut Machine {
        self.parser.rules.machine
    }

    #[inline]
    pub fn terms(&self) -> &Terms {
        &self.machine().terms
    }

    #[inline]
    pub fn terms_mut(&mut self) -> &mut Terms {
        &mut self.machine_mut().terms
    }

    /// Counts one step on the work meter.
    #[inline]
    pub fn tick(&mut self) -> Bounded {
        self.parser.rules.tick()
    }

    /// A type, as the language writes it.
    pub fn print(&self, ty: Term) -> String {
        self.terms().print(self.tables, ty)
    }
}
