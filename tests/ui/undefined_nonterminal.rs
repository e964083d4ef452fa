aufbau::grammar!(Broken, r"
Number ::= /[0-9]+/
Sum ::= Number '+' Nubmer
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
