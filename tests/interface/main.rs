//! The ways in: the macros, `Grammar`, and the command line.

mod commands;
mod docs;
mod loading;
mod lsp;
mod macros;
mod program;
mod saved;
mod sources;
mod validation;
