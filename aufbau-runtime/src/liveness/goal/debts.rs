//! Goals that must meet obligations. No type says whether a text does, so a goal says it beside its want.

use super::Breadth;
use super::agenda::{Search, Step};
use crate::chart::{Item, LocalId};
use crate::liveness::Judge;
use crate::machine::FrameId;
use crate::tables::{DotId, EdgeId, VariantId};

/// What an answer may leave owed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::liveness) enum Debt {
    #[default]
    Any,
    /// Less than was owed where its nonterminal began.
    Less,
    Nothing,
}

impl Judge<'_> {
    fn is_meeting_dot(&self, dot: DotId) -> bool {
        self.tables.meeting_dots.binary_search(&dot).is_ok()
    }

    /// Whether an obligation can be met after `dot`, before the template of `local` ends.
    fn may_meet(&self, local: LocalId, dot: DotId) -> bool {
        let (chart, mut locals, mut next) = (self.reader.chart(), vec![local], 0);
        let mut may_meet = self.is_meeting_dot(dot);
        while let Some(&local) = locals.get(next).filter(|_| !may_meet) {
            for waiter in chart.local_edges.get(chart.local(local).waiters) {
                may_meet |= self.is_meeting_dot(self.tables.edges[waiter.edge.index()].target);
                locals.extend((!locals.contains(&waiter.local)).then_some(waiter.local));
            }
            next += 1;
        }
        may_meet
    }

    /// The debts with which the rest of an item is worth asking for, the least first.
    pub(in crate::liveness) fn debts(&mut self, Item { origin, dot, frame }: Item) -> &'static [Debt] {
        if self.tables.meeting_dots.is_empty() || !self.may_meet(origin.local, dot) {
            return &[Debt::Any];
        }
        let scope = self.reader.chart().scope(origin);
        // A rest that starts with no debt may have to run one up.
        if self.machine().owes(frame, scope) {
            &[Debt::Nothing, Debt::Less, Debt::Any]
        } else {
            &[Debt::Nothing, Debt::Any]
        }
    }
}

impl Search<'_, '_> {
    /// Whether a frame or an outcome of a goal owes no more than the goal allows.
    pub(super) fn is_paid(&mut self, goal: usize, frame: FrameId) -> bool {
        let (debt, scope) =
            (self.agenda.goals[goal].debt, self.judge.reader.chart().node(self.agenda.goals[goal].node).scope);
        match debt {
            Debt::Any => true,
            Debt::Less => self.judge.machine().balance(frame) < 0,
            Debt::Nothing => !self.judge.machine().owes(frame, scope),
        }
    }

    pub(super) fn may_pay(&mut self, step: Step) -> bool {
        self.is_paid(step.goal, step.frame) || self.judge.may_meet(step.local, step.dot)
    }

    /// The debts with which the child on `edge` is asked for. At first, whatever can meet an obligation must.
    pub(super) fn child_debts(&mut self, step: Step, edge: EdgeId, child: VariantId) -> &'static [Debt] {
        let (tables, own) = (self.judge.tables, self.agenda.goals[step.goal].debt);
        if self.is_paid(step.goal, step.frame)
            || !tables.variants[child.index()].starts.iter().any(|&dot| self.judge.is_meeting_dot(dot))
        {
            return &[Debt::Any];
        }
        let is_last = !self.judge.may_meet(step.local, tables.edges[edge.index()].target);
        match self.question.breadth {
            _ if is_last && own == Debt::Nothing => &[Debt::Nothing],
            Breadth::Direct | Breadth::General if !is_last => &[Debt::Nothing, Debt::Less, Debt::Any],
            _ => &[Debt::Less],
        }
    }
}
