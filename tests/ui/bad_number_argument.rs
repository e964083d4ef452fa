aufbau::grammar!(Broken, r"
%literals on
Name ::= /[a-z]+/
Value(value) ::= Name[name]

--- (value)
number(name, name)
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
