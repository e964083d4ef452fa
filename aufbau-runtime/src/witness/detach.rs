//! States cut loose from their stack and their names, so that what is found for one holds wherever it recurs.

use smallvec::{SmallVec, smallvec};

use super::rope::Rope;
use crate::chart::{Item, NodeId, Origin, StateId};
use crate::engine::Engine;
use crate::scope::ScopeId;
use crate::types::Term;

impl Engine<'_> {
    /// The prediction of all items of `state`, if they have the same one.
    pub fn only_node(&self, state: StateId) -> Option<NodeId> {
        let (first, others) = self.chart.items(state).split_first()?;
        others.iter().all(|item| item.origin.node == first.origin.node).then_some(first.origin.node)
    }

    /// The state's items, in one state for each prediction.
    pub fn by_prediction(&mut self, state: StateId) -> SmallVec<[StateId; 2]> {
        if self.only_node(state).is_some() {
            return smallvec![state];
        }
        let items = self.chart.items(state).to_vec();
        let groups = items.chunk_by(|a, b| a.origin.node == b.origin.node);
        groups.filter_map(|group| self.chart.state(&mut group.to_vec())).collect()
    }

    /// The same items under a prediction that nothing waits for, and that must end as `expected` says.
    pub fn detached(&mut self, state: StateId, expected: Term) -> Option<StateId> {
        let prediction = self.chart.node(self.only_node(state)?);
        let is_portable = |item: &Item| {
            item.dot != Item::BEGINNING
                && !self.needs_names(*item)
                && self.chart.local(item.origin.local).scope == ScopeId::HERE
        };
        if self.chart.template(prediction.template).is_specific || !self.chart.items(state).iter().all(is_portable) {
            return None;
        }
        let scope = self.shape(prediction.scope).bare;
        let node = self.chart.predict(prediction.template, scope, &[], expected);
        let items = self.chart.items(state).iter().map(|&item| Item { origin: Origin { node, ..item.origin }, ..item });
        self.chart.state(&mut items.collect())
    }

    /// The state detached with a type that its real stack is known to take, and the witness from there on.
    pub fn detached_at_live_type(&mut self, state: StateId) -> Option<(StateId, Rope)> {
        let &(outcome, rope) = self.search.live_outcomes.get(&self.only_node(state)?)?;
        let (frames, terms) = (&self.machine.frames, &mut self.machine.terms);
        if frames.export(outcome) != Term::NIL
            || !frames.is_unconditional(outcome, terms)
            || frames.result(outcome).is_open()
        {
            return None;
        }
        let exactly = terms.cons(frames.result(outcome), Term::NIL);
        Some((self.detached(state, exactly)?, rope))
    }
}
