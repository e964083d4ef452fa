aufbau::grammar!(Broken, r"
%literals on
Value(value) ::= /[0-9]+/[n]

--- (value)
text(n) | number(n)
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
