//! Climbs from an item to the end of the program, depth first. Each step leads to an older prediction or nearer to
//! one, so there is no cycle, and every verdict on the way can be kept.
//!
//! It makes up to four passes, each with more effort, and stops early when a failure was exhaustive.

use smallvec::{SmallVec, smallvec};

use super::fill::{Answer, Goal, Start};
use super::preview::ANY;
use super::rope::Rope;
use super::{Aim, Found, Writer};
use crate::chart::{Item, NodeId, Origin, StateId};
use crate::error::Bounded;
use crate::machine::FrameId;
use crate::scope::ScopeId;
use crate::tables::{DotId, Mode, Role, Symbol, VariantId};
use crate::types::{Kind, Term, TermList};

/// Can the program be finished from here?
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Task {
    Item(Item),
    /// One of a prediction's nonterminals has ended with this outcome.
    Ended(Origin, FrameId),
    /// The prediction itself has.
    Returned(NodeId, FrameId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Pass {
    /// Those before [`NAMED`] use no name in scope, so what they find holds in every scope.
    pub number: u8,
    /// Whether it writes a term of every type wherever it can, and so refines no type.
    pub is_general: bool,
}

/// The first general pass. It takes no hints, and the first answer of each goal.
pub(super) const GENERAL: u8 = 0;
const BARE: u8 = 1;
const NAMED: u8 = 2;

impl Pass {
    pub fn uses_names(self) -> bool {
        self.number >= NAMED
    }

    pub fn effort(self) -> u8 {
        if self.number == GENERAL { 0 } else { self.number.max(NAMED) - 1 }
    }
}

/// What a failure leaves open.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Doubt {
    pub(super) is_cut: bool,
    pub(super) gave_up: bool,
}

impl Doubt {
    pub(super) fn add(&mut self, is_cut: bool, gave_up: bool) {
        self.is_cut |= is_cut;
        self.gave_up |= gave_up;
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Verdict {
    Alive(Rope),
    /// The last pass that failed.
    Dead(u8, Doubt),
}

type Steps = SmallVec<[(Task, Rope); 2]>;

struct Attempt {
    task: Task,
    /// How many batches of steps were made. The likeliest come first, so most tasks need one.
    batches: usize,
    steps: Steps,
    tried: usize,
    doubt: Doubt,
    /// Whether the last step only supposes an outcome that is as good as any. It proves nothing unless it fails.
    is_supposing: bool,
}

impl Writer<'_> {
    fn passes(&mut self, is_typed: bool, aim: Aim) -> impl Iterator<Item = Pass> + use<> {
        let is_abstract = self.search.naming.is_abstract && aim != Aim::Short;
        let is_general = is_typed && is_abstract && self.has_universal_terms();
        let numbers: &[u8] = match aim {
            // Where a term of every type does not help, more effort would only find less general ones.
            _ if is_general => &[GENERAL, NAMED],
            Aim::Easy => &[BARE, NAMED],
            _ => &[BARE, NAMED, 3, 4],
        };
        let numbers =
            numbers.iter().skip(usize::from(!is_abstract)).take(if aim == Aim::Probe { 1 } else { numbers.len() });
        numbers.map(move |&number| Pass { number, is_general })
    }

    /// A way to finish once `node` has ended with `outcome`, if the first pass finds one.
    pub(super) fn witness_after(&mut self, node: NodeId, outcome: FrameId) -> Option<Rope> {
        let pass = self.passes(!outcome.is_untyped(), Aim::Probe).next()?;
        let verdict = self.with_own_steps(|writer| writer.attempt(Task::Returned(node, outcome), pass, Aim::Any));
        let Ok(Verdict::Alive(rope)) = verdict else { return None };
        self.search.live_outcomes.insert(node, outcome);
        Some(rope)
    }

    pub(super) fn finish_state(&mut self, state: StateId, aim: Aim) -> Found {
        let mut items: SmallVec<[Item; 4]> = self.reader.parser.chart.items(state).into();
        items.retain(|item| !self.is_hopeless(*item));
        let mut doubt = Doubt::default();
        let passes = self.passes(items.iter().any(|item| !item.frame.is_untyped()), aim);
        // A probe is the first pass of any search, so they share their verdicts.
        let aim = if aim == Aim::Probe { Aim::Any } else { aim };
        for pass @ Pass { number, is_general } in passes {
            // The last passes mostly confirm dead ends, and a mask meets many of those.
            if aim == Aim::Any && number > if is_general { GENERAL } else { NAMED } {
                self.reader.parser.rules.allow_work(u64::from(self.reader.parser.rules.limits.search_steps) / 8);
            }
            let mut best: Option<Rope> = None;
            let mut has_run_out = false;
            doubt = Doubt::default();
            for &item in &items {
                let Ok(verdict) = self.attempt(Task::Item(item), pass, aim) else {
                    // One hard reading must not keep the search from an easy one.
                    self.reader.parser.rules.machine.terms.overflowed = false;
                    self.reader.parser.rules.allow_work(u64::from(self.reader.parser.rules.limits.search_steps) / 8);
                    has_run_out = true;
                    continue;
                };
                match verdict {
                    Verdict::Alive(rope) if aim == Aim::Any => return Found::Witness(rope),
                    Verdict::Alive(rope) => {
                        best = best.into_iter().chain([rope]).min_by_key(|&rope| self.search.ropes.cost(rope).bytes);
                    }
                    Verdict::Dead(_, own) => doubt.add(own.is_cut, own.gave_up),
                }
            }
            if let Some(rope) = best {
                return Found::Witness(rope);
            } else if has_run_out {
                return Found::Unknown;
            }
            if !doubt.is_cut {
                break;
            }
        }
        if doubt.gave_up { Found::Unknown } else { Found::Nothing { is_cut: doubt.is_cut } }
    }

    /// The verdict on a task, or else the task that it comes down to.
    #[inline]
    fn settle_task(&mut self, mut task: Task, pass: Pass, aim: Aim) -> Bounded<Result<Verdict, Task>> {
        let refuted = Ok(Ok(Verdict::Dead(pass.number, Doubt::default())));
        if let Task::Item(Item { origin, dot, frame }) = task
            && dot != Item::BEGINNING
            && self.reader.tables.edges_from(dot).len() == 0
        {
            let Some(outcome) = self.reader.parser.rules.finish(dot, frame, self.reader.parser.chart.scope(origin))
            else {
                return refuted;
            };
            task = Task::Ended(origin, outcome);
        }
        if let Task::Returned(node, outcome) = task {
            let (node, outcome) = self.reader.parser.leap(node, outcome)?;
            if self.reader.parser.chart.waiters(node).is_empty() {
                let expected = self.reader.parser.chart.node(node).expected;
                let Some(outcome) = self.reader.parser.rules.accept(outcome, expected) else { return refuted };
                let is_detached =
                    matches!(self.reader.parser.rules.machine.terms.kind(expected), Kind::Nil | Kind::Cons);
                return Ok(Ok(Verdict::Alive(if is_detached {
                    self.search.ropes.end(outcome)
                } else {
                    Rope::default()
                })));
            }
            task = Task::Returned(node, outcome);
        }
        Ok(match self.search.verdicts.get(&(task, aim)) {
            Some(&Verdict::Dead(failed, doubt)) if failed < pass.number && doubt.is_cut => Err(task),
            Some(&verdict) => Ok(verdict),
            None => Err(task),
        })
    }

    fn attempt(&mut self, task: Task, pass: Pass, aim: Aim) -> Bounded<Verdict> {
        /// A deeper program takes longer to finish, through no fault of the search.
        const STEPS_PER_LEVEL: u64 = 256;
        let mut stack: SmallVec<[Attempt; 4]> = SmallVec::new();
        let (mut next, mut deepest) = (self.settle_task(task, pass, aim)?, 0);
        loop {
            self.reader.parser.rules.tick()?;
            match (next, stack.last_mut()) {
                (Ok(verdict), None) => return Ok(verdict),
                (Ok(Verdict::Alive(mut rope)), Some(_)) => {
                    while stack.last().is_some_and(|attempt| !attempt.is_supposing)
                        && let Some(attempt) = stack.pop()
                    {
                        let (step, text) = attempt.steps[attempt.tried - 1];
                        if let Task::Returned(node, outcome) = step {
                            self.search.live_outcomes.insert(node, outcome);
                        }
                        rope = self.search.ropes.join(text, rope);
                        self.search.verdicts.insert((attempt.task, aim), Verdict::Alive(rope));
                    }
                    let Some(attempt) = stack.last_mut() else { return Ok(Verdict::Alive(rope)) };
                    attempt.is_supposing = false;
                }
                (Ok(Verdict::Dead(_, doubt)), Some(attempt)) => attempt.doubt.add(doubt.is_cut, doubt.gave_up),
                (Err(task), _) => {
                    let (steps, doubt) = Default::default();
                    stack.push(Attempt { task, batches: 0, steps, tried: 0, doubt, is_supposing: false });
                    if stack.len() > deepest {
                        deepest = stack.len();
                        self.reader.parser.rules.allow_work(self.reader.parser.rules.work_left() + STEPS_PER_LEVEL);
                    }
                }
            }
            let top = stack.len() - 1;
            next = match self.next_task(&mut stack[top], pass)? {
                Some(task) => self.settle_task(task, pass, aim)?,
                None => {
                    let verdict = Verdict::Dead(pass.number, stack[top].doubt);
                    self.reader.parser.rules.tick()?;
                    self.search.verdicts.insert((stack[top].task, aim), verdict);
                    stack.truncate(top);
                    Ok(verdict)
                }
            };
        }
    }

    fn next_task(&mut self, attempt: &mut Attempt, pass: Pass) -> Bounded<Option<Task>> {
        if attempt.is_supposing {
            return Ok(None);
        }
        while attempt.tried == attempt.steps.len() {
            if let (Task::Ended(origin, outcome), 1) = (attempt.task, attempt.batches) {
                attempt.batches += 1;
                attempt.is_supposing = pass.is_general && self.reads_on_without_declaring(origin, outcome)?;
                if attempt.is_supposing {
                    return Ok(Some(Task::Returned(origin.node, self.reader.parser.rules.machine.freed(outcome))));
                }
            }
            let Some(steps) = self.batch(attempt.task, attempt.batches, pass, &mut attempt.doubt)? else {
                return Ok(None);
            };
            (attempt.steps, attempt.tried) = (steps, 0);
            attempt.batches += 1;
        }
        attempt.tried += 1;
        Ok(Some(attempt.steps[attempt.tried - 1].0))
    }

    fn batch(&mut self, task: Task, number: usize, pass: Pass, doubt: &mut Doubt) -> Bounded<Option<Steps>> {
        let free = |task| (task, Rope::default());
        Ok(Some(match (task, number) {
            (Task::Item(Item { dot: Item::BEGINNING, .. }), 0) => Steps::new(),
            (Task::Item(Item { origin, dot, frame }), 0) => {
                let outcome = self.reader.parser.rules.finish(dot, frame, self.reader.parser.chart.scope(origin));
                outcome.into_iter().map(|outcome| free(Task::Ended(origin, outcome))).collect()
            }
            (Task::Item(item), _) => {
                let Some(&hint) = self.item_hints(item, pass, doubt).get(number - 1) else { return Ok(None) };
                let answers = self.rest_of(item, hint, pass, doubt)?;
                answers.into_iter().map(|answer| (Task::Ended(item.origin, answer.outcome), answer.rope)).collect()
            }
            // An outcome of any type is the same for every lexeme here, so its verdict is most likely known.
            (Task::Ended(origin, outcome), 0) if pass.number == GENERAL && self.may_become_free(origin, outcome)? => {
                let answers = self.read_on(origin, outcome, pass, 1, doubt)?.unwrap_or_default();
                let answers = self.search.answers.get(answers).iter();
                answers.map(|answer| (Task::Returned(origin.node, answer.outcome), answer.rope)).collect()
            }
            (Task::Ended(origin, outcome), 0) => {
                let outcomes = self.reader.parser.climb(origin, outcome)?.outcomes;
                self.reader
                    .parser
                    .chart
                    .outcomes
                    .get(outcomes)
                    .iter()
                    .map(|&outcome| free(Task::Returned(origin.node, outcome)))
                    .collect()
            }
            (Task::Ended(origin, outcome), 2..) => {
                let Some(answers) = self.read_on(origin, outcome, pass, number - 1, doubt)? else { return Ok(None) };
                let answers = self.search.answers.get(answers).iter();
                answers.map(|answer| (Task::Returned(origin.node, answer.outcome), answer.rope)).collect()
            }
            (Task::Returned(node, outcome), 0)
                if outcome.is_untyped()
                    || !self.is_hopeless_return(node, self.reader.parser.rules.machine.frames.result(outcome)) =>
            {
                let woken = self
                    .reader
                    .parser
                    .chart
                    .waiters(node)
                    .indices()
                    .filter_map(|index| self.reader.parser.wake(self.reader.parser.chart.waiter(index), outcome));
                let mut items: SmallVec<[Item; 4]> = woken.collect();
                // A deferred context leaves demands to be met later, which makes its reading the harder one.
                items.sort_by_key(|item| {
                    (
                        self.reader
                            .parser
                            .rules
                            .machine
                            .scopes
                            .is_deferred(self.reader.parser.chart.scope(item.origin)),
                        self.reader.tables.dots[item.dot.index()].shortest,
                    )
                });
                items.into_iter().map(|item| free(Task::Item(item))).collect()
            }
            _ => return Ok(None),
        }))
    }

    pub(super) fn item_hints(&mut self, Item { origin, dot, frame }: Item, pass: Pass, doubt: &mut Doubt) -> TermList {
        if frame.is_untyped()
            || (dot != Item::BEGINNING && {
                let results = self.results(dot, frame);
                self.are_determined(results)
            })
        {
            return smallvec![ANY];
        }
        if pass.number == GENERAL {
            return smallvec![ANY];
        }
        let (hints, is_cut) = self.hints_for(origin, pass.effort());
        // Hints cannot steer a last plain lexeme, and the one that it fits may be among those left out.
        if is_cut && dot != Item::BEGINNING && self.lacks_one_plain_lexeme(dot) {
            return smallvec![ANY];
        }
        doubt.is_cut |= is_cut;
        hints
    }

    fn lacks_one_plain_lexeme(&self, dot: DotId) -> bool {
        self.reader.tables.edges_from(dot).map(|edge| &self.reader.tables.edges[edge.index()]).all(|edge| {
            matches!(edge.symbol, Symbol::Terminal(terminal) if self.reader.role(terminal) == Role::Plain)
                && self.reader.tables.edges_from(edge.target).len() == 0
        })
    }

    /// Whether the rest of an item can tell the names in its scope apart.
    pub(super) fn needs_names(&self, Item { origin, dot, frame }: Item) -> bool {
        let variant = &self.reader.tables.variants[self.reader.parser.chart.local(origin.local).variant.index()];
        let mut contexts = self
            .reader
            .parser
            .rules
            .machine
            .frames
            .terms(frame)
            .iter()
            .map(|&term| self.reader.parser.rules.machine.terms.node(term));
        variant.exports
            || variant.mode == Mode::Path
            || self.reader.tables.dots.get(dot.index()).is_some_and(|dot| dot.holds_name)
            || contexts.any(|node| node.kind == Kind::Context && node.tag != ScopeId::HERE.0)
    }

    pub(super) fn scope_for(&mut self, scope: ScopeId, variant: VariantId, pass: Pass) -> ScopeId {
        if pass.uses_names() { self.shape(scope).full } else { self.bare_scope(scope, variant) }
    }

    pub(super) fn rest_of(
        &mut self,
        item: Item,
        hint: Term,
        pass: Pass,
        doubt: &mut Doubt,
    ) -> Bounded<SmallVec<[Answer; 2]>> {
        let variant = self.reader.parser.chart.local(item.origin.local).variant;
        let scope = self.reader.parser.chart.scope(item.origin);
        let goal = Goal {
            start: match item.dot {
                Item::BEGINNING => Start::Whole(variant, item.frame),
                dot => Start::Rest(dot, item.frame),
            },
            scope: if self.needs_names(item) { scope } else { self.scope_for(scope, variant, pass) },
            hint,
            effort: pass.effort(),
            is_bare: !pass.uses_names(),
            is_general: pass.is_general,
            is_text: self.reader.tables.variants[variant.index()].mode == Mode::Text,
        };
        let solved = self.solve(goal)?;
        // A text of plain lexemes and terms of every type is as good as any, unless another has a different type.
        let is_general = pass.is_general && !solved.is_particular;
        let is_best = is_general && (item.dot == Item::BEGINNING || self.results(item.dot, item.frame).len() <= 1);
        doubt.add(!is_best && (solved.is_cut || !pass.uses_names()), solved.gave_up);
        Ok(self.search.answers.get(solved.answers).into())
    }
}
