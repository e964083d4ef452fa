aufbau::grammar!(Broken, r"
Loop(loop) ::= 'loop'

?A = ?A → ?B
--- (loop)
?B
");

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
