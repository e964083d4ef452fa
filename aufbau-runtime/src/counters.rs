//! Where the time of masks goes.

/// The work that a [`Matcher`](crate::Matcher) has done so far. What a cache held already is not counted, so unlike the
/// answers these depend on what was asked before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counters {
    /// Bytes of the vocabulary that were walked through the lexer. Free text and long counted repetitions raise it.
    pub walked_bytes: u64,
    /// Tokens that had to be read one by one, as where lexemes can run together or names are joined.
    pub single_tokens: u64,
    /// Runs of a rule, and nodes of the types that they handled. Ambiguity and large types raise it.
    pub rule_steps: u64,
    /// Parser states that were decided to be live or not.
    pub verdicts: u64,
    /// Steps in the search for terms of wanted types. Types that are hard to make, or have no term, raise it.
    pub goal_steps: u64,
}

impl Counters {
    /// Adds what was done between two readings of a store's counters.
    pub(crate) fn add(&mut self, before: Self, after: Self) {
        self.walked_bytes += after.walked_bytes - before.walked_bytes;
        self.single_tokens += after.single_tokens - before.single_tokens;
        self.rule_steps += after.rule_steps - before.rule_steps;
        self.verdicts += after.verdicts - before.verdicts;
        self.goal_steps += after.goal_steps - before.goal_steps;
    }
}
