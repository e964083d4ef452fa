//! Programs of `examples/stlc.auf`.
//!
//! Most types have no term, so a term is grown freely and its type read off. Only arguments are built to a type,
//! and when that fails the application is given up.

use fastrand::Rng;

use super::phrase::{ATOM, Phrase};
use super::scope::{Scope, Simple};
use super::split;

const LAMBDA: u8 = 0;
const SPINE: u8 = 1;
const BASES: [&str; 8] = ["A", "A", "A", "B", "B", "C", "Ab", "Nat_2"];

pub fn program(rng: &mut Rng, size: usize) -> (Phrase, String) {
    let (phrase, ty) = any_term(rng, &Scope::empty(), size);
    (phrase, ty.to_string())
}

fn any_term(rng: &mut Rng, scope: &Scope<Simple>, size: usize) -> (Phrase, Simple) {
    match (rng.u8(..10), scope.any(rng)) {
        (_, Some((name, ty))) if size <= 1 => (Phrase::atom(name), ty.clone()),
        (0..6, Some((name, ty @ Simple::Arrow(..)))) if size < 12 => {
            let (mut term, mut ty) = (Phrase::atom(name), ty);
            while let Simple::Arrow(from, to) = ty
                && let Some(argument) = term_of(rng, scope, from, size / 2)
            {
                (term, ty) = (apply(rng, term, argument), to);
            }
            (term, ty.clone())
        }
        (roll, _) if size > 20 || (size > 2 && roll >= 8) => {
            let (left, right) = split(rng, size);
            let (argument, from) = any_term(rng, scope, right.min(left));
            let name = scope.fresh_name(rng);
            let (body, ty) = any_term(rng, &scope.with(&name, &from), right.max(left));
            let function = lambda(rng, &name, &from, body);
            (apply(rng, function, argument), ty)
        }
        _ => {
            let (name, from) = (scope.fresh_name(rng), scope.random_type(rng, &BASES, 2));
            let (body, to) = any_term(rng, &scope.with(&name, &from), size.saturating_sub(1));
            (lambda(rng, &name, &from, body), Simple::arrow(from, to))
        }
    }
}

fn term_of(rng: &mut Rng, scope: &Scope<Simple>, goal: &Simple, size: usize) -> Option<Phrase> {
    if size > 1 && rng.u8(..5) == 0 {
        let (argument, from) = any_term(rng, scope, size / 2);
        let function = term_of(rng, scope, &Simple::arrow(from, goal.clone()), size / 2)?;
        return Some(apply(rng, function, argument));
    }
    match (scope.head(rng, goal, size + 1), goal) {
        (Some((name, arguments)), _) if size > 0 || arguments.is_empty() => {
            arguments.into_iter().try_fold(Phrase::atom(name), |function, ty| {
                let argument = term_of(rng, scope, ty, size / 2)?;
                Some(apply(rng, function, argument))
            })
        }
        (_, Simple::Arrow(from, to)) => {
            let name = scope.fresh_name(rng);
            let body = term_of(rng, &scope.with(&name, from), to, size)?;
            Some(lambda(rng, &name, from, body))
        }
        _ => None,
    }
}

fn lambda(rng: &mut Rng, name: &str, ty: &Simple, body: Phrase) -> Phrase {
    Phrase::new(LAMBDA).word("λ").word(name).word(":").then(ty.phrase(rng)).word(".").operand(rng, LAMBDA, body)
}

fn apply(rng: &mut Rng, function: Phrase, argument: Phrase) -> Phrase {
    Phrase::new(SPINE).operand(rng, SPINE, function).operand(rng, ATOM, argument)
}
