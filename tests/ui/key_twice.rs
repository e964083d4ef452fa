aufbau::grammar!(Broken, r"
%key Name folded
%key Name unquoted
Name ::= /[a-z]+/
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
