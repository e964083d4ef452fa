//! Finds the cheapest texts for a nonterminal, or for the rest of an alternative, with a type that fits a hint.
//!
//! It is a chart parser without input: goals share their answers, and steps are taken cheapest first. Effort bounds
//! how many answers a goal keeps and how often hints and scopes may grow, so every search is finite.

use smallvec::SmallVec;

use super::Writer;
use super::agenda::{Agenda, Consumer, Open, Step};
use super::preview::ANY;
use super::rope::Rope;
use crate::error::Bounded;
use crate::intern::Run;
use crate::machine::{Call, FrameId, Machine};
use crate::scope::ScopeId;
use crate::tables::{DotId, EdgeId, Mode, Role, Symbol, VariantId};
use crate::types::{Kind, Term, TermList};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Start {
    Whole(VariantId, FrameId),
    /// At least one more symbol is read.
    Rest(DotId, FrameId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Goal {
    pub start: Start,
    pub scope: ScopeId,
    pub hint: Term,
    /// From 0 to 3. A goal whose answers are all there are is also kept under [`EXHAUSTIVE`].
    pub effort: u8,
    /// Whether it does without the names in scope.
    pub is_bare: bool,
    /// Whether each child must be a term of every type, if it can be.
    pub is_general: bool,
    /// Whether it returns joined text. Its hint is then a name that the text must be part of.
    pub is_text: bool,
}

const EXHAUSTIVE: u8 = u8::MAX;

#[derive(Clone, Copy, Debug)]
pub(super) struct Answer {
    pub outcome: FrameId,
    pub rope: Rope,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Solved {
    pub answers: Run,
    /// Whether more effort might find more.
    pub is_cut: bool,
    /// Whether it wrote something that is no term of every type, and no plain lexeme.
    pub is_particular: bool,
    /// Whether its steps ran out.
    pub gave_up: bool,
}

/// Whether `hint` asks for any part of a union of atoms, each of which is the type of an unconditional answer.
fn has_each_member(answers: &[Answer], hint: Term, Machine { terms, frames, .. }: &Machine) -> bool {
    let has = |member| {
        let is_it = |outcome| frames.result(outcome) == member && frames.is_unconditional(outcome, terms);
        terms.kind(member) == Kind::Atom && answers.iter().any(|answer| is_it(answer.outcome))
    };
    terms.is_bound(hint) && terms.members(hint).into_iter().all(has)
}

impl Writer<'_> {
    #[inline]
    fn solved(&self, goal: Goal) -> Option<Solved> {
        let known = |goal| self.search.goals.get(&goal).copied();
        known(goal).or_else(|| known(Goal { effort: EXHAUSTIVE, ..goal }))
    }

    #[inline]
    pub(super) fn solve(&mut self, goal: Goal) -> Bounded<Solved> {
        self.solved(goal).map_or_else(|| self.search_goal(goal), Ok)
    }

    fn search_goal(&mut self, goal: Goal) -> Bounded<Solved> {
        let mut agenda = Agenda::default();
        let last_step =
            self.reader.parser.rules.machine.terms.work + u64::from(self.reader.parser.rules.limits.search_steps);
        self.open(&mut agenda, goal, 0);
        while agenda.goals[0].lacking > 0
            && self.reader.parser.rules.machine.terms.work < last_step
            && let Some(number) = agenda.next_step()
        {
            self.take_step(&mut agenda, number);
            self.reader.parser.rules.tick()?;
        }
        agenda.spread_cuts();
        let mut root = Solved::default();
        for (number, open) in agenda.goals.iter().enumerate().rev() {
            let gave_up = open.lacking > 0 && !(open.is_needed && agenda.is_exhausted());
            if number == 0 || !gave_up {
                root = Solved {
                    answers: self.search.answers.add(&open.answers),
                    is_cut: open.is_cut || gave_up,
                    is_particular: agenda.is_particular,
                    gave_up,
                };
                self.search.goals.insert(open.goal, root);
                if !root.is_cut {
                    self.search.goals.insert(Goal { effort: EXHAUSTIVE, ..open.goal }, root);
                }
            }
        }
        Ok(root)
    }

    fn open(&mut self, agenda: &mut Agenda, goal: Goal, outside: u32) -> usize {
        let (variant, starts, frame) = match &goal.start {
            Start::Whole(variant, input) => {
                (*variant, &self.reader.tables.variants[variant.index()].starts[..], *input)
            }
            Start::Rest(dot, frame) => {
                (self.reader.tables.dots[dot.index()].variant, std::slice::from_ref(dot), *frame)
            }
        };
        let shape = self.shape(goal.scope).full;
        let names = self.reader.parser.rules.machine.scopes.depth(shape) as usize;
        let writes_type = self.reader.tables.variants[variant.index()].mode == Mode::TypeSyntax;
        let quota = match (goal.effort, goal.start) {
            _ if self.whole_name(&goal).is_some() => 1 << 12,
            (0 | 1, Start::Rest(..)) if writes_type => 4,
            // These answers come from the scope alone, so they are few, and any of them may be the one that helps.
            (0 | 1, Start::Whole(..)) if goal.hint.is_open() && !writes_type && self.is_foreign(goal.hint) => 6 + names,
            (0 | 1, _) if goal.is_general && goal.effort > 0 => 4,
            (0 | 1, _) => 1,
            (2, Start::Whole(..)) if writes_type => 1,
            (_, Start::Whole(..)) if writes_type => 3,
            (2, _) => 6 + names,
            _ => 16 + 4 * names,
        };
        let number = agenda.open(goal, variant, outside, quota);
        for &dot in starts {
            self.schedule(agenda, Step { goal: number, dot, frame, rope: Rope::default(), only: None });
        }
        number
    }

    fn schedule(&mut self, agenda: &mut Agenda, step: Step) {
        let known = agenda.goals[step.goal].outside.saturating_add(self.search.ropes.cost(step.rope).rank);
        let rest = step.only.map_or(self.reader.tables.dots[step.dot.index()].shortest, |edge| self.shortest_by(edge));
        agenda.schedule(step, known.saturating_add(rest));
    }

    /// The least cost of the rest of an alternative, by way of `edge`. A terminal is too cheap to put off.
    fn shortest_by(&self, edge: EdgeId) -> u32 {
        let edge = &self.reader.tables.edges[edge.index()];
        let Symbol::Child(variant) = edge.symbol else { return 0 };
        self.reader.tables.variants[variant.index()]
            .shortest
            .saturating_add(self.reader.tables.dots[edge.target.index()].shortest)
    }

    fn take_step(&mut self, agenda: &mut Agenda, number: usize) {
        let step = agenda.steps[number];
        let Open { goal, quota, lacking, .. } = agenda.goals[step.goal];
        if let Some(edge) = step.only {
            return if lacking > 0 {
                self.follow_edge(agenda, Step { only: None, ..step }, edge)
            };
        }
        let is_first_of_rest = number == 0 && matches!(goal.start, Start::Rest(..));
        if lacking == 0 || !(is_first_of_rest || agenda.seen.insert((step.goal, step.dot, step.frame))) {
            return;
        }
        if !is_first_of_rest && let Some(outcome) = self.reader.parser.rules.finish(step.dot, step.frame, goal.scope) {
            self.answer(agenda, step.goal, Answer { outcome, rope: step.rope });
        }
        if agenda.goals[step.goal].lacking == 0 || self.reader.tables.edges_from(step.dot).len() == 0 {
            return;
        }
        // A repetition can make a new frame each time round.
        let visits = agenda.visits.entry((step.goal, step.dot)).or_default();
        *visits += 1;
        let most = 12 + 4 * quota;
        if *visits > most && *visits > most + 4 * self.width(goal.hint).saturating_sub(1) {
            agenda.goals[step.goal].is_cut = true;
            return;
        }
        for edge in self.reader.tables.edges_from(step.dot) {
            if self.shortest_by(edge) > self.reader.tables.dots[step.dot.index()].shortest {
                self.schedule(agenda, Step { only: Some(edge), ..step });
            } else {
                self.follow_edge(agenda, step, edge);
            }
        }
    }

    fn follow_edge(&mut self, agenda: &mut Agenda, step: Step, edge: EdgeId) {
        let goal = agenda.goals[step.goal].goal;
        match self.reader.tables.edges[edge.index()].symbol {
            Symbol::Child(variant) => self.call_child(agenda, step, edge, variant),
            Symbol::Terminal(terminal) => {
                let (lexemes, is_cut) = self.lexemes(&goal, edge, terminal, step.frame);
                agenda.goals[step.goal].is_cut |= is_cut;
                agenda.is_particular |= self.reader.role(terminal) != Role::Plain;
                for lexeme in lexemes {
                    let is_atom = self.reader.role(terminal) == Role::Atom;
                    let value = if is_atom { self.reader.parser.rules.machine.terms.rewritten(lexeme) } else { lexeme };
                    if let Some(frame) = self.reader.parser.rules.read(edge, step.frame, goal.scope, value) {
                        let rope = self.rope_of(terminal, lexeme);
                        self.go_on(agenda, step, edge, frame, rope);
                    }
                }
            }
        }
    }

    fn go_on(&mut self, agenda: &mut Agenda, step: Step, edge: EdgeId, frame: FrameId, read: Rope) {
        let dot = self.reader.tables.edges[edge.index()].target;
        if !agenda.seen.contains(&(step.goal, dot, frame))
            && self.stays_within_name(&agenda.goals[step.goal].goal, frame)
        {
            let rope = self.search.ropes.join(step.rope, read);
            self.schedule(agenda, Step { goal: step.goal, dot, frame, rope, only: None });
        }
    }

    fn stays_within_name(&self, goal: &Goal, frame: FrameId) -> bool {
        self.whole_name(goal).is_none_or(|name| {
            let mut texts = self
                .reader
                .parser
                .rules
                .machine
                .frames
                .terms(frame)
                .iter()
                .map(|&term| self.reader.parser.rules.machine.terms.text(term));
            texts.all(|text| text.is_empty() || name.windows(text.len()).any(|window| window == text))
        })
    }

    fn call_child(&mut self, agenda: &mut Agenda, step: Step, id: EdgeId, variant: VariantId) {
        let (goal, edge) = (agenda.goals[step.goal].goal, &self.reader.tables.edges[id.index()]);
        let child = &self.reader.tables.variants[variant.index()];
        if step.frame.is_untyped() {
            let wanted = Goal { start: Start::Whole(variant, step.frame), ..goal };
            let outside = agenda.goals[step.goal].outside.saturating_add(self.search.ropes.cost(step.rope).rank);
            return self.subscribe(agenda, wanted, Consumer { step, edge: id, scope: goal.scope }, outside);
        }
        self.reader.parser.rules.machine.thaw(step.frame, goal.scope);
        if !self.reader.parser.rules.run(edge.enter) {
            return;
        }
        if goal.is_general
            && let Some(rope) = self.search.universal[variant.index()]
        {
            let any_type = self.reader.parser.rules.machine.fresh();
            self.reader.parser.rules.machine.suppose(any_type);
            if let Some(frame) = self.reader.parser.rules.leave(id, true) {
                self.go_on(agenda, step, id, frame, rope);
            }
            return;
        }
        agenda.is_particular = true;
        if goal.is_bare && !child.exports && self.search.naming.is_abstract {
            self.reader.parser.rules.machine.forget_unsettled_names(self.reader.tables.words.len());
        }
        let Call { scope, input } = self.reader.parser.rules.machine.prepare_call(false).within(goal.scope);
        let waiting = Step { frame: self.reader.parser.rules.machine.freeze(edge.waiting), ..step };
        let shape = self.shape(scope);
        let wanted = Goal {
            start: Start::Whole(variant, input),
            scope: match child.mode {
                Mode::Path => scope,
                _ if goal.is_bare => self.bare_scope(scope, variant),
                _ => shape.full,
            },
            hint: ANY,
            effort: goal.effort,
            is_bare: false,
            is_general: goal.is_general && child.mode == Mode::Term,
            is_text: child.mode == Mode::Text,
        };
        let before = self
            .search
            .ropes
            .cost(step.rope)
            .rank
            .saturating_add(self.reader.tables.dots[edge.target.index()].shortest);
        let outside = agenda.goals[step.goal].outside.saturating_add(before);
        for hint in self.child_hints(&goal, &wanted, id, waiting.frame, child.mode) {
            let effort = self.child_effort(&goal, &Goal { hint, ..wanted }, id, waiting.frame);
            match effort {
                Some(effort) => {
                    let consumer = Consumer { step: waiting, edge: id, scope };
                    self.subscribe(agenda, Goal { hint, effort, ..wanted }, consumer, outside);
                }
                None => agenda.goals[step.goal].is_cut |= !self.allows_no_detour(&goal, id, waiting.frame),
            }
        }
    }

    fn child_hints(&mut self, goal: &Goal, child: &Goal, edge: EdgeId, frame: FrameId, mode: Mode) -> TermList {
        if goal.is_text {
            return smallvec::smallvec![goal.hint];
        }
        let hints = self.hints(edge, frame, goal.hint);
        let mut hints = TermList::from_slice(self.search.hints.get(hints));
        if let Some(&free) = hints.iter().find(|hint| hint.is_open()) {
            let owner = self.reader.tables.dots[self.reader.tables.edges[edge.index()].target.index()].variant;
            let is_known = self.is_spelling(owner, goal.hint) && !hints[0].is_open();
            match mode {
                Mode::TypeSyntax if is_known => hints = hints.into_iter().take_while(|hint| !hint.is_open()).collect(),
                Mode::TypeSyntax if self.allows_no_detour(goal, edge, frame) => hints.retain(|hint| !hint.is_open()),
                Mode::TypeSyntax => hints.extend(self.inventions(goal, frame, free)),
                Mode::Text => hints.extend(self.names_in(child, Term::HERE)),
                Mode::Term | Mode::Path => {}
            }
        }
        hints
    }

    /// Growth that could go on for ever costs effort. None if there is not enough.
    fn child_effort(&mut self, goal: &Goal, child: &Goal, edge: EdgeId, frame: FrameId) -> Option<u8> {
        let (Start::Whole(_, own_input), Start::Whole(_, input)) = (goal.start, child.start) else {
            return Some(goal.effort);
        };
        let size = |writer: &Self, terms: &[Term]| {
            terms.iter().map(|&term| writer.reader.parser.rules.machine.terms.size(term)).max()
        };
        let [own_input, input] =
            [own_input, input].map(|frame| size(self, self.reader.parser.rules.machine.frames.terms(frame)));
        let [own_lodged, lodged] =
            [goal.scope, child.scope].map(|scope| self.reader.parser.rules.machine.unsettled(scope));
        let [own_input, input] = [own_input.max(size(self, &[own_lodged])), input.max(size(self, &[lodged]))];
        let [own_hint, hint] = [goal.hint, child.hint].map(|hint| size(self, &[hint]));
        if hint > own_hint && hint > input.max(Some(self.shape(child.scope).largest)) && !child.is_text {
            let unprompted = self.hints(edge, frame, ANY);
            if hint > size(self, self.search.hints.get(unprompted)) {
                return (goal.effort > 0 && !self.allows_no_detour(goal, edge, frame)).then_some(goal.effort / 3);
            }
        }
        let has_grown = input > own_input || (child.scope != goal.scope && child.scope != ScopeId::EMPTY);
        if !has_grown || hint < own_hint {
            Some(goal.effort)
        } else if self.search.naming.is_abstract && input <= own_input {
            Some(goal.effort.saturating_sub(1).max(goal.effort.min(1)))
        } else {
            goal.effort.checked_sub(1)
        }
    }

    fn subscribe(&mut self, agenda: &mut Agenda, goal: Goal, consumer: Consumer, outside: u32) {
        let answers: SmallVec<[Answer; 2]> = match self.solved(goal).filter(|solved| !solved.gave_up) {
            Some(solved) => {
                agenda.goals[consumer.step.goal].is_cut |= solved.is_cut;
                self.search.answers.get(solved.answers).into()
            }
            None => {
                let number = agenda.numbers.get(&goal).copied().unwrap_or_else(|| self.open(agenda, goal, outside));
                agenda.subscribe(number, consumer);
                agenda.goals[number].answers.clone()
            }
        };
        for answer in answers {
            self.deliver(agenda, consumer, goal.scope, answer);
        }
    }

    fn deliver(
        &mut self,
        agenda: &mut Agenda,
        Consumer { step, edge, scope }: Consumer,
        found_in: ScopeId,
        answer: Answer,
    ) {
        if agenda.goals[step.goal].lacking > 0 {
            let outcome = self.rebased(answer.outcome, found_in, scope);
            if let Some(frame) =
                self.reader.parser.rules.resume(edge, step.frame, agenda.goals[step.goal].goal.scope, outcome)
            {
                self.go_on(agenda, step, edge, frame, answer.rope);
            }
        }
    }

    fn answer(&mut self, agenda: &mut Agenda, number: usize, answer: Answer) {
        let (open, result) =
            (&mut agenda.goals[number], self.reader.parser.rules.machine.frames.result(answer.outcome));
        let (goal, variant) = (open.goal, &self.reader.tables.variants[open.variant.index()]);
        let (is_piece, is_spelling) = (self.whole_name(&goal).is_some(), self.is_spelling(open.variant, goal.hint));
        if open.answers.iter().any(|known| known.outcome == answer.outcome)
            || !(is_piece || self.may_fit(result, goal.hint))
        {
            return;
        }
        // Near misses would multiply and crowd out the type itself, so most wait for a later pass.
        let has_room = matches!(goal.start, Start::Rest(..)) && open.answers.len() < open.quota + 4;
        let is_hasty = is_spelling && goal.effort < 2;
        if is_hasty && result != goal.hint && !has_room {
            open.is_cut = true;
            return;
        } else if is_hasty && result == goal.hint {
            open.answers.clear();
        }
        open.answers.push(answer);
        let (bindings, terms) =
            (&mut self.reader.parser.rules.machine.bindings, &mut self.reader.parser.rules.machine.terms);
        let is_unconditional = self.reader.parser.rules.machine.frames.is_unconditional(answer.outcome, terms);
        bindings.reset(0);
        let [found, wanted] = [result, goal.hint].map(|term| bindings.import(terms, term));
        let is_tied = goal.hint != ANY
            && result.is_open()
            && self.reader.parser.rules.machine.frames.is_tied(answer.outcome, terms);
        let is_exact = is_unconditional && !is_piece && !is_tied && bindings.unify(terms, found, wanted);
        let will_do = is_exact
            || (goal.is_general && goal.effort == 0 && matches!(goal.start, Start::Rest(..)))
            || (is_unconditional && variant.mode == Mode::Term && !result.is_open() && !goal.hint.is_open())
                && (terms.is_subtype(result, goal.hint) || (self.reader.tables.top_is_wild && result == Term::TOP));
        // Nothing does better than the very type that was asked for, unless a rule can tell its subtypes from it.
        let is_best = is_exact && !goal.hint.is_open() && !terms.is_loose(goal.hint);
        let is_covered =
            variant.mode == Mode::Term && has_each_member(&open.answers, goal.hint, self.reader.parser.rules.machine);
        if !variant.exports && (is_best || is_covered) {
            (open.lacking, open.is_cut) = (0, false);
        } else if is_hasty && is_exact {
            (open.lacking, open.is_cut) = (0, true);
        } else {
            open.lacking = if open.answers.len() >= open.quota + 8 { 0 } else { open.lacking - usize::from(will_do) };
            open.is_cut |= open.lacking == 0;
        }
        for index in 0..agenda.goals[number].consumers.len() {
            self.deliver(agenda, agenda.goals[number].consumers[index], goal.scope, answer);
        }
    }
}
