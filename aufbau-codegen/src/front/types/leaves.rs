//! The forms that stand for a whole type in any type syntax: `?A`, `'Int'`, `⊤`, `∅`, `τ`, `(b...)`, `Γ(x)`,
//! `inst(x)`, `typeof(b)` and `gen(τ)`.

use super::TypeReader;
use crate::diagnostic::Diagnostic;
use crate::front::report::{did_you_mean, quoted};
use crate::front::scope::{Place, Scope, not_in_rewrite};
use crate::front::syntax::{Kind, Token, span_of, spread_name};
use crate::model::Type;

pub const FUNCTIONS: [&str; 3] = ["inst", "typeof", "gen"];

/// The number of tokens up to the end of the brackets that the first token opens.
pub fn bracketed(tokens: &[Token]) -> usize {
    let mut depth = 0;
    let closes = |token: &Token| {
        depth += token.nesting();
        depth <= 0
    };
    tokens.iter().position(closes).map_or(tokens.len(), |last| last + 1)
}

/// The number of tokens in the longest leaf that `tokens` can start with.
pub fn length(tokens: &[Token]) -> Option<usize> {
    match tokens.first()?.kind {
        Kind::name if tokens.get(1).is_some_and(|next| next.kind == Kind::open_round) => {
            Some(1 + bracketed(&tokens[1..]))
        }
        Kind::name | Kind::number | Kind::unknown | Kind::literal | Kind::top | Kind::bottom => Some(1),
        _ => spread_name(tokens).map(|_| 4),
    }
}

pub fn constant(word: &Token) -> Option<Type> {
    match (word.kind, word.text) {
        (Kind::top, _) | (_, "Any") => Some(Type::Top),
        (Kind::bottom, _) | (_, "None") => Some(Type::Bottom),
        _ => None,
    }
}

/// The type of a leaf that is all of `tokens`, and stands `depth` levels down in a type.
pub fn read<'s>(tokens: &[Token<'s>], depth: usize, types: &TypeReader, scope: &mut Scope<'_, '_, 's>) -> Option<Type> {
    match tokens {
        [one] if one.kind == Kind::unknown => Some(scope.unknown(one)),
        [one] if one.kind == Kind::literal && one.inside().is_empty() => scope
            .fail(Diagnostic::error(one.span, "this type has no name").with_hint("write its name between the quotes")),
        [one] if one.kind == Kind::literal => Some(Type::Atom(one.unquoted())),
        [one] if scope.has_binding(one) => scope.binding_type(one, false),
        [one] => constant(one).or_else(|| scope.bare_word(one, &[])),
        _ if scope.place == Place::Rewrite => scope.fail(not_in_rewrite(span_of(tokens))),
        [name, _, inside @ .., _] if name.kind == Kind::name => {
            let outer = std::mem::replace(&mut scope.depth, depth + 1);
            let ty = call(name, inside, types, scope);
            scope.depth = outer;
            ty
        }
        _ => scope.binding_type(spread_name(tokens)?, true),
    }
}

fn call<'s>(name: &Token<'s>, inside: &[Token<'s>], types: &TypeReader, scope: &mut Scope<'_, '_, 's>) -> Option<Type> {
    let form = match (name.text, inside) {
        ("gen", [_, ..]) => return Some(Type::Generalize(scope.lane, Box::new(types.read(inside, scope)?))),
        ("gen", []) => "`gen` takes a type, as in `gen(?A)`".to_owned(),
        ("typeof", [binding]) if binding.kind == Kind::name => {
            return scope.binding(binding, false, |usage| usage.inferred = true).map(Type::Inferred);
        }
        ("typeof", _) => match spread_name(inside).filter(|_| inside.len() == 4) {
            Some(binding) => {
                return scope.binding(binding, true, |usage| usage.inferred = true).map(Type::InferredTuple);
            }
            None => "`typeof` takes a binding, as in `typeof(e)`".to_owned(),
        },
        (_, [key]) if matches!(key.kind, Kind::name | Kind::literal) => {
            let key = scope.key(key, |usage| usage.looked_up = true)?;
            return Some(match name.text {
                "inst" => Type::Instantiate(scope.lane, key),
                _ => Type::Lookup(scope.lane(name), key),
            });
        }
        ("inst", _) => "`inst` takes a binding or a literal key, as in `inst(x)`".to_owned(),
        _ => did_you_mean(name.text, FUNCTIONS).unwrap_or_else(|| {
            "a context takes one key, as in `Γ(x)`; for types of your own form, mark their syntax with `Type* ::=`"
                .to_owned()
        }),
    };
    let span = inside.last().map_or(name.span, |last| name.span.to(last.span));
    scope.fail(Diagnostic::error(span, format!("bad argument to {}", quoted(name.text))).with_hint(form))
}
