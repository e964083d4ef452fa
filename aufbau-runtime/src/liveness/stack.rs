//! Climbs from an item to the end of the program, depth first.
//!
//! Each step leads to an older prediction, or from an item to the end of its own, so there is no cycle and the result of
//! every task can be kept. A task gives up once the steps that failed have cost it its fuel.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Judge;
use super::failure::{Account, Failure, Ledger};
use super::goal::{Breadth, Goal, Solved};
use super::outlook::Wants;
use super::rope::Rope;
use super::shape::View;
use crate::chart::{Item, NodeId, Origin, StateId};
use crate::error::Bounded;
use crate::intern::map_bytes;
use crate::machine::FrameId;
use crate::options::Limits;
use crate::scope::ScopeId;
use crate::tables::Mode;
use crate::types::{Kind, Term, TermList};

/// Which endings are tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Stage {
    /// Those made of the first answer of each goal.
    First,
    /// The same, with each part as short as it can be.
    Short,
    Direct,
    General,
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
    /// The same prediction ends with a type that stands for all. Nothing is lost if that fails.
    ForAnyType(Task),
    /// The goal is worth solving only if the task, which leaves its want open, succeeds.
    ForSomeType(Task, Goal),
    Wake(NodeId, FrameId),
    Wants(Item),
    Solve(Goal),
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
    found: FxHashMap<(Task, Stage), Found>,
    ledger: Ledger,
    /// Emptied, and kept for their memory.
    spare_leads: Vec<VecDeque<Lead>>,
}

impl Tasks {
    pub fn bytes(&self) -> usize {
        map_bytes(&self.found) + self.ledger.bytes()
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

    /// Makes the summaries of a stack, oldest first.
    #[inline]
    pub(super) fn summarise(&mut self, top: NodeId) -> Bounded {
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

    fn mode_of(&self, node: NodeId) -> Mode {
        self.tables.variants[self.reader.chart().variant(node).index()].mode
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
                    self.known.tasks.found.insert((task, stage), outcome);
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
        match task {
            Task::Item(item @ Item { origin, dot, frame }) => {
                if dot != Item::BEGINNING {
                    for outcome in self.reader.parser.rules.finish(dot, frame, self.reader.parser.chart.scope(origin)) {
                        let outcomes = self.reader.parser.climb(origin, outcome)?.outcomes;
                        let ends = self.reader.chart().outcomes.get(outcomes).iter();
                        leads.extend(ends.map(|&end| Lead::Step(Task::Returned(origin.node, end), Rope::default())));
                    }
                }
                leads.push(Lead::Wants(item));
            }
            Task::Returned(node, outcome) => {
                let (summary, result) = (self.outlook().summary(node), self.machine().frames.result(outcome));
                let is_checked = !outcome.is_untyped() && !self.known.previews.is_blind;
                if is_checked && !self.outlook().may_take(summary, result) {
                    return Ok(Some(Err(failure)));
                }
                let opaque = (stage == Stage::First && is_checked && self.may_stand_for_any(node, outcome))
                    .then(|| self.machine().with_result(outcome, Term::OPAQUE));
                let expected = self.reader.chart().node(node).expected;
                if self.terms().kind(expected) == Kind::Generic {
                    // A detached prediction says what its real twin is asked first.
                    return Ok(Some(Ok(self.known.ropes.end(opaque.unwrap_or(outcome)))));
                } else if self.reader.chart().waiters(node).is_empty() {
                    let accepted = self.reader.parser.rules.accept(outcome, expected);
                    return Ok(Some(if accepted.is_empty() { Err(failure) } else { Ok(Rope::default()) }));
                }
                leads.extend(opaque.map(|opaque| Lead::ForAnyType(Task::Returned(node, opaque))));
                leads.push(Lead::Wake(node, outcome));
            }
        }
        let mut queue = self.known.tasks.spare_leads.pop().unwrap_or_default();
        queue.extend(leads);
        stack.push(Attempt { task, leads: queue, current: None, tried: SmallVec::new(), account: Account::default() });
        Ok(None)
    }

    /// Whether it is worth asking if the stack takes every type, as that of a statement or of an unannotated `let` does.
    fn may_stand_for_any(&mut self, node: NodeId, outcome: FrameId) -> bool {
        let (summary, machine) = (self.outlook().summary(node), self.reader.machine());
        let result = machine.frames.result(outcome);
        self.tables.variants[self.reader.chart().variant(node).index()].mode == Mode::Term
            && result != Term::OPAQUE
            && !result.is_open()
            && machine.frames.export(outcome) == Term::NIL
            && machine.frames.is_unconditional(outcome, &machine.terms)
            && self.outlook().takes_any(summary)
    }

    fn next_task(&mut self, attempt: &mut Attempt, stage: Stage) -> Bounded<Option<Task>> {
        while let Some(lead) = attempt.leads.pop_front() {
            if attempt.account.exceeds(self.fuel_of(attempt.task), &self.known.tasks.ledger) {
                attempt.account.has_run_out = true;
                break;
            }
            match lead {
                Lead::Step(Task::Returned(_, outcome), _) if attempt.tried.contains(&outcome) => {}
                Lead::Step(task, _) | Lead::ForAnyType(task) | Lead::ForSomeType(task, _) => {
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
                Lead::Solve(goal) => self.add_answers(attempt, goal, stage)?,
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

    fn add_wants(&mut self, attempt: &mut Attempt, item: Item, stage: Stage) -> Bounded {
        let Wants { mut patterns, is_cut } =
            self.outlook().item_wants(item, matches!(stage, Stage::First | Stage::Short));
        if is_cut && !patterns.contains(&Term::ANY) {
            patterns.extend((stage == Stage::General).then_some(Term::ANY));
            attempt.account.is_pruned |= stage != Stage::General;
        }
        // The stack may want a type that depends on the context, of which summaries know nothing.
        let variant = self.reader.chart().variant(item.origin.node);
        if patterns.contains(&Term::ANY) && !item.frame.is_untyped() && self.universal_term(variant)?.is_some() {
            patterns.insert(0, Term::OPAQUE);
        }
        if stage == Stage::Short {
            let mut steps = Vec::new();
            for &want in &patterns {
                self.solve_rest(Goal { item, want, breadth: Breadth::Short }, &mut steps)?;
            }
            steps.sort_by_key(|&(_, rope)| self.known.ropes.cost(rope).bytes);
            attempt.leads.extend(steps.into_iter().map(|(task, rope)| Lead::Step(task, rope)));
        }
        attempt
            .leads
            .extend(patterns.into_iter().map(|want| Lead::Solve(Goal { item, want, breadth: Breadth::First })));
        Ok(())
    }

    /// Puts a goal's answers first, and its next breadth last.
    fn add_answers(&mut self, attempt: &mut Attempt, goal: Goal, stage: Stage) -> Bounded {
        let mut steps = Vec::new();
        let solved = self.solve_rest(goal, &mut steps)?;
        let has_answers = !steps.is_empty();
        steps.into_iter().rev().for_each(|(task, rope)| attempt.leads.push_front(Lead::Step(task, rope)));
        let next = match goal.breadth {
            Breadth::First if matches!(stage, Stage::Direct | Stage::General) => Some(Breadth::Direct),
            Breadth::Direct if stage == Stage::General => Some(Breadth::General),
            _ => None,
        };
        match next.filter(|_| solved.is_pruned && !solved.has_run_out) {
            Some(breadth) if has_answers => attempt.leads.push_back(self.lead_to(Goal { breadth, ..goal }, stage)),
            Some(breadth) => attempt.leads.push_back(Lead::Solve(Goal { breadth, ..goal })),
            None => {
                attempt.account.is_pruned |= solved.is_pruned;
                attempt.account.has_run_out |= solved.has_run_out;
                attempt.account.spend(solved.cost);
            }
        }
        if goal.breadth == Breadth::Direct && goal.want.is_open() {
            let wants = self.written_wants(goal.item.origin.node, goal.want)?;
            attempt.leads.extend(
                wants.into_iter().skip(1).map(|want| Lead::Solve(Goal { want, breadth: Breadth::First, ..goal })),
            );
        }
        Ok(())
    }

    /// A goal has many answers, and often all fail for one reason that lies further down the stack.
    fn lead_to(&mut self, goal: Goal, stage: Stage) -> Lead {
        let (Item { origin, frame, .. }, chart) = (goal.item, self.reader.chart());
        let variant = &self.tables.variants[chart.variant(origin.node).index()];
        let is_typed = matches!(variant.mode, Mode::Term | Mode::TypeSyntax) && !variant.exports && !frame.is_untyped();
        if stage == Stage::General || !is_typed || self.terms().is_vague(goal.want) {
            return Lead::Solve(goal);
        }
        // What the item has learned of the context holds for all its answers, if that is the prediction's context.
        let has_same_context = chart.local(origin.local).scope == ScopeId::HERE;
        let start = match chart.root(origin.node).input {
            FrameId::START if has_same_context && !self.reader.machine().frames.has_inputs(frame) => frame,
            input => input,
        };
        let scope = chart.node(origin.node).scope;
        Lead::ForSomeType(Task::Returned(origin.node, self.machine().supposed_outcome(start, scope, goal.want)), goal)
    }

    /// `want`, and if a type or a joined name is being written, its instances with what the term around it has at hand.
    fn written_wants(&mut self, mut node: NodeId, want: Term) -> Bounded<TermList> {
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

    /// Asks a goal of a real item in the scope's shape, and adds the steps that its answers make.
    fn solve_rest(&mut self, goal: Goal, steps: &mut Vec<(Task, Rope)>) -> Bounded<Solved> {
        let Item { origin, .. } = goal.item;
        let (real, variant) = (self.reader.chart().node(origin.node), self.reader.chart().variant(origin.node));
        let solve_in = |judge: &mut Self, scope| {
            let node = judge.reader.parser.chart.predict(real.template, scope, &[], Term::UNSET);
            Ok((scope, judge.solve(Goal { item: Item { origin: Origin { node, ..origin }, ..goal.item }, ..goal })?))
        };
        let is_rest = goal.item.dot != Item::BEGINNING && matches!(goal.breadth, Breadth::First | Breadth::Direct);
        let (scope, solved) = if self.tells_names_apart(goal.item) {
            solve_in(self, real.scope)?
        } else if !is_rest {
            self.shape(real.scope, View::WHOLE).and_then(|shape| solve_in(self, shape.scope))?
        } else {
            // What needs no name is shared by the most scopes.
            let bare = if goal.breadth == Breadth::First { Some(self.bare(real.scope, variant)?) } else { None };
            match bare.map(|scope| solve_in(self, scope)).transpose()?.filter(|it| !it.1.answers.is_empty()) {
                Some((scope, solved)) => {
                    (scope, Solved { is_pruned: solved.is_pruned || goal.want.is_open(), ..solved })
                }
                None => self.basis(real.scope, variant).and_then(|scope| solve_in(self, scope))?,
            }
        };
        for index in solved.answers.indices() {
            let answer = self.known.goals.answers.at(index);
            let outcome = self.machine().rebased(answer.outcome, scope, real.scope);
            steps.push((Task::Returned(origin.node, outcome), answer.rope));
        }
        Ok(solved)
    }

    /// Whether the rest of an item depends on more of its scope than the shape.
    fn tells_names_apart(&self, Item { origin, dot, frame }: Item) -> bool {
        let (chart, machine) = (self.reader.chart(), self.reader.machine());
        let mut contexts = machine.frames.terms(frame).iter().map(|&term| machine.terms.node(term));
        chart.template(chart.node(origin.node).template).is_specific
            || self.tables.variants[chart.local(origin.local).variant.index()].mode == Mode::Path
            || self.tables.dots.get(dot.index()).is_some_and(|dot| dot.holds_name)
            || contexts.any(|node| node.kind == Kind::Context && node.tag != ScopeId::HERE.0)
    }

    /// The state before any text of a prediction like `node`, with its summary for a stack and its basis for a scope.
    ///
    /// Plain lexemes and stand-ins for names lead from it to states on which the climb takes the same steps as on the real
    /// ones. So what is decided in it holds wherever it recurs.
    pub fn detached(&mut self, node: NodeId) -> Option<StateId> {
        let (real, variant) = (self.reader.chart().node(node), self.reader.chart().variant(node));
        let template = *self.reader.chart().template(real.template);
        if template.is_specific || self.tables.variants[variant.index()].mode != Mode::Term {
            return None;
        }
        let (scope, summary) = self.apart(|judge| {
            judge.summarise(node)?;
            Ok((judge.basis(real.scope, variant)?, judge.outlook().summary(node)))
        })?;
        let expected = self.outlook().mark_of(summary);
        let node = self.reader.parser.chart.predict(real.template, scope, &[], expected);
        let item = Item { origin: Origin { node, local: template.root }, dot: Item::BEGINNING, frame: FrameId::START };
        Some(self.reader.parser.chart.state_of(item))
    }

    /// How the program ends once the detached twin of `node` has ended with `outcome`, if it does.
    pub fn attach(&mut self, node: NodeId, outcome: FrameId) -> Option<Rope> {
        let (scope, variant) = (self.reader.chart().node(node).scope, self.reader.chart().variant(node));
        self.apart(|judge| {
            let basis = judge.basis(scope, variant)?;
            let outcome = judge.machine().rebased(outcome, basis, scope);
            judge.climb(Task::Returned(node, outcome), Stage::First)
        })?
        .ok()
    }
}
