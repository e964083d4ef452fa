//! Sets of texts: a terminal's regex, what is left of it after some text, and what two of them share.

use std::collections::VecDeque;
use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::error::{Error, Limit};
use crate::language::Language;
use crate::tables::{LexInfo, LexState, Lexer, TerminalId};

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
        let lexer = product([self.lexer(), other.lexer()], [self.state, other.state])?;
        Ok((lexer.info(START).accepts || lexer.info(START).extends).then(|| Self {
            automaton: Automaton::Product(Arc::new(lexer)),
            state: START,
            source: format!("({self:?} & {other:?})"),
            read: String::new(),
        }))
    }
}

/// The first state of a product.
const START: LexState = LexState(1);

fn product(lexers: [&Lexer; 2], starts: [LexState; 2]) -> Result<Lexer, Limit> {
    let (mut class_of, mut samples) = (FxHashMap::default(), Vec::new());
    let classify = |byte: u8| {
        *class_of.entry(lexers.map(|lexer| lexer.classes[usize::from(byte)])).or_insert_with(|| {
            samples.push(byte);
            (samples.len() - 1) as u8
        })
    };
    let classes: Vec<u8> = (0..=u8::MAX).map(classify).collect();

    let mut pairs = vec![[LexState::DEAD; 2], starts];
    let mut numbers = FxHashMap::from_iter([(starts, START.0)]);
    let mut transitions = Vec::new();
    while let Some(&pair) = pairs.get(transitions.len() / samples.len()) {
        for &byte in &samples {
            let next = [0, 1].map(|side| lexers[side].next(pair[side], byte));
            if !next.contains(&LexState::DEAD) && !numbers.contains_key(&next) {
                numbers.insert(next, u16::try_from(pairs.len()).map_err(|_| Limit::PatternStates)?.into());
                pairs.push(next);
            }
            transitions.push(numbers.get(&next).copied().unwrap_or(LexState::DEAD.0));
        }
    }

    // Backwards from the states that accept. Those that this never reaches are dead.
    let mut sources = vec![Vec::new(); pairs.len()];
    for (index, &target) in transitions.iter().enumerate().filter(|&(_, &target)| target != LexState::DEAD.0) {
        sources[target as usize].push((index / samples.len(), samples[index % samples.len()]));
    }
    let blank = LexInfo::default();
    let accepts = |pair: &[LexState; 2]| lexers[0].info(pair[0]).accepts && lexers[1].info(pair[1]).accepts;
    let mut states: Vec<_> = pairs.iter().map(|pair| LexInfo { accepts: accepts(pair), ..blank }).collect();
    let mut pending: VecDeque<_> = (0..states.len()).filter(|&state| states[state].accepts).collect();
    let is_live = |state: LexInfo| state.accepts || state.extends;
    while let Some(target) = pending.pop_front() {
        for &(source, toward) in &sources[target] {
            if !is_live(states[source]) {
                states[source] = LexInfo { distance: states[target].distance + 1, toward, ..blank };
                pending.push_back(source);
            }
            states[source].extends = true;
        }
    }
    transitions.iter_mut().filter(|target| !is_live(states[**target as usize])).for_each(|target| *target = 0);
    let (entries, likenesses) = Default::default();
    let mut lexer = Lexer { classes: classes.into(), entries, states: states.into(), likenesses, skip: None };
    for (state, row) in (0..).map(LexState).zip(transitions.chunks(samples.len())) {
        lexer.set_row(state, row.iter().copied().map(LexState));
    }
    Ok(lexer)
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
