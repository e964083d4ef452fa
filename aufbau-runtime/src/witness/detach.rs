//! Predictions cut loose from their stack and their names, so that what is found in one holds wherever it recurs.
//!
//! A detached state has a witness as far as the end of its prediction. If the real stack is known to go on from that
//! outcome, the two parts make a witness for the real state, which then need never be built.

use super::rope::Rope;
use super::{Aim, Writer};
use crate::chart::{Item, NodeId, Origin, StateId};
use crate::machine::FrameId;
use crate::types::Term;

impl Writer<'_> {
    /// The prediction of all items of `state`, if they have the same one.
    pub fn only_node(&self, state: StateId) -> Option<NodeId> {
        let (first, others) = self.reader.parser.chart.items(state).split_first()?;
        others.iter().all(|item| item.origin.node == first.origin.node).then_some(first.origin.node)
    }

    /// The state before any text of a prediction like `node`, for which nothing waits and no name is in scope. It may end
    /// with any outcome, or else with exactly the given type.
    pub fn detached(&mut self, node: NodeId, exactly: Option<Term>) -> Option<StateId> {
        let prediction = self.reader.parser.chart.node(node);
        let template = *self.reader.parser.chart.template(prediction.template);
        if template.is_specific {
            return None;
        }
        let (scope, expected) = (
            self.bare_scope(prediction.scope, self.reader.parser.chart.variant(node)),
            self.reader.parser.rules.machine.terms.list(exactly.as_slice()),
        );
        let node = self.reader.parser.chart.predict(prediction.template, scope, &[], expected);
        let item = Item { origin: Origin { node, local: template.root }, dot: Item::BEGINNING, frame: FrameId::START };
        Some(self.reader.parser.chart.state_of(item))
    }

    /// A way to end the prediction of a detached state, and its outcome, if one is quickly found.
    pub fn probe(&mut self, state: StateId) -> Option<(Rope, FrameId)> {
        let rope = self.witness(state, Aim::Probe)?;
        Some((rope, self.search.ropes.outcome(rope)?))
    }

    /// A way to finish from `node`, once its detached twin has ended with `outcome`, if one is quickly found.
    pub fn attach(&mut self, node: NodeId, outcome: FrameId) -> Option<Rope> {
        let scope = self.reader.parser.chart.node(node).scope;
        let found_in = self.bare_scope(scope, self.reader.parser.chart.variant(node));
        let outcome = self.rebased(outcome, found_in, scope);
        self.witness_after(node, outcome)
    }

    /// A type that the stack of `node` is known to take as it is.
    pub fn live_type(&self, node: NodeId) -> Option<Term> {
        let (&outcome, frames) = (self.search.live_outcomes.get(&node)?, &self.reader.parser.rules.machine.frames);
        let is_plain = frames.export(outcome) == Term::NIL
            && frames.is_unconditional(outcome, &self.reader.parser.rules.machine.terms);
        Some(frames.result(outcome)).filter(|result| is_plain && !result.is_open())
    }
}
