//! Explains an invalid text. Parsing keeps no reasons, so the place is read again with failed premises forgiven:
//! if it still cannot be read the error is one of syntax, and otherwise the readings that go on name the premise.

use std::ops::Range;
use std::sync::Arc;

use crate::chart::{Failure, StateId};
use crate::engine::Engine;
use crate::error::Bounded;
use crate::machine::{Fault, FrameId};
use crate::program_error::{Cause, ProgramError};
use crate::tables::TerminalId;
use crate::text::{Cursor, Thread, is_word_byte};
use crate::trail::Mark;
use crate::types::{Kind, Term};

/// The number of edits between two texts, a swap of neighbours being one.
fn distance(a: &[u8], b: &[u8]) -> usize {
    let mut rows = vec![(0..=b.len()).collect::<Vec<_>>(); a.len() + 1];
    for i in 1..=a.len() {
        rows[i][0] = i;
        for j in 1..=b.len() {
            let kept = rows[i - 1][j - 1] + usize::from(!a[i - 1].eq_ignore_ascii_case(&b[j - 1]));
            let is_swap = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
            let swapped = if is_swap { rows[i - 2][j - 2] + 1 } else { kept };
            rows[i][j] = kept.min(swapped).min(rows[i - 1][j] + 1).min(rows[i][j - 1] + 1);
        }
    }
    rows[a.len()][b.len()]
}

/// The word at `start`, or else the character.
fn word_at(text: &str, start: usize) -> Range<usize> {
    let length = text[start..].bytes().take_while(|&byte| is_word_byte(byte)).count();
    start..text.ceil_char_boundary(start + length.max(1))
}

/// A name can go on until the next lexeme starts, so its fault shows only there. It is still the name that is blamed.
fn name_before(cause: &Cause, text: &str, start: usize) -> Option<Range<usize>> {
    let (Cause::Unbound { name, .. } | Cause::AlreadyBound { name }) = cause else { return None };
    let before = text[..start].strip_suffix(name.as_str()).filter(|_| !text[start..].starts_with(name.as_str()))?;
    Some(before.len()..start)
}

impl Engine<'_> {
    /// Why `text`, which ends at `mark`, is invalid.
    pub fn diagnose(&mut self, mark: &Arc<Mark>, text: &str) -> Bounded<ProgramError> {
        let place = self.last_viable(mark, text)?;
        let lexemes = place.threads.iter().filter(|thread| !thread.is_gap());
        let start = lexemes.map(|thread| thread.start).min().unwrap_or(place.position);
        let earlier = mark.history().find(|mark| mark.cursor.position <= start && !mark.cursor.threads.is_empty());
        let mut before = earlier.unwrap_or(mark).cursor.clone();
        self.advance(&mut before, &text.as_bytes()[..start as usize])?;

        let memos = std::mem::take(&mut self.chart.memos);
        self.chart.forgiven = Some(Vec::new());
        let failure = self.find_failure(before.clone(), text, place.position as usize);
        (self.chart.memos, self.chart.forgiven) = (memos, None);
        match failure?.and_then(|(failure, span)| Some((self.explain(failure)?, span))) {
            Some((cause, span)) => {
                let span = name_before(&cause, text, span.start).unwrap_or(span);
                Ok(ProgramError::new(cause, text, span))
            }
            None => self.syntax_error(before, place, text),
        }
    }

    /// The cursor before the first character that leaves no reading.
    fn last_viable(&mut self, mark: &Arc<Mark>, text: &str) -> Bounded<Cursor> {
        let (mut good, mut bad) = (mark.cursor.clone(), text.len());
        for mark in mark.history() {
            good = mark.cursor.clone();
            if self.is_viable(&good, &text.as_bytes()[..good.position as usize])? {
                break;
            }
            bad = good.position as usize;
        }
        loop {
            let middle = text.floor_char_boundary((good.position as usize + bad) / 2);
            let middle = middle.max(text.ceil_char_boundary(good.position as usize + 1));
            if middle >= bad {
                return Ok(good);
            }
            let (mut cursor, prefix) = (good.clone(), &text.as_bytes()[..middle]);
            self.advance(&mut cursor, prefix)?;
            if self.is_viable(&cursor, prefix)? { good = cursor } else { bad = middle }
        }
    }

    /// Reads to the end of the lexemes that cover the byte at `place`, and drops the other threads.
    fn read_lexeme(&mut self, cursor: &mut Cursor, text: &str, place: usize) -> Bounded<bool> {
        self.advance(cursor, &text.as_bytes()[..text.ceil_char_boundary(place + 1)])?;
        let covers = |thread: &mut Thread| thread.start as usize <= place;
        while (cursor.position as usize) < text.len() && !cursor.threads.is_empty() {
            let mut next = cursor.clone();
            self.advance(&mut next, &text.as_bytes()[..text.ceil_char_boundary(cursor.position as usize + 1)])?;
            next.threads.retain(covers);
            if next.threads.is_empty() {
                break;
            }
            *cursor = next;
        }
        Ok(!cursor.threads.is_empty())
    }

    fn find_failure(
        &mut self,
        mut cursor: Cursor,
        text: &str,
        place: usize,
    ) -> Bounded<Option<(Failure, Range<usize>)>> {
        if !self.read_lexeme(&mut cursor, text, place)? {
            return Ok(None);
        }
        let start = cursor.threads.iter().map(|thread| thread.start as usize).min().unwrap_or(place);
        let is_gap = cursor.threads.iter().all(Thread::is_gap);
        let mut span = start..cursor.position as usize;
        let (mut failure, state) = self.surviving_failure(&cursor, text)?;
        if is_gap {
            // The lexeme before the gap could have gone on, and it is wrong as it stands.
            let word = text[..start].bytes().rev().take_while(|&byte| is_word_byte(byte)).count();
            span = text.floor_char_boundary(start.saturating_sub(word.max(1)))..start;
        }
        if let (None, Some(state)) = (failure, state) {
            // Several premises fail when the lexeme's term ends. The next lexeme tells which one was meant.
            let accepted = self.expand(state)?.accepted;
            let at_end = self.latest_failure(self.chart.outcomes.get(accepted).iter().copied());
            let latest = self.chart.forgiven.as_ref().and_then(|failures| failures.last().copied());
            let following = text.len() - text[cursor.position as usize..].trim_start().len();
            if following < text.len() && self.read_lexeme(&mut cursor, text, following)? {
                failure = self.surviving_failure(&cursor, text)?.0;
            }
            failure = failure.or(at_end).or(latest);
        }
        Ok(failure.map(|failure| (failure, span)))
    }

    /// The failure that the readings carry once their lexeme ends, unless one carries none; and their state.
    fn surviving_failure(&mut self, cursor: &Cursor, text: &str) -> Bounded<(Option<Failure>, Option<StateId>)> {
        let lexer = &self.tables.lexer;
        let nearest = cursor.threads.iter().map(|thread| lexer.info(thread.lex).distance).min();
        let mut state = None;
        for thread in cursor.threads.iter().filter(|thread| Some(lexer.info(thread.lex).distance) == nearest) {
            let mut spelled = text.as_bytes()[thread.start as usize..cursor.position as usize].to_vec();
            lexer.spell_shortest(thread.lex, &mut spelled);
            let lexeme = self.lexeme(thread.terminal, &spelled);
            let next =
                if thread.is_gap() { Some(thread.state) } else { self.scan(thread.state, thread.terminal, lexeme)? };
            state = self.merge(state, next);
        }
        let items = state.map_or(&[][..], |state| self.chart.items(state));
        let all_failed = items.iter().all(|item| item.frame > FrameId::UNTYPED);
        Ok((self.latest_failure(items.iter().map(|item| item.frame)).filter(|_| all_failed), state))
    }

    /// A wrong type says more than a missing name, since an unreserved keyword also reads as a name.
    fn latest_failure(&self, frames: impl Iterator<Item = FrameId>) -> Option<Failure> {
        let failures = self.chart.forgiven.as_ref()?;
        let marks = frames.filter_map(|frame| frame.0.checked_sub(FrameId::UNTYPED.0 + 1));
        let best =
            marks.max_by_key(|&mark| (matches!(failures[mark as usize].fault, Some(Fault::Mismatch { .. })), mark));
        best.map(|mark| failures[mark as usize])
    }

    fn name_text(&self, name: Term) -> String {
        let terms = &self.machine.terms;
        let atom = if terms.kind(name) == Kind::Key { terms.node(name).left } else { name };
        String::from_utf8_lossy(terms.text(atom)).into_owned()
    }

    fn explain(&self, Failure { fault, dot }: Failure) -> Option<Cause> {
        Some(match fault? {
            Fault::Mismatch { found, expected } => {
                let [expected, found] = self.machine.terms.print_all(self.tables, [expected, found]);
                let rule = dot.map(|dot| {
                    let alternative = &self.tables.alternatives[self.tables.dots[dot.index()].alternative.index()];
                    let production = &self.tables.nonterminals[alternative.nonterminal.index()].name;
                    alternative.rule.as_ref().unwrap_or(production).to_string()
                });
                Cause::Mismatch { expected, found, rule }
            }
            Fault::AlreadyBound { name } => Cause::AlreadyBound { name: self.name_text(name) },
            Fault::Unbound { name, context } => {
                let text = self.machine.terms.text(name);
                let names = self.machine.scopes.visible(self.machine.parts(context).0).into_iter();
                let near = names.filter_map(|link| {
                    let other = self.machine.terms.text(link.name);
                    let is_comparable = (1..64).contains(&other.len()) && (1..64).contains(&text.len());
                    is_comparable.then(|| (distance(text, other), link.name))
                });
                let nearest = near.filter(|near| near.0 <= (text.len() / 3).max(1)).min_by_key(|near| near.0);
                Cause::Unbound { name: self.name_text(name), suggestion: nearest.map(|near| self.name_text(near.1)) }
            }
        })
    }

    /// How a message names a terminal.
    pub fn describe(&self, terminal: TerminalId) -> String {
        let terminal = &self.tables.terminals[terminal.index()];
        match terminal.label {
            _ if terminal.is_literal => format!("`{}`", terminal.text),
            Some(label) => self.tables.nonterminals[label.index()].name.to_string(),
            None => format!("/{}/", terminal.text),
        }
    }

    /// `before` stands where the last lexeme began, and `place` where reading stopped.
    fn syntax_error(&mut self, mut before: Cursor, mut place: Cursor, text: &str) -> Bounded<ProgramError> {
        let (bytes, position) = (text.as_bytes(), place.position as usize);
        let is_in_word = position > 0
            && bytes.get(position - 1..=position).is_some_and(|pair| pair.iter().all(|&byte| is_word_byte(byte)));
        let (state, span) = match self.boundary(&mut place, bytes, &[])? {
            Some(state) if !is_in_word => (Some(state), word_at(text, position)),
            _ => {
                let start = before.position as usize;
                let is_blank = text[position..].starts_with(char::is_whitespace) && start < position;
                let is_word =
                    start < position && !is_in_word && bytes[start..position].iter().all(|&byte| is_word_byte(byte));
                let end = if is_blank || is_word { position } else { word_at(text, position).end };
                (self.boundary(&mut before, bytes, &[])?, start..end)
            }
        };
        let mut expected = Vec::new();
        if let Some(state) = state {
            let expansion = self.expand(state)?;
            expected
                .extend(self.chart.terminals.get(expansion.terminals).iter().map(|&terminal| self.describe(terminal)));
            expected.sort();
            expected.dedup();
            expected.extend((!expansion.accepted.is_empty()).then(|| "the end".to_owned()));
        }
        Ok(ProgramError::new(Cause::Syntax { expected, found: text[span.clone()].to_owned() }, text, span))
    }
}
