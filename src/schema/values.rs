//! Runs plans on the values of `serde_json`.

use std::cmp::Ordering;
use std::rc::Rc;

use serde_json::{Map, Number, Value};

use super::Plans;
use super::run::{Constant, Host, RunError};

/// A part of a value, so that reading a field copies nothing.
#[derive(Clone)]
struct Part {
    whole: Rc<Value>,
    pointer: String,
}

struct Functions<'i, F> {
    inputs: &'i Map<String, Value>,
    call: F,
}

impl From<Value> for Part {
    fn from(value: Value) -> Self {
        Self { whole: Rc::new(value), pointer: String::new() }
    }
}

impl Part {
    fn get(&self) -> &Value {
        self.whole.pointer(&self.pointer).unwrap_or(&Value::Null)
    }

    fn inner(&self, step: &str) -> Self {
        Self { whole: self.whole.clone(), pointer: format!("{}/{step}", self.pointer) }
    }
}

fn object(members: Vec<(String, Part)>) -> Map<String, Value> {
    members.into_iter().map(|(label, value)| (label, value.get().clone())).collect()
}

fn order(a: &Number, b: &Number) -> Option<Ordering> {
    a.as_i128().zip(b.as_i128()).map_or_else(|| a.as_f64()?.partial_cmp(&b.as_f64()?), |(a, b)| Some(a.cmp(&b)))
}

/// Numbers are equal by value, as in Python.
fn equals(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) => order(a, b) == Some(Ordering::Equal),
        (Value::Array(a), Value::Array(b)) => a.len() == b.len() && a.iter().zip(b).all(|(a, b)| equals(a, b)),
        (Value::Object(a), Value::Object(b)) => {
            a.len() == b.len() && a.iter().all(|(label, a)| b.get(label).is_some_and(|b| equals(a, b)))
        }
        _ => a == b,
    }
}

impl Plans {
    /// Checks a plan, runs it, and gives what it returns. `call` gets the name that a tool's definition gives, and its
    /// arguments by name.
    ///
    /// # Errors
    /// See [`RunError`]. An integer that 64 bits do not hold is one too.
    pub fn run<E>(
        &self,
        plan: &str,
        inputs: &Map<String, Value>,
        call: impl FnMut(&str, Map<String, Value>) -> Result<Value, E>,
    ) -> Result<Value, RunError<E>> {
        self.run_on(plan, &mut Functions { inputs, call }).map(|result| result.get().clone())
    }
}

impl<E, F: FnMut(&str, Map<String, Value>) -> Result<Value, E>> Host for Functions<'_, F> {
    type Value = Part;
    type Error = E;

    fn has_tool(&self, _: &str) -> bool {
        true
    }

    fn call(&mut self, tool: &str, arguments: Vec<(String, Part)>) -> Result<Part, E> {
        (self.call)(tool, object(arguments)).map(Part::from)
    }

    fn input(&self, name: &str) -> Option<Part> {
        self.inputs.get(name).cloned().map(Part::from)
    }

    fn constant(&self, constant: Constant) -> Option<Part> {
        Some(Part::from(match constant {
            Constant::None => Value::Null,
            Constant::Bool(value) => value.into(),
            Constant::Text(text) => text.into(),
            Constant::Number(text) if text.contains(['.', 'e', 'E']) => Number::from_f64(text.parse().ok()?)?.into(),
            Constant::Number(text) => Number::from_i128(text.parse().ok()?)?.into(),
        }))
    }

    fn list(&self, items: Vec<Part>) -> Option<Part> {
        Some(Value::from_iter(items.iter().map(|item| item.get().clone())).into())
    }

    fn dict(&self, members: Vec<(String, Part)>) -> Option<Part> {
        Some(Value::Object(object(members)).into())
    }

    fn field(&self, value: &Part, label: &str) -> Option<Part> {
        value.get().as_object()?.contains_key(label).then(|| value.inner(&super::document::escaped(label)))
    }

    fn length(&self, list: &Part) -> Option<usize> {
        list.get().as_array().map(Vec::len)
    }

    fn item(&self, list: &Part, index: usize) -> Option<Part> {
        Some(list.inner(&index.to_string()))
    }

    fn is_none(&self, value: &Part) -> bool {
        value.get().is_null()
    }

    fn is_true(&self, value: &Part) -> Option<bool> {
        Some(match value.get() {
            Value::Null => false,
            Value::Bool(value) => *value,
            Value::Number(number) => number.as_f64() != Some(0.0),
            Value::String(text) => !text.is_empty(),
            Value::Array(items) => !items.is_empty(),
            Value::Object(members) => !members.is_empty(),
        })
    }

    fn equals(&self, a: &Part, b: &Part) -> Option<bool> {
        Some(equals(a.get(), b.get()))
    }

    fn order(&self, a: &Part, b: &Part) -> Option<Ordering> {
        match (a.get(), b.get()) {
            (Value::Number(a), Value::Number(b)) => order(a, b),
            (a, b) => Some(a.as_str()?.cmp(b.as_str()?)),
        }
    }

    fn contains(&self, whole: &Part, part: &Part) -> Option<bool> {
        match whole.get() {
            Value::Array(items) => Some(items.iter().any(|item| equals(item, part.get()))),
            text => Some(text.as_str()?.contains(part.get().as_str()?)),
        }
    }
}
