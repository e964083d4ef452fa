//! The forms that stand for a whole type in any type syntax: `?A`, `'Int'`, `⊤`, `∅`, `τ`, `(b...)`, `Γ(x)`, the
//! [functions](super::functions) and the types of [data](super::data).

use super::{TypeReader, data, functions};
use crate::diagnostic::Diagnostic;
use crate::front::scope::{Place, Scope, not_in_rewrite};
use crate::front::syntax::{Kind, Token, span_of, spread_name};
use crate::model::{Model, Type};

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
pub fn length(tokens: &[Token], model: &Model) -> Option<usize> {
    match tokens.first()?.kind {
        Kind::open_curly | Kind::open_square => Some(data::length(tokens)),
        _ if let Some(length) = data::numeral(tokens, model) => Some(length),
        Kind::name if tokens.get(1).is_some_and(|next| next.kind == Kind::open_round) => {
            Some(1 + bracketed(&tokens[1..]))
        }
        Kind::name | Kind::number | Kind::unknown | Kind::literal | Kind::top | Kind::bottom | Kind::refined => Some(1),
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
    let outer = std::mem::replace(&mut scope.depth, depth + 1);
    let ty = if data::starts(tokens, scope) { data::read(tokens, types, scope) } else { plain(tokens, types, scope) };
    scope.depth = outer;
    ty
}

fn plain<'s>(tokens: &[Token<'s>], types: &TypeReader, scope: &mut Scope<'_, '_, 's>) -> Option<Type> {
    match tokens {
        [one] if one.kind == Kind::unknown => Some(scope.unknown(one)),
        [one] if one.kind == Kind::literal && one.inside().is_empty() => scope
            .fail(Diagnostic::error(one.span, "this type has no name").with_hint("write its name between the quotes")),
        [one] if one.kind == Kind::literal => Some(Type::Atom(one.unquoted())),
        [one] if scope.has_binding(one) => scope.binding_type(one, false),
        [one] => constant(one).or_else(|| scope.bare_word(one, &[])),
        _ if scope.place == Place::Rewrite && tokens[0].text != "rec" => scope.fail(not_in_rewrite(span_of(tokens))),
        [name, _, inside @ .., _] if name.kind == Kind::name => functions::call(name, inside, types, scope),
        _ => scope.binding_type(spread_name(tokens)?, true),
    }
}
