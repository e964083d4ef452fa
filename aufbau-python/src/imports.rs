//! The grammars that are made of a JSON Schema, a list of tools or a database's schema.

use std::sync::Arc;

use aufbau::Language;
use aufbau::schema::{Imported, Importer, Plans, SchemaError};
use aufbau::sql::{self, Queries};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyMapping, PyString, PyTuple};

use crate::calls::released;
use crate::errors::{ddl_error, raised, schema_error};
use crate::json::{escaped, text_of};
use crate::memory::measured;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    JsonSchema,
    ToolCalls,
    ToolPlans,
    Sql { allows_later_names: bool },
}

/// All that an import depends on, as text, so that it can be made again in another process.
pub struct Recipe {
    pub kind: Kind,
    text: String,
    is_lenient: bool,
    inputs: Vec<(String, String)>,
    returns: Option<String>,
}

pub struct Import {
    pub recipe: Recipe,
    pub language: Arc<dyn Language>,
    pub left_out: Vec<SchemaError>,
    pub plans: Option<Plans>,
    /// The memory that all this holds.
    pub bytes: usize,
}

enum Refusal {
    Schema(SchemaError),
    Ddl(sql::DdlError),
}

impl From<SchemaError> for Refusal {
    fn from(error: SchemaError) -> Self {
        Self::Schema(error)
    }
}

impl Kind {
    /// That of its method of `Grammar`.
    pub fn name(self) -> &'static str {
        match self {
            Self::JsonSchema => "json_schema",
            Self::ToolCalls => "tool_calls",
            Self::ToolPlans => "tool_plans",
            Self::Sql { .. } => "sql",
        }
    }

    pub fn source(self) -> &'static str {
        match self {
            Self::JsonSchema | Self::ToolCalls => Imported::SOURCE,
            Self::ToolPlans => Plans::SOURCE,
            Self::Sql { .. } => Queries::SOURCE,
        }
    }
}

impl Recipe {
    pub fn new(kind: Kind, given: &Bound<'_, PyAny>, is_lenient: bool) -> PyResult<Self> {
        Ok(Self { kind, text: text_of(given, "")?, is_lenient, inputs: Vec::new(), returns: None })
    }

    /// A connection is read at once, so the grammar does not hold on to it.
    pub fn sql(given: &Bound<'_, PyAny>, allows_later_names: bool) -> PyResult<Self> {
        let text = if given.is_instance_of::<PyString>() {
            given.extract()?
        } else {
            given.py().import("aufbau._databases")?.call_method1("ddl_of", (given,))?.extract()?
        };
        Ok(Self { kind: Kind::Sql { allows_later_names }, text, is_lenient: false, inputs: Vec::new(), returns: None })
    }

    pub fn with_ends(
        mut self,
        inputs: Option<&Bound<'_, PyMapping>>,
        returns: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Self> {
        for input in inputs.map(|inputs| inputs.items()).transpose()?.into_iter().flatten() {
            let (name, schema): (String, Bound<'_, PyAny>) = input.extract()?;
            self.inputs.push((name.clone(), text_of(&schema, &format!("/inputs/{}", escaped(&name)))?));
        }
        self.returns = returns.map(|schema| text_of(schema, "/returns")).transpose()?;
        Ok(self)
    }

    pub fn import(self, py: Python<'_>) -> PyResult<Import> {
        let given = self.text.len()
            + self.returns.iter().chain(self.inputs.iter().map(|it| &it.1)).map(String::len).sum::<usize>();
        let (import, made) = released(py, || measured(|| self.follow()))?;
        import.map(|import| Import { bytes: given + made, ..import }).map_err(|refusal| match refusal {
            Refusal::Schema(error) => raised(schema_error(py, &error)),
            Refusal::Ddl(error) => ddl_error(py, &error),
        })
    }

    fn follow(self) -> Result<Import, Refusal> {
        let importer =
            self.inputs.iter().fold(Importer::new().lenient(self.is_lenient), |all, it| all.input(&it.0, &it.1));
        let importer = self.returns.iter().fold(importer, Importer::returns);
        let imported = match self.kind {
            Kind::JsonSchema => importer.json_schema(&self.text)?,
            Kind::ToolCalls => importer.tool_calls(&self.text)?,
            Kind::ToolPlans => {
                let plans = importer.tool_plans(&self.text)?;
                let (language, left_out) = (Arc::new(plans.clone()), plans.left_out().to_vec());
                return Ok(Import { recipe: self, language, left_out, plans: Some(plans), bytes: 0 });
            }
            Kind::Sql { allows_later_names } => {
                let queries = sql::Importer::new().later_names(allows_later_names).queries(&self.text);
                let language = Arc::new(queries.map_err(Refusal::Ddl)?);
                return Ok(Import { recipe: self, language, left_out: Vec::new(), plans: None, bytes: 0 });
            }
        };
        Ok(Import {
            recipe: self,
            left_out: imported.left_out().to_vec(),
            language: Arc::new(imported),
            plans: None,
            bytes: 0,
        })
    }

    /// A function and its arguments, as `__reduce__` gives them.
    pub fn reduced<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let options = PyDict::new(py);
        match self.kind {
            Kind::Sql { allows_later_names } => options.set_item("later_names", allows_later_names)?,
            _ => options.set_item("lenient", self.is_lenient)?,
        }
        if self.kind == Kind::ToolPlans {
            options.set_item("inputs", PyDict::from_sequence(&self.inputs.clone().into_pyobject(py)?)?)?;
            options.set_item("returns", &self.returns)?;
        }
        let method =
            py.import("operator")?.getattr("methodcaller")?.call((self.kind.name(), &self.text), Some(&options))?;
        (method, (py.get_type::<crate::grammar::Grammar>(),)).into_pyobject(py)
    }
}
