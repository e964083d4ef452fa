//! `Vocabulary`: a model's tokens.

use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::pybacked::{PyBackedBytes, PyBackedStr};

use crate::errors::detached;

#[pyclass(module = "aufbau", frozen)]
pub struct Vocabulary(pub aufbau::Vocabulary);

/// What a file holds, read in either mode.
#[derive(FromPyObject)]
enum Contents {
    #[pyo3(annotation = "str")]
    Text(PyBackedStr),
    #[pyo3(annotation = "bytes")]
    Bytes(PyBackedBytes),
}

impl AsRef<[u8]> for Contents {
    fn as_ref(&self) -> &[u8] {
        match self {
            Self::Text(text) => text.as_bytes(),
            Self::Bytes(bytes) => bytes,
        }
    }
}

#[pymethods]
impl Vocabulary {
    #[new]
    #[pyo3(signature = (tokens, end_tokens, *, drop_first_space = false))]
    fn new(py: Python<'_>, tokens: Vec<PyBackedBytes>, end_tokens: Vec<u32>, drop_first_space: bool) -> PyResult<Self> {
        let tokens = tokens.iter().map(|token| token.to_vec()).collect();
        let vocabulary = detached(py, || aufbau::Vocabulary::new(tokens, &end_tokens))?;
        Ok(Self(vocabulary.drop_first_space(drop_first_space)))
    }

    #[staticmethod]
    fn from_tokenizer_json(py: Python<'_>, contents: Contents, end_tokens: Vec<u32>) -> PyResult<Self> {
        detached(py, || aufbau::Vocabulary::from_tokenizer_json(&contents, &end_tokens)).map(Self)
    }

    #[staticmethod]
    fn from_tiktoken(py: Python<'_>, contents: Contents, end_tokens: Vec<u32>) -> PyResult<Self> {
        detached(py, || aufbau::Vocabulary::from_tiktoken(&contents, &end_tokens)).map(Self)
    }

    fn token(&self, id: u32) -> PyResult<&[u8]> {
        let missing = || PyIndexError::new_err(format!("there is no token {id} in a vocabulary of {}", self.0.size()));
        self.0.token(id).ok_or_else(missing)
    }

    #[getter]
    fn end_tokens(&self) -> Vec<u32> {
        self.0.end_tokens().to_vec()
    }

    #[getter]
    fn mask_words(&self) -> usize {
        self.0.mask_words()
    }

    fn __len__(&self) -> usize {
        self.0.size()
    }

    fn __repr__(&self) -> String {
        format!("<aufbau.Vocabulary of {} tokens, ended by {:?}>", self.0.size(), self.0.end_tokens())
    }
}
