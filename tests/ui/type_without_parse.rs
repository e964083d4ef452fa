aufbau::grammar!(Broken, r"
Type* ::= 'int' | Type '*' Type
Pair(pair) ::= 'pair'

--- (pair)
int + int
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
