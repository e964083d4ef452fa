//! The readings of a text so far. A cursor holds offsets into the text, and stands between two characters.

use smallvec::{SmallVec, smallvec};

use super::Reader;
use crate::chart::StateId;
use crate::error::Bounded;
use crate::machine::FrameId;
use crate::scope::ScopeId;
use crate::tables::{LexState, Role, TerminalId};
use crate::types::Term;

/// A lexeme that has begun, or a piece of skipped text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Thread {
    /// The state before it.
    pub state: StateId,
    pub terminal: TerminalId,
    pub lex: LexState,
    pub start: u32,
}

impl Thread {
    /// The terminal of skipped text. With the dead lexer state it is the gap before the first character.
    pub const GAP: TerminalId = TerminalId(u32::MAX);

    #[inline]
    pub fn is_gap(&self) -> bool {
        self.terminal == Self::GAP
    }
}

pub(crate) type Threads = SmallVec<[Thread; 4]>;

#[derive(Clone, Debug, Default)]
pub(crate) struct Cursor {
    pub threads: Threads,
    /// The bytes read. The text may go on with part of a character.
    pub position: u32,
    pub mentioned: ScopeId,
    /// The length of the longest of those words.
    pub longest_word: u32,
    /// The work that is allowed and not yet done.
    credit: u64,
}

/// No lexeme ends between two such bytes, unless nothing is skipped.
#[inline]
pub fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// The length of the UTF-8 character that starts with `byte`.
#[inline]
pub(crate) fn char_width(byte: u8) -> usize {
    match byte {
        0xC2..=0xDF => 2,
        0xE0..=0xEF => 3,
        0xF0..=0xF4 => 4,
        _ => 1,
    }
}

impl Reader<'_> {
    pub fn cursor(&self, state: StateId, position: u32, mentioned: ScopeId) -> Cursor {
        let gap = Thread { state, terminal: Thread::GAP, lex: LexState::DEAD, start: position };
        Cursor { threads: smallvec![gap], position, mentioned, longest_word: 0, credit: self.parser.rules.head_start() }
    }

    /// Reads the whole characters of `text` that lie after the cursor, and stops once no reading is left.
    pub fn advance(&mut self, cursor: &mut Cursor, text: &[u8]) -> Bounded {
        while let Some(&first) = text.get(cursor.position as usize)
            && !cursor.threads.is_empty()
        {
            let end = cursor.position as usize + char_width(first);
            let Some(next) = text.get(cursor.position as usize..end) else { break };
            self.parser.rules.allow_work(cursor.credit + u64::from(self.limits().work_per_byte) * next.len() as u64);
            self.read_character(cursor, text, next)?;
            cursor.credit = self.parser.rules.work_left();
            cursor.position = end as u32;
        }
        self.parser.rules.allow_work(self.parser.rules.head_start());
        Ok(())
    }

    fn read_character(&mut self, cursor: &mut Cursor, text: &[u8], next: &[u8]) -> Bounded {
        let lexer = &self.tables.lexer;
        let boundary = self.boundary(cursor, text, next)?;
        let may_skip = cursor.threads.iter().all(|&thread| self.may_skip_after(thread));
        self.parser.rules.spend(cursor.threads.len() as u64 / 4);
        cursor.threads.retain(|thread| {
            thread.lex = lexer.walk(thread.lex, next);
            thread.lex != LexState::DEAD
        });
        let Some(state) = boundary else { return self.tick() };
        let expansion = self.parser.expand(state)?;
        let terminals = self.chart().terminals.get(expansion.terminals).iter();
        let starts = terminals.map(|&terminal| (terminal, self.tables.terminals[terminal.index()].start));
        let skip = lexer.skip.filter(|_| may_skip && !expansion.is_dead()).map(|start| (Thread::GAP, start));
        let older = cursor.threads.len();
        for (terminal, start) in starts.chain(skip) {
            let lex = lexer.walk(start, next);
            let is_twin = |other: &Thread| (other.state, other.terminal, other.lex) == (state, terminal, lex);
            if lex != LexState::DEAD
                && !(self.role(terminal) == Role::Plain && cursor.threads[..older].iter().any(is_twin))
            {
                cursor.threads.push(Thread { state, terminal, lex, start: cursor.position });
            }
        }
        Ok(())
    }

    #[inline]
    pub fn may_skip_after(&self, thread: Thread) -> bool {
        !self.tables.starts_flush || thread.lex != LexState::DEAD
    }

    #[inline]
    pub fn role(&self, terminal: TerminalId) -> Role {
        self.tables.terminals.get(terminal.index()).map_or(Role::Plain, |terminal| terminal.role)
    }

    /// Whether a lexeme in lexer state `lex` may end before the character `next`, which is empty at the end.
    #[inline]
    pub fn may_end(&self, lex: LexState, next: &[u8]) -> bool {
        let lexer = &self.tables.lexer;
        let info = lexer.info(lex);
        info.accepts && (next.is_empty() || !lexer.info(lexer.walk(info.veto, next)).accepts)
    }

    /// What the typing rules see of a lexeme.
    #[inline]
    pub fn lexeme(&mut self, terminal: TerminalId, text: &[u8]) -> Term {
        let role = self.role(terminal);
        if role == Role::Plain {
            return Term::TOP;
        }
        self.parser.rules.spend(text.len() as u64 / 16);
        let atom = self.key(terminal, text);
        if role == Role::Atom { self.terms_mut().rewritten(atom) } else { atom }
    }

    /// The atom of a lexeme's key.
    #[inline]
    pub fn key(&mut self, terminal: TerminalId, text: &[u8]) -> Term {
        let key = self.tables.keying(terminal).key(text);
        self.terms_mut().atom(&key)
    }

    /// The state of all readings in which a lexeme ends at the cursor, before the character `next`.
    pub fn boundary(&mut self, cursor: &mut Cursor, text: &[u8], next: &[u8]) -> Bounded<Option<StateId>> {
        let position = cursor.position as usize;
        let is_glued = self.tables.lexer.skip.is_some()
            && next.first().is_some_and(|&byte| is_word_byte(byte))
            && position > 0
            && is_word_byte(text[position - 1]);
        let mut reached: Option<StateId> = None;
        for index in 0..cursor.threads.len() {
            let thread = cursor.threads[index];
            let state = if thread.is_gap() {
                (thread.lex == LexState::DEAD || self.may_end(thread.lex, next)).then_some(thread.state)
            } else if !is_glued && self.may_end(thread.lex, next) {
                let spelled = &text[thread.start as usize..position];
                let lexeme = self.lexeme(thread.terminal, spelled);
                let state = self.parser.scan(thread.state, thread.terminal, lexeme)?;
                // A guided grammar has all the words that matter in its records.
                let is_word = !matches!(self.role(thread.terminal), Role::Plain | Role::Literal(_));
                if state.is_some() && is_word && !self.tables.is_guided() {
                    let word = self.key(thread.terminal, spelled);
                    cursor.mentioned = self.words.with(cursor.mentioned, word);
                    cursor.longest_word = cursor.longest_word.max(spelled.len() as u32);
                }
                state
            } else {
                None
            };
            reached = self.parser.merge(reached, state);
        }
        match reached {
            Some(state) if self.has_empty_lexemes => self.read_empty_lexemes(state, next).map(Some),
            reached => Ok(reached),
        }
    }

    /// Adds what follows from regexes that match the empty text.
    fn read_empty_lexemes(&mut self, mut state: StateId, next: &[u8]) -> Bounded<StateId> {
        let mut pending = Some(state);
        while let Some(from) = pending.take() {
            let mut items = Vec::new();
            for index in self.parser.expand(from)?.terminals.indices() {
                let terminal = self.chart().terminals.at(index);
                if self.may_end(self.tables.terminals[terminal.index()].start, next) {
                    let lexeme = self.lexeme(terminal, &[]);
                    self.parser.scan_into(from, terminal, lexeme, &mut items)?;
                }
            }
            items.retain(|item| self.chart().items(state).binary_search(item).is_err());
            pending = self.parser.chart.state(&mut items);
            state = self.parser.merge(Some(state), pending).unwrap_or(state);
        }
        Ok(state)
    }

    /// The outcomes of the text as a whole program.
    pub fn accepted(&mut self, cursor: &Cursor, text: &[u8]) -> Bounded<SmallVec<[FrameId; 2]>> {
        if cursor.position as usize != text.len() {
            return Ok(SmallVec::new());
        }
        let Some(state) = self.boundary(&mut cursor.clone(), text, &[])? else { return Ok(SmallVec::new()) };
        let accepted = self.parser.expand(state)?.accepted;
        Ok(self.chart().outcomes.get(accepted).into())
    }
}
