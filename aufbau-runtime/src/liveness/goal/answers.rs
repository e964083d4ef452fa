//! Which answers a goal keeps, and when it has enough.

use super::agenda::Search;
use super::{Answer, Breadth, Debt};
use crate::error::Bounded;
use crate::liveness::Judge;
use crate::liveness::shape::View;
use crate::machine::{FrameId, Machine};
use crate::scope::ScopeId;
use crate::tables::{Mode, WordId};
use crate::types::{Kind, Term, TermList};

/// A general goal keeps this many answers whatever their types.
const GENERAL_ANSWERS: usize = 16;

impl Search<'_, '_> {
    pub(super) fn answer(&mut self, number: usize, answer: Answer) -> Bounded {
        let Answer { outcome, .. } = answer;
        if self.agenda.goals[number].is_covered.is_some()
            || !self.agenda.answered.insert((number, outcome))
            || !self.fits(number, outcome)
            || !self.is_paid(number, outcome)
        {
            return Ok(());
        } else if !self.is_worth_keeping(number, outcome) {
            self.agenda.is_pruned = true;
            return Ok(());
        }
        self.agenda.goals[number].answers.push(answer);
        if let Some(is_best) = self.is_enough(number, outcome) {
            self.agenda.close(self.question, number, is_best);
        }
        for index in 0..self.agenda.goals[number].consumers.len() {
            self.deliver(self.agenda.goals[number].consumers[index], answer);
        }
        Ok(())
    }

    fn fits(&mut self, number: usize, outcome: FrameId) -> bool {
        let (open, result) = (&self.agenda.goals[number], self.judge.reader.machine().frames.result(outcome));
        let is_definite = !open.want.is_open() && !self.judge.terms().is_vague(open.want);
        if outcome.is_untyped() || self.whole_name(number).is_some() {
            return true;
        } else if is_definite && self.variant(number).mode == Mode::TypeSyntax {
            // A wider or a narrower type may do too. A later stage asks for it by its own pattern.
            let (is_equal, terms) = (result == open.want, self.judge.terms());
            self.agenda.is_pruned |= !is_equal && (terms.is_loose(open.want) || terms.is_loose(result));
            return is_equal;
        } else if open.want == Term::OPAQUE && result.is_open() {
            return self.covers(outcome, Term::OPAQUE);
        }
        let (want, result) = (open.want, self.judge.outlook().pattern(result));
        self.judge.outlook().may_fit(result, want)
    }

    /// Whether a type is an atom, or occurs in a goal's want or scope.
    pub(super) fn is_at_hand(&mut self, number: usize, ty: Term) -> bool {
        let open = &self.agenda.goals[number];
        let (want, scope) = (open.want, self.judge.reader.chart().node(open.node).scope);
        ty.as_unknown().is_some()
            || self.judge.terms().size(ty) == 1
            || (!ty.is_open()
                && (self.judge.parts(scope).set.contains(&ty) || self.judge.terms().subterms([want]).contains(&ty)))
    }

    /// A want with unknowns has endlessly many answers. One that is made of types at hand may be just what the rest of
    /// the text needs; of the others, any is as good as the first of its kind.
    fn is_worth_keeping(&mut self, number: usize, outcome: FrameId) -> bool {
        let open = &self.agenda.goals[number];
        let is_among_first = self.is_general() && open.answers.len() < GENERAL_ANSWERS;
        if !open.is_whole || outcome.is_untyped() || is_among_first || self.whole_name(number).is_some() {
            return true;
        }
        let Machine { frames, terms, .. } = self.judge.reader.machine();
        let (result, mut types) = (frames.result(outcome), frames.context_values(outcome, terms));
        let kind = (terms.kind(result), terms.node(result).tag, !frames.is_unconditional(outcome, terms));
        let is_plain = frames.export(outcome) == Term::NIL && !frames.has_demands(outcome);
        types.push(result);
        if is_plain && types.into_iter().all(|ty| self.is_at_hand(number, ty)) {
            return true;
        }
        if is_plain && !kind.2 && self.covers(outcome, self.agenda.goals[number].want) {
            return true;
        }
        let kinds = &mut self.agenda.goals[number].kinds;
        let is_new = !kinds.contains(&kind);
        kinds.extend(is_new.then_some(kind));
        is_new
    }

    /// None if a goal goes on after this answer. Otherwise, whether no answer could be better.
    fn is_enough(&mut self, number: usize, outcome: FrameId) -> Option<bool> {
        let (open, variant) = (&self.agenda.goals[number], self.variant(number));
        let is_asked = number < self.question.count && !self.question.makes_table;
        let is_narrow = matches!(self.question.breadth, Breadth::Short | Breadth::First | Breadth::Supposed);
        // There are endlessly many ways to run up a debt and to pay it.
        let is_paid_up = is_asked && open.debt == Debt::Nothing && !self.is_general();
        let wants_one = is_paid_up || is_narrow && (is_asked || open.debt != Debt::Any);
        if outcome.is_untyped() {
            return Some(true);
        } else if self.whole_name(number).is_some() {
            return None;
        }
        let (want, machine) = (open.want, self.judge.reader.machine());
        let (result, is_plain) =
            (machine.frames.result(outcome), machine.frames.is_unconditional(outcome, &machine.terms));
        let is_exact = is_plain && (self.has_each_member(number) || result == want && !want.is_open());
        // A rule can tell the subtypes of a loose type from it, and one declaration from another.
        let is_written = variant.mode == Mode::TypeSyntax;
        let has_no_subtypes = is_written || result != want || !machine.terms.is_loose(want);
        if is_exact && has_no_subtypes && !variant.exports {
            return Some(true);
        } else if wants_one || is_written && open.is_whole && open.answers.len() >= GENERAL_ANSWERS {
            return Some(false);
        }
        let will_do =
            is_exact && has_no_subtypes || is_written && open.is_whole || is_plain && self.covers(outcome, want);
        (will_do && !self.is_general()).then_some(false)
    }

    /// Whether every instance of `want` is one of an outcome's result, which is not tied to the context.
    fn covers(&mut self, outcome: FrameId, want: Term) -> bool {
        let Machine { frames, terms, bindings, .. } = self.judge.machine();
        let result = frames.result(outcome);
        if !result.is_open() || terms.is_loose(want) || terms.is_loose(result) {
            return false;
        }
        let (own, tied) = (terms.subterms([result]), terms.subterms(frames.context_values(outcome, terms)));
        if own.iter().any(|part| part.as_unknown().is_some() && tied.contains(part)) {
            return false;
        }
        bindings.reset(0);
        let [found, wanted] = [result, want].map(|term| bindings.import(terms, term));
        bindings.unify(terms, found, wanted) && bindings.canonical(terms, wanted) == want
    }

    /// Whether a goal asks for any part of a union of atoms, each of which is the type of an unconditional answer.
    fn has_each_member(&self, number: usize) -> bool {
        let (open, Machine { frames, terms, .. }) = (&self.agenda.goals[number], self.judge.reader.machine());
        let has = |member| {
            let is_it = |outcome| frames.result(outcome) == member && frames.is_unconditional(outcome, terms);
            terms.kind(member) == Kind::Atom && open.answers.iter().any(|answer| is_it(answer.outcome))
        };
        terms.kind(open.want) == Kind::Bound && terms.alternatives(open.want).into_iter().all(has)
    }
}

impl Judge<'_> {
    /// `wants`, and then each with a type at hand for its unknowns: a part of `met`, or of a type in `scope`. For a
    /// joined name it is a name instead.
    pub(in crate::liveness) fn with_types_at_hand(
        &mut self,
        wants: &[Term],
        mode: Mode,
        met: &[Term],
        scope: ScopeId,
    ) -> Bounded<TermList> {
        /// No more are tried, since each is a goal.
        const MOST_TYPES: usize = 64;
        let scope = self.shape(scope, View::WHOLE)?.scope;
        let mut values = self.terms().subterms(met.iter().copied());
        if mode == Mode::Text {
            values.extend(self.reader.machine().scopes.chain(scope, 0).map(|(_, link)| link.name));
            values.retain(|&value| self.terms().kind(value) == Kind::Atom);
        } else {
            values.extend(self.parts(scope).list.iter().take(MOST_TYPES));
            values.extend((0..self.tables.words.len() as u32).map(|word| Term::word(WordId(word))));
            values.retain(|&value| self.terms().is_type(value) && !value.is_open() && !self.terms().is_vague(value));
        }
        let mut all = TermList::from_slice(wants);
        for value in values.into_iter().take(MOST_TYPES) {
            for &want in wants {
                let instance = self.machine().terms.substitute(want, |_| value);
                all.extend((!all.contains(&instance)).then_some(instance));
            }
        }
        Ok(all)
    }
}
