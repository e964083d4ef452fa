//! The errors of the runtime. A call that gives one has changed nothing.

use crate::program_error::ProgramError;

/// Why a call failed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No program starts with this text.
    #[error(transparent)]
    Invalid(Box<ProgramError>),
    /// One of the [`Limits`](crate::Limits) was passed. This says nothing about whether the text is valid.
    #[error(transparent)]
    Limit(#[from] Limit),
    /// A type in the options cannot be read.
    #[error("cannot read the type `{}` at byte {offset}: {cause}", text.escape_debug())]
    #[non_exhaustive]
    BadType {
        /// The type as it was given.
        text: String,
        /// Where reading stopped.
        offset: usize,
        /// What was wrong there.
        cause: String,
    },
    /// The start symbol in the options is not in the grammar, or derives no text.
    #[error("the grammar has no nonterminal `{}` that derives any text", .0.escape_debug())]
    UnknownNonterminal(String),
}

/// Which of the [`Limits`](crate::Limits) was passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Limit {
    /// [`Limits::input_bytes`](crate::Limits::input_bytes).
    #[error("the text is longer than the limit `input_bytes`")]
    InputBytes,
    /// [`Limits::type_size`](crate::Limits::type_size).
    #[error("a type grew larger than the limit `type_size`")]
    TypeSize,
    /// [`Limits::work_per_byte`](crate::Limits::work_per_byte).
    #[error("parsing took more steps than the limit `work_per_byte`; the text may have too many readings")]
    Work,
    /// The automaton of an [intersection](crate::Pattern::intersect) has more than 65,535 states. This one is fixed.
    #[error("the intersection of the patterns has more than 65,535 states")]
    PatternStates,
}

/// The result of work that a limit can stop.
pub(crate) type Bounded<T = ()> = Result<T, Limit>;
