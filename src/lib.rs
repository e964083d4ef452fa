//! Type-aware constrained decoding: a grammar and its typing rules, compiled to Rust.
//!
//! A [`Language`] comes from a `.auf` grammar, at compile time through [`include_auf!`] or [`grammar!`], or at run
//! time through `Grammar`.
//!
//! | feature | on by default | what it adds |
//! | --- | --- | --- |
//! | `load` | yes | `Grammar`, and with it the grammar compiler |
//! | `validate` | yes | the `validate` module: tests for a grammar's author |
//! | `cli` | yes | the `cli` module and, with `load`, the `aufbau` program |
//! | `lsp` | yes | the command `lsp`: a language server |
//! | `schema` | yes | the `schema` module: languages from JSON Schemas and tools |
//! | `sql` | yes | the `sql` module: the queries that fit a database |
//! | `regex` | with `load` | regexes in the types that a caller gives |
//! | `tokenizers` | no | a [`Vocabulary`] from a Hugging Face `tokenizer.json` or a tiktoken file |
//!
//! With `default-features = false` a program links the runtime alone.

#[cfg(feature = "cli")]
pub mod cli;
#[cfg(any(feature = "load", feature = "lsp"))]
#[doc(hidden)]
pub mod editor;
#[cfg(feature = "load")]
mod examples;
mod macros;
#[cfg(feature = "schema")]
pub mod schema;
#[cfg(feature = "sql")]
pub mod sql;
#[cfg(feature = "validate")]
pub mod validate;

#[cfg(feature = "load")]
pub use aufbau_codegen::{Diagnostic, Grammar, GrammarError, GrammarLimits, OpenError, Severity};
pub use aufbau_runtime::*;

/// What generated code needs. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use aufbau_macros::{grammar, include_auf};
    pub use aufbau_runtime::__private::*;

    #[cfg(feature = "load")]
    pub use crate::examples::EXAMPLES;
}

/// The examples of these pages are tests.
#[cfg(all(doctest, feature = "cli"))]
mod pages {
    #[doc = include_str!("../README.md")]
    struct Readme;
    #[doc = include_str!("../docs/cli.md")]
    struct Cli;
    #[doc = include_str!("../docs/language.md")]
    struct Reference;
    #[doc = include_str!("../docs/data.md")]
    struct Data;
    #[cfg(feature = "schema")]
    #[doc = include_str!("../docs/schemas.md")]
    struct Schemas;
    #[doc = include_str!("../docs/tutorial.md")]
    struct Tutorial;
    #[doc = include_str!("../docs/trees.md")]
    struct Trees;
    #[doc = include_str!("../docs/validation.md")]
    struct Validation;
}
