//! Grammars that are built to hurt end in a result or a clear error, on the 2 MiB stack of a test's thread.

use super::{analyze, model, rendered};
use crate::front::binding_paths;
use crate::limits::GrammarLimits;
use crate::lower::lower;

const MANY: usize = 10_000;

#[track_caller]
fn assert_refused(source: &str, words: &str) {
    let (model, diagnostics) = analyze(source);
    let shown = rendered(source, &diagnostics);
    assert!(model.is_none() && shown.contains(words), "{}", &shown[..shown.floor_char_boundary(2000)]);
    assert!(shown.len() < 200_000);
}

fn concluding(ty: &str) -> String {
    format!("S(s) ::= 's'\n--- (s)\n{ty}")
}

fn marked(ty: &str) -> String {
    format!("L(l) ::= Type 'l'\nType* ::= 'a' | L | '(' Type ')' | Type '*' Type\n{}", concluding(ty))
}

fn nested(open: &str, inner: &str, close: &str, depth: usize) -> String {
    format!("{}{inner}{}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn deep_nesting_is_refused() {
    for source in [
        format!("S ::= {}", nested("(", "'a'", ")", MANY)),
        format!("S ::= {}", "(".repeat(MANY)),
        format!("S ::= /{}/", nested("(", "a", ")", MANY)),
        format!("S ::= /a{}/", "*".repeat(MANY)),
        concluding(&nested("(", "?A", ")", MANY)),
        concluding(&nested("gen(", "?A", ")", MANY)),
        concluding(&nested("¬", "?A", "", MANY)),
        concluding(&nested("?A → ", "?A", "", MANY)),
        concluding(&nested(&format!("{}gen(", "¬".repeat(60)), "?A", ")", 60)),
        marked(&nested("", "a", " l", 100)),
        marked(&nested("gen(", "a", &format!("){}", " l".repeat(60)), 60)),
    ] {
        assert_refused(&source, "nests deeper than the limit of 64");
    }
}

#[test]
fn nesting_up_to_the_limit_is_compiled() {
    for source in [
        format!("S ::= {}", nested("('b' | 'c' ", "'a'", ")*", 64)),
        format!("S ::= {}", nested("('b' ", "'a'", ")[x]", 63)),
        format!("Type* ::= {}", nested("('b' ", "'a'", ")+", 64)),
        concluding(&nested("(?A, ", "?A", ")", 64)),
        concluding(&nested("¬", "?A", "", 64)),
        marked(&nested("(", "a", " l)", 64)),
    ] {
        lower(&model(&source), &GrammarLimits::default()).unwrap();
    }
}

#[test]
fn length_is_not_depth() {
    let chain: String = (0..MANY / 4).map(|n| format!("A{} ::= A{n}\n", n + 1)).collect();
    let source = format!("A0 ::= 'a'[x]\n{chain}S(s) ::= A{}\nx ∈ Γ\n--- (s)\n⊤", MANY / 4);
    assert_eq!(binding_paths(&model(&source))[0].2.matches("@0").count(), MANY / 4 + 1);
    assert_eq!(model(&format!("S ::= {}'a'", "'a' | ".repeat(MANY))).alternatives.len(), MANY + 1);
    let union: Vec<_> = (0..MANY).map(|n| format!("'t{n}'")).collect();
    let mut atoms = 0;
    model(&concluding(&union.join(" | "))).rules[0]
        .conclusion
        .ty
        .walk(&mut |ty| atoms += usize::from(ty.parts().is_empty()));
    assert_eq!(atoms, MANY);
}

#[test]
fn work_that_explodes_is_refused() {
    assert_refused(&marked(&nested("a * ", "a", "", 2000)), "more work to check than its limit");
    assert_refused(&format!("Type* ::= {}", "'a'? ".repeat(40)), "more than 256 forms");
    assert_refused(&format!("S ::= /(?i){}/", r"\pL".repeat(1000)), "more work to check than its limit");
    assert_refused(&"A ::= B\n".repeat(MANY), "stopped after 100 errors");
    assert_refused(&" ".repeat((1 << 20) + 1), "the limit is 1048576");
    assert_refused(&marked("a\n?A l ⇝ (?A * ?A) l"), "does not stop");
}

#[test]
fn an_exploding_regex_is_refused_by_the_lexer() {
    let limits = GrammarLimits { lexer_states: 1000, ..GrammarLimits::default() };
    for regex in ["[ab]*a[ab]{40}", "((a{1000}){1000}){1000}"] {
        let errors = lower(&model(&format!("S ::= /{regex}/")), &limits).unwrap_err();
        assert!(errors[0].message().contains("more states than the limit"), "{errors:?}");
    }
}

#[test]
fn types_that_double_are_checked_without_being_spelled_out() {
    let premises: String = (0..100).map(|n| format!("?A{} = (?A{n}, ?A{n})\n", n + 1)).collect();
    assert_refused(&format!("S(s) ::= 's'\n{premises}?A0 = ?A100\n--- (s)\n⊤"), "an infinite type");
}

#[test]
fn each_limit_can_be_moved() {
    let default = GrammarLimits::default();
    let source = concluding("(('a'))\n'a' ⇝ 'b'\n'b' ⇝ 'c'");
    for (limits, words) in [
        (GrammarLimits { source_bytes: 10, ..default }, "the limit is 10"),
        (GrammarLimits { nesting: 1, ..default }, "the limit of 1"),
        (GrammarLimits { rewrite_steps: 1, ..default }, "does not stop"),
    ] {
        assert!(crate::front::analyze(&source, &limits).1[0].message().contains(words));
    }
    assert!(analyze(&source).1.is_empty());
}
