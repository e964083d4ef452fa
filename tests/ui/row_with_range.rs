aufbau::grammar!(Broken, r"
Value(value) ::= 'value'

--- (value)
{'a': 'Int' | ?Rest}(1..5)
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
