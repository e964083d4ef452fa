use crate::fixture::{read, store};
use crate::options::Options;

fn types(options: &Options, text: &str) -> Option<Vec<String>> {
    let mut store = store();
    let reader = &mut store.reader();
    let start = read(reader, options, "");
    Some(super::types(reader, &start, text.as_bytes())?.into_iter().map(|ty| reader.print(ty)).collect())
}

#[test]
fn a_program_has_its_type() {
    assert_eq!(types(&Options::new(), " ^x ^y x "), Some(vec!["?A -> ?B -> ?A".to_owned()]));
    assert_eq!(types(&Options::new().bind("y", "B").expect("A -> B"), "^x y"), Some(vec!["A -> B".to_owned()]));
}

#[test]
fn all_else_is_left_to_the_chart() {
    for text in ["^x", "^x y", "^xx", "^x x x"] {
        assert_eq!(types(&Options::new(), text), None, "{text}");
    }
    assert_eq!(types(&Options::new().expect("A -> B"), "^x x"), None);
}
