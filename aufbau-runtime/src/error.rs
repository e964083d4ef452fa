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
    /// No way to finish the program was found.
    #[error("no well-typed program was found{}", lacking(missing))]
    #[non_exhaustive]
    NoProgram {
        /// The characters that the grammar uses and no token of the vocabulary holds.
        missing: Vec<char>,
    },
    /// The token budget is too small.
    #[error("the budget of {given} tokens is too small: the shortest ending found needs {needed}, with the end token")]
    #[non_exhaustive]
    Budget {
        /// The tokens of the shortest ending that was found, the end token included.
        needed: usize,
        /// The budget.
        given: usize,
    },
    /// A vocabulary cannot be used, for this reason.
    #[error("cannot use the vocabulary: {0}")]
    BadVocabulary(String),
    /// A token id is out of range.
    #[error("there is no token {token} in a vocabulary of {size}")]
    #[non_exhaustive]
    UnknownToken {
        /// The id.
        token: u32,
        /// The number of tokens.
        size: usize,
    },
    /// This token is not in the mask.
    #[error("token {0} is not allowed here")]
    Masked(u32),
    /// An end token was consumed, so nothing can follow.
    #[error("the program has ended")]
    Finished,
    /// A buffer for masks is too short.
    #[error("the mask needs {needed} words, and has {given}")]
    #[non_exhaustive]
    ShortMask {
        /// The words that it needs.
        needed: usize,
        /// The words that it has.
        given: usize,
    },
    /// More tokens were to be taken back than can be.
    #[error("cannot take back {asked} tokens, only {consumed}")]
    #[non_exhaustive]
    Rollback {
        /// The tokens to take back.
        asked: usize,
        /// The tokens consumed since the start, or since text was fed.
        consumed: usize,
    },
    /// The text would not be UTF-8.
    #[error("the character at byte {offset} is unfinished, so the text would not be UTF-8")]
    #[non_exhaustive]
    NotUtf8 {
        /// Where the broken character starts.
        offset: usize,
    },
}

fn lacking(missing: &[char]) -> String {
    let characters: Vec<String> = missing.iter().map(|character| format!("`{}`", character.escape_debug())).collect();
    if missing.is_empty() {
        String::new()
    } else {
        format!(" that the vocabulary can spell: it has no {}", characters.join(", "))
    }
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
