//! Runs plans on Python's own values and functions.

use std::cmp::Ordering;

use aufbau::schema::{Constant, Host, Plans, RunError};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyFloat, PyInt, PyList, PyMapping, PySequence, PyString};

use crate::errors::{exception, instance, raised};

type Value<'py> = Bound<'py, PyAny>;

struct Functions<'f, 'py> {
    functions: &'f Bound<'py, PyMapping>,
    inputs: Option<&'f Bound<'py, PyMapping>>,
}

pub fn run<'py>(
    plans: &Plans,
    plan: &str,
    functions: &Bound<'py, PyMapping>,
    inputs: Option<&Bound<'py, PyMapping>>,
) -> PyResult<Value<'py>> {
    plans.run_on(plan, &mut Functions { functions, inputs }).map_err(|error| match error {
        RunError::Invalid(error) => exception(functions.py(), error),
        RunError::Tool { cause, .. } => cause,
        error => raised(instance(functions.py(), "PlanError", (error.to_string(),))),
    })
}

/// The member of a Pydantic object or a dataclass that its schema calls `label`. No other attribute is reached.
fn declared_member<'py>(value: &Value<'py>, label: &str) -> PyResult<Option<Value<'py>>> {
    let class = value.get_type();
    let Some(fields) = class.getattr_opt("model_fields")?.or(class.getattr_opt("__dataclass_fields__")?) else {
        return Ok(None);
    };
    for field in fields.cast::<PyMapping>()?.items()? {
        let (name, field): (String, Value) = field.extract()?;
        let alias = field.getattr_opt("alias")?.and_then(|alias| alias.extract::<String>().ok());
        if alias.as_deref().unwrap_or(&name) == label {
            return value.getattr(name).map(Some);
        }
    }
    Ok(None)
}

impl<'py> Host for Functions<'_, 'py> {
    type Value = Value<'py>;
    type Error = PyErr;

    fn has_tool(&self, name: &str) -> bool {
        self.functions.get_item(name).is_ok()
    }

    fn call(&mut self, tool: &str, arguments: Vec<(String, Value<'py>)>) -> PyResult<Value<'py>> {
        self.functions.get_item(tool)?.call((), Some(&arguments.into_py_dict(self.functions.py())?))
    }

    fn input(&self, name: &str) -> Option<Value<'py>> {
        self.inputs?.get_item(name).ok()
    }

    fn constant(&self, constant: Constant) -> Option<Value<'py>> {
        let py = self.functions.py();
        match constant {
            Constant::None => Ok(py.None().into_bound(py)),
            Constant::Bool(truth) => truth.into_bound_py_any(py),
            Constant::Text(text) => text.into_bound_py_any(py),
            Constant::Number(text) if text.contains(['.', 'e', 'E']) => py.get_type::<PyFloat>().call1((text,)),
            Constant::Number(text) => py.get_type::<PyInt>().call1((text,)),
        }
        .ok()
    }

    fn list(&self, items: Vec<Value<'py>>) -> Option<Value<'py>> {
        PyList::new(self.functions.py(), items).ok().map(Bound::into_any)
    }

    fn dict(&self, members: Vec<(String, Value<'py>)>) -> Option<Value<'py>> {
        members.into_py_dict(self.functions.py()).ok().map(Bound::into_any)
    }

    fn field(&self, value: &Value<'py>, label: &str) -> Option<Value<'py>> {
        value
            .cast::<PyMapping>()
            .map_or_else(|_| declared_member(value, label).ok()?, |members| members.get_item(label).ok())
    }

    fn length(&self, list: &Value<'py>) -> Option<usize> {
        list.cast::<PySequence>().ok().filter(|_| !list.is_instance_of::<PyString>())?.len().ok()
    }

    fn item(&self, list: &Value<'py>, index: usize) -> Option<Value<'py>> {
        list.get_item(index).ok()
    }

    fn is_none(&self, value: &Value<'py>) -> bool {
        value.is_none()
    }

    fn is_true(&self, value: &Value<'py>) -> Option<bool> {
        value.is_truthy().ok()
    }

    fn equals(&self, a: &Value<'py>, b: &Value<'py>) -> Option<bool> {
        a.eq(b).ok()
    }

    fn order(&self, a: &Value<'py>, b: &Value<'py>) -> Option<Ordering> {
        a.compare(b).ok()
    }

    fn contains(&self, whole: &Value<'py>, part: &Value<'py>) -> Option<bool> {
        whole.contains(part).ok()
    }
}
