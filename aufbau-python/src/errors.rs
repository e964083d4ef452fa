//! Turns our errors into the exceptions of `aufbau.errors`, which are written in Python.

use aufbau::schema::SchemaError;
use aufbau::sql::DdlError;
use aufbau::{Cause, Diagnostic, Error, GrammarError, ProgramError};
use pyo3::call::PyCallArgs;
use pyo3::prelude::*;

/// An instance of a class in `aufbau.errors`.
pub fn instance<'py>(py: Python<'py>, class: &str, arguments: impl PyCallArgs<'py>) -> PyResult<Bound<'py, PyAny>> {
    py.import("aufbau.errors")?.getattr(class)?.call1(arguments)
}

pub fn raised(exception: PyResult<Bound<'_, PyAny>>) -> PyErr {
    exception.map_or_else(|failure| failure, PyErr::from_value)
}

/// Python counts characters where Rust counts bytes.
fn characters_before(text: &str, offset: usize) -> usize {
    text.char_indices().take_while(|(start, _)| *start < offset).count()
}

pub fn program_error<'py>(py: Python<'py>, error: &ProgramError) -> PyResult<Bound<'py, PyAny>> {
    let kind = match error.cause() {
        Cause::Syntax { .. } => "syntax",
        Cause::Unbound { .. } => "unbound",
        Cause::AlreadyBound { .. } => "already_bound",
        Cause::Mismatch { .. } => "mismatch",
        _ => "other",
    };
    instance(py, "ProgramError", (error.to_string(), kind, error.cause().to_string(), error.line(), error.column()))
}

pub fn diagnostics<'py>(py: Python<'py>, all: &[Diagnostic], source: &str) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let convert = |diagnostic: &Diagnostic| {
        let (line, column) = diagnostic.position(source);
        let span =
            (characters_before(source, diagnostic.span().start), characters_before(source, diagnostic.span().end));
        let severity = if diagnostic.is_error() { "error" } else { "warning" };
        instance(py, "Diagnostic", (severity, diagnostic.message(), line, column, span, diagnostic.hint()))
    };
    all.iter().map(convert).collect()
}

pub fn grammar_error(py: Python<'_>, error: &GrammarError) -> PyErr {
    let all = diagnostics(py, error.diagnostics(), error.source_text());
    raised(all.and_then(|all| instance(py, "GrammarError", (error.to_string(), all))))
}

pub fn schema_error<'py>(py: Python<'py>, error: &SchemaError) -> PyResult<Bound<'py, PyAny>> {
    instance(py, "SchemaError", (error.to_string(), error.pointer(), error.cause()))
}

pub fn ddl_error(py: Python<'_>, error: &DdlError) -> PyErr {
    raised(instance(py, "DdlError", (error.to_string(), error.cause(), error.line(), error.column())))
}

pub fn exception(py: Python<'_>, error: Error) -> PyErr {
    let message = error.to_string();
    raised(match error {
        Error::Invalid(error) => program_error(py, &error),
        Error::Limit(_) => instance(py, "LimitError", (message,)),
        Error::BadType { .. } | Error::UnknownNonterminal(_) => instance(py, "OptionError", (message,)),
        Error::NoProgram { missing, .. } => instance(py, "NoProgramError", (message, missing)),
        Error::Budget { needed, given, .. } => instance(py, "BudgetError", (message, needed, given)),
        Error::BadVocabulary(_) => instance(py, "VocabularyError", (message,)),
        Error::Masked(token) | Error::UnknownToken { token, .. } => instance(py, "TokenError", (message, token)),
        _ => instance(py, "AufbauError", (message,)),
    })
}
