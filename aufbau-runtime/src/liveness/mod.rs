//! Decides whether a state has a well-typed ending.
//!
//! [`outlook`] says what types alone allow. [`goal`] finds which of those types have terms in a scope. [`stack`] climbs
//! from an item to the end of the program with both. [`class`] says when a failure of that is a proof. A guided
//! grammar needs none of them: [`guide`] follows it to an ending.
//!
//! Invariant: all that is kept is a function of its key. Each question has its own fuel, a failure that is found in a
//! cache costs what it first did, and nothing is put in order by its id.

mod class;
mod goal;
mod guide;
mod literals;
mod naming;
mod outlook;
mod rope;
mod shape;
mod stack;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::chart::{Item, StateId};
use crate::error::Bounded;
use crate::intern::map_bytes;
use crate::machine::Machine;
use crate::options::Level;
use crate::tables::{Tables, TerminalId};
use crate::text::{Offer, Reader};
use crate::types::{Term, Terms};
pub use class::{Departure, Obstacle};
use goal::Goals;
pub(crate) use goal::MANY_NAMES;
use naming::Naming;
use outlook::{Outlook, Previews};
pub(crate) use rope::{Lexeme, Piece, Rope, Ropes};
use shape::Shapes;
use stack::{Failure, Stage, Tasks};

/// Whether a program can be finished.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// With the lexemes that finish it.
    Live(Rope),
    Dead,
    /// The fuel ran out, or an ending might need a detour that was not tried.
    Unknown,
}

/// How much work the decisions took.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Effort {
    pub verdicts: u64,
    pub steps: u64,
    pub unknowns: u64,
}

/// All that has been decided for a language.
pub(crate) struct Decisions {
    pub naming: Naming,
    pub ropes: Ropes,
    pub effort: Effort,
    previews: Previews,
    shapes: Shapes,
    goals: Goals,
    tasks: Tasks,
    distances: guide::Distances,
    verdicts: Vec<Option<Verdict>>,
    short_endings: FxHashMap<StateId, Option<Rope>>,
    offers: FxHashMap<(StateId, TerminalId), Arc<Offer>>,
    /// Whether the grammar is in the class on which direct endings are all that is needed.
    is_direct: Option<bool>,
}

impl Decisions {
    pub fn new(tables: &Tables) -> Self {
        let (ropes, effort, shapes, goals, tasks, distances, verdicts, short_endings, offers) = Default::default();
        let naming = Naming::new(tables);
        let previews = Previews::new(tables, naming.is_abstract);
        Self {
            naming,
            ropes,
            effort,
            previews,
            shapes,
            goals,
            tasks,
            distances,
            verdicts,
            short_endings,
            offers,
            is_direct: None,
        }
    }

    pub fn bytes(&self) -> usize {
        let states = size_of_val(&self.verdicts[..]) + map_bytes(&self.short_endings) + self.tasks.bytes();
        let offers =
            size_of_val(&self.distances[..]) + map_bytes(&self.offers) + self.offers.len() * size_of::<Offer>();
        states + offers + self.ropes.bytes() + self.previews.bytes() + self.shapes.bytes() + self.goals.bytes()
    }
}

/// [`Decisions`] opened for work.
pub(crate) struct Judge<'a> {
    pub tables: &'a Tables,
    pub reader: Reader<'a>,
    pub known: &'a mut Decisions,
}

impl<'a> Judge<'a> {
    pub fn new(reader: Reader<'a>, known: &'a mut Decisions) -> Self {
        Self { tables: reader.tables, reader, known }
    }

    #[inline]
    fn outlook(&mut self) -> Outlook<'_, 'a> {
        Outlook { parser: &mut self.reader.parser, known: &mut self.known.previews }
    }

    #[inline]
    fn machine(&mut self) -> &mut Machine {
        self.reader.parser.rules.machine
    }

    #[inline]
    fn terms(&self) -> &Terms {
        self.reader.terms()
    }

    /// Begins one step. What the chart does for it has a limit of its own, so that no cache can change whether that is
    /// passed. It fails once a type has grown too large, since nothing that was computed since may be kept.
    #[inline]
    fn tick(&mut self) -> Bounded {
        const WORK_IN_A_STEP: u64 = 1 << 18;
        self.reader.parser.rules.allow_work(WORK_IN_A_STEP);
        self.reader.tick()
    }

    /// Runs a decision, which takes nothing from the parse's allowance. Passing a limit only leaves it undecided.
    #[inline]
    fn apart<T>(&mut self, decide: impl FnOnce(&mut Self) -> Bounded<T>) -> Option<T> {
        let allowance = self.reader.parser.rules.work_left();
        let decided = self.tick().and_then(|()| decide(self)).and_then(|decided| self.tick().map(|()| decided));
        self.machine().terms.overflowed = false;
        self.reader.parser.rules.allow_work(allowance);
        decided.ok()
    }

    fn ranked_items(&mut self, state: StateId) -> SmallVec<[Item; 4]> {
        let mut items: SmallVec<[Item; 4]> = self.reader.chart().items(state).into();
        if items.len() > 1 {
            self.apart(|judge| {
                items.iter().try_for_each(|item| judge.summarise(item.origin.node))?;
                items.sort_by_cached_key(|&item| judge.outlook().rank(item));
                Ok(())
            });
        }
        items
    }

    /// The verdict on a state. An unknown one is counted.
    #[inline]
    pub fn verdict(&mut self, state: StateId) -> Verdict {
        let verdict = self.trial(state);
        self.known.effort.unknowns += u64::from(verdict == Verdict::Unknown);
        verdict
    }

    /// The verdict on a state that only stands for others, which can still be asked about if it is unknown.
    #[inline]
    pub fn trial(&mut self, state: StateId) -> Verdict {
        self.known.verdicts.get(state.index()).copied().flatten().unwrap_or_else(|| self.decide(state))
    }

    fn decide(&mut self, state: StateId) -> Verdict {
        if self.tables.is_guided() {
            return self.follow_guide(state);
        }
        let (mut verdict, mut doubtful) = (Verdict::Dead, self.ranked_items(state));
        let mut starved = SmallVec::<[Item; 4]>::new();
        for stage in [Stage::First, Stage::Direct, Stage::General] {
            for item in std::mem::take(&mut doubtful) {
                match self.finish(item, stage) {
                    Ok(rope) => return self.keep(state, Verdict::Live(rope)),
                    Err(failure) if self.is_proof(failure, stage) => {}
                    Err(failure) if stage != Stage::General && !failure.has_run_out => doubtful.push(item),
                    Err(_) => {
                        starved.extend((stage != Stage::General).then_some(item));
                        verdict = Verdict::Unknown;
                    }
                }
            }
        }
        if let Some(rope) = starved.into_iter().find_map(|item| self.finish(item, Stage::Hasty).ok()) {
            return self.keep(state, Verdict::Live(rope));
        }
        // A hard reading can use up the fuel before the climb comes to one that is a whole program already.
        let is_whole = |judge: &mut Self| Ok(!judge.reader.parser.expand(state)?.accepted.is_empty());
        if verdict == Verdict::Unknown && self.apart(is_whole) == Some(true) {
            verdict = Verdict::Live(Rope::default());
        }
        self.keep(state, verdict)
    }

    fn keep(&mut self, state: StateId, verdict: Verdict) -> Verdict {
        let verdicts = &mut self.known.verdicts;
        verdicts.resize(verdicts.len().max(state.index() + 1), None);
        self.known.effort.verdicts += 1;
        *verdicts[state.index()].insert(verdict)
    }

    fn is_proof(&mut self, failure: Failure, stage: Stage) -> bool {
        !failure.has_run_out && (!failure.is_pruned || (stage == Stage::Direct && self.is_direct()))
    }

    /// The verdict on a [detached](Self::detached) state, as far as the end of its prediction.
    ///
    /// The real state is dead if this is. It is live if this is, and the real stack [goes on](Self::attach).
    pub fn detached_verdict(&mut self, state: StateId) -> Verdict {
        if let Some(&Some(verdict)) = self.known.verdicts.get(state.index()) {
            return verdict;
        }
        let mut doubtful = SmallVec::<[Item; 4]>::new();
        for item in self.ranked_items(state) {
            match self.finish(item, Stage::First) {
                Ok(rope) => return self.keep(state, Verdict::Live(rope)),
                Err(failure) if failure.has_searched && self.has_bare_twins() => doubtful.push(item),
                Err(failure) => doubtful.extend((!self.is_proof(failure, Stage::First)).then_some(item)),
            }
        }
        // Outside the class, only the real state's general search could go further.
        if !doubtful.is_empty() && !self.is_direct() {
            return self.keep(state, Verdict::Unknown);
        }
        let mut is_dead = |item| self.finish(item, Stage::Direct).is_err_and(|it| self.is_proof(it, Stage::Direct));
        let verdict = if doubtful.into_iter().all(&mut is_dead) { Verdict::Dead } else { Verdict::Unknown };
        self.keep(state, verdict)
    }

    /// The types that the terms which may follow `state` must have. None if one of them may have any.
    pub fn wanted_types(&mut self, state: StateId) -> Vec<Term> {
        if self.tables.is_guided() {
            return Vec::new();
        }
        let wanted = self.apart(|judge| {
            let (predicted, mut types) = (judge.reader.parser.expand(state)?.predicted, Vec::new());
            for index in predicted.indices() {
                let node = judge.reader.chart().predicted.at(index);
                judge.summarise(node)?;
                let summary = judge.outlook().summary(node);
                types.extend(judge.outlook().wants_of(summary).patterns);
            }
            Ok(types)
        });
        let is_exact = |&ty: &Term| ty != Term::ANY && !self.terms().is_vague(ty);
        wanted.filter(|types| types.iter().all(is_exact)).unwrap_or_default()
    }

    /// Whether `state` may be offered.
    #[inline]
    pub fn is_live(&mut self, state: StateId, level: Level) -> Bounded<bool> {
        Ok(match level {
            Level::Syntax => true,
            Level::Completable if self.trusts_guide() => true,
            Level::Types => !self.reader.parser.expand(state)?.is_dead(),
            Level::Completable => self.ending(state).is_some(),
        })
    }

    /// The ending that made a state live.
    #[inline]
    pub fn ending(&mut self, state: StateId) -> Option<Rope> {
        if let Verdict::Live(rope) = self.verdict(state) { Some(rope) } else { None }
    }

    /// A short ending of a live state.
    pub fn short_ending(&mut self, state: StateId) -> Option<Rope> {
        let reason = self.ending(state)?;
        if self.tables.is_guided() {
            return Some(reason);
        } else if let Some(&known) = self.known.short_endings.get(&state) {
            return known;
        }
        let items = self.ranked_items(state);
        let ropes: SmallVec<[Rope; 4]> =
            items.into_iter().filter_map(|it| self.finish(it, Stage::Short).ok()).collect();
        let shortest = ropes.into_iter().chain([reason]).min_by_key(|&rope| self.known.ropes.cost(rope).bytes);
        *self.known.short_endings.entry(state).or_insert(shortest)
    }
}
