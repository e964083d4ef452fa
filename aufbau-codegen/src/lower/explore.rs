//! Unfolds an alternative into the product of its places and the states of its code.
//!
//! A nonterminal with bindings inside is a routine: it is unfolded once for each state that it is entered in, and
//! becomes one variant for each state that it can end in.

use std::rc::Rc;

use aufbau_runtime::__private::{Action, Slots};
use rustc_hash::FxHashMap;

use super::Budget;
use super::draft::{Draft, Move, Node, Part, Reads};
use super::positions::{self, Place};
use super::steps::{Logic, Occasion, State, Stepper};
use super::uses::{self, Bindings, Sighting};
use crate::diagnostic::Diagnostic;
use crate::model::{AlternativeId, Body, NonterminalId, SymbolKind};

/// How a routine is entered.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Entry {
    nonterminal: NonterminalId,
    sought: Bindings,
    /// The bindings that can get a match after it.
    ahead: Bindings,
    is_leftmost: bool,
    state: State,
}

struct Routine {
    entry: Entry,
    starts: Vec<usize>,
    /// The states that it can end in, each with its index in [`Explorer::exits`].
    exits: Vec<(State, usize)>,
    callers: Vec<Caller>,
}

/// A move that enters a routine.
#[derive(Clone, Copy)]
struct Caller {
    node: usize,
    position: usize,
    next: usize,
}

/// One alternative of a routine.
struct Track {
    routine: usize,
    alternative: AlternativeId,
    places: Vec<Place>,
    sightings: Vec<Sighting>,
    /// For each place: the bindings that can get a match from there on, and whether no text need come before.
    ahead: Vec<Bindings>,
    is_leftmost: Vec<bool>,
}

struct Explorer<'a, 's> {
    stepper: &'a mut Stepper<'s>,
    budget: &'a mut Budget,
    routines: Vec<Routine>,
    routine_numbers: FxHashMap<Entry, usize>,
    tracks: Vec<Rc<Track>>,
    /// The track, place and state of each node.
    keys: Vec<(usize, usize, State)>,
    numbers: FxHashMap<(usize, usize, State), usize>,
    /// Their `Reads::Path` are indices into `exits`.
    nodes: Vec<Node>,
    /// A routine, and the nodes at which it ends in one state. The first is the end of the alternative.
    exits: Vec<(usize, Vec<usize>)>,
}

/// The automata that read `body`, a case of `alternative`. They have no start if it derives no text.
pub(super) fn explore(
    stepper: &mut Stepper<'_>,
    alternative: AlternativeId,
    body: &Body,
    budget: &mut Budget,
) -> Result<Draft, Diagnostic> {
    let nonterminal = stepper.request.nonterminal;
    let entry = Entry { nonterminal, sought: !0, ahead: 0, is_leftmost: true, state: State::default() };
    let mut explorer = Explorer {
        stepper,
        budget,
        routines: vec![Routine { entry, starts: Vec::new(), exits: Vec::new(), callers: Vec::new() }],
        routine_numbers: FxHashMap::default(),
        tracks: Vec::new(),
        keys: Vec::new(),
        numbers: FxHashMap::default(),
        nodes: Vec::new(),
        exits: vec![(0, Vec::new())],
    };
    explorer.add_track(0, alternative, body)?;
    let mut next = 0;
    while next < explorer.nodes.len() {
        explorer.unfold(next)?;
        next += 1;
    }
    explorer.separate()
}

impl Explorer<'_, '_> {
    fn sightings(&self, id: AlternativeId, sought: Bindings) -> Vec<Sighting> {
        let model = self.stepper.facts.model;
        match self.stepper.logic {
            Logic::Typing(typing) => uses::sightings(model, typing.rule, id, sought),
            _ => vec![Sighting::default(); model.alternatives[id.index()].symbols.len()],
        }
    }

    fn missing(&self) -> Bindings {
        if let Logic::Typing(typing) = self.stepper.logic { typing.missing } else { 0 }
    }

    fn add_track(&mut self, routine: usize, alternative: AlternativeId, body: &Body) -> Result<(), Diagnostic> {
        let (entry, facts) = (self.routines[routine].entry.clone(), self.stepper.facts);
        let (places, sightings) = (positions::places(body, self.budget)?, self.sightings(alternative, entry.sought));
        let mut ahead = positions::ahead(&places, |position| sightings[position].bindings() & !self.missing());
        ahead.iter_mut().for_each(|bindings| *bindings |= entry.ahead);
        let symbols = &facts.model.alternatives[alternative.index()].symbols;
        let is_leftmost = positions::reachable(&places, |position| facts.is_nullable(symbols[position].kind));
        let is_leftmost = is_leftmost.into_iter().map(|is_first| is_first && entry.is_leftmost).collect();
        self.tracks.push(Rc::new(Track { routine, alternative, places, sightings, ahead, is_leftmost }));
        let start = self.node(self.tracks.len() - 1, 0, entry.state);
        self.routines[routine].starts.push(start);
        Ok(())
    }

    fn node(&mut self, track: usize, place: usize, state: State) -> usize {
        *self.numbers.entry((track, place, state)).or_insert_with_key(|key| {
            self.keys.push(key.clone());
            self.nodes.push(Node { alternative: self.tracks[track].alternative, ..Node::default() });
            self.nodes.len() - 1
        })
    }

    fn link(&mut self, node: usize, step: Move, next: usize, state: State) -> Result<(), Diagnostic> {
        self.budget.spend(1 + step.enter.len() + step.leave.len())?;
        let target = self.node(self.keys[node].0, next, state);
        self.nodes[node].moves.push(Move { target, ..step });
        Ok(())
    }

    fn unfold(&mut self, node: usize) -> Result<(), Diagnostic> {
        let (track, place, state) = self.keys[node].clone();
        let (track, model) = (self.tracks[track].clone(), self.stepper.facts.model);
        for &(position, next) in &track.places[place].moves {
            let (symbol, sighting) =
                (&model.alternatives[track.alternative.index()].symbols[position], track.sightings[position]);
            let derives_text = self.stepper.facts.derives_text(symbol.kind);
            if !derives_text || sighting.site.map_or(0, uses::only) & self.missing() != 0 {
                continue;
            }
            let (ahead, is_leftmost) = (track.ahead[next], track.is_leftmost[place]);
            let mut only = None;
            if let SymbolKind::Nonterminal(nonterminal) = symbol.kind
                && sighting.below != 0
            {
                if sighting.site.is_some() {
                    return Err(Diagnostic::error(symbol.span, "a rule uses both this symbol and a binding inside it")
                        .with_hint("use only one of them, or give the inner production a rule of its own"));
                }
                let entry = Entry { nonterminal, sought: sighting.below, ahead, is_leftmost, state: state.clone() };
                let others = self.call(entry, Caller { node, position, next })?;
                if others.is_empty() {
                    continue;
                }
                only = Some(others);
            }
            let occasion = Occasion { symbol: symbol.kind, position, site: sighting.site, only, ahead, is_leftmost };
            for (step, after) in self.stepper.read(&state, &occasion)? {
                self.link(node, step, next, after)?;
            }
        }
        if track.places[place].accepts { self.end(node, track.routine, state) } else { Ok(()) }
    }

    /// Enters a routine, and gives the alternatives of its nonterminal that have no binding inside.
    fn call(&mut self, entry: Entry, caller: Caller) -> Result<Vec<AlternativeId>, Diagnostic> {
        let (facts, model) = (self.stepper.facts, self.stepper.facts.model);
        let all = model.nonterminals[entry.nonterminal.index()].alternatives.iter().copied();
        let (leading, others): (Vec<_>, Vec<_>) = all.filter(|&id| facts.is_productive(id)).partition(|&id| {
            model.alternatives[id.index()].rule.is_none()
                && self.sightings(id, entry.sought).iter().any(|sighting| sighting.bindings() != 0)
        });
        let routine = *self.routine_numbers.entry(entry.clone()).or_insert(self.routines.len());
        if routine == self.routines.len() {
            self.routines.push(Routine { entry, starts: Vec::new(), exits: Vec::new(), callers: Vec::new() });
            for id in leading {
                self.add_track(routine, id, &model.alternatives[id.index()].body)?;
            }
        }
        self.routines[routine].callers.push(caller);
        for (state, exit) in self.routines[routine].exits.clone() {
            self.resume(caller, exit, state)?;
        }
        Ok(others)
    }

    fn resume(&mut self, caller: Caller, exit: usize, state: State) -> Result<(), Diagnostic> {
        let (enter, leave) = (vec![Action::Share(Slots(0))], vec![Action::Unpack(Slots(0))]);
        self.link(caller.node, Move::new(Reads::Path(exit), caller.position, enter, leave), caller.next, state)
    }

    fn end(&mut self, node: usize, routine: usize, state: State) -> Result<(), Diagnostic> {
        if routine == 0 {
            self.nodes[node].finish = self.stepper.finish(state)?;
            self.exits[0].1.extend(self.nodes[node].finish.as_ref().map(|_| node));
            return Ok(());
        }
        let (block, state) = self.stepper.finish_path(state, self.routines[routine].entry.ahead);
        self.nodes[node].finish = Some(block);
        if let Some(&(_, exit)) = self.routines[routine].exits.iter().find(|known| known.0 == state) {
            self.exits[exit].1.push(node);
            return Ok(());
        }
        let exit = self.exits.len();
        self.exits.push((routine, vec![node]));
        self.routines[routine].exits.push((state.clone(), exit));
        let callers = self.routines[routine].callers.clone();
        callers.into_iter().try_for_each(|caller| self.resume(caller, exit, state.clone()))
    }

    /// Makes a part of each exit that is used, from copies of the nodes that lead to it.
    fn separate(self) -> Result<Draft, Diagnostic> {
        let mut sources = vec![Vec::new(); self.nodes.len()];
        for (index, node) in self.nodes.iter().enumerate() {
            node.moves.iter().for_each(|step| sources[step.target].push(index));
        }
        let (mut draft, mut used) = (Draft::default(), vec![0]);
        let mut parts = FxHashMap::from_iter([(0, 0)]);
        while let Some(&exit) = used.get(draft.parts.len()) {
            let (routine, ends) = &self.exits[exit];
            let (mut kept, mut copies, mut pending) = (Vec::new(), FxHashMap::default(), ends.clone());
            while let Some(node) = pending.pop() {
                if copies.insert(node, 0).is_none() {
                    kept.push(node);
                    pending.extend(&sources[node]);
                }
            }
            kept.sort_unstable();
            copies.extend(kept.iter().copied().zip(draft.nodes.len()..));
            for index in kept {
                let mut node = Node { part: draft.parts.len(), ..self.nodes[index].clone() };
                self.budget.spend(1 + node.moves.len())?;
                node.finish.take_if(|_| ends.binary_search(&index).is_err());
                node.moves.retain(|step| copies.contains_key(&step.target));
                for step in &mut node.moves {
                    step.target = copies[&step.target];
                    if let Reads::Path(inner) = &mut step.reads {
                        *inner = *parts.entry(*inner).or_insert_with(|| {
                            used.push(*inner);
                            used.len() - 1
                        });
                    }
                }
                draft.nodes.push(node);
            }
            let Routine { entry, starts, .. } = &self.routines[*routine];
            let starts = starts.iter().filter_map(|start| copies.get(start).copied()).collect();
            draft.parts.push(Part { nonterminal: entry.nonterminal, starts });
        }
        Ok(draft)
    }
}
