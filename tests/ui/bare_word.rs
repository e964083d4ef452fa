aufbau::grammar!(Broken, r"
One(one) ::= '1'

--- (one)
Int
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
