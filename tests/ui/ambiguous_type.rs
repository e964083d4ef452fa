aufbau::grammar!(Broken, r"
Type* ::= 'int' | Type '*' Type
Triple(triple) ::= 'triple'

--- (triple)
int * int * int
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
