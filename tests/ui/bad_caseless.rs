aufbau::grammar!(Broken, r"
%caseless yes
Name ::= /[a-z]+/
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
