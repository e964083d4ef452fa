//! The `.auf` grammar compiler. Depend on the `aufbau` crate, not on this one.

// Coming from the front end: `front::analyze(&str, &GrammarLimits) -> (Option<Model>, Vec<Diagnostic>)`,
// `front::binding_paths(&Model) -> Vec<(String, String, String)>` (rule, binding, path),
// `GrammarError::new(file: &str, source: &str, Vec<Diagnostic>)`, `Diagnostic::render(file, source, colour)`,
// `decode(file: &str, bytes: &[u8]) -> Result<String, GrammarError>`.
mod diagnostic;
mod lexer;
mod limits;
mod lower;
mod model;

pub use diagnostic::{Diagnostic, Severity};
pub use limits::GrammarLimits;
