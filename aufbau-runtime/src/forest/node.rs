//! The nodes and readings of a forest, as callers walk them.

use std::fmt;
use std::ops::Range;

use super::Forest;
use super::graph::{Link, Shape, VertexId};
use crate::tables::{Alternative, LexState, Written};
use crate::types::Term;
use crate::{Pattern, Type};

/// A nonterminal, a lexeme or a missing symbol in a [`Forest`].
///
/// Where it has several [`readings`](Self::readings), the other methods follow the first, so a node is also the root
/// of one tree. The first is the one that lacks least, then the earliest alternative, then the one that groups to the left.
#[derive(Clone, Copy)]
pub struct Node<'f> {
    pub(super) forest: &'f Forest,
    pub(super) vertex: VertexId,
    /// The symbol of its parent that it stands for.
    pub(super) symbol: Option<&'f Written>,
}

/// How much of a [`Node`] the text holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Progress {
    /// All of it.
    Complete,
    /// All of it, but it is a lexeme at the end of the text that more text could lengthen.
    Extensible,
    /// Its start.
    Partial,
    /// None of it: the text ends just before.
    Missing,
}

/// The children of a node under one alternative, or the first few of them.
///
/// The text may divide among them in several ways, which [`splits`](Self::splits) gives in packed form.
#[derive(Clone, Copy)]
pub struct Reading<'f> {
    pub(super) forest: &'f Forest,
    pub(super) vertex: VertexId,
}

impl<'f> Node<'f> {
    /// Equal for two nodes of a forest exactly when they are one shared node.
    pub fn id(self) -> usize {
        self.vertex.index()
    }

    /// The name of its nonterminal, or its terminal as `'literal'` or `/regex/`.
    ///
    /// The enum of kinds that the macros emit turns it into something to `match` on: `FunKind::of(node.name())`.
    pub fn name(self) -> &'f str {
        match self.shape() {
            Shape::Branch { nonterminal, .. } => &self.forest.tables().nonterminals[nonterminal.index()].name,
            _ => self.symbol.map_or("", |symbol| &symbol.text),
        }
    }

    /// The binding that it carries in its parent's production.
    pub fn bound_as(self) -> Option<&'f str> {
        self.symbol?.binding.as_deref()
    }

    /// The place of its alternative among all those of its nonterminal, from 0.
    pub fn alternative(self) -> Option<usize> {
        self.readings().next().map(Reading::alternative)
    }

    /// The label of its production.
    pub fn rule(self) -> Option<&'f str> {
        self.readings().next()?.rule()
    }

    /// Its bytes in the text, without skipped text before or after.
    pub fn span(self) -> Range<usize> {
        self.forest.graph.span(self.vertex)
    }

    /// The text of its span.
    pub fn text(self) -> &'f str {
        &self.forest.text[self.span()]
    }

    /// The type that it has or, for type syntax, denotes, as far as was known where it ends.
    ///
    /// It has none if it is unfinished, if it serves only as a name or to hold an ancestor's bindings, or if the
    /// level is [`Syntax`](crate::Level::Syntax).
    pub fn ty(self) -> Option<Type> {
        match self.shape() {
            Shape::Branch { ty, .. } if ty != Term::UNSET => Some(self.forest.ty(ty)),
            _ => None,
        }
    }

    /// How much of it the text holds.
    pub fn progress(self) -> Progress {
        match self.shape() {
            Shape::Missing => Progress::Missing,
            _ if self.forest.graph.vertex(self.vertex).is_open => Progress::Partial,
            _ if self.growing_state().is_some() => Progress::Extensible,
            _ => Progress::Complete,
        }
    }

    /// Whether the text holds all of it.
    pub fn is_complete(self) -> bool {
        matches!(self.progress(), Progress::Complete | Progress::Extensible)
    }

    /// Whether it is a lexeme or the start of one.
    pub fn is_terminal(self) -> bool {
        matches!(self.shape(), Shape::Leaf { .. })
    }

    /// The remainder of a partial terminal, or the extension of an extensible one.
    pub fn rest(self) -> Option<Pattern> {
        let Shape::Leaf { terminal, .. } = self.shape() else { return None };
        self.growing_state()?;
        Pattern::new(self.forest.language.clone(), terminal).derive(self.text())
    }

    /// The ways to read it. A terminal or a missing symbol has none.
    pub fn readings(self) -> impl ExactSizeIterator<Item = Reading<'f>> {
        let links = self.forest.graph.links(self.vertex).iter();
        links.map(move |link| Reading { forest: self.forest, vertex: link.before.expect("a branch links to runs") })
    }

    /// Its children, in order. If it is partial, only the last is not complete.
    pub fn children(self) -> Vec<Self> {
        self.readings().next().map(Reading::children).unwrap_or_default()
    }

    /// The node at a tree path: the index of a child, of that one's child, and so on.
    pub fn at(self, path: &[usize]) -> Option<Self> {
        path.iter().try_fold(self, |node, &index| node.children().get(index).copied())
    }

    /// The path to the partial terminal or missing symbol at which it stops, unless it is complete.
    pub fn frontier(self) -> Option<Vec<usize>> {
        let (mut path, mut children) = (Vec::new(), (!self.is_complete()).then(|| self.children())?);
        while let Some(last) = children.pop() {
            path.push(children.len());
            children = last.children();
        }
        Some(path)
    }

    /// The node that its rule means by `name`: a child if there is one, else the first of [`bindings`](Self::bindings).
    pub fn binding(self, name: &str) -> Option<Self> {
        self.children().into_iter().find(|child| child.bound_as() == Some(name)).or_else(|| self.bindings(name).next())
    }

    /// The nodes that its rule means by `(name...)`: its children, and those below through productions with no rule.
    pub fn bindings(self, name: &str) -> impl Iterator<Item = Self> {
        let mut pending: Vec<_> = self.children().into_iter().rev().collect();
        std::iter::from_fn(move || {
            loop {
                let node = pending.pop()?;
                if node.bound_as() == Some(name) {
                    return Some(node);
                } else if node.rule().is_none() {
                    pending.extend(node.children().into_iter().rev());
                }
            }
        })
    }

    /// Its tree in reading order, each node before its children and with its depth below this one.
    pub fn walk(self) -> impl Iterator<Item = (usize, Self)> {
        let mut pending = vec![(0, self)];
        std::iter::from_fn(move || {
            let (depth, node) = pending.pop()?;
            pending.extend(node.children().into_iter().rev().map(|child| (depth + 1, child)));
            Some((depth, node))
        })
    }

    /// The terminals of its tree: the lexemes of the text, the last perhaps partial.
    pub fn lexemes(self) -> impl Iterator<Item = Self> {
        self.walk().map(|(_, node)| node).filter(|node| node.is_terminal())
    }

    /// The number of its trees, unless that is 2¹²⁸ or more.
    pub fn count(self) -> Option<u128> {
        self.forest.graph.count(&[self.vertex])
    }

    fn shape(self) -> Shape {
        self.forest.graph.vertex(self.vertex).shape
    }

    /// The lexer's state, if this is a terminal that the next byte could continue.
    fn growing_state(self) -> Option<LexState> {
        let Shape::Leaf { state, .. } = self.shape() else { return None };
        (self.span().end == self.forest.text.len() && self.forest.tables().lexer.info(state).extends).then_some(state)
    }
}

impl<'f> Reading<'f> {
    /// Equal for two readings of a forest exactly when they are one shared reading, and unlike any node's id.
    pub fn id(self) -> usize {
        self.vertex.index()
    }

    /// The place of its alternative among all those of its nonterminal, from 0.
    pub fn alternative(self) -> usize {
        self.written().index as usize
    }

    /// The label of its production.
    pub fn rule(self) -> Option<&'f str> {
        self.written().rule.as_deref()
    }

    /// The symbols of its alternative as the grammar writes them, without groups and bindings.
    pub fn symbols(self) -> impl ExactSizeIterator<Item = &'f str> {
        self.written().symbols.iter().map(|symbol| &*symbol.text)
    }

    /// The children, under the first split at each step.
    pub fn children(self) -> Vec<Node<'f>> {
        let steps = std::iter::successors(self.splits().next(), |&(before, _)| before?.splits().next());
        let mut children: Vec<_> = steps.map(|(_, last)| last).collect();
        children.reverse();
        children
    }

    /// Each choice of a last child, with the reading of the children before it if there are any.
    pub fn splits(self) -> impl Iterator<Item = (Option<Self>, Node<'f>)> {
        let forest = self.forest;
        forest.graph.links(self.vertex).iter().filter_map(move |&Link { before, last, position }| {
            let before = before.filter(|&before| forest.graph.links(before)[0].last.is_some());
            let last = Node { forest, vertex: last?, symbol: self.written().symbols.get(position as usize) };
            Some((before.map(|vertex| Self { forest, vertex }), last))
        })
    }

    /// How many more symbols the alternative needs after these children, at least.
    pub(crate) fn symbols_lacking(self) -> usize {
        let position = self.forest.graph.links(self.vertex)[0].position as usize;
        let needs_more = self.forest.graph.vertex(self.vertex).lack > 0;
        if needs_more { (self.symbols().len() - position - 1).max(1) } else { 0 }
    }

    fn written(self) -> &'f Alternative {
        let Shape::Run(alternative) = self.forest.graph.vertex(self.vertex).shape else {
            unreachable!("a reading is a run")
        };
        &self.forest.tables().alternatives[alternative.index()]
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {:?} {:?}", self.name(), self.span(), self.progress())
    }
}

impl fmt::Debug for Reading<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.children()).finish()
    }
}
