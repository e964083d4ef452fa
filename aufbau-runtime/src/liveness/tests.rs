use super::Verdict;
use super::outlook::Wants;
use crate::fixture::{state, store};
use crate::options::Options;
use crate::store::Store;

fn verdict(store: &mut Store, expected: &str, text: &str) -> Verdict {
    let mut judge = store.writer().judge;
    let state = state(&mut judge.reader, &Options::new().expect(expected), text).unwrap();
    judge.verdict(state)
}

#[test]
fn a_state_is_live_if_the_rest_has_a_term() {
    for text in ["", "^", "^x", "^x ^y", "^x ^y x"] {
        assert!(matches!(verdict(&mut store(), "A -> B -> A", text), Verdict::Live(_)), "{text}");
    }
}

#[test]
fn types_alone_refute_a_state_with_no_search() {
    let mut store = store();
    assert_eq!(verdict(&mut store, "A -> A", "^x ^"), Verdict::Dead);
    assert_eq!(store.counters().goal_steps, 0);
}

#[test]
fn a_summary_says_what_the_whole_stack_wants() {
    let mut store = store();
    let mut judge = store.writer().judge;
    let state = state(&mut judge.reader, &Options::new().expect("A -> B -> C -> A"), "^x ^y").unwrap();
    let predicted = judge.reader.parser.expand(state).unwrap().predicted;
    let node = judge.reader.chart().predicted.get(predicted)[0];
    judge.summarise(node).unwrap();
    let summary = judge.outlook().summary(node);
    let Wants { patterns, is_cut } = judge.outlook().wants_of(summary);
    assert_eq!((patterns.len(), judge.reader.print(patterns[0]).as_str(), is_cut), (1, "C -> A", false));
}

#[test]
fn a_verdict_is_worked_out_once() {
    let mut store = store();
    let first = (verdict(&mut store, "A -> B -> A", "^x"), store.counters().goal_steps);
    assert_eq!((verdict(&mut store, "A -> B -> A", " ^ x"), store.counters().goal_steps), first);
    assert!(first.1 > 0);
}
