aufbau::grammar!(Broken, r"
%literals on
Value(value) ::= 'value'

--- (value)
number(/[0-9]+/)
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
