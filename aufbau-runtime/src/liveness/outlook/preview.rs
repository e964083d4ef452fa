//! Runs rules ahead: to the end of an alternative, and on to the root of its template.
//!
//! A repetition is followed while its types shrink, and [`ROUNDS`] times while they grow. A *guide*, if it is set, is a
//! type that is wanted in the end. It lets them grow for as long as they are a part of it, and no further.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::{Draft, Outlook, Place, Preview, ROUNDS, Seat, add_once};
use crate::chart::{LocalEdge, LocalId};
use crate::machine::{FrameId, Machine};
use crate::rules::Ways;
use crate::scope::ScopeId;
use crate::tables::{DotId, EdgeId, Symbol};
use crate::types::{Kind, Node, Term, TermList};

/// A preview that has seen this many places says that the rest may lead to any result.
const MOST_PLACES: usize = 2048;

/// A place that was reached, and the way to it.
#[derive(Clone, Copy)]
struct Visit<K, V> {
    key: K,
    value: V,
    before: Option<usize>,
    /// How often the way to it came to the same key with more than the time before.
    rounds: u32,
}

type Rise = Visit<(LocalId, bool), Term>;

/// The nearest visit to `key` on the way to `last`, itself included.
fn earlier<K: Copy + Eq, V: Copy>(visits: &[Visit<K, V>], last: usize, key: K) -> Option<Visit<K, V>> {
    let way = std::iter::successors(Some(visits[last]), |visit| visit.before.map(|index| visits[index]));
    way.into_iter().find(|visit| visit.key == key)
}

impl Outlook<'_, '_> {
    /// The frames after the symbol on `edge`, for which `stand_in` gives a term.
    pub(super) fn pass(
        &mut self,
        id: EdgeId,
        frame: FrameId,
        is_entered: bool,
        mut stand_in: impl FnMut(&mut Machine) -> Term,
    ) -> Ways {
        let edge = &self.parser.tables.edges[id.index()];
        self.machine().previewing = true;
        let frames = self.parser.rules.ways(|rules| {
            rules.machine.thaw(frame, ScopeId::EMPTY);
            if !is_entered && matches!(edge.symbol, Symbol::Child(_)) && !rules.run(edge.enter) {
                return None;
            }
            let symbol = stand_in(rules.machine);
            rules.machine.suppose(symbol);
            rules.leave(id, true)
        });
        self.machine().previewing = false;
        frames
    }

    /// The frames that wait for the child on `edge`.
    pub fn entered(&mut self, edge: EdgeId, frame: FrameId) -> Ways {
        let edge = &self.parser.tables.edges[edge.index()];
        self.machine().previewing = true;
        let frames = self.parser.rules.ways(|rules| {
            rules.machine.thaw(frame, ScopeId::EMPTY);
            rules.run(edge.enter).then(|| rules.machine.freeze(edge.waiting))
        });
        self.machine().previewing = false;
        frames
    }

    /// What `read` makes of the machine, for each way in which the alternative can end at `dot`.
    pub(super) fn end(&mut self, dot: DotId, frame: FrameId, read: impl Fn(&mut Machine) -> Term) -> Ways<Term> {
        let Some(code) = self.parser.tables.dots[dot.index()].finish else { return Ways::new() };
        self.machine().previewing = true;
        let ends = self.parser.rules.ways(|rules| {
            rules.machine.thaw(frame, ScopeId::EMPTY);
            let term = rules.run(code).then(|| read(rules.machine))?;
            Some(rules.machine.bindings.canonical(&mut rules.machine.terms, term))
        });
        self.machine().previewing = false;
        ends
    }

    /// The pair that keeps `values`, and leads to any result.
    fn widened(&mut self, values: Term) -> Term {
        let terms = &mut self.machine().terms;
        let pair = terms.cons(values, Term::unknown(terms.span(values)));
        self.pattern(pair)
    }

    /// The ways to the end of the alternative.
    pub fn finishes(&mut self, place: Place, guide: Term) -> Preview {
        let place = self.plain(place);
        self.remembered(
            |known| &mut known.finishes,
            (place, guide),
            |outlook| {
                outlook.machine().bindings.has_guessed = false;
                let mut draft = outlook.follow(place, guide);
                draft.is_cut |= outlook.machine().bindings.has_guessed;
                draft
            },
        )
    }

    fn follow(&mut self, place: Place, guide: Term) -> Draft {
        let tables = self.parser.tables;
        let (key, frames) = match place {
            Place::At(dot, frame) => (dot, smallvec![frame]),
            Place::After(edge, frame, pattern) => {
                let unchanged = self.unchanged(pattern, pattern);
                let frames = self.pass(edge, frame, true, |machine| {
                    let pair = machine.bindings.import(&mut machine.terms, unchanged);
                    machine.probe = machine.terms.sides(pair).0;
                    machine.terms.sides(pair).1
                });
                (tables.edges[edge.index()].target, frames)
            }
        };
        let mut visits: Vec<_> =
            frames.into_iter().map(|value| Visit { key, value, before: None, rounds: 0 }).collect();
        // What the frame holds may call for many rounds before there is any end, as the parameters of a function do.
        let weight = visits.iter().map(|visit| self.parser.rules.machine.weight(visit.value)).max().unwrap_or(0);
        let (mut most_rounds, parts) = (ROUNDS, self.terms().subterms([guide]));
        let (mut draft, mut given_up, mut is_growing, mut next) = (Draft::default(), Vec::new(), false, 0);
        while let Some(&Visit { key: dot, value: frame, rounds, .. }) = visits.get(next) {
            for pair in self.end(dot, frame, |machine| machine.terms.cons(machine.probe, machine.result())) {
                let (terms, result) = (self.terms(), self.terms().sides(pair).1);
                if parts
                    .iter()
                    .any(|&part| terms.kind(part) == terms.kind(result) && terms.size(part) > terms.size(result))
                {
                    most_rounds = most_rounds.max(rounds + ROUNDS).min(ROUNDS + terms.size(guide));
                }
                is_growing |= add_once(&mut draft.pairs, pair) && rounds >= most_rounds;
            }
            for edge in tables.edges_from(dot) {
                let key = tables.edges[edge.index()].target;
                for value in self.pass(edge, frame, false, Machine::fresh) {
                    if visits.iter().any(|visit| (visit.key, visit.value) == (key, value)) {
                        continue;
                    }
                    let machine = &*self.parser.rules.machine;
                    let rounds = earlier(&visits, next, key).map_or(rounds, |last| {
                        last.rounds + u32::from(machine.weight(value) >= machine.weight(last.value))
                    });
                    is_growing |= visits.len() == MOST_PLACES;
                    if visits.len() == MOST_PLACES
                        || rounds > most_rounds + if draft.pairs.is_empty() { weight } else { 0 }
                    {
                        given_up.push(machine.frames.probe(frame));
                    } else {
                        visits.push(Visit { key, value, before: Some(next), rounds });
                    }
                }
            }
            next += 1;
        }
        // A repetition whose last round gave nothing new has given all that it can.
        for values in given_up.into_iter().filter(|_| is_growing) {
            let pair = self.widened(values);
            add_once(&mut draft.widened, pair);
        }
        draft
    }

    /// The ways from a nonterminal that has ended with `pattern` to the end of the template's root.
    pub(super) fn rises(&mut self, seat: Seat, pattern: Term, guide: Term) -> Preview {
        self.remembered(|known| &mut known.rises, (seat, pattern, guide), |it| it.climb(seat, pattern, guide))
    }

    /// A key is a nonterminal, and whether the way to it was widened.
    fn climb(&mut self, seat: Seat, pattern: Term, guide: Term) -> Draft {
        let first = self.unchanged(pattern, pattern);
        let mut visits = vec![Visit { key: (seat.local, false), value: first, before: None, rounds: 0 }];
        let mut seen: FxHashMap<_, TermList> = [(visits[0].key, smallvec![first])].into_iter().collect();
        let (mut draft, mut next, anything) = (Draft::default(), 0, self.widened(self.terms().sides(first).0));
        while let Some(&Visit { key: (child, is_widened), value: pair, .. }) = visits.get(next) {
            if child == seat.root {
                if is_widened {
                    draft.widened.push(pair)
                } else {
                    draft.pairs.push(pair)
                }
                if pair == anything && !is_widened {
                    return Draft { pairs: draft.pairs, ..Draft::default() };
                }
            }
            let result = self.result_of(pair);
            for index in self.parser.chart.local(child).waiters.indices() {
                let LocalEdge { local, edge, frame } = self.parser.chart.local_edges.at(index);
                let target = self.parser.tables.edges[edge.index()].target;
                if seat.is_direct && self.is_circular(Seat { local, ..seat }, target) {
                    continue;
                }
                let step = self.finishes(Place::After(edge, frame, result), guide);
                draft.is_cut |= step.is_cut;
                for (run, is_widened) in [(step.pairs, is_widened), (step.widened, true)] {
                    for index in run.indices() {
                        let (key, value) = ((local, is_widened), self.compose(pair, self.known.terms.at(index)));
                        let visit = Visit { key, value, before: Some(next), rounds: 0 };
                        if seen.get(&key).is_some_and(|pairs| self.is_covered(pairs, value)) {
                            continue;
                        }
                        for visit in self.bounded(&visits, visit, guide, &mut draft) {
                            if self.add_pair(seen.entry(visit.key).or_default(), visit.value) {
                                visits.push(visit);
                            }
                        }
                    }
                }
            }
            next += 1;
        }
        draft
    }

    /// A visit of a left recursion, with its rounds counted. After too many it is widened. With a guide, what has grown
    /// must be a part of the guide instead.
    fn bounded(&mut self, visits: &[Rise], mut visit: Rise, guide: Term, draft: &mut Draft) -> SmallVec<[Rise; 1]> {
        let (values, result) = (self.terms().sides(visit.value).0, self.result_of(visit.value));
        if let Some(last) = visit.before.and_then(|before| earlier(visits, before, visit.key)) {
            let (old_values, old_result) = (self.terms().sides(last.value).0, self.result_of(last.value));
            // An unknown that is applied gives an unknown again, and so on for ever.
            if result == old_result && self.terms().size(values) > self.terms().size(old_values) {
                draft.is_cut = true;
                return SmallVec::new();
            }
            visit.rounds = last.rounds + u32::from(self.terms().size(visit.value) > self.terms().size(last.value));
        }
        let (local, is_widened) = visit.key;
        if let Some(before) = visit.before.map(|before| visits[before]).filter(|_| guide == Term::UNSET) {
            // Repetitions within each other would multiply, so all growth on the way counts.
            let has_grown = self.terms().size(result) > self.terms().size(self.terms().sides(before.value).1);
            visit.rounds = visit.rounds.max(before.rounds + u32::from(has_grown && !is_widened));
        }
        if guide != Term::UNSET && visits.len() < MOST_PLACES && !is_widened && visit.rounds > 0 {
            let mut fitted = Draft::default();
            self.parts_like(result, guide).into_iter().for_each(|part| self.fittings(result, part, &mut fitted));
            let mut fit = |fitting: Term| {
                let (values, instance) = (self.terms().sides(fitting).0, self.with_values(result, fitting));
                let fitting = self.machine().terms.cons(values, instance);
                Visit { value: self.compose(visit.value, fitting), ..visit }
            };
            return fitted.pairs.into_iter().map(&mut fit).collect();
        } else if guide != Term::UNSET && (is_widened || visits.len() >= MOST_PLACES) {
            return SmallVec::new();
        } else if visits.len() < MOST_PLACES && visit.rounds <= ROUNDS {
            return smallvec![visit];
        } else if visits.len() < MOST_PLACES && !is_widened {
            return smallvec![Visit { key: (local, true), value: self.outline(values, result), rounds: 0, ..visit }];
        }
        let widened = self.widened(values);
        add_once(&mut draft.widened, widened);
        SmallVec::new()
    }

    /// The pair that keeps `values`, and leads to any result with the same top as `result`.
    fn outline(&mut self, values: Term, result: Term) -> Term {
        let terms = &mut self.machine().terms;
        let (node, mut unknowns) = (terms.node(result), (terms.span(values)..).map(Term::unknown));
        let mut fresh = |_| unknowns.next().unwrap_or_default();
        let outline = match node.kind {
            Kind::Arrow => Node { left: fresh(node.left), right: fresh(node.right), ..node },
            Kind::Construct => {
                let parts: TermList = terms.items(node.left).map(fresh).collect();
                Node { left: terms.list(&parts), ..node }
            }
            _ => return self.widened(values),
        };
        let outline = terms.intern(outline);
        let pair = terms.cons(values, outline);
        self.pattern(pair)
    }

    /// The ways from a place to the end of the template's root.
    pub fn prospects(&mut self, seat: Seat, place: Place, guide: Term) -> Preview {
        let place = self.plain(place);
        self.remembered(
            |known| &mut known.prospects,
            (seat, place, guide),
            |outlook| {
                let own = outlook.finishes(place, guide);
                let mut draft = Draft { widened: outlook.list(own.widened), is_cut: own.is_cut, ..Draft::default() };
                for pair in outlook.list(own.pairs) {
                    let result = outlook.result_of(pair);
                    let rises = outlook.rises(seat, result, guide);
                    draft.is_cut |= rises.is_cut && outlook.terms().sides(pair).0.is_open();
                    for (run, list) in [(rises.pairs, &mut draft.pairs), (rises.widened, &mut draft.widened)] {
                        for index in run.indices() {
                            let pair = outlook.compose(pair, outlook.known.terms.at(index));
                            outlook.add_pair(list, pair);
                        }
                    }
                }
                draft
            },
        )
    }
}
