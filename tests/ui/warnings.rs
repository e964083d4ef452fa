#![deny(deprecated)]

aufbau::grammar!(Broken, r"
Spare ::= 'spare'
Endless ::= Endless '+'
Item(itme) ::= 'item' | Endless
Wrap(wrap) ::= '(' Item[e] ')'

Γ ⊢ e : ?Inner
--- (wrap)
?Iner
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
