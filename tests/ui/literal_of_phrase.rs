aufbau::grammar!(Broken, r"
%literals on
Pair ::= /[a-z]+/ ',' /[a-z]+/
Value(value) ::= Pair[pair]

--- (value)
text(pair)
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
