use super::FrameId;
use crate::action::{Slot, Slots};
use crate::fixture::{store, ty};
use crate::scope::ScopeId;
use crate::types::Term;

#[test]
fn frames_that_differ_only_in_the_numbers_of_unknowns_are_one() {
    let mut store = store();
    let mut reader = store.reader();
    let machine = reader.machine_mut();
    let mut frame = |from: usize, to: usize| {
        machine.thaw(FrameId::BLANK, ScopeId::EMPTY);
        let unknowns = [machine.fresh(), machine.fresh(), machine.fresh()];
        let arrow = machine.arrow(unknowns[from], unknowns[to]);
        machine.set(Slot(1), arrow);
        machine.freeze(Slots(0b10))
    };
    assert_eq!(frame(0, 1), frame(2, 0));
    assert_ne!(frame(0, 1), frame(1, 1));
}

#[test]
fn a_context_has_each_name_once() {
    let mut store = store();
    let mut reader = store.reader();
    let [x, y, a, b] = ["x", "y", "A", "B"].map(|text| ty(&mut reader, text));
    let machine = reader.machine_mut();
    machine.thaw(FrameId::START, ScopeId::EMPTY);
    let outer = machine.extend(Term::HERE, x, a).unwrap();
    let inner = machine.extend(outer, y, b).unwrap();
    assert_eq!([x, y].map(|name| machine.lookup(inner, name).ok()), [Some(a), Some(b)]);
    assert!(machine.lookup(outer, y).is_err() && machine.extend(inner, x, b).is_err());
}
