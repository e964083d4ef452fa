aufbau::grammar!(Broken, r"
Value(value) ::= 'value'

--- (value)
['Int'...](few)
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
