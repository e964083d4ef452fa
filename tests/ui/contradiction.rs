aufbau::grammar!(Broken, r"
Not(not) ::= '!' Not[e] | 'true'

Γ ⊢ e : 'Bool', Γ ⊢ e : 'Int'
--- (not)
'Bool'
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
