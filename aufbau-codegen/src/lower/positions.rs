//! The position automaton of an alternative's body: it has no ε-moves, and each move reads one written symbol.

use rustc_hash::FxHashMap;

use super::Budget;
use crate::diagnostic::Diagnostic;
use crate::model::Body;

/// A state. The first is the start.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Place {
    /// The position of a symbol, and the place after it.
    pub moves: Vec<(usize, usize)>,
    pub accepts: bool,
}

/// What a part of a body can start and end with, as indices into [`Builder::occurrences`].
#[derive(Default)]
struct Ends {
    first: Vec<usize>,
    last: Vec<usize>,
    nullable: bool,
}

struct Builder<'a> {
    /// The position of each occurrence of a symbol, and the occurrences that may follow it.
    occurrences: Vec<(usize, Vec<usize>)>,
    budget: &'a mut Budget,
}

impl Builder<'_> {
    fn link(&mut self, from: &[usize], to: &[usize]) -> Result<(), Diagnostic> {
        self.budget.spend(from.len() * to.len())?;
        from.iter().for_each(|&occurrence| self.occurrences[occurrence].1.extend(to));
        Ok(())
    }

    /// Each round follows only the one before it, so the places grow with the count and not with its square.
    fn counted(&mut self, part: &Body, least: usize, most: usize) -> Result<Ends, Diagnostic> {
        let (mut all, mut previous) = (Ends { nullable: least == 0, ..Ends::default() }, Ends::default());
        for round in 1..=if most == usize::MAX { least } else { most } {
            self.budget.spend(1)?;
            let own = self.ends(part)?;
            self.link(&previous.last, &own.first)?;
            if round == 1 {
                (all.first, all.nullable) = (own.first.clone(), all.nullable || own.nullable);
            }
            // Rounds that read nothing can all come last.
            all.last.extend(own.last.iter().filter(|_| round >= least || own.nullable));
            previous = own;
        }
        if most == usize::MAX {
            self.link(&previous.last, &previous.first)?;
        }
        Ok(all)
    }

    fn ends(&mut self, body: &Body) -> Result<Ends, Diagnostic> {
        let mut all = Ends::default();
        match body {
            Body::Symbol(position) => {
                all.first.push(self.occurrences.len());
                all.last.push(self.occurrences.len());
                self.occurrences.push((*position, Vec::new()));
            }
            Body::Sequence(parts) => {
                all.nullable = true;
                for part in parts {
                    let part = self.ends(part)?;
                    self.link(&all.last, &part.first)?;
                    if all.nullable {
                        all.first.extend(part.first);
                    }
                    if !part.nullable {
                        all.last.clear();
                    }
                    all.last.extend(part.last);
                    all.nullable &= part.nullable;
                }
            }
            Body::Choice(parts) => {
                for part in parts {
                    let part = self.ends(part)?;
                    all.first.extend(part.first);
                    all.last.extend(part.last);
                    all.nullable |= part.nullable;
                }
            }
            Body::Optional(part) => all = Ends { nullable: true, ..self.ends(part)? },
            &Body::Count(ref part, least, most) => return self.counted(part, least, most),
            Body::Star(part) | Body::Plus(part) => {
                all = self.ends(part)?;
                self.link(&all.last, &all.first)?;
                all.nullable |= matches!(body, Body::Star(_));
            }
        }
        Ok(all)
    }
}

/// The places of `body`. Symbols that have the same successors share the place after them.
pub(super) fn places(body: &Body, budget: &mut Budget) -> Result<Vec<Place>, Diagnostic> {
    let mut builder = Builder { occurrences: Vec::new(), budget };
    let ends = builder.ends(body)?;
    let occurrences = builder.occurrences;
    let mut is_last = vec![false; occurrences.len()];
    ends.last.iter().for_each(|&occurrence| is_last[occurrence] = true);

    let (mut futures, mut numbers) = (Vec::new(), FxHashMap::default());
    let mut number = |next: &[usize], accepts: bool| {
        let mut next = next.to_vec();
        next.sort_unstable();
        next.dedup();
        *numbers.entry((next.clone(), accepts)).or_insert_with(|| {
            futures.push((next, accepts));
            futures.len() - 1
        })
    };
    number(&ends.first, ends.nullable);
    let after: Vec<usize> = occurrences.iter().zip(is_last).map(|((_, next), last)| number(next, last)).collect();
    let moves = |next: Vec<usize>| next.into_iter().map(|next| (occurrences[next].0, after[next])).collect();
    Ok(futures.into_iter().map(|(next, accepts)| Place { moves: moves(next), accepts }).collect())
}

/// For each place, the union of `marks` over the positions that can still be read from it.
pub(super) fn ahead(places: &[Place], marks: impl Fn(usize) -> u64) -> Vec<u64> {
    let mut ahead = vec![0; places.len()];
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (index, place) in places.iter().enumerate().rev() {
            let found = place.moves.iter().fold(0, |found, &(position, next)| found | marks(position) | ahead[next]);
            changed |= std::mem::replace(&mut ahead[index], found) != found;
        }
    }
    ahead
}

/// For each place, whether the start leads there by positions that pass `test`.
pub(super) fn reachable(places: &[Place], test: impl Fn(usize) -> bool) -> Vec<bool> {
    let (mut reached, mut pending) = (vec![false; places.len()], vec![0]);
    while let Some(place) = pending.pop() {
        if !std::mem::replace(&mut reached[place], true) {
            pending.extend(places[place].moves.iter().filter(|step| test(step.0)).map(|step| step.1));
        }
    }
    reached
}
