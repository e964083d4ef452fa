aufbau::grammar!(Broken, r"
%shadow on
%start Lsit
List ::= 'item'*
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
