//! Spells a witness. Stand-ins become real names, lexemes are spaced as a person would space them, and the result
//! is read back as it is written, so whatever comes out is a valid program.

use rustc_hash::FxHashSet;

use super::rope::{Lexeme, Rope};
use crate::engine::Engine;
use crate::error::Bounded;
use crate::scope::ScopeId;
use crate::tables::{LexState, Role, TerminalId};
use crate::text::{Cursor, is_word_byte};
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

/// Whether a person would put a space between `before` and `next`.
fn wants_space(before: &[u8], follows_keyword: bool, next: &[u8]) -> bool {
    let Some(&last) = before.last() else { return false };
    let is_operand = !follows_keyword && (is_word_byte(last) || matches!(last, b')' | b']'));
    let hugs_next = last.is_ascii_whitespace() || b"([!~\\".contains(&last) || before.ends_with("λ".as_bytes());
    let is_member_dot =
        last == b'.' && before.iter().rev().nth(1).is_some_and(|&byte| is_word_byte(byte) || byte == b')');
    match next {
        _ if hugs_next || is_member_dot => false,
        b")" | b"]" | b"," | b";" | b"." | b":" => false,
        b"}" => last != b'{',
        b"(" | b"[" => !is_operand,
        _ => true,
    }
}

impl Engine<'_> {
    /// Whether one blank ends any lexeme, so that every sequence of lexemes can be written down.
    pub fn is_separable(&mut self) -> bool {
        if let Some(is_separable) = self.search.naming.is_separable {
            return is_separable;
        }
        let lexer = &self.tables.lexer;
        let mut pending = Vec::new();
        for terminal in self.tables.terminals.iter() {
            pending.push(lexer.walk(terminal.start, if terminal.is_literal { terminal.text.as_bytes() } else { &[] }));
        }
        let mut states: FxHashSet<LexState> = pending.iter().copied().collect();
        while let Some(state) = pending.pop() {
            let row = lexer.transitions.iter().skip(state.index() * usize::from(lexer.class_count));
            let row = row.take(if lexer.info(state).extends { lexer.class_count.into() } else { 0 });
            pending
                .extend(row.map(|&next| LexState(next)).filter(|&next| next != LexState::DEAD && states.insert(next)));
        }
        let separates = |skip, blank: &[u8]| {
            lexer.info(lexer.walk(skip, blank)).accepts
                && states.iter().all(|&state| !lexer.info(state).accepts || self.may_end(state, blank))
        };
        let is_separable = lexer.skip.is_none_or(|skip| separates(skip, b" ") || separates(skip, b"\n"));
        *self.search.naming.is_separable.insert(is_separable)
    }

    /// The whole program: `text`, which was read up to `cursor`, then `rest`, then the lexemes of `rope`.
    pub fn render(&mut self, cursor: &Cursor, text: &[u8], rest: &[u8], rope: Rope) -> Option<Vec<u8>> {
        let mut program = [text, rest].concat();
        let is_written = self.write_witness(cursor.clone(), &mut program, rope);
        self.machine.terms.overflowed = false;
        self.search.unknowns += u64::from(is_written.is_err());
        (is_written == Ok(true)).then_some(program)
    }

    fn write_witness(&mut self, mut cursor: Cursor, program: &mut Vec<u8>, rope: Rope) -> Bounded<bool> {
        self.advance(&mut cursor, program)?;
        let mut lexemes = self.search.ropes.lexemes(rope);
        lexemes.retain(|&lexeme| !self.is_empty_lexeme(lexeme));
        let (mut trials, older) = (Vec::<Trial>::new(), cursor.mentioned);
        let mut retries = 256;
        loop {
            if let Some(&lexeme) = lexemes.get(trials.len()) {
                let choices = self.texts_for(lexeme, &cursor, program, older)?;
                trials.push(Trial { cursor: cursor.clone(), length: program.len(), choices });
            } else if !self.accepted(&cursor, program)?.is_empty() {
                return Ok(true);
            }
            cursor = loop {
                let count = trials.len();
                let Some(trial) = trials.last_mut().filter(|_| retries > 0) else { return Ok(false) };
                program.truncate(trial.length);
                match trial.choices.pop() {
                    Some(text) => match self.write_lexeme(&trial.cursor, program, lexemes[count - 1].0, &text)? {
                        Some(cursor) => break cursor,
                        None => retries -= 1,
                    },
                    None => {
                        trials.pop();
                        retries -= 1;
                    }
                }
            };
        }
    }

    fn is_empty_lexeme(&self, (terminal, lexeme): Lexeme) -> bool {
        let may_be_empty = self.tables.lexer.info(self.tables.terminals[terminal.index()].start).accepts;
        let kind = self.machine.terms.kind(lexeme);
        may_be_empty && (kind == Kind::Top || (kind == Kind::Atom && self.machine.terms.text(lexeme).is_empty()))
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
            (self.tables.terminals[terminal.index()].start, self.machine.terms.node(lexeme));
        if kind == Kind::Top {
            let mut shortest = Vec::new();
            self.tables.lexer.spell_shortest(start, &mut shortest);
            return Ok(vec![shortest]);
        } else if kind == Kind::Atom {
            return Ok(vec![self.machine.terms.text(lexeme).to_vec()]);
        }
        let mut cursor = cursor.clone();
        let Some(state) = self.boundary(&mut cursor, program, &[])? else { return Ok(Vec::new()) };
        if self.role(terminal) != Role::Use {
            let mut texts = self.tables.lexer.spellings(start).filter(|text| !text.is_empty());
            return Ok(texts.find(|text| !self.is_known(cursor.mentioned, text)).into_iter().collect());
        }
        let mut names: Vec<Term> = Vec::new();
        for (scope, open) in self.contexts(state, terminal)? {
            let (lodged, terms) = (self.machine.unsettled(scope), &self.machine.terms);
            for (name, ty) in terms.items(open).chain(terms.items(lodged)).map(|pair| terms.sides(pair)) {
                if if kind == Kind::Someone { ty == entry } else { !self.words.contains(older, name) } {
                    names.push(name);
                }
            }
            if kind == Kind::Someone {
                let links = self.machine.scopes.chain(scope, 0).filter(|(_, link)| link.entry == entry);
                for (id, link) in links.take(8 * MOST_CHOICES).collect::<Vec<_>>() {
                    names.extend((self.machine.scopes.find(scope, link.name) == Some(id)).then_some(link.name));
                }
                if names.is_empty() {
                    let links = self.machine.scopes.visible(scope).into_iter();
                    names.extend(links.filter(|link| link.entry == entry).map(|link| link.name));
                }
                if names.is_empty() {
                    // The type may have settled since it was lodged.
                    names.extend(self.machine.terms.items(lodged).map(|pair| self.machine.terms.sides(pair).0));
                }
            }
        }
        names.retain(|&name| self.can_spell(terminal, name));
        let mut seen = FxHashSet::default();
        names.retain(|&name| seen.insert(name));
        names.sort_by_key(|&name| self.machine.terms.text(name).len());
        Ok(names.iter().take(MOST_CHOICES).rev().map(|&name| self.machine.terms.text(name).to_vec()).collect())
    }

    /// Appends a lexeme after the first separator with which it is read as `terminal`.
    pub fn write_lexeme(
        &mut self,
        from: &Cursor,
        program: &mut Vec<u8>,
        terminal: TerminalId,
        text: &[u8],
    ) -> Bounded<Option<Cursor>> {
        let (lexer, length) = (&self.tables.lexer, program.len());
        let is_literal =
            |id: TerminalId| self.tables.terminals.get(id.index()).is_some_and(|terminal| terminal.is_literal);
        let follows_keyword = program.last().is_some_and(|&byte| is_word_byte(byte))
            && from.threads.iter().any(|thread| is_literal(thread.terminal) && lexer.info(thread.lex).accepts);
        let mut any_skip = Vec::new();
        lexer.spell_shortest(lexer.skip.unwrap_or(LexState::DEAD), &mut any_skip);
        let mut separators: [&[u8]; 4] = [b"", b" ", b"\n", &any_skip];
        if lexer.skip.is_some() && wants_space(program, follows_keyword, text) {
            separators.swap(0, 1);
        }
        for separator in separators {
            let mut cursor = from.clone();
            program.truncate(length);
            program.extend_from_slice(separator);
            self.advance(&mut cursor, program)?;
            cursor.threads.retain(|thread| separator.is_empty() || thread.is_gap());
            let start = program.len() as u32;
            program.extend_from_slice(text);
            self.advance(&mut cursor, program)?;
            cursor.threads.retain(|thread| thread.terminal == terminal && thread.start == start);
            if !cursor.threads.is_empty() {
                return Ok(Some(cursor));
            }
        }
        Ok(None)
    }
}
