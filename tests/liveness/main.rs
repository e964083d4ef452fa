//! Offers are exact and repeatable, at the sizes that users bring.
//!
//! Every test is seeded. `AUFBAU_TEST_SCALE` multiplies the number of cases, and `AUFBAU_TEST_SEED` is the first seed.
//! `AUFBAU_TEST_LANGUAGE=ml` keeps the tests of the example languages to one.

#[path = "../support/benchmark/mod.rs"]
mod benchmark;
#[path = "../support/cl100k.rs"]
mod cl100k;
#[path = "../support/grammars.rs"]
mod grammars;
#[path = "../support/programs/mod.rs"]
mod programs;
#[path = "../support/reference/mod.rs"]
mod reference;
#[path = "../support/sentences.rs"]
mod sentences;
#[path = "../support/tally.rs"]
mod tally;
#[path = "../support/toolbox.rs"]
mod toolbox;

mod agreement;
mod chaining;
mod logic;
mod offers;
mod proofs;
mod repeatable;
mod subjects;
mod toolboxes;
