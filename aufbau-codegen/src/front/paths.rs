//! Writes the binding map: for each binding of each rule, the grammar paths that lead to its matches.
//!
//! A step `i@k` goes down to child `i`, which took its alternative `k`; the last step is the bare index of the match.
//! Steps are joined by `·`, `|` and `*`. Paths too tangled for a short expression are written as equations.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::{AlternativeId, Binding, Model, NonterminalId, Rule, Site, SymbolKind};

/// The bytes of text that may be built on the way to one expression, for each symbol on the paths.
const BYTES_PER_SITE: usize = 400;
const MOST_BYTES: usize = 20_000;

/// Each rule, binding and path.
pub fn binding_paths(model: &Model) -> Vec<(String, String, String)> {
    let of_rule = |rule: &Rule| -> Vec<_> {
        let entry = |binding: &Binding| {
            let ways = Ways::new(model, binding);
            (rule.name.clone(), binding.name.clone(), ways.expression().unwrap_or_else(|| ways.equations()))
        };
        rule.bindings.iter().map(entry).collect()
    };
    model.rules.iter().flat_map(of_rule).collect()
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Node {
    Below(AlternativeId),
    Rule,
    Match,
}

/// A union of concatenations.
type Paths = BTreeSet<String>;

/// The symbols on the paths of one binding.
struct Ways<'m> {
    model: &'m Model,
    /// From each node: a position, and the nonterminal there unless it is a match.
    steps: Vec<(Node, usize, Option<NonterminalId>)>,
    /// The alternatives that lead on, by nonterminal and by their number in it.
    onward: BTreeMap<NonterminalId, BTreeMap<usize, AlternativeId>>,
}

impl<'m> Ways<'m> {
    fn new(model: &'m Model, binding: &Binding) -> Self {
        let mut ways = Self { model, steps: Vec::new(), onward: BTreeMap::new() };
        binding.sites.iter().for_each(|&site| ways.add(site, None));
        for &site in &binding.routes {
            if let SymbolKind::Nonterminal(child) = model.symbol(site).kind {
                ways.add(site, Some(child));
            }
        }
        ways
    }

    fn add(&mut self, site: Site, child: Option<NonterminalId>) {
        let alternative = &self.model.alternatives[site.alternative.index()];
        let from = if alternative.rule.is_some() { Node::Rule } else { Node::Below(site.alternative) };
        self.steps.push((from, site.position, child));
        if from != Node::Rule {
            let siblings = &self.model.nonterminals[alternative.nonterminal.index()].alternatives;
            let number = siblings.partition_point(|&sibling| sibling < site.alternative);
            self.onward.entry(alternative.nonterminal).or_default().insert(number, site.alternative);
        }
    }

    /// Eliminates the alternatives one by one. `None` if the text grows too long.
    fn expression(&self) -> Option<String> {
        let mut bytes_left = (BYTES_PER_SITE * self.steps.len()).min(MOST_BYTES);
        let mut edges: BTreeMap<(Node, Node), Paths> = BTreeMap::new();
        let mut link = |edges: &mut BTreeMap<_, Paths>, ends: (Node, Node), path: String| {
            bytes_left = bytes_left.checked_sub(path.len())?;
            edges.entry(ends).or_default().insert(path);
            Some(())
        };
        for &(from, position, child) in &self.steps {
            match child {
                None => link(&mut edges, (from, Node::Match), position.to_string())?,
                Some(child) => self.onward.get(&child).into_iter().flatten().try_for_each(|(number, &id)| {
                    link(&mut edges, (from, Node::Below(id)), format!("{position}@{number}"))
                })?,
            }
        }
        for node in self.onward.values().flat_map(BTreeMap::values).rev().map(|&id| Node::Below(id)) {
            let round =
                edges.remove(&(node, node)).map(|paths| format!("({})* · ", joined(&paths))).unwrap_or_default();
            let entering: Vec<_> = edges.extract_if(.., |&(_, to), _| to == node).collect();
            let leaving: Vec<_> = edges.extract_if(.., |&(from, _), _| from == node).collect();
            for ((from, _), before) in &entering {
                for ((_, to), after) in &leaving {
                    link(&mut edges, (*from, *to), format!("{} · {round}{}", factor(before), factor(after)))?;
                }
            }
        }
        edges.get(&(Node::Rule, Node::Match)).map(joined)
    }

    /// As in `1 Binder where Binder = @0 · 0 | @1 · 1 Binder`.
    fn equations(&self) -> String {
        let name = |id: NonterminalId| &self.model.nonterminals[id.index()].name;
        let mut leaving: BTreeMap<Node, Paths> = BTreeMap::new();
        for &(from, position, child) in &self.steps {
            let step = child.map_or_else(|| position.to_string(), |child| format!("{position} {}", name(child)));
            leaving.entry(from).or_default().insert(step);
        }
        let equations = self.onward.iter().map(|(&nonterminal, alternatives)| {
            let ways =
                alternatives.iter().map(|(number, &id)| format!("@{number} · {}", factor(&leaving[&Node::Below(id)])));
            format!("{} = {}", name(nonterminal), ways.collect::<Vec<_>>().join(" | "))
        });
        let (start, equations) =
            (leaving.get(&Node::Rule).map(joined).unwrap_or_default(), equations.collect::<Vec<_>>());
        if equations.is_empty() { start } else { format!("{start} where {}", equations.join("; ")) }
    }
}

fn joined(paths: &Paths) -> String {
    paths.iter().map(String::as_str).collect::<Vec<_>>().join(" | ")
}

fn factor(paths: &Paths) -> String {
    if paths.len() == 1 { joined(paths) } else { format!("({})", joined(paths)) }
}
