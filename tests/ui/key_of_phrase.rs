aufbau::grammar!(Broken, r"
%key Name folded
Name ::= /[a-z]+/ '.' /[a-z]+/
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
