//! Finds the slots that each dot must keep, removes the code that nothing reads, and says what paths share and return.

use std::slice::from_ref;

use aufbau_runtime::__private::{Action, Expr, Operation, Slots};

use super::code::{self, Block, bit};
use super::draft::{Draft, Move, Reads};

/// The slots that pass between a path and the nodes that call it.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Traffic {
    written: u64,
    shared: u64,
    packed: u64,
}

/// Whether an action only computes a value that is not in `live`. Every `Extend` comes after an `Absent` of its own.
fn is_idle(action: &Action, live: u64) -> bool {
    let has_effect = |expr: &Expr| match expr {
        Expr::Apply(operation, _) => !matches!(operation, Operation::First | Operation::Second),
        _ => matches!(expr, Expr::Lookup(..) | Expr::Instantiate(..) | Expr::TakeDemands),
    };
    matches!(action, Action::Set(slot, _) if live & bit(*slot) == 0) && !code::mentions(from_ref(action), has_effect)
}

fn before_action(action: &Action, live: u64) -> u64 {
    match action {
        Action::Each(lists, body) => live | lists.0 | code::reads(body),
        _ => live & !code::writes(from_ref(action)) | code::reads(from_ref(action)),
    }
}

/// The slots that are live before `block`.
fn before(block: &[Action], live: u64) -> u64 {
    block.iter().rfold(live, |live, action| if is_idle(action, live) { live } else { before_action(action, live) })
}

/// Removes the idle actions, and gives the slots that are live before the rest.
fn prune(block: &mut Block, mut live: u64) -> u64 {
    block.reverse();
    block.retain(|action| {
        let is_needed = !is_idle(action, live);
        if is_needed {
            live = before_action(action, live);
        }
        is_needed
    });
    block.reverse();
    live
}

/// The traffic of each part, with only `written` filled in.
fn written(draft: &Draft) -> Vec<Traffic> {
    let mut parts = vec![Traffic::default(); draft.parts.len()];
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for node in draft.nodes.iter().rev().filter(|node| node.part != 0) {
            let of_move = |step: &Move| match step.reads {
                Reads::Path(inner) => parts[inner].written,
                _ => code::writes(&step.enter) | code::writes(&step.leave),
            };
            let at_end = node.finish.as_deref().map_or(0, code::writes);
            let slots = node.moves.iter().fold(parts[node.part].written | at_end, |slots, step| slots | of_move(step));
            changed |= std::mem::replace(&mut parts[node.part].written, slots) != slots;
        }
    }
    parts
}

fn solve(draft: &mut Draft) -> Vec<Traffic> {
    let mut parts = written(draft);
    let mut changed = true;
    while std::mem::take(&mut changed) {
        let earlier = parts.clone();
        for index in (0..draft.nodes.len()).rev() {
            let node = &draft.nodes[index];
            let mut live = node.finish.as_ref().map_or(0, |block| before(block, parts[node.part].packed));
            for step in &node.moves {
                let after = draft.nodes[step.target].live;
                live |= match step.reads {
                    Reads::Path(inner) => {
                        parts[inner].packed |= after & parts[inner].written;
                        after & !parts[inner].written | parts[inner].shared
                    }
                    _ => before(&step.enter, before(&step.leave, after)),
                };
            }
            changed |= std::mem::replace(&mut draft.nodes[index].live, live) != live;
        }
        for (part, traffic) in draft.parts.iter().zip(&mut parts) {
            traffic.shared = part.starts.iter().fold(0, |slots, &start| slots | draft.nodes[start].live);
        }
        changed |= parts != earlier;
    }
    parts
}

/// Fills in what is live. `names` are the slots that hold names or demands.
pub(super) fn trim(draft: &mut Draft, names: u64) {
    let parts = solve(draft);
    let lives: Vec<u64> = draft.nodes.iter().map(|node| node.live).collect();
    for node in &mut draft.nodes {
        node.holds_name = node.live & names != 0;
        if let Some(block) = &mut node.finish {
            prune(block, parts[node.part].packed);
            if let Some(Action::Return(Expr::Pack(slots), _)) = block.last_mut() {
                *slots = Slots(parts[node.part].packed);
            }
        }
        for step in &mut node.moves {
            if let Reads::Path(inner) = step.reads {
                let Traffic { written, shared, packed } = parts[inner];
                (step.enter, step.leave) = (vec![Action::Share(Slots(shared))], vec![Action::Unpack(Slots(packed))]);
                step.waiting = lives[step.target] & !written;
                continue;
            }
            step.waiting = prune(&mut step.leave, lives[step.target]);
            prune(&mut step.enter, step.waiting);
            if let Reads::Child(request) = &mut step.reads {
                request.exports = code::mentions(&step.leave, |expr| matches!(expr, Expr::Declared(_)));
            }
        }
    }
}
