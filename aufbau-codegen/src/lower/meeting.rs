//! Finds the dots from which an obligation can still be met, so that a search for an ending knows where to look.

use aufbau_runtime::__private::{CodeId, DotId, Expr, Operation, Symbol};

use super::code::mentions;
use super::number::Automata;

pub(super) fn dots(automata: &Automata) -> Vec<DotId> {
    let has = |code: CodeId, operation| {
        mentions(&automata.code[code.index()], |it| matches!(it, Expr::Apply(own, _) if *own == operation))
    };
    let (mut by_target, mut by_child) =
        (vec![Vec::new(); automata.dots.len()], vec![Vec::new(); automata.variants.len()]);
    let mut pending = Vec::new();
    for (source, dot) in automata.dots.iter().enumerate() {
        let edges = &automata.edges[dot.first_edge as usize..dot.end_edge as usize];
        let mut blocks = edges.iter().flat_map(|edge| [edge.enter, edge.leave]).chain(dot.finish);
        pending.extend(blocks.any(|code| has(code, Operation::Met)).then_some(source));
        for edge in edges {
            by_target[edge.target.index()].push(source);
            match edge.symbol {
                Symbol::Child(child) if !has(edge.enter, Operation::OwingNothing) => {
                    by_child[child.index()].push(source)
                }
                _ => {}
            }
        }
    }
    let mut meets = vec![false; automata.dots.len()];
    while let Some(dot) = pending.pop() {
        if !std::mem::replace(&mut meets[dot], true) {
            let variant = automata.dots[dot].variant.index();
            pending.append(&mut by_target[dot]);
            if automata.variants[variant].starts.contains(&DotId(dot as u32)) {
                pending.append(&mut by_child[variant]);
            }
        }
    }
    (0..).map(DotId).zip(meets).filter_map(|(dot, meets)| meets.then_some(dot)).collect()
}
