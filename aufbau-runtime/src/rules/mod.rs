//! The four steps of a typing rule: read a lexeme, enter a child, resume after it, and finish.
//!
//! Each gives `None` when a premise fails. An untyped frame passes through them all unchanged.

mod meter;

use crate::action::CodeId;
use crate::language::Language;
use crate::machine::{Call, Fault, FrameId, Machine};
use crate::options::Limits;
use crate::scope::ScopeId;
use crate::tables::{DotId, EdgeId, Mode, Symbol, Tables};
use crate::types::Term;

/// A premise that failed, and where. Without a dot it is the type expected of the whole program.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Failure {
    pub fault: Option<Fault>,
    pub dot: Option<DotId>,
}

/// A language's rules, with the machine that they run on.
pub(crate) struct Rules<'a> {
    pub language: &'a dyn Language,
    pub tables: &'a Tables,
    pub limits: &'a Limits,
    pub machine: &'a mut Machine,
    /// While an error is explained: the premises that failed. Their readings go on, untyped.
    pub forgiven: Option<Vec<Failure>>,
    /// The reading of the work counter at which parsing stops.
    work_limit: u64,
}

impl<'a> Rules<'a> {
    /// Begins a piece of work, with the allowance that a parse starts with.
    pub fn new(language: &'a dyn Language, limits: &'a Limits, machine: &'a mut Machine) -> Self {
        machine.terms.overflowed = false;
        let mut rules = Self { language, tables: language.tables(), limits, machine, forgiven: None, work_limit: 0 };
        rules.allow_work(rules.head_start());
        rules
    }

    #[inline]
    pub fn run(&mut self, code: CodeId) -> bool {
        self.machine.terms.work += 1;
        code == CodeId::EMPTY || self.language.run(code, self.machine).is_ok()
    }

    /// Ends a reading, unless failures are forgiven: then it goes on under a frame that names the failure.
    #[inline]
    fn fail(&mut self, dot: Option<DotId>) -> Option<FrameId> {
        let failures = self.forgiven.as_mut()?;
        failures.push(Failure { fault: self.machine.take_fault(), dot });
        Some(FrameId(FrameId::UNTYPED.0 + failures.len() as u32))
    }

    #[inline]
    pub fn read(&mut self, edge: EdgeId, frame: FrameId, scope: ScopeId, lexeme: Term) -> Option<FrameId> {
        if frame.is_untyped() {
            return Some(frame);
        }
        self.machine.thaw(frame, scope);
        self.machine.suppose(lexeme);
        self.leave(edge, true)
    }

    /// What the child starts with, and the frame that waits for it.
    #[inline]
    pub fn enter(&mut self, edge: EdgeId, mut frame: FrameId, scope: ScopeId) -> Option<(Call, FrameId)> {
        if !frame.is_untyped() {
            let edge = &self.tables.edges[edge.index()];
            self.machine.thaw(frame, scope);
            if self.run(edge.enter) {
                // Declarations that come back would refer to cells that only this node knows.
                let exports =
                    matches!(edge.symbol, Symbol::Child(child) if self.tables.variants[child.index()].exports);
                let call = self.machine.prepare_call(!exports);
                return Some((call, self.machine.freeze(edge.waiting)));
            }
            frame = self.fail(Some(edge.target))?;
        }
        Some((Call { scope: ScopeId::EMPTY, input: frame }, frame))
    }

    #[inline]
    pub fn resume(&mut self, edge: EdgeId, frame: FrameId, scope: ScopeId, outcome: FrameId) -> Option<FrameId> {
        if frame.max(outcome).is_untyped() {
            return Some(frame.max(outcome));
        }
        self.machine.thaw(frame, scope);
        let received = self.machine.receive(outcome).is_ok();
        self.leave(edge, received)
    }

    #[inline]
    pub fn leave(&mut self, edge: EdgeId, received: bool) -> Option<FrameId> {
        let edge = &self.tables.edges[edge.index()];
        if received && self.run(edge.leave) {
            Some(self.machine.freeze(self.tables.dots[edge.target.index()].live))
        } else {
            self.fail(Some(edge.target))
        }
    }

    /// The outcome, if the alternative may end at `dot`.
    #[inline]
    pub fn finish(&mut self, dot: DotId, frame: FrameId, scope: ScopeId) -> Option<FrameId> {
        let place = &self.tables.dots[dot.index()];
        let code = place.finish?;
        if frame.is_untyped() {
            return Some(frame);
        }
        self.machine.thaw(frame, scope);
        if !self.run(code) {
            return self.fail(Some(dot));
        }
        Some(self.machine.outcome(self.tables.variants[place.variant.index()].mode == Mode::TypeSyntax))
    }

    /// The outcome of a whole program, if it has the expected type.
    pub fn accept(&mut self, outcome: FrameId, expected: Term) -> Option<FrameId> {
        if expected <= Term::NIL || outcome.is_untyped() {
            return Some(outcome);
        }
        let machine = &mut *self.machine;
        if let Some(exact) = machine.terms.items(expected).next() {
            let is_exact =
                machine.frames.result(outcome) == exact && machine.frames.is_unconditional(outcome, &machine.terms);
            return is_exact.then_some(outcome);
        }
        machine.thaw(FrameId::BLANK, ScopeId::EMPTY);
        let [found, expected] =
            [machine.frames.result(outcome), expected].map(|term| machine.bindings.import(&mut machine.terms, term));
        if machine.ascribe(found, expected).is_err() {
            return self.fail(None);
        }
        machine.finish(found, Term::NIL);
        Some(machine.outcome(false))
    }
}
