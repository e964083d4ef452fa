aufbau::grammar!(Broken, r"
Digit ::= /[9-0]/
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
