//! Makes a small automaton while a program runs, from any function that gives the next state.

use std::collections::VecDeque;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::{LexInfo, LexState, Lexer};

/// The automaton would have more than 65,535 states.
pub(crate) struct TooManyStates;

impl Lexer {
    /// The first state of an automaton that was [explored](Self::explored).
    pub(crate) const FIRST: LexState = LexState(1);

    /// The states that `start` leads to, less those that can never accept. Bytes of one `class` must lead to the same.
    pub(crate) fn explored<S: Clone + Eq + Hash, C: Eq + Hash>(
        start: S,
        class: impl Fn(u8) -> C,
        next: impl Fn(&S, u8) -> Option<S>,
        accepts: impl Fn(&S) -> bool,
    ) -> Result<Self, TooManyStates> {
        let (mut class_of, mut samples) = (FxHashMap::default(), Vec::new());
        let classify = |byte: u8| {
            *class_of.entry(class(byte)).or_insert_with(|| {
                samples.push(byte);
                (samples.len() - 1) as u8
            })
        };
        let classes: Vec<u8> = (0..=u8::MAX).map(classify).collect();
        let (mut found, mut numbers) = (vec![start.clone()], FxHashMap::from_iter([(start, Self::FIRST)]));
        let mut moves = vec![LexState::DEAD; samples.len()];
        while let Some(state) = found.get(moves.len() / samples.len() - 1).cloned() {
            for &byte in &samples {
                moves.push(next(&state, byte).map_or(LexState::DEAD, |next| {
                    *numbers.entry(next).or_insert_with_key(|next| {
                        found.push(next.clone());
                        LexState(found.len() as u32)
                    })
                }));
            }
            u16::try_from(found.len()).map_err(|_| TooManyStates)?;
        }
        let accepting = std::iter::once(false).chain(found.iter().map(accepts));
        Ok(Self::trimmed(classes, &samples, accepting.collect(), moves))
    }

    /// `moves` has a row for each state, with an entry for each of `samples`.
    fn trimmed(classes: Vec<u8>, samples: &[u8], accepting: Vec<bool>, mut moves: Vec<LexState>) -> Self {
        // Backwards from the states that accept. Those that this never reaches are dead.
        let mut sources = vec![Vec::new(); accepting.len()];
        for (index, &target) in moves.iter().enumerate().filter(|&(_, &target)| target != LexState::DEAD) {
            sources[target.index()].push((index / samples.len(), samples[index % samples.len()]));
        }
        let blank = LexInfo::default();
        let mut states: Vec<_> = accepting.into_iter().map(|accepts| LexInfo { accepts, ..blank }).collect();
        let mut pending: VecDeque<_> = (0..states.len()).filter(|&state| states[state].accepts).collect();
        let is_live = |state: LexInfo| state.accepts || state.extends;
        while let Some(target) = pending.pop_front() {
            for &(source, toward) in &sources[target] {
                if !is_live(states[source]) {
                    states[source] = LexInfo { distance: states[target].distance + 1, toward, ..blank };
                    pending.push_back(source);
                }
                states[source].extends = true;
            }
        }
        moves.iter_mut().filter(|target| !is_live(states[target.index()])).for_each(|target| *target = LexState::DEAD);
        let (entries, likenesses) = Default::default();
        let mut lexer = Self { classes: classes.into(), entries, states: states.into(), likenesses, skip: None };
        for (state, row) in (0..).map(LexState).zip(moves.chunks(samples.len())) {
            lexer.set_row(state, row.iter().copied());
        }
        lexer
    }

    /// Whether an automaton that was explored accepts no text.
    pub(crate) fn is_empty(&self) -> bool {
        !self.info(Self::FIRST).accepts && !self.info(Self::FIRST).extends
    }

    /// The automaton of all that a regex matches from its first character to its last.
    #[cfg(feature = "regex")]
    pub fn of_regex(regex: &str) -> Result<Self, String> {
        use regex_automata::dfa::{Automaton, StartKind, dense};
        use regex_automata::{Anchored, MatchKind, util::start};

        const MOST_BYTES: Option<usize> = Some(16 << 20);
        let too_large = || "the regex needs too many states".to_owned();
        let config = dense::Config::new().match_kind(MatchKind::All).start_kind(StartKind::Anchored).accelerate(false);
        let mut builder = dense::Builder::new();
        builder.thompson(regex_automata::nfa::thompson::Config::new().nfa_size_limit(MOST_BYTES));
        builder.configure(config.dfa_size_limit(MOST_BYTES).determinize_size_limit(MOST_BYTES));
        let automaton = builder.build(regex).map_err(|error| {
            let cause = std::iter::successors(Some(&error as &dyn std::error::Error), |it| it.source()).last();
            let said = cause.map(ToString::to_string).unwrap_or_default();
            let said = said.lines().last().unwrap_or_default().trim_start_matches("error: ");
            if said.contains("exceeded") { too_large() } else { format!("bad regex: {said}") }
        })?;
        let start =
            automaton.start_state(&start::Config::new().anchored(Anchored::Yes)).map_err(|it| it.to_string())?;
        let explored = Self::explored(
            start,
            |byte| automaton.byte_classes().get(byte),
            |&state, byte| Some(automaton.next_state(state, byte)).filter(|&next| !automaton.is_dead_state(next)),
            |&state| automaton.is_match_state(automaton.next_eoi_state(state)),
        );
        explored.map_err(|TooManyStates| too_large())
    }

    /// Without the feature, a program holds no regex compiler.
    #[cfg(not(feature = "regex"))]
    pub fn of_regex(_: &str) -> Result<Self, String> {
        Err("a regex in a caller's type needs the feature `regex`".to_owned())
    }
}
