//! The `.auf` grammar compiler. Depend on the `aufbau` crate, not on this one.

mod diagnostic;
mod front;
mod lexer;
mod limits;
mod lower;
mod model;

pub use diagnostic::{Diagnostic, GrammarError, Severity};
use front::decode;
pub use limits::GrammarLimits;
