aufbau::grammar!(Broken, r#"
Name ::= /(?!if)[a-z]+/ | /(['"])\1/
"#);

fn main() {
    aufbau::Synthesizer::new(Broken).status();
}
