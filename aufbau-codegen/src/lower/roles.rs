//! Reads off the code of each terminal edge how it depends on the lexeme's text.

use std::slice::from_ref;

use aufbau_runtime::__private::{Action, Expr, Operation, Role, Slot};

use super::code::{self, bit};
use super::draft::{Draft, Move, Reads};
use super::layout::{Facet, Layout, Register};
use crate::model::{PatternId, Rule, Usage};

/// Sets the role of each terminal edge, once dead code is gone.
pub(super) fn assign(
    draft: &mut Draft,
    layout: &Layout,
    (rule, is_guided): (Option<&Rule>, bool),
    is_endless: impl Fn(PatternId) -> bool,
) {
    let lives: Vec<u64> = draft.nodes.iter().map(|node| node.live).collect();
    for step in draft.nodes.iter_mut().flat_map(|node| &mut node.moves) {
        let Reads::Terminal(pattern, _) = step.reads else { continue };
        let takers: Vec<(Slot, Register)> = takers(step).map(|slot| (slot, layout.register(slot))).collect();
        let is_text = |register| matches!(register, Register::Match(_, Facet::Text) | Register::Joined);
        step.role = match (&takers[..], rule) {
            ([], _) => Role::Plain,
            (&[(slot, Register::Match(binding, Facet::Text)), ref others @ ..], Some(rule))
                if let Some(role) =
                    of_data(rule.bindings[binding.index()].usage, others.is_empty(), is_endless(pattern)) =>
            {
                let is_field = match is_guided {
                    true => code::mentions(&step.leave, |expr| *expr == Expr::Get(slot)),
                    false => is_only_sought(&step.leave, slot) && lives[step.target] & bit(slot) == 0,
                };
                if role == Role::Label && is_field { Role::Field } else { role }
            }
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

/// The role of a lexeme that is a literal, a label, or the name of a type. `is_only_text` says that it is no atom too.
fn of_data(usage: Usage, is_only_text: bool, is_endless: bool) -> Option<Role> {
    match usage.literal {
        Some(sort) => Some(Role::Literal(sort)),
        None if usage.label || usage.obligation => {
            Some(if usage.looked_up || usage.names_type || !is_only_text { Role::Name } else { Role::Label })
        }
        // Within its definition, the name of a type is only itself.
        None => (usage.names_type && !usage.looked_up && is_endless).then_some(Role::Binder),
    }
}

/// Whether `block` does nothing with `label` but look for it in one record.
fn is_only_sought(block: &[Action], label: Slot) -> bool {
    let (mut mentions, mut searches) = (0, 0);
    code::walk(block, &mut |expr| match expr {
        Expr::Get(slot) if *slot == label => mentions += 1,
        Expr::Apply(Operation::Take | Operation::Read | Operation::ReadOptional, operands) => {
            searches += usize::from(operands[1] == Expr::Get(label));
        }
        _ => {}
    });
    (mentions, searches) == (1, 1)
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
