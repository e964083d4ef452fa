//! A tree or a packed forest as a flat list, which each format prints. What is shared is listed once.

use std::collections::HashMap;

use serde::Serialize;

use crate::{Node, Progress, Reading};

#[derive(Serialize)]
pub(super) struct Outline<'f> {
    pub roots: Vec<usize>,
    pub nodes: Vec<Entry<'f>>,
}

#[derive(Default, Serialize)]
pub(super) struct Entry<'f> {
    /// `nonterminal`, `terminal` or `missing`; `choice` of one of its children; or `sequence` of all of them.
    pub kind: &'static str,
    #[serde(flatten)]
    pub symbol: Option<Symbol<'f>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub alternative: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rule: Option<&'f str>,
    pub children: Vec<usize>,
}

#[derive(Serialize)]
pub(super) struct Symbol<'f> {
    pub name: &'f str,
    pub binding: Option<&'f str>,
    pub start: usize,
    pub end: usize,
    pub progress: &'static str,
    #[serde(rename = "type")]
    pub ty: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<&'f str>,
}

#[derive(Clone, Copy)]
enum Part<'f> {
    Node(Node<'f>),
    Readings(Node<'f>),
    Reading(Reading<'f>),
    Splits(Reading<'f>),
    Split(Option<Reading<'f>>, Node<'f>),
}

impl<'f> Outline<'f> {
    /// With `all`, every reading under `roots`; without, the first.
    pub fn new(roots: impl Iterator<Item = Node<'f>>, all: bool) -> Self {
        let roots: Vec<_> = roots.collect();
        let mut shared: HashMap<_, _> = roots.iter().map(|root| (root.id(), None)).zip(0..).collect();
        let mut parts: Vec<_> = roots.into_iter().map(Part::Node).collect();
        let mut outline = Self { roots: (0..parts.len()).collect(), nodes: Vec::new() };
        while let Some(&part) = parts.get(outline.nodes.len()) {
            let (mut entry, children) = open(part, all);
            for child in children {
                let key = match child {
                    Part::Node(node) if !node.is_terminal() => Some((node.id(), node.bound_as())),
                    Part::Splits(reading) => Some((reading.id(), None)),
                    _ => None,
                };
                let index = key.map_or(parts.len(), |key| *shared.entry(key).or_insert(parts.len()));
                parts.extend((index == parts.len()).then_some(child));
                entry.children.push(index);
            }
            outline.nodes.push(entry);
        }
        outline
    }
}

fn open(part: Part, all: bool) -> (Entry, Vec<Part>) {
    let of_kind = |kind| Entry { kind, ..Entry::default() };
    match part {
        Part::Node(node) => {
            let (entry, children) = match node.readings().next() {
                Some(_) if all && node.readings().len() > 1 => (Entry::default(), vec![Part::Readings(node)]),
                Some(reading) => open(Part::Reading(reading), all),
                None => (Entry::default(), Vec::new()),
            };
            let kind = match node.progress() {
                Progress::Missing => "missing",
                _ if node.is_terminal() => "terminal",
                _ => "nonterminal",
            };
            (Entry { kind, symbol: Some(symbol(node)), ..entry }, children)
        }
        Part::Readings(node) => (of_kind("choice"), node.readings().map(Part::Reading).collect()),
        Part::Reading(reading) => {
            let entry = Entry { alternative: Some(reading.alternative()), rule: reading.rule(), ..of_kind("sequence") };
            (entry, run(Some(reading), all))
        }
        Part::Splits(reading) => {
            (of_kind("choice"), reading.splits().map(|(before, last)| Part::Split(before, last)).collect())
        }
        Part::Split(before, last) => {
            (of_kind("sequence"), run(before, all).into_iter().chain([Part::Node(last)]).collect())
        }
    }
}

/// The children of a reading, back to where it can be split in several ways.
fn run(mut rest: Option<Reading>, all: bool) -> Vec<Part> {
    let mut parts = Vec::new();
    while let Some(reading) = rest.take() {
        if all && reading.splits().nth(1).is_some() {
            parts.push(Part::Splits(reading));
        } else if let Some((before, last)) = reading.splits().next() {
            parts.push(Part::Node(last));
            rest = before;
        }
    }
    parts.reverse();
    parts
}

fn symbol(node: Node) -> Symbol {
    let progress = match node.progress() {
        Progress::Complete => "complete",
        Progress::Extensible => "extensible",
        Progress::Missing => "missing",
        _ => "partial",
    };
    let (span, ty, text) = (node.span(), node.ty().map(|ty| ty.to_string()), node.is_terminal().then(|| node.text()));
    Symbol { name: node.name(), binding: node.bound_as(), start: span.start, end: span.end, progress, ty, text }
}
