//! The engine against the naive reference.
//!
//! ```sh
//! cargo fuzz run -s none engine -- -max_len=26 -len_control=0 -timeout=60
//! ```
//!
//! Two bytes choose a language: written, random or imported. Each later byte is an ASCII character or one of its lexemes.
#![no_main]

#[path = "../../../tests/support/grammars.rs"]
mod grammars;
mod imported;
#[path = "../../../tests/support/reference/mod.rs"]
mod reference;

use std::sync::{Arc, OnceLock};

use aufbau::{Error, Grammar, Language, Limits, Matcher, Options, Outcome, Status, Synthesizer, Vocabulary};
use reference::{Reference, Verdict};

const WRITTEN: [&str; 14] = [
    include_str!("../../../examples/arithmetic.auf"),
    include_str!("../../../examples/stlc.auf"),
    include_str!("../../../examples/fun.auf"),
    include_str!("../../../examples/imp.auf"),
    include_str!("../../../examples/json.auf"),
    include_str!("../../../examples/ml.auf"),
    include_str!("../../../examples/tools.auf"),
    include_str!("../../../tests/grammars/calls.auf"),
    include_str!("../../../tests/grammars/chars.auf"),
    include_str!("../../../tests/grammars/later.auf"),
    include_str!("../../../tests/grammars/lexing.auf"),
    include_str!("../../../tests/grammars/paths.auf"),
    include_str!("../../../tests/grammars/subtypes.auf"),
    include_str!("../../../tests/grammars/terms.auf"),
];
const RANDOM: usize = 256;
/// The reference lists every tree, so texts are short.
const MOST_PIECES: usize = 24;

struct Subject {
    source: String,
    grammar: Grammar,
    reference: Reference,
    pieces: Vec<String>,
}

fn subject(kind: u8, number: u8) -> Option<&'static Subject> {
    static SUBJECTS: [OnceLock<Option<Subject>>; RANDOM + WRITTEN.len()] =
        [const { OnceLock::new() }; RANDOM + WRITTEN.len()];
    let index = if kind.is_multiple_of(2) { number.into() } else { RANDOM + usize::from(number) % WRITTEN.len() };
    let load = || {
        let written = index.checked_sub(RANDOM).map(|index| WRITTEN[index].to_owned());
        let source = written.unwrap_or_else(|| grammars::random_grammar(index as u64));
        let (grammar, reference) = (Grammar::load(&source).ok()?, Reference::new(&source).ok()?);
        if reference.has_typed_cycle() {
            return None;
        }
        let literals = reference.model().patterns.iter().filter(|pattern| pattern.regex.is_none());
        let words = literals.map(|pattern| pattern.text.as_str()).chain(["x", "y", "1", "A", "\"\""]);
        let gap = if reference.model().skip.is_some() { " " } else { "" };
        let pieces = words.map(|word| format!("{word}{gap}")).collect();
        Some(Subject { source, grammar, reference, pieces })
    };
    SUBJECTS[index].get_or_init(load).as_ref()
}

/// Some grammars give a text exponentially many readings, and little is learned by waiting for the default limit.
fn options() -> Options {
    let mut limits = Limits::default();
    limits.work_per_byte = 100;
    Options::new().limits(limits)
}

/// Only a limit may keep the engine from answering.
fn compare(Subject { source, grammar, reference, .. }: &Subject, text: &str) -> Result<(), Error> {
    let case = format!("{text:?} in\n{source}");
    let mut whole = Synthesizer::with_options(grammar.clone(), &options())?;
    whole.set_input(text)?;
    match (reference.judge(text), whole.status()) {
        (Verdict::Exactly(types), Status::Valid(ty)) => {
            assert!(types.iter().any(|own| reference.same_type(own, ty.as_str())), "{ty} is not in {types:?}: {case}");
        }
        (verdict, status) => assert_ne!(verdict.is_valid(), Some(!status.is_valid()), "{status:?}: {case}"),
    }
    let language: Arc<dyn Language> = Arc::new(grammar.clone());
    compare_offers(&language, &whole, &case, |program| reference.judge(program).is_valid() != Some(false))
}

/// Writes the text of `whole` one character at a time, finishes it, and masks along the way.
fn compare_offers(
    language: &Arc<dyn Language>,
    whole: &Synthesizer,
    case: &str,
    is_program: impl Fn(&str) -> bool,
) -> Result<(), Error> {
    let (text, mut typed) = (whole.text(), Synthesizer::with_options(language.clone(), &options())?);
    for character in text.split_inclusive(|_| true) {
        match typed.feed(character) {
            Err(Error::Invalid(_)) => {
                assert_eq!(whole.status(), Status::Invalid, "a prefix is invalid: {case}");
                break;
            }
            fed => fed?,
        }
    }

    let (is_offered, prefix) = (typed.allows("")?, typed.text().to_owned());
    match typed.complete()? {
        Outcome::Success(program) => {
            assert!(is_program(&program) && program.starts_with(&prefix), "finished to {program:?}: {case}");
        }
        outcome => assert!(!is_offered, "{prefix:?} is offered, but {outcome:?}: {case}"),
    }
    let words: Vec<&str> = text.split_inclusive(' ').chain(text.split_inclusive(|_| true)).take(31).collect();
    compare_mask(language, &prefix, &words, case)?;
    // Tokens of several lexemes take the mask's short cuts.
    let (start, rest) = text.split_at(prefix.floor_char_boundary(prefix.len() / 2));
    let runs: Vec<&str> = rest.char_indices().map(|(at, last)| &rest[..at + last.len_utf8()]).take(31).collect();
    compare_mask(language, start, &runs, case)
}

fn compare_mask(language: &Arc<dyn Language>, prefix: &str, tokens: &[&str], case: &str) -> Result<(), Error> {
    let mut typed = Synthesizer::with_options(language.clone(), &options())?;
    typed.set_input(prefix)?;
    if !typed.allows("")? {
        return Ok(());
    }
    let bytes = tokens.iter().map(|&token| token.into()).chain((0..=u8::MAX).map(|byte| vec![byte]));
    let vocabulary = Vocabulary::new(bytes.chain([Vec::new()]).collect(), &[tokens.len() as u32 + 256])?;
    let (mut matcher, mut mask) = (Matcher::with_options(language.clone(), &vocabulary, &options())?, [0; 9]);
    matcher.feed(prefix)?;
    matcher.fill_mask(&mut mask)?;
    assert_ne!(mask, [0; 9], "an empty mask after {prefix:?}: {case}");
    for (bit, token) in tokens.iter().enumerate() {
        let (is_in_mask, is_allowed) = (mask[0] >> bit & 1 == 1, typed.allows(token)?);
        assert_eq!(is_in_mask, is_allowed, "{token:?} after {prefix:?}: {case}");
    }
    Ok(())
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [kind, number, bytes @ ..] = input else { return };
    if kind % 4 == 3 {
        let compared = imported::compare(*number, &bytes[..bytes.len().min(MOST_PIECES)]);
        return assert!(matches!(compared, Ok(()) | Err(Error::Limit(_))), "{compared:?}");
    }
    let Some(subject) = subject(*kind, *number) else { return };
    let piece = |&byte: &u8| match byte.checked_sub(128) {
        Some(index) => subject.pieces[usize::from(index) % subject.pieces.len()].clone(),
        None => char::from(byte).to_string(),
    };
    let text: String = bytes.iter().take(MOST_PIECES).map(piece).collect();
    let compared = compare(subject, &text);
    assert!(matches!(compared, Ok(()) | Err(Error::Limit(_))), "{compared:?} for {text:?} in\n{}", subject.source);
});
