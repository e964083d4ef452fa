aufbau::grammar!(Broken, r"
%literals on
Value(value) ::= 'value'

--- (value)
1.2.3
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
