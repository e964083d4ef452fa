//! The goals that one question has led to, and the steps that they have yet to take.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Answer, Breadth, Debt, Goal};
use crate::chart::{LocalId, NodeId};
use crate::liveness::outlook::SummaryId;
use crate::liveness::rope::Rope;
use crate::machine::FrameId;
use crate::scope::ScopeId;
use crate::tables::{DotId, EdgeId, Variant};
use crate::types::{Kind, Term};

/// An item of a goal, and the text that led to it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub goal: usize,
    pub local: LocalId,
    pub dot: DotId,
    pub frame: FrameId,
    pub rope: Rope,
    /// Set if the item was reached before, and only this edge is left to follow.
    pub edge: Option<EdgeId>,
    /// The step that it came from.
    pub before: Option<usize>,
    /// How often the way to it came back to a dot with more than the time before.
    pub rounds: u32,
}

/// A step that waits for a child's answers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Consumer {
    pub step: usize,
    pub edge: EdgeId,
    /// The frame that waits.
    pub frame: FrameId,
    /// The scope that the child was called in, and the one that its goal has.
    pub scopes: [ScopeId; 2],
    /// Whether any answer is as good as another.
    pub takes_one: bool,
}

/// A step's two priorities, and its number.
pub(super) type Turn = Reverse<(u32, u32, u32)>;

#[derive(Default)]
pub(super) struct Open {
    pub node: NodeId,
    pub root: LocalId,
    pub want: Term,
    pub debt: Debt,
    pub summary: SummaryId,
    pub is_whole: bool,
    /// For the step that first asked: the cost of the text before it, the least of that after it, and the delays.
    pub outside: [u32; 3],
    /// How often a want or a context has grown on the way to it.
    pub growth: u32,
    pub answers: SmallVec<[Answer; 1]>,
    pub consumers: SmallVec<[Consumer; 2]>,
    /// How many of the first consumers are known to want no more answers.
    pub sated: usize,
    /// Steps that were put off because nothing waited for them.
    pub parked: Vec<Turn>,
    /// The kinds of its answers whose types are not at hand, each with whether it refines the context.
    pub kinds: SmallVec<[(Kind, u32, bool); 2]>,
    /// Set once it takes no more steps: whether no answer could be better than those it has.
    pub is_covered: Option<bool>,
}

/// What stays the same for all goals of one question.
#[derive(Clone, Copy)]
pub(super) struct Question {
    pub breadth: Breadth,
    pub scope: ScopeId,
    /// How many goals were asked. They come first.
    pub count: usize,
    pub makes_table: bool,
    pub is_hasty: bool,
}

#[derive(Default)]
pub(super) struct Agenda {
    pub goals: Vec<Open>,
    pub numbers: FxHashMap<Goal, usize>,
    pub steps: Vec<Step>,
    queue: BinaryHeap<Turn>,
    pub seen: FxHashSet<(usize, LocalId, DotId, FrameId)>,
    pub visited: FxHashSet<(usize, LocalId, DotId)>,
    pub ended: FxHashSet<(usize, LocalId, FrameId)>,
    pub answered: FxHashSet<(usize, FrameId)>,
    /// The steps and edges of consumers that take one answer, and have it.
    pub served: FxHashSet<(usize, EdgeId)>,
    /// The first scope that was made for each set of assumptions, over the scope that they extend.
    pub assumed: FxHashMap<(ScopeId, SmallVec<[Term; 8]>), ScopeId>,
    /// How many of the goals that were asked still take steps.
    pub lacking: usize,
    pub spent: u32,
    /// Whether a known type is written. All that is tried is a part of it then, so the longest text goes on first.
    pub is_spelling: bool,
    pub is_pruned: bool,
    pub has_run_out: bool,
}

impl Agenda {
    /// Takes the cost of a step's text, and the least of its rest. Of steps whose sums are equal, the one with the least
    /// left to write comes first, and then the one that was made first.
    #[inline]
    pub fn schedule(&mut self, step: Step, cost: u32, rest: u32) {
        let [before, after, delay] = self.goals[step.goal].outside;
        let (cost, rest) = (before.saturating_add(cost), after.saturating_add(rest));
        let (first, second) = match self.is_spelling {
            true => (delay, u32::MAX - cost),
            false => (delay.saturating_add(cost).saturating_add(rest), rest),
        };
        self.queue.push(Reverse((first, second, self.steps.len() as u32)));
        self.steps.push(step);
    }

    /// The next step of a goal that was asked, or that another still waits for.
    #[inline]
    pub fn next_step(&mut self, question: Question) -> Option<usize> {
        while let Some(turn @ Reverse((.., number))) = self.queue.pop() {
            let goal = self.steps[number as usize].goal;
            if self.goals[goal].is_covered.is_some() {
                continue;
            }
            while self.goals[goal].consumers.get(self.goals[goal].sated).is_some_and(|&it| self.is_sated(it)) {
                self.goals[goal].sated += 1;
            }
            let open = &mut self.goals[goal];
            if goal < question.count || open.sated < open.consumers.len() {
                return Some(number as usize);
            }
            open.parked.push(turn);
        }
        None
    }

    #[inline]
    pub fn is_sated(&self, Consumer { step, edge, takes_one, .. }: Consumer) -> bool {
        self.goals[self.steps[step].goal].is_covered.is_some() || takes_one && self.served.contains(&(step, edge))
    }

    pub fn add_consumer(&mut self, goal: usize, consumer: Consumer) {
        self.goals[goal].consumers.push(consumer);
        self.queue.extend(self.goals[goal].parked.drain(..));
    }

    /// Stops a goal. `is_best` says that no answer could be better than those it has.
    pub fn close(&mut self, question: Question, number: usize, is_best: bool) {
        debug_assert!(self.goals[number].is_covered.is_none(), "a closed goal takes no steps");
        self.goals[number].is_covered = Some(is_best);
        self.is_pruned |= !is_best;
        self.lacking -= usize::from(number < question.count);
    }

    /// An empty agenda with this one's memory, unless clearing that would cost more than it saves.
    pub fn emptied(mut self) -> Self {
        if self.steps.len() > 512 {
            return Self::default();
        }
        self.goals.clear();
        self.numbers.clear();
        self.steps.clear();
        self.queue.clear();
        self.seen.clear();
        self.visited.clear();
        self.ended.clear();
        self.answered.clear();
        self.served.clear();
        self.assumed.clear();
        Self { lacking: 0, spent: 0, is_pruned: false, has_run_out: false, ..self }
    }
}

/// One question, while it is worked on.
pub(super) struct Search<'j, 'a> {
    pub judge: &'j mut crate::liveness::Judge<'a>,
    pub agenda: Agenda,
    pub question: Question,
}

impl<'a> Search<'_, 'a> {
    /// What a goal is a text of.
    #[inline]
    pub fn variant(&self, goal: usize) -> &'a Variant {
        &self.judge.tables.variants[self.judge.reader.chart().local(self.agenda.goals[goal].root).variant.index()]
    }

    /// Whether a goal tries all the types at hand where one is written. Only text that is given can call for that.
    pub fn tries_all(&self, goal: usize) -> bool {
        !self.agenda.goals[goal].is_whole && matches!(self.question.breadth, Breadth::Supposed | Breadth::Direct)
    }

    #[inline]
    pub fn is_general(&self) -> bool {
        self.question.breadth == Breadth::General
    }
}
