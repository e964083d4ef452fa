//! Samples are valid, repeatable and varied, and between them use every production.

use std::collections::BTreeSet;

use aufbau::{Error, Grammar, Level, Options, Sampler, Synthesizer};

use crate::backends::{EXAMPLES, FEATURES, HIGHER_ORDER, Subject};
use crate::tally::{Tally, seeds};

fn take(mut sampler: Sampler, count: usize) -> Vec<String> {
    (0..count).map(|_| sampler.sample().unwrap()).collect()
}

fn judge(tally: &mut Tally, subject: &Subject, samples: &[String]) {
    for sample in samples {
        let is_valid = subject.reference.judge(sample).is_valid();
        tally.count(if is_valid.is_some() { "judged" } else { "undecided" });
        tally.check(is_valid != Some(false), &subject.backends[0].0, "a sample is valid", || format!("{sample:?}"));
    }
}

#[test]
fn the_written_grammars_have_every_alternative_sampled_alike_on_both_back_ends() {
    let mut tally = Tally::default();
    for subject in EXAMPLES.iter().chain(FEATURES.iter()) {
        let (name, model) = (&subject.backends[0].0, subject.reference.model());
        // Some alternatives need a struct or a function first, which takes room.
        let size = if HIGHER_ORDER.iter().any(|it| name.starts_with(it)) { 240 } else { 80 };
        let [samples, again] = [0, 1].map(|end| take(subject.backends[end].1.sampler(7).size(size), seeds(40).count()));
        assert_eq!(samples, again, "{name}");
        judge(&mut tally, subject, &samples);
        let used: BTreeSet<usize> = samples.iter().flat_map(|text| subject.reference.alternatives(text)).collect();
        // A feature grammar may have a production that only a caller's names can satisfy.
        let programs = (0..20).filter_map(|seed| subject.program(seed));
        let known_usable: BTreeSet<usize> = programs.flat_map(|text| subject.reference.alternatives(&text)).collect();
        for (index, alternative) in model.alternatives.iter().enumerate() {
            let shown = || format!("{index}, of {}", model.nonterminals[alternative.nonterminal.index()].name);
            let is_usable = subject.example.is_some() || known_usable.contains(&index);
            tally.check(used.contains(&index) || !is_usable, name, "every alternative is used", shown);
        }
        assert!(samples.iter().collect::<BTreeSet<_>>().len() * 2 > samples.len(), "{name} repeats itself");
    }
    tally.finish(&["judged"]);
}

#[test]
fn samples_of_random_grammars_are_valid() {
    let mut tally = Tally::default();
    for subject in seeds(20).filter_map(Subject::random).filter(|subject| subject.program(0).is_some()) {
        let mut sampler = subject.backends[0].1.sampler(0).size(8);
        let samples: Vec<String> = (0..3).map_while(|_| sampler.sample().ok()).collect();
        judge(&mut tally, &subject, &samples);
    }
    tally.finish(&["judged"]);
}

#[test]
fn the_size_and_the_seed_matter() {
    let imp = &EXAMPLES[3].backends[0].1;
    for size in [40, 400] {
        let bytes: usize = take(imp.sampler(0).size(size), 20).concat().split_whitespace().map(str::len).sum();
        assert!((size / 2..2 * size).contains(&(bytes / 20)), "{} bytes for size {size}", bytes / 20);
    }
    assert_ne!(take(imp.sampler(0), 1), take(imp.sampler(1), 1));
}

#[test]
fn samples_meet_the_options() {
    let stlc = Grammar::load(include_str!("../../examples/stlc.auf")).unwrap();
    let options = Options::new().bind("f", "A -> B").bind("a", "A").expect("B");
    for sample in take(Sampler::new(stlc.clone(), &options, 0).unwrap().size(30), 10) {
        let verdict = crate::reference::Reference::new(EXAMPLES[1].example.unwrap().source()).unwrap();
        let verdict = verdict.bind("f", "A -> B").bind("a", "A").judge(&sample);
        assert_eq!(verdict, crate::reference::Verdict::Exactly(["B".to_owned()].into()), "{sample}");
    }

    let uninhabited = Sampler::new(stlc.clone(), &Options::new().expect("A"), 0).unwrap().sample();
    assert!(matches!(uninhabited, Err(Error::NoProgram { .. })), "{uninhabited:?}");

    let untyped = take(Sampler::new(stlc.clone(), &Options::new().level(Level::Syntax), 0).unwrap().size(30), 10);
    assert!(untyped.iter().all(|sample| EXAMPLES[1].reference.parses(sample)));
    assert!(untyped.iter().any(|sample| Synthesizer::new(stlc.clone()).feed(sample).is_err()));
}
