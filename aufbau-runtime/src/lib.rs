//! The engine under the `aufbau` crate. Depend on that crate, not on this one.
#![allow(dead_code)]

#[allow(missing_docs, reason = "only the compiler reads it")]
mod action;
mod intern;
mod language;
mod machine;
mod scope;
#[allow(missing_docs, reason = "only the compiler reads it")]
mod tables;
mod types;

pub use language::Language;

/// What generated code and the grammar compiler need. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::action::*;
    pub use crate::machine::{Machine, Refuted, Step};
    pub use crate::tables::*;
    pub use crate::types::Term;
    pub use phf;
}
