//! Finds the grammars in which a rule can apply again and again over the same text.

use aufbau_codegen::model::{Alternative, Body, Model, SymbolKind};

/// Whether `body` can read nothing, and the nonterminals that can read all of its text alone.
fn survey(alternative: &Alternative, body: &Body, nullable: &[bool]) -> (bool, Vec<usize>) {
    let of = |part: &Body| survey(alternative, part, nullable);
    match body {
        Body::Count(..) => unreachable!("counts are spelled out"),
        Body::Symbol(position) => match alternative.symbols[*position].kind {
            SymbolKind::Terminal(_) => (false, Vec::new()),
            SymbolKind::Nonterminal(id) => (nullable[id.index()], vec![id.index()]),
        },
        Body::Sequence(parts) => parts.iter().map(of).fold((true, Vec::new()), |(is_empty, alone), part| {
            let alone = alone.into_iter().filter(|_| part.0).chain(part.1.into_iter().filter(|_| is_empty));
            (is_empty && part.0, alone.collect())
        }),
        Body::Choice(parts) => {
            parts.iter().map(of).fold((false, Vec::new()), |all, part| (all.0 || part.0, [all.1, part.1].concat()))
        }
        Body::Optional(part) | Body::Star(part) => (true, of(part).1),
        Body::Plus(part) => of(part),
    }
}

/// Whether a repetition in `body` can go round without reading.
fn spins(alternative: &Alternative, body: &Body, nullable: &[bool]) -> bool {
    match body {
        Body::Count(..) => unreachable!("counts are spelled out"),
        Body::Symbol(_) => false,
        Body::Sequence(parts) | Body::Choice(parts) => parts.iter().any(|part| spins(alternative, part, nullable)),
        Body::Optional(part) => spins(alternative, part, nullable),
        Body::Star(part) | Body::Plus(part) => {
            survey(alternative, part, nullable).0 || spins(alternative, part, nullable)
        }
    }
}

pub fn has_typed_cycle(model: &Model) -> bool {
    let count = model.nonterminals.len();
    let (mut nullable, mut reaches) = (vec![false; count], vec![vec![false; count]; count]);
    (0..count).for_each(|own| reaches[own][own] = true);
    for alternative in (0..2 * count).flat_map(|_| &model.alternatives) {
        let (own, (is_empty, alone)) =
            (alternative.nonterminal.index(), survey(alternative, &alternative.body, &nullable));
        nullable[own] |= is_empty;
        for (child, far) in alone.into_iter().flat_map(|child| (0..count).map(move |far| (child, far))) {
            reaches[own][far] |= reaches[child][far];
        }
    }
    model.alternatives.iter().filter(|alternative| alternative.rule.is_some()).any(|alternative| {
        let alone = survey(alternative, &alternative.body, &nullable).1;
        alone.into_iter().any(|child| reaches[child][alternative.nonterminal.index()])
            || spins(alternative, &alternative.body, &nullable)
    })
}
