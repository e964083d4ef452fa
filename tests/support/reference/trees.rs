//! Lists the parse trees of a text: first where each nonterminal can end, then every way to split each span.
//!
//! A span runs from the end of one lexeme to the end of another, so skipped text belongs to the lexeme after it. No
//! tree holds a nonterminal below itself over the same span, or a repetition that reads nothing. No `Child` stands
//! twice in one tree, so its address can identify it.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;
use std::rc::Rc;

use aufbau_codegen::model::{Alternative, AlternativeId, Body, Keying, Model, NonterminalId, PatternId, SymbolKind};

use super::lexer::Lexer;

const MOST_TREES: usize = 4096;
/// Cycles can make the search long and yet find few trees.
const MOST_STEPS: usize = 200_000;

pub struct Node<'t> {
    pub alternative: AlternativeId,
    /// What it read, in order. Groups and repetitions leave no node of their own.
    pub children: Vec<Child<'t>>,
}

#[derive(Clone)]
pub struct Child<'t> {
    /// Which symbol of the alternative it is.
    pub position: usize,
    pub part: Part<'t>,
}

#[derive(Clone)]
pub enum Part<'t> {
    Lexeme(&'t str, Keying),
    Node(Rc<Node<'t>>),
}

impl Child<'_> {
    /// The keys of its lexemes joined, without skipped text.
    pub fn text(&self) -> String {
        match &self.part {
            Part::Lexeme(text, keying) => super::keys::key(*keying, text),
            Part::Node(node) => node.children.iter().map(Self::text).collect(),
        }
    }
}

pub struct TooManyTrees;

type Ends = BTreeSet<usize>;
type Listed<T> = Result<Vec<T>, TooManyTrees>;
/// One way to share a span among symbols: the position of each, and its part of the span.
type Split = Vec<(usize, Range<usize>)>;
/// The nodes above this one that have the same span, and whether each does no more than pass its child on.
type Above = Vec<(NonterminalId, bool)>;

/// What is known of the nonterminals that begin at one offset.
#[derive(Clone, Default)]
struct Column {
    ends: Vec<(NonterminalId, Ends)>,
    /// While set, `ends` is still growing towards its fixed point.
    solving: bool,
}

pub struct Parser<'a, 't> {
    model: &'a Model,
    lexer: &'a Lexer,
    text: &'t str,
    columns: Vec<Column>,
    skips: Vec<Option<Ends>>,
    lexemes: Vec<Option<Vec<Range<usize>>>>,
    trees: HashMap<(NonterminalId, Range<usize>, Above), Vec<Rc<Node<'t>>>>,
    steps: usize,
    /// Whether a tree was left out that might have typed differently from those kept.
    pub cut_a_cycle: bool,
}

impl<'a, 't> Parser<'a, 't> {
    pub fn new(model: &'a Model, lexer: &'a Lexer, text: &'t str) -> Self {
        let offsets = text.len() + 1;
        Self {
            model,
            lexer,
            text,
            columns: vec![Column::default(); offsets],
            skips: vec![None; offsets],
            lexemes: vec![None; offsets * model.patterns.len()],
            trees: HashMap::new(),
            steps: 0,
            cut_a_cycle: false,
        }
    }

    /// Where a `root` that begins the text can end, with only skipped text after it.
    pub fn whole_ends(&mut self, root: NonterminalId) -> Vec<usize> {
        let ends = self.nonterminal_ends(root, 0).into_iter();
        ends.filter(|&end| self.lexer.after_skipping(self.text, end).contains(&self.text.len())).collect()
    }

    pub fn whole_trees(&mut self, root: NonterminalId) -> Listed<Rc<Node<'t>>> {
        let mut trees = Vec::new();
        for end in self.whole_ends(root) {
            trees.extend(self.nodes(root, 0..end, Above::new())?);
        }
        Ok(trees)
    }

    fn lexemes(&mut self, pattern: PatternId, from: usize) -> &[Range<usize>] {
        let (lexer, text) = (self.lexer, self.text);
        let starts = self.skips[from].get_or_insert_with(|| lexer.after_skipping(text, from));
        self.lexemes[from * self.model.patterns.len() + pattern.index()]
            .get_or_insert_with(|| starts.iter().flat_map(|&start| lexer.lexemes(pattern, text, start)).collect())
    }

    /// Left recursion reads what has been found so far, and the first call at an offset repeats until that is all.
    fn nonterminal_ends(&mut self, nonterminal: NonterminalId, from: usize) -> Ends {
        if let Some((_, ends)) = self.columns[from].ends.iter().find(|(known, _)| *known == nonterminal) {
            return ends.clone();
        }
        let index = self.columns[from].ends.len();
        self.columns[from].ends.push((nonterminal, Ends::new()));
        let outermost = !std::mem::replace(&mut self.columns[from].solving, true);
        let mut grew = self.grow(from, index);
        while outermost && grew {
            let known = self.columns[from].ends.len();
            grew = (index..known).rev().filter(|&entry| self.grow(from, entry)).count() > 0;
            grew |= self.columns[from].ends.len() > known;
        }
        self.columns[from].solving = !outermost;
        self.columns[from].ends[index].1.clone()
    }

    /// Reads one entry of a column afresh, and tells whether anything in the column may have changed.
    fn grow(&mut self, from: usize, index: usize) -> bool {
        let (model, known) = (self.model, self.columns[from].ends.len());
        let mut ends = Ends::new();
        for id in &model.nonterminals[self.columns[from].ends[index].0.index()].alternatives {
            let alternative = &model.alternatives[id.index()];
            ends.extend(self.ends(alternative, &alternative.body, from));
        }
        let found = ends.len();
        let before = std::mem::replace(&mut self.columns[from].ends[index].1, ends).len();
        found > before || self.columns[from].ends.len() > known
    }

    fn ends(&mut self, alternative: &Alternative, body: &Body, from: usize) -> Ends {
        match body {
            Body::Count(..) => unreachable!("counts are spelled out"),
            Body::Symbol(position) => match alternative.symbols[*position].kind {
                SymbolKind::Terminal(pattern) => self.lexemes(pattern, from).iter().map(|lexeme| lexeme.end).collect(),
                SymbolKind::Nonterminal(nonterminal) => self.nonterminal_ends(nonterminal, from),
            },
            Body::Sequence(parts) => {
                let mut ends = Ends::from([from]);
                for part in parts {
                    ends = ends.into_iter().flat_map(|middle| self.ends(alternative, part, middle)).collect();
                }
                ends
            }
            Body::Choice(parts) => parts.iter().flat_map(|part| self.ends(alternative, part, from)).collect(),
            Body::Optional(part) => self.ends(alternative, part, from).into_iter().chain([from]).collect(),
            Body::Star(part) | Body::Plus(part) => {
                let (mut ends, mut unvisited) = (Ends::new(), vec![from]);
                while let Some(middle) = unvisited.pop() {
                    unvisited.extend(self.ends(alternative, part, middle).into_iter().filter(|&end| ends.insert(end)));
                }
                ends.extend(matches!(body, Body::Star(_)).then_some(from));
                ends
            }
        }
    }

    fn nodes(&mut self, nonterminal: NonterminalId, span: Range<usize>, above: Above) -> Listed<Rc<Node<'t>>> {
        if let Some(cycle) = above.iter().position(|(ancestor, _)| *ancestor == nonterminal) {
            self.cut_a_cycle |= above[cycle..].iter().any(|(_, passes_on)| !passes_on);
            return Ok(Vec::new());
        }
        let key = (nonterminal, span.clone(), above);
        // An empty span can stand twice in one tree, so its nodes are never shared.
        if let Some(nodes) = self.trees.get(&key).filter(|_| !span.is_empty()) {
            return Ok(nodes.clone());
        }
        let (model, mut nodes) = (self.model, Vec::new());
        for &id in &model.nonterminals[nonterminal.index()].alternatives {
            let alternative = &model.alternatives[id.index()];
            for split in self.splits(alternative, &alternative.body, span.clone())? {
                let is_plain = alternative.label.is_none() && alternative.symbols.iter().all(|s| s.binding.is_none());
                let here = [key.2.clone(), vec![(nonterminal, is_plain && split.len() == 1)]].concat();
                let mut rows = vec![Vec::new()];
                for (position, part) in split {
                    let above = if part == span { here.clone() } else { Above::new() };
                    let parts = self.parts(alternative.symbols[position].kind, part, above)?;
                    let children: Vec<_> = parts.into_iter().map(|part| vec![Child { position, part }]).collect();
                    rows = self.product(&rows, &children)?;
                }
                nodes.extend(rows.into_iter().map(|children| Rc::new(Node { alternative: id, children })));
                self.spend(nodes.len())?;
            }
        }
        self.trees.insert(key, nodes.clone());
        Ok(nodes)
    }

    fn parts(&mut self, symbol: SymbolKind, span: Range<usize>, above: Above) -> Listed<Part<'t>> {
        let text = self.text;
        Ok(match symbol {
            SymbolKind::Nonterminal(child) => self.nodes(child, span, above)?.into_iter().map(Part::Node).collect(),
            SymbolKind::Terminal(pattern) => {
                let keying = self.model.patterns[pattern.index()].keying;
                let lexemes = self.lexemes(pattern, span.start).iter().filter(|lexeme| lexeme.end == span.end);
                lexemes.map(|lexeme| Part::Lexeme(&text[lexeme.clone()], keying)).collect()
            }
        })
    }

    fn splits(&mut self, alternative: &Alternative, body: &Body, span: Range<usize>) -> Listed<Split> {
        if !self.ends(alternative, body, span.start).contains(&span.end) {
            return Ok(Vec::new());
        }
        let nothing = || if span.is_empty() { vec![Split::new()] } else { Vec::new() };
        let mut splits = Vec::new();
        match body {
            Body::Count(..) => unreachable!("counts are spelled out"),
            Body::Symbol(position) => splits.push(vec![(*position, span)]),
            Body::Sequence(parts) if parts.is_empty() => splits = nothing(),
            Body::Sequence(parts) => {
                splits = self.splits_of_pair(alternative, &parts[0], &Body::Sequence(parts[1..].to_vec()), span, 0)?;
            }
            Body::Choice(parts) => {
                for part in parts {
                    splits.extend(self.splits(alternative, part, span.clone())?);
                }
            }
            Body::Optional(part) => splits = [nothing(), self.splits(alternative, part, span.clone())?].concat(),
            Body::Star(part) | Body::Plus(part) => {
                self.cut_a_cycle |= self.ends(alternative, part, span.start).contains(&span.start);
                splits = match body {
                    Body::Star(_) if span.is_empty() => nothing(),
                    _ if span.is_empty() => self.splits(alternative, part, span)?,
                    _ => self.splits_of_pair(alternative, part, &Body::Star(part.clone()), span, 1)?,
                };
            }
        }
        Ok(splits)
    }

    /// The splits of `first` then `rest`, in which `first` reads at least `least` bytes.
    fn splits_of_pair(
        &mut self,
        alternative: &Alternative,
        first: &Body,
        rest: &Body,
        span: Range<usize>,
        least: usize,
    ) -> Listed<Split> {
        let mut splits = Vec::new();
        for &middle in self.ends(alternative, first, span.start).range(span.start + least..=span.end) {
            let tails = self.splits(alternative, rest, middle..span.end)?;
            if !tails.is_empty() {
                let heads = self.splits(alternative, first, span.start..middle)?;
                splits.extend(self.product(&heads, &tails)?);
            }
        }
        Ok(splits)
    }

    fn product<T: Clone>(&mut self, heads: &[Vec<T>], tails: &[Vec<T>]) -> Listed<Vec<T>> {
        self.spend(heads.len() * tails.len())?;
        Ok(heads.iter().flat_map(|head| tails.iter().map(move |tail| [&head[..], tail].concat())).collect())
    }

    fn spend(&mut self, trees: usize) -> Result<(), TooManyTrees> {
        self.steps += trees.max(1);
        if trees > MOST_TREES || self.steps > MOST_STEPS { Err(TooManyTrees) } else { Ok(()) }
    }
}
