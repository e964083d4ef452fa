//! The engine and the reference give whole texts the same verdicts, and no prefix of a program is called invalid.

use aufbau::{Level, Synthesizer};
use fastrand::Rng;

use crate::backends::{Answer, EXAMPLES, FEATURES, Subject};
use crate::mutate::{characters, mutate};
use crate::reference::Verdict;
use crate::sentences::random_sentence;
use crate::tally::{Tally, seeds};

/// Holds each back end of a subject to the reference.
pub struct Comparison<'s> {
    subject: &'s Subject,
    /// For each back end, empty synthesizers for syntax alone and for types.
    starts: Vec<(&'s str, Synthesizer, Synthesizer)>,
}

impl<'s> Comparison<'s> {
    pub fn new(subject: &'s Subject) -> Self {
        let starts = subject.backends.iter().map(|(name, backend)| {
            (name.as_str(), backend.synthesizer(Level::Syntax), backend.synthesizer(Level::Types))
        });
        Self { subject, starts: starts.collect() }
    }

    /// Returns whether the reference accepts `text`.
    pub fn compare(&self, tally: &mut Tally, text: &str) -> bool {
        let reference = &self.subject.reference;
        let verdict = reference.judge(text);
        let parses = verdict != Verdict::Exactly([].into()) || reference.parses(text);
        tally.count(match verdict.is_valid() {
            Some(true) => "valid",
            Some(false) if parses => "ill typed",
            Some(false) => "ill formed",
            None if verdict == Verdict::TooManyTrees => "too many trees",
            None => "left open",
        });
        for (name, syntax, types) in &self.starts {
            let answer = Answer::after(syntax, text);
            tally.check(answer.is_valid() == parses, name, "the same syntax", || format!("{text:?}: {answer:?}"));
            let answer = Answer::after(types, text);
            let agrees = match (&verdict, &answer) {
                (Verdict::Exactly(types), Answer::Valid(ty)) => types.iter().any(|own| reference.same_type(own, ty)),
                _ => verdict.is_valid().is_none_or(|is_valid| is_valid == answer.is_valid()),
            };
            let shown = || format!("{text:?}: the engine says {answer:?}, the reference {verdict:?}");
            if tally.check(agrees, name, "the same verdict", shown) && answer.is_valid() {
                let mut typing = types.fork();
                let is_fed = characters(text).into_iter().all(|character| typing.feed(character).is_ok());
                tally.check(is_fed, name, "no prefix is invalid", || format!("{:?} of {text:?}", typing.text()));
                // A text that comes whole is read with no chart.
                let (typed, mut whole) = (typing.status(), types.fork());
                let is_same = whole.feed(text).is_ok() && whole.status() == typed;
                tally.check(is_same, name, "the same type when typed", || format!("{text:?}: {typed:?}, {answer:?}"));
            }
        }
        verdict.is_valid() == Some(true)
    }
}

fn compare_random_texts(tally: &mut Tally, subject: &Subject, seeds: impl Iterator<Item = u64>) {
    let comparison = Comparison::new(subject);
    for seed in seeds {
        let rng = &mut Rng::with_seed(seed);
        let sentence = random_sentence(subject.reference.model(), rng, 2 + seed as usize % 8);
        comparison.compare(tally, &sentence);
        let program = subject.program(seed).unwrap_or(sentence.clone());
        comparison.compare(tally, &program);
        let once = mutate(rng, &program, &sentence);
        for mutant in [mutate(rng, &program, &program), mutate(rng, &once, &sentence), once] {
            comparison.compare(tally, &mutant);
        }
    }
}

fn undecided(tally: &Tally) -> usize {
    tally.get("too many trees") + tally.get("left open")
}

#[test]
fn on_the_example_languages() {
    let mut tally = Tally::default();
    EXAMPLES.iter().for_each(|subject| compare_random_texts(&mut tally, subject, seeds(50)));
    tally.finish(&["valid", "ill typed", "ill formed"]);
    assert!(undecided(&tally) * 100 < tally.get("valid"), "the reference decides too little");
}

#[test]
fn on_the_feature_grammars() {
    let mut tally = Tally::default();
    FEATURES.iter().for_each(|subject| compare_random_texts(&mut tally, subject, seeds(50)));
    tally.finish(&["valid", "ill typed", "ill formed"]);
    assert!(undecided(&tally) * 100 < tally.get("valid"), "the reference decides too little");
}

#[test]
fn on_random_grammars() {
    let mut tally = Tally::default();
    seeds(60).filter_map(Subject::random).for_each(|subject| compare_random_texts(&mut tally, &subject, 0..12));
    tally.finish(&["valid", "ill typed", "ill formed"]);
    assert!(undecided(&tally) * 2 < tally.get("valid"), "the reference decides too little");
}
