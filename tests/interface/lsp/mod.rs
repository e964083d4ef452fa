//! The language server. `editors/tests` drives it with real clients.

mod client;
mod programs;
mod protocol;
