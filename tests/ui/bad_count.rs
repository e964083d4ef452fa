aufbau::grammar!(Broken, r"
List ::= 'item'{5,2}
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
