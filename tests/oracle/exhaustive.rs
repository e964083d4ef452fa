//! Both promises on every short text: each prefix of a program is offered, and each offered prefix can be finished.

use std::collections::BTreeSet;

use aufbau::{Level, Synthesizer};
use aufbau_codegen::model::Pattern;

use crate::agreement::Comparison;
use crate::backends::{EXAMPLES, FEATURES, Subject, finished};
use crate::grammars::WORDS;
use crate::sentences::all_sentences;
use crate::tally::{Tally, seeds};

/// Enumeration stops at the first length that has this many texts, and finishes that length.
const ENOUGH: usize = 150;
const LONGEST: usize = 12;

const HARD_GRAMMARS: [u64; 10] = [
    105,   // Most prefixes have one reading that is easy to finish and one that is very hard.
    5031,  // All names are literals, and are soon used up.
    5046,  // The same, with nothing skipped.
    5055,  // The shortest term refines a type that must stay open.
    6069,  // Many readings have the same names.
    7214,  // A term of every type does not fit a negation.
    3712,  // A negation that no clause shows.
    4491,  // A name that is tied to its context comes before a term that is not.
    10914, // A prefix whose ending is easy to miss without counting it as unknown.
    12461, // A check against a type that is still open must wait, since that may become a union.
];

/// Up to two short texts for each regex.
fn words(pattern: &Pattern) -> Vec<String> {
    if pattern.regex.is_none() {
        return Vec::new();
    }
    let source = &pattern.text;
    let regex = regex_automata::meta::Regex::new(&format!("^(?:{source})$")).unwrap();
    let candidates = WORDS.into_iter().chain(["A", "Int", "1", "1.5", "\"\"", "\"a\"", "'cm'"]);
    candidates.filter(|word| regex.is_match(word)).take(2).map(str::to_owned).collect()
}

/// Judges every short sentence, and asks for each prefix of the valid ones.
fn offers_every_prefix(tally: &mut Tally, subject: &Subject, sentences: &BTreeSet<String>) {
    let comparison = Comparison::new(subject);
    let programs: Vec<&String> = sentences.iter().filter(|text| comparison.compare(tally, text)).collect();
    for (name, backend) in &subject.backends {
        let (mut start, mut asked) = (backend.synthesizer(Level::Completable), BTreeSet::new());
        for program in &programs {
            let prefixes = program.char_indices().map(|(at, c)| &program[..at + c.len_utf8()]);
            for prefix in prefixes.filter(|prefix| asked.insert(*prefix)) {
                let shown = || format!("{prefix:?} of {program:?}");
                tally.check(start.allows(prefix) == Ok(true), name, "a prefix of a program is offered", shown);
            }
        }
    }
}

/// Follows every character that is offered, and has the reference judge how the engine would finish.
fn finishes_every_offer(tally: &mut Tally, subject: &Subject, alphabet: &BTreeSet<String>) {
    for (name, backend) in &subject.backends {
        let mut offered: Vec<Synthesizer> = vec![backend.synthesizer(Level::Completable)];
        for _ in 0..LONGEST {
            let mut longer = Vec::new();
            for state in &mut offered {
                for character in alphabet {
                    // Runs of spaces would soon be most of the texts.
                    if (character == " " && state.text().ends_with(' ')) || state.allows(character) != Ok(true) {
                        continue;
                    }
                    let (mut next, text) = (state.fork(), state.text().to_owned() + character);
                    let program = next.feed(character).ok().and_then(|_| finished(&mut next));
                    let is_witness = |program: &String| {
                        program.starts_with(&text) && subject.reference.judge(program).is_valid() != Some(false)
                    };
                    let shown = || format!("{text:?} is finished to {program:?}");
                    tally.check(program.as_ref().is_some_and(is_witness), name, "an offer can be finished", shown);
                    tally.count("offered");
                    longer.push(next);
                }
            }
            offered = longer;
            if offered.len() >= ENOUGH {
                break;
            }
        }
    }
}

/// Every sentence of few lexemes, well typed or not.
pub fn short_sentences(subject: &Subject) -> BTreeSet<String> {
    let model = subject.reference.model();
    let words: Vec<Vec<String>> = model.patterns.iter().map(words).collect();
    let mut sentences = BTreeSet::new();
    for most in 1..=LONGEST {
        if sentences.len() < ENOUGH {
            sentences = all_sentences(model, most, &|pattern| words[pattern.index()].clone());
        }
    }
    sentences
}

fn enumerate(tally: &mut Tally, subject: &Subject) {
    let sentences = short_sentences(subject);
    offers_every_prefix(tally, subject, &sentences);
    let alphabet = sentences.iter().flat_map(|text| text.chars()).map(String::from).collect();
    finishes_every_offer(tally, subject, &alphabet);
}

#[test]
fn on_the_written_grammars() {
    let mut tally = Tally::default();
    EXAMPLES.iter().chain(FEATURES.iter()).for_each(|subject| enumerate(&mut tally, subject));
    tally.finish(&["valid", "ill typed", "offered"]);
}

/// Enumeration seldom gets as far as a term that needs a whole union, or several declarations.
#[test]
fn on_labelled_and_longer_programs() {
    let mut tally = Tally::default();
    for subject in FEATURES.iter() {
        offers_every_prefix(&mut tally, subject, &seeds(60).filter_map(|seed| subject.program(seed)).collect());
    }
    tally.finish(&["valid"]);
}

#[test]
fn a_live_prefix_that_is_not_offered_counts_as_unknown() {
    let subject = Subject::random(234).unwrap();
    assert_eq!(subject.reference.judge("1 1 x 1 xx y x y xxx y").is_valid(), Some(true));
    let mut synthesizer = subject.backends[0].1.synthesizer(Level::Completable);
    assert!(synthesizer.allows("1 1 x 1 ").unwrap() || synthesizer.unknowns() > 0);
}

#[test]
fn on_random_grammars() {
    let mut tally = Tally::default();
    seeds(20).chain(HARD_GRAMMARS).filter_map(Subject::random).for_each(|subject| enumerate(&mut tally, &subject));
    tally.finish(&["valid", "ill typed", "offered"]);
}

#[test]
fn a_whole_program_is_offered_though_another_reading_is_too_hard_to_finish() {
    let (subject, program) = (Subject::random(105).unwrap(), ";++0 0");
    assert_eq!(subject.reference.judge(program).is_valid(), Some(true));
    assert_eq!(subject.backends[0].1.synthesizer(Level::Completable).allows(program), Ok(true));
}

#[test]
fn an_easy_reading_is_finished_though_a_hard_one_uses_up_its_steps() {
    let subject = Subject::random(105).unwrap();
    for (prefix, program) in [(";++0 x", ";++0 x.."), (";++0 0;", ";++0 0;0"), (";++0:A", ";++0:A λ")] {
        assert_eq!(subject.reference.judge(program).is_valid(), Some(true));
        assert_eq!(subject.backends[0].1.synthesizer(Level::Completable).allows(prefix), Ok(true), "{prefix}");
    }
}

#[test]
fn an_easy_want_is_met_though_a_hard_one_comes_first() {
    let records = FEATURES.iter().find(|subject| subject.backends[0].0.starts_with("records")).unwrap();
    for (prefix, program) in [("(({", "(({a:1}))"), (r"\n>(n $", r"\n>(n $ 1)")] {
        assert_eq!(records.reference.judge(program).is_valid(), Some(true));
        assert_eq!(records.backends[0].1.synthesizer(Level::Completable).allows(prefix), Ok(true), "{prefix}");
    }
}
