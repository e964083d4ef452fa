//! Records that are very deep or hold themselves.

use aufbau::{Error, Matcher, Options, Outcome, Status, Synthesizer, Ty};

use crate::{allowed, byte_vocabulary};

const DEPTH: usize = 100_000;

#[test]
fn a_deep_record_type_is_read_and_met() {
    on_both!("../grammars/data.auf", |data| {
        let value = (0..DEPTH).fold(Ty::number(), |inner, _| Ty::record().field("a", inner));
        for ty in [value, ("{a: ".repeat(DEPTH) + "number" + &"}".repeat(DEPTH)).into()] {
            let mut synthesizer = Synthesizer::with_options(data.clone(), &Options::new().bind("'want'", ty)).unwrap();
            synthesizer.feed(&r#"{"a":"#.repeat(DEPTH)).unwrap();
            assert!(matches!(synthesizer.feed("{\"a\""), Err(Error::Invalid(_))));
            synthesizer.feed(&("1".to_owned() + &"}".repeat(DEPTH))).unwrap();
            assert!(matches!(synthesizer.status(), Status::Valid(_)));
        }
    });
}

#[test]
fn a_record_that_may_hold_itself_is_masked_at_any_depth() {
    on_both!("../grammars/data.auf", |data| {
        let options = Options::new().define("Chain", "{a?: Chain}").bind("'want'", "Chain");
        let mut matcher = Matcher::with_options(data, &byte_vocabulary(), &options).unwrap();
        matcher.feed(&(r#"{"a":"#.repeat(DEPTH) + "{")).unwrap();
        assert_eq!(allowed(&mut matcher), (b"\t\n\r \"}".to_vec(), false));
    });
}

#[test]
fn a_record_that_must_hold_itself_is_not_begun() {
    on_both!("../grammars/data.auf", |data| {
        let options = Options::new().define("Loop", "{a: Loop}").bind("'want'", "Loop | [Loop...]");
        let mut synthesizer = Synthesizer::with_options(data, &options).unwrap();
        assert_eq!(["{", "[{", "[]"].map(|text| synthesizer.allows(text)), [Ok(false), Ok(false), Ok(true)]);
        assert_eq!(synthesizer.complete(), Ok(Outcome::Success("[]".to_owned())));
    });
}

#[test]
fn a_deep_record_is_built_and_printed_and_none_is_its_own_field() {
    on_both!("../grammars/records.auf", |records| {
        let mut synthesizer = Synthesizer::new(records.clone());
        synthesizer.feed(&("{a:".repeat(DEPTH) + "1" + &"}".repeat(DEPTH))).unwrap();
        let Status::Valid(ty) = synthesizer.status() else { panic!("the record is whole") };
        assert!(ty.to_string() == "{a: ".repeat(DEPTH) + "Int" + &"}".repeat(DEPTH));
        assert!(matches!(Synthesizer::new(records).feed("\\r > (r.a $ r)"), Err(Error::Invalid(_))));
    });
}
