//! The tables that only restate the model: names, written symbols, constructors, rewrites and notations.

use aufbau_runtime::__private::{Alternative, Constructor, Notation, Rewrite, Shape, Written};

use super::code::Words;
use super::facts::lone_terminal;
use crate::model::{Key, Model, NonterminalId, SymbolKind, Type};

pub(super) fn alternatives(model: &Model) -> Vec<Alternative> {
    let mut indices = vec![0; model.alternatives.len()];
    for nonterminal in &model.nonterminals {
        (0..).zip(&nonterminal.alternatives).for_each(|(index, id)| indices[id.index()] = index);
    }
    let text = |kind| match kind {
        SymbolKind::Nonterminal(id) => model.nonterminals[id.index()].name.clone(),
        SymbolKind::Terminal(id) => match &model.patterns[id.index()] {
            pattern if pattern.regex.is_some() => format!("/{}/", pattern.text),
            pattern if pattern.text.contains('\'') => format!("\"{}\"", pattern.text),
            pattern => format!("'{}'", pattern.text),
        },
    };
    let describe = |(alternative, index): (&crate::model::Alternative, u32)| {
        let symbols = alternative.symbols.iter();
        let written = |symbol: &crate::model::Symbol| Written {
            text: text(symbol.kind).into(),
            binding: symbol.binding.clone().map(Into::into),
        };
        Alternative {
            nonterminal: alternative.nonterminal,
            index,
            rule: alternative.rule.map(|rule| model.rules[rule.index()].name.clone().into()),
            symbols: symbols.map(written).collect(),
        }
    };
    model.alternatives.iter().zip(indices).map(describe).collect()
}

/// For each pattern, the first nonterminal that is nothing but that regex.
pub(super) fn labels(model: &Model) -> Vec<Option<NonterminalId>> {
    let mut labels = vec![None; model.patterns.len()];
    for (id, nonterminal) in (0..).zip(&model.nonterminals).filter(|(_, nonterminal)| !nonterminal.synthetic) {
        if let [only] = nonterminal.alternatives[..]
            && let Some(pattern) = lone_terminal(&model.alternatives[only.index()])
            && model.patterns[pattern.index()].regex.is_some()
        {
            labels[pattern.index()].get_or_insert(NonterminalId(id));
        }
    }
    labels
}

pub(super) fn constructors(model: &Model) -> Vec<Constructor> {
    let pieces = model.constructors.iter().map(|constructor| constructor.pieces.iter().cloned().map(Into::into));
    pieces.map(|pieces| Constructor { pieces: pieces.collect() }).collect()
}

pub(super) fn rewrites(model: &Model, words: &mut Words) -> Vec<Rewrite> {
    let mut side = |ty| {
        let mut shapes = Vec::new();
        add_shapes(ty, words, &mut shapes);
        shapes.into()
    };
    model.rewrites.iter().map(|rewrite| Rewrite { from: side(&rewrite.from), to: side(&rewrite.to) }).collect()
}

pub(super) fn notations(model: &Model, words: &mut Words) -> Vec<Notation> {
    let notation = |notation: &crate::model::Notation| {
        let mut pattern = Vec::new();
        add_shapes(&notation.pattern, words, &mut pattern);
        let pieces = notation.pieces.iter().cloned().map(Into::into).collect();
        Notation { pattern: pattern.into(), pieces, holes: notation.holes.iter().map(|hole| hole.0).collect() }
    };
    model.notations.iter().map(notation).collect()
}

fn add_shapes(ty: &Type, words: &mut Words, shapes: &mut Vec<Shape>) {
    shapes.push(match ty {
        Type::Atom(text) => Shape::Word(words.id(text)),
        Type::Unknown(id) => Shape::Unknown(id.0),
        Type::Arrow(..) => Shape::Arrow,
        Type::Union(..) => Shape::Union,
        Type::Not(_) => Shape::Not,
        Type::Tuple(_) => Shape::Tuple,
        Type::Construct(id, _) => Shape::Construct(*id),
        Type::Bottom => Shape::Bottom,
        Type::Form(former, _) => Shape::Form(*former),
        Type::Text(Key::Literal(text)) => Shape::Label(words.id(text)),
        // A rewrite has no bindings and no lookups.
        _ => Shape::Top,
    });
    let is_list = matches!(ty, Type::Tuple(_) | Type::Construct(..));
    for part in ty.parts() {
        shapes.extend(is_list.then_some(Shape::Cons));
        add_shapes(part, words, shapes);
    }
    shapes.extend(is_list.then_some(Shape::Nil));
}
