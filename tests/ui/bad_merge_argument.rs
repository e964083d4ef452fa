aufbau::grammar!(Broken, r"
Name ::= /[a-z]+/
Value(value) ::= Name[name]

--- (value)
merge({})
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
