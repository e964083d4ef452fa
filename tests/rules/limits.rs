//! Rules that are well formed, but that cannot run while the text is read from left to right.

use aufbau::{Grammar, GrammarLimits};

const TERMS: &str = "
Name ::= /[a-z]+/
E(var) ::= Name[v]
--- (var)
Γ(v)
";

fn error(rest: &str) -> String {
    Grammar::load(&format!("{TERMS}\n{rest}")).expect_err("the grammar is refused").to_string()
}

#[test]
fn a_symbol_and_a_binding_inside_it() {
    let rest = "Head ::= Name[x] E \n S(s) ::= Head[h] E[e] \n Γ ▷ h, Γ[x: 'A'] ▷ e \n --- (s) \n ∅";
    assert!(error(rest).contains("both this symbol and a binding inside it"));
}

#[test]
fn a_context_for_each_match_that_comes_after_it() {
    let rest = "S(s) ::= (E[e] '@' Name[x])+ \n Γ[x: 'A'] ▷ e, Γ ▷ (x...) \n --- (s) \n (e...)";
    assert!(error(rest).contains("not known when it is read"));
}

#[test]
fn too_many_values_at_once() {
    let symbols: String = (0..40).map(|index| format!("E[e{index}] ")).collect();
    let premises: Vec<_> = (0..40).map(|index| format!("Γ ⊢ e{index} : ?T{index}")).collect();
    let rest = format!("S(s) ::= {symbols} \n {} \n --- (s) \n ∅", premises.join(", "));
    assert!(error(&rest).contains("too many things at once"));
}

#[test]
fn the_empty_context_needs_shadowing_and_no_extension() {
    assert!(error("S(s) ::= E[e] \n Γ[] ▷ e \n --- (s) \n ∅").contains("%shadowing on"));
    assert!(error("S(s) ::= E[e] \n Γ['k': 'A'][] ▷ e \n --- (s) \n ∅").contains("hides the extensions"));
}

#[test]
fn tables_past_their_limit() {
    let source = format!("S ::= {}", "'a'? ".repeat(40));
    let mut limits = GrammarLimits::default();
    limits.table_size = 100;
    assert!(Grammar::load_with("s.auf", &source, &limits).unwrap_err().to_string().contains("more than 100 entries"));
    assert!(Grammar::load(&source).is_ok());
}
