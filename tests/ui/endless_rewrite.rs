aufbau::grammar!(Broken, r"
One ::= '1'

'Stream' ⇝ ('Int', 'Stream')
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
