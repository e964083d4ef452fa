//! The ways to end a lexeme that has begun.
//!
//! A lexeme's text matters only by being equal to a known word or to none, so a few endings stand for them all.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{Class, Cursor, Offer, Reader, Thread};
use crate::chart::StateId;
use crate::error::Bounded;
use crate::machine::Context;
use crate::scope::ScopeId;
use crate::tables::{Keying, LexState, Role, TerminalId, WordId};
use crate::types::{Kind, Term};

/// Thousands of names may begin alike, and few are long.
type ShortText = SmallVec<[u8; 16]>;

/// A way to end a lexeme, or a piece of skipped text.
pub(crate) struct Ending {
    /// What is left to write of it.
    pub rest: Vec<u8>,
    pub state: StateId,
}

/// A reader, or a layer that holds one and knows more.
pub(crate) trait Layer<'a> {
    fn reader(&mut self) -> &mut Reader<'a>;

    /// What may be read as a terminal whose texts come in classes.
    fn offer(&mut self, state: StateId, terminal: TerminalId) -> Bounded<Arc<Offer>>;
}

impl<'a> Layer<'a> for Reader<'a> {
    fn reader(&mut self) -> &mut Self {
        self
    }

    fn offer(&mut self, state: StateId, terminal: TerminalId) -> Bounded<Arc<Offer>> {
        Reader::offer(self, state, terminal)
    }
}

/// How many nodes of a tree of labels are listed at a time.
const LABELS_AT_ONCE: u32 = 64;
/// How many characters are tried for one that is only partly written.
const CHARACTERS_TRIED: usize = 4;
/// How many texts of one terminal are tried for a new one that another terminal reads too.
const SPELLINGS_TRIED: usize = 1024;

impl<'a> Reader<'a> {
    /// The terminals that may read again some, but not all, of the names that `terminal` reads. New names differ by them.
    pub fn splitters(&self, terminal: TerminalId) -> &'a [TerminalId] {
        let tables = self.tables;
        let start = |id: TerminalId| tables.terminals[id.index()].start;
        let splitters = self.splitters.get_or_init(|| {
            let mut all = vec![Vec::new(); tables.terminals.len()];
            for own in tables.terminals_with(Role::Binder).chain(tables.terminals_with(Role::Name)) {
                let readers = tables.terminals_with(Role::Use).chain(tables.terminals_with(Role::Name));
                let splits = |&other: &TerminalId| tables.lexer.compare(start(own), start(other)) == (true, true);
                all[own.index()] = readers.filter(|_| !tables.joins_names).filter(splits).collect();
            }
            all
        });
        &splitters[terminal.index()]
    }

    /// New words that `thread` can become, one of each kind that rules can tell apart.
    pub fn fresh_words(&mut self, mentioned: ScopeId, typed: &[u8], thread: Thread) -> Vec<Vec<u8>> {
        let (lexer, mut words) = (&self.tables.lexer, Vec::from_iter(self.fresh_word(mentioned, typed, thread)));
        for &splitter in self.splitters(thread.terminal) {
            let rests = lexer.spellings(lexer.walk(self.tables.terminals[splitter.index()].start, typed));
            let rests = rests.take(SPELLINGS_TRIED).filter(|rest| lexer.info(lexer.walk(thread.lex, rest)).accepts);
            words.extend(
                rests.map(|rest| [typed, &rest].concat()).find(|word| !self.is_known(mentioned, thread.terminal, word)),
            );
        }
        words
    }

    /// The contexts in which a lexeme of `terminal` may be looked up. Without types there are none.
    pub fn contexts(&mut self, state: StateId, terminal: TerminalId) -> Bounded<SmallVec<[Context; 2]>> {
        let mut contexts = SmallVec::new();
        for reader in self.parser.readers(state, terminal)? {
            let (here, frames) = (self.chart().scope(reader.origin), &self.machine().frames);
            let own = [frames.slot(reader.frame, self.tables.edges[reader.edge.index()].scope.index())];
            for &term in if self.role(terminal) == Role::Use { &own } else { frames.terms(reader.frame) } {
                let (scope, open) = self.machine().parts(term);
                let context = (scope.within(here), open);
                if self.terms().kind(term) == Kind::Context && !contexts.contains(&context) {
                    contexts.push(context);
                }
            }
            self.parser.rules.spend(contexts.len() as u64 / 32);
            self.tick()?;
        }
        Ok(contexts)
    }

    /// Whether only the names of these contexts can be lexemes of `terminal`.
    pub fn needs_name_in_scope(&self, terminal: TerminalId, contexts: &[Context]) -> bool {
        self.role(terminal) == Role::Use
            && !contexts.is_empty()
            && contexts.iter().all(|context| !self.machine().scopes.is_deferred(context.0))
    }

    /// Whether the key of a lexeme has a meaning already, as a name or an atom.
    pub fn is_known(&mut self, mentioned: ScopeId, terminal: TerminalId, text: &[u8]) -> bool {
        let key = self.tables.keying(terminal).key(text);
        let Some(atom) = self.terms_mut().known_atom(&key) else { return false };
        atom < Term::word(WordId(self.tables.words.len() as u32)) || self.words.contains(mentioned, atom)
    }

    /// The words that a lexeme may have to equal.
    pub fn known_words(&self, mentioned: ScopeId) -> impl Iterator<Item = Term> {
        self.words.all(mentioned).chain((0..self.tables.words.len() as u32).map(|word| Term::word(WordId(word))))
    }

    /// The shortest text that `thread` can become, and that is no known word.
    pub fn fresh_word(
        &mut self,
        mentioned: ScopeId,
        typed: &[u8],
        Thread { terminal, lex, .. }: Thread,
    ) -> Option<Vec<u8>> {
        let mut shortest = typed.to_vec();
        self.tables.lexer.spell_shortest(lex, &mut shortest);
        let others = std::iter::once(lex).flat_map(|lex| self.tables.lexer.spellings(lex));
        let mut words = std::iter::once(shortest).chain(others.map(|rest| [typed, &rest].concat()));
        words.find(|word| !self.is_known(mentioned, terminal, word))
    }

    /// The texts that stand for all lexemes that `thread` can become.
    fn representatives(&mut self, thread: Thread, typed: &[u8], mentioned: ScopeId) -> Bounded<Vec<ShortText>> {
        let (lexer, role) = (&self.tables.lexer, self.role(thread.terminal));
        let contexts = if role == Role::Use { self.contexts(thread.state, thread.terminal)? } else { SmallVec::new() };
        let mut texts = Vec::new();
        let joined = |rest: &[u8]| typed.iter().chain(rest).copied().collect::<ShortText>();
        if !self.needs_name_in_scope(thread.terminal, &contexts) {
            texts.extend(self.fresh_words(mentioned, typed, thread).into_iter().map(ShortText::from_vec));
        }
        if role != Role::Binder || texts.is_empty() {
            for word in self.known_words(mentioned) {
                let word = self.terms().text(word);
                if self.tables.keying(thread.terminal) != Keying::NONE {
                    texts.extend(
                        self.tables.spell_rest(thread.terminal, typed, thread.lex, word).map(|rest| joined(&rest)),
                    );
                    continue;
                } else if !self.tables.joins_names && typed.first().is_some_and(|first| word.first() != Some(first)) {
                    continue;
                }
                // A name that is joined from several lexemes may use any piece of a known one.
                let pieces = if self.tables.joins_names { word.len() } else { 0 };
                for from in 0..=pieces {
                    let Some(rest) = word[from..].strip_prefix(typed) else { continue };
                    for length in if pieces > 0 { 0 } else { rest.len() }..=rest.len() {
                        if lexer.info(lexer.walk(thread.lex, &rest[..length])).accepts {
                            texts.push(joined(&rest[..length]));
                        }
                    }
                }
            }
        }
        texts.sort_by_key(ShortText::len);
        Ok(texts)
    }

    /// Offers endings of one thread that lie in a class.
    fn find_ending_within<L: Layer<'a>>(
        layer: &mut L,
        (thread, typed): (Thread, &[u8]),
        class: Class,
        take: &mut dyn FnMut(&mut L, Ending) -> Bounded<bool>,
    ) -> Bounded<bool> {
        let (reader, Thread { state, terminal, lex, .. }) = (layer.reader(), thread);
        let (Class::Labels { fields, .. } | Class::Texts { fields, .. }) = class else {
            let Some(rest) = reader.finish_within(class, thread, typed) else { return Ok(false) };
            // A value that is forgotten at once need not be read, however long it is.
            let sample = if let Class::Values { refined, .. } = class { Some(reader.sample(refined, 0)) } else { None };
            let mut next = sample.map_or(Ok(None), |sample| reader.parser.scan(state, terminal, sample))?;
            if next.is_none_or(|next| reader.remembers_sample(next)) {
                let lexeme = reader.lexeme(terminal, &[typed, &rest].concat());
                next = reader.parser.scan(state, terminal, lexeme)?;
            }
            return next.map_or(Ok(false), |state| take(layer, Ending { rest, state }));
        };
        let fields = reader.terms().fields_under(fields, &reader.tables.keying(terminal).read(typed).1);
        for subtree in reader.terms().small_subtrees(fields, LABELS_AT_ONCE) {
            for field in layer.reader().terms().fields(subtree).filter(|field| !field.is_absent()).collect::<Vec<_>>() {
                let reader = layer.reader();
                let rest = reader.tables.spell_rest(terminal, typed, lex, reader.terms().text(field.label));
                if let Some(rest) = rest.map(|rest| rest.into_owned())
                    && let Some(state) = reader.parser.scan(state, terminal, field.label)?
                    && take(layer, Ending { rest, state })?
                {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Offers endings of one thread, whose text so far is `typed`, to `take` until it gives true.
    fn find_ending<L: Layer<'a>>(
        layer: &mut L,
        thread: Thread,
        typed: &[u8],
        mentioned: ScopeId,
        take: &mut dyn FnMut(&mut L, Ending) -> Bounded<bool>,
    ) -> Bounded<bool> {
        let reader = layer.reader();
        if reader.stranded.binary_search(&thread.lex).is_ok() {
            return Ok(false);
        }
        if reader.role(thread.terminal) == Role::Plain {
            let state = if thread.is_gap() {
                Some(thread.state)
            } else {
                reader.parser.scan(thread.state, thread.terminal, Term::TOP)?
            };
            let mut rest = Vec::new();
            reader.tables.lexer.spell_shortest(thread.lex, &mut rest);
            return state.map_or(Ok(false), |state| take(layer, Ending { rest, state }));
        }
        let offer = |layer: &mut L, text: &[u8], take: &mut dyn FnMut(&mut L, Ending) -> Bounded<bool>| {
            let lexeme = layer.reader().lexeme(thread.terminal, text);
            let state = layer.reader().parser.scan(thread.state, thread.terminal, lexeme)?;
            state.map_or(Ok(false), |state| take(layer, Ending { rest: text[typed.len()..].to_vec(), state }))
        };
        if reader.tables.lexer.info(thread.lex).accepts && offer(layer, typed, take)? {
            return Ok(true);
        }
        if layer.reader().has_classes(thread.terminal) {
            let offer = layer.offer(thread.state, thread.terminal)?;
            for &class in &offer.classes {
                if Self::find_ending_within(layer, (thread, typed), class, take)? {
                    return Ok(true);
                }
            }
            if !offer.is_open || layer.reader().role(thread.terminal) != Role::Field {
                return Ok(false);
            }
        }
        // A new label mostly does, and spelling every known word with its quotes and escapes takes long.
        if layer.reader().role(thread.terminal) == Role::Label
            && let Some(text) =
                layer.reader().fresh_word(mentioned, typed, thread).filter(|text| text.len() > typed.len())
            && offer(layer, &text, take)?
        {
            return Ok(true);
        }
        for text in layer.reader().representatives(thread, typed, mentioned)? {
            if text.len() > typed.len() && offer(layer, &text, take)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Offers the endings of all readings of `text` to `take` until it gives true.
    ///
    /// `layer` is a reader or holds one. It is lent to `take`, which may work with it between two endings.
    pub fn find_any_ending<L: Layer<'a>>(
        layer: &mut L,
        cursor: &Cursor,
        text: &[u8],
        take: &mut dyn FnMut(&mut L, Ending) -> Bounded<bool>,
    ) -> Bounded<bool> {
        let pending = &text[(cursor.position as usize).min(text.len())..];
        let mut cursor = cursor.clone();
        if !pending.is_empty() && !cursor.threads.is_empty() {
            layer.reader().read_partial_character(&mut cursor, text)?;
        }
        for &thread in &cursor.threads {
            if Self::find_ending(layer, thread, &text[thread.start as usize..], cursor.mentioned, take)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Moves the threads into the character that the text ends within. The cursor cannot advance afterwards.
    fn read_partial_character(&mut self, cursor: &mut Cursor, text: &[u8]) -> Bounded {
        let (lexer, position) = (&self.tables.lexer, cursor.position);
        let pending = &text[position as usize..];
        let missing = super::char_width(pending[0]).saturating_sub(pending.len());
        let mut before = cursor.clone();
        cursor.threads.retain(|thread| {
            thread.lex = lexer.walk(thread.lex, pending);
            thread.lex != LexState::DEAD
        });
        // Whether a lexeme may end here depends on the whole character, so some that fit each terminal are tried.
        let Some(state) = self.boundary(&mut before, text, &[])? else { return Ok(()) };
        cursor.mentioned = before.mentioned;
        let terminals = self.parser.expand(state)?.terminals;
        let terminals = self.chart().terminals.get(terminals).iter();
        let starts = terminals.map(|&terminal| (terminal, self.tables.terminals[terminal.index()].start));
        let skip = lexer.skip.filter(|_| before.threads.iter().all(|&thread| self.may_skip_after(thread)));
        for (terminal, start) in starts.chain(skip.map(|start| (Thread::GAP, start))).collect::<Vec<_>>() {
            let lex = lexer.walk(start, pending);
            for rest in lexer.spellings(lex).take(CHARACTERS_TRIED) {
                let character = [pending, rest.get(..missing).unwrap_or_default()].concat();
                let Some(state) = self.boundary(&mut before, text, &character)? else { continue };
                let thread = Thread { state, terminal, lex, start: position };
                if !cursor.threads.contains(&thread) {
                    cursor.threads.push(thread);
                }
            }
        }
        Ok(())
    }

    /// Whether no premise has failed yet in some reading. If not, no program starts with the text.
    pub fn is_viable(&mut self, cursor: &Cursor, text: &[u8]) -> Bounded<bool> {
        if self.tables.joins_names && cursor.threads.iter().any(|thread| self.role(thread.terminal) != Role::Plain) {
            return Ok(true);
        }
        // What a literal must be may depend on rules that have yet to run.
        for thread in &cursor.threads {
            let may_go_on =
                matches!(self.role(thread.terminal), Role::Literal(_)) && self.tables.lexer.info(thread.lex).extends;
            if may_go_on && self.offer(thread.state, thread.terminal)?.is_open {
                return Ok(true);
            }
        }
        Self::find_any_ending(self, cursor, text, &mut |reader, ending| {
            Ok(!reader.parser.expand(ending.state)?.is_dead())
        })
    }
}
