//! Finds rewrites that do not stop, by running them on every type that the grammar writes.
//!
//! That cannot be decided in general. The runtime bounds the rewriting of the types that only a program builds.

use rustc_hash::FxHashMap;

use super::store::{Head, NodeId, Store};
use crate::diagnostic::{Diagnostic, Span};
use crate::front::report::Report;
use crate::model::{Model, Rule, Type};

/// The runtime follows no longer chain of rewrites, each set off by the one before.
const LONGEST_CHAIN: usize = 128;
/// Bounds the stack where chains and deep sides meet.
const DEEPEST_CALL: usize = 512;

pub fn check(model: &Model, report: &mut Report) -> Option<()> {
    let mut rewriter = Rewriter::default();
    for rewrite in &model.rewrites {
        let sides = (rewriter.store.add(&rewrite.from), rewriter.store.add(&rewrite.to));
        if matches!(rewrite.from, Type::Unknown(_)) {
            report.add(endless(rewrite.span).with_label("its left side matches every type, its own result too"));
        } else {
            rewriter.by_head.entry(rewriter.store.head(sides.0)).or_default().push((sides, rewrite.span));
        }
    }
    let sides = model.rewrites.iter().flat_map(|rewrite| [(&rewrite.from, rewrite.span), (&rewrite.to, rewrite.span)]);
    let written = model.rules.iter().filter(|_| !model.rewrites.is_empty()).flat_map(Rule::types);
    for (ty, span) in sides.chain(written) {
        (rewriter.steps_left, rewriter.work) = (report.limits.rewrite_steps, 0);
        let ty = rewriter.store.add(ty);
        if rewriter.instance(ty, &FxHashMap::default(), 0, 0).is_none() {
            let culprit = rewriter.last;
            report.add(endless(culprit));
            // One error is enough for each rewrite, and without it the others may stop.
            rewriter.by_head.values_mut().for_each(|rewrites| rewrites.retain(|&(_, span)| span != culprit));
        }
        report.spend(rewriter.work, span)?;
    }
    Some(())
}

fn endless(span: Span) -> Diagnostic {
    Diagnostic::error(span, "this rewrite does not stop").with_hint(
        "no chain of rewrites may lead back to its left side; if this one does stop, raise `GrammarLimits::rewrite_steps`",
    )
}

/// What each unknown of a left side matched.
type Values = FxHashMap<NodeId, NodeId>;
type Sides = (NodeId, NodeId);

#[derive(Default)]
struct Rewriter<'m> {
    store: Store<'m>,
    by_head: FxHashMap<Head<'m>, Vec<(Sides, Span)>>,
    steps_left: usize,
    work: usize,
    /// The rewrite that was applied last.
    last: Span,
}

impl Rewriter<'_> {
    /// The most work on one type for each step that it may take.
    const WORK_PER_STEP: usize = 64;

    /// The normal form of `pattern` with `values` put in. `None` past a limit.
    fn instance(&mut self, pattern: NodeId, values: &Values, chain: usize, depth: usize) -> Option<NodeId> {
        self.work += 1;
        if let Some(&value) = values.get(&pattern) {
            return Some(value);
        }
        if chain > LONGEST_CHAIN || (chain > 0 && depth > DEEPEST_CALL) {
            return None;
        }
        let mut parts = self.store.parts(pattern).to_vec();
        for part in &mut parts {
            *part = self.instance(*part, values, chain, depth + 1)?;
        }
        let before = self.work;
        let ty = self.store.node(self.store.head(pattern), parts);
        self.work += self.store.parts(ty).len();
        let Some((to, values)) = self.first_match(ty) else { return Some(ty) };
        self.steps_left = self.steps_left.checked_sub(1 + (self.work - before) / Self::WORK_PER_STEP)?;
        self.instance(to, &values, chain + 1, depth + 1)
    }

    fn first_match(&mut self, ty: NodeId) -> Option<(NodeId, Values)> {
        let store = &self.store;
        self.by_head.get(&store.head(ty))?.iter().find_map(|&((from, to), span)| {
            let (mut values, mut pairs) = (Values::default(), vec![(from, ty)]);
            while let Some((pattern, ty)) = pairs.pop() {
                self.work += 1;
                let (wanted, found) = (store.parts(pattern), store.parts(ty));
                match store.head(pattern) {
                    Head::Leaf(Type::Unknown(_)) if *values.entry(pattern).or_insert(ty) == ty => {}
                    Head::Leaf(Type::Unknown(_)) => return None,
                    head if head == store.head(ty) && wanted.len() == found.len() => {
                        pairs.extend(wanted.iter().copied().zip(found.iter().copied()));
                    }
                    _ => return None,
                }
            }
            self.last = span;
            Some((to, values))
        })
    }
}
