use crate::error::Limit;
use crate::fixture::{store, ty};
use crate::machine::FrameId;
use crate::scope::ScopeId;

#[test]
fn an_equation_of_unions_is_solved_in_every_way() {
    let mut store = store();
    let mut reader = store.reader();
    let [pattern, union] = ["(?X -> C) | (?Y -> C)", "(A -> C) | (B -> C)"].map(|text| ty(&mut reader, text));
    let ways = reader.parser.rules.ways(|rules| {
        let machine = &mut *rules.machine;
        machine.thaw(FrameId::BLANK, ScopeId::EMPTY);
        let first = [machine.fresh(), machine.fresh()][0];
        machine.unify(pattern, union).ok().map(|()| machine.bindings.head(first))
    });
    let mut values: Vec<String> = ways.into_iter().map(|value| reader.print(value)).collect();
    values.sort();
    assert_eq!(values, ["A", "B"]);
}

#[test]
fn work_stops_at_its_allowance() {
    let mut store = store();
    let mut rules = store.reader().parser.rules;
    rules.allow_work(2);
    assert_eq!([rules.tick(), rules.tick(), rules.tick()], [Ok(()), Ok(()), Err(Limit::Work)]);
}
