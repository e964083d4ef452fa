aufbau::grammar!(Broken, r"
Letter ::= /[a-z&&0-9]/
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
