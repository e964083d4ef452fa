//! `Matcher`: a program that is written as tokens.

use std::collections::BTreeMap;

use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::detached;
use crate::grammar::Grammar;
use crate::masks::write_masks;
use crate::options::{self, Taker};
use crate::vocabulary::Vocabulary;

#[pyclass(module = "aufbau")]
pub struct Matcher(pub aufbau::Matcher);

#[pymethods]
impl Matcher {
    #[new]
    #[pyo3(signature = (grammar, vocabulary, **options))]
    fn new(
        py: Python<'_>,
        grammar: &Grammar,
        vocabulary: &Vocabulary,
        options: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<Self> {
        let options = options::read(options, Taker::Matcher)?;
        detached(py, || aufbau::Matcher::with_options(grammar.0.clone(), &vocabulary.0, &options)).map(Self)
    }

    fn fill_mask(&mut self, mask: &Bound<'_, PyAny>) -> PyResult<()> {
        write_masks(mask, 1, |words| self.0.fill_mask(words))
    }

    fn consume(&mut self, py: Python<'_>, token: u32) -> PyResult<()> {
        detached(py, || self.0.consume(token))
    }

    fn feed(&mut self, py: Python<'_>, text: &str) -> PyResult<()> {
        detached(py, || self.0.feed(text))
    }

    fn set_budget(&mut self, py: Python<'_>, tokens: usize) -> PyResult<()> {
        detached(py, || self.0.set_budget(tokens))
    }

    fn rollback(&mut self, py: Python<'_>, tokens: usize) -> PyResult<()> {
        detached(py, || self.0.rollback(tokens))
    }

    fn validate(&mut self, py: Python<'_>, draft: Vec<u32>) -> PyResult<usize> {
        detached(py, || self.0.validate(&draft))
    }

    fn forced_bytes(&mut self, py: Python<'_>) -> PyResult<Vec<u8>> {
        detached(py, || self.0.forced_bytes())
    }

    fn fork(&self) -> Self {
        Self(self.0.fork())
    }

    fn __copy__(&self) -> Self {
        self.fork()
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
