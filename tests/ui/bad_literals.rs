aufbau::grammar!(Broken, r"
%literals
Name ::= /[a-z]+/
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
