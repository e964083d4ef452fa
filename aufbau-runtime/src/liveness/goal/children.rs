//! Asks for the children of a goal, and hands their answers back.

use smallvec::SmallVec;

use super::agenda::{Consumer, Open, Search, Step};
use super::{Answer, Breadth, Debt, Goal, Solved};
use crate::error::Bounded;
use crate::liveness::Rope;
use crate::liveness::outlook::{Binding, Place};
use crate::liveness::shape::View;
use crate::machine::{Call, FrameId, Machine};
use crate::scope::{Link, ScopeId};
use crate::tables::{EdgeId, Mode, VariantId};
use crate::types::{Kind, Term, TermList};

/// Unless the shortest text is sought, a new goal waits as if it had this many more bytes, and one for each node of its want.
/// So shallow terms and small types come first.
const DELAY_OF_A_GOAL: u32 = 8;

impl Search<'_, '_> {
    /// Asks for the child on `edge`, for which `frame` waits.
    pub(super) fn ask(
        &mut self,
        number: usize,
        edge: EdgeId,
        frame: FrameId,
        variant: VariantId,
        call: Call,
    ) -> Bounded {
        let step = self.agenda.steps[number];
        let wants = self.child_wants(step, edge, frame, variant)?;
        let child = &self.judge.tables.variants[variant.index()];
        let is_term = child.mode == Mode::Term && !frame.is_untyped();
        let any_term = match self.question.breadth {
            _ if wants.is_empty() => return Ok(()),
            Breadth::Supposed if is_term && !child.exports && wants.contains(&Term::ANY) => Some(Rope::default()),
            Breadth::First | Breadth::Supposed | Breadth::Direct if is_term => self.judge.universal_term(variant)?,
            _ => None,
        };
        if let Some(rope) = any_term {
            self.agenda.is_pruned = true;
            let here = self.judge.reader.chart().scope(self.origin(step));
            for frame in self.judge.reader.parser.rules.suppose_any(edge, frame, here) {
                self.go_on(number, edge, frame, rope);
            }
            return Ok(());
        }
        let scope = self.child_scope(step.goal, variant, call.scope)?;
        let debts = self.child_debts(step, edge, variant);
        self.agenda.is_pruned |= debts != [Debt::Any];
        for (want, &debt) in wants.into_iter().flat_map(|want| debts.iter().map(move |debt| (want, debt))) {
            // No detour helps to write a type that is known.
            let is_spelled = child.mode == Mode::TypeSyntax && !want.is_open() && !self.judge.known.previews.is_blind;
            let breadth = match self.question.breadth {
                Breadth::Supposed => Breadth::Direct,
                Breadth::General if is_spelled => Breadth::Direct,
                breadth => breadth,
            };
            let takes_one = want == Term::ANY && self.takes_one(edge, frame, variant);
            let consumer = Consumer { step: number, edge, frame, scopes: [call.scope, scope], takes_one };
            let goal = self.judge.whole_goal(variant, Call { scope, ..call }, want, breadth)?;
            self.subscribe(Goal { debt, is_hasty: self.question.is_hasty, ..goal }, consumer)?;
        }
        Ok(())
    }

    /// Whether any term will do for a child, since its type is forgotten, or only given a name.
    fn takes_one(&mut self, edge: EdgeId, frame: FrameId, child: VariantId) -> bool {
        let child = &self.judge.tables.variants[child.index()];
        if self.is_general() || child.exports || child.mode != Mode::Term || frame.is_untyped() {
            return false;
        }
        let target = self.judge.tables.edges[edge.index()].target;
        match self.judge.outlook().binding(target) {
            Binding::Nothing | Binding::Keys => self.judge.outlook().forgets_child(edge, frame),
            Binding::Alias => {
                self.agenda.is_pruned = true;
                true
            }
            Binding::Other => false,
        }
    }

    /// What the symbol on `edge` may be. `frame` waits for it.
    pub(super) fn symbol_wants(&mut self, step: Step, edge: EdgeId, frame: FrameId) -> TermList {
        let (seat, summary) = (self.seat(step), self.agenda.goals[step.goal].summary);
        let mut wants = self.judge.outlook().symbol_wants(seat, Place::After(edge, frame, Term::ANY), summary);
        if wants.is_cut && !wants.patterns.contains(&Term::ANY) {
            self.agenda.is_pruned = true;
            wants.patterns.extend(self.is_general().then_some(Term::ANY));
        }
        wants.patterns
    }

    fn child_wants(&mut self, step: Step, edge: EdgeId, frame: FrameId, child: VariantId) -> Bounded<TermList> {
        let (open, mode) = (&self.agenda.goals[step.goal], self.judge.tables.variants[child.index()].mode);
        if self.whole_name(step.goal).is_some() {
            return Ok(smallvec::smallvec![open.want]);
        }
        let tries_types =
            self.is_general() || self.tries_all(step.goal) && self.variant(step.goal).mode != Mode::TypeSyntax;
        let (own, mut wants) = (open.want, self.symbol_wants(step, edge, frame));
        if (mode == Mode::Text || (mode == Mode::TypeSyntax && tries_types)) && wants.iter().any(|it| it.is_open()) {
            let scope = self.judge.reader.chart().scope(self.origin(step));
            let mut met = TermList::from_slice(self.judge.machine().frames.terms(frame));
            met.insert(0, own);
            wants = self.judge.with_types_at_hand(&wants, mode, &met, scope)?;
        }
        Ok(wants)
    }

    /// The scope in which a child's goal is asked.
    fn child_scope(&mut self, goal: usize, child: VariantId, scope: ScopeId) -> Bounded<ScopeId> {
        if self.judge.tables.variants[child.index()].mode == Mode::Path
            || self.judge.needs_real_scope(self.question.breadth)
        {
            return Ok(scope);
        } else if !self.agenda.goals[goal].is_whole {
            return match self.question.breadth {
                Breadth::First | Breadth::Supposed | Breadth::Direct => self.judge.basis(scope, child),
                Breadth::Short | Breadth::General => Ok(self.judge.shape(scope, View::WHOLE)?.scope),
            };
        } else if scope == self.question.scope {
            return Ok(scope);
        } else if self.checks_data(scope) {
            return Ok(self.judge.shape(scope, View::WHOLE)?.scope);
        }
        // The order in which assumptions were made does not count.
        let machine = self.judge.reader.machine();
        let links = machine.scopes.chain(scope, 0).map(|(_, link)| link);
        let links: SmallVec<[_; 8]> = links.take_while(|link| machine.terms.kind(link.name) == Kind::Someone).collect();
        let mut names: TermList = links.iter().map(|link| link.name).collect();
        names.sort_unstable();
        Ok(*self.agenda.assumed.entry((links.last().map_or(scope, |link| link.parent), names)).or_insert(scope))
    }

    /// Whether a scope's newest link sets a key that holds data, or held some. Data is finite, and a child that is checked
    /// against a part of it is no growth.
    fn checks_data(&mut self, scope: ScopeId) -> bool {
        let Machine { scopes, terms, .. } = self.judge.machine();
        let Link { parent, name, entry, .. } = scopes.link(scope);
        terms.kind(name) == Kind::Key
            && (terms.has_data(entry)
                || scopes.find(parent, name).is_some_and(|hidden| terms.has_data(scopes.link(hidden).entry)))
    }

    /// Whether a child cannot lead back to its goal, as the type in a cast cannot. It is a question of its own then.
    fn is_lower(&mut self, goal: usize, child: VariantId) -> bool {
        let own = self.judge.reader.chart().variant(self.agenda.goals[goal].node);
        own != child && self.whole_name(goal).is_none() && !self.judge.may_hold(child, own)
    }

    /// Whether a table that is being made may rest on that of `child` for the given names, which must not rest on it.
    fn may_use_table(&mut self, child: VariantId) -> Bounded<bool> {
        let own = self.judge.reader.chart().variant(self.agenda.goals[0].node);
        let is_wider = own != child && self.judge.outlook().widest_around(own) == child;
        Ok(is_wider && self.judge.outlook().widest_around(child) == child
            || !self.judge.is_given(self.question.scope)?)
    }

    fn subscribe(&mut self, mut goal: Goal, consumer: Consumer) -> Bounded {
        let step = self.agenda.steps[consumer.step];
        let &Open { is_whole, want, node, mut growth, outside, .. } = &self.agenda.goals[step.goal];
        // The rest of an item is asked again and again, so its children are questions of their own.
        let is_own_scope = consumer.scopes[1] == self.question.scope;
        let child = self.judge.reader.chart().variant(goal.item.origin.node);
        let is_lower = self.is_lower(step.goal, child);
        if consumer.takes_one && goal.breadth == Breadth::Direct && (is_lower || !is_whole) {
            for index in self.judge.solve(Goal { breadth: Breadth::First, ..goal })?.answers.indices() {
                self.deliver(consumer, self.judge.known.goals.answers.at(index));
            }
            if self.agenda.is_sated(consumer) {
                return Ok(());
            }
        }
        let solved = match is_whole {
            _ if is_lower => Some(self.judge.solve_below(goal)?),
            false => Some(self.judge.solve(goal)?),
            true if self.question.makes_table && !self.may_use_table(child)? => None,
            true => self.judge.looked_up(goal, is_own_scope && !self.question.makes_table)?,
        };
        if let Some(Solved { answers, is_pruned, has_run_out, cost }) = solved {
            self.agenda.is_pruned |= is_pruned;
            self.agenda.has_run_out |= has_run_out;
            // A child that led somewhere is free, so that no text is too long to finish. Trials are not: each type, path
            // or real name makes a new question.
            let is_trial = match self.judge.tables.variants[child.index()].mode {
                Mode::TypeSyntax => matches!(self.question.breadth, Breadth::Direct | Breadth::General),
                Mode::Path => true,
                Mode::Term | Mode::Text => is_lower && !self.judge.known.naming.is_abstract,
            };
            self.agenda.spent = self.agenda.spent.saturating_add(if answers.is_empty() || is_trial { cost } else { 0 });
            for index in answers.indices() {
                let mut answer = self.judge.known.goals.answers.at(index);
                if is_lower && self.question.breadth != Breadth::Short {
                    let shortest = self.judge.tables.variants[child.index()].shortest;
                    answer.rope = self.judge.known.ropes.ranked(answer.rope, shortest);
                }
                self.deliver(consumer, answer);
            }
            return Ok(());
        }
        if !self.agenda.numbers.contains_key(&goal) && goal.debt == Debt::Any && !self.checks_data(consumer.scopes[0]) {
            let (machine, chart) = (self.judge.reader.machine(), self.judge.reader.chart());
            let (size, own_size) = (machine.terms.size(goal.want), machine.terms.size(want));
            let [depth, own_depth] = [consumer.scopes[1], chart.node(node).scope].map(|it| machine.scopes.depth(it));
            let has_more_names = depth > own_depth || goal.item.frame > FrameId::START && !goal.item.frame.is_untyped();
            let is_at_hand = size <= own_size || self.is_at_hand(step.goal, goal.want);
            growth += u32::from(!is_at_hand || (has_more_names && size >= own_size));
            if growth > self.most_rounds() {
                self.agenda.is_pruned = true;
                if has_more_names {
                    return Ok(());
                }
                goal.want = if is_at_hand { goal.want } else { Term::ANY };
            }
        }
        let number = match self.agenda.numbers.get(&goal) {
            Some(&number) => number,
            None => {
                let target = self.judge.tables.edges[consumer.edge.index()].target;
                let is_short = self.question.breadth == Breadth::Short && !self.agenda.is_spelling;
                let delay = if is_short { 0 } else { DELAY_OF_A_GOAL + self.judge.terms().size(goal.want) - 1 };
                let above = self.judge.reader.chart().local(step.local).shortest_above;
                let around = [
                    self.cost(step.rope),
                    self.judge.tables.dots[target.index()].shortest.saturating_add(above),
                    delay,
                ];
                self.open(goal, [0, 1, 2].map(|part| outside[part].saturating_add(around[part])), growth)?
            }
        };
        self.agenda.add_consumer(number, consumer);
        for index in 0..self.agenda.goals[number].answers.len() {
            self.deliver(consumer, self.agenda.goals[number].answers[index]);
        }
        Ok(())
    }

    pub(super) fn deliver(&mut self, consumer: Consumer, answer: Answer) {
        if self.agenda.is_sated(consumer) {
            return;
        }
        self.agenda.spent += 1;
        let Consumer { step, edge, frame, scopes, takes_one } = consumer;
        let here = self.judge.reader.chart().scope(self.origin(self.agenda.steps[step]));
        let outcome = self.judge.machine().rebased(answer.outcome, scopes[1], scopes[0]);
        for frame in self.judge.reader.parser.rules.resume(edge, frame, here, outcome) {
            let machine = self.judge.reader.machine();
            if takes_one && machine.frames.is_unconditional(outcome, &machine.terms) {
                self.agenda.served.insert((step, edge));
            }
            self.go_on(step, edge, frame, answer.rope);
        }
    }
}
