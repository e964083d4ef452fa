aufbau::grammar!(Broken, r"
Word ::= 'yes' | 'no
Words ::= (Word ','
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
