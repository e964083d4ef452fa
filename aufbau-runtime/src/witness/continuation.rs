//! The ways in which a prediction can end if more is read after one of its nonterminals has: operators, arguments
//! and the like. They are found cheapest first, in ever wider rounds, and hold wherever the template recurs.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::Writer;
use super::fill::Answer;
use super::finish::{Doubt, GENERAL, Pass};
use super::rope::Rope;
use super::wants::Wants;
use crate::chart::{Item, Local, LocalId, Origin};
use crate::error::Bounded;
use crate::intern::Run;
use crate::machine::FrameId;
use crate::scope::ScopeId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Round {
    local: LocalId,
    outcome: FrameId,
    wants: Wants,
    pass: Pass,
    /// How many outcomes are looked at.
    breadth: u16,
    /// The shape of the prediction's scope, or the scope itself if its names mattered.
    scope: (ScopeId, bool),
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Endings {
    answers: Run,
    doubt: Doubt,
    /// Whether a wider round would find more.
    has_more: bool,
    needs_names: bool,
}

impl Writer<'_> {
    /// The outcomes of the prediction that round `number`, from 1, finds. None if there is no such round.
    pub(super) fn read_on(
        &mut self,
        origin: Origin,
        outcome: FrameId,
        pass: Pass,
        number: usize,
        doubt: &mut Doubt,
    ) -> Bounded<Option<Run>> {
        let (widest, breadth) = (24 << pass.effort().max(1), 3 << (2 * (number - 1)));
        if self.reader.parser.climb(origin, outcome)?.rests.is_empty()
            || (number > 1 && !self.round(origin, outcome, pass, breadth / 4)?.has_more)
        {
            return Ok(None);
        } else if breadth > widest {
            doubt.is_cut |= !pass.is_general;
            return Ok(None);
        }
        let endings = self.round(origin, outcome, pass, breadth)?;
        doubt.add(endings.doubt.is_cut, endings.doubt.gave_up);
        Ok(Some(endings.answers))
    }

    fn round(&mut self, origin: Origin, outcome: FrameId, pass: Pass, breadth: u16) -> Bounded<Endings> {
        let scope = self.reader.parser.chart.node(origin.node).scope;
        let wants = if pass.number == GENERAL { Wants::default() } else { self.node_wants(origin.node) };
        let shape = self.scope_for(scope, self.reader.parser.chart.variant(origin.node), pass);
        let key = |scope| Round { local: origin.local, outcome, wants, pass, breadth, scope };
        let known = |scope| self.search.rounds.get(&key(scope)).copied();
        if let Some(endings) = known((shape, false)).or_else(|| known((scope, true))) {
            return Ok(endings);
        }
        let endings = self.search_round(origin, outcome, pass, breadth.into())?;
        self.search.rounds.insert(key(if endings.needs_names { (scope, true) } else { (shape, false) }), endings);
        Ok(endings)
    }

    fn search_round(&mut self, origin: Origin, first: FrameId, pass: Pass, breadth: usize) -> Bounded<Endings> {
        let mut queue = BinaryHeap::from([Reverse((0, Rope::default(), origin.local, first))]);
        let freest =
            (pass.number == GENERAL && !first.is_untyped()).then(|| self.reader.parser.rules.machine.freed(first));
        let (mut ended, mut continued) = (FxHashSet::default(), FxHashSet::default());
        let (mut answers, mut endings) = (Vec::<Answer>::new(), Endings::default());
        while let Some(Reverse((_, rope, last, outcome))) = queue.pop() {
            if !ended.insert((last, outcome)) {
                continue;
            }
            self.reader.parser.rules.machine.saw_scope = false;
            let climb = self.reader.parser.climb(Origin { local: last, ..origin }, outcome)?;
            endings.needs_names |= self.reader.parser.rules.machine.saw_scope;
            for &outcome in self.reader.parser.chart.outcomes.get(climb.outcomes) {
                if answers.iter().all(|known| known.outcome != outcome) {
                    answers.push(Answer { outcome, rope });
                }
            }
            // Where an outcome of any type does not do, no other will.
            if let Some(&answer) = answers.iter().find(|answer| Some(answer.outcome) == freest) {
                (answers, endings.doubt) = (vec![answer], Doubt::default());
                break;
            } else if ended.len() == breadth {
                endings.has_more = true;
                break;
            }
            let mut rests: SmallVec<[_; 32]> = self.reader.parser.chart.rests.get(climb.rests).into();
            if pass.number == GENERAL {
                rests.sort_by_key(|rest| !self.search.freeing_dots.contains(&rest.1));
            }
            'rests: for (local, dot, frame) in rests {
                let item = Item { origin: Origin { local, ..origin }, dot, frame };
                if !continued.insert(item) {
                    continue;
                }
                endings.needs_names |= self.needs_names(item);
                for hint in self.item_hints(item, pass, &mut endings.doubt) {
                    self.reader.parser.rules.tick()?;
                    for answer in self.rest_of(item, hint, pass, &mut endings.doubt)? {
                        // A left recursion can refine an unknown for ever, and a general pass gains nothing by that.
                        let [before, now, after] = [first, outcome, answer.outcome].map(|outcome| {
                            self.reader
                                .parser
                                .rules
                                .machine
                                .frames
                                .refinement_size(outcome, &self.reader.parser.rules.machine.terms)
                        });
                        let refines_again = pass.is_general && local == last && before < now && now < after;
                        if refines_again || ended.contains(&(local, answer.outcome)) {
                            continue;
                        }
                        let rope = self.search.ropes.join(rope, answer.rope);
                        let is_freest = Some(answer.outcome) == freest;
                        let cost = if is_freest { 0 } else { self.search.ropes.cost(rope).bytes };
                        queue.push(Reverse((cost, rope, local, answer.outcome)));
                        if is_freest && self.passes_through(item.origin, answer.outcome)? {
                            if !self.search.freeing_dots.contains(&dot) {
                                self.search.freeing_dots.push(dot);
                            }
                            break 'rests;
                        }
                    }
                }
            }
        }
        Ok(Endings { answers: self.search.answers.add(&answers), ..endings })
    }

    /// Whether more can be read, and all outcomes that it leads to are instances of `outcome` with any type.
    pub(super) fn reads_on_without_declaring(&mut self, origin: Origin, outcome: FrameId) -> Bounded<bool> {
        let root = self.reader.parser.chart.template(self.reader.parser.chart.node(origin.node).template).root;
        let is_plain = |local| {
            let Local { variant, scope, .. } = self.reader.parser.chart.local(local);
            !self.reader.tables.variants[variant.index()].exports && scope == ScopeId::HERE
        };
        let is_plain =
            is_plain(root) && is_plain(origin.local) && self.reader.parser.rules.machine.frames.has_no_inputs(outcome);
        Ok(is_plain && !self.reader.parser.climb(origin, outcome)?.rests.is_empty())
    }

    pub(super) fn may_become_free(&mut self, origin: Origin, outcome: FrameId) -> Bounded<bool> {
        let rests = self.reader.parser.climb(origin, outcome)?.rests;
        Ok(self.reader.parser.chart.rests.get(rests).iter().any(|rest| self.search.freeing_dots.contains(&rest.1)))
    }

    /// Whether the prediction can end with the same outcome as `origin`.
    fn passes_through(&mut self, origin: Origin, outcome: FrameId) -> Bounded<bool> {
        let outcomes = self.reader.parser.climb(origin, outcome)?.outcomes;
        Ok(self.reader.parser.chart.outcomes.get(outcomes).contains(&outcome))
    }
}
