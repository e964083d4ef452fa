//! Spells a witness. Stand-ins become real names, lexemes are spaced, and the result is
//! read back as it is written, so whatever comes out is a valid program.

use rustc_hash::FxHashSet;

use crate::chart::StateId;
use crate::error::Bounded;
use crate::liveness::{Judge, Lexeme, Rope};
use crate::machine::{Context, Machine};
use crate::scope::ScopeId;
use crate::tables::{Role, TerminalId};
use crate::text::{Cursor, Reader, Spacing};
use crate::types::{Kind, Node, Term};

/// How many texts are tried for one lexeme.
const MOST_CHOICES: usize = 8;

/// Lexemes, each with the text that it was given.
type Spelled = Vec<(Lexeme, Vec<u8>)>;

/// A lexeme that is being tried, and where it starts.
struct Trial {
    cursor: Cursor,
    length: usize,
    /// The texts left to try, the best last.
    choices: Vec<Vec<u8>>,
    chosen: Vec<u8>,
}

pub(crate) struct Speller<'j, 'a> {
    pub judge: &'j mut Judge<'a>,
}

impl Speller<'_, '_> {
    /// The whole program: `text`, which was read up to `cursor`, then `rest`, then the lexemes of `rope`.
    pub fn render(&mut self, cursor: &Cursor, text: &[u8], rest: &[u8], ending: (Rope, Spacing)) -> Option<Vec<u8>> {
        let mut program = [text, rest].concat();
        self.write(cursor.clone(), &mut program, ending).map(|_| program)
    }

    /// An ending of `state` with real names for its stand-ins, and how many of them it makes up.
    pub fn with_real_names(&mut self, state: StateId, mentioned: ScopeId, rope: Rope) -> Option<(Rope, u32)> {
        let cursor = self.judge.reader.cursor(state, 0, mentioned);
        let (mut named, mut made_up) = (Rope::default(), 0);
        for ((terminal, lexeme), text) in self.write(cursor, &mut Vec::new(), (rope, Spacing::Tight))? {
            let is_stand_in = !matches!(self.judge.reader.terms().kind(lexeme), Kind::Top | Kind::Atom);
            made_up += u32::from(is_stand_in && !self.judge.reader.is_known(mentioned, terminal, &text));
            let lexeme = if is_stand_in { self.judge.reader.key(terminal, &text) } else { lexeme };
            let next = self.judge.known.ropes.lexeme((terminal, lexeme), text.len() as u32 + 1, false);
            named = self.judge.known.ropes.join(named, next);
        }
        Some((named, made_up))
    }

    fn write(&mut self, cursor: Cursor, program: &mut Vec<u8>, ending: (Rope, Spacing)) -> Option<Spelled> {
        if self.judge.known.ropes.cost(ending.0).bytes > self.judge.reader.limits().input_bytes {
            return None;
        }
        let spelled = self.try_texts(cursor, program, ending);
        self.judge.reader.parser.rules.machine.terms.overflowed = false;
        self.judge.known.effort.unknowns += u64::from(spelled.is_err());
        spelled.ok()?
    }

    fn try_texts(
        &mut self,
        mut cursor: Cursor,
        program: &mut Vec<u8>,
        (rope, spacing): (Rope, Spacing),
    ) -> Bounded<Option<Spelled>> {
        self.judge.reader.advance(&mut cursor, program)?;
        let mut lexemes = self.judge.known.ropes.lexemes(rope);
        lexemes.retain(|&lexeme| !self.is_empty_lexeme(lexeme));
        let (mut trials, older) = (Vec::<Trial>::new(), cursor.mentioned);
        let mut retries = 256;
        loop {
            if let Some(&lexeme) = lexemes.get(trials.len()) {
                let choices = self.texts_for(lexeme, &cursor, program, older)?;
                trials.push(Trial { cursor: cursor.clone(), length: program.len(), choices, chosen: Vec::new() });
            } else if !self.judge.reader.accepted(&cursor, program)?.is_empty() {
                return Ok(Some(lexemes.into_iter().zip(trials.into_iter().map(|trial| trial.chosen)).collect()));
            }
            cursor = loop {
                let count = trials.len();
                let Some(trial) = trials.last_mut().filter(|_| retries > 0) else { return Ok(None) };
                program.truncate(trial.length);
                if let Some(text) = trial.choices.pop() {
                    trial.chosen = text;
                    let lexeme = (lexemes[count - 1].0, &trial.chosen[..]);
                    if let Some(cursor) = self.judge.reader.write_lexeme(&trial.cursor, program, lexeme, spacing)? {
                        break cursor;
                    }
                } else {
                    trials.pop();
                }
                retries -= 1;
            };
        }
    }

    fn is_empty_lexeme(&self, (terminal, lexeme): Lexeme) -> bool {
        let may_be_empty = self.judge.tables.lexer.info(self.judge.tables.terminals[terminal.index()].start).accepts;
        let kind = self.judge.reader.terms().kind(lexeme);
        may_be_empty && (kind == Kind::Top || (kind == Kind::Atom && self.judge.reader.terms().text(lexeme).is_empty()))
    }

    /// The texts that a lexeme may have, the best last. `older` is what was mentioned before the witness.
    fn texts_for(
        &mut self,
        (terminal, lexeme): Lexeme,
        cursor: &Cursor,
        program: &[u8],
        older: ScopeId,
    ) -> Bounded<Vec<Vec<u8>>> {
        let (start, Node { kind, left: entry, .. }) =
            (self.judge.tables.terminals[terminal.index()].start, self.judge.reader.terms().node(lexeme));
        if kind == Kind::Top {
            let mut shortest = Vec::new();
            self.judge.tables.spell_plain(terminal, &mut shortest);
            return Ok(vec![shortest]);
        } else if kind == Kind::Atom {
            return Ok(self.spelled(terminal, lexeme).into_iter().collect());
        }
        let mut cursor = cursor.clone();
        let Some(state) = self.judge.reader.boundary(&mut cursor, program, &[])? else { return Ok(Vec::new()) };
        if self.judge.reader.role(terminal) != Role::Use {
            let mut texts = self.judge.tables.lexer.spellings(start).filter(|text| !text.is_empty());
            return Ok(texts
                .find(|text| !self.judge.reader.is_known(cursor.mentioned, terminal, text))
                .into_iter()
                .collect());
        }
        let mut names = Vec::new();
        for context in self.judge.reader.contexts(state, terminal)? {
            self.add_names(context, (kind == Kind::Someone).then_some(entry), older, &mut names);
        }
        let (judge, mut seen) = (&self.judge, FxHashSet::default());
        names.retain(|&name| judge.can_spell(terminal, name) && seen.insert(name));
        names.sort_by_key(|&name| judge.reader.terms().text(name).len());
        Ok(names.iter().take(MOST_CHOICES).rev().filter_map(|&name| self.spelled(terminal, name)).collect())
    }

    fn spelled(&self, terminal: TerminalId, key: Term) -> Option<Vec<u8>> {
        self.judge.tables.spell(terminal, self.judge.reader.terms().text(key)).map(|text| text.into_owned())
    }

    /// Adds the names of a context that have the type `entry`; or with none, those that the witness has declared.
    fn add_names(&mut self, (scope, open): Context, entry: Option<Term>, older: ScopeId, names: &mut Vec<Term>) {
        let Reader { parser, words, .. } = &mut self.judge.reader;
        let lodged = parser.rules.machine.unsettled(scope);
        let Machine { terms, scopes, .. } = &mut *parser.rules.machine;
        let unsettled = || terms.items(open).chain(terms.items(lodged)).map(|pair| terms.sides(pair));
        // A type that the witness has declared has a stand-in for its name, and so is not the real one.
        let Some(entry) =
            entry.filter(|&entry| terms.kind(entry) != Kind::Newcomer && !terms.is_named_by_stand_in(entry))
        else {
            // Its type may have settled since it was declared.
            let declared = scopes.chain(scope, 0).map(|(_, link)| link.name).take(8 * MOST_CHOICES);
            let all = unsettled().map(|pair| pair.0).chain(declared);
            return names.extend(all.filter(|&name| !words.contains(older, name)));
        };
        names.extend(unsettled().filter(|pair| pair.1 == entry).map(|pair| pair.0));
        let links: Vec<_> =
            scopes.chain(scope, 0).filter(|(_, link)| link.entry == entry).take(8 * MOST_CHOICES).collect();
        names.extend(
            links.into_iter().filter(|(id, link)| scopes.find(scope, link.name) == Some(*id)).map(|it| it.1.name),
        );
        if names.is_empty() {
            names.extend(scopes.visible(scope).into_iter().filter(|link| link.entry == entry).map(|link| link.name));
        }
        if names.is_empty() {
            names.extend(unsettled().map(|pair| pair.0));
        }
    }
}
