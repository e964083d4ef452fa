//! From the caller's options to the cursor before any text.

mod building;
mod written;

use rustc_hash::FxHashMap;

use crate::error::Error;
use crate::machine::{Call, FrameId};
use crate::options::{Level, Options};
use crate::scope::ScopeId;
use crate::tables::{Keying, Role, Tables};
use crate::text::{Cursor, Reader};
use crate::types::{Kind, Leaves, Node, Term, Visit};
use building::caller_type;

pub(crate) fn start(reader: &mut Reader, options: &Options) -> Result<Cursor, Error> {
    let start = &reader.tables.nonterminals[reader.tables.start.index()].name;
    let name = options.layers().rev().find_map(|layer| layer.start.as_deref()).unwrap_or(start);
    let root =
        reader.parser.rules.language.nonterminal(name).and_then(|id| reader.tables.nonterminals[id.index()].root);
    let root = root.ok_or_else(|| Error::UnknownNonterminal(name.to_owned()))?;

    let (definitions, mut leaves) = (definitions(reader, options)?, Leaves::default());
    let names = named_types(reader, &definitions)?;
    let read = |reader: &mut Reader, ty, leaves: &mut Leaves| {
        let ty = caller_type(reader, ty, leaves)?;
        Ok::<_, Error>(if names.is_empty() { ty } else { reader.terms_mut().with_names(ty, &names) })
    };
    let keying = folding(reader.tables, &[Role::Use, Role::Name]);
    let mut bindings = Vec::new();
    for (name, ty) in options.all_bindings() {
        bindings.push((caller_name(reader, name, keying), read(reader, ty, &mut leaves)?));
    }
    let expected = options.expected.as_ref().map_or(Ok(Term::UNSET), |ty| read(reader, ty, &mut Leaves::default()))?;
    if expected != Term::UNSET && reader.tables.is_guided() {
        let cause = "a guided grammar takes no expected type, since it could not vouch for its endings".to_owned();
        return Err(Error::BadType { text: reader.print(expected), offset: 0, cause });
    }
    let mut mentioned = ScopeId::EMPTY;
    for term in bindings.iter().chain(&definitions).flat_map(|&(name, ty)| [name, ty]).chain([expected]) {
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
        _ => first_call(reader, &bindings, leaves.unknowns.len() as u32),
    };
    let state = reader.parser.beginning(root, call, expected)?;
    let mut cursor = reader.cursor(state, 0, mentioned);
    cursor.longest_word = options.all_bindings().map(|(name, _)| name.len() as u32).max().unwrap_or(0);
    Ok(cursor)
}

/// A caller's names and labels are folded if all terminals that look for them fold theirs.
fn folding(tables: &Tables, roles: &[Role]) -> Keying {
    let mut seekers = tables.terminals.iter().filter(|terminal| roles.contains(&terminal.role)).peekable();
    Keying { folds: seekers.peek().is_some() && seekers.all(|terminal| terminal.keying.folds), ..Keying::NONE }
}

/// Each name that is defined, with the last type that it is given.
fn definitions(reader: &mut Reader, options: &Options) -> Result<Vec<(Term, Term)>, Error> {
    let (mut definitions, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
    for (name, ty) in options.layers().flat_map(|layer| &layer.definitions).rev().filter(|(name, _)| seen.insert(name))
    {
        let ty = caller_type(reader, ty, &mut Leaves::default())?;
        if ty.is_open() {
            return Err(Error::BadType {
                text: name.clone(),
                offset: 0,
                cause: "its definition has an unknown".to_owned(),
            });
        }
        definitions.push((reader.terms_mut().atom(name.as_bytes()), ty));
    }
    Ok(definitions)
}

fn named_types(reader: &mut Reader, definitions: &[(Term, Term)]) -> Result<FxHashMap<Term, Term>, Error> {
    let names = reader.terms_mut().define(definitions);
    reader.tick()?;
    let circular = reader.terms().only_refer_to_themselves(definitions.iter().map(|(name, _)| names[name]));
    circular.map_or(Ok(names), |named| {
        Err(Error::BadType { text: reader.print(named), offset: 0, cause: "it only refers to itself".to_owned() })
    })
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
fn caller_name(reader: &mut Reader, name: &str, keying: Keying) -> Term {
    let terms = reader.terms_mut();
    match name.strip_prefix('\'').and_then(|name| name.strip_suffix('\'')) {
        Some(key) => {
            let word = terms.atom(key.as_bytes());
            terms.intern(Node::over(Kind::Key, 0, word))
        }
        None => terms.atom(&keying.key(name.as_bytes())),
    }
}
