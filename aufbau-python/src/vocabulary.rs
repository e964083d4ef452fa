//! `Vocabulary`: a model's tokens.

use std::collections::BTreeMap;

use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::pybacked::{PyBackedBytes, PyBackedStr};

use crate::calls::detached;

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

/// The tokens, and the end tokens.
type Positional<'a> = (Vec<&'a [u8]>, Vec<u32>);

/// One token or several.
#[derive(FromPyObject)]
enum Ids {
    #[pyo3(annotation = "Sequence[int]")]
    Several(Vec<u32>),
    #[pyo3(annotation = "int")]
    One(u32),
}

impl Ids {
    fn as_slice(&self) -> &[u32] {
        match self {
            Self::Several(ids) => ids,
            Self::One(id) => std::slice::from_ref(id),
        }
    }
}

#[pymethods]
impl Vocabulary {
    #[new]
    #[pyo3(signature = (tokens, end_tokens, *, drop_first_space = false))]
    fn new(py: Python<'_>, tokens: Vec<PyBackedBytes>, end_tokens: Ids, drop_first_space: bool) -> PyResult<Self> {
        let tokens = tokens.iter().map(|token| token.to_vec()).collect();
        let vocabulary = detached(py, || aufbau::Vocabulary::new(tokens, end_tokens.as_slice()))?;
        Ok(Self(vocabulary.drop_first_space(drop_first_space)))
    }

    #[staticmethod]
    fn from_tokenizer_json(py: Python<'_>, contents: Contents, end_tokens: Ids) -> PyResult<Self> {
        detached(py, || aufbau::Vocabulary::from_tokenizer_json(&contents, end_tokens.as_slice())).map(Self)
    }

    #[staticmethod]
    fn from_tiktoken(py: Python<'_>, contents: Contents, end_tokens: Ids) -> PyResult<Self> {
        detached(py, || aufbau::Vocabulary::from_tiktoken(&contents, end_tokens.as_slice())).map(Self)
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

    #[getter]
    fn drops_first_space(&self) -> bool {
        self.0.drops_first_space()
    }

    fn __getnewargs_ex__(&self) -> (Positional<'_>, BTreeMap<&'static str, bool>) {
        let tokens = (0..).map_while(|id| self.0.token(id)).collect();
        ((tokens, self.end_tokens()), BTreeMap::from([("drop_first_space", self.drops_first_space())]))
    }

    #[pyo3(signature = (_memo, /))]
    fn __deepcopy__(this: Py<Self>, _memo: &Bound<'_, PyAny>) -> Py<Self> {
        this
    }

    fn __len__(&self) -> usize {
        self.0.size()
    }

    fn __repr__(&self) -> String {
        format!("<aufbau.Vocabulary of {} tokens, ended by {:?}>", self.0.size(), self.0.end_tokens())
    }
}
