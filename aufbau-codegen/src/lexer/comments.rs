//! Comments that nest. Each depth is a few states, so to the runtime they are skipped text like any other.

use rustc_hash::FxHashMap;

use super::alphabet::{Alphabet, Letter};
use super::explore::State;
use super::{Budget, Exhausted};
use crate::model::Nest;

/// How many comments are open, and the letters since the last sign that may begin another.
type Within = (usize, Vec<Letter>);

struct Signs {
    open: Vec<Letter>,
    close: Vec<Letter>,
    most: usize,
}

impl Signs {
    /// No letter leads on from the end, where nothing is open and the closing sign is kept as a mark.
    fn next(&self, (depth, before): &Within, letter: Letter) -> Option<Within> {
        let text = [before, &[letter][..]].concat();
        match *depth {
            0 if !self.open.starts_with(&text) => None,
            _ if text.ends_with(&self.open) => (*depth < self.most).then(|| (depth + 1, Vec::new())),
            0 => Some((0, text)),
            _ if text.ends_with(&self.close) => {
                Some((depth - 1, if *depth == 1 { self.close.clone() } else { Vec::new() }))
            }
            _ => {
                let mut ends = (0..=text.len()).map(|start| &text[start..]);
                Some((*depth, ends.find(|end| self.open.starts_with(end) || self.close.starts_with(end))?.to_vec()))
            }
        }
    }
}

/// The automaton of what `skipped` accepts, and of one such comment.
pub(super) fn with_comment(
    skipped: &[State],
    nest: &Nest,
    alphabet: &Alphabet,
    budget: &mut Budget,
) -> Result<Vec<State>, Exhausted> {
    let letters = |sign: &str| sign.chars().map(|character| alphabet.letter(character)).collect();
    let signs = Signs { open: letters(&nest.open), close: letters(&nest.close), most: nest.depth };
    let mut keys: Vec<(Option<u32>, Option<Within>)> = vec![(Some(0), Some((0, Vec::new())))];
    let (mut numbers, mut states) = (FxHashMap::from_iter([(keys[0].clone(), 0)]), Vec::new());
    while let Some((own, within)) = keys.get(states.len()).cloned() {
        budget.spend(alphabet.size * (1 + (signs.open.len() + signs.close.len()) / 8))?;
        let (own, mut state) = (own.map(|own| &skipped[own as usize]), State::default());
        for letter in (0..alphabet.size as u32).map(Letter) {
            let step =
                |own: &State| own.moves.binary_search_by_key(&letter, |step| step.0).ok().map(|at| own.moves[at].1);
            let next = (own.and_then(step), within.as_ref().and_then(|within| signs.next(within, letter)));
            if next != (None, None) {
                let number = *numbers.entry(next).or_insert_with_key(|key| {
                    keys.push(key.clone());
                    keys.len() as u32 - 1
                });
                state.moves.push((letter, number));
            }
        }
        let is_closed = within.is_some_and(|(depth, text)| depth == 0 && text == signs.close);
        state.accepts = is_closed || own.is_some_and(|own| own.accepts);
        state.veto = own.filter(|_| !is_closed).map(|own| own.veto.clone()).unwrap_or_default();
        states.push(state);
    }
    Ok(states)
}
