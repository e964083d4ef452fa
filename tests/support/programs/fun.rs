//! Programs of `examples/fun.auf`.
//!
//! A term is built to a type. `Foo` and `Integer` have no literals, so that can fail, and the caller tries again.

use fastrand::Rng;

use super::phrase::{ATOM, Phrase};
use super::scope::{Scope, Simple};
use super::{digits, pick, split};

const EXPR: u8 = 0;
const COMPARISON: u8 = 1;
const SUM: u8 = 2;
const PRODUCT: u8 = 3;
const BASES: [&str; 10] = ["Int", "Int", "Int", "Int", "Float", "Float", "Bool", "Bool", "Foo", "Integer"];
/// A long program is a chain of `let`s whose values are at most this large.
const LARGEST_VALUE: usize = 12;

pub fn program(rng: &mut Rng, mut size: usize) -> (Phrase, String) {
    let (mut program, mut scope) = (Phrase::new(EXPR), Scope::empty());
    while size > LARGEST_VALUE || (size > 1 && rng.bool()) {
        let part = rng.usize(1..size.min(LARGEST_VALUE));
        let (value, ty) = any_term(rng, &scope, part);
        let name = binder(rng, &scope);
        program = program.then(definition(rng, &name, &ty, value));
        (scope, size) = (scope.with(&name, &ty), size - part);
    }
    let (body, ty) = any_term(rng, &scope, size);
    (program.then(body), ty.to_string())
}

fn any_term(rng: &mut Rng, scope: &Scope<Simple>, size: usize) -> (Phrase, Simple) {
    loop {
        let ty = scope.random_type(rng, &BASES, 2);
        if let Some(term) = term_of(rng, scope, &ty, size) {
            return (term, ty);
        }
    }
}

fn term_of(rng: &mut Rng, scope: &Scope<Simple>, goal: &Simple, size: usize) -> Option<Phrase> {
    if rng.u8(..10) < if size <= 1 { 7 } else { 3 }
        && let Some((name, arguments)) = scope.head(rng, goal, size.saturating_sub(1))
        && (size <= 2 || !arguments.is_empty())
    {
        let share = size.saturating_sub(1) / arguments.len().max(1);
        return arguments.into_iter().try_fold(Phrase::atom(name), |function, ty| {
            let argument = term_of(rng, scope, ty, share)?;
            Some(call(rng, function, argument))
        });
    }
    let (left, right) = split(rng, size);
    match if size > 1 { rng.u8(..12) } else { u8::MAX } {
        0 => {
            let ((value, ty), name) = (any_term(rng, scope, left), binder(rng, scope));
            let body = term_of(rng, &scope.with(&name, &ty), goal, right)?;
            Some(definition(rng, &name, &ty, value).then(body))
        }
        1 | 2 => {
            let condition = term_of(rng, scope, &Simple::Base("Bool"), left)?;
            let (yes, no) = (term_of(rng, scope, goal, right / 2)?, term_of(rng, scope, goal, right / 2)?);
            Some(Phrase::new(EXPR).word("if").then(condition).word("then").then(yes).word("else").then(no))
        }
        3 => {
            let (argument, from) = any_term(rng, scope, right);
            let function = term_of(rng, scope, &Simple::arrow(from, goal.clone()), left)?;
            Some(call(rng, function, argument))
        }
        _ => introduction(rng, scope, goal, size),
    }
}

/// A term in the form that belongs to its type: a lambda, a literal or an operation.
fn introduction(rng: &mut Rng, scope: &Scope<Simple>, goal: &Simple, size: usize) -> Option<Phrase> {
    let (left, right) = split(rng, size);
    Some(match goal {
        Simple::Arrow(from, to) => {
            let name = binder(rng, scope);
            let body = term_of(rng, &scope.with(&name, from), to, size)?;
            let parameter = Phrase::new(EXPR).word("(").word(&name).word(":").then(from.phrase(rng)).word(")");
            parameter.word("=>").operand(rng, EXPR, body)
        }
        Simple::Base("Int") if size <= 1 => Phrase::atom(&digits(rng)),
        Simple::Base("Float") if size <= 1 => Phrase::atom(&format!("{}.{}", digits(rng), digits(rng))),
        Simple::Base("Bool") if size <= 1 => Phrase::atom(pick(rng, &["true", "false"])),
        Simple::Base(number @ ("Int" | "Float")) => {
            let (left, right) = (term_of(rng, scope, goal, left)?, term_of(rng, scope, goal, right)?);
            let (operator, level) = pick(rng, &[("+", SUM), ("-", SUM), ("*", PRODUCT), ("/", PRODUCT)]);
            let dot = if *number == "Float" { "." } else { "" };
            Phrase::infix(rng, level, left, &format!("{operator}{dot}"), right)
        }
        Simple::Base("Bool") => {
            let number = Simple::Base(pick(rng, &["Int", "Int", "Float"]));
            let (left, right) = (term_of(rng, scope, &number, left)?, term_of(rng, scope, &number, right)?);
            let relation = pick(rng, &["==", "!=", "<", "<=", ">", ">="]);
            Phrase::new(COMPARISON).operand(rng, SUM, left).word(relation).operand(rng, SUM, right)
        }
        Simple::Base(_) => Phrase::atom(scope.head(rng, goal, 0)?.0),
    })
}

/// A name to bind, which sometimes hides one in scope.
fn binder(rng: &mut Rng, scope: &Scope<Simple>) -> String {
    match scope.any(rng) {
        Some((name, _)) if rng.u8(..8) == 0 => name.clone(),
        _ => scope.fresh_name(rng),
    }
}

fn definition(rng: &mut Rng, name: &str, ty: &Simple, value: Phrase) -> Phrase {
    Phrase::new(EXPR).word("let").word(name).word(":").then(ty.phrase(rng)).word("=").then(value).word(";")
}

fn call(rng: &mut Rng, function: Phrase, argument: Phrase) -> Phrase {
    Phrase::new(ATOM).operand(rng, ATOM, function).word("(").then(argument).word(")")
}
