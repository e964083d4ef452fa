//! The search for a witness: a concrete, well-typed way to finish the program.
//!
//! [`fill`] finds texts for nonterminals, whatever is around them. [`finish`] climbs from an item to the end of the
//! program with those texts. [`render`] spells the result. All that they find is remembered.

mod agenda;
mod choices;
mod continuation;
mod detach;
mod fill;
mod finish;
mod outlook;
mod preview;
mod render;
mod rope;
mod shape;
mod universal;
mod wants;
mod written;

use rustc_hash::FxHashMap;

use crate::chart::{LocalId, NodeId, StateId, TemplateId};
use crate::error::Bounded;
use crate::intern::{Pool, Run, SliceInterner, map_bytes};
use crate::machine::FrameId;
use crate::options::Level;
use crate::scope::ScopeId;
use crate::tables::{DotId, EdgeId, Tables, TerminalId, VariantId};
use crate::text::{Cursor, Ending, Reader};
use crate::types::Term;
use continuation::{Endings, Round};
use fill::{Answer, Goal, Solved};
use finish::{Task, Verdict};
pub(crate) use rope::{Rope, Ropes};
use shape::{Naming, Shape};
use wants::Wants;

/// Which witness is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Aim {
    /// The quickest to find.
    Any,
    Short,
    /// As `Any`, with the least effort: for a caller that has other choices.
    Easy,
    /// As `Any`, in one pass: a failure only means that a short cut is not taken.
    Probe,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Found {
    Witness(Rope),
    Nothing {
        /// Whether more effort might have found one.
        is_cut: bool,
    },
    /// The steps ran out.
    Unknown,
}

/// All that the search has found for a language.
#[derive(Default)]
pub(crate) struct Search {
    pub naming: Naming,
    pub ropes: Ropes,
    /// How many questions were answered "unknown".
    pub unknowns: u64,
    /// For each variant, a term of every type, if it has one. Empty until that is first asked.
    universal: Vec<Option<Rope>>,
    has_universal: bool,
    /// Whether such terms are confined to a part of the grammar, such as its patterns.
    needs_ordinary_terms: bool,
    shapes: FxHashMap<ScopeId, Shape>,
    /// The first texts of a terminal, with how many were asked for.
    spelled: FxHashMap<TerminalId, (usize, Vec<Term>)>,
    previews: FxHashMap<(EdgeId, FrameId, Term), Run>,
    hints: Pool<Term>,
    plain_frames: FxHashMap<FrameId, FrameId>,
    results: FxHashMap<(DotId, FrameId), Run>,
    results_after: FxHashMap<(EdgeId, FrameId, Term), Run>,
    returns: FxHashMap<(LocalId, Term), Run>,
    outlooks: FxHashMap<(NodeId, Term), bool>,
    /// The types that a detached state may end with.
    prospects: FxHashMap<StateId, Run>,
    foreign: FxHashMap<Term, bool>,
    recursive: FxHashMap<VariantId, bool>,
    wish_lists: SliceInterner<Term>,
    node_wants: FxHashMap<NodeId, Wants>,
    lifts: FxHashMap<(TemplateId, Wants), Run>,
    lifted: Pool<Wants>,
    goals: FxHashMap<Goal, Solved>,
    answers: Pool<Answer>,
    rounds: FxHashMap<Round, Endings>,
    /// The places from which reading on has given a term of any type. They are tried first.
    freeing_dots: Vec<DotId>,
    verdicts: FxHashMap<(Task, Aim), Verdict>,
    /// For a prediction, an outcome after which the program can be finished.
    live_outcomes: FxHashMap<NodeId, FrameId>,
    states: FxHashMap<(StateId, Aim), Found>,
}

impl Search {
    pub fn new(tables: &Tables) -> Self {
        Self { naming: Naming::new(tables), ..Self::default() }
    }

    pub fn bytes(&self) -> usize {
        let previews = map_bytes(&self.previews) + map_bytes(&self.plain_frames) + map_bytes(&self.results);
        let outlooks = map_bytes(&self.results_after)
            + map_bytes(&self.returns)
            + map_bytes(&self.outlooks)
            + map_bytes(&self.prospects)
            + map_bytes(&self.foreign);
        let wants =
            self.wish_lists.bytes() + map_bytes(&self.node_wants) + map_bytes(&self.lifts) + self.lifted.bytes();
        let goals = map_bytes(&self.shapes) + map_bytes(&self.goals) + self.answers.bytes() + self.ropes.bytes();
        let verdicts = map_bytes(&self.rounds)
            + map_bytes(&self.verdicts)
            + map_bytes(&self.states)
            + map_bytes(&self.live_outcomes);
        previews + outlooks + self.hints.bytes() + wants + goals + verdicts
    }
}

/// Finds and spells ways to finish a program.
pub(crate) struct Writer<'a> {
    pub reader: Reader<'a>,
    pub search: &'a mut Search,
}

impl<'a> AsMut<Reader<'a>> for Writer<'a> {
    fn as_mut(&mut self) -> &mut Reader<'a> {
        &mut self.reader
    }
}

impl Writer<'_> {
    /// See [`Reader::find_any_ending`].
    pub fn find_any_ending(
        &mut self,
        cursor: &Cursor,
        text: &[u8],
        take: &mut dyn FnMut(&mut Self, Ending) -> Bounded<bool>,
    ) -> Bounded<bool> {
        Reader::find_any_ending(self, cursor, text, take)
    }

    /// A way to finish from `state`, if one is found.
    #[inline]
    pub fn witness(&mut self, state: StateId, aim: Aim) -> Option<Rope> {
        let found = match self.search.states.get(&(state, aim)) {
            Some(&found) => found,
            None => self.search_state(state, aim),
        };
        self.search.unknowns += u64::from(found == Found::Unknown && aim != Aim::Probe);
        if let Found::Witness(rope) = found { Some(rope) } else { None }
    }

    /// The search has an allowance of its own, and passing any limit only makes its answer "unknown".
    #[inline]
    fn with_own_steps<T>(&mut self, search: impl FnOnce(&mut Self) -> T) -> T {
        let allowance = self.reader.parser.rules.work_left();
        self.reader.parser.rules.allow_work(4 * u64::from(self.reader.parser.rules.limits.search_steps));
        let found = search(self);
        self.reader.parser.rules.machine.terms.overflowed = false;
        self.reader.parser.rules.allow_work(allowance);
        found
    }

    fn search_state(&mut self, state: StateId, aim: Aim) -> Found {
        let mut found = self.with_own_steps(|writer| writer.finish_state(state, aim));
        // A term of every type can only unify, so a subtype may do where it does not.
        let is_in_doubt = match found {
            Found::Witness(_) => false,
            Found::Nothing { is_cut } => {
                (is_cut && self.search.needs_ordinary_terms) || self.reader.parser.rules.machine.terms.has_sets
            }
            Found::Unknown => true,
        };
        if aim == Aim::Any && self.search.has_universal && is_in_doubt {
            let ordinary = self.with_own_steps(|writer| {
                writer.reader.parser.rules.allow_work(u64::from(writer.reader.parser.rules.limits.search_steps) / 8);
                writer.finish_state(state, Aim::Short)
            });
            found = if matches!(ordinary, Found::Nothing { .. }) { found } else { ordinary };
        }
        // One hard reading can use up the steps before the search comes to another that is a whole program already.
        let is_whole = |writer: &mut Self| {
            writer.reader.parser.rules.allow_work(writer.reader.parser.rules.head_start());
            writer.reader.parser.expand(state).is_ok_and(|expansion| !expansion.accepted.is_empty())
        };
        if found == Found::Unknown && aim != Aim::Probe && self.with_own_steps(is_whole) {
            found = Found::Witness(Rope::default());
        }
        self.search.states.insert((state, aim), found);
        found
    }

    /// Finds witnesses for a chain of states, each of which leads to the next by a plain lexeme, with one search.
    pub fn witness_chain(&mut self, chain: &[(TerminalId, StateId)], aim: Aim) {
        let Some(&(_, last)) = chain.last() else { return };
        let unknowns = self.search.unknowns;
        let found = self.witness(last, aim);
        self.search.unknowns = unknowns;
        let Some(mut rope) = found else { return };
        for pair in chain.windows(2).rev() {
            let lexeme = self.rope_of(pair[1].0, Term::TOP);
            rope = self.search.ropes.join(lexeme, rope);
            self.search.states.entry((pair[0].1, aim)).or_insert(Found::Witness(rope));
        }
    }

    pub fn was_searched(&self, state: StateId, aim: Aim) -> bool {
        self.search.states.contains_key(&(state, aim))
    }

    /// Whether `state` may be offered.
    #[inline]
    pub fn is_live(&mut self, state: StateId, level: Level) -> Bounded<bool> {
        Ok(match level {
            Level::Syntax => true,
            Level::Types => !self.reader.parser.expand(state)?.is_dead(),
            Level::Completable => self.witness(state, Aim::Any).is_some(),
        })
    }

    /// Whether `text`, which was read up to `cursor`, may be offered.
    pub fn offers(&mut self, cursor: &Cursor, text: &[u8], level: Level) -> Bounded<bool> {
        let must_spell = level == Level::Completable && !self.reader.is_separable();
        self.find_any_ending(cursor, text, &mut |writer, ending| {
            if !must_spell {
                return writer.is_live(ending.state, level);
            }
            let Some(rope) = writer.witness(ending.state, Aim::Any) else { return Ok(false) };
            Ok(writer.render(cursor, text, &ending.rest, rope).is_some())
        })
    }

    /// A short whole program that starts with `text`.
    pub fn shortest_program(&mut self, cursor: &Cursor, text: &[u8]) -> Bounded<Option<Vec<u8>>> {
        /// Endings come shortest first within a reading, so few are worth comparing.
        const ENOUGH: usize = 32;
        if !self.reader.accepted(cursor, text)?.is_empty() {
            return Ok(Some(text.to_vec()));
        }
        for aim in [Aim::Short, Aim::Any] {
            let mut witnesses = Vec::new();
            self.find_any_ending(cursor, text, &mut |writer, ending| {
                if let Some(rope) = writer.witness(ending.state, aim) {
                    witnesses.push((
                        writer.search.ropes.cost(rope).bytes as usize + ending.rest.len(),
                        ending.rest,
                        rope,
                    ));
                }
                Ok(witnesses.len() == ENOUGH)
            })?;
            witnesses.sort_by_key(|witness| witness.0);
            if let Some(program) = witnesses.iter().find_map(|(_, rest, rope)| self.render(cursor, text, rest, *rope)) {
                return Ok(Some(program));
            }
        }
        Ok(None)
    }
}
