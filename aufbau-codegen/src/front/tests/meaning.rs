//! What good grammars mean.

use super::{analyze, meaning, model, rendered};
use crate::front::binding_paths;
use crate::model::{Denotation, Model, Rule, Type};

/// With every grouping shown, and each constructor in braces.
fn show(model: &Model, rule: &Rule, ty: &Type) -> String {
    let parts: Vec<_> = ty.parts().into_iter().map(|part| show(model, rule, part)).collect();
    match ty {
        Type::Atom(text) => text.clone(),
        Type::Unknown(id) => format!("?{}", rule.unknowns[id.index()]),
        Type::Syntax(id) => format!("syntax:{}", rule.bindings[id.index()].name),
        Type::Inferred(id) => format!("inferred:{}", rule.bindings[id.index()].name),
        Type::Arrow(..) => format!("({})", parts.join(" -> ")),
        Type::Union(..) => format!("({})", parts.join(" | ")),
        Type::Not(_) => format!("¬{}", parts[0]),
        Type::Tuple(_) => format!("[{}]", parts.join(", ")),
        Type::Construct(id, _) => {
            format!("{{{}: {}}}", model.constructors[id.index()].pieces.join("_"), parts.join(", "))
        }
        Type::Lookup(lane, _) => format!("lookup:{}", rule.lanes[lane.index()]),
        other => format!("{other:?}").split('(').next().unwrap().to_owned(),
    }
}

/// Each written type, as the conclusion of a rule with the bindings `x`, `list`, `t` and `e`.
#[track_caller]
fn assert_types(syntax: &str, cases: &[(&str, &str)]) {
    for (written, expected) in cases {
        let model = model(&format!(
            "{syntax}\nE(e) ::= 'e'\nS(s) ::= /x/[x] E[list] Type[t] E[e]\n--- (e)\n⊤\n--- (s)\n{written}"
        ));
        let rule = &model.rules[1];
        assert_eq!(show(&model, rule, &rule.conclusion.ty), *expected, "{written}");
    }
}

#[test]
fn types_in_the_syntax_of_the_book() {
    assert_types(
        "Type ::= 'T'",
        &[
            ("'A' → 'B' -> 'C'", "(A -> (B -> C))"),
            ("('A' → 'B') → 'C'", "((A -> B) -> C)"),
            ("¬'A' | !?B → Any | None", "((¬A | ¬?B) -> (Top | Bottom))"),
            ("(t, e, typeof(t), x)", "[syntax:t, inferred:e, inferred:t, syntax:x]"),
            ("((), ('A',), ('A'))", "[[], [A], A]"),
            ("(e...) → (t...)", "(InferredTuple -> SyntaxTuple)"),
            ("Δ(x) | inst('key')", "(lookup:Δ | Instantiate)"),
        ],
    );
}

#[test]
fn types_in_a_marked_syntax() {
    let syntax = "Base ::= 'int' | '(' Type ')' | /[A-Z]/ | '&mut' Base | Pair | List | Array\n\
                  List(list) ::= Base 'list'\n\
                  Array(array) ::= '[' Type ';' /[0-9]+/ ']'\n\
                  Pair ::= 'map' '<' Type ',' Type '>'\n\
                  Product ::= Base ('*' Base)*\n\
                  Type* ::= Product ('->' Type)?";
    assert_types(
        syntax,
        &[
            ("int", "int"),
            ("'Q' -> ?A → t", "(Q -> (?A -> syntax:t))"),
            ("?A list list", "{_ list: {_ list: ?A}}"),
            ("list list", "{_ list: inferred:list}"),
            ("(?A) * ?B", "{_ * _ * _: ?A, ?B}"),
            ("?A * ?B * Γ(x)", "{_ * _ * _: ?A, ?B, lookup:Γ}"),
            ("map<?A, map<int, ⊤>>", "{map<_, _>: ?A, {map<_, _>: int, Top}}"),
            ("[?A; '3']", "{[_; _]: ?A, 3}"),
            ("&mut typeof(e)", "inferred:e"),
            ("(e...) -> ∅", "(InferredTuple -> Bottom)"),
        ],
    );
}

#[test]
fn a_marked_syntax_may_be_cyclic_nullable_and_ambiguous_where_the_type_is_not() {
    let syntax = "Gap ::= / */\nLoop ::= Type\nType* ::= Loop | Type '|' Type | 'a' | 'b' | '<' Gap Type '>'";
    assert_types(syntax, &[("a | b | a", "(a | b)"), ("<?A>", "{<_ _>: , ?A}")]);
}

#[test]
fn groups_in_type_syntax_mean_what_their_cases_mean() {
    use Denotation::{Argument, Arrow, Union};
    let made = |index| Denotation::Constructor(crate::model::ConstructorId(index));
    for (body, expected) in [
        ("X ('->' X)*", vec![Argument, Arrow]),
        ("X (('|' | '→') X)?", vec![Argument, Union, Arrow]),
        ("X+", vec![Argument, made(0)]),
        ("'a' | 'a' 'b'", vec![Argument, made(0)]),
        ("'(' X (',' X)* ')'", vec![Argument, made(0)]),
        ("X (('->' | '|') X)+", vec![made(0)]),
        ("X '->' X '|' X", vec![made(0)]),
    ] {
        let model = model(&format!("X ::= 'x'\nType* ::= {body}"));
        let readings = model.alternatives[1..].iter().flat_map(|alternative| &alternative.readings);
        assert_eq!(readings.map(|reading| reading.denotes).collect::<Vec<_>>(), expected, "{body}");
    }
}

#[test]
fn layout_does_not_matter() {
    let plain = "A(a) ::= 'x'[x] B[b] | 'y'[x] B[b]\nB ::= 'b'\n\nx ∈ Γ, Γ ⊢ b : ?A → ?B\n--- (a)\nΓ → Γ[x:?A] ⊢ ?B\n";
    for other in [
        "A(a) ::= 'x'[x] B[b]\n| 'y'[x] B[b]\nB ::= \"b\"\nx in Γ\nΓ |- b : ?A -> ?B\n---(a)\nΓ -> Γ[x:?A] |- ?B",
        "A(a)\n  ::= 'x'[x]\n      B[b] |\n'y'[x] B[b] // end\nB::='b'\nx∈Γ,\nΓ⊢b:?A\n→?B --- (a) Γ→Γ[x:?A]⊢?B",
        "x ∈ Γ, Γ ⊢ b : ?A → ?B\n\n--- (a)\n\nΓ → Γ[x:?A] ⊢ ?B\nA(a) ::=\n | 'x'[x] B[b]\n | 'y'[x] B[b]\nB ::= 'b'",
    ] {
        assert_eq!(meaning(other), meaning(plain), "{other}");
    }
}

#[test]
fn literals_and_regexes_keep_their_text() {
    let model = model(r#"A ::= '//' "'" '\n' '\'' '\' '\\' '\u{e9}' '|' '::=' /[/]\/'/ // 'not this'"#);
    let texts: Vec<_> = model.patterns.iter().map(|pattern| pattern.text.as_str()).collect();
    assert_eq!(texts, ["//", "'", "\n", "\\", "é", "|", "::=", r"[/]\/'"]);
}

#[test]
fn premises_that_can_hold_are_accepted() {
    for premises in [
        "Γ ⊢ a : 'Int' | 'Bool', Γ ⊢ a : 'Int'",
        "Γ ⊢ a : 'Int' → ⊤, Γ ⊢ a : 'Bool' → ⊤",
        "Γ ⊢ a : ¬'Int', Γ ⊢ a : ¬'Bool'",
        "?A = ?A | 'Int'",
        "?A = ⊤, Γ ⊢ a : ?A, Γ ⊢ a : 'Int'",
        "Γ ⊢ b : ?T, Γ ⊢ b : 'Int', Γ ⊢ c : ?T, Γ ⊢ c : 'Bool'",
        "'Alias' = 'Int' → 'Int'",
        "('Int',) = 'Int'",
    ] {
        let source = format!("S(s) ::= S[a] ('b'[b] | 'c'[c]) | ε\n{premises}\n--- (s)\n⊤\n'Alias' ⇝ 'Int' → 'Int'");
        assert_eq!(rendered(&source, &analyze(&source).1), "", "{premises}");
    }
}

#[test]
fn paths_are_regular_where_the_grammar_recurses() {
    let path = |productions: &str| binding_paths(&model(&format!("{productions}\nx ∈ Γ\n--- (r)\n⊤"))).remove(0).2;
    assert_eq!(path("S(r) ::= 'a' 'b'[x]"), "1");
    assert_eq!(path("A ::= 'a' | 'b' 'c'[x]\nS(r) ::= A"), "0@1 · 1");
    assert_eq!(path("A ::= 'a'[x] | '(' A ')'\nS(r) ::= '!' A"), "(1@0 | 1@1 · (1@1)* · 1@0) · 0");
    let tangle: String =
        (0..9).map(|n| format!("A{n} ::= 'a'[x] | A{} | '!' A{}\n", (n + 1) % 9, (2 * n) % 9)).collect();
    assert!(path(&(tangle + "S(r) ::= A0")).starts_with("0 A0 where A0 = @0 · 0 | @1 · 0 A1 | @2 · 1 A0; A1 = "));
}
