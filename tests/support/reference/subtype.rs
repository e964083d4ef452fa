//! Subtyping between resolved types that have no unknowns.
//!
//! The language does not say how tuples and constructors vary with their parts, or when two types of one shape share
//! no value. So the question is put twice, strictly and generously, and is left open if the answers differ.

use super::check::{Outcome, Stop, require};
use super::data::{is_within, unfolded};
use super::types::{Head, Ty};

pub fn require_subtype(sub: &Ty, sup: &Ty) -> Outcome<()> {
    let strictly = is_subtype(sub, sup, false);
    if strictly == is_subtype(sub, sup, true) { require(strictly) } else { Err(Stop::LeftOpen) }
}

fn is_subtype(sub: &Ty, sup: &Ty, generous: bool) -> bool {
    is_subtype_assuming(sub, sup, generous, &[])
}

fn is_subtype_assuming(sub: &Ty, sup: &Ty, generous: bool, assumed: &[(Ty, Ty)]) -> bool {
    let (Ty::Node(head, parts), Ty::Node(other_head, others)) = (sub, sup) else { unreachable!("both are ground") };
    let within = |sub: &Ty, sup: &Ty| is_subtype_assuming(sub, sup, generous, assumed);
    match (head, other_head) {
        _ if sub == sup => true,
        (Head::Bottom, _) | (_, Head::Top) => true,
        (Head::Named(_), _) | (_, Head::Named(_)) => {
            let claim = [(sub.clone(), sup.clone())];
            assumed.contains(&claim[0])
                || is_subtype_assuming(&unfolded(sub), &unfolded(sup), generous, &[assumed, &claim].concat())
        }
        (Head::Union, _) => parts.iter().all(|member| within(member, sup)),
        (_, Head::Union) => others.iter().any(|member| within(sub, member)),
        (_, Head::Not) => are_disjoint(sub, &others[0], generous),
        (Head::Arrow, Head::Arrow) => within(&others[0], &parts[0]) && within(&parts[1], &others[1]),
        (Head::Tuple | Head::Constructor(_), _) if generous && head == other_head && parts.len() == others.len() => {
            parts.iter().zip(others).all(|(part, other)| within(part, other))
        }
        _ => is_within(sub, sup, generous, &within),
    }
}

fn are_disjoint(left: &Ty, right: &Ty, generous: bool) -> bool {
    let (Ty::Node(head, parts), Ty::Node(other_head, others)) = (left, right) else { unreachable!("both are ground") };
    match (head, other_head) {
        (Head::Bottom, _) | (_, Head::Bottom) => true,
        (Head::Union, _) => parts.iter().all(|member| are_disjoint(member, right, generous)),
        (_, Head::Union) => others.iter().all(|member| are_disjoint(left, member, generous)),
        (Head::Not, Head::Not) => is_subtype(right, &parts[0], generous) || is_subtype(left, &others[0], generous),
        (Head::Not, _) => is_subtype(right, &parts[0], generous),
        (_, Head::Not) => is_subtype(left, &others[0], generous),
        (Head::Top, _) | (_, Head::Top) => false,
        _ if head != other_head || parts.len() != others.len() => true,
        _ => generous && parts.iter().zip(others).any(|(part, other)| are_disjoint(part, other, generous)),
    }
}
