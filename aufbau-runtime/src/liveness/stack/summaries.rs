//! Gives a stack its summaries, and sharpens those of annotations by what has a term.

use smallvec::SmallVec;

use super::{Stage, Task};
use crate::chart::NodeId;
use crate::error::Bounded;
use crate::liveness::Judge;
use crate::tables::Mode;
use crate::types::{Term, TermList};

impl Judge<'_> {
    /// Makes the summaries of a stack, oldest first.
    #[inline]
    pub(in crate::liveness) fn summarise(&mut self, top: NodeId) -> Bounded {
        let mut pending = SmallVec::<[NodeId; 8]>::from_slice(&[top]);
        while let Some(&node) = pending.last().filter(|_| !self.outlook().is_summarised(top)) {
            let waiters = self.reader.chart().waiters(node).indices();
            let parents: SmallVec<[NodeId; 4]> =
                waiters.map(|index| self.reader.chart().waiter(index).origin.node).collect();
            if let Some(&parent) = parents.iter().find(|&&parent| !self.outlook().is_summarised(parent)) {
                pending.push(parent);
                continue;
            }
            self.outlook().summary(node);
            self.tick()?;
            if self.mode_of(node) == Mode::TypeSyntax
                && parents.iter().any(|&parent| self.mode_of(parent) == Mode::Term)
            {
                self.apart(|judge| judge.narrow(node));
            }
            pending.pop();
        }
        Ok(())
    }

    /// Types alone let an annotation be anything wherever its term might be applied. If that fails for all the types at
    /// hand, only the particular patterns are left, and each lexeme of the annotation is decided by them alone.
    fn narrow(&mut self, node: NodeId) -> Bounded {
        let summary = self.outlook().summary(node);
        let Some(patterns) = self.outlook().particular_patterns(summary) else { return Ok(()) };
        if patterns.is_empty() || !self.is_direct() {
            return Ok(());
        }
        let (scope, input) = (self.reader.chart().node(node).scope, self.reader.chart().root(node).input);
        let mut has_tried = false;
        for ty in self.written_wants(node, Term::ANY)?.into_iter().skip(1) {
            if !patterns.iter().any(|&pattern| self.outlook().may_fit(ty, pattern)) {
                let task = Task::Returned(node, self.machine().supposed_outcome(input, scope, ty));
                if !self.climb(task, Stage::Direct)?.is_err_and(|failure| !failure.has_run_out) {
                    return Ok(());
                }
                has_tried = true;
            }
        }
        if has_tried {
            self.outlook().narrow(node, &patterns);
        }
        Ok(())
    }

    pub(super) fn mode_of(&self, node: NodeId) -> Mode {
        self.tables.variants[self.reader.chart().variant(node).index()].mode
    }

    /// `want`, and if a type or a joined name is being written, its instances with what the term around it has at hand.
    pub(super) fn written_wants(&mut self, mut node: NodeId, want: Term) -> Bounded<TermList> {
        let (mode, mut met) = (self.mode_of(node), TermList::new());
        if !matches!(mode, Mode::TypeSyntax | Mode::Text) {
            return Ok(TermList::new());
        }
        while self.mode_of(node) != Mode::Term
            && let Some(&waiter) = self.outlook().waiters(node).first()
        {
            met.extend_from_slice(self.machine().frames.terms(waiter.frame));
            node = waiter.origin.node;
        }
        let summary = self.outlook().summary(node);
        met.insert_from_slice(0, &self.outlook().wants_of(summary).patterns);
        let (scope, variant) = (self.reader.chart().node(node).scope, self.reader.chart().variant(node));
        let scope = self.basis(scope, variant)?;
        self.with_types_at_hand(&[want], mode, &met, scope)
    }
}
