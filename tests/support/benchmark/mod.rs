//! The programs that the benchmarks decode. This module needs `programs` beside it.

mod json;
mod plans;

use std::collections::BTreeSet;
use std::path::Path;

use aufbau::Options;

use crate::programs::Example;

pub const NAMES: [&str; 7] = ["fun", "imp", "stlc", "json", "c", "ml", "tools"];

const GENERATED_PROGRAMS: u64 = 200;

/// The names that the programs of a language start with.
pub fn options(language: &str) -> Options {
    if language == "tools" { plans::options() } else { Options::new() }
}

/// Varied valid programs, of which no two are the same.
pub fn programs(language: &str, checkout: &Path) -> Vec<String> {
    let seeds = 0..GENERATED_PROGRAMS;
    let generate =
        |example: Example| seeds.clone().map(|seed| example.program(seed, 10 + seed as usize % 50).text).collect();
    let mut programs: Vec<String> = match language {
        "fun" => generate(Example::Fun),
        "imp" => generate(Example::Imp),
        "stlc" => generate(Example::Stlc),
        "json" => seeds.map(json::document).collect(),
        "c" | "ml" => corpus(&checkout.join("tests/judges").join(language)),
        "tools" => seeds.map(plans::plan).collect(),
        _ => panic!("there is no language `{language}`"),
    };
    let mut seen = BTreeSet::new();
    programs.retain(|program| seen.insert(program.clone()));
    programs
}

/// The ordinary programs that the compilers judge.
fn corpus(folder: &Path) -> Vec<String> {
    let paths: BTreeSet<_> =
        folder.read_dir().expect("the corpus is in the checkout").flatten().map(|file| file.path()).collect();
    paths.into_iter().map(|path| std::fs::read_to_string(path).expect("the corpus is text")).collect()
}
