//! Gives a slot to each value that one alternative keeps, and writes code that never reads an unset slot.
//!
//! A register may have a default, which stands for it until code sets it. Which ones are set is known statically.

use aufbau_runtime::__private::{Action, Expr, Former, Operation, Slot};

use super::code::{self, Block, bit};
use crate::model::{BindingId, UnknownId};

/// One of the things that a rule can take from a match.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Facet {
    Text,
    Syntax,
    Inferred,
}

/// What a slot is for. A number is that of a task.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Register {
    Context,
    Unknown(UnknownId),
    /// The latest match.
    Match(BindingId, Facet),
    /// All matches so far, newest first.
    Matches(BindingId, Facet),
    /// All matches, as a list that is known before they are read and ends in `Rest`.
    OpenList(BindingId, Facet),
    Rest(BindingId, Facet),
    /// The types that the matches to come must have.
    Expected(BindingId),
    /// The record of the obligations that the matches leave, and that of the names that they declare.
    Owed(BindingId),
    Declared(BindingId),
    /// What a premise has taken out of a record or a list. These are numbered within the rule.
    Part(usize),
    /// The type or context that a task computes.
    Output(usize),
    /// The matches that a task has yet to run on, newest first.
    Queue(usize, BindingId, Facet),
    /// The context of one row of a premise.
    RowContext(usize),
    /// The context that a deferred child starts in, and the same with the children's declarations.
    StandIn(usize),
    Trail(usize),
    Demands(usize),
    /// The demands of unmentioned children, by the index of their anchor.
    StrayDemands(usize),
    /// For a production with no rule: what it returns, and the context that it threads.
    Result,
    Threaded,
    /// For an arrow: the latest argument, and the unknown where the rest goes.
    Argument,
    Hole,
    /// The text read so far.
    Joined,
    /// Values that live within one block.
    Scratch(u8),
}

/// The registers of a frame, by slot.
#[derive(Clone)]
pub(super) struct Layout {
    registers: Vec<(Register, Option<Expr>)>,
    /// Set when more registers were asked for than there are slots; the code is then of no use.
    pub overflowed: bool,
    /// Whether a `⊤` satisfies a premise without binding its unknowns.
    top_is_wild: bool,
}

impl Layout {
    pub fn new(top_is_wild: bool) -> Self {
        Self { registers: vec![(Register::Context, None)], overflowed: false, top_is_wild }
    }

    pub fn find(&self, register: Register) -> Option<Slot> {
        self.registers.iter().position(|entry| entry.0 == register).map(|index| Slot(index as u8))
    }

    pub fn slot(&mut self, register: Register) -> Slot {
        if let Some(slot) = self.find(register) {
            return slot;
        }
        let default = match register {
            Register::Unknown(_) | Register::OpenList(..) => Some(Expr::Fresh),
            Register::Matches(..) | Register::Queue(..) => Some(Expr::Nil),
            Register::Demands(_) | Register::StrayDemands(_) => Some(Expr::Nil),
            Register::Rest(binding, facet) => Some(self.get(Register::OpenList(binding, facet))),
            Register::Trail(task) => Some(self.get(Register::StandIn(task))),
            Register::Owed(_) | Register::Declared(_) => Some(Expr::Apply(Operation::Form(Former::Record), Vec::new())),
            Register::Threaded => Some(Expr::Get(Slot::CONTEXT)),
            _ => None,
        };
        self.add(register, default)
    }

    /// The slot of a register whose default depends on the grammar.
    pub fn slot_or(&mut self, register: Register, default: Expr) -> Slot {
        self.find(register).unwrap_or_else(|| self.add(register, Some(default)))
    }

    fn add(&mut self, register: Register, default: Option<Expr>) -> Slot {
        if self.registers.len() == Slot::COUNT {
            self.overflowed = true;
            return Slot::CONTEXT;
        }
        self.registers.push((register, default));
        Slot(self.registers.len() as u8 - 1)
    }

    pub fn get(&mut self, register: Register) -> Expr {
        Expr::Get(self.slot(register))
    }

    pub fn register(&self, slot: Slot) -> Register {
        self.registers[slot.index()].0
    }

    /// The slots whose registers pass `test`.
    pub fn select(&self, test: impl Fn(Register) -> bool) -> u64 {
        self.registers.iter().enumerate().fold(0, |slots, (index, entry)| slots | u64::from(test(entry.0)) << index)
    }

    /// The slots that hold names or demands.
    pub fn names(&self) -> u64 {
        self.select(|register| {
            matches!(register, Register::Match(_, Facet::Text) | Register::Queue(_, _, Facet::Text))
                || matches!(register, Register::Joined | Register::Demands(_) | Register::StrayDemands(_))
        })
    }
}

/// A block being written.
pub(super) struct Writer<'a> {
    pub layout: &'a mut Layout,
    /// The slots that no longer have their default.
    pub set: u64,
    pub block: Block,
}

impl Writer<'_> {
    pub fn is_set(&self, register: Register) -> bool {
        self.layout.find(register).is_some_and(|slot| self.set & bit(slot) != 0)
    }

    /// Gives a register its default again.
    pub fn reset(&mut self, register: Register) {
        self.set &= !self.layout.find(register).map_or(0, bit);
    }

    pub fn get(&mut self, register: Register) -> Expr {
        self.layout.get(register)
    }

    pub fn assign(&mut self, register: Register, value: Expr) {
        let slot = self.layout.slot(register);
        self.push(Action::Set(slot, value));
    }

    pub fn push(&mut self, action: Action) {
        let mut action = self.without_first_unification(action);
        if let Action::Each(_, body) = &action {
            // A loop cannot tell its first round from the others, so what it changes must be set beforehand.
            for index in code::members(code::writes(body) & !self.set) {
                let slot = Slot(index as u8);
                if self.layout.registers[index].1.is_some() {
                    self.push(Action::Set(slot, Expr::Get(slot)));
                }
            }
        }
        code::substitute(&mut action, &mut |slot| self.value(slot));
        if let Action::Set(slot, _) = action
            && self.layout.registers[slot.index()].1.is_some()
        {
            self.set |= bit(slot);
        }
        if !matches!(action, Action::Absent(..)) || self.block.last() != Some(&action) {
            self.block.push(action);
        }
    }

    /// An unknown that nothing has mentioned yet can simply take the other side as its value.
    fn without_first_unification(&self, action: Action) -> Action {
        let candidates = match &action {
            Action::Unify(left, right) => vec![(left, right), (right, left)],
            Action::Ascribe(found, expected) if !self.layout.top_is_wild => vec![(expected, found)],
            _ => Vec::new(),
        };
        let assignment = candidates.into_iter().find_map(|(unknown, value)| {
            let &Expr::Get(slot) = unknown else { return None };
            let is_new = matches!(self.layout.register(slot), Register::Unknown(_)) && self.set & bit(slot) == 0;
            let assignment = Action::Set(slot, value.clone());
            (is_new && code::reads(std::slice::from_ref(&assignment)) & bit(slot) == 0).then_some(assignment)
        });
        assignment.unwrap_or(action)
    }

    fn value(&mut self, slot: Slot) -> Expr {
        match self.layout.registers[slot.index()].1.clone().filter(|_| self.set & bit(slot) == 0) {
            None => Expr::Get(slot),
            Some(Expr::Fresh) => {
                self.push(Action::Set(slot, Expr::Fresh));
                Expr::Get(slot)
            }
            Some(mut default) => {
                code::substitute_in(&mut default, &mut |slot| self.value(slot));
                default
            }
        }
    }
}
