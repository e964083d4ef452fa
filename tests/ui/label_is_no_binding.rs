aufbau::grammar!(Broken, r"
Name ::= /[a-z]+/
Value(value) ::= Name[name]

--- (value)
{nmae: 'Int'}
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
