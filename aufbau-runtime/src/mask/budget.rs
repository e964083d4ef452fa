//! Token budgets. A token is allowed only if a witness after it surely fits in the tokens that would be left.
//!
//! The bound counts each lexeme of the witness on its own, so it may refuse a token that would just fit. The first
//! token of a whole plan that does fit is always allowed, which keeps a mask from being empty.

use super::builder::{Builder, Mentions};
use super::sets::allow;
use super::walk::Inside;
use crate::chart::StateId;
use crate::engine::Engine;
use crate::error::Bounded;
use crate::intern::Run;
use crate::text::Cursor;
use crate::types::{Kind, Term};
use crate::witness::{Aim, Rope};

/// A name that a witness makes up is taken to have at most this many bytes.
const NEW_NAME: u64 = 3;
/// More than any budget.
const UNSPELLABLE: u32 = 1 << 30;

/// The budget of one mask, and what building the mask found out about it.
pub(super) struct Allowance {
    /// The tokens that may follow this one, the end token aside.
    pub tokens: u64,
    /// The bytes of the longest word so far, and of the one that is being written.
    longest: u64,
    typed: u64,
    /// The witnesses of what was allowed.
    pub ropes: Vec<Rope>,
    pub has_refused: bool,
}

impl Allowance {
    pub fn new(tokens: usize, cursor: &Cursor, engine: &Engine) -> Self {
        let words = cursor.threads.iter().filter(|thread| engine.role(thread.terminal) != crate::tables::Role::Plain);
        let typed = words.map(|thread| u64::from(cursor.position - thread.start)).max().unwrap_or(0);
        let longest = u64::from(cursor.longest_word).max(typed).max(NEW_NAME);
        Self {
            tokens: tokens.min(UNSPELLABLE as usize / 2) as u64,
            longest,
            typed,
            ropes: Vec::new(),
            has_refused: false,
        }
    }
}

impl Builder<'_, '_> {
    /// The tokens of a witness's fixed lexemes, and the number of its lexemes that are names of unknown length.
    fn token_cost(&mut self, rope: Rope, coined: Term) -> (u32, u32) {
        if let Some(&cost) = self.walker.known.token_costs.get(&(rope, coined)) {
            return cost;
        }
        let (mut fixed, mut names) = (0u32, 0);
        for (terminal, lexeme) in self.engine.search.ropes.lexemes(rope) {
            let mut text = vec![b' '];
            match self.engine.machine.terms.kind(lexeme) {
                Kind::Top => self
                    .engine
                    .tables
                    .lexer
                    .spell_shortest(self.engine.tables.terminals[terminal.index()].start, &mut text),
                Kind::Atom if lexeme != coined => text.extend(self.engine.machine.terms.text(lexeme)),
                _ => {
                    names += 1;
                    continue;
                }
            }
            let count = |text| self.walker.tokens.trie.spell(text).map_or(UNSPELLABLE, |tokens| tokens.len() as u32);
            let spaced = if self.engine.tables.lexer.skip.is_some() { count(&text) } else { 0 };
            fixed = (fixed + spaced.max(count(&text[1..]))).min(UNSPELLABLE);
        }
        *self.walker.known.token_costs.entry((rope, coined)).or_insert((fixed, names))
    }

    /// Notes how many bytes a witness has after each token of `inside`.
    pub(super) fn note_costs(&mut self, inside: Inside, state: StateId) {
        let cost = self.engine.witness(state, Aim::Any).map_or(UNSPELLABLE, |rope| {
            let cost = self.engine.search.ropes.cost(rope);
            cost.bytes.saturating_add(cost.stand_ins.saturating_mul(NEW_NAME as u32)).min(UNSPELLABLE)
        });
        let cost = cost + u32::from(inside.farthest) + 1;
        let tokens = [inside.whole, inside.begun].into_iter().flat_map(|set| self.walker.known.sets.tokens(set));
        self.costs.extend(tokens.map(|token| (token, cost)));
    }

    /// Allows the tokens of a run, or under a budget those that leave room for their own witness and then `rope`.
    pub(super) fn admit_run(&mut self, run: Run, rope: Rope, mentions: Mentions) {
        let mut room = u64::MAX;
        if self.allowance.is_some() {
            let (fixed, names) = self.token_cost(rope, mentions.coined);
            if let Some(allowance) = &self.allowance {
                let coined = if mentions.coined == Term::UNSET {
                    0
                } else {
                    allowance.typed + self.walker.tokens.longest as u64
                };
                room = allowance
                    .tokens
                    .saturating_sub(u64::from(fixed) + u64::from(names) * (allowance.longest.max(coined) + 1));
            }
        }
        for &(token, cost) in self.walker.known.run_tokens.get(run) {
            if u64::from(cost) <= room {
                allow(self.mask, token);
            } else if let Some(allowance) = &mut self.allowance {
                allowance.has_refused = true;
            }
        }
    }

    /// Allows those tokens of `inside` after which the program can be finished in time from `state`.
    pub(super) fn admit_within_budget(&mut self, inside: Inside, state: StateId, mentions: Mentions) {
        let Some(allowance) = self.allowance.take() else { return };
        for (set, lacking) in [(inside.whole, 0), (inside.begun, u64::from(inside.farthest))] {
            if set.is_empty() {
                continue;
            }
            let Some(rope) = self.engine.witness(state, Aim::Short).or_else(|| self.engine.witness(state, Aim::Any))
            else {
                allowance.has_refused = true;
                break;
            };
            // A word that is being coined may need one more byte to differ from all others, and a comment one to end.
            let is_coining = mentions.coined != Term::UNSET;
            let lacking = lacking + u64::from(is_coining) + u64::from(inside.is_comment);
            let fits = |(fixed, names): (u32, u32), token_bytes: usize| {
                let coined = if is_coining { allowance.typed + token_bytes as u64 + lacking } else { 0 };
                lacking + u64::from(fixed) + u64::from(names) * (allowance.longest.max(coined) + 1) <= allowance.tokens
            };
            // No token is shorter than a byte, so this rough bound spares the exact one until the end is near.
            let rough = self.engine.search.ropes.cost(rope);
            let rough = (rough.bytes, if is_coining { rough.bytes / 2 } else { rough.stand_ins });
            let longest = self.walker.tokens.longest;
            let cost = if fits(rough, longest) { rough } else { self.token_cost(rope, mentions.coined) };
            if fits(cost, longest) {
                self.walker.known.sets.write(set, self.mask);
            } else if fits(cost, 1) {
                let tokens = self.walker.known.sets.tokens(set).into_iter();
                tokens
                    .filter(|&token| fits(cost, self.walker.tokens.get(token).len()))
                    .for_each(|token| allow(self.mask, token));
            }
            let (all_fit, some_fit) = (fits(cost, longest), fits(cost, 1));
            allowance.has_refused |= !all_fit;
            allowance.ropes.extend(some_fit.then_some(rope));
        }
        self.allowance = Some(allowance);
    }
}

impl Engine<'_> {
    /// Whether some witness for `text` has no more than `most` bytes, whatever names it is given.
    pub(super) fn surely_fits(&mut self, cursor: &Cursor, text: &[u8], most: usize) -> Bounded<bool> {
        let Allowance { longest, typed, .. } = Allowance::new(most, cursor, self);
        Ok(self.is_separable()
            && self.find_any_ending(cursor, text, &mut |engine, ending| {
                let Some(rope) = engine.witness(ending.state, Aim::Short) else { return Ok(false) };
                let (cost, rest) = (engine.search.ropes.cost(rope), ending.rest.len() as u64 + 1);
                Ok(rest + u64::from(cost.bytes) + u64::from(cost.stand_ins) * longest.max(typed + rest) <= most as u64)
            })?)
    }

    /// Few tokens that finish `text`. If there are more than `most`, the witnesses in `spares` are tried too.
    pub(super) fn plan(
        &mut self,
        cursor: &Cursor,
        text: &[u8],
        spell: &dyn Fn(&[u8]) -> Option<Vec<u32>>,
        most: usize,
        spares: &[Rope],
    ) -> Bounded<Option<Vec<u32>>> {
        let spell = |program: Vec<u8>| spell(&program[text.len()..]);
        let mut best = self.shortest_program(cursor, text)?.and_then(spell);
        if best.as_ref().is_none_or(|plan| plan.len() > most) {
            self.find_any_ending(cursor, text, &mut |engine, ending| {
                let Some(own) = engine.witness(ending.state, Aim::Any) else { return Ok(false) };
                for &rope in engine.witness(ending.state, Aim::Short).iter().chain([&own]).chain(spares) {
                    let plan = engine.render(cursor, text, &ending.rest, rope).and_then(spell);
                    best = best.take().into_iter().chain(plan).min_by_key(Vec::len);
                    if best.as_ref().is_some_and(|plan| plan.len() <= most) {
                        return Ok(true);
                    }
                }
                Ok(false)
            })?;
        }
        Ok(best)
    }
}
