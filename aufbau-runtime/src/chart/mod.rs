//! The typed Earley chart, with no positions in it.
//!
//! An item names the prediction it belongs to, and a prediction names the items that wait for it. Both are interned,
//! so equal stacks are equal ids wherever they arise, and a [`StateId`] stands for everything that may follow a prefix.

mod climb;
mod expand;
mod template;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

use crate::error::Bounded;
use crate::intern::{Interner, Pool, Run, SliceInterner, map_bytes};
use crate::machine::{Call, Context, FrameId};
use crate::memo::Memo;
use crate::rules::Rules;
use crate::scope::ScopeId;
use crate::tables::{DotId, EdgeId, Tables, TerminalId, VariantId, ids};
use crate::types::Term;
use climb::Climb;
pub(crate) use expand::Expansion;
pub(crate) use template::{Local, LocalEdge, Template};

ids! {
    /// The items that have just read a lexeme.
    pub(crate) StateId(u32);
    /// A [`Prediction`].
    pub(crate) NodeId(u32);
    /// A [`Template`].
    pub(crate) TemplateId(u32);
    /// A [`Local`], of any template.
    pub(crate) LocalId(u32);
}

/// What an item belongs to: one of the nonterminals that a prediction starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Origin {
    pub node: NodeId,
    pub local: LocalId,
}

/// A partly read alternative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Item {
    pub origin: Origin,
    pub dot: DotId,
    pub frame: FrameId,
}

impl Item {
    /// The dot of the one item that a parse begins with. It only predicts its origin.
    pub const BEGINNING: DotId = DotId(u32::MAX);
}

/// An item that waits for the symbol on an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Waiter {
    pub origin: Origin,
    pub edge: EdgeId,
    pub frame: FrameId,
}

/// A nonterminal that is expected, with the items that go on once it is read. These belong to older predictions,
/// so predictions form no cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Prediction {
    pub template: TemplateId,
    pub scope: ScopeId,
    waiters: u32,
    /// For the whole program, which has no waiters: the type it must have, or unset. A detached
    /// prediction has none either, and a mark here that is no type.
    pub expected: Term,
}

/// What can be computed again from the rest of the chart. A key with [`ScopeId::HERE`] holds in every scope.
#[derive(Default)]
pub(crate) struct Memos {
    templates: FxHashMap<(VariantId, FrameId, ScopeId), TemplateId>,
    /// Those that have looked at literal keys alone, by all the keys of the scope.
    keyed_templates: FxHashMap<(VariantId, FrameId, Term), TemplateId>,
    climbs: Memo<(LocalId, FrameId, ScopeId), Climb>,
    leaps: Memo<(NodeId, FrameId), (NodeId, FrameId)>,
    /// By state. New states are mostly expanded soon, so this is written nearly in order.
    expansions: Vec<Option<Expansion>>,
    /// Those made while failures are forgiven, which are few among all states.
    forgiving_expansions: FxHashMap<StateId, Expansion>,
}

impl Memos {
    pub fn forget_climbs(&mut self) {
        (self.climbs, self.leaps) = Default::default();
    }
}

#[derive(Default)]
pub(crate) struct Chart {
    states: SliceInterner<Item>,
    nodes: Interner<Prediction>,
    waiters: SliceInterner<Waiter>,
    templates: Vec<Template>,
    locals: Pool<Local>,
    pub local_edges: Pool<LocalEdge>,
    pub local_scans: Pool<(TerminalId, LocalEdge)>,
    pub rests: Pool<(LocalId, DotId, FrameId)>,
    scans: Pool<(TerminalId, Waiter)>,
    pub predicted: Pool<NodeId>,
    pub outcomes: Pool<FrameId>,
    pub terminals: Pool<TerminalId>,
    pub memos: Memos,
    /// The parts of leaps in which no failure had to be forgiven. They outlast the memos of one explanation.
    faultless_leaps: Memo<(NodeId, FrameId), (NodeId, FrameId)>,
    scratch: expand::Scratch,
}

impl Chart {
    /// The state of these items, which it sorts.
    pub fn state(&mut self, items: &mut Vec<Item>) -> Option<StateId> {
        if items.len() > 1 {
            items.sort_unstable();
            items.dedup();
        }
        (!items.is_empty()).then(|| StateId(self.states.insert(items).0))
    }

    pub fn state_of(&mut self, item: Item) -> StateId {
        StateId(self.states.insert(&[item]).0)
    }

    #[inline]
    pub fn items(&self, state: StateId) -> &[Item] {
        self.states.get(state.0)
    }

    #[inline]
    pub fn node(&self, node: NodeId) -> Prediction {
        self.nodes.get(node.0)
    }

    /// The waiters of a prediction, for [`Self::waiter`].
    #[inline]
    pub fn waiters(&self, node: NodeId) -> Run {
        self.waiters.run(self.node(node).waiters)
    }

    #[inline]
    pub fn waiter(&self, index: usize) -> Waiter {
        self.waiters.at(index)
    }

    #[inline]
    pub fn template(&self, template: TemplateId) -> &Template {
        &self.templates[template.index()]
    }

    #[inline]
    pub fn local(&self, local: LocalId) -> Local {
        self.locals.at(local.index())
    }

    /// What the items of an expansion that have read something already can read next.
    pub fn older_scans(&self, expansion: Expansion) -> &[(TerminalId, Waiter)] {
        self.scans.get(expansion.scans)
    }

    /// What a prediction predicts.
    #[inline]
    pub fn root(&self, node: NodeId) -> Local {
        self.local(self.template(self.node(node).template).root)
    }

    #[inline]
    pub fn variant(&self, node: NodeId) -> VariantId {
        self.root(node).variant
    }

    /// The scope that the items of `origin` started in.
    #[inline]
    pub fn scope(&self, origin: Origin) -> ScopeId {
        self.local(origin.local).scope.within(self.node(origin.node).scope)
    }

    pub fn predict(&mut self, template: TemplateId, scope: ScopeId, waiters: &[Waiter], expected: Term) -> NodeId {
        let list = self.waiters.insert(waiters).0;
        let node = NodeId(self.nodes.insert(Prediction { template, scope, waiters: list, expected }).0);
        debug_assert!(waiters.iter().all(|waiter| waiter.origin.node < node), "waiters belong to older predictions");
        debug_assert!(scope != ScopeId::HERE, "a prediction has a real scope");
        node
    }

    pub fn bytes(&self) -> usize {
        let Memos { templates, keyed_templates, climbs, leaps, expansions, .. } = &self.memos;
        let memos = map_bytes(templates)
            + map_bytes(keyed_templates)
            + climbs.bytes()
            + leaps.bytes()
            + self.faultless_leaps.bytes()
            + size_of_val(&expansions[..]);
        let interned = self.states.bytes() + self.nodes.bytes() + self.waiters.bytes();
        let local = self.locals.bytes() + self.local_edges.bytes() + self.local_scans.bytes() + self.rests.bytes();
        let expanded = self.scans.bytes() + self.predicted.bytes() + self.outcomes.bytes() + self.terminals.bytes();
        memos + interned + local + expanded + self.templates.len() * size_of::<Template>()
    }
}

/// The chart, opened for work.
pub(crate) struct Parser<'a> {
    pub tables: &'a Tables,
    pub rules: Rules<'a>,
    pub chart: &'a mut Chart,
}

impl<'a> Parser<'a> {
    pub fn new(rules: Rules<'a>, chart: &'a mut Chart) -> Self {
        Self { tables: rules.tables, rules, chart }
    }

    /// The state before any text.
    pub fn beginning(&mut self, variant: VariantId, call: Call, expected: Term) -> Bounded<StateId> {
        let item = self.first_item(variant, call, expected)?;
        Ok(self.chart.state_of(item))
    }

    /// The item that predicts `variant`, with nothing waiting for it.
    pub fn first_item(&mut self, variant: VariantId, call: Call, expected: Term) -> Bounded<Item> {
        let template = self.template(variant, call)?;
        let node = self.chart.predict(template, call.scope, &[], expected);
        let origin = Origin { node, local: self.chart.template(template).root };
        Ok(Item { origin, dot: Item::BEGINNING, frame: call.input })
    }

    /// Adds the items that `state` leads to by a lexeme of `terminal`, whose text is the term `lexeme`.
    pub fn scan_into(&mut self, state: StateId, terminal: TerminalId, lexeme: Term, items: &mut Vec<Item>) -> Bounded {
        for Waiter { origin, edge, frame } in self.readers(state, terminal)? {
            for frame in self.rules.read(edge, frame, self.chart.scope(origin), lexeme) {
                items.push(Item { origin, dot: self.tables.edges[edge.index()].target, frame });
            }
        }
        self.rules.tick()
    }

    /// The state after a name, in those readings that look it up in `context`.
    pub fn scan_in_context(
        &mut self,
        state: StateId,
        terminal: TerminalId,
        name: Term,
        context: Context,
    ) -> Bounded<Option<StateId>> {
        let mut items = Vec::new();
        for Waiter { origin, edge: id, frame } in self.readers(state, terminal)? {
            let (edge, here) = (&self.tables.edges[id.index()], self.chart.scope(origin));
            let (scope, open) = self.rules.machine.parts(self.rules.machine.frames.slot(frame, edge.scope.index()));
            if (scope.within(here), open) == context {
                items.extend(self.rules.read(id, frame, here, name).into_iter().map(|frame| Item {
                    origin,
                    dot: edge.target,
                    frame,
                }));
            }
        }
        self.rules.tick()?;
        Ok(self.chart.state(&mut items))
    }

    /// The state of the items of both.
    #[inline]
    pub fn merge(&mut self, a: Option<StateId>, b: Option<StateId>) -> Option<StateId> {
        match (a, b) {
            (Some(a), Some(b)) if a != b => {
                let mut items: Vec<Item> = [self.chart.items(a), self.chart.items(b)].concat();
                self.rules.spend(items.len() as u64 / 4);
                self.chart.state(&mut items)
            }
            _ => a.or(b),
        }
    }

    /// The state after a lexeme, unless no reading survives it.
    pub fn scan(&mut self, state: StateId, terminal: TerminalId, lexeme: Term) -> Bounded<Option<StateId>> {
        let mut items = std::mem::take(&mut self.chart.scratch.kernel);
        items.clear();
        self.scan_into(state, terminal, lexeme, &mut items)?;
        let state = self.chart.state(&mut items);
        self.chart.scratch.kernel = items;
        Ok(state)
    }
}
