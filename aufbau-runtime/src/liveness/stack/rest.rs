//! Which goals are asked for the rest of an item, in which order and in which scope.

use super::{Attempt, Lead, Stage, Task};
use crate::chart::{Item, Origin};
use crate::error::Bounded;
use crate::liveness::goal::{Breadth, Debt, Goal, Solved};
use crate::liveness::outlook::{Binding, Wants};
use crate::liveness::shape::View;
use crate::liveness::{Judge, Rope};
use crate::machine::FrameId;
use crate::scope::ScopeId;
use crate::tables::Mode;
use crate::types::{Kind, Term};

impl Judge<'_> {
    pub(super) fn add_wants(&mut self, attempt: &mut Attempt, item: Item, stage: Stage) -> Bounded {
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
        let is_hasty = stage == Stage::Hasty;
        for &debt in self.debts(item) {
            if stage == Stage::Short {
                let mut steps = Vec::new();
                for &want in &patterns {
                    self.solve_rest(Goal { item, want, breadth: Breadth::Short, debt, is_hasty }, &mut steps)?;
                }
                steps.sort_by_key(|&(_, rope)| self.known.ropes.cost(rope).bytes);
                attempt.leads.extend(steps.into_iter().map(|(task, rope)| Lead::Step(task, rope)));
            }
            attempt.leads.extend(
                patterns.iter().map(|&want| Lead::Solve(Goal { item, want, breadth: Breadth::First, debt, is_hasty })),
            );
        }
        Ok(())
    }

    /// Puts a goal's answers first, and its next breadth last.
    pub(super) fn add_answers(&mut self, attempt: &mut Attempt, goal: Goal, stage: Stage) -> Bounded {
        let mut steps = Vec::new();
        let solved = self.solve_rest(goal, &mut steps)?;
        steps.into_iter().rev().for_each(|(task, rope)| attempt.leads.push_front(Lead::Step(task, rope)));
        attempt.account.has_run_out |= solved.has_run_out;
        attempt.account.has_searched = true;
        attempt.account.spend(solved.cost);
        // The early stages ask one goal for each want, and a hard want must not keep an easy one from being asked.
        if matches!(stage, Stage::First | Stage::Short) {
            attempt.account.excuse(solved.cost);
        }
        if solved.is_pruned && !solved.has_run_out {
            attempt.leads.push_back(Lead::Widen(goal, solved));
        }
        if goal.breadth == Breadth::Direct && goal.want.is_open() {
            let wants = self.written_wants(goal.item.origin.node, goal.want)?;
            attempt.leads.extend(
                wants.into_iter().skip(1).map(|want| Lead::Solve(Goal { want, breadth: Breadth::First, ..goal })),
            );
        }
        Ok(())
    }

    pub(super) fn widen(&mut self, attempt: &mut Attempt, goal: Goal, solved: Solved, stage: Stage) -> Bounded {
        let breadth = match (goal.breadth, stage) {
            (Breadth::First, Stage::Direct | Stage::General | Stage::Hasty) => Breadth::Direct,
            (Breadth::Direct, Stage::General) => Breadth::General,
            _ => {
                attempt.account.is_pruned = true;
                return Ok(());
            }
        };
        // A child can have many types, and often all fail for one reason that lies further on.
        let is_plain = stage != Stage::General && goal.debt == Debt::Any;
        if is_plain && solved.answers.is_empty() && self.is_hopeless(goal)? {
            attempt.account.is_pruned = true;
            return Ok(());
        }
        // A goal can have many answers, and often all fail for one reason that lies further down the stack.
        let best = self.best_outcome(goal.item, goal.want).filter(|_| is_plain && !solved.answers.is_empty());
        let (node, goal) = (goal.item.origin.node, Goal { breadth, ..goal });
        attempt
            .leads
            .push_front(best.map_or(Lead::Solve(goal), |it| Lead::ForSomeType(Task::Returned(node, it), goal)));
        Ok(())
    }

    fn is_hopeless(&mut self, goal: Goal) -> Bounded<bool> {
        if goal.item.dot == Item::BEGINNING || self.mode_of(goal.item.origin.node) != Mode::Term {
            return Ok(false);
        }
        let solved = self.solve_rest(Goal { breadth: Breadth::Supposed, ..goal }, &mut Vec::new())?;
        Ok(solved.answers.is_empty() && !solved.has_run_out)
    }

    /// Whether an outcome has failed that is as good as any that the goal could have.
    pub(super) fn is_in_vain(&mut self, attempt: &mut Attempt, goal: Goal, stage: Stage) -> bool {
        let is_in_vain = stage != Stage::General
            && goal.debt == Debt::Any
            && !attempt.tried.is_empty()
            && [Term::ANY, goal.want]
                .into_iter()
                .any(|want| self.best_outcome(goal.item, want).is_some_and(|best| attempt.tried.contains(&best)));
        // Outside the class, a rule can tell an unknown from its instances.
        attempt.account.is_pruned |= is_in_vain && !self.is_direct();
        is_in_vain
    }

    /// An outcome of which all that an item can lead to with this want are instances, if one can be made.
    pub(super) fn best_outcome(&mut self, Item { origin, frame, .. }: Item, want: Term) -> Option<FrameId> {
        let chart = self.reader.chart();
        let variant = &self.tables.variants[chart.variant(origin.node).index()];
        let is_typed = matches!(variant.mode, Mode::Term | Mode::TypeSyntax) && !variant.exports && !frame.is_untyped();
        if !is_typed || self.terms().is_vague(want) {
            return None;
        }
        // What the item has learned of the context holds for all its answers, if that is the prediction's context.
        let has_same_context = chart.local(origin.local).scope == ScopeId::HERE;
        let start = match chart.root(origin.node).input {
            FrameId::START if has_same_context && !self.reader.machine().frames.has_inputs(frame) => frame,
            input => input,
        };
        let scope = chart.node(origin.node).scope;
        Some(self.machine().supposed_outcome(start, scope, want))
    }

    /// Asks a goal of a real item in the scope's shape, and adds the steps that its answers make.
    fn solve_rest(&mut self, goal: Goal, steps: &mut Vec<(Task, Rope)>) -> Bounded<Solved> {
        let Item { origin, .. } = goal.item;
        let (real, variant) = (self.reader.chart().node(origin.node), self.reader.chart().variant(origin.node));
        let (may_untie, mut is_untied) = (self.may_untie(goal.item), false);
        let mut solve_in = |judge: &mut Self, scope| {
            let node = judge.reader.parser.chart.predict(real.template, scope, &[], Term::UNSET);
            is_untied = may_untie && judge.machine().unsettled(scope) == Term::NIL;
            let frame = if is_untied { judge.untied(goal.item.frame) } else { goal.item.frame };
            let item = Item { origin: Origin { node, ..origin }, frame, ..goal.item };
            Ok((scope, judge.solve(Goal { item, ..goal })?))
        };
        let is_rest = goal.item.dot != Item::BEGINNING
            && matches!(goal.breadth, Breadth::First | Breadth::Supposed | Breadth::Direct);
        let is_real = self.needs_real_scope(goal.breadth) || self.awaits_new_label(goal.item);
        let (scope, solved) = if self.tells_names_apart(goal.item) || is_real {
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
            let outcome = match is_untied {
                true => self.machine().retied(goal.item.frame, answer.outcome),
                false => self.machine().rebased(answer.outcome, scope, real.scope),
            };
            steps.push((Task::Returned(origin.node, outcome), answer.rope));
        }
        Ok(solved)
    }

    /// Whether an item has cells, and all that its answers can do with them is to refine the unknowns of its slots.
    fn may_untie(&mut self, item @ Item { origin, frame, .. }: Item) -> bool {
        let chart = self.reader.chart();
        self.reader.machine().frames.has_cells(frame)
            && self.known.naming.is_abstract
            && chart.root(origin.node).input == FrameId::START
            && chart.local(origin.local).scope == ScopeId::HERE
            && !self.reader.machine().frames.has_inputs(frame)
            && !self.tables.variants[chart.variant(origin.node).index()].exports
            && !self.tells_names_apart(item)
    }

    fn untied(&mut self, frame: FrameId) -> FrameId {
        let machine = &mut *self.reader.parser.rules.machine;
        *self.known.tasks.untied.entry(frame).or_insert_with(|| machine.untied(frame))
    }

    /// Whether the rest of an item depends on more of its scope than the shape.
    pub(super) fn tells_names_apart(&mut self, Item { origin, dot, frame }: Item) -> bool {
        let (chart, machine) = (self.reader.chart(), self.reader.machine());
        let nodes = || machine.frames.terms(frame).iter().map(|&term| machine.terms.node(term));
        // A stand-in is new in every scope.
        let has_new_name = nodes().any(|node| node.kind == Kind::Newcomer);
        chart.template(chart.node(origin.node).template).is_specific
            || self.tables.variants[chart.local(origin.local).variant.index()].mode == Mode::Path
            || nodes().any(|node| node.kind == Kind::Context && node.tag != ScopeId::HERE.0)
            || self.tables.dots.get(dot.index()).is_some_and(|dot| dot.holds_name)
                && !(has_new_name && self.outlook().binding(dot) == Binding::Alias)
    }
}
