//! Climbs from an item to the end of the program, depth first.
//!
//! Each step leads to an older prediction, or from an item to the end of its own, so there is no cycle and the result of
//! every task can be kept. A task gives up once the steps that failed have cost it its fuel.

mod detach;
mod failure;
mod rest;
mod summaries;

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::goal::{Goal, Solved};
use super::outlook::Binding;
use super::{Judge, Rope};
use crate::chart::{Item, NodeId, Origin};
use crate::error::Bounded;
use crate::intern::map_bytes;
use crate::machine::FrameId;
use crate::memo::Memo;
use crate::options::Limits;
use crate::tables::Mode;
use crate::types::{Kind, Term};
pub(super) use failure::Failure;
use failure::{Account, Ledger};

/// Which endings are tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Stage {
    /// Those made of the first answer of each goal.
    First,
    /// The same, with each part as short as it can be.
    Short,
    Direct,
    General,
    /// The direct ones again, once the fuel has run out. Each goal has only a share of it, so a hard one cannot hide an easy one.
    Hasty,
}

/// Can the program be finished from here?
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Task {
    Item(Item),
    /// A prediction has ended with this outcome.
    Returned(NodeId, FrameId),
}

type Found = Result<Rope, Failure>;

/// What a task has yet to try.
#[derive(Clone, Copy)]
enum Lead {
    Step(Task, Rope),
    /// The same prediction ends with a [plainer](Judge::plainer) outcome. Nothing is lost if that fails.
    ForAnyType(Task),
    /// The goal is worth solving only if the task, which leaves its want open, succeeds.
    ForSomeType(Task, Goal),
    /// The leads after this are worth following only if the task succeeds: all their outcomes are instances of its own.
    Unless(Task),
    Wake(NodeId, FrameId),
    Wants(Item),
    Solve(Goal),
    /// The goal's answers have failed, and a greater breadth might give more.
    Widen(Goal, Solved),
}

struct Attempt {
    task: Task,
    leads: VecDeque<Lead>,
    current: Option<Lead>,
    tried: SmallVec<[FrameId; 2]>,
    account: Account,
}

#[derive(Default)]
pub(super) struct Tasks {
    found: Memo<(Task, Stage), Found>,
    untied: FxHashMap<FrameId, FrameId>,
    ledger: Ledger,
    /// Emptied, and kept for their memory.
    spare_leads: Vec<VecDeque<Lead>>,
}

impl Tasks {
    pub fn bytes(&self) -> usize {
        self.found.bytes() + map_bytes(&self.untied) + self.ledger.bytes()
    }
}

impl Judge<'_> {
    pub(super) fn finish(&mut self, item: Item, stage: Stage) -> Found {
        let found = self.apart(|judge| {
            judge.summarise(item.origin.node)?;
            judge.climb(Task::Item(item), stage)
        });
        found.unwrap_or(Err(Failure::OUT_OF_FUEL))
    }

    fn climb(&mut self, task: Task, stage: Stage) -> Bounded<Found> {
        let (mut stack, mut next) = (SmallVec::<[Attempt; 8]>::new(), task);
        loop {
            let mut found = self.known.tasks.found.get(&(next, stage)).copied();
            if found.is_none() {
                found = self.begin(next, stage, &mut stack)?;
            }
            next = loop {
                let Some(attempt) = stack.last_mut() else { return Ok(found.unwrap_or(Err(Failure::default()))) };
                let outcome = match (found, attempt.current) {
                    (Some(Ok(rest)), Some(Lead::Step(_, rope))) => Ok(self.known.ropes.join(rope, rest)),
                    (Some(Ok(rest)), Some(Lead::ForAnyType(_))) => Ok(rest),
                    (found, current) => {
                        match (found, current) {
                            (Some(Err(failure)), Some(Lead::Step(..))) => attempt.account.add(failure),
                            (Some(Err(failure)), Some(Lead::Unless(_))) if !failure.has_run_out => {
                                attempt.account.add(failure);
                                attempt.leads.clear();
                            }
                            (Some(Err(failure)), Some(Lead::ForSomeType(..))) if !failure.has_run_out => {
                                attempt.account.add(failure);
                                attempt.account.is_pruned = true;
                            }
                            (_, Some(Lead::ForSomeType(_, goal))) => attempt.leads.push_front(Lead::Solve(goal)),
                            _ => {}
                        }
                        match self.next_task(attempt, stage)? {
                            Some(task) => break task,
                            None => Err(attempt.account.close(&mut self.known.tasks.ledger)),
                        }
                    }
                };
                self.tick()?;
                if let Some(Attempt { task, mut leads, .. }) = stack.pop() {
                    _ = self.known.tasks.found.keep((task, stage), outcome);
                    leads.clear();
                    self.known.tasks.spare_leads.push(leads);
                    self.known.tasks.spare_leads.truncate(stack.inline_size());
                }
                found = Some(outcome);
            };
        }
    }

    /// What a task comes to at once. Otherwise its attempt goes on the stack.
    fn begin(&mut self, task: Task, stage: Stage, stack: &mut SmallVec<[Attempt; 8]>) -> Bounded<Option<Found>> {
        self.tick()?;
        let (failure, mut leads) = (Failure::default(), SmallVec::<[Lead; 4]>::new());
        let mut account = Account::default();
        match task {
            Task::Item(item @ Item { origin, dot, frame }) => {
                if dot != Item::BEGINNING {
                    for outcome in self.reader.parser.rules.finish(dot, frame, self.reader.parser.chart.scope(origin)) {
                        let outcomes = self.reader.parser.climb(origin, outcome)?.outcomes;
                        let ends = self.reader.chart().outcomes.get(outcomes).iter();
                        leads.extend(ends.map(|&end| Lead::Step(Task::Returned(origin.node, end), Rope::default())));
                    }
                }
                if self.machine().frames.has_cells(frame) && self.is_direct() {
                    let best = self.best_outcome(item, Term::ANY);
                    leads.extend(best.map(|best| Lead::Unless(Task::Returned(origin.node, best))));
                }
                leads.push(Lead::Wants(item));
            }
            Task::Returned(node, outcome) => {
                let (summary, result) = (self.outlook().summary(node), self.machine().frames.result(outcome));
                let is_checked = !outcome.is_untyped() && !self.known.previews.is_blind;
                if is_checked && !self.outlook().may_take(summary, result) {
                    return Ok(Some(Err(failure)));
                }
                let plainer = (stage == Stage::First && is_checked).then(|| self.plainer(node, outcome)).transpose()?;
                let plainer = plainer.filter(|&plainer| plainer != outcome);
                let expected = self.reader.chart().node(node).expected;
                if self.terms().kind(expected) == Kind::Generic {
                    // A detached prediction says what its real twin is asked first.
                    return Ok(Some(Ok(self.known.ropes.end(plainer.unwrap_or(outcome)))));
                } else if self.reader.chart().waiters(node).is_empty() {
                    let accepted = self.reader.parser.rules.accept(outcome, expected);
                    return Ok(Some(if accepted.is_empty() { Err(failure) } else { Ok(Rope::default()) }));
                }
                if stage == Stage::Direct && is_checked && result.is_open() && self.is_only_named(node) {
                    // The name would seem to have every type, yet it adds nothing to the term that it stands for.
                    leads.push(Lead::Wake(node, self.machine().with_result(outcome, Term::OPAQUE)));
                    account.is_pruned = true;
                } else {
                    let plainer =
                        plainer.or_else(|| self.sealed(outcome).filter(|_| stage == Stage::First && is_checked));
                    leads.extend(plainer.map(|plainer| Lead::ForAnyType(Task::Returned(node, plainer))));
                    leads.push(Lead::Wake(node, outcome));
                }
            }
        }
        let mut queue = self.known.tasks.spare_leads.pop().unwrap_or_default();
        queue.extend(leads);
        stack.push(Attempt { task, leads: queue, current: None, tried: SmallVec::new(), account });
        Ok(None)
    }

    /// An outcome that many share, and whose endings are endings of this one too. It declares no new name, and where the
    /// stack may take every type, as that of a statement does, it has a type that stands for all.
    fn plainer(&mut self, node: NodeId, mut outcome: FrameId) -> Bounded<FrameId> {
        let (summary, export) = (self.outlook().summary(node), self.machine().frames.export(outcome));
        if export != Term::NIL && self.declares_in_vain(node, export)? {
            outcome = self.machine().without_export(outcome);
        }
        let (takes_any, machine) = (self.outlook().takes_any(summary), self.reader.machine());
        let may_stand_for_any = takes_any
            && self.mode_of(node) == Mode::Term
            && machine.frames.result(outcome).as_unknown().is_none()
            && machine.frames.export(outcome) == Term::NIL
            && machine.frames.is_unconditional(outcome, &machine.terms);
        Ok(if may_stand_for_any { self.machine().with_result(outcome, Term::OPAQUE) } else { outcome })
    }

    /// The same for an outcome that has refined cells: it stands for all that they could become.
    fn sealed(&mut self, outcome: FrameId) -> Option<FrameId> {
        let frames = &self.reader.machine().frames;
        let may_seal = frames.has_cells(outcome) && !frames.has_inputs(outcome) && frames.export(outcome) == Term::NIL;
        let is_new = may_seal && !frames.terms(outcome).iter().any(|&term| self.terms().has_opaque(term));
        (is_new && self.is_direct()).then(|| self.machine().sealed(outcome))
    }

    /// Whether a context only adds names to a prediction's scope, none of which hides one that an ending may need.
    fn declares_in_vain(&mut self, node: NodeId, context: Term) -> Bounded<bool> {
        let needs_no_names = self.known.naming.is_abstract && self.needs_no_names()?;
        let (machine, own) = (self.reader.machine(), self.reader.chart().node(node).scope);
        let (scope, open) = machine.parts(context);
        let links: SmallVec<[_; 4]> = machine.scopes.chain(scope, machine.scopes.depth(own)).map(|it| it.1).collect();
        let unsettled = machine.terms.items(open).map(|pair| machine.terms.sides(pair).0);
        let is_harmless = |name: Term| match machine.terms.kind(name) {
            Kind::Someone | Kind::Newcomer => true,
            _ => needs_no_names && !self.is_fixed_name(name),
        };
        Ok(links.last().map_or(scope, |oldest| oldest.parent) == own
            && links.iter().map(|link| link.name).chain(unsettled).all(is_harmless))
    }

    /// Whether all that is done with a prediction's term, whatever its type, is to declare a name for it.
    fn is_only_named(&mut self, node: NodeId) -> bool {
        let summary = self.outlook().summary(node);
        self.outlook().takes_any(summary)
            && self.reader.chart().waiters(node).indices().all(|index| {
                let target = self.tables.edges[self.reader.chart().waiter(index).edge.index()].target;
                self.outlook().binding(target) == Binding::Alias
            })
    }

    fn next_task(&mut self, attempt: &mut Attempt, stage: Stage) -> Bounded<Option<Task>> {
        while let Some(lead) = attempt.leads.pop_front() {
            if attempt.account.exceeds(self.fuel_of(attempt.task), &self.known.tasks.ledger) {
                attempt.account.has_run_out = true;
                break;
            }
            match lead {
                Lead::Step(Task::Returned(_, outcome), _) if attempt.tried.contains(&outcome) => {}
                Lead::Step(task, _) | Lead::Unless(task) | Lead::ForAnyType(task) | Lead::ForSomeType(task, _) => {
                    if let Lead::Step(Task::Returned(_, outcome), _) = lead {
                        attempt.tried.push(outcome);
                    }
                    attempt.current = Some(lead);
                    return Ok(Some(task));
                }
                Lead::Wake(node, outcome) => {
                    for waiter in self.outlook().waiters(node) {
                        let items = self.reader.parser.wake(waiter, outcome);
                        attempt.leads.extend(items.map(|item| Lead::Step(Task::Item(item), Rope::default())));
                    }
                }
                Lead::Wants(item) => self.add_wants(attempt, item, stage)?,
                Lead::Solve(goal) | Lead::Widen(goal, _) if self.is_in_vain(attempt, goal, stage) => {}
                Lead::Solve(goal) => self.add_answers(attempt, goal, stage)?,
                Lead::Widen(goal, solved) => self.widen(attempt, goal, solved, stage)?,
            }
        }
        Ok(None)
    }

    /// Little fuel makes goals give up, and never a task. So whether an ending is found does not depend on the order of
    /// the leads, which differs between a detached prediction and a real one.
    fn fuel_of(&self, task: Task) -> u32 {
        let (Task::Item(Item { origin: Origin { node, .. }, .. }) | Task::Returned(node, _)) = task;
        self.fuel(self.reader.chart().node(node).scope).max(Limits::default().search_steps)
    }
}
