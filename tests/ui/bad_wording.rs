aufbau::grammar!(
    Broken,
    r#"
V(v) ::= /[a-z]/[x]

x ∈ Γ else "{found} is missing"
----- (v)
Γ(x)
"#
);

fn main() {}
