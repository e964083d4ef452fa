//! What a matcher does while it holds its store: decide single tokens, and put whole masks together.

use std::sync::Arc;

use super::budget::{Allowance, surely_fits};
use super::builder::Builder;
use super::plan::Budget;
use super::sets::{allow, forbid, has};
use super::tokens::{Tokens, blank_runs};
use super::walk::{Walker, Walks};
use crate::diagnosis::diagnose;
use crate::error::{Bounded, Error};
use crate::liveness::Rope;
use crate::options::{Level, Options};
use crate::text::{Cursor, Mark};
use crate::witness::Writer;

pub(crate) struct Masker<'a> {
    pub writer: Writer<'a>,
    pub walks: &'a mut Walks,
    pub tokens: &'a Tokens,
    pub options: &'a Options,
    /// Whether the next token loses a space at its start.
    pub drops_space: bool,
    /// Whether the first token does.
    pub drops_first_space: bool,
    pub mark: &'a Arc<Mark>,
    /// It may hold more than the mark's length: what was last tried.
    pub text: &'a mut Vec<u8>,
    pub budget: Option<&'a mut Budget>,
    /// The mark after what was taken.
    pub step: Option<Arc<Mark>>,
}

/// Whether the part of `text` after its first `length` bytes may be offered. The cursors stand around that part.
///
/// A mask asks smaller questions, so it may find an ending where this one runs out of fuel. It is asked then too.
pub(crate) fn allows(
    writer: &mut Writer,
    (start, length): (&Cursor, usize),
    end: &Cursor,
    text: &[u8],
    level: Level,
) -> Bounded<bool> {
    let (unknowns, (before, token)) = (writer.judge.known.effort.unknowns, text.split_at(length));
    let is_offered = writer.offers(end, text, level)?;
    let doubts = writer.judge.known.effort.unknowns;
    if doubts == unknowns || token.is_empty() || writer.must_spell(level) || start.position as usize != length {
        return Ok(is_offered);
    }
    let Ok(tokens) = Tokens::new(&[token.to_vec(), Vec::new()], &[1]) else { return Ok(false) };
    let (mut walks, mut mask, reader) = (Walks::default(), [0], &writer.judge.reader);
    let mut walker = Walker { known: &mut walks, tokens: &tokens, tables: reader.tables, stranded: reader.stranded };
    let root = walker.root(false);
    let mut builder = Builder::new(&mut writer.judge, walker, level, &mut mask);
    builder.build(start, before, root)?;
    let is_offered = builder.unsure.is_empty() && has(builder.mask, 0);
    writer.judge.known.effort.unknowns = if is_offered { unknowns } else { doubts };
    Ok(is_offered)
}

impl<'a> Masker<'a> {
    fn bytes_of(&self, token: u32) -> &'a [u8] {
        let bytes = self.tokens.get(token);
        bytes.strip_prefix(b" ").filter(|_| self.drops_space).unwrap_or(bytes)
    }

    pub fn try_bytes(&mut self, bytes: &[u8]) {
        self.text.truncate(self.mark.length);
        self.text.extend_from_slice(bytes);
    }

    pub fn is_valid(&mut self) -> Bounded<bool> {
        Ok(!self.writer.judge.reader.accepted(&self.mark.cursor, &self.text[..self.mark.length])?.is_empty())
    }

    /// The cursor after `bytes`, if they may be offered.
    fn after(&mut self, bytes: &[u8]) -> Bounded<Option<Cursor>> {
        self.try_bytes(bytes);
        let mut cursor = self.mark.cursor.clone();
        self.writer.judge.reader.advance(&mut cursor, self.text)?;
        Ok(self.writer.offers(&cursor, self.text, self.options.level)?.then_some(cursor))
    }

    /// Where the run of whitespace starts that the whole characters of the text end with, or a place past the bound.
    fn start_of_blanks(&self) -> usize {
        let (end, mut start) = (self.mark.cursor.position as usize, self.mark.cursor.position as usize);
        while end - start <= self.options.max_whitespace
            && let Some(last) = self.text[..start].iter().rposition(|byte| !(0x80..0xC0).contains(byte))
            && blank_runs(&self.text[last..start]).next().is_some()
        {
            start = last;
        }
        start
    }

    /// Whether `bytes` make a run of whitespace too long, where it can only be skipped text or a lexeme of its own.
    fn overruns_whitespace(&mut self, bytes: &[u8]) -> Bounded<bool> {
        let (start, mut cursor) = (self.start_of_blanks(), None);
        self.try_bytes(bytes);
        let text = &self.text[..];
        let is_blank = |bytes: &[u8]| str::from_utf8(bytes).is_ok_and(|text| text.trim_end().is_empty());
        for (end, run) in blank_runs(&text[start..]).map(|(end, run)| (start + end, run)) {
            if end > self.mark.length && run > self.options.max_whitespace {
                let cursor = cursor.get_or_insert_with(|| self.mark.cursor.clone());
                self.writer.judge.reader.advance(cursor, &text[..end])?;
                if cursor.threads.iter().all(|thread| thread.is_gap() || is_blank(&text[thread.start as usize..end])) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Takes a step, with no check.
    pub fn take(&mut self, token: u32) -> Bounded {
        self.try_bytes(self.bytes_of(token));
        self.step = Some(self.writer.judge.reader.step(self.mark, self.text)?);
        Ok(())
    }

    pub fn take_if_offered(&mut self, token: u32) -> Bounded<bool> {
        if self.tokens.get(token).is_empty() || self.overruns_whitespace(self.bytes_of(token))? {
            return Ok(false);
        }
        self.take(token)?;
        let Some(step) = &self.step else { return Ok(false) };
        allows(&mut self.writer, (&self.mark.cursor, self.mark.length), &step.cursor, self.text, self.options.level)
    }

    pub fn take_text(&mut self, text: &str) -> Result<(), Error> {
        if self.mark.cursor.position as usize != self.mark.length {
            return Err(Error::NotUtf8 { offset: self.mark.cursor.position as usize });
        }
        self.try_bytes(text.as_bytes());
        let step = self.writer.judge.reader.step(self.mark, self.text)?;
        // A text is not invalid just because this vocabulary cannot go on with it.
        let stranded = std::mem::take(&mut self.writer.judge.reader.stranded);
        if !self.writer.judge.reader.is_viable(&step.cursor, self.text)? {
            return Err(Error::Invalid(Box::new(diagnose(
                &mut self.writer.judge.reader,
                &step,
                &String::from_utf8_lossy(self.text),
            )?)));
        }
        self.writer.judge.reader.stranded = stranded;
        if !self.writer.offers(&step.cursor, self.text, self.options.level)? {
            return Err(self.no_program());
        }
        self.step = Some(step);
        Ok(())
    }

    pub fn require_program(&mut self) -> Result<(), Error> {
        let cursor = &self.mark.cursor;
        let level =
            if self.writer.judge.reader.unspellable.is_empty() { self.options.level } else { Level::Completable };
        if self.writer.offers(cursor, self.text, level)? { Ok(()) } else { Err(self.no_program()) }
    }

    pub fn no_program(&self) -> Error {
        let lacked = self
            .writer
            .judge
            .reader
            .unspellable
            .iter()
            .filter_map(|&terminal| self.tokens.lacks_for(self.writer.judge.reader.tables, terminal));
        let mut missing: Vec<char> = lacked.collect();
        missing.sort_unstable();
        missing.dedup();
        Error::NoProgram { missing }
    }

    /// The mask, if there is a budget. No quicker test of one token would be sure to agree with it.
    pub fn budgeted_mask(&mut self) -> Result<Option<&[u32]>, Error> {
        if self.budget.as_ref().is_some_and(|budget| budget.mask.is_none()) {
            self.fill(&mut vec![0; self.tokens.mask_words()])?;
        }
        Ok(self.budget.as_ref().and_then(|budget| budget.mask.as_deref()))
    }

    pub fn fill(&mut self, mask: &mut [u32]) -> Result<(), Error> {
        let left = match self.budget.as_deref() {
            Some(Budget { mask: Some(known), .. }) => {
                mask.copy_from_slice(known);
                return Ok(());
            }
            budget => budget.map(Budget::tokens_left),
        };
        let mut allowance = left.map(|left| Allowance::new(left.saturating_sub(2), &self.mark.cursor, &self.writer));
        if left.is_none_or(|left| left > 1) {
            self.fill_text_tokens(mask, allowance.as_mut())?;
        } else {
            mask.fill(0);
        }
        if self.is_valid()? {
            self.tokens.ends.iter().for_each(|&token| allow(mask, token));
        }
        if allowance.is_some() {
            if mask.iter().all(|&word| word == 0) {
                self.secure_plan()?;
            }
            if let Some(budget) = self.budget.as_deref_mut() {
                budget.planned().and_then(<[u32]>::first).into_iter().for_each(|&token| allow(mask, token));
                budget.mask = Some(Arc::from(&*mask));
            }
        }
        Ok(())
    }

    /// The witnesses that let the last token through, with `left` tokens after it. They are found again, so that no
    /// answer depends on whether a store was dropped meanwhile.
    pub(super) fn earlier_witnesses(&mut self, left: usize) -> Bounded<Vec<Rope>> {
        let Some(mark) = self.mark.history().filter(|mark| mark.ends_step).nth(1) else { return Ok(Vec::new()) };
        let mut allowance = Allowance::new(left.saturating_sub(1), &mark.cursor, &self.writer);
        allowance.endings = Some(Vec::new());
        let (text, here, drops_space) = (self.text.clone(), self.mark, self.drops_space);
        (self.mark, self.drops_space) = (mark, self.drops_first_space && mark.previous.is_none());
        let filled = self.build(&mut vec![0; self.tokens.mask_words()], Some(&mut allowance));
        (*self.text, self.mark, self.drops_space) = (text, here, drops_space);
        let (mut seen, ropes) = (rustc_hash::FxHashSet::default(), &mut self.writer.judge.known.ropes);
        let endings = allowance.endings.into_iter().flatten().filter(|&ending| seen.insert(ending));
        filled.map(|()| endings.map(|[first, second]| ropes.join(first, second)).collect())
    }

    fn fill_text_tokens(&mut self, mask: &mut [u32], mut allowance: Option<&mut Allowance>) -> Bounded {
        let (situation, before) = (self.familiar_situation(), self.writer.judge.known.effort.unknowns);
        let tokens = allowance.as_ref().map(|allowance| allowance.tokens);
        if let Some(unknowns) = situation.and_then(|it| self.walks.situations.recall(it, tokens, mask)) {
            self.writer.judge.known.effort.unknowns += unknowns;
        } else {
            self.build(mask, allowance.as_deref_mut())?;
            let enough = allowance.map(|allowance| allowance.enough);
            if let Some(situation) = situation.filter(|_| enough <= tokens) {
                self.walks.situations.keep(situation, mask, self.writer.judge.known.effort.unknowns - before, enough);
            }
        }
        let shortest_at_risk =
            self.options.max_whitespace.saturating_sub(self.mark.cursor.position as usize - self.start_of_blanks());
        for &(_, token) in self.tokens.blanks.iter().take_while(|blank| blank.0 > shortest_at_risk) {
            if has(mask, token) && self.overruns_whitespace(self.bytes_of(token))? {
                forbid(mask, token);
            }
        }
        Ok(())
    }

    fn build(&mut self, mask: &mut [u32], mut allowance: Option<&mut Allowance>) -> Bounded {
        let (cursor, trie) = (&self.mark.cursor, &self.tokens.trie);
        let mut doubtful: Vec<u32> = Vec::new();
        mask.fill(0);
        if cursor.position as usize == self.mark.length {
            let mut walker = Walker {
                known: self.walks,
                tokens: self.tokens,
                tables: self.writer.judge.reader.tables,
                stranded: self.writer.judge.reader.stranded,
            };
            let root = walker.root(self.drops_space);
            let mut builder = Builder::new(&mut self.writer.judge, walker, self.options.level, mask);
            builder.allowance = allowance.as_deref_mut();
            builder.build(cursor, &self.text[..self.mark.length], root)?;
            builder.unsure.iter().for_each(|&token| forbid(builder.mask, token));
            doubtful.append(&mut builder.unsure);
            doubtful.extend(builder.doubtful.iter().flat_map(|&set| builder.walker.known.sets.tokens(set)));
            doubtful.extend(trie.root(b' ').filter(|_| self.drops_space).map_or(&[][..], |space| trie.tokens(space)));
        } else {
            doubtful.extend((0x80..0xC0).filter_map(|byte| trie.root(byte)).flat_map(|node| trie.tokens_below(node)));
        }
        // Where lexemes cannot always be kept apart, only a witness that was written out proves anything.
        if self.writer.must_spell(self.options.level) {
            doubtful.extend(super::sets::tokens_of(mask));
            mask.fill(0);
        }
        doubtful.retain(|&token| !has(mask, token));
        doubtful.sort_unstable();
        doubtful.dedup();
        self.walks.single_tokens += doubtful.len() as u64;
        for token in doubtful {
            if self.admits(token, allowance.as_deref_mut())? {
                allow(mask, token);
            }
        }
        Ok(())
    }

    /// Decides one token by reading it.
    fn admits(&mut self, token: u32, allowance: Option<&mut Allowance>) -> Bounded<bool> {
        let Some(cursor) = self.after(self.bytes_of(token))? else { return Ok(false) };
        let Some(allowance) = allowance else { return Ok(true) };
        let most = allowance.tokens as usize;
        allowance.enough = u64::MAX;
        Ok(surely_fits(&mut self.writer, &cursor, self.text, most)?
            || self.plan_from(&cursor, most, &[], false)?.is_some_and(|plan| plan.len() <= most))
    }

    pub fn forced_bytes(&mut self, most: usize) -> Result<Vec<u8>, Error> {
        let (mut cursor, level) = (self.mark.cursor.clone(), self.options.level);
        while self.text.len() - self.mark.length < most
            && self.writer.judge.reader.accepted(&cursor, self.text)?.is_empty()
        {
            let mut choices = Vec::new();
            // Starting at the space finds two choices soonest.
            for byte in (0..=u8::MAX).map(|byte| byte.wrapping_add(b' ')) {
                let mut next = cursor.clone();
                self.text.push(byte);
                self.writer.judge.reader.advance(&mut next, self.text)?;
                choices.extend(self.writer.offers(&next, self.text, level)?.then_some((byte, next)));
                self.text.pop();
                if choices.len() > 1 {
                    break;
                }
            }
            let Ok([(byte, next)]) = <[_; 1]>::try_from(choices) else { break };
            self.text.push(byte);
            cursor = next;
        }
        Ok(self.text[self.mark.length..].to_vec())
    }
}
