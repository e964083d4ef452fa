//! The values of refined types: exact numbers, their ranges, and the texts that regexes and lengths allow.

mod conditions;
mod decimal;
mod refinement;

pub use conditions::Conditions;
pub use decimal::{Decimal, Limit as End, Range};
pub(crate) use refinement::is_trailing;
pub use refinement::{Refinement, check_conditions};
