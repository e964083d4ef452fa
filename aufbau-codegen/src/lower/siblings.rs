//! Refuses a premise that checks a child with the declarations of a sibling that comes later in the text.

use super::facts::Facts;
use super::uses::subject;
use crate::diagnostic::Diagnostic;
use crate::model::{Binding, Body, Premise, Rule, Site, SymbolKind};

/// At most one error for each rule.
pub(super) fn check(facts: &Facts) -> Result<(), Vec<Diagnostic>> {
    let errors: Vec<_> = facts.model.rules.iter().filter_map(|rule| check_rule(facts, rule)).collect();
    if errors.is_empty() { Ok(()) } else { Err(errors) }
}

fn check_rule(facts: &Facts, rule: &Rule) -> Option<Diagnostic> {
    let mut visited = vec![false; rule.bindings.len()];
    let mut declaring: Vec<(&Premise, &Binding)> = Vec::new();
    // A rule with more children than this has too many slots, which is an error of its own.
    let visits = rule.premises.iter().filter_map(|premise| Some((premise, subject(&premise.judgement)?)));
    for (premise, id) in visits.filter(|(_, id)| !std::mem::replace(&mut visited[id.index()], true)).take(64) {
        let child = &rule.bindings[id.index()];
        let mut kinds = child.sites.iter().map(|&site| facts.model.symbol(site).kind);
        let is_contextual = |kind| matches!(kind, SymbolKind::Nonterminal(id) if facts.is_contextual(id));
        let mut seen = declaring.iter().filter(|(earlier, _)| earlier.context.lane == premise.context.lane);
        if !premise.blank
            && kinds.clone().any(is_contextual)
            && let Some((earlier, sibling)) = seen.find(|(_, sibling)| can_precede(facts, child, sibling))
        {
            let message = format!("this premise needs the declarations of `{}`, a later sibling", sibling.name);
            let error = Diagnostic::error(premise.span, message)
                .with_related(earlier.span, format!("what this declares would have to reach back to `{}`", child.name))
                .with_hint(
                    "declarations flow only forward in the text: swap the premises, or write the first with `[Γ]`",
                );
            return Some(error);
        }
        if !premise.isolated && kinds.any(|kind| facts.exports(kind)) {
            declaring.push((premise, child));
        }
    }
    None
}

/// Whether a match of `first` can stand before one of `second`.
fn can_precede(facts: &Facts, first: &Binding, second: &Binding) -> bool {
    let mut alternatives: Vec<_> = first.sites.iter().chain(&first.routes).map(|site| site.alternative).collect();
    alternatives.dedup();
    alternatives.into_iter().any(|alternative| {
        let leads_to = |binding: &Binding, position| {
            let site = Site { alternative, position };
            binding.sites.binary_search(&site).is_ok() || binding.routes.binary_search(&site).is_ok()
        };
        let body = &facts.model.alternatives[alternative.index()].body;
        order(body, &|position| (leads_to(first, position), leads_to(second, position))).in_turn
    })
}

/// What some reading of a body can hold.
#[derive(Clone, Copy, Default)]
struct Order {
    first: bool,
    second: bool,
    in_turn: bool,
}

fn order(body: &Body, holds: &impl Fn(usize) -> (bool, bool)) -> Order {
    let join = |left: Order, right: Order, follows: bool| Order {
        first: left.first || right.first,
        second: left.second || right.second,
        in_turn: left.in_turn || right.in_turn || (follows && left.first && right.second),
    };
    match body {
        Body::Symbol(position) => {
            let (first, second) = holds(*position);
            Order { first, second, in_turn: false }
        }
        Body::Sequence(parts) | Body::Choice(parts) => {
            let follows = matches!(body, Body::Sequence(_));
            parts.iter().fold(Order::default(), |left, part| join(left, order(part, holds), follows))
        }
        Body::Optional(inner) => order(inner, holds),
        Body::Star(inner) | Body::Plus(inner) | Body::Count(inner, ..) => {
            let round = order(inner, holds);
            join(round, round, true)
        }
    }
}
