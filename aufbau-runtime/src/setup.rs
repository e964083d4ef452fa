//! From the caller's options to the cursor before any text.

use crate::error::Error;
use crate::machine::{Call, FrameId};
use crate::options::{Level, Options};
use crate::scope::ScopeId;
use crate::tables::VariantId;
use crate::text::{Cursor, Reader};
use crate::types::{Kind, Node, Term, Visit};

pub(crate) fn start(reader: &mut Reader, options: &Options) -> Result<Cursor, Error> {
    let start = &reader.tables.nonterminals[reader.tables.start.index()].name;
    let name = options.start.as_deref().unwrap_or(start);
    let root =
        reader.parser.rules.language.nonterminal(name).and_then(|id| reader.tables.nonterminals[id.index()].root);
    let root = root.ok_or_else(|| Error::UnknownNonterminal(name.to_owned()))?;

    let mut unknowns = Vec::new();
    let mut bindings = Vec::with_capacity(options.bindings.len());
    for (name, ty) in &options.bindings {
        bindings.push((caller_name(reader, name), caller_type(reader, ty, &mut unknowns)?));
    }
    let expected = match &options.expected {
        Some(ty) => caller_type(reader, ty, &mut Vec::new())?,
        None => Term::UNSET,
    };

    let mut mentioned = ScopeId::EMPTY;
    for term in bindings.iter().flat_map(|&(name, ty)| [name, ty]).chain([expected]) {
        reader.parser.rules.machine.terms.map(term, |terms, part| match terms.node(part) {
            Node { kind: Kind::Atom, .. } => {
                mentioned = reader.words.with(mentioned, part);
                Visit::Put(part)
            }
            Node { left: Term::UNSET, .. } => Visit::Put(part),
            _ => Visit::Enter(part),
        });
    }
    let call = match options.level {
        Level::Syntax => Call { scope: ScopeId::EMPTY, input: FrameId::UNTYPED },
        _ => first_call(reader, &bindings, unknowns.len() as u32),
    };
    let state = reader.parser.beginning(root, call, expected)?;
    let mut cursor = reader.cursor(state, 0, mentioned);
    cursor.longest_word = options.bindings.iter().map(|(name, _)| name.len() as u32).max().unwrap_or(0);
    Ok(cursor)
}

fn first_call(reader: &mut Reader, bindings: &[(Term, Term)], unknowns: u32) -> Call {
    let machine = reader.machine_mut();
    machine.thaw(FrameId::BLANK, ScopeId::EMPTY);
    machine.bindings.reset(unknowns);
    let context = machine.given_context(bindings);
    machine.call(context);
    machine.prepare_call(false)
}

/// A name in quotes is a literal key.
fn caller_name(reader: &mut Reader, name: &str) -> Term {
    let terms = reader.terms_mut();
    match name.strip_prefix('\'').and_then(|name| name.strip_suffix('\'')) {
        Some(key) => {
            let word = terms.atom(key.as_bytes());
            terms.intern(Node::over(Kind::Key, 0, word))
        }
        None => terms.atom(name.as_bytes()),
    }
}

fn caller_type(reader: &mut Reader, text: &str, unknowns: &mut Vec<String>) -> Result<Term, Error> {
    let parsed = match reader.tables.caller_types {
        Some(variant) => marked_type(reader, variant, text, unknowns)?,
        None => reader.terms_mut().parse(text, unknowns),
    };
    reader.tick()?;
    parsed.map_err(|(offset, cause)| Error::BadType { text: text.to_owned(), offset, cause })
}

/// Reads a type with the grammar's own type syntax.
fn marked_type(
    reader: &mut Reader,
    variant: VariantId,
    text: &str,
    unknowns: &mut Vec<String>,
) -> Result<Result<Term, (usize, String)>, Error> {
    if matches!(text.trim(), "⊤" | "∅") {
        return Ok(reader.terms_mut().parse(text, unknowns));
    }
    let state = reader.parser.beginning(variant, Call { scope: ScopeId::EMPTY, input: FrameId::START }, Term::UNSET)?;
    let mut cursor = reader.cursor(state, 0, ScopeId::EMPTY);
    reader.advance(&mut cursor, text.as_bytes())?;
    if cursor.threads.is_empty() {
        let offset = text.floor_char_boundary((cursor.position as usize).saturating_sub(1));
        return Ok(Err((offset, "the grammar's type syntax does not allow this".to_owned())));
    }
    let mut readings = Vec::new();
    for outcome in reader.accepted(&cursor, text.as_bytes())? {
        let written = reader.machine().frames.result(outcome);
        readings.push(reader.terms_mut().map(written, |terms, part| match terms.text(part) {
            word @ [b'?' | b'\'' | b'"', _, ..] => {
                let word = String::from_utf8_lossy(word).into_owned();
                Visit::Put(terms.leaf(&word, unknowns).unwrap_or(part))
            }
            _ if terms.node(part).left == Term::UNSET => Visit::Put(part),
            _ => Visit::Enter(part),
        }));
    }
    readings.sort_unstable();
    readings.dedup();
    Ok(match readings[..] {
        [only] => Ok(only),
        [] => Err((text.len(), "the type is unfinished".to_owned())),
        _ => Err((0, "it has more than one reading; add parentheses".to_owned())),
    })
}
