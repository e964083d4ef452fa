aufbau::grammar!(Broken, r"
One(one) ::= '1'

--- (one)
'Int'

--- (one)
'Float'
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
