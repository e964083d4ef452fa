#![deny(deprecated)]

aufbau::grammar!(
    Broken,
    r#"
V ::= '\u00e9'
"#
);

fn main() {}
