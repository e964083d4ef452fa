//! Tokens such as `********`, which would need a search for each character.
//!
//! A witness for the end of such a run serves for all of it, with the rest of the run put first.

use super::builder::Builder;
use super::walk::{Frontier, Reading};
use crate::chart::StateId;
use crate::error::Bounded;
use crate::tables::TerminalId;
use crate::types::Term;
use crate::witness::Aim;

impl Builder<'_, '_> {
    /// Probes a detached state that has read `terminal` `repeats` times over, by way of twice as many. Going further would
    /// make its witness too long for a budget.
    pub(super) fn probe_repetition(
        &mut self,
        mut from: Frontier,
        state: StateId,
        terminal: TerminalId,
        repeats: usize,
    ) -> Bounded {
        let mut chain = vec![(terminal, state)];
        while chain.len() < repeats
            && from != Frontier::default()
            && let Some(next) = self.scan_detached(chain[chain.len() - 1].1, terminal)?
        {
            chain.push((terminal, next));
            from = self.exits_after(from, terminal);
        }
        self.writer.witness_chain(&chain, Aim::Probe);
        Ok(())
    }

    /// Searches from a real state, where a run only repeats within one prediction, as the stars of a pointer type do.
    pub(super) fn search_repetition(&mut self, mut from: Frontier, mut state: StateId) -> Bounded {
        let (node, mut chain) = (self.writer.only_node(state), Vec::new());
        'chain: while node.is_some() && from != Frontier::default() {
            let starts = self.walker.skipped(from).exits;
            for index in self.walker.starters(starts).indices() {
                let terminal = self.walker.known.starters.at(index);
                let exits = self.exits_after(from, terminal);
                if (chain.is_empty() || chain.last().is_some_and(|&(last, _)| last == terminal))
                    && exits != Frontier::default()
                    && (!chain.is_empty() || self.walker.is_run(exits))
                    && let Some(next) = self.writer.reader.parser.scan(state, terminal, Term::TOP)?
                    && self.writer.only_node(next) == node
                    && !self.writer.was_searched(next, Aim::Any)
                {
                    chain.push((terminal, next));
                    (from, state) = (exits, next);
                    continue 'chain;
                }
            }
            break;
        }
        self.writer.witness_chain(&chain, Aim::Any);
        Ok(())
    }

    fn exits_after(&mut self, from: Frontier, terminal: TerminalId) -> Frontier {
        let starts = self.walker.skipped(from).exits;
        self.walker.walk(starts, self.writer.reader.tables.terminals[terminal.index()].start, Reading::Plain).exits
    }
}
