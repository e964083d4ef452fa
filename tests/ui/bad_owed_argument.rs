aufbau::grammar!(Broken, r"
Name ::= /[a-z]+/
Value(value) ::= Name[name]

--- (value)
owed(?A)
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
