//! Twins of predictions that have no stack and no particular names, so that all programs share what is decided in them.

use super::{Stage, Task};
use crate::chart::{Item, NodeId, StateId};
use crate::error::Bounded;
use crate::liveness::{Judge, Rope};
use crate::machine::{Call, FrameId};
use crate::scope::ScopeId;
use crate::tables::{Mode, VariantId};

impl Judge<'_> {
    /// The state before any text of a prediction like `node`, with its summary for a stack and its basis for a scope.
    ///
    /// Plain lexemes and stand-ins for names lead from it to states on which the climb takes the same steps as on the real
    /// ones. So what is decided in it holds wherever it recurs.
    pub fn detached(&mut self, node: NodeId) -> Option<StateId> {
        let (real, variant) = (self.reader.chart().node(node), self.reader.chart().variant(node));
        if self.tables.variants[variant.index()].mode != Mode::Term {
            return None;
        }
        let item = self.apart(|judge| {
            judge.summarise(node)?;
            let (scope, summary) = (judge.twin_scope(real.scope, variant)?, judge.outlook().summary(node));
            let (call, expected) =
                (Call { scope, input: judge.reader.chart().root(node).input }, judge.outlook().mark_of(summary));
            // A rule that looks at the scope before any text can only see a key, which the basis has too.
            judge.reader.parser.first_item(variant, call, expected)
        })?;
        Some(self.reader.parser.chart.state_of(Item { frame: FrameId::START, ..item }))
    }

    /// Whether twins have none of the program's names. They do where the basis would keep one for every type, so that few
    /// programs would share it. A search that fails in such a twin proves nothing.
    pub(in crate::liveness) fn has_bare_twins(&self) -> bool {
        self.tables.reads_parts && self.known.naming.is_abstract
    }

    fn twin_scope(&mut self, scope: ScopeId, variant: VariantId) -> Bounded<ScopeId> {
        if self.has_bare_twins() { self.bare(scope, variant) } else { self.basis(scope, variant) }
    }

    /// The items of a real state in the twins of their predictions. What is dead after it is dead after the real one.
    pub fn detached_state(&mut self, state: StateId) -> Option<StateId> {
        let mut items = self.reader.chart().items(state).to_vec();
        for item in &mut items {
            if item.dot == Item::BEGINNING || self.tells_names_apart(*item) {
                return None;
            }
            let twin = self.detached(item.origin.node)?;
            let (chart, real) = (self.reader.chart(), item.origin.node);
            item.origin.node = Some(chart.items(twin)[0].origin.node)
                .filter(|&it| chart.node(it).template == chart.node(real).template)?;
        }
        self.reader.parser.chart.state(&mut items)
    }

    /// How the program ends once the detached twin of `node` has ended with `outcome`, if it does.
    pub fn attach(&mut self, node: NodeId, outcome: FrameId) -> Option<Rope> {
        let (scope, variant) = (self.reader.chart().node(node).scope, self.reader.chart().variant(node));
        self.apart(|judge| {
            let own = judge.twin_scope(scope, variant)?;
            let outcome = judge.machine().rebased(outcome, own, scope);
            judge.climb(Task::Returned(node, outcome), Stage::First)
        })?
        .ok()
    }
}
