aufbau::grammar!(Broken, r"
One(one) ::= '1'

--- (one)
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
