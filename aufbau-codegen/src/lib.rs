//! The `.auf` grammar compiler. Depend on the `aufbau` crate, not on this one.

mod audit;
mod compile;
mod diagnostic;
#[doc(hidden)]
pub mod emit;
mod front;
mod grammar;
mod interpret;
mod lexer;
mod limits;
mod lower;
#[doc(hidden)]
#[allow(missing_docs, reason = "it is public only for the reference in tests")]
pub mod model;

pub use diagnostic::{Diagnostic, GrammarError, Severity};
#[doc(hidden)]
pub use front::analyze;
use front::decode;
pub use grammar::{Grammar, OpenError};
pub use limits::GrammarLimits;
