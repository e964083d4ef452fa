//! Decodes plans with the real cl100k vocabulary over toolboxes of different sizes, and prints the time per token.
//!
//!     cargo run --release --example many_tools -- [SIZE...]
//!
//! The sizes are 10 and 1000 unless given. Each row starts with empty caches, and each plan in a new matcher.

mod toolbox;

use std::error::Error;
use std::time::{Duration, Instant};

use aufbau::{Matcher, Vocabulary, include_auf};
use fastrand::Rng;
use toolbox::{Tool, options, plan, toolbox};

include_auf!("../tools.auf");

const END_OF_TEXT: u32 = 100_257;
const PLANS: [usize; 2] = [1, 200];

#[derive(Default)]
struct Measurement {
    tokens: usize,
    /// Masks, and consuming the tokens.
    decoding: Duration,
    /// Making the matchers.
    setup: Duration,
    unknowns: u64,
}

impl Measurement {
    fn of(tools: &[Tool], plans: &[Vec<u32>], vocabulary: &Vocabulary) -> Result<Self, Box<dyn Error>> {
        let options = options(tools);
        let (mut total, mut mask) = (Self::default(), vec![0; vocabulary.mask_words()]);
        for plan in plans {
            let began = Instant::now();
            let mut matcher = Matcher::with_options(Tools, vocabulary, &options)?;
            let ready = Instant::now();
            for &token in plan.iter().chain([&END_OF_TEXT]) {
                matcher.fill_mask(&mut mask)?;
                if mask[token as usize / 32] >> (token % 32) & 1 == 0 {
                    let text = String::from_utf8_lossy(matcher.bytes());
                    return Err(format!("token {token} of a valid plan is masked after {text:?}").into());
                }
                matcher.consume(token)?;
            }
            total.decoding += ready.elapsed();
            total.setup += ready - began;
            total.tokens += plan.len() + 1;
            total.unknowns += matcher.unknowns();
        }
        Ok(total)
    }

    /// The mean time per token in microseconds, without the set-up and with it.
    fn means(&self) -> [f64; 2] {
        [self.decoding, self.decoding + self.setup].map(|time| time.as_secs_f64() * 1e6 / self.tokens as f64)
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let sizes: Result<Vec<usize>, _> = std::env::args().skip(1).map(|size| size.parse()).collect();
    let sizes = sizes.map_err(|_| "a size is a whole number")?;
    let tokenizer = tiktoken_rs::cl100k_base()?;
    let tokens: Vec<_> = (0..=END_OF_TEXT).map(|token| tokenizer.decode_bytes(&[token]).unwrap_or_default()).collect();

    println!("| plans | tools | tokens | µs a token | ratio | µs a set-up | with set-up | ratio | unknowns |");
    println!("|{}", " --- |".repeat(9));
    for count in PLANS {
        let mut first = None;
        for &size in if sizes.is_empty() { &[10, 1000][..] } else { &sizes } {
            let rng = &mut Rng::with_seed(0);
            let tools = toolbox(rng, size)?;
            let plans: Vec<_> = (0..count).map(|_| tokenizer.encode_ordinary(&plan(rng, &tools))).collect();
            // The caches belong to the vocabulary.
            let measured = Measurement::of(&tools, &plans, &Vocabulary::new(tokens.clone(), &[END_OF_TEXT])?)?;
            let [mean, with_setup] = measured.means();
            let [first_mean, first_with_setup] = *first.get_or_insert([mean, with_setup]);
            println!(
                "| {count} | {size} | {} | {mean:.1} | {:.2} | {:.0} | {with_setup:.1} | {:.2} | {} |",
                measured.tokens,
                mean / first_mean,
                measured.setup.as_secs_f64() * 1e6 / count as f64,
                with_setup / first_with_setup,
                measured.unknowns,
            );
        }
    }
    Ok(())
}
