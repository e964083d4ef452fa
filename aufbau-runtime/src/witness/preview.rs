//! Runs a rule ahead with unknown children, to learn what a child must be for the node to have a wanted type.
//!
//! What it finds are hints. They steer the search, and every witness is still checked by the rules themselves.

use smallvec::{SmallVec, smallvec};

use super::Writer;
use crate::intern::Run;
use crate::machine::FrameId;
use crate::scope::ScopeId;
use crate::tables::{DotId, EdgeId, Role, Symbol};
use crate::types::{Term, TermList};

/// The hint that asks for nothing.
pub(super) const ANY: Term = Term::unknown(0);

/// A repetition has endless ways to finish, so only this many places are looked at.
const MOST_PLACES: usize = 48;
/// Once there is a way to finish, a repetition is gone round only this often.
const MOST_ROUNDS: usize = 3;
const PLACES_IN_ROUND: usize = 6;
const MOST_HINTS: usize = 4;

/// The probe and the result at the end of each way to finish, and whether those are all the ways.
pub(super) type Finishes = (SmallVec<[(Term, Term); 4]>, bool);

impl Writer<'_> {
    /// What the symbol on `edge` may be, if the node is to fit `hint`. None if it cannot.
    #[inline]
    pub(super) fn hints(&mut self, edge: EdgeId, frame: FrameId, hint: Term) -> Run {
        match self.search.previews.get(&(edge, frame, hint)) {
            Some(&hints) => hints,
            None => self.make_hints(edge, frame, hint),
        }
    }

    fn make_hints(&mut self, edge: EdgeId, frame: FrameId, hint: Term) -> Run {
        let plain = self.without_contexts(frame);
        let hints = if plain == frame { self.preview_symbol(edge, frame, hint) } else { self.hints(edge, plain, hint) };
        if !self.reader.parser.rules.machine.terms.overflowed {
            self.search.previews.insert((edge, frame, hint), hints);
        }
        hints
    }

    /// A preview knows no context, so frames that differ only in theirs share one.
    fn without_contexts(&mut self, frame: FrameId) -> FrameId {
        *self
            .search
            .plain_frames
            .entry(frame)
            .or_insert_with(|| self.reader.parser.rules.machine.without_contexts(frame))
    }

    fn preview_symbol(&mut self, edge: EdgeId, frame: FrameId, hint: Term) -> Run {
        let mut hints = TermList::new();
        self.reader.parser.rules.machine.previewing = true;
        self.reader.parser.rules.machine.thaw(frame, ScopeId::EMPTY);
        self.reader.parser.rules.machine.probe = self.reader.parser.rules.machine.fresh();
        self.reader.parser.rules.machine.suppose(self.reader.parser.rules.machine.probe);
        if let Some(after) = self.reader.parser.rules.leave(edge, true) {
            let at_once = self
                .reader
                .parser
                .rules
                .machine
                .bindings
                .canonical(&mut self.reader.parser.rules.machine.terms, self.reader.parser.rules.machine.probe);
            let dot = self.reader.tables.edges[edge.index()].target;
            let probes =
                self.shares_of_union(edge, after, hint).unwrap_or_else(|| self.probes(dot, after, hint, at_once));
            for probe in probes {
                if !hints.contains(&probe) {
                    hints.push(probe);
                }
            }
        }
        self.reader.parser.rules.machine.previewing = false;
        self.search.hints.add(&hints)
    }

    /// What the probe of `frame` may be. `at_once` is what is known of it before the rest is looked at.
    pub(super) fn probes(&mut self, dot: DotId, frame: FrameId, hint: Term, at_once: Term) -> TermList {
        let (finishes, are_all) = self.finishes(dot, frame, hint, if at_once.is_open() { MOST_HINTS } else { 1 });
        finishes.into_iter().map(|finish| finish.0).chain((!are_all).then_some(at_once)).collect()
    }

    /// The types that a node may end with.
    pub(super) fn results(&mut self, dot: DotId, frame: FrameId) -> Run {
        let frame = self.without_contexts(frame);
        if let Some(&results) = self.search.results.get(&(dot, frame)) {
            return results;
        }
        self.reader.parser.rules.machine.previewing = true;
        let (finishes, are_all) = self.finishes(dot, frame, ANY, MOST_HINTS);
        self.reader.parser.rules.machine.previewing = false;
        let mut results: TermList = finishes.into_iter().map(|finish| finish.1).collect();
        // If many ways round a repetition all give one type, the rest are taken to give it too.
        results.extend((!are_all && results.len() != 1).then_some(ANY));
        let results = self.search.hints.add(&results);
        *self.search.results.entry((dot, frame)).or_insert(results)
    }

    /// The types that a node may end with if the child that it waits for has the type `child`.
    pub(super) fn results_after(&mut self, edge: EdgeId, frame: FrameId, child: Term) -> Run {
        let frame = self.without_contexts(frame);
        if let Some(&results) = self.search.results_after.get(&(edge, frame, child)) {
            return results;
        }
        self.reader.parser.rules.machine.previewing = true;
        self.reader.parser.rules.machine.thaw(frame, ScopeId::EMPTY);
        let value =
            self.reader.parser.rules.machine.bindings.import(&mut self.reader.parser.rules.machine.terms, child);
        self.reader.parser.rules.machine.suppose(value);
        let after = self.reader.parser.rules.leave(edge, true);
        self.reader.parser.rules.machine.previewing = false;
        let results =
            after.map_or_else(Run::default, |after| self.results(self.reader.tables.edges[edge.index()].target, after));
        *self.search.results_after.entry((edge, frame, child)).or_insert(results)
    }

    /// Whether these results no longer depend on what is left to read.
    pub(super) fn are_determined(&self, results: Run) -> bool {
        results.len() <= 1 && self.search.hints.get(results).iter().all(|result| !result.is_open())
    }

    fn suppose_symbol(&mut self, edge: EdgeId) -> Option<FrameId> {
        let symbol = self.reader.tables.edges[edge.index()].symbol;
        let is_plain = matches!(symbol, Symbol::Terminal(terminal) if self.reader.role(terminal) == Role::Plain);
        let value = if is_plain { Term::TOP } else { self.reader.parser.rules.machine.fresh() };
        self.reader.parser.rules.machine.suppose(value);
        self.reader.parser.rules.leave(edge, true)
    }

    pub(super) fn finishes(&mut self, dot: DotId, frame: FrameId, hint: Term, enough: usize) -> Finishes {
        let mut places: SmallVec<[(DotId, FrameId); 16]> = smallvec![(dot, frame)];
        let (mut finishes, mut are_all) = (SmallVec::new(), true);
        let width = self.width_to_spell(dot, hint);
        for next in 0..MOST_PLACES + PLACES_IN_ROUND * width.unwrap_or(0) {
            let Some(&(dot, frame)) = places.get(next) else { return (finishes, are_all) };
            if let Some(finish) = self.preview_finish(dot, frame, hint)
                && !finishes.contains(&finish)
            {
                finishes.push(finish);
                if finishes.len() == enough {
                    break;
                }
            }
            for id in self.reader.tables.edges_from(dot) {
                let edge = &self.reader.tables.edges[id.index()];
                self.reader.parser.rules.machine.thaw(frame, ScopeId::EMPTY);
                if (matches!(edge.symbol, Symbol::Terminal(_)) || self.reader.parser.rules.run(edge.enter))
                    && let Some(frame) = self.suppose_symbol(id)
                    && !places.contains(&(edge.target, frame))
                {
                    let rounds = places.iter().filter(|place| place.0 == edge.target).count();
                    match width {
                        Some(width) if rounds > width => {}
                        None if rounds >= MOST_ROUNDS && !finishes.is_empty() => are_all = false,
                        _ => places.push((edge.target, frame)),
                    }
                }
            }
        }
        (finishes, false)
    }

    fn preview_finish(&mut self, dot: DotId, frame: FrameId, hint: Term) -> Option<(Term, Term)> {
        let code = self.reader.tables.dots[dot.index()].finish?;
        self.reader.parser.rules.machine.thaw(frame, ScopeId::EMPTY);
        if !self.reader.parser.rules.run(code) {
            return None;
        }
        let (probe, result) = (self.reader.parser.rules.machine.probe, self.reader.parser.rules.machine.result());
        let (bindings, terms) =
            (&mut self.reader.parser.rules.machine.bindings, &mut self.reader.parser.rules.machine.terms);
        let hint = bindings.import(terms, hint);
        bindings
            .overlap(terms, result, hint)
            .then(|| (bindings.canonical(terms, probe), bindings.canonical(terms, result)))
    }
}
