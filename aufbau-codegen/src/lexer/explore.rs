//! Explores each pattern into an automaton over letters, with the rules for where a lexeme may end.
//!
//! Every state that is kept can reach one that accepts; a letter with no move leads nowhere.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::alphabet::{Alphabet, Letter, SetId};
use super::derive::{TermId, Terms};
use super::{Budget, Exhausted};

/// A state of the automaton over letters.
#[derive(Clone, Debug, Default)]
pub(super) struct State {
    pub accepts: bool,
    /// The letters before which a lexeme may not end here, in order.
    pub veto: Vec<Letter>,
    /// Each letter that leads somewhere, in order, and the index of its state.
    pub moves: Vec<(Letter, u32)>,
}

/// A set of words, as a tree whose root is node 0.
pub(super) struct Trie {
    children: Vec<BTreeMap<Letter, u32>>,
    ends: Vec<bool>,
}

impl Trie {
    pub fn new<'a>(words: impl Iterator<Item = &'a str>, alphabet: &Alphabet) -> Self {
        let mut trie = Self { children: vec![BTreeMap::new()], ends: vec![false] };
        for word in words {
            let mut node = 0;
            for character in word.chars() {
                let fresh = trie.ends.len() as u32;
                node = *trie.children[node as usize].entry(alphabet.letter(character)).or_insert(fresh);
                if node == fresh {
                    trie.children.push(BTreeMap::new());
                    trie.ends.push(false);
                }
            }
            trie.ends[node as usize] = true;
        }
        trie
    }

    fn child(&self, node: u32, letter: Letter) -> Option<u32> {
        self.children[node as usize].get(&letter).copied()
    }
}

/// What matters about the text read so far, beside the derivative.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum History {
    /// It is this prefix of a reserved word.
    Reserved(u32),
    /// It is skipped text, still empty.
    NothingSkipped,
    /// It is skipped text, all white space.
    Blank,
    Other,
}

impl History {
    /// Where a regex terminal starts.
    pub const TERMINAL: Self = Self::Reserved(0);
}

pub(super) struct Explorer<'a> {
    pub terms: Terms,
    pub alphabet: &'a Alphabet,
    /// The literals and the reserved words.
    pub words: Trie,
    pub white_space: SetId,
    /// Where case is ignored: each small letter, and its capital. The tries then hold small letters only.
    pub capitals: Vec<(Letter, Letter)>,
    /// No lexeme ends between a letter of the first set and one of the second.
    pub glue: Vec<[SetId; 2]>,
    pub budget: Budget,
}

/// The steps charged for a new state, beside those for its moves.
const STATE_COST: usize = 24;

impl Explorer<'_> {
    fn small(&self, letter: Letter) -> Letter {
        self.capitals.iter().find(|pair| pair.1 == letter).map_or(letter, |pair| pair.0)
    }

    /// A letter that is no capital, in each case that counts as it.
    fn cases(&self, letter: Letter) -> BTreeSet<Letter> {
        self.capitals.iter().filter(|pair| pair.0 == letter).map(|pair| pair.1).chain([letter]).collect()
    }

    /// The letters before which no lexeme ends that has `last` for its last.
    fn glued_to(&self, last: Letter) -> Vec<Letter> {
        let pairs = self.glue.iter().filter(|pair| self.alphabet.members(pair[0]).binary_search(&last).is_ok());
        pairs.flat_map(|pair| self.alphabet.members(pair[1])).copied().collect()
    }

    /// The states of a literal, start first.
    pub fn literal(&mut self, text: &str) -> Result<Vec<State>, Exhausted> {
        self.budget.spend(text.len() * STATE_COST)?;
        let letters: Vec<_> = text.chars().map(|character| self.small(self.alphabet.letter(character))).collect();
        let node = letters.iter().try_fold(0, |node, &letter| self.words.child(node, letter));
        let longer = node.iter().flat_map(|&node| &self.words.children[node as usize]);
        let longer = longer.filter(|&(_, &child)| self.words.ends[child as usize]);
        let mut veto: Vec<_> = longer.flat_map(|(&letter, _)| self.cases(letter)).collect();
        veto.extend(letters.last().into_iter().flat_map(|&last| self.cases(last)).flat_map(|it| self.glued_to(it)));
        veto.sort_unstable();
        veto.dedup();
        let step = |(&letter, next)| State {
            moves: self.cases(letter).into_iter().map(|it| (it, next)).collect(),
            ..State::default()
        };
        let steps = letters.iter().zip(1..).map(step);
        Ok(steps.chain([State { accepts: true, veto, moves: Vec::new() }]).collect())
    }

    /// The states of a regex, start first. There are none if it matches nothing.
    pub fn regex(&mut self, term: TermId, history: History, reserved: &Trie) -> Result<Vec<State>, Exhausted> {
        let is_skipped = history == History::NothingSkipped;
        let mut keys = vec![(vec![term], history, Vec::new())];
        self.terms.normalise(&mut keys[0].0);
        let mut ids = FxHashMap::from_iter([(keys[0].clone(), 0)]);
        let mut states = Vec::new();
        let mut sums = vec![Vec::new(); self.alphabet.size];
        while let Some((sum, history, _)) = keys.get_mut(states.len()) {
            let (sum, history) = (std::mem::take(sum), *history);
            let mut moves = Vec::new();
            for letter in self.derive(&sum, &mut sums)? {
                let mut next = std::mem::take(&mut sums[letter.0 as usize]);
                self.terms.normalise(&mut next);
                self.budget.spend(next.len() / 4)?;
                let may_end = !is_skipped && next.iter().any(|&term| self.terms.nullable(term));
                let glued = if may_end { self.glued_to(letter) } else { Vec::new() };
                let target =
                    *ids.entry((next, self.advance(history, letter, reserved), glued)).or_insert_with_key(|key| {
                        keys.push(key.clone());
                        keys.len() as u32 - 1
                    });
                moves.push((letter, target));
            }
            let excluded = match history {
                History::Reserved(node) => reserved.ends[node as usize],
                other => other == History::NothingSkipped,
            };
            let accepts = !excluded && sum.iter().any(|&term| self.terms.nullable(term));
            states.push(State { accepts, veto: Vec::new(), moves });
        }
        for (index, (_, history, glued)) in keys.iter().enumerate() {
            if states[index].accepts && *history != History::Blank {
                let veto: BTreeSet<_> = states[index].accepted_letters(&states).chain(glued.iter().copied()).collect();
                states[index].veto = veto.into_iter().collect();
            }
        }
        Ok(trim(states))
    }

    /// Puts the derivative of `sum` by each letter in `sums`, and returns the letters that have one.
    fn derive(&mut self, sum: &[TermId], sums: &mut [Vec<TermId>]) -> Result<BTreeSet<Letter>, Exhausted> {
        self.budget.spend(STATE_COST)?;
        let mut letters = BTreeSet::new();
        for &term in sum {
            for &(set, rest) in self.terms.moves(term).iter() {
                let members = self.alphabet.members(set);
                self.budget.spend(members.len() + 1)?;
                for &letter in members {
                    let sum = &mut sums[letter.0 as usize];
                    if sum.is_empty() {
                        letters.insert(letter);
                    }
                    sum.push(rest);
                }
            }
        }
        Ok(letters)
    }

    fn advance(&self, history: History, letter: Letter, reserved: &Trie) -> History {
        match history {
            History::Reserved(node) => {
                reserved.child(node, self.small(letter)).map_or(History::Other, History::Reserved)
            }
            History::NothingSkipped | History::Blank if self.alphabet.members(self.white_space).contains(&letter) => {
                History::Blank
            }
            _ => History::Other,
        }
    }
}

impl State {
    /// Whether it vetoes other letters than those by which it accepts again. If not, it serves as its own veto.
    pub fn needs_veto_state(&self, states: &[State]) -> bool {
        self.veto.iter().any(|&vetoed| self.accepted_letters(states).all(|letter| letter != vetoed))
    }

    /// The letters that lead to a state that accepts.
    pub fn accepted_letters(&self, states: &[State]) -> impl Iterator<Item = Letter> {
        self.moves.iter().filter(|&&(_, target)| states[target as usize].accepts).map(|&(letter, _)| letter)
    }
}

/// Drops the states that cannot reach acceptance. All are reachable from the first, so it stays if any does.
fn trim(states: Vec<State>) -> Vec<State> {
    let mut sources = vec![Vec::new(); states.len()];
    for (source, state) in states.iter().enumerate() {
        state.moves.iter().for_each(|&(_, target)| sources[target as usize].push(source));
    }
    let mut live: Vec<bool> = states.iter().map(|state| state.accepts).collect();
    let mut pending: Vec<usize> = (0..states.len()).filter(|&state| live[state]).collect();
    while let Some(state) = pending.pop() {
        pending.extend(sources[state].iter().filter(|&&source| !std::mem::replace(&mut live[source], true)));
    }
    let renumbered: Vec<u32> =
        live.iter().scan(0, |kept, &live| Some(std::mem::replace(kept, *kept + u32::from(live)))).collect();
    let mut kept: Vec<State> =
        states.into_iter().zip(&live).filter_map(|(state, live)| live.then_some(state)).collect();
    for state in &mut kept {
        state.moves.retain(|&(_, target)| live[target as usize]);
        state.moves.iter_mut().for_each(|(_, target)| *target = renumbered[*target as usize]);
    }
    kept
}
