//! Finds the variants that read a literal key of the context that they are given. All others can be decided without keys.

use std::collections::BTreeSet;

use aufbau_runtime::__private::{Action, Expr, Slot, Symbol, WordId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::code::walk;
use super::number::Automata;

type Keys = BTreeSet<WordId>;

/// The keys that a block names other than to bind them.
fn read_by(block: &[Action]) -> Keys {
    let mut counts = FxHashMap::<WordId, i32>::default();
    walk(block, &mut |expr| match expr {
        Expr::Key(key) => *counts.entry(*key).or_default() += 1,
        Expr::Extend(_, name, _) => {
            if let Expr::Key(key) = **name {
                *counts.entry(key).or_default() -= 1;
            }
        }
        _ => {}
    });
    counts.into_iter().filter(|&(_, count)| count > 0).map(|(key, _)| key).collect()
}

/// The keys that a block itself binds in the context that it calls a child with.
fn bound_by(block: &[Action]) -> Keys {
    fn in_context(context: &Expr, slots: &FxHashMap<Slot, Keys>) -> Keys {
        match context {
            Expr::Get(slot) => slots.get(slot).cloned().unwrap_or_default(),
            Expr::Extend(base, name, _) => {
                let own = if let Expr::Key(key) = **name { Some(key) } else { None };
                in_context(base, slots).into_iter().chain(own).collect()
            }
            _ => Keys::new(),
        }
    }
    let mut slots = FxHashMap::default();
    for action in block {
        match action {
            Action::Set(slot, value) => drop(slots.insert(*slot, in_context(value, &slots))),
            Action::Each(..) | Action::Unpack(_) => slots.clear(),
            Action::Call(context) => return in_context(context, &slots),
            _ => {}
        }
    }
    Keys::new()
}

pub(super) fn mark_readers(automata: &mut Automata) {
    let (read, bound): (Vec<Keys>, Vec<Keys>) = automata.code.iter().map(|it| (read_by(it), bound_by(it))).unzip();
    let (mut callers, mut pending) = (vec![Vec::new(); automata.variants.len()], Vec::new());
    for dot in &automata.dots {
        let edges = &automata.edges[dot.first_edge as usize..dot.end_edge as usize];
        let blocks = edges.iter().flat_map(|edge| [edge.enter, edge.leave]).chain(dot.finish);
        pending.extend(blocks.flat_map(|block| &read[block.index()]).map(|&key| (dot.variant, key)));
        for edge in edges {
            if let Symbol::Child(child) = edge.symbol {
                callers[child.index()].push((dot.variant, edge.enter));
            }
        }
    }
    let mut seen = FxHashSet::default();
    while let Some((reader, key)) = pending.pop() {
        if seen.insert((reader, key)) {
            automata.variants[reader.index()].uses_keys = true;
            let exposed = callers[reader.index()].iter().filter(|(_, enter)| !bound[enter.index()].contains(&key));
            pending.extend(exposed.map(|&(caller, _)| (caller, key)));
        }
    }
}
