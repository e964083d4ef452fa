aufbau::grammar!(Broken, r"
Value(value) ::= 'value'

--- (value)
{'a': 'Int', ...: 'Bool' | ?Rest}
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
