//! What a caller can choose: how much is enforced, what is in scope, and the limits.

use std::sync::Arc;

use crate::ty::Ty;

/// How much a prefix must satisfy to be offered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Level {
    /// The grammar alone. Typing rules are ignored.
    Syntax,
    /// No premise has failed yet. What is offered may still be a dead end.
    Types,
    /// A well-typed way to finish the program is known.
    #[default]
    Completable,
}

/// Bounds on time and memory. Passing one gives [`Error::Limit`](crate::Error::Limit), except where noted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Limits {
    /// The length of a program in bytes.
    pub input_bytes: u32,
    /// The number of nodes in one type, were it written out.
    pub type_size: u32,
    /// The average number of parsing steps for a byte. A program starts with the allowance of 20,000 bytes.
    pub work_per_byte: u32,
    /// The number of steps in one search for a term, and again for each 256 names in scope. When they run out, the answer is "unknown".
    pub search_steps: u32,
    /// The memory at which caches are dropped and filled again. It gives no error.
    pub cache_bytes: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            input_bytes: 16 << 20,
            type_size: 1 << 20,
            work_per_byte: 1_000,
            search_steps: 200_000,
            cache_bytes: 128 << 20,
        }
    }
}

/// The settings of a [`Synthesizer`](crate::Synthesizer) or a matcher.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Options {
    pub(crate) level: Level,
    pub(crate) bindings: Vec<(String, Ty)>,
    pub(crate) definitions: Vec<(String, Ty)>,
    pub(crate) start: Option<String>,
    pub(crate) expected: Option<Ty>,
    pub(crate) token_budget: Option<usize>,
    pub(crate) max_whitespace: usize,
    pub(crate) limits: Limits,
    /// That of the language. It is kept here, since languages that differ in nothing else share their stores.
    pub(crate) preset: Option<Arc<Options>>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            level: Level::default(),
            bindings: Vec::new(),
            definitions: Vec::new(),
            start: None,
            expected: None,
            token_budget: None,
            max_whitespace: 256,
            limits: Limits::default(),
            preset: None,
        }
    }
}

impl Options {
    /// The defaults: [`Level::Completable`], nothing in scope, and no token budget.
    pub fn new() -> Self {
        Self::default()
    }

    pub(crate) fn with_preset(&self, preset: Option<&Arc<Self>>) -> Self {
        Self { preset: preset.cloned(), ..self.clone() }
    }

    /// The preset, and then these.
    pub(crate) fn layers(&self) -> impl DoubleEndedIterator<Item = &Self> {
        self.preset.as_deref().into_iter().chain([self])
    }

    pub(crate) fn all_bindings(&self) -> impl Iterator<Item = &(String, Ty)> {
        self.layers().flat_map(|layer| &layer.bindings)
    }

    /// Sets how much is enforced.
    pub fn level(mut self, level: Level) -> Self {
        self.level = level;
        self
    }

    /// Puts a name in scope, with a type such as `A -> B`. A later binding of the same name replaces it.
    pub fn bind(mut self, name: impl Into<String>, ty: impl Into<Ty>) -> Self {
        self.bindings.push((name.into(), ty.into()));
        self
    }

    /// Names a type. In all these options the atom `name` then stands for it, so definitions may refer to each other and
    /// to themselves. A later definition of the same name replaces it.
    pub fn define(mut self, name: impl Into<String>, ty: impl Into<Ty>) -> Self {
        self.definitions.push((name.into(), ty.into()));
        self
    }

    /// Reads the text as this nonterminal instead of the grammar's start symbol.
    pub fn start(mut self, nonterminal: impl Into<String>) -> Self {
        self.start = Some(nonterminal.into());
        self
    }

    /// Requires the whole program to have this type.
    pub fn expect(mut self, ty: impl Into<Ty>) -> Self {
        self.expected = Some(ty.into());
        self
    }

    /// Makes a matcher finish within this many tokens, the end token included.
    pub fn token_budget(mut self, tokens: usize) -> Self {
        self.token_budget = Some(tokens);
        self
    }

    /// Keeps masks from making a run of whitespace longer than this many bytes. The default is 256, and
    /// the least is 1, since words must be kept apart.
    pub fn max_whitespace(mut self, bytes: usize) -> Self {
        self.max_whitespace = bytes.max(1);
        self
    }

    /// Replaces the limits.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }
}
