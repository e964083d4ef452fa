use crate::fixture::{read, store};
use crate::options::Options;

fn ending(expected: &str, text: &str) -> Option<String> {
    let mut store = store();
    let mut writer = store.writer();
    let cursor = read(&mut writer.judge.reader, &Options::new().expect(expected), text);
    writer.shortest_program(&cursor, text.as_bytes()).unwrap().map(|program| String::from_utf8(program).unwrap())
}

#[test]
fn a_witness_is_spelled_with_the_name_that_has_the_type() {
    assert_eq!(ending("A -> B -> A", "^x ^y").as_deref(), Some("^x ^y x"));
    assert_eq!(ending("A -> B -> B", "^x ^y").as_deref(), Some("^x ^y y"));
    assert_eq!(ending("A -> A", "^x ^y"), None);
}
