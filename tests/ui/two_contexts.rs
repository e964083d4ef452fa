aufbau::grammar!(Broken, r"
Both(both) ::= /[a-z]/[x] Both[e]?

Γ[x:'A'] ▷ e, Γ[x:'B'] ▷ e
--- (both)
∅
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
