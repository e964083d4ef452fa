//! The grammars that are made of a JSON Schema or of a list of tools.

use std::sync::Arc;

use aufbau::Language;
use aufbau::schema::{Imported, Importer, Plans, SchemaError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyMapping, PyTuple};

use crate::calls::released;
use crate::errors::{raised, schema_error};
use crate::json::{escaped, text_of};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    JsonSchema,
    ToolCalls,
    ToolPlans,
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
}

impl Kind {
    /// That of its method of `Grammar`.
    pub fn name(self) -> &'static str {
        match self {
            Self::JsonSchema => "json_schema",
            Self::ToolCalls => "tool_calls",
            Self::ToolPlans => "tool_plans",
        }
    }

    pub fn source(self) -> &'static str {
        if self == Self::ToolPlans { Plans::SOURCE } else { Imported::SOURCE }
    }
}

impl Recipe {
    pub fn new(kind: Kind, given: &Bound<'_, PyAny>, is_lenient: bool) -> PyResult<Self> {
        Ok(Self { kind, text: text_of(given, "")?, is_lenient, inputs: Vec::new(), returns: None })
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
        released(py, || self.follow())?.map_err(|error| raised(schema_error(py, &error)))
    }

    fn follow(self) -> Result<Import, SchemaError> {
        let importer =
            self.inputs.iter().fold(Importer::new().lenient(self.is_lenient), |all, it| all.input(&it.0, &it.1));
        let importer = self.returns.iter().fold(importer, Importer::returns);
        let imported = match self.kind {
            Kind::JsonSchema => importer.json_schema(&self.text)?,
            Kind::ToolCalls => importer.tool_calls(&self.text)?,
            Kind::ToolPlans => {
                let plans = importer.tool_plans(&self.text)?;
                let (language, left_out) = (Arc::new(plans.clone()), plans.left_out().to_vec());
                return Ok(Import { recipe: self, language, left_out, plans: Some(plans) });
            }
        };
        Ok(Import { recipe: self, left_out: imported.left_out().to_vec(), language: Arc::new(imported), plans: None })
    }

    /// A function and its arguments, as `__reduce__` gives them.
    pub fn reduced<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let options = PyDict::new(py);
        options.set_item("lenient", self.is_lenient)?;
        if self.kind == Kind::ToolPlans {
            options.set_item("inputs", PyDict::from_sequence(&self.inputs.clone().into_pyobject(py)?)?)?;
            options.set_item("returns", &self.returns)?;
        }
        let method =
            py.import("operator")?.getattr("methodcaller")?.call((self.kind.name(), &self.text), Some(&options))?;
        (method, (py.get_type::<crate::grammar::Grammar>(),)).into_pyobject(py)
    }
}
