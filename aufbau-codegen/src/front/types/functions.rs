//! The types that are written as calls: `Γ(x)`, `inst(x)`, `gen(τ)`, `later(x)` and the like.

use super::TypeReader;
use super::data::{entries, needs_literals};
use crate::diagnostic::Diagnostic;
use crate::front::report::{did_you_mean, quoted};
use crate::front::scope::{Place, Scope};
use crate::front::syntax::{Kind, Token, spread_name};
use crate::model::{Calculation, Former, Key, Sort, Type};

/// Each function, and what it takes.
const FUNCTIONS: [(&str, &str); 12] = [
    ("inst", "a binding or a literal key, as in `inst(x)`"),
    ("typeof", "a binding, as in `typeof(e)`"),
    ("gen", "a type, as in `gen(?A)`"),
    ("text", "a binding or conditions, as in `text(s)` or `text(/[a-z]+/, 1..8)`"),
    ("number", "a binding or a range, as in `number(n)` or `number(0..1)`"),
    ("merge", "two records, as in `merge(?A, ?B)`"),
    ("widest", "a type, as in `widest(?A)`"),
    ("rec", "a name and a type, as in `rec(n, {'next'?: n})`"),
    ("later", "a binding, as in `later(f)`"),
    ("met", "a binding, as in `met(f)`"),
    ("owed", "a binding, as in `owed(body)`"),
    ("declared", "a binding, as in `declared(body)`"),
];

/// The same for those of a guided grammar.
const CALCULATIONS: [(&str, &str, Calculation); 13] = [
    ("unite", "two records, as in `unite(?A, ?B)`", Calculation::Unite),
    ("keep", "two records, as in `keep(?A, ?Labels)`", Calculation::Keep),
    ("drop", "two records, as in `drop(?A, ?Labels)`", Calculation::Drop),
    ("above", "a record and a type, as in `above(?A, {'id': ⊤})`", Calculation::Above),
    ("below", "a record and a type, as in `below(?A, {'id': ⊤})`", Calculation::Below),
    ("fill", "a record and a type, as in `fill(?A, 'Int')`", Calculation::Fill),
    ("gather", "a record of records, as in `gather(?A)`", Calculation::Gather),
    ("first", "a record, as in `first(?A)`", Calculation::First),
    ("size", "a record, as in `size(?A)`", Calculation::Size),
    ("places", "a number, as in `places(?N)`", Calculation::Places),
    ("plus", "two numbers, as in `plus(?N, 1)`", Calculation::Plus),
    ("minus", "two numbers, as in `minus(?N, 1)`", Calculation::Minus),
    ("called", "a record and its name, as in `called(?A, 'the schema')`", Calculation::Called),
];

pub fn is_function(name: &Token) -> bool {
    FUNCTIONS.iter().any(|function| function.0 == name.text)
}

fn calculate<'s>(
    name: &Token<'s>,
    (takes, calculation): (&str, Calculation),
    operands: &[&[Token<'s>]],
    types: &TypeReader,
    scope: &mut Scope<'_, '_, 's>,
) -> Option<Type> {
    let (former, function) = (Former::Calculate(calculation), quoted(name.text));
    if scope.model.hint_signs.is_none() || scope.place == Place::Rewrite {
        let error = Diagnostic::error(name.span, format!("{function} stands only in the rules of a guided grammar"));
        return scope.fail(error.with_hint("no search for an ending can see through it: see `%guided`"));
    } else if operands.len() != former.arity() || operands.iter().any(|operand| operand.is_empty()) {
        let error = Diagnostic::error(name.span, format!("bad argument to {function}"));
        return scope.fail(error.with_hint(format!("{function} takes {takes}")));
    }
    let operands: Vec<_> = operands.iter().map(|operand| types.read_known(operand, scope)).collect();
    Some(Type::Form(former, operands.into_iter().collect::<Option<_>>()?))
}

pub fn call<'s>(
    name: &Token<'s>,
    inside: &[Token<'s>],
    types: &TypeReader,
    scope: &mut Scope<'_, '_, 's>,
) -> Option<Type> {
    let is_key = |key: &Token| matches!(key.kind, Kind::name | Kind::literal);
    let is_lane = !is_function(name) || (scope.is_lane(name) && !matches!(name.text, "inst" | "typeof" | "gen"));
    // In other grammars these are free for contexts.
    let looks_up = scope.model.hint_signs.is_none() && matches!(inside, [key] if is_key(key));
    if let Some(&(_, takes, calculation)) = CALCULATIONS.iter().find(|it| it.0 == name.text && !looks_up) {
        return calculate(name, (takes, calculation), &entries(inside), types, scope);
    }
    match (name.text, inside, &entries(inside)[..]) {
        (_, [key], _) if is_key(key) && (is_lane || name.text == "inst") => {
            let key = scope.key(key, |usage| usage.looked_up = true)?;
            return Some(if is_lane {
                Type::Lookup(scope.lane(name), key)
            } else {
                Type::Instantiate(scope.lane, key)
            });
        }
        ("gen", [_, ..], _) => return Some(Type::Generalize(scope.lane, Box::new(types.read(inside, scope)?))),
        ("typeof", [_, _, _, _], _) if let Some(binding) = spread_name(inside) => {
            return scope.binding(binding, true, |usage| usage.inferred = true).map(Type::InferredTuple);
        }
        ("widest", _, [ty @ [_, ..]]) => return Some(Type::Form(Former::Widest, vec![types.read_known(ty, scope)?])),
        ("merge", _, [first @ [_, ..], second @ [_, ..]]) => {
            let (first, second) = types.read_known(first, scope).zip(types.read_known(second, scope))?;
            return Some(Type::Form(Former::Merge, vec![first, second]));
        }
        ("rec", _, [[key], body @ [_, ..]]) if is_key(key) => {
            let (key, body) = scope.key(key, |usage| usage.names_type = true).zip(types.read_known(body, scope))?;
            return Some(Type::Form(Former::Named, vec![Type::Text(key), body]));
        }
        (_, [binding], _) if binding.kind == Kind::name && !matches!(name.text, "merge" | "rec") => {
            return of_binding(name, binding, scope);
        }
        _ => {}
    }
    let form = FUNCTIONS
        .iter()
        .find(|function| function.0 == name.text)
        .map(|(name, takes)| format!("`{name}` takes {takes}"));
    let form = form.or_else(|| did_you_mean(name.text, FUNCTIONS.map(|function| function.0))).unwrap_or_else(|| {
        "a context takes one key, as in `Γ(x)`; for types of your own form, mark their syntax with `Type* ::=`"
            .to_owned()
    });
    let span = inside.last().map_or(name.span, |last| name.span.to(last.span));
    scope.fail(Diagnostic::error(span, format!("bad argument to {}", quoted(name.text))).with_hint(form))
}

fn of_binding<'s>(function: &Token<'s>, name: &Token<'s>, scope: &mut Scope<'_, '_, 's>) -> Option<Type> {
    match function.text {
        "typeof" => scope.binding(name, false, |usage| usage.inferred = true).map(Type::Inferred),
        "later" => scope.binding(name, false, |usage| usage.obligation = true).map(Type::Later),
        "met" => scope.binding(name, false, |usage| usage.obligation = true).map(Type::Met),
        "owed" => scope.whole_binding(name, |usage| usage.owed = true).map(Type::Owed),
        "declared" => scope.whole_binding(name, |usage| usage.declared = true).map(Type::Declared),
        _ if !scope.model.has_literals => scope.fail(needs_literals(function)),
        word => {
            let (sort, binding) =
                (if word == "text" { Sort::Text } else { Sort::Number }, scope.binding(name, false, |_| {})?);
            if scope.bindings[binding.index()].usage.literal.replace(sort).is_some_and(|earlier| earlier != sort) {
                let error =
                    Diagnostic::error(name.span, format!("{} is read as a text and as a number", quoted(name.text)));
                return scope.fail(error.with_hint("give each reading a production and a rule of its own"));
            }
            Some(Type::Form(Former::Literal(sort), vec![Type::Text(Key::Binding(binding))]))
        }
    }
}
