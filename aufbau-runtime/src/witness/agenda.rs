//! The open goals of one search for texts, and their steps, cheapest first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::fill::{Answer, Goal};
use super::rope::Rope;
use crate::machine::FrameId;
use crate::scope::ScopeId;
use crate::tables::{DotId, EdgeId, VariantId};

#[derive(Clone, Copy)]
pub(super) struct Step {
    pub goal: usize,
    pub dot: DotId,
    pub frame: FrameId,
    pub rope: Rope,
    /// The one edge to follow, if it was put off for being dearer than another.
    pub only: Option<EdgeId>,
}

/// A step that waits for the answers of a goal.
#[derive(Clone, Copy)]
pub(super) struct Consumer {
    pub step: Step,
    pub edge: EdgeId,
    /// The scope that the child was called in, for which the goal's stands.
    pub scope: ScopeId,
}

/// The estimated cost of a step, and its number.
type Ticket = Reverse<(u32, u32)>;

pub(super) struct Open {
    pub goal: Goal,
    pub variant: VariantId,
    /// The cost of the text around it, so that steps of all goals can be compared.
    pub outside: u32,
    pub answers: SmallVec<[Answer; 2]>,
    /// How many answers it looks for, and how many of those it lacks.
    pub quota: usize,
    pub lacking: usize,
    pub is_cut: bool,
    pub consumers: SmallVec<[Consumer; 2]>,
    /// Whether the first goal still waits for it, by way of others. If not, its steps are parked.
    pub is_needed: bool,
    parked: Vec<Ticket>,
    children: SmallVec<[usize; 4]>,
}

#[derive(Default)]
pub(super) struct Agenda {
    /// The first is the one that was asked for.
    pub goals: Vec<Open>,
    pub numbers: FxHashMap<Goal, usize>,
    pub steps: Vec<Step>,
    pub seen: FxHashSet<(usize, DotId, FrameId)>,
    pub visits: FxHashMap<(usize, DotId), usize>,
    pub is_particular: bool,
    queue: BinaryHeap<Ticket>,
    /// The steps taken since it was last worked out which goals are needed.
    unreviewed: usize,
}

impl Agenda {
    pub fn open(&mut self, goal: Goal, variant: VariantId, outside: u32, quota: usize) -> usize {
        let (answers, consumers, is_cut, parked, children) = Default::default();
        let (lacking, is_needed) = (quota, true);
        self.goals.push(Open {
            goal,
            variant,
            outside,
            answers,
            quota,
            lacking,
            is_cut,
            consumers,
            is_needed,
            parked,
            children,
        });
        self.numbers.insert(goal, self.goals.len() - 1);
        self.goals.len() - 1
    }

    pub fn schedule(&mut self, step: Step, estimate: u32) {
        self.queue.push(Reverse((estimate, self.steps.len() as u32)));
        self.steps.push(step);
    }

    pub fn subscribe(&mut self, goal: usize, consumer: Consumer) {
        self.goals[goal].consumers.push(consumer);
        self.goals[consumer.step.goal].children.push(goal);
        self.need(goal);
    }

    /// The number of the cheapest step that may still help the first goal.
    pub fn next_step(&mut self) -> Option<usize> {
        self.unreviewed += 1;
        if self.unreviewed > self.goals.len().max(16) {
            self.unreviewed = 0;
            self.goals.iter_mut().for_each(|open| open.is_needed = false);
            self.need(0);
        }
        while let Some(ticket @ Reverse((_, number))) = self.queue.pop() {
            let open = &mut self.goals[self.steps[number as usize].goal];
            if open.is_needed {
                return Some(number as usize);
            }
            open.parked.push(ticket);
        }
        None
    }

    pub fn is_exhausted(&self) -> bool {
        self.queue.is_empty()
    }

    fn need(&mut self, goal: usize) {
        let mut pending: SmallVec<[usize; 16]> = smallvec::smallvec![goal];
        while let Some(goal) = pending.pop() {
            let open = &mut self.goals[goal];
            if !std::mem::replace(&mut open.is_needed, true) && open.lacking > 0 {
                self.queue.extend(open.parked.drain(..));
                pending.extend_from_slice(&open.children);
            }
        }
    }

    /// A goal that lacks answers is cut if one that it waits for is.
    pub fn spread_cuts(&mut self) {
        let mut pending: Vec<usize> = (0..self.goals.len()).filter(|&goal| self.goals[goal].is_cut).collect();
        while let Some(cut) = pending.pop() {
            for consumer in std::mem::take(&mut self.goals[cut].consumers) {
                let above = &mut self.goals[consumer.step.goal];
                if above.lacking > 0 && !std::mem::replace(&mut above.is_cut, true) {
                    pending.push(consumer.step.goal);
                }
            }
        }
    }
}
