aufbau::grammar!(Broken, r"
List(list) ::= '[' List[item]* ']'

Γ ⊢ item : ?A
--- (list)
?A
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
