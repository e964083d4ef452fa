//! Ordinary programs, their mutants, and the ways in which we finish their prefixes.

use aufbau::{Outcome, Synthesizer};
use fastrand::Rng;

use crate::judge::Judge;
use crate::mutate::mutate;
use crate::{back_ends, for_each_judge, scaled, status};

for_each_judge!(programs_are_valid, rejected_mutants_are_rejected, prefixes_are_finished);

fn programs_are_valid(judge: Judge) {
    let programs = judge.corpus();
    if judge != Judge::Json {
        assert_eq!(programs.iter().filter(|program| (10..=60).contains(&program.lines().count())).count(), 30);
    }
    programs.iter().for_each(|program| judge.require(program));
    for start in back_ends(judge).map(Synthesizer::new) {
        for program in &programs {
            let mut synthesizer = start.fork();
            for character in program.split_inclusive(|_| true) {
                synthesizer.feed(character).unwrap_or_else(|error| panic!("{error}, in\n{program}"));
            }
            assert!(synthesizer.status().is_valid(), "{program}");
        }
    }
}

fn rejected_mutants_are_rejected(judge: Judge) {
    let (programs, [compiled, loaded]) = (judge.corpus(), back_ends(judge).map(Synthesizer::new));
    let (mut rejected, mut accepted, mut outside) = (0, 0, 0);
    for seed in 0..scaled(300) {
        let program = &programs[seed % programs.len()];
        let mutant =
            mutate(&mut Rng::with_seed(seed as u64), program, &programs[seed / programs.len() % programs.len()]);
        let ours = status(&compiled, &mutant);
        assert_eq!(ours, status(&loaded, &mutant), "{mutant}");
        match (judge.objection(&mutant), ours.is_valid()) {
            (Some(objection), true) => panic!("only the judge rejects this:\n{mutant}\n\n{objection}"),
            (Some(_), false) => rejected += 1,
            (None, true) => accepted += 1,
            (None, false) if judge == Judge::Json => panic!("only the judge accepts this:\n{mutant}"),
            (None, false) => outside += 1,
        }
    }
    println!("{judge:?}: both reject {rejected} mutants, both accept {accepted}, only the judge accepts {outside}");
    assert!(rejected > 0 && accepted > 0);
}

fn prefixes_are_finished(judge: Judge) {
    let (programs, starts) = (judge.corpus(), back_ends(judge).map(Synthesizer::new));
    for seed in 0..scaled(60) {
        let program = &programs[seed % programs.len()];
        let prefix = &program[..program.floor_char_boundary(Rng::with_seed(seed as u64).usize(..program.len()))];
        let mut synthesizer = starts[seed / programs.len() % 2].fork();
        synthesizer.feed(prefix).unwrap();
        match synthesizer.complete().unwrap() {
            Outcome::Success(whole) if whole.starts_with(prefix) => judge.require(&whole),
            outcome => panic!("{outcome:?} after\n{prefix}"),
        }
    }
}

#[test]
fn a_global_integer_cannot_overflow_from_a_fraction() {
    for start in back_ends(Judge::C).map(Synthesizer::new) {
        assert!(!status(&start, "char mark = 8078.0;").is_valid());
        assert!(status(&start, "double mark = 8078.0;").is_valid());
    }
}
