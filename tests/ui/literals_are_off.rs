aufbau::grammar!(Broken, r"
Name ::= /[a-z]+/
Value(value) ::= Name[name]

--- (value)
text(name)
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
