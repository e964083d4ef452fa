//! The stores of one language, and the view through which every layer works on them.
//!
//! Stores only grow, and what they hold does not depend on any position in a text. So a parse is a few ids: a fork
//! is a copy of them, and any number of parses share one store and each other's results.

use std::sync::Arc;

use crate::chart::Chart;
use crate::error::{Bounded, Limit};
use crate::language::Language;
use crate::machine::Machine;
use crate::mask::Walks;
use crate::options::Limits;
use crate::tables::{LexState, Tables, TerminalId};
use crate::text::Words;
use crate::witness::Search;

/// Everything that was computed for a language.
pub(crate) struct Store {
    pub language: Arc<dyn Language>,
    pub limits: Limits,
    machine: Machine,
    chart: Chart,
    words: Words,
    search: Search,
    walks: Walks,
    /// The terminals that the vocabulary cannot write. No witness uses them.
    pub unspellable: Vec<TerminalId>,
    /// The lexer states that it cannot leave for one that accepts. Sorted.
    pub stranded: Vec<LexState>,
    has_empty_lexemes: bool,
}

/// A [`Store`] opened for work.
pub(crate) struct Engine<'a> {
    pub language: &'a dyn Language,
    pub shared_language: &'a Arc<dyn Language>,
    pub tables: &'a Tables,
    pub limits: &'a Limits,
    pub machine: &'a mut Machine,
    pub chart: &'a mut Chart,
    pub words: &'a mut Words,
    pub search: &'a mut Search,
    pub unspellable: &'a [TerminalId],
    pub stranded: &'a [LexState],
    /// Whether some regex matches the empty text.
    pub has_empty_lexemes: bool,
    /// The reading of the work counter at which parsing stops.
    work_limit: u64,
}

/// A parse starts with the allowance of this many bytes.
const HEAD_START: u64 = 20_000;

impl Store {
    pub fn new(language: Arc<dyn Language>, limits: Limits) -> Self {
        let tables = language.tables();
        let machine = Machine::new(tables, limits.type_size.max(16));
        let has_empty_lexemes = tables.terminals.iter().any(|terminal| tables.lexer.info(terminal.start).accepts);
        let search = Search::new(tables);
        Self {
            language,
            limits,
            machine,
            chart: Chart::default(),
            words: Words::new(),
            search,
            walks: Walks::default(),
            unspellable: Vec::new(),
            stranded: Vec::new(),
            has_empty_lexemes,
        }
    }

    /// A store for the same language that holds nothing yet.
    pub fn emptied(&self) -> Self {
        Self::new(self.language.clone(), self.limits)
    }

    pub fn engine(&mut self) -> Engine<'_> {
        self.open().0
    }

    pub fn open(&mut self) -> (Engine<'_>, &mut Walks) {
        self.machine.terms.overflowed = false;
        let mut engine = Engine {
            language: &*self.language,
            tables: self.language.tables(),
            limits: &self.limits,
            machine: &mut self.machine,
            chart: &mut self.chart,
            words: &mut self.words,
            search: &mut self.search,
            unspellable: &self.unspellable,
            stranded: &self.stranded,
            shared_language: &self.language,
            has_empty_lexemes: self.has_empty_lexemes,
            work_limit: 0,
        };
        engine.allow_work(engine.head_start());
        (engine, &mut self.walks)
    }

    /// Roughly the memory that it holds.
    pub fn bytes(&self) -> usize {
        self.machine.bytes() + self.chart.bytes() + self.words.bytes() + self.search.bytes() + self.walks.bytes()
    }
}

impl Engine<'_> {
    pub fn head_start(&self) -> u64 {
        HEAD_START * u64::from(self.limits.work_per_byte)
    }

    /// Lets this much more work be done.
    #[inline]
    pub fn allow_work(&mut self, steps: u64) {
        self.work_limit = self.machine.terms.work.saturating_add(steps);
    }

    #[inline]
    pub fn work_left(&self) -> u64 {
        self.work_limit.saturating_sub(self.machine.terms.work)
    }

    /// Counts one step. Call it before keeping a result too, since an oversized type makes results unreliable.
    #[inline]
    pub fn tick(&mut self) -> Bounded {
        self.machine.terms.work += 1;
        if self.machine.terms.overflowed {
            Err(Limit::TypeSize)
        } else if self.machine.terms.work > self.work_limit {
            Err(Limit::Work)
        } else {
            Ok(())
        }
    }
}
