//! Adds the tokens of labels and literals, class by class.

use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::{Builder, Disguise, Mentions};
use super::courses::{Numerals, Texts};
use super::explore::Reading;
use super::names::Place;
use super::sites::Site;
use super::walk::{Frontier, Walk};
use crate::error::Bounded;
use crate::intern::map_bytes;
use crate::tables::{Role, Sort};
use crate::text::{Class, Guard, Progress, Thread};
use crate::types::Term;

/// Each class is read by all the readings of its state. So a state with more than this many is taken apart, or the
/// members of a large union would cost the square of their number.
const MANY_READINGS: usize = 8;

/// The walks within refined types.
#[derive(Default)]
pub(super) struct RefinedWalks {
    /// By the type if it has a regex. Those that only bound a length share their walks.
    texts: FxHashMap<(Frontier, Progress, Option<Term>), Walk>,
    numbers: FxHashMap<(Place, Term), Walk>,
}

impl RefinedWalks {
    pub fn bytes(&self) -> usize {
        map_bytes(&self.texts) + map_bytes(&self.numbers)
    }
}

impl Builder<'_, '_> {
    /// Adds the tokens at `from` that go on with `typed`, and gives whether any other word may do too.
    pub(super) fn read_classes(
        &mut self,
        thread: Thread,
        typed: &[u8],
        from: Frontier,
        mentions: Mentions,
    ) -> Bounded<bool> {
        if !self.judge.tables.lexer.info(thread.lex).extends {
            return Ok(false);
        }
        let items = self.judge.reader.chart().items(thread.state);
        if items.len() > MANY_READINGS {
            let (items, mut is_open) = (items.to_vec(), false);
            for item in items {
                let state = self.judge.reader.parser.chart.state_of(item);
                is_open |= self.read_classes(Thread { state, ..thread }, typed, from, mentions)?;
            }
            return Ok(is_open);
        }
        let (offer, mut read) = (self.judge.offer(thread.state, thread.terminal)?, FxHashSet::default());
        for &class in &offer.classes {
            match class {
                Class::Labels { .. } | Class::Texts { .. } => {
                    let place = self.place(from, thread, typed);
                    self.read_labels((thread, place), class, mentions, &mut read)?;
                }
                Class::Others { .. } => {
                    let place = self.place(from, thread, typed);
                    self.read_others(thread, place, class, mentions)?;
                }
                Class::Values { refined, only } => {
                    let walk = self.walk_values(from, (thread, typed), refined);
                    self.read_values(thread, walk, (refined, only), mentions)?;
                }
                Class::Echo(_) => {
                    let walk = self.walker.walk(from, thread.lex, Reading::Plain);
                    self.set_aside(walk);
                }
            }
        }
        Ok(offer.is_open && self.judge.reader.role(thread.terminal) == Role::Field)
    }

    fn read_values(
        &mut self,
        thread: Thread,
        mut walk: Walk,
        (refined, only): (Term, Option<Term>),
        mentions: Mentions,
    ) -> Bounded {
        let found = match only {
            _ if walk.is_empty() => None,
            Some(value) => self.after(thread.state, thread.terminal, value)?.map(|site| (site, mentions)),
            None => self.after_any_value(thread, refined, mentions)?,
        };
        let Some((site, after)) = found else { return Ok(()) };
        // Few tokens go on after a number, and what may follow it can depend on its value.
        if after.coined != mentions.coined && self.judge.reader.role(thread.terminal) == Role::Literal(Sort::Number) {
            self.set_aside(Walk { exits: std::mem::take(&mut walk.exits), ..Walk::default() });
        }
        self.take(walk, site, after)
    }

    /// The site after a lexeme that only stands for others, if it is known to be live.
    pub(super) fn after_trial(&mut self, thread: Thread, sample: Term) -> Bounded<Option<Site>> {
        let unknowns = self.judge.known.effort.unknowns;
        let site = self.after(thread.state, thread.terminal, sample)?;
        self.judge.known.effort.unknowns = unknowns;
        Ok(site.filter(|site| !site.is_undecided))
    }

    /// The site after a literal that may be any value of a type.
    pub(super) fn after_any_value(
        &mut self,
        thread: Thread,
        ty: Term,
        mut mentions: Mentions,
    ) -> Bounded<Option<(Site, Mentions)>> {
        let sample = self.judge.reader.sample(ty, mentions.samples);
        let is_listed = self.judge.reader.terms().refinement(ty).is_none();
        let site = if is_listed {
            self.after_trial(thread, sample)?
        } else {
            self.after(thread.state, thread.terminal, sample)?
        };
        if site.is_some_and(|site| self.judge.reader.remembers_sample(site.state)) {
            let disguise = if mentions.disguise == Disguise::Word { Disguise::Words } else { mentions.disguise };
            mentions = Mentions { coined: sample, samples: mentions.samples + 1, disguise, ..mentions };
        }
        Ok(site.map(|site| (site, mentions)))
    }

    /// The walk of the lexemes whose keys are of a refined type, from a place.
    pub(super) fn walk_within(&mut self, place: Place, refined: Term) -> Walk {
        let typed = self.judge.reader.terms().text(place.typed).to_vec();
        self.walk_texts(place, &typed, refined)
    }

    fn walk_values(&mut self, from: Frontier, (thread, typed): (Thread, &[u8]), refined: Term) -> Walk {
        let refinement = self.judge.reader.terms().refinement(refined);
        let Some(refinement) = refinement.filter(|it| it.conditions.sort == Sort::Number && !it.is_free()).cloned()
        else {
            // A text may be long, so it is no part of a key.
            let place = self.place(from, thread, &[]);
            return self.walk_texts(place, typed, refined);
        };
        let key = (self.place(from, thread, typed), refined);
        self.walker.known.refined.numbers.get(&key).copied().unwrap_or_else(|| {
            let mut numerals = Numerals { lexer: &self.judge.tables.lexer, refinement: &refinement };
            let walk = self.walker.follow(&mut numerals, &(thread.lex, typed.to_vec()), from);
            *self.walker.known.refined.numbers.entry(key).or_insert(walk)
        })
    }

    fn walk_texts(&mut self, Place { from, lex, keying, .. }: Place, typed: &[u8], refined: Term) -> Walk {
        let Some(refinement) = self.judge.reader.terms().refinement(refined).filter(|it| !it.is_free()) else {
            return self.walker.walk(from, lex, Reading::Plain);
        };
        let guard = Guard { lexer: &self.judge.tables.lexer, refinement };
        let Some((mut at, _)) = guard.after(keying, typed, lex) else { return Walk::default() };
        // Room that no token could use up, with the way to the end after it, is as good as any.
        let states = refinement.automaton.as_ref().map_or(0, |automaton| automaton.states.len());
        if at.room as usize > self.walker.tokens.longest + at.need as usize + states {
            at.room = u32::MAX;
        }
        let key = (from, at, refinement.automaton.as_ref().map(|_| refined));
        self.walker.known.refined.texts.get(&key).copied().unwrap_or_else(|| {
            let walk = self.walker.follow(&mut Texts::new(guard), &at, from);
            *self.walker.known.refined.texts.entry(key).or_insert(walk)
        })
    }
}
