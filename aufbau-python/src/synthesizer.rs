//! `Synthesizer`: a program that is written as text.

use std::sync::Arc;

use aufbau::{Completion, Outcome, Status, Suggestion};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use crate::calls::{detached, released};
use crate::errors::program_error;
use crate::grammar::Grammar;
use crate::options::{self, Arguments, Taker};

#[pyclass(module = "aufbau")]
pub struct Synthesizer(aufbau::Synthesizer, Arc<Arguments>);

#[pymethods]
impl Synthesizer {
    #[new]
    #[pyo3(signature = (grammar, **options))]
    fn new(py: Python<'_>, grammar: &Bound<'_, Grammar>, options: Option<&Bound<'_, PyDict>>) -> PyResult<Self> {
        let (read, language) = (options::read(options, Taker::Synthesizer)?, grammar.get().language());
        let synthesizer = detached(py, || aufbau::Synthesizer::with_options(language, &read))?;
        Ok(Self(synthesizer, Arguments::new(&[grammar.as_any()], options)?))
    }

    fn feed(&mut self, py: Python<'_>, text: &str) -> PyResult<()> {
        detached(py, || self.0.feed(text))
    }

    fn set_input(&mut self, py: Python<'_>, text: &str) -> PyResult<()> {
        detached(py, || self.0.set_input(text))
    }

    fn undo(&mut self, py: Python<'_>) -> PyResult<bool> {
        released(py, || self.0.undo())
    }

    fn fork(&self) -> Self {
        Self(self.0.fork(), self.1.clone())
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

    fn __getstate__(&self) -> (&str,) {
        (self.0.text(),)
    }

    fn __setstate__(&mut self, py: Python<'_>, state: (String,)) -> PyResult<()> {
        self.set_input(py, &state.0)
    }

    fn shortfall<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        detached(py, || self.0.shortfall())?.map(|error| program_error(py, &error)).transpose()
    }

    fn allows(&mut self, py: Python<'_>, text: &str) -> PyResult<bool> {
        detached(py, || self.0.allows(text))
    }

    fn completions<'py>(&mut self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let completions = detached(py, || self.0.completions())?;
        let class = py.import("aufbau._types")?.getattr("Completion")?;
        let text = self.0.text();
        let convert = |completion: &Completion| {
            let replaces = text[text.len() - completion.replaces..].chars().count();
            match &completion.suggestion {
                Suggestion::Literal(text) => Some(class.call1(("literal", text, replaces))),
                Suggestion::Name { name, ty } => Some(class.call1(("name", name, replaces, ty.as_str()))),
                Suggestion::Pattern(pattern) => Some(class.call1(("pattern", pattern.to_string(), replaces))),
                _ => None,
            }
        };
        completions.iter().filter_map(convert).collect()
    }

    fn complete(&mut self, py: Python<'_>) -> PyResult<Option<String>> {
        Ok(if let Outcome::Success(program) = detached(py, || self.0.complete())? { Some(program) } else { None })
    }

    #[getter]
    fn text(&self) -> &str {
        self.0.text()
    }

    #[getter]
    fn status(&self, py: Python<'_>) -> PyResult<&'static str> {
        Ok(match released(py, || self.0.status())? {
            Status::Valid(_) => "valid",
            Status::Invalid => "invalid",
            _ => "partial",
        })
    }

    #[getter(r#type)]
    fn program_type(&self, py: Python<'_>) -> PyResult<Option<String>> {
        Ok(if let Status::Valid(ty) = released(py, || self.0.status())? { Some(ty.to_string()) } else { None })
    }

    #[getter]
    fn diagnostic<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        self.0.diagnostic().map(|error| program_error(py, &error)).transpose()
    }

    #[getter]
    fn unknowns(&self) -> u64 {
        self.0.unknowns()
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        Ok(format!("<aufbau.Synthesizer {} {:?}>", self.status(py)?, self.0.text()))
    }
}
