aufbau::grammar!(Broken, r"
%literals on
%key Digits folded
Digits ::= /[0-9]+/
Value(value) ::= Digits[n]

--- (value)
number(n)
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
