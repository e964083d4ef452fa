aufbau::grammar!(Broken, r"
Value(value) ::= 'value'

--- (value)
{'a' 'Int'}
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
