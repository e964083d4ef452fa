//! How a command ends. A verdict on a program, a mistake in the call and a limit never share an exit code.

use serde::Serialize;

use crate::{Error, Limit};

pub(super) const HELP: &str = "\
Exit codes:
  0  valid, or done
  1  invalid
  2  a usage or grammar error
  3  partial, or no way to finish was found
  4  a limit was reached";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Exit {
    Success = 0,
    Invalid = 1,
    Usage = 2,
    Unfinished = 3,
    Limit = 4,
}

/// Why a command or a batch request has no answer.
#[derive(Debug, thiserror::Error)]
pub(super) enum Failure {
    #[error("{0}")]
    Usage(String),
    #[error("{0}")]
    Limit(String),
    #[error("{0}")]
    NotFound(String),
    #[cfg(feature = "load")]
    #[error(transparent)]
    Grammar(crate::GrammarError),
}

/// A [`Failure`] in JSON.
#[derive(Serialize)]
pub(super) struct Refusal {
    error: String,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    limit: bool,
}

impl Failure {
    pub fn exit(&self) -> Exit {
        match self {
            Self::Limit(_) => Exit::Limit,
            Self::NotFound(_) => Exit::Unfinished,
            _ => Exit::Usage,
        }
    }

    pub fn refusal(&self) -> Refusal {
        Refusal { error: self.to_string(), limit: self.exit() == Exit::Limit }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Limit(Limit::InputBytes) => Self::Limit(format!("{error}; raise --max-input-bytes")),
            Error::Limit(Limit::TypeSize) => Self::Limit(format!("{error}; raise --max-type-size")),
            Error::Limit(Limit::Work) => Self::Limit(format!("{error}; raise --max-work-per-byte")),
            Error::Limit(_) => Self::Limit(error.to_string()),
            Error::NoProgram { .. } => Self::NotFound(error.to_string()),
            _ => Self::Usage(error.to_string()),
        }
    }
}
