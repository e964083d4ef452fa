aufbau::grammar!(Broken, r"
Value(value) ::= 'value'

--- (value)
['Int'..., 'Bool']
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
