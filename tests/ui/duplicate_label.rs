aufbau::grammar!(Broken, r"
Value(value) ::= 'value'

--- (value)
{'a': 'Int', 'a'?: 'Bool'}
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
