//! Explains an invalid text. Parsing keeps no reasons, so the place is read again with failed premises forgiven:
//! if it still cannot be read the error is one of syntax, and otherwise the readings that go on name the premise.

use std::ops::Range;
use std::sync::Arc;

use crate::chart::StateId;
use crate::error::Bounded;
use crate::machine::{Fault, FrameId};
use crate::program_error::{Cause, ProgramError};
use crate::rules::Failure;
use crate::text::{Cursor, Mark, Reader, Thread, is_word_byte};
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

/// Why `text`, which ends at `mark`, is invalid.
pub(crate) fn diagnose(reader: &mut Reader, mark: &Arc<Mark>, text: &str) -> Bounded<ProgramError> {
    let place = last_viable(reader, mark, text)?;
    let lexemes = place.threads.iter().filter(|thread| !thread.is_gap());
    let start = lexemes.map(|thread| thread.start).min().unwrap_or(place.position);
    let earlier = mark.history().find(|mark| mark.cursor.position <= start && !mark.cursor.threads.is_empty());
    let mut before = earlier.unwrap_or(mark).cursor.clone();
    reader.advance(&mut before, &text.as_bytes()[..start as usize])?;

    let memos = std::mem::take(&mut reader.parser.chart.memos);
    reader.parser.rules.forgiven = Some(Vec::new());
    let failure = find_failure(reader, before.clone(), text, place.position as usize);
    (reader.parser.chart.memos, reader.parser.rules.forgiven) = (memos, None);
    match failure?.and_then(|(failure, span)| Some((explain(reader, failure)?, span))) {
        Some((cause, span)) => {
            let span = name_before(&cause, text, span.start).unwrap_or(span);
            Ok(ProgramError::new(cause, text, span))
        }
        None => syntax_error(reader, before, place, text),
    }
}

/// The cursor before the first character that leaves no reading.
fn last_viable(reader: &mut Reader, mark: &Arc<Mark>, text: &str) -> Bounded<Cursor> {
    let (mut good, mut bad) = (mark.cursor.clone(), text.len());
    for mark in mark.history() {
        good = mark.cursor.clone();
        if reader.is_viable(&good, &text.as_bytes()[..good.position as usize])? {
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
        reader.advance(&mut cursor, prefix)?;
        if reader.is_viable(&cursor, prefix)? { good = cursor } else { bad = middle }
    }
}

/// Reads to the end of the lexemes that cover the byte at `place`, and drops the other threads.
fn read_lexeme(reader: &mut Reader, cursor: &mut Cursor, text: &str, place: usize) -> Bounded<bool> {
    reader.advance(cursor, &text.as_bytes()[..text.ceil_char_boundary(place + 1)])?;
    let covers = |thread: &mut Thread| thread.start as usize <= place;
    while (cursor.position as usize) < text.len() && !cursor.threads.is_empty() {
        let mut next = cursor.clone();
        reader.advance(&mut next, &text.as_bytes()[..text.ceil_char_boundary(cursor.position as usize + 1)])?;
        next.threads.retain(covers);
        if next.threads.is_empty() {
            break;
        }
        *cursor = next;
    }
    Ok(!cursor.threads.is_empty())
}

fn find_failure(
    reader: &mut Reader,
    mut cursor: Cursor,
    text: &str,
    place: usize,
) -> Bounded<Option<(Failure, Range<usize>)>> {
    if !read_lexeme(reader, &mut cursor, text, place)? {
        return Ok(None);
    }
    let start = cursor.threads.iter().map(|thread| thread.start as usize).min().unwrap_or(place);
    let is_gap = cursor.threads.iter().all(Thread::is_gap);
    let mut span = start..cursor.position as usize;
    let (mut failure, state) = surviving_failure(reader, &cursor, text)?;
    if is_gap {
        // The lexeme before the gap could have gone on, and it is wrong as it stands.
        let word = text[..start].bytes().rev().take_while(|&byte| is_word_byte(byte)).count();
        span = text.floor_char_boundary(start.saturating_sub(word.max(1)))..start;
    }
    if let (None, Some(state)) = (failure, state) {
        // Several premises fail when the lexeme's term ends. The next lexeme tells which one was meant.
        let accepted = reader.parser.expand(state)?.accepted;
        let at_end = latest_failure(reader, reader.chart().outcomes.get(accepted).iter().copied());
        let latest = reader.parser.rules.forgiven.as_ref().and_then(|failures| failures.last().copied());
        let following = text.len() - text[cursor.position as usize..].trim_start().len();
        if following < text.len() && read_lexeme(reader, &mut cursor, text, following)? {
            failure = surviving_failure(reader, &cursor, text)?.0;
        }
        failure = failure.or(at_end).or(latest);
    }
    Ok(failure.map(|failure| (failure, span)))
}

/// The failure that the readings carry once their lexeme ends, unless one carries none; and their state.
fn surviving_failure(reader: &mut Reader, cursor: &Cursor, text: &str) -> Bounded<(Option<Failure>, Option<StateId>)> {
    let lexer = &reader.tables.lexer;
    let nearest = cursor.threads.iter().map(|thread| lexer.info(thread.lex).distance).min();
    let mut state = None;
    for thread in cursor.threads.iter().filter(|thread| Some(lexer.info(thread.lex).distance) == nearest) {
        let mut spelled = text.as_bytes()[thread.start as usize..cursor.position as usize].to_vec();
        lexer.spell_shortest(thread.lex, &mut spelled);
        let lexeme = reader.lexeme(thread.terminal, &spelled);
        let next = if thread.is_gap() {
            Some(thread.state)
        } else {
            reader.parser.scan(thread.state, thread.terminal, lexeme)?
        };
        state = reader.parser.merge(state, next);
    }
    let items = state.map_or(&[][..], |state| reader.chart().items(state));
    let all_failed = items.iter().all(|item| item.frame > FrameId::UNTYPED);
    Ok((latest_failure(reader, items.iter().map(|item| item.frame)).filter(|_| all_failed), state))
}

/// A wrong type says more than a missing name, since an unreserved keyword also reads as a name.
fn latest_failure(reader: &Reader, frames: impl Iterator<Item = FrameId>) -> Option<Failure> {
    let failures = reader.parser.rules.forgiven.as_ref()?;
    let marks = frames.filter_map(|frame| frame.0.checked_sub(FrameId::UNTYPED.0 + 1));
    let best = marks.max_by_key(|&mark| (matches!(failures[mark as usize].fault, Some(Fault::Mismatch { .. })), mark));
    best.map(|mark| failures[mark as usize])
}

fn name_text(reader: &Reader, name: Term) -> String {
    let terms = reader.terms();
    let atom = if terms.kind(name) == Kind::Key { terms.node(name).left } else { name };
    String::from_utf8_lossy(terms.text(atom)).into_owned()
}

fn explain(reader: &Reader, Failure { fault, dot }: Failure) -> Option<Cause> {
    Some(match fault? {
        Fault::Mismatch { found, expected } => {
            let [expected, found] = reader.terms().print_all(reader.tables, [expected, found]);
            let rule = dot.map(|dot| {
                let alternative = &reader.tables.alternatives[reader.tables.dots[dot.index()].alternative.index()];
                let production = &reader.tables.nonterminals[alternative.nonterminal.index()].name;
                alternative.rule.as_ref().unwrap_or(production).to_string()
            });
            Cause::Mismatch { expected, found, rule }
        }
        Fault::AlreadyBound { name } => Cause::AlreadyBound { name: name_text(reader, name) },
        Fault::Unbound { name, context } => {
            let text = reader.terms().text(name);
            let names = reader.machine().scopes.visible(reader.machine().parts(context).0).into_iter();
            let near = names.filter_map(|link| {
                let other = reader.terms().text(link.name);
                let is_comparable = (1..64).contains(&other.len()) && (1..64).contains(&text.len());
                is_comparable.then(|| (distance(text, other), link.name))
            });
            let nearest = near.filter(|near| near.0 <= (text.len() / 3).max(1)).min_by_key(|near| near.0);
            Cause::Unbound { name: name_text(reader, name), suggestion: nearest.map(|near| name_text(reader, near.1)) }
        }
    })
}

/// `before` stands where the last lexeme began, and `place` where reading stopped.
fn syntax_error(reader: &mut Reader, mut before: Cursor, mut place: Cursor, text: &str) -> Bounded<ProgramError> {
    let (bytes, position) = (text.as_bytes(), place.position as usize);
    let is_in_word = position > 0
        && bytes.get(position - 1..=position).is_some_and(|pair| pair.iter().all(|&byte| is_word_byte(byte)));
    let (state, span) = match reader.boundary(&mut place, bytes, &[])? {
        Some(state) if !is_in_word => (Some(state), word_at(text, position)),
        _ => {
            let start = before.position as usize;
            let is_blank = text[position..].starts_with(char::is_whitespace) && start < position;
            let is_word =
                start < position && !is_in_word && bytes[start..position].iter().all(|&byte| is_word_byte(byte));
            let end = if is_blank || is_word { position } else { word_at(text, position).end };
            (reader.boundary(&mut before, bytes, &[])?, start..end)
        }
    };
    let mut expected = Vec::new();
    if let Some(state) = state {
        let expansion = reader.parser.expand(state)?;
        expected.extend(
            reader.chart().terminals.get(expansion.terminals).iter().map(|&terminal| reader.describe(terminal)),
        );
        expected.sort();
        expected.dedup();
        expected.extend((!expansion.accepted.is_empty()).then(|| "the end".to_owned()));
    }
    Ok(ProgramError::new(Cause::Syntax { expected, found: text[span.clone()].to_owned() }, text, span))
}
