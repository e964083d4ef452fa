//! Reads a type: a string, or an `aufbau.Ty`, whose builder calls are replayed from a flat list.

use aufbau::Ty;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyString;

pub fn read(value: &Bound<'_, PyAny>) -> PyResult<Ty> {
    if value.is_instance_of::<PyString>() {
        return Ok(value.extract::<String>()?.into());
    }
    if !value.is_instance(&value.py().import("aufbau._ty")?.getattr("Ty")?)? {
        return Err(PyTypeError::new_err(format!("a type is a str or a Ty, not {}", value.get_type().name()?)));
    }
    replay(value.call_method0("_steps")?.extract()?).ok_or_else(|| PyValueError::new_err("this Ty is damaged"))
}

/// A step is a method, its text, and how many of the types before it are its operands.
fn replay(steps: Vec<(String, String, usize)>) -> Option<Ty> {
    let mut stack = Vec::new();
    for (method, text, count) in steps {
        let ty = call(&method, text, stack.drain(stack.len().checked_sub(count)?..))?;
        stack.push(ty);
    }
    stack.pop()
}

fn call(method: &str, text: String, mut operands: impl Iterator<Item = Ty>) -> Option<Ty> {
    let mut next = || operands.next();
    Some(match method {
        "written" => text.into(),
        "atom" => Ty::atom(text),
        "any" => Ty::any(),
        "never" => Ty::never(),
        "function" => Ty::function(next()?, next()?),
        "union" => Ty::union(operands),
        "tuple" => Ty::tuple(operands),
        "literal" => Ty::literal(text),
        "numeral" => Ty::numeral(text),
        "text" => Ty::text(),
        "number" => Ty::number(),
        "integer" => Ty::integer(),
        "record" => Ty::record(),
        "list" => Ty::list(next()?),
        "field" => next()?.field(text, next()?),
        "optional" => next()?.optional(text, next()?),
        "others" => next()?.others(next()?, next()?),
        "row" => next()?.row(text),
        "item" => next()?.item(next()?),
        "matching" => next()?.matching(text),
        "not_matching" => next()?.not_matching(text),
        "at_least" => next()?.at_least(text),
        "at_most" => next()?.at_most(text),
        "above" => next()?.above(text),
        "below" => next()?.below(text),
        _ => return None,
    })
}
