aufbau::grammar!(Broken, r"
%literals on
Name ::= /[a-z]+/
Value(value) ::= Name[name]

--- (value)
text(name) | Γ(name)
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
