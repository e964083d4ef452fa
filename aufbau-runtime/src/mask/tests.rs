use super::builder::Builder;
use super::sets::{TokenSets, tokens_of};
use super::tokens::Tokens;
use super::walk::Walker;
use crate::fixture::{read, store};
use crate::options::{Level, Options};

fn tokens(texts: &[&str]) -> Tokens {
    Tokens::new(&texts.iter().map(|text| text.as_bytes().to_vec()).collect::<Vec<_>>(), &[0]).unwrap()
}

#[test]
fn a_text_is_spelled_with_the_fewest_tokens() {
    let tokens = tokens(&["", "a", "ab", "bcd", "c", "d"]);
    assert_eq!((tokens.spell(b"abcd", false), tokens.spell(b"b", false)), (Some(vec![1, 3]), None));
}

#[test]
fn sparse_and_dense_sets_write_the_same_bits() {
    for members in [vec![3, 70], (0..3000).step_by(3).collect()] {
        let (mut sets, mut mask) = (TokenSets::default(), vec![0; 100]);
        let set = sets.add(members.clone(), mask.len());
        sets.write(set, &mut mask);
        assert_eq!((tokens_of(&mask).collect::<Vec<_>>(), sets.tokens(set)), (members.clone(), members));
    }
}

#[test]
fn each_level_masks_more() {
    let (tokens, text) = (tokens(&["", " x", " y", " z", " ^", "^^"]), "^x ^y");
    for (level, expected) in [(Level::Syntax, 0b11110), (Level::Types, 0b10010), (Level::Completable, 0b00010)] {
        let (mut store, mut mask) = (store(), [0]);
        let (mut writer, known) = store.writer_and_walks();
        let cursor = read(&mut writer.judge.reader, &Options::new().expect("A -> B -> A").level(level), text);
        let mut walker = Walker { known, tokens: &tokens, tables: writer.judge.tables, stranded: &[] };
        let root = walker.root(false);
        let mut builder = Builder::new(&mut writer.judge, walker, level, &mut mask);
        builder.build(&cursor, text.as_bytes(), root).unwrap();
        assert_eq!(mask, [expected], "{level:?}");
    }
}
