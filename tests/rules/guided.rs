//! Guided grammars: their calculations, their endings and their masks.

use std::collections::BTreeMap;

use aufbau::{Grammar, Matcher, Options, Outcome, Status, Synthesizer, Ty, Vocabulary};
use fastrand::Rng;

cases! { each_calculation, r#"
    %guided '«' '»'
    %literals on
    %start Sum
    Sum(unite)  ::= 'unite'
    Sum(above)  ::= 'above'
    Sum(below)  ::= 'below'
    Sum(fill)   ::= 'fill'
    Sum(gather) ::= 'gather'
    Sum(first)  ::= 'first'
    Sum(count)  ::= 'count'
    Sum(less)   ::= 'less'
    Sum(none)   ::= 'none'

    --- (unite)
    unite(Γ('all'), {'a': {'y': 'Text'}, 'c': 'Int'})

    --- (above)
    above(Γ('all'), {'y': ⊤})

    --- (below)
    below(Γ('all'), {'x': 'Int'})

    --- (fill)
    fill(called(Γ('all'), "all"), 'Text')

    --- (gather)
    gather(Γ('all'))

    --- (first)
    first(Γ('all'))

    --- (count)
    places(minus(plus(size(Γ('all')), 3), 2))

    ?N = minus(size(Γ('all')), 3)
    --- (less)
    ?N

    ?One = first({})
    --- (none)
    ?One
"#, ["'all'": "{a: {x: Int}, b: {x: Int, y: Int}}"] {
    "unite" => "{a: {x: Int, y: Text}, b: {x: Int, y: Int}, c: Int}",
    "above" => "{b: {x: Int, y: Int}}",
    "below" => "{a: {x: Int}}",
    "fill" => "{a: Text, b: Text}",
    "gather" => "{x: Int, y: Int}",
    "first" => "{a: {x: Int}}",
    "count" => "{1: ⊤, 2: ⊤, 3: ⊤}",
    "less" => "invalid",
    "none" => "invalid",
}}

type Fields = BTreeMap<String, &'static str>;

fn type_of(conclusion: &str, [a, b]: [&Fields; 2]) -> Status {
    let grammar = Grammar::load(&format!("%guided '«' '»'\nSum(sum) ::= '.'\n\n--- (sum)\n{conclusion}")).unwrap();
    let record = |fields: &Fields| fields.iter().fold(Ty::record(), |all, (label, ty)| all.field(label, Ty::atom(*ty)));
    let options = Options::new().bind("'a'", record(a)).bind("'b'", record(b));
    let mut synthesizer = Synthesizer::with_options(grammar, &options).unwrap();
    synthesizer.feed(".").unwrap();
    synthesizer.status()
}

#[test]
fn records_combine_as_maps_do() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..40 {
        let [a, b]: [Fields; 2] = ["A", "B"].map(|ty| {
            let count = rng.usize(..80);
            (0..count).map(|_| ((0..rng.usize(1..5)).map(|_| rng.char('a'..='c')).collect(), ty)).collect()
        });
        let part = |is_kept: bool| a.clone().into_iter().filter(|it| b.contains_key(&it.0) == is_kept).collect();
        let both: Fields = a.clone().into_iter().chain(b.clone()).collect();
        for (function, expected) in [("unite", both), ("keep", part(true)), ("drop", part(false))] {
            let found = type_of(&format!("{function}(Γ('a'), Γ('b'))"), [&a, &b]);
            assert_eq!(found, type_of("Γ('a')", [&expected, &b]), "{function} of {a:?} and {b:?}");
        }
    }
}

/// The grammar of the manual.
fn recipes() -> String {
    let page = include_str!("../../docs/guided.md");
    page.split("```auf\n").nth(1).unwrap().split("```").next().unwrap().to_owned()
}

fn started(source: &str, text: &str) -> Synthesizer {
    let mut synthesizer = Synthesizer::new(Grammar::load(source).unwrap());
    synthesizer.feed(text).unwrap();
    synthesizer
}

#[test]
fn an_ending_follows_hints_and_without_them_is_unknown() {
    let ending = started(&recipes(), "cook rice egg ").complete().unwrap();
    assert_eq!(ending, Outcome::Success("cook rice egg : egg rice.".to_owned()));
    let mut unguided = started(&recipes().replace("'«' Name[x] '»'", "'«' '.' Name[x] '»'"), "cook rice ");
    assert!(!matches!(unguided.complete().unwrap(), Outcome::Success(_)));
    assert!(unguided.unknowns() > 0);
}

#[test]
fn masks_agree_with_the_definition_and_budgets_hold() {
    let pieces = ["cook ", "egg", "eggs", " rice", "ri", "ce:", "e.", ": egg ", " oil.", "g egg", "«", "»"];
    let bytes = (b' '..=b'z').map(|byte| vec![byte]);
    let tokens: Vec<Vec<u8>> = bytes.chain(pieces.map(|piece| piece.into())).chain([Vec::new()]).collect();
    let end = tokens.len() as u32 - 1;
    let (vocabulary, grammar) = (Vocabulary::new(tokens.clone(), &[end]).unwrap(), Grammar::load(&recipes()).unwrap());
    let (mut rng, mut mask) = (Rng::with_seed(2), vec![0; vocabulary.mask_words()]);
    let mut allowed = |matcher: &mut Matcher| {
        matcher.fill_mask(&mut mask).unwrap();
        (0..=end).filter(|&token| mask[token as usize / 32] >> (token % 32) & 1 == 1).collect::<Vec<_>>()
    };
    for budget in 8..40 {
        let (mut free, mut text) =
            (Matcher::new(grammar.clone(), &vocabulary).unwrap(), Synthesizer::new(grammar.clone()));
        let mut bound = free.fork();
        bound.set_budget(budget).unwrap();
        for _ in 0..budget {
            let has_ending = |&token: &u32| {
                let mut longer = text.fork();
                longer.feed(str::from_utf8(&tokens[token as usize]).unwrap()).is_ok()
                    && (token != end || longer.status().is_valid())
                    && matches!(longer.complete().unwrap(), Outcome::Success(_))
            };
            assert_eq!(allowed(&mut free), (0..=end).filter(has_ending).collect::<Vec<_>>(), "{:?}", text.text());
            let token = rng.choice(allowed(&mut bound)).unwrap();
            [&mut free, &mut bound].into_iter().for_each(|matcher| matcher.consume(token).unwrap());
            text.feed(str::from_utf8(&tokens[token as usize]).unwrap()).unwrap();
            if bound.is_finished() {
                break;
            }
        }
        assert!(bound.is_finished() && text.status().is_valid() && bound.unknowns() == 0, "{:?}", text.text());
    }
}

#[test]
fn misuse_is_named() {
    for (source, message) in [
        ("A(a) ::= 'a'\n\n--- (a)\nunite({}, {})", "`unite` stands only in the rules of a guided grammar"),
        ("%guided '«' '»'\nA(a) ::= 'a'\n\n--- (a)\nunite({})", "bad argument to `unite`"),
        (
            "%guided '«' '»'\nA(a) ::= /[a-z]/[x]\n\nx ∈ Γ\n--- (a)\nΓ(x)",
            "a guided grammar reads a text only as a label",
        ),
        ("%guided '«' '«'\nA ::= 'a'", "two different signs"),
        ("%glue /ab/ /c/\nA ::= 'a'", "each regex matches one character"),
        ("%reserve A 'b'\nA ::= 'a'", "`A` is more than a regex, so it can have no words of its own"),
    ] {
        let error = Grammar::load(source).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
    let error =
        Synthesizer::with_options(Grammar::load(&recipes()).unwrap(), &Options::new().expect("Meal")).unwrap_err();
    assert!(error.to_string().contains("a guided grammar takes no expected type"), "{error}");
}
