//! Explains a text that is no program. Parsing keeps no reasons, so the place is read again with failed premises
//! forgiven: if it still cannot be read the error is one of syntax, and otherwise the readings that go on name the premise.

mod data;
mod expected;
mod premise;
mod rereading;
mod syntax;

use std::ops::Range;
use std::sync::Arc;

use crate::error::Bounded;
use crate::program_error::{Cause, ProgramError};
use crate::text::{Cursor, Mark, Reader, Thread};
pub(crate) use expected::expected;
use rereading::Rereading;

/// A reading that failed within this many bytes before a seeming error of syntax is taken for the one that was meant.
const LOOK_BACK: usize = 200;

/// A name can go on until the next lexeme starts, so its fault shows only there. It is still the name that is blamed.
fn name_before(cause: &Cause, text: &str, start: usize) -> Option<Range<usize>> {
    let (Cause::Unbound { name, .. } | Cause::AlreadyBound { name, .. }) = cause else { return None };
    let is_name = |span: Range<usize>| text.get(span).is_some_and(|it| it.eq_ignore_ascii_case(name));
    let end = text[..start].trim_end().len();
    Some(end.checked_sub(name.len())?..end).filter(|span| is_name(span.clone()) && !is_name(start..start + name.len()))
}

/// The cursor at `position`.
fn cursor_at(reader: &mut Reader, mark: &Arc<Mark>, text: &str, position: usize) -> Bounded<Cursor> {
    let is_before = |mark: &&Arc<Mark>| mark.cursor.position as usize <= position && !mark.cursor.threads.is_empty();
    let mut cursor = mark.history().find(is_before).unwrap_or(mark).cursor.clone();
    reader.advance(&mut cursor, &text.as_bytes()[..position])?;
    Ok(cursor)
}

/// Where the longest lexeme that has begun at `cursor` starts. Skipped text counts as one until it is whole.
fn start_of_lexeme(reader: &Reader, cursor: &Cursor) -> usize {
    let is_skipped = |thread: &Thread| thread.is_gap() && reader.may_end(thread.lex, &[]);
    let starts = cursor.threads.iter().filter(|thread| !is_skipped(thread)).map(|thread| thread.start);
    starts.min().unwrap_or(cursor.position) as usize
}

/// Why `text`, which ends at `mark`, is invalid.
pub(crate) fn diagnose(reader: &mut Reader, mark: &Arc<Mark>, text: &str) -> Bounded<ProgramError> {
    let place = last_viable(reader, mark, text)?;
    let (start, position) = (start_of_lexeme(reader, &place), place.position as usize);
    let before = cursor_at(reader, mark, text, start)?;
    let mut blame = Rereading::run(reader, before.clone(), text, |it| it.blame(position, usize::MAX))?;
    if blame.is_none() && !reader.tables.alternatives.iter().all(|alternative| alternative.rule.is_none()) {
        let earlier = cursor_at(reader, mark, text, text.floor_char_boundary(start.saturating_sub(LOOK_BACK)))?;
        blame = Rereading::run(reader, earlier, text, |it| it.blame(position, start)).ok().flatten();
    }
    let Some((mut failure, span)) = blame else { return syntax::error(reader, before, place, text) };
    if premise::needs_head(reader, &failure) {
        // The name may have been read long before.
        let traced = Rereading::with_names(reader, mark, text, position).ok().flatten();
        failure.head = traced.filter(|it| it.0.dot == failure.dot).map_or(failure.head, |it| it.0.head);
    }
    let Some(cause) = premise::explain(reader, failure) else { return syntax::error(reader, before, place, text) };
    let span = name_before(&cause, text, span.start).unwrap_or(span);
    Ok(ProgramError::new(cause, text, span))
}

/// The premise that keeps `text` from being a program, if nothing else does.
pub(crate) fn failure_at_end(reader: &mut Reader, mark: &Arc<Mark>, text: &str) -> Bounded<Option<ProgramError>> {
    let last = cursor_at(reader, mark, text, text.trim_end().len())?;
    let span = start_of_lexeme(reader, &last)..last.position as usize;
    let before = cursor_at(reader, mark, text, span.start)?;
    let failure = Rereading::run(reader, before, text, |it| it.blame_end())?;
    Ok(failure.and_then(|failure| premise::explain(reader, failure)).map(|cause| ProgramError::new(cause, text, span)))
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
