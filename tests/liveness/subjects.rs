//! Grammars with texts to ask about: the example languages as the benchmarks have them, and random grammars.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::LazyLock;

use aufbau::{Grammar, Limits, Options};
use fastrand::Rng;

use crate::benchmark;
use crate::grammars::random_grammar;
use crate::reference::Reference;
use crate::sentences::random_sentence;

pub struct Subject {
    pub name: String,
    pub grammar: Grammar,
    pub options: Options,
    pub programs: Vec<String>,
}

/// The example languages, or the one that `AUFBAU_TEST_LANGUAGE` names.
pub static EXAMPLES: LazyLock<Vec<Subject>> = LazyLock::new(|| {
    let chosen = std::env::var("AUFBAU_TEST_LANGUAGE").ok();
    let names = benchmark::NAMES.into_iter().filter(|&name| chosen.as_ref().is_none_or(|chosen| chosen == name));
    names.map(Subject::example).collect()
});

/// Limits under which many searches run out of steps.
pub fn few_steps() -> Limits {
    let mut limits = Limits::default();
    limits.search_steps = 40;
    limits
}

/// A place in a program.
#[derive(Clone, Copy)]
pub struct Position<'s> {
    pub before: &'s str,
    pub after: &'s str,
}

impl Subject {
    fn example(name: &str) -> Self {
        let checkout = Path::new(env!("CARGO_MANIFEST_DIR"));
        let source = std::fs::read_to_string(checkout.join(format!("examples/{name}.auf"))).unwrap();
        let (grammar, programs) = (Grammar::load(&source).unwrap(), benchmark::programs(name, checkout));
        Self { name: name.to_owned(), grammar, options: benchmark::options(name), programs }
    }

    /// A random grammar, unless the compiler refuses it, a text may have endlessly many types, or no program is found.
    pub fn random(seed: u64) -> Option<Self> {
        let (source, rng) = (random_grammar(seed), &mut Rng::with_seed(seed));
        let (reference, grammar) = (Reference::new(&source).ok()?, Grammar::load(&source).ok()?);
        if reference.has_typed_cycle() {
            return None;
        }
        let sentences = (0..40).map(|attempt| random_sentence(reference.model(), rng, 7 - attempt / 8));
        let programs: Vec<_> =
            sentences.filter(|text| reference.judge(text).is_valid() == Some(true)).take(6).collect();
        let name = format!("random grammar {seed}:\n{source}");
        (!programs.is_empty()).then(|| Self { name, grammar, options: Options::new(), programs })
    }

    /// `count` places in one program. Neighbours share the most work, so they are the likeliest to alter each other.
    pub fn positions(&self, rng: &mut Rng, count: usize) -> Vec<Position<'_>> {
        let program = &self.programs[rng.usize(..self.programs.len())];
        let mut offsets: Vec<_> =
            (0..count).map(|_| program.floor_char_boundary(rng.usize(..=program.len()))).collect();
        offsets.sort_unstable();
        offsets.dedup();
        offsets.into_iter().map(|offset| Position { before: &program[..offset], after: &program[offset..] }).collect()
    }

    /// Tokens of several characters: random cuts of the programs, and what truly follows each of `positions`.
    pub fn words(&self, rng: &mut Rng, positions: &[Position]) -> BTreeSet<String> {
        let elsewhere: Vec<Position> = (0..12).flat_map(|_| self.positions(rng, 8)).collect();
        let cuts = positions.iter().chain(&elsewhere).map(|position| position.after.chars().take(rng.usize(2..9)));
        cuts.map(String::from_iter).filter(|word| word.len() > 1).collect()
    }
}
