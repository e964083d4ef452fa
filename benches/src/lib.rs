//! What the benchmarks share: languages with their programs, real vocabularies, and the other engine.

#[path = "../../tests/support/benchmark/mod.rs"]
mod benchmark;
pub mod calls;
mod data;
pub mod languages;
#[path = "../../tests/support/programs/mod.rs"]
mod programs;
pub mod queries;
pub mod rival;
pub mod tokenizer;
#[path = "../../examples/many_tools/toolbox.rs"]
mod toolbox;

use std::time::Duration;

use cpu_time::ThreadTime;

/// A size as it is, or a tiny one if `AUFBAU_BENCH_TINY` is set, which only shows that the benchmarks run.
pub fn scaled(size: usize) -> usize {
    if std::env::var_os("AUFBAU_BENCH_TINY").is_some() { size.div_ceil(100) } else { size }
}

/// The result of `work`, and the processor time that it took, which other programs on the machine do not add to.
pub fn timed<T>(work: impl FnOnce() -> T) -> (T, Duration) {
    let start = ThreadTime::now();
    let result = work();
    (result, start.elapsed())
}

/// The median time of `runs` runs.
pub fn median<T>(runs: usize, mut work: impl FnMut() -> T) -> Duration {
    let mut times: Vec<Duration> = (0..scaled(runs)).map(|_| timed(&mut work).1).collect();
    times.sort_unstable();
    times[times.len() / 2]
}

/// A duration in microseconds.
pub fn micros(time: Duration) -> f64 {
    time.as_secs_f64() * 1e6
}
