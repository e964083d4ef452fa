//! The engine under the `aufbau` crate. Depend on that crate, not on this one.

#[allow(missing_docs)]
mod action;
#[allow(missing_docs)]
mod tables;

/// What generated code and the grammar compiler need. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::action::*;
    pub use crate::tables::*;
    pub use phf;
}
