//! Tokens such as `********`, which open one construct after another.
//!
//! Following them makes a new stack for each lexeme, at every place anew. But while no token closes what was open
//! before it, the stack matters only through one type that it accepts. So they are followed once, on a stand-in for the
//! stack that accepts that type alone.

use smallvec::SmallVec;

use super::builder::{Builder, Mentions};
use super::sets::tokens_of;
use super::walk::{Frontier, Reading, Walker};
use crate::chart::StateId;
use crate::error::Bounded;
use crate::intern::Run;
use crate::options::Level;
use crate::types::Term;
use crate::witness::Rope;

impl Builder<'_, '_> {
    /// Allows the tokens that go on at `from`, if a stand-in for the stack can decide them all.
    pub(super) fn take_run(&mut self, from: Frontier, state: StateId, mentions: Mentions) -> Bounded<bool> {
        let lacks_costs = self.allowance.is_some() && self.level != Level::Completable;
        if self.is_on_stand_in || lacks_costs || !self.walker.is_run(from) {
            return Ok(false);
        }
        if self.level == Level::Completable {
            self.search_repetition(from, state)?;
        }
        let parts = self.engine.by_prediction(state);
        let mut possible: SmallVec<[Run; 2]> = SmallVec::new();
        for &part in &parts {
            let Some(free) = self.engine.detached(part, Term::UNSET) else { return Ok(false) };
            let Some(tokens) = self.follow_run(from, free, self.level.min(Level::Types), mentions)? else {
                return Ok(false);
            };
            possible.push(tokens);
        }
        if self.level != Level::Completable {
            possible.iter().for_each(|&tokens| self.admit_run(tokens, Rope::default(), mentions));
            return Ok(true);
        }
        for part in parts {
            let Some((exact, rope)) = self.engine.detached_at_live_type(part) else { continue };
            let Some(live) = self.follow_run(from, exact, self.level, mentions)? else { continue };
            let tokens = &self.walker.known.run_tokens;
            let is_live = |token: &(u32, u32)| tokens.get(live).binary_search_by_key(&token.0, |live| live.0).is_ok();
            if possible.iter().all(|&run| tokens.get(run).iter().all(is_live)) {
                self.admit_run(live, rope, mentions);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Where a run only repeats within one prediction, as the stars of a pointer type do, the witness at its end
    /// serves for all of it.
    fn search_repetition(&mut self, mut from: Frontier, mut state: StateId) -> Bounded {
        let (node, mut chain) = (self.engine.only_node(state), Vec::new());
        'chain: while node.is_some() && from != Frontier::default() {
            let starts = self.walker.skipped(from).exits;
            for index in self.walker.starters(starts).indices() {
                let terminal = self.walker.known.starters.at(index);
                let walk =
                    self.walker.walk(starts, self.engine.tables.terminals[terminal.index()].start, Reading::Plain);
                if (chain.is_empty() || chain.last().is_some_and(|&(last, _)| last == terminal))
                    && walk.exits != Frontier::default()
                    && (!chain.is_empty() || self.walker.is_run(walk.exits))
                    && let Some(next) = self.engine.scan(state, terminal, Term::TOP)?
                    && self.engine.only_node(next) == node
                    && !self.engine.was_searched(next)
                {
                    chain.push((terminal, next));
                    (from, state) = (walk.exits, next);
                    continue 'chain;
                }
            }
            break;
        }
        self.engine.witness_chain(&chain);
        Ok(())
    }

    /// The tokens that a detached state allows, each with the bytes of a witness. None if one can close it.
    fn follow_run(&mut self, from: Frontier, state: StateId, level: Level, mentions: Mentions) -> Bounded<Option<Run>> {
        if let Some(&known) = self.walker.known.runs.get(&(from, state, level)) {
            return Ok(known);
        }
        let mut mask = vec![0; self.mask.len()];
        let walker = Walker { known: self.walker.known, ..self.walker };
        let mut inner = Builder::new(self.engine, walker, level, &mut mask);
        inner.is_on_stand_in = true;
        inner.go_on(from, state, mentions);
        inner.engine.search.is_probing = true;
        let followed = inner.follow_frontiers();
        inner.engine.search.is_probing = false;
        followed?;
        let (is_decided, mut costs) =
            (!inner.has_closed && inner.doubtful.is_empty(), std::mem::take(&mut inner.costs));
        drop(inner);
        costs.sort_unstable();
        let cost = |token| costs.get(costs.partition_point(|entry| entry.0 < token)).map_or(0, |entry| entry.1);
        let tokens: Vec<(u32, u32)> = tokens_of(&mask).map(|token| (token, cost(token))).collect();
        let run = is_decided.then(|| self.walker.known.run_tokens.add(&tokens));
        self.walker.known.runs.insert((from, state, level), run);
        Ok(run)
    }
}
