aufbau::include_auf!();
aufbau::include_auf!(Name "a.auf");
aufbau::grammar!("A ::= 'a'");

fn main() {}
