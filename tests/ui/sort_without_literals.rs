aufbau::grammar!(Broken, r"
Value(value) ::= 'value'

--- (value)
integer
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
