//! The JSON text of a schema or of a list of tools, as Python programs hold them.

use aufbau::__private::decode;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyDict, PyFloat, PyInt, PyList, PyMapping, PyString, PyTuple, PyType};

use crate::errors::{instance, raised};

/// Just past what the importer reads. Objects that share their parts can stand for a text of any length.
const MOST_BYTES: usize = 17 << 20;
const MOST_LEVELS: usize = 260;

struct Writer<'py> {
    text: String,
    pointer: String,
    /// The objects that the one being written is within.
    outer: Vec<Bound<'py, PyAny>>,
}

/// Errors place the value at the pointer `prefix`.
pub fn text_of(value: &Bound<'_, PyAny>, prefix: &str) -> PyResult<String> {
    let mut writer = Writer { text: String::new(), pointer: prefix.to_owned(), outer: Vec::new() };
    if let Ok(text) = value.cast::<PyString>() {
        return writer.unicode(text).map(str::to_owned);
    } else if let Ok(bytes) = value.cast::<PyBytes>() {
        return decode(bytes.as_bytes())
            .map_err(|it| writer.refuse(value.py(), &format!("this is not valid {}", it.encoding)));
    }
    writer.write(value).map(|()| writer.text)
}

pub fn escaped(key: &str) -> String {
    key.replace('~', "~0").replace('/', "~1")
}

impl<'py> Writer<'py> {
    fn refuse(&self, py: Python<'_>, cause: &str) -> PyErr {
        let message = format!("at #{}: {cause}", self.pointer.escape_debug());
        raised(instance(py, "SchemaError", (message, &self.pointer, cause)))
    }

    fn unicode<'t>(&self, text: &'t Bound<'_, PyString>) -> PyResult<&'t str> {
        text.to_str().map_err(|_| self.refuse(text.py(), "a string has half of a surrogate pair"))
    }

    fn write(&mut self, value: &Bound<'py, PyAny>) -> PyResult<()> {
        let py = value.py();
        if self.text.len() > MOST_BYTES {
            return Err(self.refuse(py, "the schema has more than 16 MiB as JSON"));
        } else if let Ok(text) = value.cast::<PyString>() {
            self.text += &serde_json::Value::from(self.unicode(text)?).to_string();
        } else if value.is_none() {
            self.text += "null";
        } else if let Ok(truth) = value.cast::<PyBool>() {
            self.text += if truth.is_true() { "true" } else { "false" };
        } else if value.is_instance_of::<PyInt>() {
            self.text += &py.get_type::<PyInt>().call_method1("__repr__", (value,))?.extract::<String>()?;
        } else if let Ok(number) = value.cast::<PyFloat>() {
            let number = serde_json::Number::from_f64(number.value());
            self.text += &number.ok_or_else(|| self.refuse(py, "JSON has no infinity and no NaN"))?.to_string();
        } else if self.outer.iter().any(|outer| outer.is(value)) {
            return Err(self.refuse(py, "this holds itself; write a `$ref`"));
        } else if self.outer.len() == MOST_LEVELS {
            return Err(self.refuse(py, "the schema is nested too deeply"));
        } else {
            self.outer.push(value.clone());
            self.write_whole(value)?;
            self.outer.pop();
        }
        Ok(())
    }

    fn write_whole(&mut self, value: &Bound<'py, PyAny>) -> PyResult<()> {
        let py = value.py();
        if value.is_instance_of::<PyList>() || value.is_instance_of::<PyTuple>() {
            self.text.push('[');
            for (position, item) in value.try_iter()?.enumerate() {
                self.text += if position == 0 { "" } else { "," };
                self.write_part(&position.to_string(), &item?)?;
            }
            self.text.push(']');
        } else if let Ok(mapping) = value.cast::<PyMapping>() {
            self.text.push('{');
            for (position, member) in mapping.items()?.iter().enumerate() {
                let (key, part): (Bound<'_, PyAny>, Bound<'_, PyAny>) = member.extract()?;
                let key = key.cast::<PyString>().map_err(|_| self.refuse(py, "a key is no string"))?;
                self.text += if position == 0 { "" } else { "," };
                self.write(key)?;
                self.text.push(':');
                self.write_part(&escaped(self.unicode(key)?), &part)?;
            }
            self.text.push('}');
        } else if value.is_instance_of::<PyType>() && value.hasattr("model_json_schema")? {
            self.write(&value.call_method0("model_json_schema")?)?;
        } else if value.hasattr("model_dump")? {
            // MCP's own library gives its tools as Pydantic objects.
            let options = PyDict::new(py);
            options.set_item("mode", "json")?;
            options.set_item("by_alias", true)?;
            self.write(&value.call_method("model_dump", (), Some(&options))?)?;
        } else {
            return Err(self.refuse(py, &format!("JSON has no {}", value.get_type().name()?)));
        }
        Ok(())
    }

    fn write_part(&mut self, step: &str, part: &Bound<'py, PyAny>) -> PyResult<()> {
        let length = self.pointer.len();
        self.pointer.extend(["/", step]);
        self.write(part).map(|()| self.pointer.truncate(length))
    }
}
