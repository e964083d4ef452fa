//! Texts for a terminal: names in scope, everyday words and numbers that it matches, or a random way through its regex.

use fastrand::Rng;

use crate::chart::StateId;
use crate::error::Bounded;
use crate::scope::ScopeId;
use crate::tables::{LexState, Role, TerminalId};
use crate::text::{Class, Thread};
use crate::types::{Kind, Term};
use crate::witness::Writer;

const WORDS: [&str; 40] = [
    "acc", "amount", "area", "base", "count", "data", "depth", "entry", "flag", "front", "goal", "height", "item",
    "key", "label", "left", "level", "limit", "mark", "name", "next", "node", "offset", "point", "price", "rate",
    "rest", "result", "right", "score", "size", "step", "sum", "tag", "title", "total", "weight", "width", "x", "y",
];

/// How many names in scope are tried at one place.
const MOST_NAMES: usize = 12;
/// A language that names no type gets few of them, or no function would ever meet its argument.
const INVENTED_TYPES: usize = 2;
/// A random way through a regex heads for the end after this many bytes.
const FREE_BYTES: usize = 5;

fn everyday_texts(rng: &mut Rng) -> Vec<String> {
    let [word, other] = [(); 2].map(|()| WORDS[rng.usize(..WORDS.len())]);
    let number = if rng.bool() { rng.u32(..10) } else { rng.u32(..100) };
    let letter = rng.lowercase();
    let mut texts = vec![word.to_owned(), number.to_string(), format!("{number}.{}", rng.u32(..10))];
    texts.push(if rng.u8(..4) == 0 { format!("\"{word} {other}\"") } else { format!("\"{word}\"") });
    texts.push(format!("'{letter}'"));
    rng.shuffle(&mut texts);
    texts.extend([format!("{word}{number}"), format!("{word}_{other}"), word[..1].to_uppercase() + &word[1..]]);
    texts
}

/// A few texts that `terminal` may have after `state`, in the order in which to try them.
pub(super) fn sample_texts(
    writer: &mut Writer,
    rng: &mut Rng,
    state: StateId,
    terminal: TerminalId,
    mentioned: ScopeId,
) -> Bounded<Vec<Vec<u8>>> {
    let (written, role) = (&writer.judge.reader.tables.terminals[terminal.index()], writer.judge.reader.role(terminal));
    if written.is_literal {
        return Ok(vec![written.text.as_bytes().to_vec()]);
    }
    let contexts =
        if role == Role::Plain { Default::default() } else { writer.judge.reader.contexts(state, terminal)? };
    let mut known: Vec<Term> = Vec::new();
    for &(scope, open) in contexts.iter().filter(|_| matches!(role, Role::Use | Role::Name)) {
        known.extend(writer.judge.reader.terms().items(open).map(|pair| writer.judge.reader.terms().sides(pair).0));
        known.extend(
            writer.judge.reader.machine().scopes.chain(scope, 0).map(|(_, link)| link.name).take(8 * MOST_NAMES),
        );
    }
    if matches!(role, Role::Atom | Role::Name) {
        known.extend(writer.judge.reader.known_words(if role == Role::Atom { ScopeId::EMPTY } else { mentioned }));
    }
    let mut others = Vec::new();
    if matches!(role, Role::Field | Role::Label | Role::Literal(_)) {
        let offer = writer.judge.offer(state, terminal)?;
        known.extend(
            offer.owed.iter().flat_map(|&fields| writer.judge.reader.terms().fields(fields)).map(|field| field.label),
        );
        for &class in &offer.classes {
            match class {
                Class::Labels { fields, .. } | Class::Texts { fields, .. } => {
                    known.extend(
                        writer.judge.reader.terms().fields(fields).filter(|it| !it.is_absent()).map(|it| it.label),
                    );
                }
                _ => others.extend(writer.judge.reader.key_within(class, terminal)),
            }
        }
    }
    let spell = |word: Term| {
        let terms = writer.judge.reader.terms();
        writer
            .judge
            .tables
            .spell(terminal, terms.text(word))
            .filter(|_| terms.kind(word) == Kind::Atom)
            .map(|text| text.into_owned())
    };
    let [mut texts, others] = [known, others].map(|words| words.into_iter().filter_map(spell).collect::<Vec<_>>());
    if role == Role::Atom && texts.is_empty() {
        texts.extend(writer.judge.reader.tables.lexer.spellings(written.start).take(INVENTED_TYPES));
    }
    rng.shuffle(&mut texts);
    texts.truncate(MOST_NAMES);
    if role != Role::Atom && !writer.judge.reader.needs_name_in_scope(terminal, &contexts) {
        let place = if rng.bool() { 0 } else { texts.len() };
        texts.insert(place, new_text(writer, rng, terminal, mentioned));
    }
    texts.extend(others);
    texts.retain(|text| !text.is_empty());
    Ok(texts)
}

fn new_text(writer: &mut Writer, rng: &mut Rng, terminal: TerminalId, mentioned: ScopeId) -> Vec<u8> {
    let (start, is_plain) = (
        writer.judge.reader.tables.terminals[terminal.index()].start,
        matches!(writer.judge.reader.role(terminal), Role::Plain | Role::Literal(_)),
    );
    // Some numbers and strings are odd ones, so that exponents and escapes occur.
    let rounds = if is_plain && rng.u8(..12) == 0 { 0 } else { 2 };
    let mut texts: Vec<Vec<u8>> = (0..rounds).flat_map(|_| everyday_texts(rng)).map(String::into_bytes).collect();
    texts.push(random_text(writer, rng, start));
    let mut texts = texts.into_iter();
    let text = texts.find(|text| {
        writer.judge.reader.spells(terminal, text)
            && (is_plain || !writer.judge.reader.is_known(mentioned, terminal, text))
    });
    let thread = Thread { state: StateId::default(), terminal, lex: start, start: 0 };
    text.or_else(|| writer.judge.reader.fresh_word(mentioned, &[], thread)).unwrap_or_default()
}

/// Each state that a printable byte leads to is as likely as another, however many bytes lead there.
fn random_text(writer: &Writer, rng: &mut Rng, mut state: LexState) -> Vec<u8> {
    let (lexer, mut text) = (&writer.judge.reader.tables.lexer, Vec::new());
    while text.len() < FREE_BYTES && !(lexer.info(state).accepts && !text.is_empty() && rng.u8(..3) == 0) {
        let mut moves: Vec<(LexState, u8)> = (b' '..=b'~').map(|byte| (lexer.next(state, byte), byte)).collect();
        moves.retain(|&(next, _)| next != LexState::DEAD);
        rng.shuffle(&mut moves);
        moves.sort_by_key(|&(next, byte)| (next, !byte.is_ascii_alphanumeric()));
        moves.dedup_by_key(|&mut (next, _)| next);
        let Some((next, byte)) = rng.choice(moves) else { break };
        text.push(byte);
        state = next;
    }
    lexer.spell_shortest(state, &mut text);
    text
}
