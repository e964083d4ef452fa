//! Tests for a grammar's author: that programs can be typed from left to right, that suites of cases hold, and how
//! parse time grows.
//!
//! Everything here goes through [`Synthesizer`](crate::Synthesizer), so it tests what a decoder would use.
//!
//! ```
//! use aufbau::Options;
//! use aufbau::validate::{Suite, sound_complete};
//!
//! aufbau::include_auf!("examples/fun.auf");
//!
//! assert!(sound_complete(Fun, &Options::new(), "let n: Int = 1; n +").is_ok());
//!
//! let suite: Suite = r#"
//! valid "1 < 2" "Bool"
//! invalid "1 + true;"
//! "#.parse()?;
//! for case in suite.cases() {
//!     case.run(Fun, &Options::new(), None)?;
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod growth;
mod soundness;
mod suite;

pub use growth::{Growth, parse_growth};
pub use soundness::{Fault, prefix_sound, sound_complete};
pub use suite::{Case, Suite, SuiteError, Verdict};
