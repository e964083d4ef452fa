//! Runs a rule's tasks at compile time, one symbol after another: each is written out as soon as it can run.
//!
//! All that it remembers between symbols is a [`Progress`], of which there are finitely many.

use aufbau_runtime::__private::{Action, Expr, Slot, Slots, WordingId};

use super::code::{self, bit, cons, members};
use super::layout::{Facet, Register, Writer};
use super::tasks::{Agenda, Task, Tasks, Timing, Version, producer};
use super::uses::{Bindings, only};
use crate::diagnostic::Diagnostic;
use crate::model::BindingId;

/// How far a rule has come.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Progress {
    /// The bindings that have had a match, as far as that still matters.
    pub seen: Bindings,
    done: Tasks,
    /// The visits whose children were given a stand-in for their context.
    deferred: Tasks,
    /// The same for the anchors of unmentioned children.
    deferred_strays: u128,
    /// For each task, the bindings of its next row that are read.
    rows: Vec<Bindings>,
}

/// How a child that is checked gets its context and gives back its declarations.
pub(super) struct Call {
    pub context: Expr,
    /// Where its demands go, if it is deferred.
    demands: Option<Register>,
    /// The context that takes in its declarations.
    pub declarations: Option<Register>,
}

pub(super) struct Scheduler<'a, 'w> {
    pub agenda: &'a Agenda,
    pub writer: &'a mut Writer<'w>,
    pub progress: &'a mut Progress,
    /// The bindings that can still get a match.
    pub ahead: Bindings,
    /// Collects the tasks that missed a row, and must be queued in the next attempt.
    pub overrun: &'a mut Tasks,
}

/// The error for a premise whose rows each have a context of their own that is not known in time.
pub(super) fn late_row(task: &Task) -> Diagnostic {
    Diagnostic::error(task.span, "each match of this premise needs a context that is not known when it is read")
        .with_hint("move the repeated part into a nonterminal with a rule of its own")
}

impl Scheduler<'_, '_> {
    fn is_done(&self, task: usize) -> bool {
        self.progress.done >> task & 1 == 1
    }

    fn row(&mut self, task: usize) -> &mut Bindings {
        self.progress.rows.resize(self.agenda.tasks.len(), 0);
        &mut self.progress.rows[task]
    }

    /// Whether a task can tell if it runs, and has all but its rows if it does.
    fn has_inputs(&self, task: &Task) -> bool {
        let owes = |visit: usize| self.agenda.tasks[visit].visit.is_some_and(|v| task.inferred & only(v.subject) != 0);
        (task.singles & !self.progress.seen | task.whole) & self.ahead == 0
            && !members(self.progress.deferred).any(owes)
    }

    /// The tasks that are done, or would be if they were asked for.
    fn available(&self) -> Tasks {
        self.agenda.tasks.iter().enumerate().fold(self.progress.done, |found, (index, task)| {
            let is_ripe = task.timing == Timing::OnDemand && task.after & !found == 0 && self.has_inputs(task);
            found | Tasks::from(is_ripe) << index
        })
    }

    /// Runs `tasks`, if all are available.
    fn obtain(&mut self, tasks: Tasks) -> bool {
        if tasks & !self.progress.done != 0 && tasks & !self.available() != 0 {
            return false;
        }
        for task in members(tasks) {
            if !self.is_done(task) {
                self.step(task);
            }
        }
        true
    }

    /// As [`Self::obtain`], for a child that may come first, when nothing has run yet.
    fn insist(&mut self, tasks: Tasks) -> bool {
        if !self.obtain(tasks) {
            self.advance();
        }
        self.obtain(tasks)
    }

    /// Does as much of a task as can be done.
    fn step(&mut self, index: usize) {
        let task = &self.agenda.tasks[index];
        if !self.has_inputs(task) {
            return;
        }
        let row = *self.row(index);
        let has_row = !task.queued && task.visit.is_none() && row == task.rows;
        let ends = task.rows == 0 || task.rows & !self.ahead & !(if has_row { 0 } else { row }) != 0;
        let ends = if task.queued { task.rows & self.ahead == 0 } else { ends || task.visit.is_some() };
        if !(has_row || ends) || !self.obtain(task.after) {
            return;
        }
        let is_skipped = task.singles & !self.progress.seen != 0 || task.precedes & self.progress.seen != 0;
        if task.visit.is_some() {
            self.settle_visit(index);
        } else if has_row && !is_skipped {
            self.worded(task.wording, |it| task.actions.iter().for_each(|action| it.writer.push(action.clone())));
        } else if task.queued && !is_skipped {
            self.worded(task.wording, |it| it.run_queue(index));
        }
        *self.row(index) = 0;
        self.progress.done |= Tasks::from(ends) << index;
    }

    fn worded(&mut self, wording: WordingId, write: impl FnOnce(&mut Self)) {
        let is_worded = wording != WordingId(0);
        self.writer.block.extend(is_worded.then_some(Action::Explain(wording)));
        write(self);
        self.writer.block.extend(is_worded.then_some(Action::Explain(WordingId(0))));
    }

    /// The slots of the row values that a task reads, each with its queue.
    fn queues(&mut self, index: usize) -> Vec<(Slot, BindingId, Slot)> {
        let (task, layout) = (&self.agenda.tasks[index], &mut *self.writer.layout);
        let slots = members(code::reads(&task.actions)).map(|slot| Slot(slot as u8));
        let queue = |slot| match layout.register(slot) {
            Register::Match(binding, facet) if task.rows & only(binding) != 0 => {
                Some((slot, binding, layout.slot(Register::Queue(index, binding, facet))))
            }
            _ => None,
        };
        slots.filter_map(queue).collect()
    }

    fn run_queue(&mut self, index: usize) {
        let queues = self.queues(index);
        let lists = queues.iter().fold(0, |lists, queue| lists | bit(queue.2));
        if lists & !self.writer.set == 0 {
            let mut body = self.agenda.tasks[index].actions.clone();
            let mut element =
                |slot| Expr::Get(queues.iter().find(|queue| queue.0 == slot).map_or(slot, |queue| queue.2));
            body.iter_mut().for_each(|action| code::substitute(action, &mut element));
            self.writer.push(Action::Each(Slots(lists), body));
        }
        self.writer.set &= !lists;
    }

    fn settle_visit(&mut self, index: usize) {
        if self.progress.deferred >> index & 1 == 0 {
            return;
        }
        self.progress.deferred &= !(1 << index);
        let context = self.value(self.agenda.tasks[index].extends);
        self.discharge(context.clone(), Register::Demands(index));
        if self.writer.is_set(Register::Trail(index)) {
            let [given, declared] = [Register::StandIn(index), Register::Trail(index)].map(|at| self.writer.get(at));
            self.writer.assign(Register::Output(index), Expr::Adopt(context.into(), given.into(), declared.into()));
            self.writer.reset(Register::Trail(index));
        }
    }

    fn discharge(&mut self, context: Expr, register: Register) {
        let demands = self.writer.get(register);
        self.writer.push(Action::Discharge(context, demands));
        self.writer.reset(register);
    }

    /// Runs every task that can run and may fail.
    pub fn advance(&mut self) {
        // Meeting a child's demands can free a task that stands earlier.
        let mut before = None;
        while before.replace(self.progress.done) != Some(self.progress.done) {
            for (index, task) in self.agenda.tasks.iter().enumerate() {
                if task.timing == Timing::AtOnce && !self.is_done(index) {
                    self.step(index);
                }
            }
        }
        for anchor in members(self.progress.deferred_strays) {
            let context = self.agenda.anchors[anchor].context;
            if self.obtain(producer(context)) {
                let context = self.value(context);
                self.discharge(context, Register::StrayDemands(anchor));
                self.progress.deferred_strays &= !(1 << anchor);
            }
        }
    }

    /// Runs all that is left, and gives the node's type and the context that it exports, if any.
    pub fn finish(&mut self) -> Result<(Expr, Option<Expr>), Diagnostic> {
        self.advance();
        for (index, task) in self.agenda.tasks.iter().enumerate() {
            if !self.is_done(index) {
                self.step(index);
            }
            if !self.is_done(index) {
                return Err(Diagnostic::error(
                    task.span,
                    "this premise needs a type that depends on the premise itself",
                )
                .with_hint("name the type with an unknown instead of `typeof`"));
            }
        }
        Ok((self.agenda.result.clone(), self.agenda.export.map(|task| self.value(Some(task)))))
    }

    /// Forgets what no task will ask, so that more states coincide. `required` is remembered in any case.
    pub fn forget(&mut self, required: Bindings) {
        let mut bindings = required;
        let mut slots = code::reads(&[Action::Call(self.agenda.result.clone())]);
        for (_, task) in self.agenda.tasks.iter().enumerate().filter(|(index, _)| !self.is_done(*index)) {
            bindings |= task.singles | task.precedes;
            slots |= code::reads(&task.actions);
        }
        self.progress.seen &= bindings;
        self.progress.rows.resize(self.agenda.tasks.len(), 0);
        self.writer.set &= slots | !self.writer.layout.select(|register| matches!(register, Register::Unknown(_)));
    }

    fn value(&mut self, version: Version) -> Expr {
        version.map_or(Expr::Get(Slot::CONTEXT), |task| self.writer.get(Register::Output(task)))
    }

    /// As much of a context as is known.
    pub fn nearest(&mut self, mut version: Version) -> Expr {
        while let Some(task) = version {
            if self.obtain(1 << task) || self.writer.is_set(Register::Output(task)) {
                break;
            }
            version = self.agenda.tasks[task].extends;
        }
        self.value(version)
    }

    /// Takes in a match of `binding`, whose facets are in their registers.
    pub fn matched(&mut self, binding: BindingId) {
        self.progress.seen |= only(binding);
        for (index, task) in self.agenda.tasks.iter().enumerate() {
            if task.rows & only(binding) == 0 || self.is_done(index) {
                continue;
            }
            if task.queued {
                for (slot, _, queue) in self.queues(index).into_iter().filter(|queue| queue.1 == binding) {
                    self.writer.push(Action::Set(queue, cons(Expr::Get(slot), Expr::Get(queue))));
                }
            } else {
                *self.overrun |= Tasks::from(*self.row(index) & only(binding) != 0) << index;
                *self.row(index) |= only(binding);
            }
        }
        let about_all = self.agenda.tasks.iter().find(|task| task.whole & only(binding) != 0 && task.visit.is_none());
        self.worded(about_all.map_or(WordingId(0), |task| task.wording), |it| {
            [Facet::Syntax, Facet::Inferred].into_iter().for_each(|facet| it.collect(binding, facet));
        });
        for binder in self.agenda.binders.iter().filter(|binder| binder.name == binding) {
            if !(binder.has_task && self.obtain(producer(binder.context))) {
                let (context, name) = (self.nearest(binder.context), Register::Match(binding, Facet::Text));
                let name = self.writer.get(name);
                self.writer.push(Action::Absent(context, name));
            }
        }
    }

    /// Adds the latest match to the lists that stand for `(binding...)`.
    fn collect(&mut self, binding: BindingId, facet: Facet) {
        let latest = Register::Match(binding, facet);
        if let Some(slot) = self.writer.layout.find(Register::Matches(binding, facet)) {
            let longer = cons(self.writer.get(latest), Expr::Get(slot));
            self.writer.push(Action::Set(slot, longer));
        }
        if self.writer.layout.find(Register::Rest(binding, facet)).is_some() {
            let element = self.writer.get(latest);
            self.take_first(Register::Rest(binding, facet), element);
        }
        if facet == Facet::Inferred && self.writer.is_set(Register::Expected(binding)) {
            let is_deferred = self.progress.deferred & producer(self.agenda.visit_of(binding)) != 0;
            self.writer.assign(Register::Scratch(1), Expr::Fresh);
            let (found, expected) = (self.writer.get(latest), self.writer.get(Register::Scratch(1)));
            self.take_first(Register::Expected(binding), expected.clone());
            if !is_deferred {
                self.writer.push(Action::Ascribe(found, expected));
            }
        }
    }

    /// Unifies the first element of the list in `register` with `element`, and leaves the rest there.
    fn take_first(&mut self, register: Register, element: Expr) {
        self.writer.assign(Register::Scratch(0), Expr::Fresh);
        let (list, rest) = (self.writer.get(register), self.writer.get(Register::Scratch(0)));
        self.writer.push(Action::Unify(cons(element, rest.clone()), list));
        self.writer.assign(register, rest);
    }

    /// Prepares the context of a child that is checked. Where it may be the node's own left corner, a larger
    /// context would be predicted again and again, so it is deferred.
    pub fn call(&mut self, site: Option<BindingId>, is_recursive: &dyn Fn() -> bool) -> Result<Call, Diagnostic> {
        let Some(index) = site.and_then(|binding| self.agenda.visit_of(binding)) else {
            return Ok(self.call_stray(is_recursive));
        };
        let task = &self.agenda.tasks[index];
        let must_wait = self.is_extended(task.extends) && is_recursive();
        let was_deferred = self.progress.deferred >> index & 1 == 1;
        let is_ready = !was_deferred && !must_wait && self.insist(task.after);
        let threaded = if is_ready { Register::Output(index) } else { Register::Trail(index) };
        if !is_ready && !was_deferred {
            let base = self.nearest(task.extends.filter(|_| !must_wait));
            self.writer.assign(Register::StandIn(index), Expr::Defer(base.into()));
            self.progress.deferred |= 1 << index;
        }
        let mut context = self.writer.get(threaded);
        if !task.actions.is_empty() {
            let has_row = std::mem::take(self.row(index)) == task.rows && task.singles & !self.progress.seen == 0;
            if !is_ready || !has_row || task.queued || task.whole.count_ones() > 1 {
                return Err(late_row(task));
            }
            task.actions.iter().for_each(|action| self.writer.push(action.clone()));
            context = self.writer.get(Register::RowContext(index));
        }
        let declarations = task.visit.filter(|visit| visit.threads).map(|_| threaded);
        Ok(Call { context, demands: (!is_ready).then_some(Register::Demands(index)), declarations })
    }

    /// Whether a premise's own extension is part of a context.
    fn is_extended(&self, version: Version) -> bool {
        let mut chain = std::iter::successors(version, |&task| self.agenda.tasks[task].extends);
        chain.any(|task| self.agenda.tasks[task].visit.is_none() && !self.agenda.tasks[task].actions.is_empty())
    }

    fn call_stray(&mut self, is_recursive: &dyn Fn() -> bool) -> Call {
        let anchors = &self.agenda.anchors;
        let comes = |subject: BindingId| self.ahead & only(subject) != 0;
        let index = anchors.iter().position(|anchor| anchor.subject.is_none_or(comes)).unwrap_or_default();
        let anchor = &anchors[index];
        let must_wait = self.is_extended(anchor.context) && is_recursive();
        if !must_wait && self.insist(producer(anchor.context)) {
            return Call { context: self.value(anchor.visit.or(anchor.context)), demands: None, declarations: None };
        }
        self.progress.deferred_strays |= 1 << index;
        let context = Expr::Defer(self.nearest(anchor.context.filter(|_| !must_wait)).into());
        Call { context, demands: Some(Register::StrayDemands(index)), declarations: None }
    }
}

impl Call {
    /// A call in a context that is known.
    pub fn direct(context: Expr, declarations: Option<Register>) -> Self {
        Self { context, demands: None, declarations }
    }

    /// Writes the code that takes the demands and declarations of the child, once it is read.
    pub fn complete(&self, writer: &mut Writer<'_>) {
        if let Some(register) = self.demands {
            let earlier = writer.is_set(register).then(|| writer.get(register));
            writer.assign(register, earlier.map_or(Expr::TakeDemands, |earlier| cons(Expr::TakeDemands, earlier)));
        }
        if let Some(register) = self.declarations {
            let (base, declared) = (writer.get(register), Expr::Declared(self.context.clone().into()));
            let adopted = Expr::Adopt(base.clone().into(), self.context.clone().into(), declared.clone().into());
            writer.assign(register, if base == self.context { declared } else { adopted });
        }
    }
}
