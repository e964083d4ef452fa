//! The ways in: the macros, `Grammar`, and the command line.

mod loading;
mod macros;
