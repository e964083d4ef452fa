//! Completion and prediction: from the items of a state to all that can read the next lexeme.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{Item, LocalEdge, NodeId, Origin, Parser, StateId, TemplateId, Waiter};
use crate::error::Bounded;
use crate::intern::Run;
use crate::machine::FrameId;
use crate::scope::ScopeId;
use crate::tables::{Symbol, TerminalId};
use crate::types::Term;

/// A state with everything completed and predicted.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Expansion {
    /// The terminals that can come next, sorted.
    pub terminals: Run,
    /// The outcomes of the whole program, if it may end here.
    pub accepted: Run,
    /// The older items that read a terminal, sorted by it. The others are in the predictions' templates.
    pub(super) scans: Run,
    pub predicted: Run,
}

impl Expansion {
    pub fn is_dead(&self) -> bool {
        self.terminals.is_empty() && self.accepted.is_empty()
    }
}

/// Buffers that are kept between expansions.
#[derive(Default)]
pub(super) struct Scratch {
    pub kernel: Vec<Item>,
    /// Items, each with whether it is yet to be finished.
    pending: Vec<(Item, bool)>,
    seen: FxHashSet<Item>,
    ended: FxHashSet<(NodeId, FrameId)>,
    calls: Vec<(TemplateId, ScopeId, Waiter)>,
    scans: Vec<(TerminalId, Waiter)>,
    predicted: Vec<NodeId>,
    accepted: Vec<FrameId>,
    terminals: Vec<TerminalId>,
}

/// Clearing a set costs its capacity, so one that a deep completion has grown is dropped instead.
fn clear<T>(set: &mut FxHashSet<T>) {
    if set.capacity() > 64.max(set.len() * 8) { *set = FxHashSet::default() } else { set.clear() }
}

/// The entries for `terminal` in a list that is sorted by terminal.
fn entries<T>(list: &[(TerminalId, T)], terminal: TerminalId) -> impl Iterator<Item = &T> {
    let first = list.partition_point(|entry| entry.0 < terminal);
    list[first..].iter().take_while(move |entry| entry.0 == terminal).map(|entry| &entry.1)
}

impl Parser<'_> {
    #[inline]
    pub fn expand(&mut self, state: StateId) -> Bounded<Expansion> {
        match self.chart.memos.expansions.get(state.index()) {
            Some(&Some(expansion)) => Ok(expansion),
            _ => self.make_expansion(state),
        }
    }

    /// The items that can read `terminal` next.
    #[inline]
    pub fn readers(&mut self, state: StateId, terminal: TerminalId) -> Bounded<SmallVec<[Waiter; 4]>> {
        let (expansion, chart) = (self.expand(state)?, &*self.chart);
        let mut readers: SmallVec<_> = entries(chart.scans.get(expansion.scans), terminal).copied().collect();
        for &node in chart.predicted.get(expansion.predicted) {
            let scans = chart.local_scans.get(chart.template(chart.node(node).template).scans);
            for scan in entries(scans, terminal) {
                readers.push(Waiter { origin: Origin { node, local: scan.local }, edge: scan.edge, frame: scan.frame });
            }
        }
        self.rules.spend(readers.len() as u64 / 8);
        Ok(readers)
    }

    /// The items that can read any terminal next, those of one prediction together.
    pub fn all_readers(&mut self, state: StateId) -> Bounded<Vec<(TerminalId, Waiter)>> {
        let (expansion, chart) = (self.expand(state)?, &*self.chart);
        let mut readers = chart.scans.get(expansion.scans).to_vec();
        for &node in chart.predicted.get(expansion.predicted) {
            let scans = chart.local_scans.get(chart.template(chart.node(node).template).scans).iter();
            readers.extend(scans.map(|&(terminal, LocalEdge { local, edge, frame })| {
                (terminal, Waiter { origin: Origin { node, local }, edge, frame })
            }));
        }
        self.rules.spend(readers.len() as u64 / 8);
        Ok(readers)
    }

    /// Whether an item that has read something already can read `terminal`.
    pub fn is_read_by_older_item(&self, expansion: Expansion, terminal: TerminalId) -> bool {
        entries(self.chart.scans.get(expansion.scans), terminal).next().is_some()
    }

    fn make_expansion(&mut self, state: StateId) -> Bounded<Expansion> {
        let forgives = self.rules.forgiven.is_some();
        if forgives && let Some(&expansion) = self.chart.memos.forgiving_expansions.get(&state) {
            return Ok(expansion);
        }
        let mut work = std::mem::take(&mut self.chart.scratch);
        work.pending.extend(self.chart.items(state).iter().map(|&item| (item, true)));
        while let Some((item, may_finish)) = work.pending.pop() {
            if item.dot == Item::BEGINNING {
                work.predicted.push(item.origin.node);
                for index in self.chart.template(self.chart.node(item.origin.node).template).empty.indices() {
                    self.end_prediction(&mut work, item.origin.node, self.chart.outcomes.at(index))?;
                }
            } else if work.seen.insert(item) {
                self.follow_edges(&mut work, item)?;
                if may_finish {
                    self.complete(&mut work, item)?;
                }
            }
            self.rules.tick()?;
        }
        let expansion = self.store_expansion(&mut work);
        if forgives {
            self.chart.memos.forgiving_expansions.insert(state, expansion);
        } else {
            let expansions = &mut self.chart.memos.expansions;
            expansions.resize(expansions.len().max(state.index() + 1), None);
            expansions[state.index()] = Some(expansion);
        }
        self.chart.scratch = work;
        Ok(expansion)
    }

    fn follow_edges(&mut self, work: &mut Scratch, Item { origin, dot, frame }: Item) -> Bounded {
        for edge in self.tables.edges_from(dot) {
            match self.tables.edges[edge.index()].symbol {
                Symbol::Terminal(terminal) => work.scans.push((terminal, Waiter { origin, edge, frame })),
                Symbol::Child(variant) => {
                    let scope = self.chart.scope(origin);
                    for (call, frame) in self.rules.enter(edge, frame, scope) {
                        let (call, waiter) = (call.within(scope), Waiter { origin, edge, frame });
                        let template = self.template(variant, call)?;
                        work.calls.push((template, call.scope, waiter));
                        for index in self.chart.template(template).empty.indices() {
                            let items = self.wake(waiter, self.chart.outcomes.at(index));
                            work.pending.extend(items.map(|item| (item, true)));
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// The items that a waiter becomes when its child ends.
    #[inline]
    pub fn wake(&mut self, waiter: Waiter, outcome: FrameId) -> impl Iterator<Item = Item> + use<> {
        let (origin, dot) = (waiter.origin, self.tables.edges[waiter.edge.index()].target);
        let frames = self.rules.resume(waiter.edge, waiter.frame, self.chart.scope(origin), outcome);
        frames.into_iter().map(move |frame| Item { origin, dot, frame })
    }

    fn complete(&mut self, work: &mut Scratch, Item { origin, dot, frame }: Item) -> Bounded {
        for outcome in self.rules.finish(dot, frame, self.chart.scope(origin)) {
            let climb = self.climb(origin, outcome)?;
            for &(local, dot, frame) in self.chart.rests.get(climb.rests) {
                work.pending.push((Item { origin: Origin { local, ..origin }, dot, frame }, false));
            }
            for index in climb.outcomes.indices() {
                self.end_prediction(work, origin.node, self.chart.outcomes.at(index))?;
            }
        }
        Ok(())
    }

    fn end_prediction(&mut self, work: &mut Scratch, node: NodeId, outcome: FrameId) -> Bounded {
        let (node, outcome) = self.leap(node, outcome)?;
        if !work.ended.insert((node, outcome)) {
            return Ok(());
        }
        let waiters = self.chart.waiters(node);
        if waiters.is_empty() {
            work.accepted.extend(self.rules.accept(outcome, self.chart.node(node).expected));
        }
        for index in waiters.indices() {
            work.pending.extend(self.wake(self.chart.waiter(index), outcome).map(|item| (item, true)));
        }
        Ok(())
    }

    fn store_expansion(&mut self, work: &mut Scratch) -> Expansion {
        let chart = &mut *self.chart;
        work.calls.sort_unstable();
        work.calls.dedup();
        for calls in work.calls.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let waiters: SmallVec<[Waiter; 4]> = calls.iter().map(|call| call.2).collect();
            work.predicted.push(chart.predict(calls[0].0, calls[0].1, &waiters, Term::UNSET));
        }
        work.scans.sort_unstable();
        let terminals = match (&work.predicted[..], &work.scans[..]) {
            (&[node], []) => chart.template(chart.node(node).template).terminals,
            (predicted, scans) => {
                work.terminals.extend(scans.iter().map(|scan| scan.0).filter(|&it| self.tables.is_text(it)));
                for &node in predicted {
                    work.terminals.extend(chart.terminals.get(chart.template(chart.node(node).template).terminals));
                }
                work.terminals.sort_unstable();
                work.terminals.dedup();
                chart.terminals.add(&work.terminals)
            }
        };
        let expansion = Expansion {
            terminals,
            accepted: chart.outcomes.add(&work.accepted),
            scans: chart.scans.add(&work.scans),
            predicted: chart.predicted.add(&work.predicted),
        };
        clear(&mut work.seen);
        clear(&mut work.ended);
        work.calls.clear();
        work.scans.clear();
        work.predicted.clear();
        work.accepted.clear();
        work.terminals.clear();
        expansion
    }
}
