//! The engine against an independent reference, on both back ends.
//!
//! Every test is seeded. `AUFBAU_TEST_SCALE=100` runs a hundred times as many cases, which makes 10,000 random walks
//! and 10,000 generated programs for each example language, half on each back end; use `--release` for that.
//! `AUFBAU_TEST_LANGUAGE=fun` keeps those two tests to one language.

#[path = "../support/cl100k.rs"]
mod cl100k;
#[path = "../support/grammars.rs"]
mod grammars;
#[path = "../support/mutate.rs"]
mod mutate;
#[path = "../support/programs/mod.rs"]
mod programs;
#[path = "../support/reference/mod.rs"]
mod reference;
#[path = "../support/sentences.rs"]
mod sentences;
#[path = "../support/tally.rs"]
mod tally;

mod agreement;
mod backends;
mod cases;
mod census;
mod exhaustive;
mod incremental;
mod masks;
mod samples;
mod self_check;
mod walks;
