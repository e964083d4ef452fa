//! JSON that is checked against a type of the caller's: records, lists, literals and names, written and as values.

use aufbau::{Error, Grammar, Options, Outcome, Status, Suggestion, Synthesizer, Ty};
use fastrand::Rng;

aufbau::include_auf!(Data, "../grammars/data.auf");

fn check(options: &Options, valid: &[&str], invalid: &[&str]) {
    let valid = valid.iter().map(|text| (*text, "∅"));
    let cases: Vec<_> = valid.chain(invalid.iter().map(|text| (*text, "invalid"))).collect();
    crate::check("compiled", Data, options, &cases);
    crate::check("loaded", Grammar::load(include_str!("../grammars/data.auf")).unwrap(), options, &cases);
}

fn want(ty: impl Into<Ty>) -> Options {
    Options::new().bind("'want'", ty)
}

fn start(ty: impl Into<Ty>) -> Synthesizer {
    Synthesizer::with_options(Data, &want(ty)).unwrap()
}

#[test]
fn a_value_means_what_its_notation_does() {
    let unit = Ty::union([Ty::literal("C"), Ty::literal("F")]);
    let days = Ty::list(Ty::integer().at_least(1).below(8)).at_most(2);
    let value =
        Ty::record().field("city", Ty::text().matching("[A-Z].*")).optional("unit", unit).optional("days", days);
    for ty in [value, r#"{city: text(/[A-Z].*/), unit?: "C" | "F", days?: [integer(1..<8)...](..2)}"#.into()] {
        check(
            &want(ty),
            &[r#"{"city":"Oslo"}"#, r#"{"days":[7,1.0],"unit":"\u0046","c\u0069ty":"A"}"#],
            &["{}", r#"{"city":"oslo"}"#, r#"{"city":"A","city""#, r#"{"days":[8]"#, r#"{"days":[1,1,1]"#, r#"{"x""#],
        );
    }
}

#[test]
fn named_types_refer_to_each_other() {
    let tree = Ty::record().field("n", Ty::number()).optional("below", Ty::atom("Forest"));
    let options = want("Tree").define("Tree", tree).define("Forest", "[Tree...]");
    check(&options, &[r#"{"below":[{"n":1},{"n":2,"below":[]}],"n":0}"#], &[r#"{"below":[{}"#, r#"{"below":{}"#]);
}

#[test]
fn a_bad_type_is_refused_with_its_cause() {
    let bad: [(Ty, &str); 5] = [
        ("{a: text, a: number}".into(), "twice"),
        ("{a: text".into(), "}"),
        (Ty::text().matching("("), "regex"),
        (Ty::number().at_least("many"), "many"),
        (Ty::number().field("a", Ty::text()), "record"),
    ];
    for (ty, cause) in bad {
        let error = Synthesizer::with_options(Data, &want(ty)).err().unwrap().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn fifty_required_fields_are_completed() {
    let labels: Vec<String> = (0..50).map(|number| format!("field{number}")).collect();
    let mut synthesizer = start(labels.iter().fold(Ty::record(), |record, label| record.field(label, Ty::text())));
    synthesizer.feed(r#"{"field31":"given","field4"#).unwrap();
    let Ok(Outcome::Success(program)) = synthesizer.complete() else { panic!("no ending") };
    let object: serde_json::Map<String, serde_json::Value> = serde_json::from_str(&program).unwrap();
    assert!(labels.iter().all(|label| object[label].is_string()));
    assert_eq!((program.matches(':').count(), synthesizer.unknowns()), (50, 0));
}

#[test]
fn fields_are_listed_with_their_types_and_suggested_for_a_slip() {
    aufbau::include_auf!(Structs, "../../examples/structs.auf");
    let mut synthesizer =
        Synthesizer::with_options(Structs, &Options::new().bind("p", "{name: Text, age: Int}")).unwrap();
    synthesizer.feed("let x = p.").unwrap();
    let shown = synthesizer.completions().unwrap().into_iter().map(|completion| match completion.suggestion {
        Suggestion::Name { name, ty } => format!("{name}: {ty}"),
        other => format!("{other:?}"),
    });
    assert_eq!(shown.collect::<Vec<_>>(), ["age: Int", "name: Text"]);
    let Err(Error::Invalid(error)) = synthesizer.feed("nmae;") else { panic!("there is no such field") };
    assert!(error.to_string().contains("`p` has no field `nmae`; did you mean `name`?"), "{error}");
}

/// Floating point is exact enough for these few digits, and knows nothing of how the engine reads a numeral.
#[test]
fn numerals_are_valid_and_offered_just_when_they_are_in_range() {
    let rng = &mut Rng::with_seed(7);
    for _ in 0..40 {
        let (least, is_whole) = (rng.i32(-30..30), rng.bool());
        let most = least + rng.i32(1..200);
        let mut start = start(if is_whole { Ty::integer() } else { Ty::number() }.above(least).at_most(most));
        for _ in 0..25 {
            let [fraction, exponent] =
                [["", "", ".0", ".5", ".25"], ["", "", "e1", "E-1", "e+0"]].map(|it| it[rng.usize(..5)]);
            let numeral = format!("{}{fraction}{exponent} ", rng.i32(-40..120));
            let value: f64 = numeral.trim().parse().unwrap();
            let fits = f64::from(least) < value && value <= f64::from(most) && (!is_whole || value.fract() == 0.0);
            let mut fork = start.fork();
            let is_valid = fork.feed(&numeral).is_ok() && matches!(fork.status(), Status::Valid(_));
            assert_eq!((is_valid, start.allows(&numeral)), (fits, Ok(fits)), "{numeral}in {least}<..{most}");
            assert!(!fits || (1..numeral.len()).all(|end| start.allows(&numeral[..end]) == Ok(true)), "{numeral}");
        }
    }
}
