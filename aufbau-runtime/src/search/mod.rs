//! Several different ways to finish a program, ranked: a greedy pass, then best-first search over lexemes.
//!
//! If its budgets run out first, the shortest endings of the states that it has seen make up the number. So it fails
//! only where [`Synthesizer::complete`] does.

mod score;

use std::cmp::Ordering;

use rustc_hash::FxHashSet;

pub use self::score::Score;
use crate::forest::Forester;
use crate::{Completion, Error, Outcome, Status, Suggestion, Synthesizer, Type};

/// The budgets of [`Synthesizer::search`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SearchConfig {
    /// The programs to find: 1 by default.
    pub results: usize,
    /// The lexemes that the search may add: 10.
    pub max_depth: usize,
    /// The texts that are tried for each pattern: 1.
    pub max_examples: usize,
    /// The states that the best-first pass may expand: 96.
    pub max_states: usize,
    /// The children that are kept of each: 12.
    pub beam_width: usize,
}

impl Default for SearchConfig {
    fn default() -> Self {
        Self { results: 1, max_depth: 10, max_examples: 1, max_states: 96, beam_width: 12 }
    }
}

impl SearchConfig {
    /// The default budgets, for up to `results` programs.
    pub fn top(results: usize) -> Self {
        Self { results, ..Self::default() }
    }
}

/// A whole, valid program that a search found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Candidate {
    /// The program.
    pub text: String,
    /// Its type.
    pub ty: Type,
    /// The number of lexemes that were added or finished.
    pub depth: usize,
    /// What it is ranked by.
    pub score: Score,
}

/// A program on the way.
#[derive(Clone)]
struct State {
    synthesizer: Synthesizer,
    depth: usize,
    score: Score,
}

impl State {
    /// The better comes first.
    fn by_score(&self, other: &Self) -> Ordering {
        other.score.total().total_cmp(&self.score.total())
    }

    fn is_valid(&self) -> bool {
        self.synthesizer.status().is_valid()
    }
}

struct Search {
    config: SearchConfig,
    forester: Forester,
    /// The length of the text that the search began with.
    begun: usize,
    found: Vec<Candidate>,
}

impl Synthesizer {
    /// Up to [`results`](SearchConfig::results) different programs that start with the text, the best score first.
    ///
    /// It takes the same steps every time. Each state is parsed whole for its score, so for one ending of a long text
    /// [`complete`](Self::complete) is far cheaper.
    ///
    /// # Errors
    /// [`Error::Limit`].
    pub fn search(&mut self, config: &SearchConfig) -> Result<Outcome<Vec<Candidate>>, Error> {
        if self.status() == Status::Invalid {
            return Ok(Outcome::Invalid);
        }
        let config = SearchConfig { results: config.results.max(1), ..*config };
        let mut search = Search { config, forester: Forester::new(self), begun: self.text().len(), found: Vec::new() };
        let shortest = self.complete()?;
        let start = search.state(self.fork())?;
        search.greedy(start.clone())?;
        let mut seen = search.best_first(start)?;
        seen.sort_by(State::by_score);
        let endings = seen.iter_mut().map(|state| state.synthesizer.complete());
        for ending in std::iter::once(Ok(shortest)).chain(endings) {
            if search.is_done() {
                break;
            } else if let Outcome::Success(text) = ending? {
                let mut whole = self.fork();
                whole.set_input(&text)?;
                search.record(&search.state(whole)?);
            }
        }
        search.found.sort_by(|a, b| b.score.total().total_cmp(&a.score.total()));
        Ok(if search.found.is_empty() { Outcome::Exhausted } else { Outcome::Success(search.found) })
    }
}

impl Search {
    fn is_done(&self) -> bool {
        self.found.len() >= self.config.results
    }

    fn state(&self, synthesizer: Synthesizer) -> Result<State, Error> {
        let forest = self.forester.build(synthesizer.text())?;
        let added = |root: crate::Node| root.lexemes().filter(|lexeme| lexeme.span().end > self.begun).count();
        let depth = forest.roots().next().map_or(0, added);
        Ok(State { synthesizer, depth, score: Score::new(&forest, depth, self.config.max_depth) })
    }

    /// Keeps a valid program, unless it differs from an earlier one only in blanks.
    fn record(&mut self, State { synthesizer, depth, score }: &State) {
        let visible = |text: &str| text[self.begun..].replace(char::is_whitespace, "");
        if let Status::Valid(ty) = synthesizer.status()
            && !self.found.iter().any(|other| visible(&other.text) == visible(synthesizer.text()))
        {
            self.found.push(Candidate { text: synthesizer.text().to_owned(), ty, depth: *depth, score: *score });
        }
    }

    /// Always takes the child that is whole, or else has the fewest open slots, until it has a program.
    fn greedy(&mut self, mut state: State) -> Result<(), Error> {
        for _ in 0..self.config.max_depth {
            if state.is_valid() {
                break;
            }
            let by_slots = |a: &State, b: &State| b.score.open_slots.total_cmp(&a.score.open_slots);
            let children = self.children(&mut state)?.into_iter();
            let best = children.min_by(|a, b| b.is_valid().cmp(&a.is_valid()).then(by_slots(a, b)).then(a.by_score(b)));
            let Some(best) = best else { break };
            state = best;
        }
        self.record(&state);
        Ok(())
    }

    /// Always expands the state with the best score. It gives back all that it has seen.
    fn best_first(&mut self, start: State) -> Result<Vec<State>, Error> {
        let mut visited = FxHashSet::from_iter([start.synthesizer.text().to_owned()]);
        let (mut frontier, mut expanded) = (vec![start], Vec::new());
        while !self.is_done() && expanded.len() < self.config.max_states {
            let Some(best) = (0..frontier.len()).min_by(|&a, &b| frontier[a].by_score(&frontier[b])) else { break };
            let mut state = frontier.remove(best);
            if state.depth < self.config.max_depth {
                let mut children = self.children(&mut state)?;
                children.retain(|child| visited.insert(child.synthesizer.text().to_owned()));
                children.sort_by(|a, b| b.is_valid().cmp(&a.is_valid()).then(a.by_score(b)));
                for child in children.into_iter().take(self.config.beam_width) {
                    if !self.is_done() {
                        self.record(&child);
                    }
                    frontier.push(child);
                }
            }
            expanded.push(state);
        }
        expanded.append(&mut frontier);
        Ok(expanded)
    }

    fn children(&self, parent: &mut State) -> Result<Vec<State>, Error> {
        let synthesizer = &mut parent.synthesizer;
        let mut children = Vec::new();
        for Completion { replaces, suggestion } in synthesizer.completions()? {
            // The search writes whole lexemes, so only the caller's last word can be unfinished.
            if replaces > 0 && synthesizer.text().len() > self.begun {
                continue;
            }
            let attach = if replaces == 0 { Synthesizer::try_extend } else { Synthesizer::try_feed };
            match suggestion {
                Suggestion::Literal(text) | Suggestion::Name { name: text, .. } => {
                    children.extend(attach(synthesizer, &text[replaces..])?);
                }
                Suggestion::Pattern(pattern) => {
                    let typed = &synthesizer.text()[synthesizer.text().len() - replaces..];
                    // Lengthening a lexeme that is whole already gives nothing new.
                    let Some(rest) = pattern.derive(typed).filter(|rest| replaces == 0 || !rest.matches("")) else {
                        continue;
                    };
                    children.extend(synthesizer.extend_all(&rest, self.config.max_examples, attach)?);
                }
            }
        }
        children.into_iter().map(|child| self.state(child)).collect()
    }
}
