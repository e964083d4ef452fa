//! What we say of the mutants that a compiler rejects. With `--nocapture`, it is printed beside what the compiler says.

use aufbau::{Cause, Synthesizer};
use fastrand::Rng;

use crate::judge::Judge;
use crate::mutate::mutate;
use crate::{back_ends, scaled};

fn hold_only_written_words(judge: Judge, grammar: &str) {
    let (programs, [language, _]) = (judge.corpus(), back_ends(judge));
    let (start, mut count) = (Synthesizer::new(language), 0);
    let words = |text: &str| -> Vec<String> {
        text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|it| !it.is_empty()).map(str::to_owned).collect()
    };
    for seed in 0..scaled(600) {
        let program = &programs[seed % programs.len()];
        let mutant =
            mutate(&mut Rng::with_seed(seed as u64), program, &programs[seed / programs.len() % programs.len()]);
        let mut synthesizer = start.fork();
        synthesizer.set_input(&mutant).unwrap();
        let Some(error) = synthesizer.diagnostic().or_else(|| synthesizer.shortfall().unwrap()) else { continue };
        let (message, known) = (error.to_string(), [words(&mutant), words(grammar)].concat());
        let mut shown: Vec<String> = message.split('`').skip(1).step_by(2).flat_map(words).collect();
        match error.cause() {
            Cause::Syntax { expected, .. } => {
                assert!(!expected.iter().any(|choice| choice.starts_with('/')), "{message}");
                shown.extend(expected.iter().filter(|choice| *choice != "the end").flat_map(|choice| words(choice)));
            }
            Cause::Mismatch { expected, found, .. } => {
                let parts = expected.split('?').chain(found.split('?'));
                shown.extend(parts.flat_map(|part| words(part.trim_start_matches(char::is_uppercase))));
            }
            _ => {}
        }
        // A word may be shown from where a lexeme ended within it.
        let is_written = |word: &String| known.contains(word) || mutant[error.span()].contains(word.as_str());
        assert!(shown.iter().all(is_written), "{message}, in\n{mutant}");
        count += 1;
        if let Some(objection) = (seed < 40).then(|| judge.objection(&mutant)).flatten() {
            println!("{seed}: {}\n{message}\n{objection}", mutant.lines().nth(error.line() - 1).unwrap_or_default());
        }
    }
    assert!(count > scaled(300));
}

#[test]
fn in_c() {
    if Judge::C.is_installed() {
        hold_only_written_words(Judge::C, include_str!("../../examples/c.auf"));
    }
}

#[test]
fn in_ml() {
    if Judge::Ml.is_installed() {
        hold_only_written_words(Judge::Ml, include_str!("../../examples/ml.auf"));
    }
}
