//! Asks flan-t5-small a question, and lets it answer only with a well-typed program of Fun.
//!
//!     cargo run --release --manifest-path examples/candle/Cargo.toml -- 'Is an elephant bigger than a mouse?' Bool
//!
//! The second argument is the type that the answer must have. The model is downloaded on the first run.

use std::fs;

use anyhow::{Error, Result, bail};
use aufbau::{Matcher, Options, Status, Synthesizer, Vocabulary, apply_mask};
use candle_core::{DType, Device, Tensor};
use candle_nn::VarBuilder;
use candle_transformers::models::t5::{Config, T5ForConditionalGeneration};
use tokenizers::Tokenizer;

aufbau::include_auf!(Fun, "../../fun.auf");

const MODEL: &str = "google/flan-t5-small";
const BUDGET: usize = 24;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (question, options) = match &arguments[..] {
        [question] => (question, Options::new()),
        [question, ty] => (question, Options::new().expect(ty)),
        _ => bail!("usage: aufbau-candle QUESTION [TYPE]"),
    };

    let files = hf_hub::api::sync::ApiBuilder::from_env().build()?.model(MODEL.to_owned());
    let config: Config = serde_json::from_slice(&fs::read(files.get("config.json")?)?)?;
    let tokenizer_json = fs::read(files.get("tokenizer.json")?)?;
    let vocabulary = Vocabulary::from_tokenizer_json(&tokenizer_json, &[config.eos_token_id as u32])?;
    let mut matcher = Matcher::with_options(Fun, &vocabulary, &options.token_budget(BUDGET))?;

    let tokenizer = Tokenizer::from_bytes(&tokenizer_json).map_err(Error::msg)?;
    let prompt = tokenizer.encode(question.as_str(), true).map_err(Error::msg)?;
    let weights = fs::read(files.get("model.safetensors")?)?;
    let weights = VarBuilder::from_buffered_safetensors(weights, DType::F32, &Device::Cpu)?;
    let mut model = T5ForConditionalGeneration::load(weights, &config)?;
    let encoded = model.encode(&Tensor::new(prompt.get_ids(), &Device::Cpu)?.unsqueeze(0)?)?;

    let mut token = config.decoder_start_token_id.unwrap_or(config.pad_token_id) as u32;
    let mut answer = Vec::new();
    let mut mask = vec![0; vocabulary.mask_words()];
    while !matcher.is_finished() {
        // The model caches the earlier tokens. Its row is wider than the vocabulary, and the rest is masked too.
        let mut logits = model.decode(&Tensor::new(&[[token]], &Device::Cpu)?, &encoded)?.squeeze(0)?.to_vec1()?;
        matcher.fill_mask(&mut mask)?;
        apply_mask(&mask, &mut logits);
        token = likeliest(&logits);
        matcher.consume(token)?;
        answer.push(token);
    }

    let program = tokenizer.decode(&answer, true).map_err(Error::msg)?;
    let mut checker = Synthesizer::new(Fun);
    checker.feed(&program)?;
    let Status::Valid(ty) = checker.status() else { bail!("`{program}` is unfinished") };
    println!("{program} : {ty}");
    Ok(())
}

fn likeliest(logits: &[f32]) -> u32 {
    (0..).zip(logits).max_by(|a, b| a.1.total_cmp(b.1)).map_or(0, |(token, _)| token)
}
