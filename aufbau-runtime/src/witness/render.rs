//! Spells a witness. Stand-ins become real names, lexemes are spaced as a person would space them, and the result
//! is read back as it is written, so whatever comes out is a valid program.

use rustc_hash::FxHashSet;

use super::Writer;
use super::rope::{Lexeme, Rope};
use crate::error::Bounded;
use crate::scope::ScopeId;
use crate::tables::Role;
use crate::text::Cursor;
use crate::types::{Kind, Node, Term};

/// How many texts are tried for one lexeme.
const MOST_CHOICES: usize = 8;

/// A lexeme that is being tried, and where it starts.
struct Trial {
    cursor: Cursor,
    length: usize,
    /// The texts left to try, the best last.
    choices: Vec<Vec<u8>>,
}

impl Writer<'_> {
    /// The whole program: `text`, which was read up to `cursor`, then `rest`, then the lexemes of `rope`.
    pub fn render(&mut self, cursor: &Cursor, text: &[u8], rest: &[u8], rope: Rope) -> Option<Vec<u8>> {
        let mut program = [text, rest].concat();
        let is_written = self.write_witness(cursor.clone(), &mut program, rope);
        self.reader.parser.rules.machine.terms.overflowed = false;
        self.search.unknowns += u64::from(is_written.is_err());
        (is_written == Ok(true)).then_some(program)
    }

    fn write_witness(&mut self, mut cursor: Cursor, program: &mut Vec<u8>, rope: Rope) -> Bounded<bool> {
        self.reader.advance(&mut cursor, program)?;
        let mut lexemes = self.search.ropes.lexemes(rope);
        lexemes.retain(|&lexeme| !self.is_empty_lexeme(lexeme));
        let (mut trials, older) = (Vec::<Trial>::new(), cursor.mentioned);
        let mut retries = 256;
        loop {
            if let Some(&lexeme) = lexemes.get(trials.len()) {
                let choices = self.texts_for(lexeme, &cursor, program, older)?;
                trials.push(Trial { cursor: cursor.clone(), length: program.len(), choices });
            } else if !self.reader.accepted(&cursor, program)?.is_empty() {
                return Ok(true);
            }
            cursor = loop {
                let count = trials.len();
                let Some(trial) = trials.last_mut().filter(|_| retries > 0) else { return Ok(false) };
                program.truncate(trial.length);
                match trial.choices.pop() {
                    Some(text) => {
                        match self.reader.write_lexeme(&trial.cursor, program, lexemes[count - 1].0, &text)? {
                            Some(cursor) => break cursor,
                            None => retries -= 1,
                        }
                    }
                    None => {
                        trials.pop();
                        retries -= 1;
                    }
                }
            };
        }
    }

    fn is_empty_lexeme(&self, (terminal, lexeme): Lexeme) -> bool {
        let may_be_empty = self.reader.tables.lexer.info(self.reader.tables.terminals[terminal.index()].start).accepts;
        let kind = self.reader.parser.rules.machine.terms.kind(lexeme);
        may_be_empty
            && (kind == Kind::Top
                || (kind == Kind::Atom && self.reader.parser.rules.machine.terms.text(lexeme).is_empty()))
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
            (self.reader.tables.terminals[terminal.index()].start, self.reader.parser.rules.machine.terms.node(lexeme));
        if kind == Kind::Top {
            let mut shortest = Vec::new();
            self.reader.tables.lexer.spell_shortest(start, &mut shortest);
            return Ok(vec![shortest]);
        } else if kind == Kind::Atom {
            return Ok(vec![self.reader.parser.rules.machine.terms.text(lexeme).to_vec()]);
        }
        let mut cursor = cursor.clone();
        let Some(state) = self.reader.boundary(&mut cursor, program, &[])? else { return Ok(Vec::new()) };
        if self.reader.role(terminal) != Role::Use {
            let mut texts = self.reader.tables.lexer.spellings(start).filter(|text| !text.is_empty());
            return Ok(texts.find(|text| !self.reader.is_known(cursor.mentioned, text)).into_iter().collect());
        }
        let mut names: Vec<Term> = Vec::new();
        for (scope, open) in self.reader.contexts(state, terminal)? {
            let (lodged, terms) =
                (self.reader.parser.rules.machine.unsettled(scope), &self.reader.parser.rules.machine.terms);
            for (name, ty) in terms.items(open).chain(terms.items(lodged)).map(|pair| terms.sides(pair)) {
                if if kind == Kind::Someone { ty == entry } else { !self.reader.words.contains(older, name) } {
                    names.push(name);
                }
            }
            if kind == Kind::Someone {
                let links =
                    self.reader.parser.rules.machine.scopes.chain(scope, 0).filter(|(_, link)| link.entry == entry);
                for (id, link) in links.take(8 * MOST_CHOICES).collect::<Vec<_>>() {
                    names.extend(
                        (self.reader.parser.rules.machine.scopes.find(scope, link.name) == Some(id))
                            .then_some(link.name),
                    );
                }
                if names.is_empty() {
                    let links = self.reader.parser.rules.machine.scopes.visible(scope).into_iter();
                    names.extend(links.filter(|link| link.entry == entry).map(|link| link.name));
                }
                if names.is_empty() {
                    // The type may have settled since it was lodged.
                    names.extend(
                        self.reader
                            .parser
                            .rules
                            .machine
                            .terms
                            .items(lodged)
                            .map(|pair| self.reader.parser.rules.machine.terms.sides(pair).0),
                    );
                }
            }
        }
        names.retain(|&name| self.can_spell(terminal, name));
        let mut seen = FxHashSet::default();
        names.retain(|&name| seen.insert(name));
        names.sort_by_key(|&name| self.reader.parser.rules.machine.terms.text(name).len());
        Ok(names
            .iter()
            .take(MOST_CHOICES)
            .rev()
            .map(|&name| self.reader.parser.rules.machine.terms.text(name).to_vec())
            .collect())
    }
}
