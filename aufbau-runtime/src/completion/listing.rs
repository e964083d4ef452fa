//! Lists the lexemes that may follow a text.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Completion, Suggestion};
use crate::error::Bounded;
use crate::language::Language;
use crate::machine::Context;
use crate::options::Level;
use crate::pattern::Pattern;
use crate::synthesizer::Type;
use crate::tables::Role;
use crate::text::{Class, Cursor, Spacing, Thread};
use crate::types::{Kind, Term};
use crate::witness::Writer;

/// How much of the list is wanted.
#[derive(Clone, Copy)]
pub(crate) enum Extent {
    All,
    /// For an editor: of the words that grow in number with the text, only so many of the newest; and the last word
    /// itself, if it is whole.
    Newest(usize),
}

pub(super) struct Lister<'w, 'a> {
    pub writer: &'w mut Writer<'a>,
    pub language: &'w Arc<dyn Language>,
    pub level: Level,
    pub extent: Extent,
    pub cursor: Cursor,
    pub text: &'w [u8],
    /// Whether the extent has left words untried.
    pub is_cut: bool,
}

/// The suggestions for one lexeme.
#[derive(Default)]
struct Found {
    suggestions: Vec<Suggestion>,
    tried: FxHashSet<Term>,
}

impl<'w> Lister<'w, '_> {
    pub fn completions(&mut self) -> Bounded<Vec<Completion>> {
        let (reader, is_short) = (&mut self.writer.judge.reader, matches!(self.extent, Extent::Newest(_)));
        let mut threads = self.cursor.threads.clone();
        threads.retain(|thread| !thread.is_gap() && (is_short || reader.tables.lexer.info(thread.lex).extends));
        if let Some(state) = reader.boundary(&mut self.cursor, self.text, &[])? {
            for index in reader.parser.expand(state)?.terminals.indices() {
                let terminal = reader.chart().terminals.at(index);
                let lex = reader.tables.terminals[terminal.index()].start;
                threads.push(Thread { state, terminal, lex, start: self.cursor.position });
            }
        }
        let mut completions = Vec::new();
        for thread in threads {
            let (mut found, replaces) = (Found::default(), self.typed(thread).len());
            self.suggest(thread, &mut found)?;
            completions.extend(found.suggestions.into_iter().map(|suggestion| Completion { replaces, suggestion }));
        }
        completions.sort_by(|a, b| a.order().cmp(&b.order()));
        completions.dedup_by(|a, b| a.order() == b.order());
        Ok(completions)
    }

    fn typed(&self, thread: Thread) -> &'w [u8] {
        &self.text[thread.start as usize..]
    }

    /// Whether `thread` may end as the lexeme `word`, or as its shortest one if it is plain.
    fn is_live_lexeme(&mut self, thread: Thread, word: &[u8]) -> Bounded<bool> {
        let (typed, writer) = (self.typed(thread), &mut *self.writer);
        let lexeme = writer.judge.reader.lexeme(thread.terminal, word);
        let Some(state) = writer.judge.reader.parser.scan(thread.state, thread.terminal, lexeme)? else {
            return Ok(false);
        };
        if !writer.must_spell(self.level) {
            return writer.judge.is_live(state, self.level);
        }
        let (reader, mut rest) = (&mut writer.judge.reader, word.get(typed.len()..).unwrap_or_default().to_vec());
        if reader.role(thread.terminal) == Role::Plain {
            reader.tables.lexer.spell_shortest(thread.lex, &mut rest);
        }
        let (mut program, mut cursor) = (self.text.to_vec(), self.cursor.clone());
        if typed.is_empty() && !rest.is_empty() {
            let written = reader.write_lexeme(&cursor, &mut program, (thread.terminal, &rest), Spacing::Usual)?;
            let Some(written) = written else { return Ok(false) };
            cursor = written;
        } else {
            program.extend(rest);
            reader.advance(&mut cursor, &program)?;
        }
        writer.offers(&cursor, &program, self.level)
    }

    fn pattern(&self, thread: Thread) -> Suggestion {
        let terminal = &self.language.tables().terminals[thread.terminal.index()];
        match terminal.is_literal {
            true => Suggestion::Literal(terminal.text.to_string()),
            false => Suggestion::Pattern(Pattern::new(self.language.clone(), thread.terminal)),
        }
    }

    fn suggest(&mut self, thread: Thread, found: &mut Found) -> Bounded {
        let (typed, role) = (self.typed(thread), self.writer.judge.reader.role(thread.terminal));
        if role == Role::Plain {
            found.suggestions.extend(self.is_live_lexeme(thread, &[])?.then(|| self.pattern(thread)));
            return Ok(());
        }
        if self.writer.judge.reader.has_classes(thread.terminal) {
            let offer = self.writer.judge.offer(thread.state, thread.terminal)?;
            if !(offer.is_open && role == Role::Field) {
                return self.add_classes(thread, &offer.classes, found);
            }
        }
        let (reader, mentioned) = (&mut self.writer.judge.reader, self.cursor.mentioned);
        let contexts = reader.contexts(thread.state, thread.terminal)?;
        let is_closed = reader.needs_name_in_scope(thread.terminal, &contexts);
        let mut is_open = false;
        for word in if is_closed { Vec::new() } else { reader.fresh_words(mentioned, typed, thread) } {
            is_open = is_open || self.is_live_lexeme(thread, &word)?;
        }
        for &context in contexts.iter().filter(|_| matches!(role, Role::Use | Role::Name)) {
            self.add_names(thread, context, is_closed && contexts.len() == 1, found)?;
        }
        if role == Role::Label {
            self.add_labels(thread, found)?;
        }
        if role == Role::Atom || !(is_closed || is_open) {
            let start = found.suggestions.len();
            for word in self.writer.judge.reader.known_words(mentioned).collect::<Vec<_>>() {
                if self.is_enough(found.suggestions.len() - start) {
                    break;
                }
                self.add(thread, (word, Term::UNSET), found)?;
            }
        }
        found.suggestions.extend(is_open.then(|| self.pattern(thread)));
        Ok(())
    }

    fn is_enough(&mut self, count: usize) -> bool {
        let is_enough = matches!(self.extent, Extent::Newest(most) if count >= most);
        self.is_cut |= is_enough;
        is_enough
    }

    /// The names of a context. If a name is only looked up there, one that is dead stands for all of its type.
    fn add_names(&mut self, thread: Thread, (scope, open): Context, fare_by_type: bool, found: &mut Found) -> Bounded {
        let (typed, reader) = (self.typed(thread), &mut self.writer.judge.reader);
        let unsettled: Vec<_> = reader.terms().items(open).map(|pair| reader.terms().sides(pair)).collect();
        let whole = (!typed.is_empty()).then(|| reader.key(thread.terminal, typed));
        let whole = whole.and_then(|name| reader.machine_mut().scopes.find(scope, name));
        let whole = whole.map(|link| reader.machine().scopes.link(link)).map(|link| (link.name, link.entry));
        for word in unsettled.into_iter().chain(whole.filter(|whole| whole.1 != Term::UNSET)) {
            self.add(thread, word, found)?;
        }
        let fare_by_type = fare_by_type && !self.writer.must_spell(self.level);
        let (mut rest, mut dead, start) = (scope, FxHashSet::default(), found.suggestions.len());
        loop {
            let reader = &self.writer.judge.reader;
            let next = reader.machine().scopes.chain(rest, 0).find(|(_, link)| {
                ![link.name, link.entry].contains(&Term::UNSET)
                    && !dead.contains(&link.entry)
                    && reader
                        .tables
                        .spell_rest(thread.terminal, typed, thread.lex, reader.terms().text(link.name))
                        .is_some()
            });
            let Some((id, link)) = next.filter(|_| !self.is_enough(found.suggestions.len() - start)) else {
                return Ok(());
            };
            rest = link.parent;
            let is_visible = self.writer.judge.reader.machine_mut().scopes.find(scope, link.name) == Some(id);
            if is_visible && self.add(thread, (link.name, link.entry), found)? == Some(false) && fare_by_type {
                dead.insert(link.entry);
            }
        }
    }

    fn add_labels(&mut self, thread: Thread, found: &mut Found) -> Bounded {
        let offer = self.writer.judge.reader.offer(thread.state, thread.terminal)?;
        let listed = offer.classes.iter().filter_map(|class| match *class {
            Class::Labels { fields, .. } => Some(fields),
            _ => None,
        });
        let terms = self.writer.judge.reader.terms();
        let fields = listed.chain(offer.owed.iter().copied()).flat_map(|fields| terms.fields(fields));
        let words: Vec<_> = fields.map(|field| (field.label, field.ty)).collect();
        words.into_iter().try_for_each(|word| self.add(thread, word, found).map(drop))
    }

    /// The labels and literals that a rule lists, and the pattern if it takes others too.
    fn add_classes(&mut self, thread: Thread, classes: &[Class], found: &mut Found) -> Bounded {
        let (typed, mut words, mut is_open) = (self.typed(thread), Vec::new(), false);
        for &class in classes {
            let terms = self.writer.judge.reader.terms();
            match class {
                Class::Labels { fields, .. } => words.extend(terms.fields(fields).map(|it| (it.label, it.ty))),
                Class::Texts { fields, .. } => words.extend(terms.fields(fields).map(|it| (it.label, Term::UNSET))),
                Class::Values { only: Some(value), .. } => words.push((value, Term::UNSET)),
                _ => {
                    let Some(rest) = self.writer.judge.reader.finish_within(class, thread, typed) else { continue };
                    is_open = is_open || self.is_live_lexeme(thread, &[typed, &rest].concat())?;
                }
            }
        }
        found.suggestions.extend(is_open.then(|| self.pattern(thread)));
        words.into_iter().try_for_each(|word| self.add(thread, word, found).map(drop))
    }

    /// Adds a key that `thread` may become, with its type if it is a name or a label. Gives whether it is live, if it
    /// had to be tried.
    fn add(&mut self, thread: Thread, (word, entry): (Term, Term), found: &mut Found) -> Bounded<Option<bool>> {
        let (typed, reader) = (self.typed(thread), &self.writer.judge.reader);
        let takes_whole = matches!(self.extent, Extent::Newest(_)) && !typed.is_empty();
        let rest = reader.tables.spell_rest(thread.terminal, typed, thread.lex, reader.terms().text(word));
        let rest = rest.filter(|rest| (takes_whole || !rest.is_empty()) && reader.terms().kind(word) == Kind::Atom);
        let Some(text) = rest.filter(|_| found.tried.insert(word)).map(|rest| [typed, &rest].concat()) else {
            return Ok(None);
        };
        let is_live = self.is_live_lexeme(thread, &text)?;
        if is_live {
            let name = String::from_utf8_lossy(&text).into_owned();
            found.suggestions.push(match entry {
                Term::UNSET => Suggestion::Literal(name),
                _ => Suggestion::Name { name, ty: Type::new(&self.writer.judge.reader, entry) },
            });
        }
        Ok(Some(is_live))
    }
}
