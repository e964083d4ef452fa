aufbau::grammar!(Broken, r"
Value(value) ::= 'value'

--- (value)
'Point'

{'x': ?A | ?Rest} ⇝ ?A
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
