aufbau::grammar!(Broken, r"
Name ::= /[a-z]+/
Value(value) ::= Name[name]

--- (value)
rec(name)
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
