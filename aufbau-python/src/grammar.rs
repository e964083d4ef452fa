//! `Grammar`, and the example languages by name.

use std::path::PathBuf;
use std::sync::OnceLock;

use aufbau::__private::EXAMPLES;
use aufbau::{GrammarLimits, OpenError};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::{diagnostics, grammar_error};

/// Each is compiled once, since caches are shared only between the users of one grammar.
static COMPILED: [OnceLock<aufbau::Grammar>; EXAMPLES.len()] = [const { OnceLock::new() }; EXAMPLES.len()];

#[pyclass(module = "aufbau", frozen)]
pub struct Grammar(pub aufbau::Grammar);

#[pymethods]
impl Grammar {
    #[new]
    #[pyo3(signature = (source, name = "<grammar>"))]
    fn new(py: Python<'_>, source: &str, name: &str) -> PyResult<Self> {
        let loaded = py.detach(|| aufbau::Grammar::load_with(name, source, &GrammarLimits::default()));
        loaded.map(Self).map_err(|error| grammar_error(py, &error))
    }

    #[staticmethod]
    fn open(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        py.detach(|| aufbau::Grammar::open(path)).map(Self).map_err(|error| match &error {
            OpenError::Grammar(error) => grammar_error(py, error),
            OpenError::Read { cause, .. } => std::io::Error::new(cause.kind(), error.to_string()).into(),
            _ => PyValueError::new_err(error.to_string()),
        })
    }

    #[staticmethod]
    fn example(py: Python<'_>, name: &str) -> PyResult<Self> {
        let Some(index) = EXAMPLES.iter().position(|example| example.0 == name) else {
            let names = Self::examples().join(", ");
            return Err(PyValueError::new_err(format!("there is no example language `{name}`; there are {names}")));
        };
        if let Some(grammar) = COMPILED[index].get() {
            return Ok(Self(grammar.clone()));
        }
        let grammar = Self::new(py, EXAMPLES[index].1, &format!("{name}.auf"))?;
        Ok(Self(COMPILED[index].get_or_init(|| grammar.0).clone()))
    }

    #[staticmethod]
    fn examples() -> Vec<&'static str> {
        EXAMPLES.iter().map(|example| example.0).collect()
    }

    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }

    #[getter]
    fn source(&self) -> &str {
        self.0.source()
    }

    #[getter]
    fn warnings<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        diagnostics(py, self.0.warnings(), self.0.source())
    }

    /// Lets a grammar be pickled, as for a worker process.
    fn __getnewargs__(&self) -> (&str, &str) {
        (self.0.source(), self.0.name())
    }

    #[pyo3(signature = (_memo, /))]
    fn __deepcopy__(this: Py<Self>, _memo: &Bound<'_, PyAny>) -> Py<Self> {
        this
    }

    fn __repr__(&self) -> String {
        format!("<aufbau.Grammar {}>", self.0.name())
    }
}
