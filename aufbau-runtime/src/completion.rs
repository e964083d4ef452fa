//! What may come next, as an editor lists it, and the rest of the program.

use std::sync::Arc;

use crate::error::{Bounded, Error};
use crate::language::Language;
use crate::mask::allows;
use crate::options::Level;
use crate::pattern::Pattern;
use crate::synthesizer::{Status, Synthesizer, Type};
use crate::tables::{Opener, Role, TerminalId};
use crate::text::{Class, Cursor, Spacing, Thread};
use crate::trail::lock;
use crate::types::{Kind, Term};
use crate::witness::Writer;

/// One thing that may come next.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Completion {
    /// How many bytes at the end of the text are the start of it. With none, it may need a space before it.
    pub replaces: usize,
    /// The whole lexeme.
    pub suggestion: Suggestion,
}

/// The lexeme of a [`Completion`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Suggestion {
    /// This very text: a literal of the grammar, a value of a literal type, or the name of a type that fits.
    Literal(String),
    /// A name in scope, or the label of a field.
    Name {
        /// The name.
        name: String,
        /// Its type.
        ty: Type,
    },
    /// Text of the writer's choice, such as a number or a new name.
    Pattern(Pattern),
}

/// The result of looking for a way to finish a program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome<T = String> {
    /// A whole, valid program that starts with the text; from [`Synthesizer::search`], several.
    Success(T),
    /// None was found. There may be none.
    Exhausted,
    /// There is none.
    Invalid,
}

impl Completion {
    fn order(&self) -> (std::cmp::Reverse<usize>, u8, &str) {
        let (kind, text) = match &self.suggestion {
            Suggestion::Name { name, .. } => (0, name.as_str()),
            Suggestion::Literal(text) => (1, text.as_str()),
            Suggestion::Pattern(pattern) => (2, pattern.source()),
        };
        (std::cmp::Reverse(self.replaces), kind, text)
    }
}

impl Synthesizer {
    /// Runs a question that may search, and counts its unknowns.
    pub(crate) fn ask<T>(
        &mut self,
        question: impl FnOnce(&mut Writer, &Cursor, &mut Vec<u8>) -> Bounded<T>,
    ) -> Result<T, Error> {
        self.work(|own, store| {
            let mut writer = store.writer();
            let before = writer.judge.known.effort.unknowns;
            let answer = question(&mut writer, &own.trail.mark.cursor, &mut own.trail.text);
            own.trail.text.truncate(own.trail.mark.length);
            own.unknowns += writer.judge.known.effort.unknowns - before;
            Ok(answer?)
        })
    }

    /// Whether `text` may come next: what a mask would say if it were a token.
    ///
    /// # Errors
    /// [`Error::Limit`].
    pub fn allows(&mut self, text: &str) -> Result<bool, Error> {
        let level = self.trail.options.level;
        self.ask(|writer, cursor, program| {
            let (length, mut end) = (program.len(), cursor.clone());
            program.extend_from_slice(text.as_bytes());
            writer.judge.reader.check_length(program)?;
            writer.judge.reader.advance(&mut end, program)?;
            allows(writer, (cursor, length), &end, program, level)
        })
    }

    /// The lexemes that may come next: first those that go on with the last word, then those that follow it.
    ///
    /// # Errors
    /// [`Error::Limit`].
    pub fn completions(&mut self) -> Result<Vec<Completion>, Error> {
        let level = self.trail.options.level;
        let language = lock(&self.trail.store).language.clone();
        if let Some(openers) = language.openers().filter(|_| self.is_untouched()) {
            let suggestion = |opener: &Opener| match opener {
                Opener::Literal(text) => Suggestion::Literal(text.to_string()),
                &Opener::Pattern(terminal) => Suggestion::Pattern(Pattern::new(language.clone(), terminal)),
            };
            return Ok(openers
                .iter()
                .map(|opener| Completion { replaces: 0, suggestion: suggestion(opener) })
                .collect());
        }
        self.ask(|writer, cursor, text| completions(writer, cursor, text, level, &language))
    }

    /// Finishes the program with a short ending. The synthesizer itself stays where it is.
    ///
    /// # Errors
    /// [`Error::Limit`].
    pub fn complete(&mut self) -> Result<Outcome, Error> {
        Ok(match self.ask(|writer, cursor, text| writer.shortest_program(cursor, text))? {
            Some(program) => Outcome::Success(String::from_utf8_lossy(&program).into_owned()),
            None if self.status() == Status::Invalid => Outcome::Invalid,
            None => Outcome::Exhausted,
        })
    }
}

/// What [`Language::openers`] may give.
pub fn find_openers(language: Arc<dyn Language>) -> Option<Vec<Opener>> {
    let mut start = Synthesizer::new(language.clone());
    let completions = start.completions().ok().filter(|_| start.status() == Status::Partial && start.unknowns == 0)?;
    let terminal = |pattern: Pattern| {
        let mut terminals = (0..language.tables().terminals.len() as u32).map(TerminalId);
        terminals.find(|&terminal| Pattern::new(language.clone(), terminal) == pattern)
    };
    let opener = |completion: Completion| match completion.suggestion {
        Suggestion::Literal(text) => Some(Opener::Literal(text.into())),
        Suggestion::Pattern(pattern) => terminal(pattern).map(Opener::Pattern),
        Suggestion::Name { .. } => None,
    };
    completions.into_iter().map(opener).collect()
}

fn completions(
    writer: &mut Writer,
    cursor: &Cursor,
    text: &[u8],
    level: Level,
    language: &Arc<dyn Language>,
) -> Bounded<Vec<Completion>> {
    let mut cursor = cursor.clone();
    let mut threads = cursor.threads.clone();
    threads.retain(|thread| !thread.is_gap() && writer.judge.reader.tables.lexer.info(thread.lex).extends);
    if let Some(state) = writer.judge.reader.boundary(&mut cursor, text, &[])? {
        for index in writer.judge.reader.parser.expand(state)?.terminals.indices() {
            let terminal = writer.judge.reader.chart().terminals.at(index);
            let lex = writer.judge.reader.tables.terminals[terminal.index()].start;
            threads.push(Thread { state, terminal, lex, start: cursor.position });
        }
    }
    let mut completions = Vec::new();
    for thread in threads {
        let typed = &text[thread.start as usize..];
        let suggestions = suggestions(writer, thread, (&cursor, text), level, language)?;
        completions.extend(suggestions.into_iter().map(|suggestion| Completion { replaces: typed.len(), suggestion }));
    }
    completions.sort_by(|a, b| a.order().cmp(&b.order()));
    completions.dedup_by(|a, b| a.order() == b.order());
    Ok(completions)
}

/// Whether `thread` may end as the lexeme `word`, or as its shortest one if it is plain.
fn is_live_lexeme(
    writer: &mut Writer,
    thread: Thread,
    word: &[u8],
    at: (&Cursor, &[u8]),
    level: Level,
) -> Bounded<bool> {
    let lexeme = writer.judge.reader.lexeme(thread.terminal, word);
    let Some(state) = writer.judge.reader.parser.scan(thread.state, thread.terminal, lexeme)? else { return Ok(false) };
    if !writer.must_spell(level) {
        return writer.judge.is_live(state, level);
    }
    let ((cursor, text), mut rest) = (at, word.get(at.1.len() - thread.start as usize..).unwrap_or_default().to_vec());
    if writer.judge.reader.role(thread.terminal) == Role::Plain {
        writer.judge.tables.lexer.spell_shortest(thread.lex, &mut rest);
    }
    let (mut program, mut cursor) = (text.to_vec(), cursor.clone());
    if thread.start as usize == text.len() && !rest.is_empty() {
        let Some(written) =
            writer.judge.reader.write_lexeme(&cursor, &mut program, (thread.terminal, &rest), Spacing::Usual)?
        else {
            return Ok(false);
        };
        cursor = written;
    } else {
        program.extend(rest);
        writer.judge.reader.advance(&mut cursor, &program)?;
    }
    writer.offers(&cursor, &program, level)
}

fn suggestions(
    writer: &mut Writer,
    thread: Thread,
    at @ (cursor, text): (&Cursor, &[u8]),
    level: Level,
    language: &Arc<dyn Language>,
) -> Bounded<Vec<Suggestion>> {
    let typed = &text[thread.start as usize..];
    let (terminal, role) =
        (&writer.judge.reader.tables.terminals[thread.terminal.index()], writer.judge.reader.role(thread.terminal));
    let pattern = || match terminal.is_literal {
        true => Suggestion::Literal(terminal.text.to_string()),
        false => Suggestion::Pattern(Pattern::new(language.clone(), thread.terminal)),
    };
    let mut suggestions = vec![pattern()];
    if role == Role::Plain {
        return Ok(if is_live_lexeme(writer, thread, &[], at, level)? { suggestions } else { Vec::new() });
    }
    if writer.judge.reader.has_classes(thread.terminal) {
        let offer = writer.judge.offer(thread.state, thread.terminal)?;
        if !(offer.is_open && role == Role::Field) {
            return class_suggestions(writer, thread, &offer.classes, at, level, pattern());
        }
    }
    let contexts = writer.judge.reader.contexts(thread.state, thread.terminal)?;
    let is_closed = writer.judge.reader.needs_name_in_scope(thread.terminal, &contexts);
    let fresh = if is_closed { Vec::new() } else { writer.judge.reader.fresh_words(cursor.mentioned, typed, thread) };
    let mut is_open = false;
    for word in fresh {
        is_open = is_open || is_live_lexeme(writer, thread, &word, at, level)?;
    }
    suggestions.truncate(usize::from(is_open));
    let mut words: Vec<(Term, Term)> = Vec::new();
    for &(scope, open) in contexts.iter().filter(|_| matches!(role, Role::Use | Role::Name)) {
        words.extend(writer.judge.reader.terms().items(open).map(|pair| writer.judge.reader.terms().sides(pair)));
        let links =
            writer.judge.reader.machine().scopes.visible(scope).into_iter().filter(|link| link.entry != Term::UNSET);
        words.extend(links.map(|link| (link.name, link.entry)));
    }
    if role == Role::Label {
        let offer = writer.judge.reader.offer(thread.state, thread.terminal)?;
        let listed = offer
            .classes
            .iter()
            .filter_map(|class| if let Class::Labels { fields, .. } = *class { Some(fields) } else { None });
        let fields =
            listed.chain(offer.owed.iter().copied()).flat_map(|fields| writer.judge.reader.terms().fields(fields));
        words.extend(fields.map(|field| (field.label, field.ty)));
    }
    if role == Role::Atom || (!is_closed && suggestions.is_empty()) {
        words.extend(writer.judge.reader.known_words(cursor.mentioned).map(|word| (word, Term::UNSET)));
    }
    suggestions.extend(live_words(writer, thread, words, at, level)?);
    Ok(suggestions)
}

/// The labels and literals that a rule lists, and `pattern` if it takes others too.
fn class_suggestions(
    writer: &mut Writer,
    thread: Thread,
    classes: &[Class],
    at: (&Cursor, &[u8]),
    level: Level,
    pattern: Suggestion,
) -> Bounded<Vec<Suggestion>> {
    let (typed, mut words, mut is_open) = (&at.1[thread.start as usize..], Vec::new(), false);
    for &class in classes {
        let terms = writer.judge.reader.terms();
        match class {
            Class::Labels { fields, .. } => words.extend(terms.fields(fields).map(|field| (field.label, field.ty))),
            Class::Texts { fields, .. } => words.extend(terms.fields(fields).map(|field| (field.label, Term::UNSET))),
            Class::Values { only: Some(value), .. } => words.push((value, Term::UNSET)),
            _ => {
                let Some(rest) = writer.judge.reader.finish_within(class, thread, typed) else { continue };
                is_open = is_open || is_live_lexeme(writer, thread, &[typed, &rest].concat(), at, level)?;
            }
        }
    }
    Ok(is_open.then_some(pattern).into_iter().chain(live_words(writer, thread, words, at, level)?).collect())
}

/// Those of some keys that `thread` may become. Each comes with its type, if it is a name or a label.
fn live_words(
    writer: &mut Writer,
    thread: Thread,
    words: Vec<(Term, Term)>,
    at: (&Cursor, &[u8]),
    level: Level,
) -> Bounded<Vec<Suggestion>> {
    let (typed, mut seen, mut suggestions) =
        (&at.1[thread.start as usize..], rustc_hash::FxHashSet::default(), Vec::new());
    for (word, entry) in words {
        let terms = writer.judge.reader.terms();
        let rest = writer.judge.tables.spell_rest(thread.terminal, typed, thread.lex, terms.text(word));
        let Some(text) =
            rest.filter(|rest| !rest.is_empty() && terms.kind(word) == Kind::Atom).map(|rest| [typed, &rest].concat())
        else {
            continue;
        };
        if seen.insert(word) && is_live_lexeme(writer, thread, &text, at, level)? {
            let name = String::from_utf8_lossy(&text).into_owned();
            suggestions.push(match entry {
                Term::UNSET => Suggestion::Literal(name),
                _ => Suggestion::Name { name, ty: Type::new(&writer.judge.reader, entry) },
            });
        }
    }
    Ok(suggestions)
}
