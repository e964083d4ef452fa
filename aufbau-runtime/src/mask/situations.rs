//! Whole masks, by all that they depend on. That is no text and no position, so other tokens, forks and programs come to
//! the same situation. A mask is kept once that has happened, and equal masks are kept once.

use smallvec::SmallVec;

use super::masker::Masker;
use crate::intern::SliceInterner;
use crate::tables::Role;
use crate::text::is_word_byte;

#[derive(Clone, Copy)]
struct Kept {
    mask: u32,
    unknowns: u64,
    /// The allowance that surely narrows nothing, if one is known.
    enough: Option<u64>,
}

#[derive(Default)]
pub(super) struct Situations {
    keys: SliceInterner<u32>,
    kept: Vec<Option<Kept>>,
    masks: SliceInterner<u32>,
}

impl Situations {
    pub fn bytes(&self) -> usize {
        self.keys.bytes() + size_of_val(&self.kept[..]) + self.masks.bytes()
    }

    /// Writes the mask of a situation if it is kept, and gives the unknowns that it met.
    pub fn recall(&self, situation: usize, allowance: Option<u64>, mask: &mut [u32]) -> Option<u64> {
        let holds = |kept: &Kept| allowance.is_none_or(|tokens| kept.enough.is_some_and(|enough| enough <= tokens));
        let kept = self.kept[situation].filter(holds)?;
        mask.copy_from_slice(self.masks.get(kept.mask));
        Some(kept.unknowns)
    }

    pub fn keep(&mut self, situation: usize, mask: &[u32], unknowns: u64, enough: Option<u64>) {
        self.kept[situation] = Some(Kept { mask: self.masks.insert(mask).0, unknowns, enough });
    }
}

impl Masker<'_> {
    /// The situation at the end of the text, if it has arisen before.
    pub(super) fn familiar_situation(&mut self) -> Option<usize> {
        let (cursor, text) = (&self.mark.cursor, &self.text[..self.mark.length]);
        if cursor.position as usize != text.len() || self.writer.must_spell(self.options.level) {
            return None;
        }
        let (reader, after_word) = (&mut self.writer.judge.reader, text.last().is_some_and(|&byte| is_word_byte(byte)));
        let mut key = SmallVec::<[u32; 32]>::new();
        key.extend([self.options.level as u32, self.drops_space.into(), after_word.into(), cursor.mentioned.0]);
        for thread in &cursor.threads {
            let is_plain = match reader.role(thread.terminal) {
                Role::Literal(_) if !reader.tables.lexer.info(thread.lex).accepts => {
                    let offer = reader.offer(thread.state, thread.terminal).ok()?;
                    // No other situation has the text of a literal, which may be long.
                    (!offer.is_open && offer.classes.iter().all(|&class| reader.is_free(class))).then_some(true)?
                }
                role => role == Role::Plain,
            };
            let typed = if is_plain { &[] } else { &text[thread.start as usize..] };
            key.extend([thread.state.0, thread.terminal.0, thread.lex.0, reader.terms_mut().atom(typed).number()]);
        }
        let situations = &mut self.walks.situations;
        let (situation, is_new) = situations.keys.insert(&key);
        situations.kept.extend(is_new.then_some(None));
        (!is_new).then_some(situation as usize)
    }
}
