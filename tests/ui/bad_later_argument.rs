aufbau::grammar!(Broken, r"
Name ::= /[a-z]+/
Value(value) ::= Name[name]

--- (value)
later('f')
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
