//! Decodes with the real cl100k vocabulary and a "model" whose logits are random. Every program is well typed.
//!
//!     cargo run --release --example decode -- [SEED]

use std::error::Error;

use aufbau::{Matcher, Options, Status, Synthesizer, Vocabulary, apply_mask, include_auf};

include_auf!("fun.auf");

const END_OF_TEXT: u32 = 100_257;
const PROGRAMS: usize = 5;
const TOKEN_BUDGET: usize = 48;

/// Noise, on top of a taste for common tokens, which have the low ids.
fn random_logits(rng: &mut fastrand::Rng, logits: &mut [f32]) {
    for (token, logit) in logits.iter_mut().enumerate() {
        *logit = 12.0 * rng.f32() - (token as f32 + 100.0).ln();
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let seed = std::env::args().nth(1).map_or(Ok(0), |seed| seed.parse()).map_err(|_| "the seed is a whole number")?;
    let mut rng = fastrand::Rng::with_seed(seed);

    let tokenizer = tiktoken_rs::cl100k_base()?;
    let tokens = (0..=END_OF_TEXT).map(|token| tokenizer.decode_bytes(&[token]).unwrap_or_default());
    let vocabulary = Vocabulary::new(tokens.collect(), &[END_OF_TEXT])?;
    let (mut mask, mut logits) = (vec![0; vocabulary.mask_words()], vec![0.0; vocabulary.size()]);

    for _ in 0..PROGRAMS {
        let options = Options::new().token_budget(TOKEN_BUDGET).max_whitespace(1);
        let mut matcher = Matcher::with_options(Fun, &vocabulary, &options)?;
        while !matcher.is_finished() {
            random_logits(&mut rng, &mut logits);
            matcher.fill_mask(&mut mask)?;
            apply_mask(&mask, &mut logits);
            let best = (0..).zip(&logits).max_by(|a, b| a.1.total_cmp(b.1)).ok_or("the vocabulary is empty")?;
            matcher.consume(best.0)?;
        }

        let program = str::from_utf8(matcher.bytes())?;
        let mut checker = Synthesizer::new(Fun);
        checker.feed(program)?;
        let Status::Valid(ty) = checker.status() else { return Err(format!("{program:?} is unfinished").into()) };
        println!("{}\n  : {ty}", program.split_whitespace().collect::<Vec<_>>().join(" "));
    }
    Ok(())
}
