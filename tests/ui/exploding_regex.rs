aufbau::grammar!(Broken, r"
Word ::= /[ab]*a[ab]{40}/
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
