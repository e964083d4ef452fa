//! The example languages, judged by programs that we did not write: gcc, ocamlc and serde_json.
//!
//! A test whose compiler is not installed says so and passes, unless `AUFBAU_REQUIRE_JUDGES` is set.
//! `AUFBAU_TEST_SCALE` multiplies the number of random cases.

#[path = "../support/cl100k.rs"]
mod cl100k;
mod corpus;
mod generated;
mod judge;
mod messages;
#[path = "../support/mutate.rs"]
mod mutate;
mod plans;

use std::sync::Arc;

use aufbau::{Grammar, Language, Status, Synthesizer};

use judge::Judge;

aufbau::include_auf!(C, "../../examples/c.auf");
aufbau::include_auf!(Ml, "../../examples/ml.auf");
aufbau::include_auf!(Json, "../../examples/json.auf");

/// The grammar that `judge` judges: compiled, then loaded.
fn back_ends(judge: Judge) -> [Arc<dyn Language>; 2] {
    let loaded = |source| Arc::new(Grammar::load(source).unwrap());
    match judge {
        Judge::C => [Arc::new(C), loaded(include_str!("../../examples/c.auf"))],
        Judge::Ml => [Arc::new(Ml), loaded(include_str!("../../examples/ml.auf"))],
        Judge::Json => [Arc::new(Json), loaded(include_str!("../../examples/json.auf"))],
    }
}

fn scaled(quick: usize) -> usize {
    let scale = std::env::var("AUFBAU_TEST_SCALE").map_or(1.0, |scale| scale.parse().expect("the scale is a number"));
    (quick as f64 * scale).ceil() as usize
}

fn status(start: &Synthesizer, text: &str) -> Status {
    let mut synthesizer = start.fork();
    synthesizer.set_input(text).unwrap();
    synthesizer.status()
}

/// Makes a module of three tests, one for each judge.
macro_rules! for_each_judge {
    ($($test:ident),*) => {$(
        mod $test {
            crate::for_each_judge!(@ $test, c C, ml Ml, json Json);
        }
    )*};
    (@ $test:ident, $($name:ident $judge:ident),*) => {$(
        #[test]
        fn $name() {
            if crate::Judge::$judge.is_installed() {
                super::$test(crate::Judge::$judge);
            }
        }
    )*};
}
use for_each_judge;
