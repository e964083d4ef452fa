//! What follows when a nonterminal ends: within its template, and up chains of predictions that only pass it on.

use smallvec::{SmallVec, smallvec};

use super::{LocalEdge, LocalId, NodeId, Origin, Parser};
use crate::error::Bounded;
use crate::intern::Run;
use crate::machine::FrameId;
use crate::scope::ScopeId;
use crate::types::Term;

/// All that an outcome leads to within a template.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Climb {
    /// The items that can read more.
    pub rests: Run,
    /// The outcomes of the template's root.
    pub outcomes: Run,
}

impl Parser<'_> {
    /// It leaves `saw_scope` set if it was, or if the result holds in this scope alone.
    #[inline]
    pub fn climb(&mut self, origin: Origin, outcome: FrameId) -> Bounded<Climb> {
        if let Some(&climb) = self.chart.memos.climbs.get(&(origin.local, outcome, ScopeId::HERE)) {
            return Ok(climb);
        }
        let scope = self.chart.node(origin.node).scope;
        if let Some(&climb) = self.chart.memos.climbs.get(&(origin.local, outcome, scope)) {
            (self.rules.machine.saw_scope, self.rules.machine.saw_more_than_keys) = (true, true);
            return Ok(climb);
        }
        let saw_before = std::mem::take(&mut self.rules.machine.saw_scope);
        let climb = self.make_climb(origin, outcome)?;
        let key = (origin.local, outcome, if self.rules.machine.saw_scope { scope } else { ScopeId::HERE });
        self.chart.memos.climbs.keep(key, climb);
        self.rules.machine.saw_scope |= saw_before;
        Ok(climb)
    }

    fn make_climb(&mut self, origin: Origin, outcome: FrameId) -> Bounded<Climb> {
        let root = self.chart.template(self.chart.node(origin.node).template).root;
        let mut ended: SmallVec<[(LocalId, FrameId); 16]> = smallvec![(origin.local, outcome)];
        let mut rests = SmallVec::<[_; 16]>::new();
        let mut next = 0;
        while let Some(&(child, outcome)) = ended.get(next) {
            next += 1;
            for index in self.chart.local(child).waiters.indices() {
                let LocalEdge { local, edge, frame } = self.chart.local_edges.at(index);
                let (scope, dot) =
                    (self.chart.scope(Origin { local, ..origin }), self.tables.edges[edge.index()].target);
                for frame in self.rules.resume(edge, frame, scope, outcome) {
                    if self.tables.edges_from(dot).len() > 0 {
                        rests.push((local, dot, frame));
                    }
                    for outcome in self.rules.finish(dot, frame, scope) {
                        if !ended.contains(&(local, outcome)) {
                            ended.push((local, outcome));
                        }
                    }
                }
            }
            self.rules.spend(ended.len() as u64 / 16);
            self.rules.tick()?;
        }
        let outcomes: SmallVec<[FrameId; 4]> = ended.iter().filter(|end| end.0 == root).map(|end| end.1).collect();
        Ok(Climb { rests: self.chart.rests.add(&rests), outcomes: self.chart.outcomes.add(&outcomes) })
    }

    /// The last prediction that ends, with nothing else to do, because `node` does; and its outcome.
    ///
    /// Remembering it keeps right recursion linear, as in Leo's method. Declarations differ at every step of a
    /// list, so the exported scope is left out of what is remembered wherever no rule looks at it.
    pub fn leap(&mut self, mut node: NodeId, mut outcome: FrameId) -> Bounded<(NodeId, FrameId)> {
        let export = self.rules.machine.frames.export(outcome);
        if export != Term::NIL && self.may_pass_on(node) {
            let (scope, open) = self.rules.machine.parts(export);
            let hole = self.rules.machine.context(ScopeId::HOLE, open);
            let hollow = self.rules.machine.frames.with_export(outcome, hole);
            (node, outcome) = self.follow(node, hollow)?;
            if let (ScopeId::HOLE, open) = self.rules.machine.parts(self.rules.machine.frames.export(outcome)) {
                let filled = self.rules.machine.context(scope, open);
                outcome = self.rules.machine.frames.with_export(outcome, filled);
            }
            return Ok((node, outcome));
        }
        self.follow(node, outcome)
    }

    fn follow(&mut self, node: NodeId, outcome: FrameId) -> Bounded<(NodeId, FrameId)> {
        if self.rules.forgiven.is_some() && !self.rules.machine.traces_names {
            return self.follow_forgiving((node, outcome));
        }
        let mut passed = SmallVec::<[_; 8]>::new();
        let mut end = (node, outcome);
        while self.may_pass_on(end.0) {
            if let Some(&known) = self.chart.memos.leaps.get(&end) {
                end = known;
                break;
            }
            let Some(next) = self.pass_on(end.0, end.1)? else { break };
            passed.push(end);
            end = next;
        }
        passed.into_iter().for_each(|start| _ = self.chart.memos.leaps.keep(start, end));
        Ok(end)
    }

    /// The same for the explanation of an error, which forgets its leaps at each character so as to meet each failure
    /// again. Without those that met none, it would climb a long program to its root each time.
    fn follow_forgiving(&mut self, mut end: (NodeId, FrameId)) -> Bounded<(NodeId, FrameId)> {
        let (mut passed, mut faultless) = (Vec::new(), Vec::new());
        loop {
            let known = self.chart.memos.leaps.get(&end).copied();
            let next = match self.chart.faultless_leaps.get(&end) {
                _ if known.is_some() || !self.may_pass_on(end.0) => None,
                Some(&next) => Some(next),
                None => self.pass_on(end.0, end.1)?,
            };
            passed.push(end);
            if next.is_some_and(|next| next.1.is_untyped() == end.1.is_untyped()) {
                faultless.push(end);
            } else {
                faultless.drain(..).for_each(|start| _ = self.chart.faultless_leaps.keep(start, end));
            }
            let Some(next) = next else {
                end = known.unwrap_or(end);
                passed.into_iter().for_each(|start| _ = self.chart.memos.leaps.keep(start, end));
                return Ok(end);
            };
            end = next;
        }
    }

    /// Whether `node` has one waiter, whose alternative it ends.
    #[inline]
    fn may_pass_on(&self, node: NodeId) -> bool {
        let mut waiters = self.chart.waiters(node).indices();
        waiters.len() == 1
            && waiters.all(|index| {
                let edge = &self.tables.edges[self.chart.waiter(index).edge.index()];
                self.tables.edges_from(edge.target).len() == 0
            })
    }

    fn pass_on(&mut self, node: NodeId, outcome: FrameId) -> Bounded<Option<(NodeId, FrameId)>> {
        let waiter = self.chart.waiter(self.chart.waiters(node).indices().start);
        let (scope, dot) = (self.chart.scope(waiter.origin), self.tables.edges[waiter.edge.index()].target);
        let is_hollow = self.rules.machine.parts(self.rules.machine.frames.export(outcome)).0 == ScopeId::HOLE;
        self.rules.machine.saw_scope = false;
        let [frame] = self.rules.resume(waiter.edge, waiter.frame, scope, outcome)[..] else { return Ok(None) };
        let [outcome] = self.rules.finish(dot, frame, scope)[..] else { return Ok(None) };
        let climb = self.climb(waiter.origin, outcome)?;
        self.rules.tick()?;
        let passes =
            climb.rests.is_empty() && climb.outcomes.len() == 1 && !(is_hollow && self.rules.machine.saw_scope);
        Ok(passes.then(|| (waiter.origin.node, self.chart.outcomes.get(climb.outcomes)[0])))
    }
}
