//! The bounds on the work of compiling a grammar. Past any of them the result is an error, never a hang.

/// Bounds on the size of a grammar. The defaults lie well above real use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GrammarLimits {
    /// The bytes of source text. The default is 1 MiB.
    pub source_bytes: usize,
    /// How deep groups, regexes and the types in rules may nest. The default is 64; each level uses stack.
    pub nesting: usize,
    /// The states of the lexer. The default is 200,000, and more than 2,097,152 are never made.
    pub lexer_states: usize,
    /// The steps that rewriting one type may take. The default is 10,000.
    pub rewrite_steps: usize,
    /// The entries of the parser's tables. The default is 1,000,000.
    pub table_size: usize,
}

impl Default for GrammarLimits {
    fn default() -> Self {
        Self { source_bytes: 1 << 20, nesting: 64, lexer_states: 200_000, rewrite_steps: 10_000, table_size: 1_000_000 }
    }
}
