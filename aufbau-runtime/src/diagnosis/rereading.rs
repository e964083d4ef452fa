//! Reads a part of a text again with failed premises forgiven, and picks the failure that a person would mean.
//!
//! A reading that has failed goes on untyped, under a *mark* that names its failure.

use std::ops::Range;
use std::sync::Arc;

use super::data::is_slip;
use super::premise::at_odds;
use crate::chart::{Item, StateId};
use crate::error::Bounded;
use crate::machine::{Fault, FrameId};
use crate::rules::Failure;
use crate::text::{Cursor, Mark, Reader, Thread, is_word_byte};

/// So many more lexemes are read to see which of the failed readings the text goes on with.
const LOOK_AHEAD: usize = 8;

/// A failure, and the lexeme at which it became certain.
pub(super) type Blame = Option<(Failure, Range<usize>)>;

pub(super) struct Rereading<'a, 'r> {
    reader: &'a mut Reader<'r>,
    cursor: Cursor,
    text: &'a str,
    /// For each failure, how far the text was read.
    positions: Vec<usize>,
}

fn number_of(mark: FrameId) -> Option<usize> {
    mark.0.checked_sub(FrameId::UNTYPED.0 + 1).map(|number| number as usize)
}

impl<'a, 'r> Rereading<'a, 'r> {
    pub fn run<T>(
        reader: &'a mut Reader<'r>,
        cursor: Cursor,
        text: &'a str,
        job: impl FnOnce(&mut Self) -> Bounded<T>,
    ) -> Bounded<T> {
        let memos = std::mem::take(&mut reader.parser.chart.memos);
        reader.parser.rules.forgiven = Some(Vec::new());
        let mut rereading = Self { reader, cursor, text, positions: Vec::new() };
        let result = job(&mut rereading);
        (rereading.reader.parser.chart.memos, rereading.reader.parser.rules.forgiven) = (memos, None);
        result
    }

    /// The blame for the byte at `place`, from a reading of the whole text in which nodes keep their first names.
    pub fn with_names(reader: &'a mut Reader<'r>, mark: &Arc<Mark>, text: &'a str, place: usize) -> Bounded<Blame> {
        let first = mark.history().last().unwrap_or(mark).cursor.clone();
        Self::run(reader, first, text, |it| {
            let near = text.floor_char_boundary(place.saturating_sub(2 * super::LOOK_BACK));
            let forgiven = it.reader.parser.rules.forgiven.take();
            it.reader.machine_mut().traces_names = true;
            let blame = it.reader.advance(&mut it.cursor, &text.as_bytes()[..near]).and_then(|()| {
                (it.reader.parser.chart.memos, it.reader.parser.rules.forgiven) = (Default::default(), forgiven);
                it.blame(place, usize::MAX)
            });
            it.reader.machine_mut().traces_names = false;
            blame
        })
    }

    fn failures(&self) -> &[Failure] {
        self.reader.parser.rules.forgiven.as_deref().unwrap_or_default()
    }

    fn note_positions(&mut self, position: u32) {
        self.positions.resize(self.failures().len(), position as usize);
    }

    /// Drops the failed items that stand just where one that has not failed does.
    fn without_losers(&mut self, state: StateId) -> StateId {
        let all = self.reader.chart().items(state);
        let has_lost = |item: &Item| {
            let is_rival =
                |other: &Item| (other.origin, other.dot) == (item.origin, item.dot) && !other.frame.is_untyped();
            item.frame.is_untyped() && all.iter().any(is_rival)
        };
        let mut items: Vec<Item> = all.iter().copied().filter(|item| !has_lost(item)).collect();
        self.reader.parser.chart.state(&mut items).unwrap_or(state)
    }

    /// `cursor` after one more character.
    fn step(&mut self, mut cursor: Cursor) -> Bounded<Cursor> {
        let position = cursor.position;
        // A failure that came back from an earlier climb would keep the place where it was first met.
        self.reader.parser.chart.memos.forget_climbs();
        self.reader
            .advance(&mut cursor, &self.text.as_bytes()[..self.text.ceil_char_boundary(position as usize + 1)])?;
        cursor.threads.iter_mut().for_each(|thread| thread.state = self.without_losers(thread.state));
        self.note_positions(position);
        Ok(cursor)
    }

    /// Reads to the end of the lexemes that cover the byte at `place`, and gives whether one of them can be read.
    fn read_lexeme(&mut self, place: usize) -> Bounded<bool> {
        while (self.cursor.position as usize) < self.text.len() && !self.cursor.threads.is_empty() {
            let mut next = self.step(self.cursor.clone())?;
            next.threads.retain(|thread| thread.start as usize <= place);
            if next.threads.is_empty() && self.cursor.position as usize > place {
                break;
            }
            self.cursor = next;
        }
        // Only where the text ends may a lexeme be unfinished.
        let (lexer, is_last) = (&self.reader.tables.lexer, self.cursor.position as usize == self.text.len());
        let nearest = self.cursor.threads.iter().map(|thread| lexer.info(thread.lex).distance).min();
        let most = nearest.filter(|_| is_last).unwrap_or(0);
        self.cursor.threads.retain(|thread| lexer.info(thread.lex).distance <= most);
        Ok(!self.cursor.threads.is_empty())
    }

    /// The state after the lexemes at the cursor, as far as they are written.
    fn state(&mut self) -> Bounded<Option<StateId>> {
        let mut state = None;
        for thread in self.cursor.threads.clone() {
            let spelled = &self.text.as_bytes()[thread.start as usize..self.cursor.position as usize];
            let lexeme = self.reader.lexeme(thread.terminal, spelled);
            let next = if thread.is_gap() {
                Some(thread.state)
            } else {
                self.reader.parser.scan(thread.state, thread.terminal, lexeme)?
            };
            state = self.reader.parser.merge(state, next);
        }
        self.note_positions(self.cursor.position);
        Ok(state)
    }

    /// The failures of some frames, if all have one.
    fn marks(frames: impl Iterator<Item = FrameId>) -> Vec<usize> {
        frames.map(number_of).collect::<Option<_>>().unwrap_or_default()
    }

    fn marks_at_end(&mut self, state: StateId) -> Bounded<Vec<usize>> {
        let accepted = self.reader.parser.expand(state)?.accepted;
        self.note_positions(self.cursor.position);
        Ok(Self::marks(self.reader.chart().outcomes.get(accepted).iter().copied()))
    }

    /// Why the byte at `place` leaves no reading. Only what failed up to `latest` counts.
    pub fn blame(&mut self, place: usize, latest: usize) -> Bounded<Blame> {
        if !self.read_lexeme(place)? {
            return Ok(None);
        }
        let start = self.cursor.threads.iter().map(|thread| thread.start as usize).min().unwrap_or(place);
        let mut span = start..self.cursor.position as usize;
        if self.cursor.threads.iter().all(Thread::is_gap) {
            // The lexeme before the gap could have gone on, and it is wrong as it stands.
            let word = self.text[..start].bytes().rev().take_while(|&byte| is_word_byte(byte)).count();
            span = self.text.floor_char_boundary(start.saturating_sub(word.max(1)))..start;
        }
        let (mut suspects, mut fallback) = (Vec::new(), None);
        for _ in 0..LOOK_AHEAD {
            let Some(state) = self.state()? else { break };
            let marks = Self::marks(self.reader.chart().items(state).iter().map(|item| item.frame));
            let (at_end, failed) = (self.marks_at_end(state)?, (0..self.failures().len()).collect::<Vec<_>>());
            fallback.get_or_insert_with(|| if at_end.is_empty() { failed } else { at_end.clone() });
            let following = self.text.len() - self.text[self.cursor.position as usize..].trim_start().len();
            let marks = if following == self.text.len() && !at_end.is_empty() { at_end } else { marks };
            suspects = if marks.is_empty() { suspects } else { marks };
            if suspects.len() == 1 || following == self.text.len() || self.read_lexeme(following) != Ok(true) {
                break;
            }
        }
        let mut suspects = if suspects.is_empty() { fallback.unwrap_or_default() } else { suspects };
        suspects.retain(|&number| self.positions[number] <= latest);
        Ok(self.likeliest(&suspects).map(|failure| (failure, span)))
    }

    /// Why the text cannot end where it does, if its syntax lets it.
    pub fn blame_end(&mut self) -> Bounded<Option<Failure>> {
        while (self.cursor.position as usize) < self.text.len() && !self.cursor.threads.is_empty() {
            self.cursor = self.step(self.cursor.clone())?;
        }
        let Some(state) = self.reader.boundary(&mut self.cursor, self.text.as_bytes(), &[])? else { return Ok(None) };
        let suspects = self.marks_at_end(state)?;
        Ok(self.likeliest(&suspects))
    }

    /// That of the reading which got furthest. An exact type that is wanted says more than a class of types. Where a term
    /// has several types, as one that converts does, its own is the one that most failures have found.
    fn likeliest(&self, suspects: &[usize]) -> Option<Failure> {
        let (failures, terms) = (self.failures(), self.reader.terms());
        let mismatch = |failure: &Failure| match failure.fault {
            Some(Fault::Mismatch { found, expected }) => Some(at_odds(terms, expected, found)),
            _ => None,
        };
        let rank = |&&number: &&usize| {
            let (failure, position) = (&failures[number], self.positions[number]);
            let types = mismatch(failure).map(|[expected, found]| {
                let others = failures.iter().zip(&self.positions).filter(|other| *other.1 == position);
                let witnesses = others.filter_map(|other| mismatch(other.0)).filter(|other| other[1] == found).count();
                (!expected.is_open(), !terms.is_loose(expected), witnesses)
            });
            (position, !failure.is_at_lexeme, failure.wording.0 > 0, types, is_slip(terms, failure.fault), number)
        };
        suspects.iter().max_by_key(rank).map(|&number| failures[number])
    }
}
