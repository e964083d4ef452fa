//! Inhabitation: the texts that a nonterminal, or the rest of one, can have with a wanted type.
//!
//! A goal is solved by a chart parser without input. It takes its steps cheapest first, with the same actions that check
//! text, so every answer is real. Wants only say which steps are not worth taking.
//!
//! The goals that one goal leads to share an [`agenda`](self::agenda), and are forgotten with it: how far they got depends
//! on the goal that was asked. So only what was asked is kept, and the [`table`](self::table) of a large scope.

mod agenda;
mod answers;
mod children;
mod debts;
mod labels;
mod lexemes;
mod search;
mod table;

use rustc_hash::FxHashMap;

use super::Judge;
use super::rope::Rope;
use crate::chart::Item;
use crate::error::Bounded;
use crate::intern::{Pool, Run};
use crate::machine::{Call, FrameId};
use crate::memo::Memo;
use crate::scope::ScopeId;
use crate::tables::{Mode, VariantId};
use crate::types::Term;
use agenda::Agenda;
pub(super) use debts::Debt;
pub(crate) use table::MANY_NAMES;

/// Which answers are sought.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Breadth {
    /// The shortest direct one.
    Short,
    /// The first direct one, with a term of every type wherever one can stand.
    First,
    /// Whether the rest of an item has any, were each child that may have any type to have them all. They have no text.
    Supposed,
    /// All the direct ones whose types are at hand, and one of each other kind.
    Direct,
    /// Those with detours too.
    General,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Goal {
    /// Nothing waits for its prediction. Unless it is the beginning, an answer has at least one more symbol.
    pub item: Item,
    /// A pattern.
    pub want: Term,
    pub breadth: Breadth,
    pub debt: Debt,
    /// Whether it gives up soon.
    pub is_hasty: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Answer {
    pub outcome: FrameId,
    pub rope: Rope,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Solved {
    pub answers: Run,
    /// Whether a greater breadth might find a better answer.
    pub is_pruned: bool,
    pub has_run_out: bool,
    /// The fuel that it took.
    pub cost: u32,
}

#[derive(Default)]
pub(super) struct Goals {
    solved: Memo<Goal, Solved>,
    pub answers: Pool<Answer>,
    /// For a variant, a term of every type, if it has one.
    universal: FxHashMap<VariantId, Option<Rope>>,
    within: FxHashMap<VariantId, Vec<VariantId>>,
    tables: table::Tables,
    /// Emptied, and kept for their memory.
    spare_agendas: Vec<Agenda>,
}

impl Goals {
    pub fn bytes(&self) -> usize {
        self.solved.bytes() + self.answers.bytes() + self.tables.bytes()
    }
}

impl Judge<'_> {
    #[inline]
    pub(super) fn solve(&mut self, goal: Goal) -> Bounded<Solved> {
        if let Some(&solved) = self.known.goals.solved.get(&goal) {
            return Ok(solved);
        }
        let solved = match self.looked_up(goal, true)? {
            Some(solved) => solved,
            None => self.search(&[goal], false)?[0],
        };
        Ok(self.known.goals.solved.keep(goal, solved))
    }

    /// A goal that writes a type, such as that of a cast. A pattern is first tried with the shortest type in its gaps.
    fn solve_below(&mut self, goal: Goal) -> Bounded<Solved> {
        let is_pattern = goal.want.is_open() || self.terms().is_vague(goal.want);
        let variant = &self.tables.variants[self.reader.chart().variant(goal.item.origin.node).index()];
        let wants_one = variant.mode == Mode::TypeSyntax || matches!(goal.breadth, Breadth::First | Breadth::Short);
        if is_pattern && wants_one && self.terms().size(goal.want) > 1 && goal.breadth != Breadth::General {
            let shortest = self.solve(Goal { want: Term::ANY, breadth: Breadth::Short, ..goal })?.answers;
            let first = self.known.goals.answers.get(shortest).first().copied();
            if let Some(filler) = first.map(|it| self.machine().frames.result(it.outcome)).filter(|it| !it.is_open()) {
                let want = self.machine().terms.filled(goal.want, filler);
                if self.outlook().may_fit(want, goal.want) {
                    let solved = self.solve(Goal { want, ..goal })?;
                    if !solved.answers.is_empty() {
                        return Ok(Solved { is_pruned: true, ..solved });
                    }
                }
            }
        }
        self.solve(goal)
    }

    /// Whether a text of `outer` may hold one of `inner`.
    fn may_hold(&mut self, outer: VariantId, inner: VariantId) -> bool {
        /// It bounds how deeply questions are nested.
        const MOST_VARIANTS: usize = 64;
        let tables = self.tables;
        let within =
            self.known.goals.within.entry(outer).or_insert_with(|| tables.variants_within(outer, MOST_VARIANTS));
        within.len() >= MOST_VARIANTS || within.contains(&inner)
    }

    fn whole_goal(&mut self, variant: VariantId, call: Call, want: Term, breadth: Breadth) -> Bounded<Goal> {
        self.tick()?;
        let item = self.reader.parser.first_item(variant, call, Term::UNSET)?;
        Ok(Goal { item, want, breadth, debt: Debt::Any, is_hasty: false })
    }

    /// The first term of a type that asks nothing of `scope` but its names.
    fn plain_term(&mut self, scope: ScopeId, variant: VariantId, ty: Term) -> Bounded<Option<Answer>> {
        // The other breadths rest on terms of every type.
        let breadth = if ty == Term::OPAQUE { Breadth::Short } else { Breadth::First };
        let goal = self.whole_goal(variant, Call { scope, input: FrameId::START }, ty, breadth)?;
        // Where parts can be read, a term of any record or list seems to be on the way to every type.
        let answers = self.solve(Goal { is_hasty: self.tables.reads_parts, ..goal })?.answers;
        let (machine, first) = (self.reader.machine(), self.known.goals.answers.get(answers).first().copied());
        Ok(first.filter(|answer| {
            let result = machine.frames.result(answer.outcome);
            machine.terms.is_instance(ty, result)
                && machine.frames.is_unconditional(answer.outcome, &machine.terms)
                && machine.frames.export(answer.outcome) == Term::NIL
        }))
    }

    /// Whether every instance of a pattern is known to have a term.
    pub(super) fn is_inhabited(&mut self, scope: ScopeId, variant: VariantId, pattern: Term) -> Bounded<bool> {
        let ty = self.machine().terms.substitute(pattern, |_| Term::OPAQUE);
        Ok(self.universal_term(variant)?.is_some()
            || (ty != Term::OPAQUE
                && self.terms().span(pattern) <= 1
                && (self.plain_term(ScopeId::EMPTY, variant, ty)?.is_some()
                    || self.plain_term(scope, variant, ty)?.is_some())))
    }

    /// A term of every type, such as `failwith ""`. It is found by asking for a type that no text has, in a deferred
    /// context of which it may demand nothing.
    pub(super) fn universal_term(&mut self, variant: VariantId) -> Bounded<Option<Rope>> {
        if let Some(&known) = self.known.goals.universal.get(&variant) {
            return Ok(known);
        }
        let (tables, mut rope) = (self.tables, None);
        if self.known.naming.is_abstract && tables.variants[variant.index()].mode == Mode::Term {
            // One failure settles all the levels of an expression, and so does one success at the tightest.
            let (widest, scope) = (self.outlook().widest_around(variant), self.machine().scopes.defer(ScopeId::EMPTY));
            if self.plain_term(scope, widest, Term::OPAQUE)?.is_some() {
                for inner in self.outlook().included(variant).into_iter().rev() {
                    rope = rope.map_or_else(
                        || Ok(self.plain_term(scope, inner, Term::OPAQUE)?.map(|it| it.rope)),
                        |it| Ok(Some(it)),
                    )?;
                }
            }
            rope = rope.map(|rope| self.known.ropes.ranked(rope, tables.variants[variant.index()].shortest));
        }
        Ok(*self.known.goals.universal.entry(variant).or_insert(rope))
    }
}
