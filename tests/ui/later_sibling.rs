aufbau::grammar!(Broken, r"
Name ::= /[a-z]+/
Use(use) ::= Name[x]
Define(define) ::= Name[x]
Where(where) ::= Use[body] 'where' Define[names]

--- (use)
Γ(x)

--- (define)
Γ → Γ[x:'Int'] ⊢ ∅

Γ ▷ names, Γ ⊢ body : ?A
--- (where)
?A
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
