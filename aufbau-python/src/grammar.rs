//! `Grammar`: from a source, an example's name, a schema, a list of tools or a database.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use aufbau::__private::EXAMPLES;
use aufbau::schema::Plans;
use aufbau::{GrammarLimits, Language, OpenError};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyMapping, PyTuple};

use crate::errors::{diagnostics, grammar_error, schema_error};
use crate::imports::{Import, Kind, Recipe};
use crate::memory::measured;

/// Each is compiled once, since caches are shared only between the users of one grammar.
static COMPILED: [OnceLock<(aufbau::Grammar, usize)>; EXAMPLES.len()] = [const { OnceLock::new() }; EXAMPLES.len()];

#[pyclass(module = "aufbau", frozen)]
pub struct Grammar(Origin);

enum Origin {
    /// With the bytes that it holds.
    Source(aufbau::Grammar, usize),
    Import(Import),
}

impl From<(aufbau::Grammar, usize)> for Grammar {
    fn from((grammar, bytes): (aufbau::Grammar, usize)) -> Self {
        Self(Origin::Source(grammar, bytes))
    }
}

impl From<Import> for Grammar {
    fn from(import: Import) -> Self {
        Self(Origin::Import(import))
    }
}

impl Grammar {
    pub fn language(&self) -> Arc<dyn Language> {
        match &self.0 {
            Origin::Source(grammar, _) => Arc::new(grammar.clone()),
            Origin::Import(import) => import.language.clone(),
        }
    }

    fn plans(&self) -> PyResult<&Plans> {
        let plans = if let Origin::Import(import) = &self.0 { import.plans.as_ref() } else { None };
        plans.ok_or_else(|| PyTypeError::new_err("this grammar was not made by `Grammar.tool_plans`"))
    }
}

fn load(py: Python<'_>, source: &str, name: &str) -> PyResult<(aufbau::Grammar, usize)> {
    let (loaded, bytes) =
        py.detach(|| measured(|| aufbau::Grammar::load_with(name, source, &GrammarLimits::default())));
    Ok((loaded.map_err(|error| grammar_error(py, &error))?, bytes))
}

#[pymethods]
impl Grammar {
    #[new]
    #[pyo3(signature = (source, name = "<grammar>"))]
    fn new(py: Python<'_>, source: &str, name: &str) -> PyResult<Self> {
        load(py, source, name).map(Self::from)
    }

    #[staticmethod]
    fn open(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        let (opened, bytes) = py.detach(|| measured(|| aufbau::Grammar::open(path)));
        opened.map(|grammar| Self::from((grammar, bytes))).map_err(|error| match &error {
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
            return Ok(grammar.clone().into());
        }
        let grammar = load(py, EXAMPLES[index].1, &format!("{name}.auf"))?;
        Ok(COMPILED[index].get_or_init(|| grammar).clone().into())
    }

    #[staticmethod]
    #[pyo3(signature = (schema, *, lenient = false))]
    fn json_schema(schema: &Bound<'_, PyAny>, lenient: bool) -> PyResult<Self> {
        Recipe::new(Kind::JsonSchema, schema, lenient)?.import(schema.py()).map(Self::from)
    }

    #[staticmethod]
    #[pyo3(signature = (tools, *, lenient = false))]
    fn tool_calls(tools: &Bound<'_, PyAny>, lenient: bool) -> PyResult<Self> {
        Recipe::new(Kind::ToolCalls, tools, lenient)?.import(tools.py()).map(Self::from)
    }

    #[staticmethod]
    #[pyo3(signature = (tools, *, inputs = None, returns = None, lenient = false))]
    fn tool_plans(
        tools: &Bound<'_, PyAny>,
        inputs: Option<&Bound<'_, PyMapping>>,
        returns: Option<&Bound<'_, PyAny>>,
        lenient: bool,
    ) -> PyResult<Self> {
        Recipe::new(Kind::ToolPlans, tools, lenient)?.with_ends(inputs, returns)?.import(tools.py()).map(Self::from)
    }

    #[staticmethod]
    #[pyo3(signature = (ddl, *, later_names = false))]
    fn sql(ddl: &Bound<'_, PyAny>, later_names: bool) -> PyResult<Self> {
        Recipe::sql(ddl, later_names)?.import(ddl.py()).map(Self::from)
    }

    #[pyo3(signature = (plan, functions, inputs = None))]
    fn run<'py>(
        &self,
        plan: &str,
        functions: &Bound<'py, PyMapping>,
        inputs: Option<&Bound<'py, PyMapping>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        crate::plans::run(self.plans()?, plan, functions, inputs)
    }

    fn tool_names(&self) -> PyResult<BTreeMap<&str, &str>> {
        Ok(self.plans()?.names().collect())
    }

    #[getter]
    fn left_out<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let Origin::Import(import) = &self.0 else { return Ok(Vec::new()) };
        import.left_out.iter().map(|gap| schema_error(py, gap)).collect()
    }

    #[staticmethod]
    fn examples() -> Vec<&'static str> {
        EXAMPLES.iter().map(|example| example.0).collect()
    }

    #[getter]
    fn name(&self) -> &str {
        match &self.0 {
            Origin::Source(grammar, _) => grammar.name(),
            Origin::Import(import) => import.recipe.kind.name(),
        }
    }

    #[getter]
    fn source(&self) -> &str {
        match &self.0 {
            Origin::Source(grammar, _) => grammar.source(),
            Origin::Import(import) => import.recipe.kind.source(),
        }
    }

    #[getter]
    fn warnings<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let Origin::Source(grammar, _) = &self.0 else { return Ok(Vec::new()) };
        diagnostics(py, grammar.warnings(), grammar.source())
    }

    fn __getnewargs__(&self) -> (&str, &str) {
        (self.source(), self.name())
    }

    /// Lets a grammar be pickled, as for a worker process.
    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        match &self.0 {
            Origin::Source(..) => (py.get_type::<Self>(), self.__getnewargs__()).into_pyobject(py),
            Origin::Import(import) => import.recipe.reduced(py),
        }
    }

    #[pyo3(signature = (_memo, /))]
    fn __deepcopy__(this: Py<Self>, _memo: &Bound<'_, PyAny>) -> Py<Self> {
        this
    }

    fn __sizeof__(&self) -> usize {
        match &self.0 {
            Origin::Source(_, bytes) | Origin::Import(Import { bytes, .. }) => size_of::<Self>() + bytes,
        }
    }

    fn __repr__(&self) -> String {
        format!("<aufbau.Grammar {}>", self.name())
    }
}
