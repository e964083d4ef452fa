use crate::fixture::{caret, state, store};
use crate::options::Options;
use crate::types::Term;

#[test]
fn a_state_has_no_position() {
    let mut store = store();
    let mut state = |text| state(&mut store.reader(), &Options::new(), text).unwrap();
    assert_eq!(state("^x ^y"), state("  ^  x\n^ y"));
    assert_ne!(state("^x ^y"), state("^y ^x"));
}

#[test]
fn a_state_expands_to_what_may_follow_it() {
    let mut store = store();
    let reader = &mut store.reader();
    let [open, whole] = ["^x", "^x x"].map(|text| state(reader, &Options::new(), text).unwrap());
    let caret = caret(reader);
    let [before, after] = [open, whole].map(|state| reader.parser.expand(state).unwrap());
    assert_eq!([before.terminals.len(), before.accepted.len()], [2, 0]);
    assert_eq!([after.terminals.len(), after.accepted.len()], [0, 1]);
    assert_eq!(
        [open, whole].map(|state| reader.parser.scan(state, caret, Term::TOP).unwrap().is_some()),
        [true, false]
    );
}
