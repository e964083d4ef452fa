aufbau::grammar!(Broken, r"
Name ::= /[a-z]+/
Value(value) ::= Name[name]

--- (value)
declared('body')
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
