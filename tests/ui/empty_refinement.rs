aufbau::grammar!(Broken, r"
%literals on
Value(value) ::= 'value'

--- (value)
integer(0<..<1)
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
