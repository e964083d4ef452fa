aufbau::grammar!(Broken, r"
One ::= '1'

'Id' ⇝ ?A → ?A
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
