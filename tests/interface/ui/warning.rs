#![deny(deprecated)]

aufbau::grammar!(pub Loud, "Unused ::= 'u'\nStart ::= 's'");
aufbau::grammar!(#[allow(deprecated)] pub Quiet, "Unused ::= 'u'\nStart ::= 's'");

fn main() {}
