//! A quick look at whether the program could be finished if every type had a term.
//!
//! It follows types alone up the predictions, with all that is yet to be written unknown. Most dead ends show here,
//! which spares them the harder passes of the search. It never makes a text invalid.

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::Writer;
use super::preview::ANY;
use crate::chart::{Item, LocalEdge, LocalId, NodeId, Origin, StateId};
use crate::intern::Run;
use crate::types::{Term, TermList};

/// Within one template, a nonterminal that has ended with this many types may have any.
const MOST_TYPES: usize = 8;

/// Predictions that end with a type, each with the index of the one that led to it.
type Pending = SmallVec<[(NodeId, Term, Option<usize>); 8]>;

impl Writer<'_> {
    pub(super) fn is_hopeless(&mut self, item: Item) -> bool {
        if item.dot == Item::BEGINNING || item.frame.is_untyped() {
            return false;
        }
        let results = self.results(item.dot, item.frame);
        let mut pending = Pending::new();
        self.push_returns(&mut pending, item.origin, results, None);
        self.all_lead_nowhere(pending)
    }

    pub(super) fn is_hopeless_return(&mut self, node: NodeId, result: Term) -> bool {
        self.all_lead_nowhere(smallvec![(node, result, None)])
    }

    /// The same for a detached state, on the stack of `node`.
    pub fn is_hopeless_on(&mut self, state: StateId, node: NodeId) -> bool {
        if self.reader.parser.chart.items(state).iter().any(|item| item.frame.is_untyped()) {
            return false;
        }
        self.with_own_steps(|writer| {
            let results = writer.search.prospects.get(&state).copied().unwrap_or_else(|| writer.prospects(state));
            let pending = writer.search.hints.get(results).iter().map(|&result| (node, result, None)).collect();
            writer.all_lead_nowhere(pending) && !writer.reader.parser.rules.machine.terms.overflowed
        })
    }

    fn prospects(&mut self, state: StateId) -> Run {
        let (mut pending, mut found, mut seen) = (Pending::new(), TermList::new(), FxHashSet::default());
        for item in self.reader.parser.chart.items(state).to_vec() {
            let results = self.results(item.dot, item.frame);
            self.push_returns(&mut pending, item.origin, results, None);
        }
        while let Some((node, result, _)) = pending.pop() {
            if seen.insert((node, result)) {
                found.extend(self.reader.parser.chart.waiters(node).is_empty().then_some(result));
                self.push_callers(&mut pending, node, result, None);
            }
        }
        let found = self.search.hints.add(&found);
        *self.search.prospects.entry(state).or_insert(found)
    }

    fn push_callers(&mut self, pending: &mut Pending, node: NodeId, result: Term, from: Option<usize>) {
        for index in self.reader.parser.chart.waiters(node).indices() {
            let waiter = self.reader.parser.chart.waiter(index);
            let results = self.results_after(waiter.edge, waiter.frame, result);
            self.push_returns(pending, waiter.origin, results, from);
        }
    }

    fn all_lead_nowhere(&mut self, mut pending: Pending) -> bool {
        let mut tried = Pending::new();
        let mut seen = FxHashSet::default();
        while let Some((node, result, from)) = pending.pop() {
            let (known, waiters) =
                (self.search.outlooks.get(&(node, result)).copied(), self.reader.parser.chart.waiters(node));
            let expected = self
                .reader
                .parser
                .chart
                .node(node)
                .expected_type(&self.reader.parser.rules.machine.terms)
                .unwrap_or(ANY);
            if known.unwrap_or_else(|| waiters.is_empty() && self.may_fit(result, expected)) {
                let path =
                    std::iter::successors(from.map(|index| tried[index]), |step| step.2.map(|index| tried[index]));
                self.search.outlooks.extend(path.map(|(node, result, _)| ((node, result), true)));
                return false;
            } else if known.is_none() && seen.insert((node, result)) {
                tried.push((node, result, from));
                self.push_callers(&mut pending, node, result, Some(tried.len() - 1));
            }
        }
        self.search.outlooks.extend(tried.into_iter().map(|(node, result, _)| ((node, result), false)));
        true
    }

    fn push_returns(&mut self, pending: &mut Pending, origin: Origin, results: Run, from: Option<usize>) {
        for index in results.indices() {
            let returns = self.returns(origin, self.search.hints.at(index));
            pending.extend(self.search.hints.get(returns).iter().rev().map(|&result| (origin.node, result, from)));
        }
    }

    /// The types that a prediction may end with, once `origin` has ended with `result`.
    fn returns(&mut self, origin: Origin, result: Term) -> Run {
        if let Some(&returns) = self.search.returns.get(&(origin.local, result)) {
            return returns;
        }
        let root = self.reader.parser.chart.template(self.reader.parser.chart.node(origin.node).template).root;
        let mut ended: SmallVec<[(LocalId, Term); 32]> = smallvec![(origin.local, result)];
        let mut next = 0;
        while let Some(&(child, result)) = ended.get(next) {
            next += 1;
            for index in self.reader.parser.chart.local(child).waiters.indices() {
                let LocalEdge { local, edge, frame } = self.reader.parser.chart.local_edges.at(index);
                for index in self.results_after(edge, frame, result).indices() {
                    let is_full = ended.iter().filter(|end| end.0 == local).count() >= MOST_TYPES;
                    let result = self.search.hints.at(index);
                    if !ended.contains(&(local, result)) && !ended.contains(&(local, ANY)) {
                        ended.push((local, if is_full { ANY } else { result }));
                    }
                }
            }
        }
        let mut returns: TermList = ended.iter().filter(|end| end.0 == root).map(|end| end.1).collect();
        if returns.contains(&ANY) {
            returns = smallvec![ANY];
        }
        let returns = self.search.hints.add(&returns);
        *self.search.returns.entry((origin.local, result)).or_insert(returns)
    }
}
