use crate::fixture::{read, state, store};
use crate::options::Options;

#[test]
fn a_lexeme_does_not_end_within_a_word() {
    let mut store = store();
    let mut is_read = |text| state(&mut store.reader(), &Options::new(), text).is_some();
    assert_eq!(["^x x", "^x^y x", "^xx"].map(&mut is_read), [true, true, false]);
}

#[test]
fn a_text_is_viable_until_a_premise_fails() {
    let mut store = store();
    let reader = &mut store.reader();
    for (text, is_viable) in [("^", true), ("^x x", true), ("^x y", false), ("^x x x", false)] {
        let cursor = read(reader, &Options::new(), text);
        assert_eq!(reader.is_viable(&cursor, text.as_bytes()), Ok(is_viable), "{text}");
    }
}
