//! Where a token has got to: in a real state, or within a detached prediction.
//!
//! Most states that a mask reaches lie within an operand that the token itself has begun, and the same operands follow
//! every operator. So they are read [detached](crate::witness), where each step is known from before. A real state is
//! built only to read a name, to go on after the operand, or when no quick answer is found.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::builder::Builder;
use super::walk::Frontier;
use crate::chart::{NodeId, StateId};
use crate::error::Bounded;
use crate::intern::map_bytes;
use crate::machine::FrameId;
use crate::options::Level;
use crate::tables::{TerminalId, ids};
use crate::types::Term;
use crate::witness::{Aim, Rope};

ids! {
    /// A [`Trace`] of the mask that is being built.
    pub(super) TraceId(u32);
}

#[derive(Clone, Copy)]
pub(super) struct Site {
    pub state: StateId,
    /// None if the state is real.
    pub trace: Option<TraceId>,
    /// A witness for the real state in two parts, if one was needed.
    pub witness: Option<[Rope; 2]>,
}

impl Site {
    pub fn real(state: StateId) -> Self {
        Self { state, trace: None, witness: None }
    }
}

/// How a detached state was reached.
#[derive(Clone, Copy)]
pub(super) struct Trace {
    /// The real prediction.
    node: NodeId,
    /// The step that led here. The first trace has none, and knows its real state.
    last: Option<(TraceId, TerminalId)>,
    real: Option<StateId>,
    /// How many steps before the last one read the same terminal.
    repeats: usize,
    /// Where tokens go on.
    exits: Frontier,
}

/// What is known of detached states.
#[derive(Default)]
pub(super) struct Detached {
    scans: FxHashMap<(StateId, TerminalId), Option<StateId>>,
    probes: FxHashMap<StateId, Option<(Rope, FrameId)>>,
    /// The state after the same lexemes, in a prediction that must end with this type.
    typed: FxHashMap<(StateId, Term), StateId>,
}

impl Detached {
    pub fn bytes(&self) -> usize {
        map_bytes(&self.scans) + map_bytes(&self.probes) + map_bytes(&self.typed)
    }
}

/// After this many repeats of a lexeme within a token, a budget makes do with the first witness.
const MOST_REPEATS_SHORTENED: usize = 3;

pub(super) type Sites = SmallVec<[Site; 4]>;

impl Builder<'_, '_> {
    fn traced(&mut self, state: StateId, trace: Trace) -> Site {
        self.traces.push(trace);
        Site { state, trace: Some(TraceId(self.traces.len() as u32 - 1)), witness: None }
    }

    /// The predictions of a real state, if all can be detached.
    pub(super) fn detached_predictions(&mut self, state: StateId) -> Bounded<Option<Sites>> {
        let mut sites = Sites::new();
        for index in self.writer.reader.parser.expand(state)?.predicted.indices() {
            let node = self.writer.reader.chart().predicted.at(index);
            let Some(detached) = self.writer.detached(node, None) else { return Ok(None) };
            let first = Trace { node, last: None, real: Some(state), repeats: 0, exits: Frontier::default() };
            sites.push(self.traced(detached, first));
        }
        Ok(Some(sites))
    }

    /// The traces from the last one that `is_start` picks, oldest first.
    fn path(&self, last: TraceId, is_start: impl Fn(&Trace) -> bool) -> SmallVec<[TraceId; 8]> {
        let earlier = |id: &TraceId| Some(&self.traces[id.index()]).filter(|trace| !is_start(trace))?.last;
        let mut path: SmallVec<_> = std::iter::successors(Some(last), |id| Some(earlier(id)?.0)).collect();
        path.reverse();
        path
    }

    /// The real state of a site. It has the other readings of the same lexemes too.
    pub(super) fn real(&mut self, site: Site) -> Bounded<Option<StateId>> {
        let Some(trace) = site.trace else { return Ok(Some(site.state)) };
        let mut state = None;
        for id in self.path(trace, |trace| trace.real.is_some()) {
            if let (Some(from), Some((_, terminal))) = (state, self.traces[id.index()].last) {
                self.traces[id.index()].real = self.writer.reader.parser.scan(from, terminal, Term::TOP)?;
            }
            state = self.traces[id.index()].real;
        }
        Ok(state)
    }

    pub(super) fn scan_detached(&mut self, state: StateId, terminal: TerminalId) -> Bounded<Option<StateId>> {
        if let Some(&next) = self.walker.known.detached.scans.get(&(state, terminal)) {
            return Ok(next);
        }
        let next = self.writer.reader.parser.scan(state, terminal, Term::TOP)?;
        Ok(*self.walker.known.detached.scans.entry((state, terminal)).or_insert(next))
    }

    /// The site after a plain lexeme, if it may be offered.
    pub(super) fn step(&mut self, site: Site, terminal: TerminalId, exits: Frontier) -> Bounded<Option<Site>> {
        let Some(from) = site.trace else { return self.after(site.state, terminal, Term::TOP) };
        let Some(state) = self.scan_detached(site.state, terminal)? else { return Ok(None) };
        let Trace { node, last, repeats, .. } = self.traces[from.index()];
        let repeats = if last.is_some_and(|last| last.1 == terminal) { repeats + 1 } else { 0 };
        let trace = Trace { node, last: Some((from, terminal)), real: None, repeats, exits };
        let mut site = self.traced(state, trace);
        match self.level {
            Level::Syntax => return Ok(Some(site)),
            Level::Types if !self.writer.reader.parser.expand(state)?.terminals.is_empty() => return Ok(Some(site)),
            Level::Types => {}
            Level::Completable => {
                site.witness = self.attached_witness(state, trace)?;
                if site.witness.is_none() {
                    if self.writer.is_hopeless_on(state, node) {
                        return Ok(None);
                    }
                    site.witness = self.witness_of_live_type(site, trace)?;
                }
                if site.witness.is_some() {
                    return Ok(Some(site));
                }
            }
        }
        let real = self.real(site)?;
        Ok(self.if_live(real)?.map(|real| Site { witness: real.witness, ..site }))
    }

    /// Reads the same lexemes again in a prediction that must end with a type that the real stack takes.
    fn witness_of_live_type(&mut self, site: Site, trace: Trace) -> Bounded<Option<[Rope; 2]>> {
        let (Some(ty), Some(last)) = (self.writer.live_type(trace.node), site.trace) else { return Ok(None) };
        let mut state = self.walker.known.detached.typed.get(&(site.state, ty)).copied();
        if state.is_none() {
            state = self.writer.detached(trace.node, Some(ty));
            for id in self.path(last, |_| false) {
                if let (Some(from), Some((_, terminal))) = (state, self.traces[id.index()].last) {
                    state = self.scan_detached(from, terminal)?;
                }
            }
            self.walker.known.detached.typed.extend(state.map(|state| ((site.state, ty), state)));
        }
        state.map_or(Ok(None), |state| self.attached_witness(state, trace))
    }

    /// A witness for a detached state that goes on with the real stack, if one is quickly found.
    #[inline]
    fn attached_witness(&mut self, state: StateId, trace: Trace) -> Bounded<Option<[Rope; 2]>> {
        let known = self.walker.known.detached.probes.get(&state).copied();
        let Some((inner, outcome)) = known.map_or_else(|| self.probe(state, trace), Ok)? else { return Ok(None) };
        let outer = self.attached.entry((trace.node, outcome));
        Ok(outer.or_insert_with(|| self.writer.attach(trace.node, outcome)).map(|outer| [inner, outer]))
    }

    fn probe(&mut self, state: StateId, trace: Trace) -> Bounded<Option<(Rope, FrameId)>> {
        if let Some((_, terminal)) = trace.last.filter(|_| !self.writer.was_searched(state, Aim::Probe)) {
            self.probe_repetition(trace.exits, state, terminal, trace.repeats)?;
        }
        let found = self.writer.probe(state);
        Ok(*self.walker.known.detached.probes.entry(state).or_insert(found))
    }

    pub(super) fn witness_of(&mut self, site: Site) -> Option<Rope> {
        site.witness.map(|[first, second]| self.writer.search.ropes.join(first, second))
    }

    /// A short witness for a site.
    pub(super) fn short_witness(&mut self, site: Site) -> Bounded<Option<Rope>> {
        if site.trace.is_some_and(|trace| self.traces[trace.index()].repeats > MOST_REPEATS_SHORTENED)
            && site.witness.is_some()
        {
            return Ok(self.witness_of(site));
        }
        let Some(state) = self.real(site)? else { return Ok(None) };
        let rope = self.writer.witness(state, Aim::Short).or_else(|| self.witness_of(site));
        Ok(rope.or_else(|| self.writer.witness(state, Aim::Any)))
    }
}
