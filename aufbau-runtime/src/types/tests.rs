use super::Bindings;
use crate::fixture::{store, ty};

#[test]
fn a_union_is_one_term_in_any_order_and_any_store() {
    let order = |first: &str| {
        let mut store = store();
        let reader = &mut store.reader();
        ty(reader, first);
        let union = ty(reader, "A | B | (C -> D)");
        assert_eq!(union, ty(reader, "(C -> D) | B | A | B"));
        reader.terms().members(union).into_iter().map(|member| reader.print(member)).collect::<Vec<_>>()
    };
    assert_eq!(order("A -> B -> C -> D"), order("(C -> D) -> B -> A"));
}

#[test]
fn unification_finds_values_and_no_infinite_type() {
    let mut store = store();
    let reader = &mut store.reader();
    let mut unified = |equation: &str| {
        let (equation, mut bindings) = (ty(reader, equation), Bindings::default());
        let (terms, _) = (reader.terms_mut(), bindings.reset(2));
        let (left, right) = terms.sides(equation);
        let value = bindings.unify(terms, left, right).then(|| bindings.resolve(terms, left));
        value.map(|value| reader.print(value))
    };
    assert_eq!(unified("(?X -> B) -> (A -> ?Y)").as_deref(), Some("A -> B"));
    assert_eq!(unified("(?X -> ?X) -> (A -> B)"), None);
    assert_eq!(unified("?X -> (?X -> A)"), None);
}

#[test]
fn an_instance_gives_each_unknown_one_value() {
    let mut store = store();
    let reader = &mut store.reader();
    let [same, any, ground] = ["?X -> ?X", "?X -> ?Y", "A -> B"].map(|text| ty(reader, text));
    let is_instance = |specific, general| reader.terms().is_instance(specific, general);
    assert!(is_instance(same, any) && is_instance(ground, any));
    assert!(!is_instance(any, same) && !is_instance(ground, same) && !is_instance(any, ground));
}
