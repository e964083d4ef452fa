//! The four steps of a typing rule: read a lexeme, enter a child, resume after it, and finish.
//!
//! Each gives all the ways in which the premises hold: mostly one or none.
//! An untyped frame passes through them all unchanged.

mod meter;
#[cfg(test)]
mod tests;

use std::hash::Hash;

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use crate::action::{CodeId, WordingId};
use crate::language::Language;
use crate::machine::{Call, Fault, FrameId, Machine, Question};
use crate::options::Limits;
use crate::scope::ScopeId;
use crate::tables::{DotId, EdgeId, Mode, Symbol, Tables};
use crate::types::Term;
pub use meter::POLL;

/// Unknowns can share out a union's members in very many ways. Past this many, the type counts as too large.
const MOST_WAYS: u32 = 1 << 16;

/// The results of one step, each once.
pub(crate) type Ways<T = FrameId> = SmallVec<[T; 1]>;

/// A premise that failed, and where. Without a dot it is the type expected of the whole program.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Failure {
    pub fault: Option<Fault>,
    pub dot: Option<DotId>,
    pub wording: WordingId,
    /// The first name that its node looked up, paired with its type; or nil. See [`Machine::traces_names`].
    pub head: Term,
    /// Whether a lexeme was being read.
    pub is_at_lexeme: bool,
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
    ticks: u32,
}

impl<'a> Rules<'a> {
    /// Begins a piece of work, with the allowance that a parse starts with.
    pub fn new(language: &'a dyn Language, limits: &'a Limits, machine: &'a mut Machine) -> Self {
        (machine.terms.overflowed, machine.traces_names, machine.questions) = (false, false, None);
        let mut rules =
            Self { language, tables: language.tables(), limits, machine, forgiven: None, work_limit: 0, ticks: 0 };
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
        let (wording, head) = (self.machine.wording, self.machine.probe);
        failures.push(Failure { fault: self.machine.take_fault(), dot, wording, head, is_at_lexeme: false });
        Some(FrameId(FrameId::UNTYPED.0 + failures.len() as u32))
    }

    /// Runs `step` once for each way in which its unifications can go.
    #[inline]
    pub fn ways<T: Copy + Eq + Hash>(&mut self, mut step: impl FnMut(&mut Self) -> Option<T>) -> Ways<T> {
        debug_assert!(self.machine.bindings.choices.are_unused(), "ways are not nested");
        let mut ways = Ways::new();
        if let Some(way) = step(self) {
            ways.push(way);
        }
        if !self.machine.bindings.choices.are_unused() {
            self.add_other_ways(&mut ways, &mut step);
        }
        ways
    }

    #[cold]
    fn add_other_ways<T: Copy + Eq + Hash>(
        &mut self,
        ways: &mut Ways<T>,
        step: &mut dyn FnMut(&mut Self) -> Option<T>,
    ) {
        let (mut seen, mut count): (FxHashSet<T>, _) = (ways.iter().copied().collect(), 1);
        while self.machine.bindings.choices.next_way() {
            count += 1;
            self.machine.terms.overflowed |= count > MOST_WAYS;
            if self.machine.terms.overflowed {
                self.machine.bindings.choices.forget();
            } else {
                ways.extend(step(self).filter(|&way| seen.insert(way)));
            }
        }
    }

    #[inline]
    pub fn read(&mut self, edge: EdgeId, frame: FrameId, scope: ScopeId, lexeme: Term) -> Ways {
        if frame.is_untyped() {
            return smallvec![frame];
        }
        self.ways(|rules| {
            rules.machine.thaw(frame, scope);
            rules.machine.suppose(lexeme);
            rules.leave(edge, true)
        })
    }

    /// What the code on an edge asks of its lexeme. Where it asks nothing and does not fail, any text may do.
    pub fn questions(&mut self, edge: EdgeId, frame: FrameId, scope: ScopeId) -> Vec<Question> {
        let (probe, forgiven) = (self.machine.probe_lexeme(), self.forgiven.take());
        self.machine.questions = Some(Vec::new());
        let passes = !self.read(edge, frame, scope, probe).is_empty();
        self.forgiven = forgiven;
        let mut questions = self.machine.questions.take().unwrap_or_default();
        questions.extend(passes.then_some(Question::Open));
        questions
    }

    /// Goes on after a child that has every type, and asks nothing of its context.
    pub fn suppose_any(&mut self, edge: EdgeId, frame: FrameId, scope: ScopeId) -> Ways {
        self.ways(|rules| {
            rules.machine.thaw(frame, scope);
            let any = rules.machine.fresh();
            rules.machine.suppose(any);
            rules.leave(edge, true)
        })
    }

    /// What the child starts with, and the frame that waits for it.
    #[inline]
    pub fn enter(&mut self, edge: EdgeId, frame: FrameId, scope: ScopeId) -> Ways<(Call, FrameId)> {
        let untyped = |frame| (Call { scope: ScopeId::EMPTY, input: frame }, frame);
        if frame.is_untyped() {
            return smallvec![untyped(frame)];
        }
        let edge = &self.tables.edges[edge.index()];
        self.ways(|rules| {
            rules.machine.thaw(frame, scope);
            if !rules.run(edge.enter) {
                return rules.fail(Some(edge.target)).map(untyped);
            }
            // Declarations that come back would refer to cells that only this node knows.
            let exports = matches!(edge.symbol, Symbol::Child(child) if rules.tables.variants[child.index()].exports);
            let call = rules.machine.prepare_call(!exports);
            Some((call, rules.machine.freeze(edge.waiting)))
        })
    }

    #[inline]
    pub fn resume(&mut self, edge: EdgeId, frame: FrameId, scope: ScopeId, outcome: FrameId) -> Ways {
        if frame.max(outcome).is_untyped() {
            return smallvec![frame.max(outcome)];
        }
        self.ways(|rules| {
            rules.machine.thaw(frame, scope);
            let received = rules.machine.receive(outcome).is_ok();
            rules.leave(edge, received)
        })
    }

    /// Within [`Self::ways`]: runs the code after a symbol.
    #[inline]
    pub fn leave(&mut self, edge: EdgeId, received: bool) -> Option<FrameId> {
        let edge = &self.tables.edges[edge.index()];
        if received && self.run(edge.leave) {
            Some(self.machine.freeze(self.tables.dots[edge.target.index()].live))
        } else {
            let mark = self.fail(Some(edge.target))?;
            self.forgiven.as_mut()?.last_mut()?.is_at_lexeme = matches!(edge.symbol, Symbol::Terminal(_));
            Some(mark)
        }
    }

    /// The outcomes, if the alternative may end at `dot`.
    #[inline]
    pub fn finish(&mut self, dot: DotId, frame: FrameId, scope: ScopeId) -> Ways {
        let place = &self.tables.dots[dot.index()];
        let Some(code) = place.finish else { return Ways::new() };
        if frame.is_untyped() {
            return smallvec![frame];
        }
        let denotes_type = self.tables.variants[place.variant.index()].mode == Mode::TypeSyntax;
        self.ways(|rules| {
            rules.machine.thaw(frame, scope);
            if rules.run(code) { Some(rules.machine.outcome(denotes_type)) } else { rules.fail(Some(dot)) }
        })
    }

    /// The outcomes of a whole program that have the expected type. What is no type asks for nothing.
    pub fn accept(&mut self, outcome: FrameId, expected: Term) -> Ways {
        if self.machine.settle_obligations(outcome).is_err() {
            return self.fail(None).into_iter().collect();
        } else if outcome.is_untyped() || !(expected.is_open() || self.machine.terms.is_type(expected)) {
            return smallvec![outcome];
        }
        self.ways(|rules| {
            let machine = &mut *rules.machine;
            machine.thaw(FrameId::BLANK, ScopeId::EMPTY);
            let [found, expected] = [machine.frames.result(outcome), expected]
                .map(|term| machine.bindings.import(&mut machine.terms, term));
            if machine.ascribe(found, expected).is_err() {
                return rules.fail(None);
            }
            machine.finish(found, Term::NIL);
            Some(machine.outcome(false))
        })
    }
}
