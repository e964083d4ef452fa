//! Reads a type in the syntax that the grammar marks with `*`, by Earley's method over the readings of that syntax.
//!
//! A leaf such as `?A` can stand for any nonterminal, so parses are compared by the type that they denote.

use std::cell::OnceCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::store::{Head, NodeId, Store};
use super::{TypeReader, data, leaves, union};
use crate::diagnostic::{Diagnostic, Span};
use crate::front::report::{Report, quoted, too_deep};
use crate::front::scope::Scope;
use crate::front::syntax::{Kind, Token, span_of};
use crate::lexer::{Keywords, Recogniser};
use crate::model::{Alternative, Body, Denotation, Model, NonterminalId, PatternId, Reading, SymbolKind, Type};

/// Two meanings prove a text ambiguous; a few more are kept because different arguments can make one union.
const MOST_MEANINGS: usize = 4;

/// The readings as automata. A state is an index into `steps`.
pub struct TypeSyntax<'m> {
    model: &'m Model,
    root: NonterminalId,
    steps: Vec<Step>,
    starts: FxHashMap<NonterminalId, Vec<usize>>,
    literals: Vec<&'m str>,
    /// For each pattern. One is made only when a bare word is tried on it.
    regexes: Vec<OnceCell<Recogniser>>,
}

enum Step {
    Fork(Vec<usize>),
    Read { symbol: SymbolKind, is_argument: bool, next: usize },
    End(NonterminalId, Denotation),
}

#[derive(Clone)]
struct Item {
    state: usize,
    origin: usize,
    arguments: Vec<NodeId>,
}

impl Item {
    fn then(&self, state: usize, argument: Option<NodeId>) -> Self {
        Self { state, origin: self.origin, arguments: self.arguments.iter().copied().chain(argument).collect() }
    }
}

impl<'m> TypeSyntax<'m> {
    pub fn new(model: &'m Model, root: NonterminalId) -> Self {
        let regexes = model.patterns.iter().map(|_| OnceCell::new()).collect();
        let mut syntax =
            Self { model, root, steps: Vec::new(), starts: FxHashMap::default(), literals: Vec::new(), regexes };
        for alternative in model.alternatives.iter().filter(|alternative| !alternative.readings.is_empty()) {
            for reading in &alternative.readings {
                let end = syntax.push(Step::End(alternative.nonterminal, reading.denotes));
                let start = syntax.compile(alternative, reading, &reading.body, end);
                syntax.starts.entry(alternative.nonterminal).or_default().push(start);
            }
            let patterns = alternative.symbols.iter().filter_map(|symbol| match symbol.kind {
                SymbolKind::Terminal(id) => Some(&model.patterns[id.index()]),
                SymbolKind::Nonterminal(_) => None,
            });
            syntax.literals.extend(patterns.filter(|pattern| pattern.regex.is_none()).map(|pattern| &*pattern.text));
        }
        syntax.literals.sort_unstable();
        syntax.literals.dedup();
        syntax
    }

    fn push(&mut self, step: Step) -> usize {
        self.steps.push(step);
        self.steps.len() - 1
    }

    /// The state that reads `body` and goes on to `next`.
    fn compile(&mut self, alternative: &Alternative, reading: &Reading, body: &Body, next: usize) -> usize {
        let step = match body {
            Body::Symbol(position) => {
                let is_argument = reading.arguments.binary_search(position).is_ok();
                Step::Read { symbol: alternative.symbols[*position].kind, is_argument, next }
            }
            Body::Sequence(parts) => {
                return parts.iter().rfold(next, |next, part| self.compile(alternative, reading, part, next));
            }
            Body::Choice(parts) => {
                Step::Fork(parts.iter().map(|part| self.compile(alternative, reading, part, next)).collect())
            }
            Body::Optional(inner) => Step::Fork(vec![self.compile(alternative, reading, inner, next), next]),
            // A count within a repetition: here it is enough that each type of the syntax has a parse.
            &Body::Count(ref inner, least, _) => {
                let repeated = if least == 0 { Body::Star(inner.clone()) } else { Body::Plus(inner.clone()) };
                return self.compile(alternative, reading, &repeated, next);
            }
            Body::Star(inner) | Body::Plus(inner) => {
                let again = self.push(Step::Fork(Vec::new()));
                let start = self.compile(alternative, reading, inner, again);
                self.steps[again] = Step::Fork(vec![start, next]);
                return if matches!(body, Body::Star(_)) { again } else { start };
            }
        };
        self.push(step)
    }

    pub fn read<'s>(&self, tokens: &[Token<'s>], types: &TypeReader, scope: &mut Scope<'_, '_, 's>) -> Option<Type> {
        let leaves: Vec<_> = (0..tokens.len()).map(|at| self.leaf_lengths(&tokens[at..], scope)).collect();
        let mut chart = Chart::new(self, tokens, &leaves, scope.report.limits.lexer_states);
        let meanings = chart.run(scope.report)?;
        let (span, root) = (span_of(tokens), &self.model.nonterminals[self.root.index()]);
        let (message, hint) = match meanings[..] {
            [only] if scope.depth + chart.store.depth(only) > scope.report.limits.nesting => {
                return scope.fail(too_deep(span, scope.report.limits.nesting));
            }
            [only] => return build(&chart.store, only, scope.depth, tokens, types, scope),
            [] => {
                let stuck = chart.furthest;
                if let Some(word) = tokens.get(stuck).filter(|word| self.is_stray_word(word, scope)) {
                    return scope.bare_word(word, &self.literals);
                }
                let place = tokens.get(stuck).map_or("it ends too early".to_owned(), |token| {
                    format!("nothing can be read at {}", quoted(token.text))
                });
                (
                    format!("has no parse as {}: {place}", quoted(&root.name)),
                    "write it as a program would, with `?A`, `'Atom'` or a binding for any part",
                )
            }
            _ => (
                format!("has more than one parse as {}", quoted(&root.name)),
                "add parentheses, or give the type syntax a precedence",
            ),
        };
        if scope.names.has_gaps {
            return None;
        }
        let error = Diagnostic::error(span, format!("this type {message}"));
        scope.fail(error.with_related(root.span, "the syntax of types is marked here").with_hint(hint))
    }

    fn is_stray_word(&self, word: &Token, scope: &mut Scope) -> bool {
        matches!(word.kind, Kind::name | Kind::number)
            && !self.is_literal(word)
            && leaves::constant(word).is_none()
            && !scope.has_binding(word)
    }

    fn is_literal(&self, word: &Token) -> bool {
        self.literals.binary_search(&word.text).is_ok()
    }

    /// The lengths of the leaves that `tokens` can start with.
    fn leaf_lengths(&self, tokens: &[Token], scope: &mut Scope) -> Vec<usize> {
        let (Some(longest), first) = (leaves::length(tokens, self.model), &tokens[0]) else { return Vec::new() };
        if matches!(first.kind, Kind::open_curly | Kind::open_square) && self.is_literal(first) {
            return Vec::new();
        } else if !matches!(first.kind, Kind::name | Kind::number) || data::numeral(tokens, self.model).is_some() {
            return if longest == 1 && self.is_literal(first) && first.kind != Kind::unknown {
                Vec::new()
            } else {
                vec![longest]
            };
        }
        let is_word = scope.has_binding(first)
            || ((leaves::constant(first).is_some() || data::is_sort(first, self.model)) && !self.is_literal(first));
        let is_free = !is_word && !self.is_literal(first);
        let is_function = super::functions::is_function(first) && !self.is_literal(first);
        let has_key = longest == 4 && matches!(tokens[2].kind, Kind::name | Kind::literal);
        let is_call = longest > 1 && (is_function || (has_key && (is_free || scope.is_lane(first))));
        is_word.then_some(1).into_iter().chain(is_call.then_some(longest)).collect()
    }
}

fn build<'s>(
    store: &Store,
    id: NodeId,
    depth: usize,
    tokens: &[Token<'s>],
    types: &TypeReader,
    scope: &mut Scope<'_, '_, 's>,
) -> Option<Type> {
    scope.report.spend(1, span_of(tokens))?;
    let parts: Vec<_> =
        store.parts(id).iter().map(|&part| build(store, part, depth + 1, tokens, types, scope)).collect();
    let mut parts: Vec<_> = parts.into_iter().collect::<Option<_>>()?;
    match store.head(id) {
        Head::Word(at) => Some(Type::Atom(tokens[at].text.to_owned())),
        Head::Tokens(start, end) => leaves::read(&tokens[start..end], depth, types, scope),
        Head::Atom(text) => Some(Type::Atom(text.to_owned())),
        Head::Construct(constructor) => Some(Type::Construct(constructor, parts)),
        Head::Arrow => parts.pop().zip(parts.pop()).map(|(to, from)| Type::Arrow(Box::new(from), Box::new(to))),
        _ => Some(union(parts)),
    }
}

struct Chart<'c, 'm> {
    syntax: &'c TypeSyntax<'m>,
    tokens: &'c [Token<'c>],
    leaves: &'c [Vec<usize>],
    store: Store<'m>,
    pending: Vec<(usize, Item)>,
    /// By position, state and origin, the arguments met so far.
    seen: FxHashMap<(usize, usize, usize), Vec<Vec<NodeId>>>,
    /// By origin and nonterminal: the items that go on after it, and where it ends with which type.
    waiting: FxHashMap<(usize, NonterminalId), Vec<Item>>,
    found: FxHashMap<(usize, NonterminalId), Vec<(usize, NodeId)>>,
    meanings: FxHashMap<(usize, NonterminalId, usize), FxHashSet<NodeId>>,
    furthest: usize,
    steps: usize,
    lexer_states: usize,
}

impl<'c, 'm> Chart<'c, 'm> {
    fn new(syntax: &'c TypeSyntax<'m>, tokens: &'c [Token<'c>], leaves: &'c [Vec<usize>], lexer_states: usize) -> Self {
        let (seen, waiting, found, meanings, store, pending) = Default::default();
        Self {
            syntax,
            tokens,
            leaves,
            store,
            pending,
            seen,
            waiting,
            found,
            meanings,
            furthest: 0,
            steps: 0,
            lexer_states,
        }
    }

    /// The types that all the tokens can denote.
    fn run(&mut self, report: &mut Report) -> Option<Vec<NodeId>> {
        let (root, span): (_, Span) = (self.syntax.root, span_of(self.tokens));
        self.predict(0, root);
        while let Some((at, item)) = self.pending.pop() {
            report.spend(1 + std::mem::take(&mut self.steps), span)?;
            self.step(at, item);
        }
        Some(self.meanings.remove(&(0, root, self.tokens.len())).into_iter().flatten().collect())
    }

    fn add(&mut self, at: usize, item: Item) {
        self.steps += 1 + item.arguments.len() / 4;
        let known = self.seen.entry((at, item.state, item.origin)).or_default();
        if known.len() < MOST_MEANINGS && !known.contains(&item.arguments) {
            known.push(item.arguments.clone());
            self.furthest = self.furthest.max(at);
            self.pending.push((at, item));
        }
    }

    fn leaves_at(&mut self, at: usize) -> Vec<(usize, NodeId)> {
        let ends = self.leaves.get(at).into_iter().flatten().map(|length| at + length);
        ends.map(|end| (end, self.store.node(Head::Tokens(at, end), Vec::new()))).collect()
    }

    fn predict(&mut self, at: usize, nonterminal: NonterminalId) {
        if self.waiting.contains_key(&(at, nonterminal)) {
            return;
        }
        self.waiting.insert((at, nonterminal), Vec::new());
        for &state in self.syntax.starts.get(&nonterminal).into_iter().flatten() {
            self.add(at, Item { state, origin: at, arguments: Vec::new() });
        }
        for (end, leaf) in self.leaves_at(at) {
            self.complete(at, nonterminal, end, leaf);
        }
    }

    fn complete(&mut self, origin: usize, nonterminal: NonterminalId, end: usize, ty: NodeId) {
        let known = self.meanings.entry((origin, nonterminal, end)).or_default();
        if known.len() == MOST_MEANINGS || !known.insert(ty) {
            return;
        }
        self.furthest = self.furthest.max(end);
        self.found.entry((origin, nonterminal)).or_default().push((end, ty));
        for item in self.waiting.get(&(origin, nonterminal)).cloned().unwrap_or_default() {
            self.add(end, item.then(item.state, Some(ty)));
        }
    }

    fn step(&mut self, at: usize, item: Item) {
        match self.syntax.steps[item.state] {
            Step::Fork(ref states) => states.iter().for_each(|&state| self.add(at, item.then(state, None))),
            Step::Read { symbol: SymbolKind::Nonterminal(child), next, .. } => {
                self.predict(at, child);
                self.waiting.entry((at, child)).or_default().push(item.then(next, None));
                for (end, ty) in self.found.get(&(at, child)).cloned().unwrap_or_default() {
                    self.add(end, item.then(next, Some(ty)));
                }
            }
            Step::Read { symbol: SymbolKind::Terminal(id), is_argument, next } => {
                for (end, atom) in self.scan(at, id, is_argument) {
                    self.add(end, item.then(next, is_argument.then_some(atom)));
                }
            }
            Step::End(nonterminal, denotes) => {
                let mut arguments = item.arguments.iter().copied().rev();
                let ty = match denotes {
                    Denotation::Argument => arguments.next(),
                    Denotation::Arrow => arguments.reduce(|to, from| self.store.node(Head::Arrow, vec![from, to])),
                    Denotation::Union => Some(self.store.node(Head::Union, item.arguments)),
                    Denotation::Constructor(id) => Some(self.store.node(Head::Construct(id), item.arguments)),
                };
                if let Some(ty) = ty {
                    self.steps += self.store.parts(ty).len() / 4;
                    self.complete(item.origin, nonterminal, at, ty);
                }
            }
        }
    }

    /// Where a terminal can end, and as which type. A regex reads a leaf, or a word that means nothing else.
    fn scan(&mut self, at: usize, id: PatternId, is_argument: bool) -> Vec<(usize, NodeId)> {
        let (syntax, pattern) = (self.syntax, &self.syntax.model.patterns[id.index()]);
        let Some(regex) = &pattern.regex else {
            self.steps += pattern.text.len() / 8;
            let end = spelling(&pattern.text, &self.tokens[at..]).map(|length| at + length);
            return end.map(|end| (end, self.store.node(Head::Atom(&pattern.text), Vec::new()))).into_iter().collect();
        };
        let mut ends = if is_argument { self.leaves_at(at) } else { Vec::new() };
        let is_bare = |word: &&Token| matches!(word.kind, Kind::name | Kind::number) && !syntax.is_literal(word);
        if let Some(word) = self.tokens.get(at).filter(is_bare).filter(|_| self.leaves[at].is_empty()) {
            let compile = || Recogniser::new(pattern, Keywords::of(syntax.model), self.lexer_states);
            let is_read = syntax.regexes[id.index()].get_or_init(compile).accepts(word.text);
            ends.extend(is_read.then(|| (at + 1, self.store.node(Head::Word(at), Vec::new()))));
        }
        if regex.properties().minimum_len() == Some(0) {
            ends.push((at, self.store.node(Head::Atom(""), Vec::new())));
        }
        ends
    }
}

/// The number of tokens that spell `literal`.
fn spelling(literal: &str, tokens: &[Token]) -> Option<usize> {
    let (mut rest, mut length) = (literal.trim(), 0);
    while !rest.is_empty() {
        let token = tokens.get(length)?;
        let same: &[&str] = match token.kind {
            Kind::arrow => &["->", "→"],
            Kind::pipe => &["|"],
            Kind::star => &["*"],
            Kind::comma => &[","],
            Kind::colon => &[":"],
            Kind::open_round => &["("],
            Kind::close_round => &[")"],
            _ => &[],
        };
        rest = [token.text].iter().chain(same).find_map(|text| rest.strip_prefix(text))?.trim_start();
        length += 1;
    }
    Some(length)
}
