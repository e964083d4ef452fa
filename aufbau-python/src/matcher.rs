//! `Matcher`: a program that is written as tokens.

use std::collections::BTreeMap;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use crate::calls::detached;
use crate::grammar::Grammar;
use crate::masks::write_masks;
use crate::options::{self, Arguments, Taker};
use crate::vocabulary::Vocabulary;

#[pyclass(module = "aufbau")]
pub struct Matcher(pub aufbau::Matcher, Arc<Arguments>, Vec<Step>);

/// A call that has changed a matcher. Making them again gives an equal one.
#[derive(Clone, FromPyObject, IntoPyObject)]
enum Step {
    Consume(u32),
    Feed(String),
    Budget {
        #[pyo3(item)]
        budget: usize,
    },
    Rollback {
        #[pyo3(item)]
        rollback: usize,
    },
}

impl Matcher {
    fn take(&mut self, py: Python<'_>, step: Step) -> PyResult<()> {
        detached(py, || match &step {
            Step::Consume(token) => self.0.consume(*token),
            Step::Feed(text) => self.0.feed(text),
            Step::Budget { budget } => self.0.set_budget(*budget),
            Step::Rollback { rollback } => self.0.rollback(*rollback),
        })?;
        match step {
            Step::Rollback { rollback }
                if self.2.iter().rev().take(rollback).all(|it| matches!(it, Step::Consume(_))) =>
            {
                self.2.truncate(self.2.len() - rollback);
            }
            step => self.2.push(step),
        }
        Ok(())
    }
}

#[pymethods]
impl Matcher {
    #[new]
    #[pyo3(signature = (grammar, vocabulary, **options))]
    fn new(
        py: Python<'_>,
        grammar: &Bound<'_, Grammar>,
        vocabulary: &Bound<'_, Vocabulary>,
        options: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<Self> {
        let (read, language, tokens) =
            (options::read(options, Taker::Matcher)?, grammar.get().language(), &vocabulary.get().0);
        let matcher = detached(py, || aufbau::Matcher::with_options(language.clone(), tokens, &read))?;
        Ok(Self(matcher, Arguments::new(&[grammar.as_any(), vocabulary.as_any()], options)?, Vec::new()))
    }

    fn fill_mask(&mut self, mask: &Bound<'_, PyAny>) -> PyResult<()> {
        write_masks(mask, 1, |words| self.0.fill_mask(words))
    }

    fn consume(&mut self, py: Python<'_>, token: u32) -> PyResult<()> {
        self.take(py, Step::Consume(token))
    }

    fn feed(&mut self, py: Python<'_>, text: &str) -> PyResult<()> {
        self.take(py, Step::Feed(text.to_owned()))
    }

    fn set_budget(&mut self, py: Python<'_>, tokens: usize) -> PyResult<()> {
        self.take(py, Step::Budget { budget: tokens })
    }

    fn rollback(&mut self, py: Python<'_>, tokens: usize) -> PyResult<()> {
        self.take(py, Step::Rollback { rollback: tokens })
    }

    fn validate(&mut self, py: Python<'_>, draft: Vec<i64>) -> PyResult<usize> {
        let is_known = |token: &u32| (*token as usize) < self.0.vocabulary().size();
        let draft: Vec<u32> = draft.into_iter().map_while(|id| u32::try_from(id).ok().filter(is_known)).collect();
        // A call that is broken off must leave none of the draft consumed.
        detached(py, || self.0.fork().validate(&draft))
    }

    fn forced_bytes(&mut self, py: Python<'_>) -> PyResult<Vec<u8>> {
        detached(py, || self.0.forced_bytes())
    }

    fn fork(&self) -> Self {
        Self(self.0.fork(), self.1.clone(), self.2.clone())
    }

    fn __copy__(&self) -> Self {
        self.fork()
    }

    #[pyo3(signature = (_memo, /))]
    fn __deepcopy__(&self, _memo: &Bound<'_, PyAny>) -> Self {
        self.fork()
    }

    fn __getnewargs_ex__(&self) -> (&Py<PyTuple>, &Py<PyDict>) {
        (&self.1.positional, &self.1.keywords)
    }

    fn __getstate__(&self) -> (Vec<Step>,) {
        (self.2.clone(),)
    }

    fn __setstate__(&mut self, py: Python<'_>, state: (Vec<Step>,)) -> PyResult<()> {
        state.0.into_iter().try_for_each(|step| self.take(py, step))
    }

    fn __bytes__(&self) -> &[u8] {
        self.0.bytes()
    }

    #[getter]
    fn text(&self) -> &str {
        self.0.bytes().utf8_chunks().next().map_or("", |chunk| chunk.valid())
    }

    #[getter]
    fn is_finished(&self) -> bool {
        self.0.is_finished()
    }

    #[getter]
    fn tokens_left(&self) -> Option<usize> {
        self.0.tokens_left()
    }

    #[getter]
    fn unknowns(&self) -> u64 {
        self.0.unknowns()
    }

    #[getter]
    fn counters(&self) -> BTreeMap<&'static str, u64> {
        let counters = self.0.counters();
        BTreeMap::from([
            ("walked_bytes", counters.walked_bytes),
            ("single_tokens", counters.single_tokens),
            ("rule_steps", counters.rule_steps),
            ("verdicts", counters.verdicts),
            ("goal_steps", counters.goal_steps),
        ])
    }

    fn __repr__(&self) -> String {
        format!("<aufbau.Matcher {:?}{}>", self.text(), if self.is_finished() { ", finished" } else { "" })
    }
}
