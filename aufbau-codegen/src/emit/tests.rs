//! Pins the expansion of one small grammar. `AUFBAU_BLESS=1 cargo test -p aufbau-codegen` writes it afresh.

use std::{env, fs};

use quote::quote;

const GRAMMAR: &str = "
Variable(var)  ::= /[a-z]/[x]
Lambda(lambda) ::= '^' /[a-z]/[x] Term[body]
Term           ::= Variable | Lambda

x ∈ Γ
----- (var)
Γ(x)

Γ[x:?A] ⊢ body : ?B
------------------- (lambda)
?A → ?B
";

#[test]
fn the_expansion_matches_its_snapshot() {
    let expansion = syn::parse2(super::grammar(quote!(aufbau, pub Tiny, #GRAMMAR))).unwrap();
    let grammar: String = GRAMMAR.lines().map(|line| format!("// {line}").trim_end().to_owned() + "\n").collect();
    let printed =
        format!("// What `grammar!(pub Tiny, ...)` makes of:\n{grammar}\n{}", prettyplease::unparse(&expansion));
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/src/emit/tiny.snap");
    if env::var_os("AUFBAU_BLESS").is_some() {
        fs::write(path, &printed).unwrap();
    }
    let pinned = fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    let difference = printed.lines().zip(pinned.lines()).enumerate().find(|(_, (new, old))| new != old);
    assert!(printed == pinned, "the expansion changed at {difference:?}; if it should, run with AUFBAU_BLESS=1");
}
