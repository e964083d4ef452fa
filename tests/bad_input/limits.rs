//! Depth and length alone pass no limit. Past a limit there is an error that is not `Invalid`, and the state goes on.

use aufbau::{Error, Limit, Limits, Matcher, Options, Outcome, Status, Synthesizer};

use crate::{AnyLanguage, END, allowed, byte_vocabulary};

const DEPTH: usize = 100_000;

fn type_of(synthesizer: &Synthesizer) -> String {
    match synthesizer.status() {
        Status::Valid(ty) => ty.to_string(),
        other => panic!("{other:?}"),
    }
}

fn fed(language: &AnyLanguage, text: &str) -> Synthesizer {
    let mut synthesizer = Synthesizer::new(language.clone());
    synthesizer.feed(text).unwrap();
    synthesizer
}

fn limited(change: impl FnOnce(&mut Limits)) -> Options {
    let mut limits = Limits::default();
    change(&mut limits);
    Options::new().limits(limits)
}

/// `text` passes `limit`, however it is given, and nothing changes.
fn refuses(synthesizer: &mut Synthesizer, text: &str, limit: Limit) {
    let before = (synthesizer.text().to_owned(), synthesizer.status());
    assert_eq!(synthesizer.feed(text), Err(Error::Limit(limit)));
    assert_eq!(synthesizer.set_input(&(before.0.clone() + text)), Err(Error::Limit(limit)));
    assert_eq!((synthesizer.text().to_owned(), synthesizer.status()), before);
}

#[test]
fn deep_brackets_are_checked_finished_and_explained() {
    on_both!("../../examples/fun.auf", |fun| {
        let (open, close) = ("(".repeat(DEPTH) + "true", ")".repeat(DEPTH));
        let mut synthesizer = fed(&fun, &open);
        assert!(synthesizer.complete() == Ok(Outcome::Success(open + &close)));
        synthesizer.feed(&close).unwrap();
        assert_eq!(type_of(&synthesizer), "Bool");
        let Err(Error::Invalid(error)) = synthesizer.feed(")") else { panic!("one bracket too many") };
        assert_eq!(error.column(), 2 * DEPTH + 5);
    });
}

#[test]
fn deep_blocks_are_masked() {
    on_both!("../../examples/imp.auf", |imp| {
        let mut matcher = Matcher::new(imp, &byte_vocabulary()).unwrap();
        matcher.feed(&"{".repeat(DEPTH)).unwrap();
        assert_eq!(allowed(&mut matcher), (b"\t\n\r ilw{}".to_vec(), false));
        (0..DEPTH).for_each(|_| matcher.consume(b'}'.into()).unwrap());
        assert_eq!(allowed(&mut matcher), (b"\t\n\r ilw{".to_vec(), true));
        matcher.rollback(DEPTH).unwrap();
        assert_eq!(matcher.bytes().len(), DEPTH);
    });
}

#[test]
fn deep_scopes_give_a_deep_type_that_prints() {
    on_both!("../../examples/stlc.auf", |stlc| {
        let binders: String = (0..DEPTH).map(|number| format!("λx{number}:A.")).collect();
        assert!(type_of(&fed(&stlc, &(binders + "x0"))) == "A -> ".repeat(DEPTH) + "A");
    });
}

#[test]
fn a_deep_type_is_read_from_a_program_and_from_a_caller() {
    on_both!("../../examples/stlc.auf", |stlc| {
        let ty = "(".repeat(DEPTH) + "A -> A" + &") -> A".repeat(DEPTH);
        assert!(type_of(&fed(&stlc, &format!("λx:{ty}.x"))) == format!("({ty}) -> {ty}"));
        let mut bound = Synthesizer::with_options(stlc, &Options::new().bind("x", &ty)).unwrap();
        bound.feed("x").unwrap();
        assert!(type_of(&bound) == ty);
    });
}

#[test]
fn long_lists_pass_their_declarations_on() {
    let items: String = (0..DEPTH / 2).map(|number| format!(" x{number}; x{}!", number / 2)).collect();
    on_both!("lists.auf", |lists| {
        for (kind, end) in [("right", ""), ("left", ""), ("star", ""), ("tuple (", ")")] {
            let mut synthesizer = fed(&lists, &format!("{kind}{items}"));
            assert_eq!(["x0!", "x0;", "y!"].map(|item| synthesizer.fork().feed(item).is_ok()), [true, false, false]);
            // Each step of the search handles the whole of a `(b...)`, so there it may run out, and must say so.
            let is_offered = synthesizer.allows("x0!").unwrap();
            assert!(is_offered || (end == ")" && synthesizer.unknowns() > 0), "{kind}");
            synthesizer.feed(end).unwrap();
            assert!(synthesizer.status().is_valid(), "{kind}");
        }
    });
}

#[test]
fn a_long_chain_of_operators_is_checked() {
    on_both!("../../examples/fun.auf", |fun| assert_eq!(type_of(&fed(&fun, &("1 + ".repeat(DEPTH) + "1"))), "Int"));
}

#[test]
fn types_that_double_pass_the_type_size() {
    on_both!("doubling.auf", |doubling| {
        let mut synthesizer = fed(&doubling, "d d ");
        refuses(&mut synthesizer, &("d ".repeat(DEPTH) + "1"), Limit::TypeSize);
        synthesizer.feed("1").unwrap();
        assert_eq!(type_of(&synthesizer), "((Int, Int), (Int, Int))");

        let mut small = Synthesizer::with_options(doubling, &limited(|limits| limits.type_size = 20)).unwrap();
        refuses(&mut small, "d d d d d 1", Limit::TypeSize);
    });
}

#[test]
fn types_that_double_by_inference_pass_the_type_size() {
    on_both!("../../examples/ml.auf", |ml| {
        let mut synthesizer = fed(&ml, "let f0 x = (x, x)\n");
        let squares: String = (0..12).map(|n| format!("let f{} x = f{n} (f{n} x)\n", n + 1)).collect();
        let error = synthesizer.feed(&squares).unwrap_err();
        assert!(matches!(error, Error::Limit(Limit::TypeSize | Limit::Work)), "{error}");
        synthesizer.feed("let y = f0 1").unwrap();
        assert!(synthesizer.status().is_valid());
    });
}

#[test]
fn an_ambiguous_chain_passes_the_work_limit() {
    on_both!("ambiguous.auf", |ambiguous| {
        let mut synthesizer = fed(&ambiguous, "1+");
        assert_eq!(synthesizer.feed(&"1+".repeat(DEPTH)), Err(Error::Limit(Limit::Work)));
        synthesizer.feed(&("1+".repeat(100) + "1")).unwrap();
        assert_eq!(type_of(&synthesizer), "Int");

        let mut small = Synthesizer::with_options(ambiguous, &limited(|limits| limits.work_per_byte = 1)).unwrap();
        refuses(&mut small, &"1+".repeat(100), Limit::Work);
    });
}

#[test]
fn a_text_with_a_scope_for_each_way_to_split_it_passes_the_work_limit() {
    let source = "%skip none\n%shadowing on\nName ::= /x+/\nE(var) ::= Name[x]\nE(bind) ::= Name[x] E[body]\n\n\
        x ∈ Γ\n--- (var)\nΓ(x)\n\nΓ[x: 'A'] ⊢ body : ?T\n--- (bind)\n?T";
    let options = limited(|limits| limits.work_per_byte = 100);
    let tokens = vec![Vec::new(), b"x".to_vec(), b"x".repeat(8)];
    let vocabulary = aufbau::Vocabulary::new(tokens, &[0]).unwrap();
    let mut matcher = Matcher::with_options(aufbau::Grammar::load(source).unwrap(), &vocabulary, &options).unwrap();
    matcher.feed(&"x".repeat(12)).unwrap();
    assert_eq!(matcher.fill_mask(&mut [0]), Err(Error::Limit(Limit::Work)));
    matcher.consume(0).unwrap();
}

#[test]
fn endlessly_many_types_pass_a_limit() {
    on_both!("endless.auf", |endless| {
        let mut synthesizer = Synthesizer::new(endless);
        assert!(matches!(synthesizer.feed("1"), Err(Error::Limit(_))));
        assert_eq!((synthesizer.text(), synthesizer.status()), ("", Status::Partial));
    });
}

#[test]
fn a_long_text_passes_the_input_bytes() {
    on_both!("../../examples/fun.auf", |fun| {
        let mut synthesizer = fed(&fun, "1");
        refuses(&mut synthesizer, &" ".repeat(Limits::default().input_bytes as usize), Limit::InputBytes);

        let options = limited(|limits| limits.input_bytes = 3);
        let mut matcher = Matcher::with_options(fun, &byte_vocabulary(), &options).unwrap();
        matcher.feed("1+1").unwrap();
        assert_eq!(matcher.consume(b'1'.into()), Err(Error::Limit(Limit::InputBytes)));
        assert_eq!(matcher.feed("1"), Err(Error::Limit(Limit::InputBytes)));
        matcher.consume(END).unwrap();
        assert_eq!(matcher.bytes(), b"1+1");
    });
}

#[test]
fn a_search_that_runs_out_is_counted_and_refutes_nothing() {
    on_both!("../../examples/stlc.auf", |stlc| {
        let goal = |options: Options| {
            Synthesizer::with_options(stlc.clone(), &options.expect("(A -> B) -> (B -> C) -> A -> C")).unwrap()
        };
        let (mut hasty, mut patient) = (goal(limited(|limits| limits.search_steps = 5)), goal(Options::new()));
        assert_eq!((hasty.complete(), hasty.status()), (Ok(Outcome::Exhausted), Status::Partial));
        assert!(hasty.unknowns() > 0);
        let Ok(Outcome::Success(program)) = patient.complete() else { panic!("composition has a proof") };
        assert_eq!(patient.unknowns(), 0);
        hasty.feed(&program).unwrap();
        assert!(hasty.status().is_valid());
    });
}

#[test]
fn dropping_the_caches_changes_no_mask() {
    on_both!("../../examples/imp.auf", |imp| {
        let mut matchers = [Options::new(), limited(|limits| limits.cache_bytes = 0)]
            .map(|options| Matcher::with_options(imp.clone(), &byte_vocabulary(), &options).unwrap());
        for byte in "let n: Int | Bool = 1; while (true) { let m: Int = 2; n = m < 3; }".bytes() {
            let [kept, dropped] = matchers.each_mut().map(allowed);
            assert_eq!(kept, dropped);
            matchers.iter_mut().for_each(|matcher| matcher.consume(byte.into()).unwrap());
        }
    });
}
