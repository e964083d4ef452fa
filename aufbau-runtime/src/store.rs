//! What every layer has computed for one language, and the views through which they work on it.
//!
//! A store only grows, and what it holds does not depend on any position in a text. So a parse is a few ids: a fork
//! is a copy of them, and any number of parses share one store and each other's results.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::chart::{Chart, Parser};
use crate::counters::Counters;
use crate::error::Error;
use crate::language::Language;
use crate::liveness::{Decisions, Departure, Judge};
use crate::machine::Machine;
use crate::mask::Walks;
use crate::options::{Limits, Options};
use crate::rules::Rules;
use crate::setup;
use crate::text::{Cursor, Lexicon, Reader};
use crate::witness::Writer;

/// The cache of each layer.
pub(crate) struct Store {
    pub language: Arc<dyn Language>,
    pub limits: Limits,
    machine: Machine,
    chart: Chart,
    pub lexicon: Lexicon,
    decisions: Decisions,
    pub walks: Walks,
    /// The size at which the next matcher leaves it.
    leaving_at: usize,
    /// The cursors that the last few options gave. A large toolbox takes milliseconds to read.
    starts: VecDeque<(Arc<Options>, Cursor)>,
}

fn nearly_full(limits: &Limits) -> usize {
    limits.cache_bytes / 4 * 3
}

impl Store {
    pub fn new(language: Arc<dyn Language>, limits: Limits) -> Self {
        let tables = language.tables();
        Self {
            machine: Machine::new(tables, limits.type_size.max(16)),
            chart: Chart::default(),
            lexicon: Lexicon::new(tables),
            decisions: Decisions::new(tables),
            walks: Walks::default(),
            leaving_at: nearly_full(&limits),
            starts: VecDeque::new(),
            language,
            limits,
        }
    }

    /// A store for the same language that holds nothing yet.
    pub fn emptied(&self) -> Self {
        Self::new(self.language.clone(), self.limits)
    }

    /// The cursor before any text.
    pub fn start(&mut self, options: &Arc<Options>) -> Result<Cursor, Error> {
        const MOST_STARTS: usize = 8;
        if let Some((_, cursor)) = self.starts.iter().find(|start| start.0 == *options) {
            return Ok(cursor.clone());
        }
        let cursor = setup::start(&mut self.reader(), options)?;
        self.starts.truncate(MOST_STARTS - 1);
        self.starts.push_front((options.clone(), cursor.clone()));
        Ok(cursor)
    }

    pub fn reader(&mut self) -> Reader<'_> {
        self.writer().judge.reader
    }

    pub fn writer(&mut self) -> Writer<'_> {
        self.writer_and_walks().0
    }

    /// What a mask is built from.
    pub fn writer_and_walks(&mut self) -> (Writer<'_>, &mut Walks) {
        let rules = Rules::new(&*self.language, &self.limits, &mut self.machine);
        let reader = Reader::new(Parser::new(rules, &mut self.chart), &mut self.lexicon);
        (Writer { judge: Judge::new(reader, &mut self.decisions) }, &mut self.walks)
    }

    /// All the work that was done in it.
    pub fn counters(&self) -> Counters {
        let (Walks { walked_bytes, single_tokens, .. }, effort) = (&self.walks, self.decisions.effort);
        Counters {
            walked_bytes: *walked_bytes,
            single_tokens: *single_tokens,
            rule_steps: self.machine.terms.work,
            verdicts: effort.verdicts,
            goal_steps: effort.steps,
        }
    }

    pub fn takes_newcomers(&self) -> bool {
        self.bytes() <= nearly_full(&self.limits)
    }

    /// Whether one of its `users` should leave it now. They go one by one as it fills, so that no batch has them all read
    /// their texts again at once.
    pub fn dismisses(&mut self, least: usize, users: usize) -> bool {
        let bytes = self.bytes();
        let is_due = bytes > self.leaving_at.max(least);
        if is_due {
            self.leaving_at += self.limits.cache_bytes.saturating_sub(self.leaving_at) / users;
        }
        is_due
    }

    /// Roughly the memory that it holds.
    pub fn bytes(&self) -> usize {
        self.machine.bytes() + self.chart.bytes() + self.lexicon.bytes() + self.decisions.bytes() + self.walks.bytes()
    }
}

/// What keeps a grammar out of the class on which offers are exact.
pub fn departures(language: impl Language) -> Vec<Departure> {
    Store::new(Arc::new(language), Limits::default()).writer().judge.departures()
}
