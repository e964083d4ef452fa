//! Finds the symbols that a rule's binding matches: in the rule's own alternatives, then below them through
//! alternatives that have no rule.
//!
//! An alternative of the rule that has the name itself is not searched further, unless the rule writes `(b...)`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Users, can_pass, children};
use super::report::Report;
use crate::diagnostic::Span;
use crate::model::{Alternative, AlternativeId, Binding, Body, Model, NonterminalId, Site, SymbolKind, Usage};

/// Counts of matches stop here.
const SEVERAL: u8 = 2;

/// How often a name matches under a nonterminal that can hold it.
#[derive(Clone, Copy, Default)]
struct Count {
    most: u8,
    optional: bool,
}

type Holders = FxHashMap<NonterminalId, Count>;

pub struct Finder<'m> {
    model: &'m Model,
    users: &'m Users,
    /// The alternatives in which each name is written.
    written: FxHashMap<&'m str, Vec<AlternativeId>>,
    holders: FxHashMap<&'m str, Holders>,
}

/// One alternative, seen as a place for one name.
struct View<'a> {
    alternative: &'a Alternative,
    name: &'a str,
    below: Option<&'a Holders>,
}

impl View<'_> {
    fn is_site(&self, position: usize) -> bool {
        self.alternative.symbols[position].binding.as_deref() == Some(self.name)
    }

    fn count(&self, position: usize) -> Count {
        let below = match self.alternative.symbols[position].kind {
            _ if self.is_site(position) => Some(Count { most: 1, optional: false }),
            SymbolKind::Nonterminal(child) => self.below.and_then(|holders| holders.get(&child).copied()),
            SymbolKind::Terminal(_) => None,
        };
        below.unwrap_or(Count { most: 0, optional: true })
    }

    fn most(&self, body: &Body) -> u8 {
        match body {
            Body::Symbol(position) => self.count(*position).most,
            Body::Sequence(parts) => parts.iter().fold(0, |sum, part| (sum + self.most(part)).min(SEVERAL)),
            Body::Choice(parts) => parts.iter().map(|part| self.most(part)).max().unwrap_or(0),
            Body::Optional(inner) => self.most(inner),
            Body::Star(inner) | Body::Plus(inner) | Body::Count(inner, ..) => (2 * self.most(inner)).min(SEVERAL),
        }
    }

    fn total(&self) -> Count {
        let body = &self.alternative.body;
        Count { most: self.most(body), optional: can_pass(body, &|position| self.count(position).optional) }
    }
}

/// A binding, and an alternative of its rule in which it can be missing.
pub struct Found {
    pub binding: Binding,
    pub lacking: Option<Span>,
}

impl<'m> Finder<'m> {
    pub fn new(model: &'m Model, users: &'m Users) -> Self {
        let mut written: FxHashMap<&str, Vec<AlternativeId>> = FxHashMap::default();
        for (index, alternative) in model.alternatives.iter().enumerate() {
            for name in alternative.symbols.iter().filter_map(|symbol| symbol.binding.as_deref()) {
                written.entry(name).or_default().push(AlternativeId(index as u32));
            }
        }
        written.values_mut().for_each(Vec::dedup);
        Self { model, users, written, holders: FxHashMap::default() }
    }

    /// The binding `name` of the rule that covers `own`. It has no sites if nothing matches. `None` means stop.
    pub fn find(
        &mut self,
        own: &[AlternativeId],
        (name, span): (&str, Span),
        spread: bool,
        report: &mut Report,
    ) -> Option<Found> {
        let usage = Usage { spread, ..Usage::default() };
        let (sites, routes) = (Vec::new(), Vec::new());
        let binding = Binding { name: name.to_owned(), sites, routes, several: false, optional: false, usage };
        let mut found = Found { binding, lacking: None };
        let Some((&name, _)) = self.written.get_key_value(name) else { return Some(found) };
        if !self.holders.contains_key(name) {
            self.holders.insert(name, self.count_holders(name, span, report)?);
        }

        let mut entered = FxHashSet::default();
        let mut pending: Vec<_> = own.iter().rev().copied().collect();
        while let Some(id) = pending.pop() {
            let alternative = &self.model.alternatives[id.index()];
            report.spend(1 + alternative.symbols.len(), span)?;
            let mut view = View { alternative, name, below: self.holders.get(name) };
            let positions = 0..alternative.symbols.len();
            if alternative.rule.is_some() {
                if !spread && positions.clone().any(|position| view.is_site(position)) {
                    view.below = None;
                }
                let total = view.total();
                found.binding.several |= total.most == SEVERAL;
                found.binding.optional |= total.optional;
                found.lacking = found.lacking.or(total.optional.then_some(alternative.span));
            }
            for position in positions.filter(|&position| view.count(position).most > 0) {
                let site = Site { alternative: id, position };
                match alternative.symbols[position].kind {
                    SymbolKind::Nonterminal(child) if !view.is_site(position) => {
                        found.binding.routes.push(site);
                        pending.extend(entered.insert(child).then(|| self.rule_less(child)).into_iter().flatten());
                    }
                    _ => found.binding.sites.push(site),
                }
            }
        }
        found.binding.sites.sort();
        found.binding.routes.sort();
        Some(found)
    }

    fn rule_less(&self, nonterminal: NonterminalId) -> impl Iterator<Item = AlternativeId> {
        let alternatives = self.model.nonterminals[nonterminal.index()].alternatives.iter().copied();
        alternatives.filter(|id| self.model.alternatives[id.index()].rule.is_none())
    }

    /// Two least fixed points: first the most matches, then, among the holders, which can have none.
    fn count_holders(&self, name: &str, span: Span, report: &mut Report) -> Option<Holders> {
        let mut holders = Holders::default();
        let mut pending = self.written[name].clone();
        while let Some(id) = pending.pop() {
            let alternative = &self.model.alternatives[id.index()];
            if alternative.rule.is_some() {
                continue;
            }
            report.spend(1 + alternative.symbols.len(), span)?;
            let most = View { alternative, name, below: Some(&holders) }.most(&alternative.body);
            if most > holders.get(&alternative.nonterminal).map_or(0, |count| count.most) {
                holders.insert(alternative.nonterminal, Count { most, optional: false });
                pending.extend(self.users.of(alternative.nonterminal));
                report.spend(self.users.of(alternative.nonterminal).len(), span)?;
            }
        }
        pending.extend(holders.keys().flat_map(|holder| &self.model.nonterminals[holder.index()].alternatives));
        while let Some(id) = pending.pop() {
            let alternative = &self.model.alternatives[id.index()];
            report.spend(1 + alternative.symbols.len(), span)?;
            let optional =
                alternative.rule.is_some() || View { alternative, name, below: Some(&holders) }.total().optional;
            if let Some(count) = holders.get_mut(&alternative.nonterminal).filter(|count| optional && !count.optional) {
                count.optional = true;
                pending.extend(self.users.of(alternative.nonterminal));
            }
        }
        Some(holders)
    }

    /// The names that the rule covering `own` could use, nearest first.
    pub fn visible(&self, own: &[AlternativeId]) -> Vec<&'m str> {
        let (mut names, mut seen, mut entered) = (Vec::new(), FxHashSet::default(), FxHashSet::default());
        let mut pending: std::collections::VecDeque<_> = own.iter().copied().collect();
        while let Some(id) = pending.pop_front() {
            let alternative = &self.model.alternatives[id.index()];
            let written = alternative.symbols.iter().filter_map(|symbol| symbol.binding.as_deref());
            names.extend(written.filter(|name| seen.insert(*name)));
            pending.extend(
                children(alternative).filter(|child| entered.insert(*child)).flat_map(|child| self.rule_less(child)),
            );
        }
        names
    }
}
