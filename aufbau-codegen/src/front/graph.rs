//! Which nonterminals derive text, reach a rule, or are reached. Nothing here recurses on the grammar's depth.

use super::report::{Report, quoted};
use crate::diagnostic::Diagnostic;
use crate::model::{Alternative, AlternativeId, Body, Model, NonterminalId, SymbolKind};

/// For each nonterminal, the alternatives that name it, each once.
pub struct Users(Vec<Vec<AlternativeId>>);

impl Users {
    pub fn new(model: &Model) -> Self {
        let mut users = vec![Vec::new(); model.nonterminals.len()];
        for (index, alternative) in model.alternatives.iter().enumerate() {
            children(alternative).for_each(|child| users[child.index()].push(AlternativeId(index as u32)));
        }
        users.iter_mut().for_each(Vec::dedup);
        Self(users)
    }

    pub fn of(&self, nonterminal: NonterminalId) -> &[AlternativeId] {
        &self.0[nonterminal.index()]
    }
}

pub fn children(alternative: &Alternative) -> impl Iterator<Item = NonterminalId> {
    alternative.symbols.iter().filter_map(|symbol| match symbol.kind {
        SymbolKind::Nonterminal(child) => Some(child),
        SymbolKind::Terminal(_) => None,
    })
}

/// Whether some way through `body` meets only positions that are `allowed`.
pub fn can_pass(body: &Body, allowed: &impl Fn(usize) -> bool) -> bool {
    match body {
        Body::Symbol(position) => allowed(*position),
        Body::Sequence(parts) => parts.iter().all(|part| can_pass(part, allowed)),
        Body::Choice(parts) => parts.iter().any(|part| can_pass(part, allowed)),
        Body::Optional(_) | Body::Star(_) | Body::Count(_, 0, _) => true,
        Body::Plus(inner) | Body::Count(inner, ..) => can_pass(inner, allowed),
    }
}

/// For each nonterminal, whether it is among `roots` or below one.
pub fn reachable(model: &Model, roots: impl IntoIterator<Item = NonterminalId>) -> Vec<bool> {
    let mut reached = vec![false; model.nonterminals.len()];
    let mut pending: Vec<_> = roots.into_iter().collect();
    while let Some(next) = pending.pop() {
        if !std::mem::replace(&mut reached[next.index()], true) {
            let alternatives = model.nonterminals[next.index()].alternatives.iter();
            pending.extend(alternatives.flat_map(|id| children(&model.alternatives[id.index()])));
        }
    }
    reached
}

/// Sets `productive` and `reaches_rule`.
pub fn mark(model: &mut Model, users: &Users, report: &mut Report) -> Option<()> {
    let Model { nonterminals, alternatives, .. } = model;
    let mut pending: Vec<_> = alternatives.iter().filter(|alternative| alternative.rule.is_some()).collect();
    while let Some(Alternative { nonterminal, .. }) = pending.pop() {
        if !std::mem::replace(&mut nonterminals[nonterminal.index()].reaches_rule, true) {
            pending.extend(users.of(*nonterminal).iter().map(|id| &alternatives[id.index()]));
        }
    }
    let mut pending: std::collections::VecDeque<_> = alternatives.iter().collect();
    while let Some(alternative) = pending.pop_front() {
        if nonterminals[alternative.nonterminal.index()].productive {
            continue;
        }
        report.spend(alternative.symbols.len(), alternative.span)?;
        let derives = |position: usize| match alternative.symbols[position].kind {
            SymbolKind::Nonterminal(child) => nonterminals[child.index()].productive,
            SymbolKind::Terminal(_) => true,
        };
        if can_pass(&alternative.body, &derives) {
            nonterminals[alternative.nonterminal.index()].productive = true;
            pending.extend(users.of(alternative.nonterminal).iter().map(|id| &alternatives[id.index()]));
        }
    }
    Some(())
}

/// Reports the nonterminals that derive no text and, if `all_known`, those that are never used.
pub fn check(model: &Model, all_known: bool, report: &mut Report) {
    let reached = reachable(model, [model.start].into_iter().chain(model.type_root));
    let start = quoted(&model.nonterminals[model.start.index()].name);
    for (index, nonterminal) in model.nonterminals.iter().enumerate().filter(|(_, known)| !known.synthetic) {
        let (name, span) = (quoted(&nonterminal.name), nonterminal.span);
        if !nonterminal.productive {
            let diagnostic = match index == model.start.index() {
                true => Diagnostic::error(span, format!("the start symbol {name} derives no text")),
                false => Diagnostic::warning(span, format!("{name} derives no text")),
            };
            report.add(diagnostic.with_hint("every alternative recurses without end: add one that stops"));
        } else if all_known && !reached[index] {
            report.add(
                Diagnostic::warning(span, format!("{name} cannot be reached from the start symbol {start}"))
                    .with_hint("use it, remove it, or name another start symbol with `%start`"),
            );
        }
    }
}
