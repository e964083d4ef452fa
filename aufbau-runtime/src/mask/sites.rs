//! Where a token has got to: in a real state, or within a detached prediction.
//!
//! Most states that a mask reaches lie within an operand that the token itself has begun, and the same operands follow
//! every operator. So they are read [detached](crate::liveness::Judge::detached), where each step is known from before. A
//! real state is built only to go on after the operand, or when the real stack does not take its first outcome.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::builder::Builder;
use crate::chart::{NodeId, StateId};
use crate::error::Bounded;
use crate::intern::map_bytes;
use crate::liveness::{Rope, Verdict};
use crate::machine::FrameId;
use crate::memo::Memo;
use crate::options::Level;
use crate::tables::{TerminalId, ids};
use crate::types::Term;

ids! {
    /// A [`Trace`] of the mask that is being built.
    pub(super) TraceId(u32);
}

#[derive(Clone, Copy)]
pub(super) struct Site {
    pub state: StateId,
    /// None if the state is real.
    pub trace: Option<TraceId>,
    /// An ending for the real state in two parts, if one was needed.
    pub witness: Option<[Rope; 2]>,
    /// Whether no ending is known. No token may end here then, but a longer one may still have an ending.
    pub is_undecided: bool,
}

impl Site {
    pub fn real(state: StateId) -> Self {
        Self { state, trace: None, witness: None, is_undecided: false }
    }
}

/// How a detached state was reached.
#[derive(Clone, Copy)]
pub(super) struct Trace {
    /// The real prediction.
    pub node: NodeId,
    /// The step that led here. The first trace has none, and knows its real state.
    last: Option<(TraceId, TerminalId, Term)>,
    real: Option<StateId>,
    /// The bytes of the first ending of an earlier step, if even its short one was too dear for the budget.
    pub too_dear: Option<u32>,
}

/// Where a lexeme leads from a detached state.
#[derive(Clone, Copy)]
pub(super) enum Fate {
    Dead,
    /// To a state that can end its prediction with this text and outcome.
    Ends(StateId, Rope, FrameId),
    /// Only the real state can tell.
    Undecided(StateId),
}

/// What is known of detached states.
#[derive(Default)]
pub(super) struct Detached {
    twins: FxHashMap<NodeId, Option<StateId>>,
    fates: Memo<(StateId, TerminalId, Term, Level), Fate>,
}

impl Detached {
    pub fn bytes(&self) -> usize {
        map_bytes(&self.twins) + self.fates.bytes()
    }
}

pub(super) type Sites = SmallVec<[Site; 4]>;

impl Builder<'_, '_> {
    fn traced(&mut self, state: StateId, trace: Trace) -> Site {
        self.traces.push(trace);
        Site { trace: Some(TraceId(self.traces.len() as u32 - 1)), ..Site::real(state) }
    }

    /// The predictions of a real state, if all can be detached.
    pub(super) fn detached_predictions(&mut self, state: StateId) -> Bounded<Option<Sites>> {
        if self.judge.reader.has_empty_lexemes || self.judge.tables.is_guided() {
            return Ok(None);
        }
        let mut sites = Sites::new();
        for index in self.judge.reader.parser.expand(state)?.predicted.indices() {
            let node = self.judge.reader.chart().predicted.at(index);
            let twin = self.walker.known.detached.twins.entry(node).or_insert_with(|| self.judge.detached(node));
            let Some(twin) = *twin else { return Ok(None) };
            sites.push(self.traced(twin, Trace { node, last: None, real: Some(state), too_dear: None }));
        }
        Ok(Some(sites))
    }

    /// The real state of a site. It has the other readings of the same lexemes too.
    pub(super) fn real(&mut self, site: Site) -> Bounded<Option<StateId>> {
        let Some(last) = site.trace else { return Ok(Some(site.state)) };
        let earlier = |id: &TraceId| Some(&self.traces[id.index()]).filter(|trace| trace.real.is_none())?.last;
        let path: SmallVec<[TraceId; 8]> = std::iter::successors(Some(last), |id| Some(earlier(id)?.0)).collect();
        let mut state = None;
        for id in path.into_iter().rev() {
            if let (Some(from), Some((_, terminal, lexeme))) = (state, self.traces[id.index()].last) {
                self.traces[id.index()].real = self.judge.reader.parser.scan(from, terminal, lexeme)?;
            }
            state = self.traces[id.index()].real;
        }
        Ok(state)
    }

    #[inline]
    pub(super) fn fate(&mut self, state: StateId, terminal: TerminalId, lexeme: Term) -> Bounded<Fate> {
        let key = (state, terminal, lexeme, self.level);
        if let Some(&fate) = self.walker.known.detached.fates.get(&key) {
            return Ok(fate);
        }
        let fate = match self.judge.reader.parser.scan(state, terminal, lexeme)? {
            None => Fate::Dead,
            Some(next) if self.level != Level::Completable => Fate::Undecided(next),
            Some(next) => match self.judge.detached_verdict(next) {
                Verdict::Dead => Fate::Dead,
                Verdict::Unknown => Fate::Undecided(next),
                Verdict::Live(rope) => self
                    .judge
                    .known
                    .ropes
                    .outcome(rope)
                    .map_or(Fate::Undecided(next), |end| Fate::Ends(next, rope, end)),
            },
        };
        Ok(self.walker.known.detached.fates.keep(key, fate))
    }

    /// How the real stack of `node` goes on from an outcome of its twin.
    #[inline]
    pub(super) fn attach(&mut self, node: NodeId, outcome: FrameId) -> Option<Rope> {
        if let Some(known) = self.attached.iter().find(|known| known.0 == (node, outcome)) {
            return known.1;
        }
        let rope = self.judge.attach(node, outcome);
        self.attached.truncate(self.attached.inline_size() - 1);
        self.attached.insert(0, ((node, outcome), rope));
        rope
    }

    /// The site after a plain lexeme, or after the first of a prediction, if it may be offered.
    pub(super) fn step(&mut self, site: Site, terminal: TerminalId, lexeme: Term) -> Bounded<Option<Site>> {
        let Some(from) = site.trace else { return self.after(site.state, terminal, lexeme) };
        let (node, fate) = (self.traces[from.index()].node, self.fate(site.state, terminal, lexeme)?);
        let (Fate::Ends(state, ..) | Fate::Undecided(state)) = fate else { return Ok(None) };
        let mut site =
            self.traced(state, Trace { last: Some((from, terminal, lexeme)), real: None, ..self.traces[from.index()] });
        if let Fate::Ends(_, inner, outcome) = fate {
            site.witness = self.attach(node, outcome).map(|outer| [inner, outer]);
        }
        let is_live = match self.level {
            Level::Syntax => true,
            Level::Types => !self.judge.reader.parser.expand(state)?.terminals.is_empty(),
            Level::Completable => site.witness.is_some(),
        };
        if is_live {
            return Ok(Some(site));
        }
        let real = self.real(site)?;
        Ok(self.if_live(real)?.map(|real| Site { state: site.state, trace: site.trace, ..real }))
    }
}
