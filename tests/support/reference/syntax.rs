//! The type that a tree of type syntax denotes. It depends on the parse, never on the spacing.

use aufbau_codegen::model::{Body, Denotation, Model};

use super::trees::{Child, Node, Part};
use super::types::{Head, Ty};

pub fn child_denotation(model: &Model, child: &Child) -> Ty {
    match &child.part {
        Part::Lexeme(..) => Ty::atom(&child.text()),
        Part::Node(node) => denotation(model, node),
    }
}

pub fn denotation(model: &Model, node: &Node) -> Ty {
    let readings = &model.alternatives[node.alternative.index()].readings;
    let reading =
        readings.iter().find(|reading| rests(&reading.body, &node.children).iter().any(|rest| rest.is_empty()));
    let reading = reading.expect("the readings of an alternative cover it");
    let arguments = node.children.iter().filter(|child| reading.arguments.contains(&child.position));
    let mut arguments: Vec<Ty> = arguments.map(|child| child_denotation(model, child)).collect();
    match reading.denotes {
        Denotation::Argument => arguments.remove(0),
        Denotation::Union => Ty::new(Head::Union, arguments),
        Denotation::Constructor(id) => Ty::new(Head::Constructor(id), arguments),
        Denotation::Arrow => {
            let arrow = arguments.into_iter().rev().reduce(|to, from| Ty::new(Head::Arrow, vec![from, to]));
            arrow.expect("an arrow has arguments")
        }
    }
}

/// What can be left of `children` once `body` has matched their beginning.
fn rests<'c, 't>(body: &Body, children: &'c [Child<'t>]) -> Vec<&'c [Child<'t>]> {
    let then = |rests_so_far: Vec<&'c [Child<'t>]>, part: &Body| -> Vec<_> {
        rests_so_far.into_iter().flat_map(|rest| rests(part, rest)).collect()
    };
    match body {
        Body::Count(..) => unreachable!("counts are spelled out"),
        Body::Symbol(position) => children
            .split_first()
            .filter(|(first, _)| first.position == *position)
            .map(|(_, rest)| rest)
            .into_iter()
            .collect(),
        Body::Sequence(parts) => parts.iter().fold(vec![children], then),
        Body::Choice(parts) => parts.iter().flat_map(|part| rests(part, children)).collect(),
        Body::Optional(part) => [vec![children], rests(part, children)].concat(),
        Body::Plus(part) => then(rests(part, children), &Body::Star(part.clone())),
        Body::Star(part) => {
            let shorter = rests(part, children).into_iter().filter(|rest| rest.len() < children.len()).collect();
            [vec![children], then(shorter, body)].concat()
        }
    }
}
