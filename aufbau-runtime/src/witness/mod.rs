//! Witnesses: the endings that liveness has found, written out as text.

mod render;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use crate::chart::StateId;
use crate::error::Bounded;
use crate::liveness::{Judge, Rope};
use crate::options::Level;
use crate::tables::TerminalId;
use crate::text::{Cursor, Ending, Layer, Offer, Reader, Spacing};
pub(crate) use render::Speller;

/// Spells ways to finish a program.
pub(crate) struct Writer<'a> {
    pub judge: Judge<'a>,
}

impl<'a> Layer<'a> for Writer<'a> {
    fn reader(&mut self) -> &mut Reader<'a> {
        &mut self.judge.reader
    }

    fn offer(&mut self, state: StateId, terminal: TerminalId) -> Bounded<Arc<Offer>> {
        self.judge.offer(state, terminal)
    }
}

impl<'a> Writer<'a> {
    pub fn speller(&mut self) -> Speller<'_, 'a> {
        Speller { judge: &mut self.judge }
    }

    /// See [`Reader::find_any_ending`].
    pub fn find_any_ending(
        &mut self,
        cursor: &Cursor,
        text: &[u8],
        take: &mut dyn FnMut(&mut Self, Ending) -> Bounded<bool>,
    ) -> Bounded<bool> {
        Reader::find_any_ending(self, cursor, text, take)
    }

    /// Whether a verdict is not enough to offer a text, since its ending may have no spelling.
    pub fn must_spell(&self, level: Level) -> bool {
        level == Level::Completable && !self.judge.tables.is_separable
    }

    /// Whether `text`, which was read up to `cursor`, may be offered.
    pub fn offers(&mut self, cursor: &Cursor, text: &[u8], level: Level) -> Bounded<bool> {
        let (must_spell, unknowns) = (self.must_spell(level), self.judge.known.effort.unknowns);
        let is_offered = self.find_any_ending(cursor, text, &mut |writer, ending| {
            if !must_spell {
                return writer.judge.is_live(ending.state, level);
            }
            let Some(rope) = writer.judge.ending(ending.state) else { return Ok(false) };
            let is_spelled = writer.speller().render(cursor, text, &ending.rest, (rope, Spacing::Usual)).is_some();
            writer.judge.known.effort.unknowns += u64::from(!is_spelled);
            Ok(is_spelled)
        })?;
        if is_offered {
            // One live reading settles it, whatever is unknown of the others.
            self.judge.known.effort.unknowns = unknowns;
        }
        Ok(is_offered)
    }

    /// A short whole program that starts with `text`.
    pub fn shortest_program(&mut self, cursor: &Cursor, text: &[u8]) -> Bounded<Option<Vec<u8>>> {
        /// Endings come shortest first within a reading, so few are worth comparing.
        const ENOUGH: usize = 32;
        if !self.judge.reader.accepted(cursor, text)?.is_empty() {
            return Ok(Some(text.to_vec()));
        }
        let (mut witnesses, unknowns) = (Vec::<(usize, Vec<u8>, [Rope; 2])>::new(), self.judge.known.effort.unknowns);
        self.find_any_ending(cursor, text, &mut |Self { judge }, ending| {
            if let Some(reason) = judge.ending(ending.state) {
                let short = judge.short_ending(ending.state).unwrap_or(reason);
                let length = judge.known.ropes.cost(short).bytes as usize + ending.rest.len();
                witnesses.push((length, ending.rest, [short, reason]));
            }
            Ok(witnesses.len() == ENOUGH)
        })?;
        witnesses.sort_by_key(|witness| witness.0);
        let mut ropes = [0, 1].into_iter().flat_map(|which| witnesses.iter().map(move |it| (&it.1, it.2[which])));
        let program = ropes.find_map(|(rest, rope)| self.speller().render(cursor, text, rest, (rope, Spacing::Usual)));
        if program.is_some() {
            self.judge.known.effort.unknowns = unknowns;
        }
        Ok(program)
    }
}
