//! Reads off the code of each terminal edge how it depends on the lexeme's text.

use std::slice::from_ref;

use aufbau_runtime::__private::{Action, Expr, Role, Slot};

use super::code::{self, bit};
use super::draft::{Draft, Move, Reads};
use super::layout::{Facet, Layout, Register};
use crate::model::{PatternId, Rule};

/// Sets the role of each terminal edge, once dead code is gone.
pub(super) fn assign(draft: &mut Draft, layout: &Layout, rule: Option<&Rule>, is_endless: impl Fn(PatternId) -> bool) {
    let lives: Vec<u64> = draft.nodes.iter().map(|node| node.live).collect();
    for step in draft.nodes.iter_mut().flat_map(|node| &mut node.moves) {
        let Reads::Terminal(pattern, _) = step.reads else { continue };
        let takers: Vec<(Slot, Register)> = takers(step).map(|slot| (slot, layout.register(slot))).collect();
        let is_text = |register| matches!(register, Register::Match(_, Facet::Text) | Register::Joined);
        step.role = match (&takers[..], rule) {
            ([], _) => Role::Plain,
            (&[(slot, Register::Match(binding, Facet::Text))], Some(rule)) => {
                let scope = only_scope(&step.leave, slot).filter(|_| lives[step.target] & bit(slot) == 0);
                step.scope = scope.unwrap_or(Slot::CONTEXT);
                match scope {
                    Some(_) => Role::Use,
                    None if !rule.bindings[binding.index()].usage.looked_up && is_endless(pattern) => Role::Binder,
                    None => Role::Name,
                }
            }
            _ if takers.iter().any(|taker| is_text(taker.1)) => Role::Name,
            _ => Role::Atom,
        };
    }
}

/// The slots that are computed from the lexeme directly.
fn takers(step: &Move) -> impl Iterator<Item = Slot> {
    step.leave.iter().filter_map(|action| match action {
        Action::Set(slot, _) if code::mentions(from_ref(action), |expr| *expr == Expr::Child) => Some(*slot),
        _ => None,
    })
}

/// The slot of the context, if `block` does nothing with `name` but look it up in one that it was given.
fn only_scope(block: &[Action], name: Slot) -> Option<Slot> {
    let (mut mentions, mut scopes) = (0, Vec::new());
    code::walk(block, &mut |expr| match expr {
        Expr::Get(slot) if *slot == name => mentions += 1,
        Expr::Lookup(scope, key) | Expr::Instantiate(scope, key) if **key == Expr::Get(name) => scopes.push(&**scope),
        _ => {}
    });
    let &&Expr::Get(scope) = scopes.first()? else { return None };
    let is_only_use = mentions == scopes.len() && scopes.iter().all(|other| **other == Expr::Get(scope));
    (is_only_use && code::writes(block) & bit(scope) == 0).then_some(scope)
}
