aufbau::grammar!(Broken, r"
One ::= '1'

--- (one)
'Int'
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
