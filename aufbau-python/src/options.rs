//! Reads the keyword arguments of a synthesizer or a matcher. One that is `None` keeps its default.

use std::sync::Arc;

use aufbau::{Level, Limits, Options, Ty};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyMapping, PyTuple};

use crate::ty;

/// Who takes the options. Only a matcher knows of tokens.
#[derive(Clone, Copy, PartialEq)]
pub enum Taker {
    Synthesizer,
    Matcher,
}

/// What an object was made with, for pickling.
pub struct Arguments {
    pub positional: Py<PyTuple>,
    pub keywords: Py<PyDict>,
}

impl Arguments {
    pub fn new(positional: &[&Bound<'_, PyAny>], given: Option<&Bound<'_, PyDict>>) -> PyResult<Arc<Self>> {
        let py = positional[0].py();
        let keywords = PyDict::new(py);
        for (name, value) in given.into_iter().flatten() {
            // The caller may go on to change a mapping.
            let copy = value.cast::<PyMapping>().ok().map(|mapping| PyDict::from_sequence(mapping.items()?.as_any()));
            keywords.set_item(name, copy.transpose()?.map_or(value.clone(), Bound::into_any))?;
        }
        Ok(Arc::new(Self { positional: PyTuple::new(py, positional)?.unbind(), keywords: keywords.unbind() }))
    }
}

pub fn read(keywords: Option<&Bound<'_, PyDict>>, taker: Taker) -> PyResult<Options> {
    let mut options = Options::new();
    for (name, value) in keywords.into_iter().flatten().filter(|(_, value)| !value.is_none()) {
        let name: String = name.extract()?;
        options = set(options, &name, &value, taker).map_err(|error| {
            let py = value.py();
            PyErr::from_type(error.get_type(py), format!("option `{name}`: {}", error.value(py)))
        })?;
    }
    Ok(options)
}

fn set(options: Options, name: &str, value: &Bound<'_, PyAny>, taker: Taker) -> PyResult<Options> {
    Ok(match name {
        "context" => named_types(value)?.into_iter().fold(options, |options, (name, ty)| options.bind(name, ty)),
        "definitions" => named_types(value)?.into_iter().fold(options, |options, (name, ty)| options.define(name, ty)),
        "start" => options.start(value.extract::<String>()?),
        "expect" => options.expect(ty::read(value)?),
        "level" => options.level(level(value.extract()?)?),
        "limits" => options.limits(limits(value)?),
        "max_whitespace" => options.max_whitespace(value.extract()?),
        "token_budget" if taker == Taker::Matcher => options.token_budget(value.extract()?),
        _ => return Err(PyTypeError::new_err("there is no such option here")),
    })
}

fn named_types(given: &Bound<'_, PyAny>) -> PyResult<Vec<(String, Ty)>> {
    let entries: Vec<(String, Bound<'_, PyAny>)> = given.cast::<PyMapping>()?.items()?.extract()?;
    entries.into_iter().map(|(name, value)| Ok((name, ty::read(&value)?))).collect()
}

fn level(name: &str) -> PyResult<Level> {
    match name {
        "syntax" => Ok(Level::Syntax),
        "types" => Ok(Level::Types),
        "completable" => Ok(Level::Completable),
        _ => Err(PyValueError::new_err(format!("expected 'syntax', 'types' or 'completable', found '{name}'"))),
    }
}

fn limits(given: &Bound<'_, PyAny>) -> PyResult<Limits> {
    let mut limits = Limits::default();
    for (name, value) in given.cast::<PyMapping>()?.items()?.extract::<Vec<(String, Bound<'_, PyAny>)>>()? {
        match name.as_str() {
            "input_bytes" => limits.input_bytes = value.extract()?,
            "type_size" => limits.type_size = value.extract()?,
            "work_per_byte" => limits.work_per_byte = value.extract()?,
            "search_steps" => limits.search_steps = value.extract()?,
            "cache_bytes" => limits.cache_bytes = value.extract()?,
            _ => return Err(PyValueError::new_err(format!("there is no limit `{name}`"))),
        }
    }
    Ok(limits)
}
