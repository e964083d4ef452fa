aufbau::grammar!(Broken, r"
Not(not) ::= '!' Not[operand] | 'true'

Γ ⊢ opernad : 'Bool'
--- (not)
'Bool'
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
