//! What the benchmarks share: languages with their programs, real vocabularies, and the other engine.

#[path = "../../tests/support/benchmark/mod.rs"]
mod benchmark;
pub mod languages;
#[path = "../../tests/support/programs/mod.rs"]
mod programs;
pub mod rival;
pub mod tokenizer;

use std::time::Duration;

use cpu_time::ThreadTime;

/// The result of `work`, and the processor time that it took, which other programs on the machine do not add to.
pub fn timed<T>(work: impl FnOnce() -> T) -> (T, Duration) {
    let start = ThreadTime::now();
    let result = work();
    (result, start.elapsed())
}

/// The median time of `runs` runs.
pub fn median<T>(runs: usize, mut work: impl FnMut() -> T) -> Duration {
    let mut times: Vec<Duration> = (0..runs).map(|_| timed(&mut work).1).collect();
    times.sort_unstable();
    times[runs / 2]
}

/// A duration in microseconds.
pub fn micros(time: Duration) -> f64 {
    time.as_secs_f64() * 1e6
}
