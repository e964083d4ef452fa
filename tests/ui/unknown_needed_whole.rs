aufbau::grammar!(Broken, r"
Value(value) ::= 'value'

--- (value)
{...?Base, 'a': 'Int'}
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
