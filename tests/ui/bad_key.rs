aufbau::grammar!(Broken, r"
%key Name lowered
Name ::= /[a-z]+/
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
