aufbau::grammar!(Broken, r"
List ::= 'item'{1,99999999}
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
