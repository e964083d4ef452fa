//! Tokens such as `********`, which open one construct after another.
//!
//! Following them makes a new stack for each lexeme, at every place anew. But while no token closes what was open
//! before it, the stack matters only through one type that it accepts. So they are followed once, on a stand-in for the
//! stack that accepts that type alone.

use super::builder::{Builder, Mentions};
use super::sets::tokens_of;
use super::walk::{Frontier, Walker};
use crate::chart::StateId;
use crate::error::Bounded;
use crate::intern::Run;
use crate::options::Level;
use crate::types::Term;

impl Builder<'_, '_> {
    /// Allows the tokens that go on at `from`, if a stand-in for the stack can decide them all.
    pub(super) fn take_run(&mut self, from: Frontier, state: StateId, mentions: Mentions) -> Bounded<bool> {
        if self.is_on_stand_in || !self.walker.is_run(from) {
            return Ok(false);
        }
        let Some(free) = self.engine.detached(state, Term::UNSET) else { return Ok(false) };
        let Some(possible) = self.follow_run(from, free, self.level.min(Level::Types), mentions)? else {
            return Ok(false);
        };
        if self.level != Level::Completable {
            if self.allowance.is_none() {
                self.walker
                    .known
                    .run_tokens
                    .get(possible)
                    .iter()
                    .for_each(|&(token, _)| super::sets::allow(self.mask, token));
            }
            return Ok(self.allowance.is_none());
        }
        let Some((exact, rope)) = self.engine.detached_at_live_type(state) else { return Ok(false) };
        match self.follow_run(from, exact, self.level, mentions)? {
            Some(live) if live.len() == possible.len() => {
                self.admit_run(live, rope, mentions);
                Ok(true)
            }
            _ => Ok(false),
        }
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
        inner.follow_frontiers()?;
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
