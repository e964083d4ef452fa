aufbau::grammar!(Broken, r"
Name ::= /[a-z]+/
Value(value) ::= Name[name]

--- (value)
met(name, name)
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
