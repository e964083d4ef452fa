//! Sets of texts: a terminal's regex, what is left of it after some text, and what two of them share.

use std::fmt;
use std::sync::Arc;

use crate::error::{Error, Limit};
use crate::language::Language;
use crate::tables::{LexState, Lexer, TerminalId};

/// A regular set of texts that is never empty. It knows the grammar's reserved words, but nothing of types.
///
/// It prints as its regex, `[0-9]+`; a derivative as `/[0-9]+/ after "12"`; and an intersection as
/// `(/[0-9]+/ & /1.*/)`. Two patterns are equal if they print alike.
#[derive(Clone)]
pub struct Pattern {
    automaton: Automaton,
    state: LexState,
    source: String,
    read: String,
}

#[derive(Clone)]
enum Automaton {
    Of(Arc<dyn Language>),
    Product(Arc<Lexer>),
}

impl Pattern {
    /// The whole lexemes of `terminal`.
    pub(crate) fn new(language: Arc<dyn Language>, terminal: TerminalId) -> Self {
        let row = &language.tables().terminals[terminal.index()];
        let (quote, state) = (if row.is_literal { '\'' } else { '/' }, row.start);
        let source = format!("{quote}{}{quote}", row.text);
        Self { automaton: Automaton::Of(language), state, source, read: String::new() }
    }

    /// The regex with its slashes, or the regexes.
    pub(crate) fn source(&self) -> &str {
        &self.source
    }

    fn lexer(&self) -> &Lexer {
        match &self.automaton {
            Automaton::Of(language) => &language.tables().lexer,
            Automaton::Product(lexer) => lexer,
        }
    }

    /// Whether it holds `text`.
    pub fn matches(&self, text: &str) -> bool {
        self.lexer().info(self.lexer().walk(self.state, text.as_bytes())).accepts
    }

    /// Its derivative: what may follow `text`. There is none if no text of the pattern starts so.
    pub fn derive(&self, text: &str) -> Option<Self> {
        let state = self.lexer().walk(self.state, text.as_bytes());
        (state != LexState::DEAD).then(|| Self { state, read: [&self.read, text].concat(), ..self.clone() })
    }

    /// Its texts, each once: the shortest first, and among those the most readable. There may be no end to them.
    pub fn examples(&self) -> impl Iterator<Item = String> {
        self.lexer().spellings(self.state).filter_map(|bytes| String::from_utf8(bytes).ok())
    }

    /// The texts that both hold, if there are any. The other may be of another language.
    ///
    /// # Errors
    /// [`Limit::PatternStates`].
    pub fn intersect(&self, other: &Self) -> Result<Option<Self>, Error> {
        let lexers = [self.lexer(), other.lexer()];
        let product = Lexer::explored(
            [self.state, other.state],
            |byte| lexers.map(|lexer| lexer.classes[usize::from(byte)]),
            |pair, byte| {
                Some([0, 1].map(|side| lexers[side].next(pair[side], byte))).filter(|it| !it.contains(&LexState::DEAD))
            },
            |pair| lexers[0].info(pair[0]).accepts && lexers[1].info(pair[1]).accepts,
        );
        let lexer = product.map_err(|_| Limit::PatternStates)?;
        Ok((!lexer.is_empty()).then(|| Self {
            automaton: Automaton::Product(Arc::new(lexer)),
            state: Lexer::FIRST,
            source: format!("({self:?} & {other:?})"),
            read: String::new(),
        }))
    }
}

impl fmt::Debug for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.read.is_empty() {
            f.write_str(&self.source)
        } else {
            write!(f, "{} after {:?}", self.source, self.read)
        }
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let regex = self.source.strip_prefix('/').and_then(|rest| rest.strip_suffix('/'));
        match regex.filter(|_| self.read.is_empty()) {
            Some(regex) => f.pad(regex),
            None => fmt::Debug::fmt(self, f),
        }
    }
}

impl PartialEq for Pattern {
    fn eq(&self, other: &Self) -> bool {
        (&self.source, &self.read) == (&other.source, &other.read)
    }
}

impl Eq for Pattern {}
