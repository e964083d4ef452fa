aufbau::grammar!(Broken, r"
Cast(cast) ::= 'as' /[A-Z]/[τ] | 'any'

--- (cast)
τ
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
