aufbau::grammar!(Broken, r"
List ::= 'item' List
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
