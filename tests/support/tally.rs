//! Counts what a property test met, so that it reports its smallest failures and cannot pass by testing nothing.

use std::collections::BTreeMap;
use std::ops::Range;

const FAILURES_SHOWN: usize = 8;

/// The seeds of a test that runs `quick` cases unless `AUFBAU_TEST_SCALE` multiplies them. They start at
/// `AUFBAU_TEST_SEED`, or zero.
pub fn seeds(quick: u64) -> Range<u64> {
    let scale: f64 = std::env::var("AUFBAU_TEST_SCALE").map_or(1.0, |s| s.parse().expect("the scale is a number"));
    let first = std::env::var("AUFBAU_TEST_SEED").map_or(0, |seed| seed.parse().expect("the seed is a number"));
    first..first + (quick as f64 * scale).ceil() as u64
}

#[derive(Default)]
pub struct Tally {
    counts: BTreeMap<&'static str, usize>,
    /// The shortest failure of each subject and kind, and how many there were.
    failures: BTreeMap<(String, &'static str), (String, usize)>,
}

impl Tally {
    pub fn count(&mut self, what: &'static str) {
        *self.counts.entry(what).or_default() += 1;
    }

    pub fn get(&self, what: &str) -> usize {
        self.counts.get(what).copied().unwrap_or(0)
    }

    /// Records that `subject` broke `promise` unless `holds`, which it returns.
    pub fn check(&mut self, holds: bool, subject: &str, promise: &'static str, case: impl FnOnce() -> String) -> bool {
        if !holds {
            let case = case();
            let (shortest, count) = self.failures.entry((subject.to_owned(), promise)).or_insert((case.clone(), 0));
            *count += 1;
            if *count == 1 {
                println!("{} broke \"{promise}\": {case}", subject.lines().next().unwrap_or_default());
            }
            if case.len() < shortest.len() {
                *shortest = case;
            }
        }
        holds
    }

    /// Fails if any check did, or if one of `needed` was never counted.
    pub fn finish(&self, needed: &[&str]) {
        println!("{:?}", self.counts);
        let mut failures: Vec<String> = (self.failures.iter())
            .map(|((subject, promise), (case, count))| {
                format!("{subject}\n  broke \"{promise}\" {count} times: {case}")
            })
            .collect();
        failures.sort_by_key(String::len);
        let shown = failures[..failures.len().min(FAILURES_SHOWN)].join("\n\n");
        assert!(failures.is_empty(), "{} kinds of failure, the smallest first:\n\n{shown}", failures.len());
        for what in needed {
            assert!(self.get(what) > 0, "no case was {what}");
        }
    }
}
