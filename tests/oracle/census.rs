//! Counts the random grammars that have a gap: a prefix of a short program that is not offered.
//!
//! ```sh
//! cargo test --release --test oracle census -- --ignored --nocapture
//! ```

use std::collections::BTreeSet;
use std::num::NonZero;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use aufbau::{Grammar, GrammarLimits, Level, Severity};

use crate::backends::Subject;
use crate::exhaustive::short_sentences;
use crate::grammars::random_grammar;
use crate::tally::seeds;

const SEEDS: u64 = 16_000;
/// A grammar that takes longer is only reported.
const SLOW: Duration = Duration::from_secs(2);

struct Gap {
    prefix: String,
    program: String,
    is_unknown: bool,
}

struct Survey {
    seed: u64,
    prefixes: usize,
    gaps: Vec<Gap>,
}

impl Survey {
    fn of(seed: u64) -> Option<Self> {
        let began = Instant::now();
        let subject = Subject::random_in_silence(seed)?;
        let mut programs = Vec::from_iter(short_sentences(&subject));
        programs.retain(|text| subject.reference.judge(text).is_valid() == Some(true));
        programs.sort_by_key(String::len);

        let listing = began.elapsed();
        let mut start = subject.backends[0].1.synthesizer(Level::Completable);
        let (mut asked, mut gaps) = (BTreeSet::new(), Vec::new());
        for program in &programs {
            let prefixes = program.char_indices().map(|(at, c)| &program[..at + c.len_utf8()]);
            for prefix in prefixes.filter(|prefix| asked.insert(*prefix)) {
                let before = start.unknowns();
                if start.allows(prefix) != Ok(true) {
                    let is_unknown = start.unknowns() > before;
                    gaps.push(Gap { prefix: prefix.to_owned(), program: program.clone(), is_unknown });
                }
            }
        }
        if began.elapsed() > SLOW {
            println!("slow {seed}: {:.1?} in the engine, {listing:.1?} to list programs", began.elapsed() - listing);
        }
        Some(Self { seed, prefixes: asked.len(), gaps })
    }

    fn silent_gaps(&self) -> usize {
        self.gaps.iter().filter(|gap| !gap.is_unknown).count()
    }

    fn is_in_the_class(&self) -> bool {
        let findings = Grammar::load(&random_grammar(self.seed)).unwrap().audit(&GrammarLimits::default());
        findings.iter().all(|finding| finding.severity() != Severity::Note)
    }

    /// Prints the shortest gap that was counted as unknown, and the shortest that was not.
    fn print(&self) {
        for (is_unknown, kind) in [(true, "unknown"), (false, "NOT COUNTED")] {
            let gaps: Vec<&Gap> = self.gaps.iter().filter(|gap| gap.is_unknown == is_unknown).collect();
            if let Some(Gap { prefix, program, .. }) = gaps.iter().min_by_key(|gap| gap.prefix.len()) {
                println!("gap {}: {prefix:?} of {program:?}, {kind} ({} such prefixes)", self.seed, gaps.len());
            }
        }
    }
}

#[test]
#[ignore = "it takes several minutes with --release"]
fn every_gap_is_outside_the_class_and_counts_as_unknown() {
    let waiting = Mutex::new(seeds(SEEDS));
    let next_seed = || waiting.lock().unwrap().next();
    let work = || std::iter::from_fn(next_seed).filter_map(Survey::of).inspect(Survey::print).collect::<Vec<_>>();
    let surveys: Vec<Survey> = std::thread::scope(|scope| {
        let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
        let workers: Vec<_> = (0..cores).map(|_| scope.spawn(work)).collect();
        workers.into_iter().flat_map(|worker| worker.join().unwrap()).collect()
    });

    let prefixes: usize = surveys.iter().map(|survey| survey.prefixes).sum();
    println!(
        "seeds {:?}: {} of {} grammars have a gap ({} of {prefixes} prefixes)",
        seeds(SEEDS),
        surveys.iter().filter(|survey| !survey.gaps.is_empty()).count(),
        surveys.len(),
        surveys.iter().map(|survey| survey.gaps.len()).sum::<usize>(),
    );
    let silent: BTreeSet<u64> =
        surveys.iter().filter(|survey| survey.silent_gaps() > 0).map(|survey| survey.seed).collect();
    assert!(silent.is_empty(), "these grammars have a gap that is not counted as unknown: {silent:?}");
    let broken = surveys.iter().filter(|survey| !survey.gaps.is_empty() && survey.is_in_the_class());
    let broken: BTreeSet<u64> = broken.map(|survey| survey.seed).collect();
    assert!(broken.is_empty(), "these grammars have a gap, though `lint` finds them in the class: {broken:?}");
    assert!(prefixes > 0, "no grammar had a program");
}
