//! The engine under the `aufbau` crate. Depend on that crate, not on this one.

#[allow(missing_docs, reason = "only the compiler reads it")]
mod action;
mod chart;
mod completion;
mod counters;
mod descent;
mod diagnosis;
mod editing;
mod encoding;
mod error;
mod extend;
#[cfg(test)]
mod fixture;
mod forest;
mod intern;
mod language;
mod liveness;
mod machine;
mod mask;
mod matcher;
mod memo;
mod options;
mod pattern;
mod printing;
mod program_error;
mod rows;
mod rules;
mod sampler;
mod scope;
mod search;
mod setup;
mod shortfall;
mod store;
mod synthesizer;
#[allow(missing_docs, reason = "only the compiler reads it")]
mod tables;
mod text;
#[cfg(feature = "tokenizers")]
mod tokenizer;
mod trail;
mod ty;
mod types;
#[allow(missing_docs, reason = "only the compiler and the importers read it")]
mod values;
mod witness;

// The fixture is generated code, which knows the crate by this name.
#[cfg(test)]
extern crate self as aufbau;

pub use completion::{Completion, Outcome, Suggestion};
pub use counters::Counters;
pub use error::{Error, Limit};
pub use forest::{Forest, Node, Progress, Reading};
pub use language::Language;
pub use matcher::{Matcher, Vocabulary, apply_mask, fill_masks};
pub use options::{Level, Limits, Options};
pub use pattern::Pattern;
pub use program_error::{Cause, ProgramError};
pub use sampler::Sampler;
pub use search::{Candidate, Score, SearchConfig};
pub use synthesizer::{Status, Synthesizer, Type};
pub use ty::Ty;

/// What generated code and the grammar compiler need. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::action::*;
    pub use crate::completion::find_openers;
    pub use crate::editing::{Binding, bindings, lack, shortlist};
    pub use crate::encoding::{Undecodable, decode};
    pub use crate::liveness::{Departure, Obstacle};
    pub use crate::machine::{Machine, Refuted, Step};
    pub use crate::printing::is_active;
    pub use crate::rules::POLL;
    pub use crate::store::departures;
    pub use crate::tables::*;
    pub use crate::text::{common_start, is_word_byte};
    pub use crate::types::Term;
    pub use crate::values::{Conditions, Decimal, End, Range, Refinement, check_conditions};
    pub use phf;

    /// A refined type whose regexes need not be compiled again.
    pub fn compiled_type(refinement: std::sync::Arc<Refinement>) -> crate::Ty {
        crate::Ty::of([], crate::ty::Part::Compiled(refinement))
    }

    /// Constructors for the rows of compiled tables.
    pub mod rows {
        pub use crate::rows::*;
    }
}
