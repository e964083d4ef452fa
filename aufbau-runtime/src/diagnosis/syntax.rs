//! Errors of syntax: what was expected, what was found, and why a word that looks right is not.

use std::ops::Range;

use super::expected;
use super::premise::nearest;
use crate::chart::StateId;
use crate::error::Bounded;
use crate::program_error::{Cause, ProgramError, Shown};
use crate::tables::{LexState, Terminal, TerminalId};
use crate::text::{Cursor, Reader, is_word_byte};

/// The word at `start`, or else the character.
fn word_at(text: &str, start: usize) -> Range<usize> {
    let length = text[start..].bytes().take_while(|&byte| is_word_byte(byte)).count();
    start..text.ceil_char_boundary(start + length.max(1))
}

/// The terminals that may follow `state` and can begin with `bytes`.
fn beginning_with<'r>(reader: &mut Reader<'r>, state: StateId, bytes: &[u8]) -> Bounded<Vec<&'r Terminal>> {
    let (tables, next) = (reader.tables, reader.parser.expand(state)?.terminals);
    let terminals = reader.chart().terminals.get(next).iter().map(|terminal| &tables.terminals[terminal.index()]);
    Ok(terminals.filter(|terminal| tables.lexer.walk(terminal.start, bytes) != LexState::DEAD).collect())
}

/// What there is to say about the word `found` after `state`.
fn remark(reader: &mut Reader, state: StateId, found: &str, expected: &[String]) -> Bounded<Option<String>> {
    let (tables, bytes) = (reader.tables, found.as_bytes());
    if tables.reserved.iter().any(|word| word == found) {
        let nearly = beginning_with(reader, state, &bytes[..bytes.len() - 1])?;
        let is_wanted = nearly.iter().any(|terminal| !terminal.is_literal && bytes.len() > 1);
        return Ok(is_wanted.then(|| format!("`{}` is a reserved word", Shown(found))));
    }
    let is_known = (0..tables.terminals.len() as u32).any(|terminal| reader.spells(TerminalId(terminal), bytes));
    if is_known || !found.starts_with(char::is_alphabetic) || expected.iter().all(|choice| choice.starts_with('`')) {
        return Ok(None);
    }
    let literals = beginning_with(reader, state, &[])?.into_iter().filter(|terminal| terminal.is_literal);
    let near = nearest(bytes, literals.map(|terminal| terminal.text.as_bytes())).filter(|_| bytes.len() > 1);
    let suggestion = near.map_or_else(String::new, |near| format!("; did you mean `{}`?", Shown(&near)));
    Ok(Some(format!("`{}` is unknown{suggestion}", Shown(found))))
}

/// `before` stands where the last lexeme began, and `place` where reading stopped.
pub(super) fn error(reader: &mut Reader, mut before: Cursor, mut place: Cursor, text: &str) -> Bounded<ProgramError> {
    let (bytes, position, mut note) = (text.as_bytes(), place.position as usize, None);
    let is_in_word = position > 0
        && bytes.get(position - 1..=position).is_some_and(|pair| pair.iter().all(|&byte| is_word_byte(byte)));
    let (state, span) = match reader.boundary(&mut place, bytes, &[])? {
        Some(state) if !is_in_word => (Some(state), word_at(text, position)),
        ended => {
            let start = before.position as usize;
            let (first, rest) = (&text[start..position], &text[word_at(text, position)]);
            if let Some(state) = ended
                && !beginning_with(reader, state, rest.as_bytes())?.is_empty()
            {
                note = Some(format!(
                    "a lexeme cannot end inside a word, so put a space between `{}` and `{}`; a grammar can allow it with \
                     one regex for both, or with %skip none",
                    Shown(first),
                    Shown(rest)
                ));
            }
            let is_blank = text[position..].starts_with(char::is_whitespace) && start < position;
            let is_word = start < position && !is_in_word && first.bytes().all(is_word_byte);
            let end = if is_blank || is_word { position } else { position + rest.len() };
            (reader.boundary(&mut before, bytes, &[])?, start..end)
        }
    };
    let (found, mut choices) = (text[span.clone()].to_owned(), Vec::new());
    if let Some(state) = state {
        choices = expected(reader, state)?;
        note = if note.is_some() { note } else { remark(reader, state, &found, &choices)? };
    }
    Ok(ProgramError::new(Cause::Syntax { expected: choices, found, note }, text, span))
}
