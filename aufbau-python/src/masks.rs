//! Masks in NumPy arrays: `int32`, a row for each sequence, and token `t` at bit `t % 32` of word `t / 32`.

use numpy::{Element, PyArrayDyn, PyArrayMethods, PyReadwriteArrayDyn, PyUntypedArrayMethods};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

use crate::calls::detached;
use crate::matcher::Matcher;

/// An array of one or two dimensions whose rows lie one after the other, and how many rows it has.
fn rows_of<'a, 'py, T: Element>(
    value: &'a Bound<'py, PyAny>,
    name: &str,
) -> PyResult<(&'a Bound<'py, PyArrayDyn<T>>, usize)> {
    let wrong_type =
        |_| PyTypeError::new_err(format!("{name} must be a NumPy array of {}", numpy::dtype::<T>(value.py())));
    let array = value.cast::<PyArrayDyn<T>>().map_err(wrong_type)?;
    match array.shape() {
        _ if !array.is_c_contiguous() => Err(PyValueError::new_err(format!("{name} must be C-contiguous"))),
        [_] => Ok((array, 1)),
        [rows, _] => Ok((array, *rows)),
        _ => Err(PyValueError::new_err(format!("{name} must have one or two dimensions"))),
    }
}

fn writable<'py, T: Element>(array: &Bound<'py, PyArrayDyn<T>>, name: &str) -> PyResult<PyReadwriteArrayDyn<'py, T>> {
    array.try_readwrite().map_err(|cause| PyValueError::new_err(format!("cannot write to {name}: {cause}")))
}

fn require_rows(found: usize, needed: usize) -> PyResult<()> {
    let mismatch = || PyValueError::new_err(format!("the masks have {found} rows, for {needed} sequences"));
    (found == needed).then_some(()).ok_or_else(mismatch)
}

/// Runs `fill` without the GIL. The array changes only if it succeeds.
pub fn write_masks(
    masks: &Bound<'_, PyAny>,
    sequences: usize,
    fill: impl FnOnce(&mut [u32]) -> Result<(), aufbau::Error> + Send,
) -> PyResult<()> {
    let (array, rows) = rows_of::<i32>(masks, "the masks")?;
    require_rows(rows, sequences)?;
    let mut array = writable(array, "the masks")?;
    let mut words = vec![0; array.len()];
    detached(masks.py(), || fill(&mut words))?;
    array.as_slice_mut()?.iter_mut().zip(words).for_each(|(cell, word)| *cell = word.cast_signed());
    Ok(())
}

#[pyfunction]
pub fn fill_masks(matchers: Vec<Bound<'_, Matcher>>, masks: &Bound<'_, PyAny>) -> PyResult<()> {
    let in_use = |_| PyValueError::new_err("a matcher is in the batch twice, or in use on another thread");
    let mut borrowed = matchers.iter().map(Bound::try_borrow_mut).collect::<Result<Vec<_>, _>>().map_err(in_use)?;
    let mut matchers: Vec<&mut aufbau::Matcher> = borrowed.iter_mut().map(|matcher| &mut matcher.0).collect();
    write_masks(masks, matchers.len(), |words| aufbau::fill_masks(&mut matchers, words))
}

#[pyfunction]
pub fn apply_masks(py: Python<'_>, masks: &Bound<'_, PyAny>, logits: &Bound<'_, PyAny>) -> PyResult<()> {
    let (masks, mask_rows) = rows_of::<i32>(masks, "the masks")?;
    let (logits, rows) = rows_of::<f32>(logits, "the logits")?;
    require_rows(mask_rows, rows)?;
    let words: Vec<u32> = masks.to_vec()?.into_iter().map(i32::cast_unsigned).collect();
    let mut logits = writable(logits, "the logits")?;
    let logits = logits.as_slice_mut()?;
    py.detach(|| {
        for row in 0..rows {
            let (mask_width, width) = (words.len() / rows, logits.len() / rows);
            aufbau::apply_mask(&words[row * mask_width..][..mask_width], &mut logits[row * width..][..width]);
        }
    });
    Ok(())
}
