aufbau::grammar!(Broken, r"
%skip none
%nest '(*' '*)'
Name ::= /[a-z]+/
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
