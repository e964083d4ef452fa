aufbau::grammar!(Broken, r"
%nest '--' '--]'
Name ::= /[a-z]+/
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
