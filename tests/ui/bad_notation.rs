aufbau::grammar!(
    Broken,
    r#"
%show ?T as "any"
%show ¬?T as "not ?U"
%show 'Int'
V ::= 'v'
"#
);

fn main() {}
