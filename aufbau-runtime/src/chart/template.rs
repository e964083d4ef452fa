//! Templates: all that predicting one nonterminal leads to before any text is read.
//!
//! Left recursion and empty derivations are closed here, once. A template is shared by every scope unless one of
//! its rules looked at the scope. If they only looked up literal keys, it is shared by the scopes that agree on those.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{LocalId, Parser, TemplateId};
use crate::error::Bounded;
use crate::intern::Run;
use crate::machine::{Call, FrameId};
use crate::scope::ScopeId;
use crate::tables::{DotId, EdgeId, Symbol, TerminalId, VariantId};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Template {
    /// The predicted nonterminal. The other locals follow it.
    pub root: LocalId,
    /// Whether it was made for one scope.
    pub is_specific: bool,
    /// The root's outcomes for the empty text.
    pub empty: Run,
    /// Sorted by terminal.
    pub scans: Run,
    pub(super) terminals: Run,
}

/// A nonterminal that can begin where the template's root does.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Local {
    pub variant: VariantId,
    /// [`ScopeId::HERE`] if it is the prediction's.
    pub scope: ScopeId,
    pub input: FrameId,
    /// The least cost of the text from its end to that of the root.
    pub shortest_above: u32,
    /// How many its template has, itself included.
    pub fellows: u32,
    /// The edges within the template that wait for it.
    pub waiters: Run,
}

/// An item of a template that waits for the symbol on an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct LocalEdge {
    pub local: LocalId,
    pub edge: EdgeId,
    pub frame: FrameId,
}

struct Draft {
    variant: VariantId,
    scope: ScopeId,
    input: FrameId,
    waiters: Vec<LocalEdge>,
    empty: Vec<FrameId>,
}

#[derive(Default)]
struct Closure {
    first: u32,
    drafts: Vec<Draft>,
    numbers: FxHashMap<(VariantId, Call), usize>,
    pending: Vec<(usize, DotId, FrameId)>,
    scans: Vec<(TerminalId, LocalEdge)>,
}

impl Parser<'_> {
    /// The template of a variant, for a call whose scope is a real one.
    #[inline]
    pub(super) fn template(&mut self, variant: VariantId, call: Call) -> Bounded<TemplateId> {
        let known = |scope| self.chart.memos.templates.get(&(variant, call.input, scope)).copied();
        match known(ScopeId::HERE).or_else(|| known(call.scope)) {
            Some(template) => Ok(template),
            None => self.make_template(variant, call),
        }
    }

    fn make_template(&mut self, variant: VariantId, call: Call) -> Bounded<TemplateId> {
        let keyed = (variant, call.input, self.rules.machine.keys_of(call.scope));
        if let Some(&id) = self.chart.memos.keyed_templates.get(&keyed) {
            return Ok(id);
        }
        (self.rules.machine.saw_scope, self.rules.machine.saw_more_than_keys) = (false, false);
        let Closure { first, drafts, mut scans, .. } = self.close(variant, call)?;
        let (chart, is_specific) = (&mut *self.chart, self.rules.machine.saw_more_than_keys);
        let mut above = vec![u32::MAX; drafts.len()];
        let mut has_changed = std::mem::take(&mut above[0]) > 0;
        while std::mem::take(&mut has_changed) {
            for (number, waiter) in
                drafts.iter().enumerate().flat_map(|(at, it)| it.waiters.iter().map(move |it| (at, it)))
            {
                let rest = self.tables.dots[self.tables.edges[waiter.edge.index()].target.index()].shortest;
                let cost = rest.saturating_add(above[(waiter.local.0 - first) as usize]);
                has_changed |= cost < above[number];
                above[number] = above[number].min(cost);
            }
        }
        for (draft, shortest_above) in drafts.iter().zip(above) {
            let waiters = chart.local_edges.add(&draft.waiters);
            let Draft { variant, scope, input, .. } = *draft;
            chart.locals.add(&[Local { variant, scope, input, shortest_above, fellows: drafts.len() as u32, waiters }]);
        }
        // Not by frame, whose id depends on what the store has seen.
        scans.sort_by_key(|scan| scan.0);
        let mut terminals: Vec<TerminalId> =
            scans.iter().map(|scan| scan.0).filter(|&it| self.tables.is_text(it)).collect();
        terminals.dedup();
        let id = TemplateId(chart.templates.len() as u32);
        chart.templates.push(Template {
            root: LocalId(first),
            is_specific,
            empty: chart.outcomes.add(&drafts[0].empty),
            scans: chart.local_scans.add(&scans),
            terminals: chart.terminals.add(&terminals),
        });
        match (is_specific, self.rules.machine.saw_scope) {
            (true, _) => chart.memos.templates.insert((variant, call.input, call.scope), id),
            (false, true) => chart.memos.keyed_templates.insert(keyed, id),
            (false, false) => chart.memos.templates.insert((variant, call.input, ScopeId::HERE), id),
        };
        Ok(id)
    }

    fn close(&mut self, variant: VariantId, call: Call) -> Bounded<Closure> {
        let mut closure = Closure { first: self.chart.locals.end(), ..Closure::default() };
        let mut seen = FxHashSet::default();
        self.draft(&mut closure, variant, Call { scope: ScopeId::HERE, ..call });
        while let Some(item @ (number, dot, frame)) = closure.pending.pop() {
            if !seen.insert(item) {
                continue;
            }
            let (local, own_scope) = (LocalId(closure.first + number as u32), closure.drafts[number].scope);
            let scope = own_scope.within(call.scope);
            for edge in self.tables.edges_from(dot) {
                match self.tables.edges[edge.index()].symbol {
                    Symbol::Terminal(terminal) => closure.scans.push((terminal, LocalEdge { local, edge, frame })),
                    Symbol::Child(child) => {
                        for (inner, frame) in self.rules.enter(edge, frame, scope) {
                            let child = self.draft(&mut closure, child, inner.within(own_scope));
                            let waiter = LocalEdge { local, edge, frame };
                            if !closure.drafts[child].waiters.contains(&waiter) {
                                closure.drafts[child].waiters.push(waiter);
                                for outcome in closure.drafts[child].empty.clone() {
                                    self.resume_draft(&mut closure, waiter, call.scope, outcome);
                                }
                            }
                        }
                    }
                }
            }
            for outcome in self.rules.finish(dot, frame, scope) {
                if closure.drafts[number].empty.contains(&outcome) {
                    continue;
                }
                self.rules.spend(closure.drafts[number].empty.len() as u64);
                closure.drafts[number].empty.push(outcome);
                for waiter in closure.drafts[number].waiters.clone() {
                    self.resume_draft(&mut closure, waiter, call.scope, outcome);
                }
            }
            self.rules.tick()?;
        }
        Ok(closure)
    }

    fn draft(&mut self, closure: &mut Closure, variant: VariantId, call: Call) -> usize {
        *closure.numbers.entry((variant, call)).or_insert_with(|| {
            let number = closure.drafts.len();
            closure.drafts.push(Draft {
                variant,
                scope: call.scope,
                input: call.input,
                waiters: Vec::new(),
                empty: Vec::new(),
            });
            let starts = self.tables.variants[variant.index()].starts.iter();
            closure.pending.extend(starts.rev().map(|&dot| (number, dot, call.input)));
            number
        })
    }

    fn resume_draft(&mut self, closure: &mut Closure, waiter: LocalEdge, scope: ScopeId, outcome: FrameId) {
        let number = (waiter.local.0 - closure.first) as usize;
        let scope = closure.drafts[number].scope.within(scope);
        for frame in self.rules.resume(waiter.edge, waiter.frame, scope, outcome) {
            closure.pending.push((number, self.tables.edges[waiter.edge.index()].target, frame));
        }
    }
}
