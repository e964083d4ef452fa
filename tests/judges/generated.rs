//! Programs that we write, by sampling or by following masks, and ordinary ones read token by token.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use aufbau::{Matcher, Options, Sampler, Synthesizer, Vocabulary};
use fastrand::Rng;

use crate::cl100k::{self, END_OF_TEXT};
use crate::judge::Judge;
use crate::{back_ends, for_each_judge, scaled};

for_each_judge!(samples_are_accepted, samples_use_every_production, walks_are_accepted, no_token_is_masked);

static VOCABULARY: LazyLock<Vocabulary> = LazyLock::new(|| Vocabulary::new(cl100k::tokens(), &[END_OF_TEXT]).unwrap());

/// The tokens that a walk may take before it must have ended.
const WALK_BUDGET: usize = 100;

fn mask_of(matcher: &mut Matcher) -> Vec<u32> {
    let mut mask = vec![0; (END_OF_TEXT as usize + 1).div_ceil(32)];
    matcher.fill_mask(&mut mask).unwrap();
    mask
}

fn allows(mask: &[u32], token: u32) -> bool {
    mask[token as usize / 32] >> (token % 32) & 1 == 1
}

fn samples_are_accepted(judge: Judge) {
    let (count, mut characters) = (scaled(50), 0);
    for (seed, language) in (0..).zip(back_ends(judge)) {
        let mut sampler = Sampler::new(language, &Options::new(), seed).unwrap();
        for _ in 0..count {
            let sample = sampler.sample().unwrap();
            judge.require(&sample);
            characters += sample.chars().filter(|character| !character.is_whitespace()).count();
        }
    }
    let mean = characters / (2 * count);
    println!("{judge:?}: {} samples accepted, of {mean} characters on average", 2 * count);
    assert!(mean > 100);
}

fn samples_use_every_production(judge: Judge) {
    let [language, _] = back_ends(judge);
    let tables = language.tables();
    let alternatives = tables.alternatives.iter();
    let mut unused: BTreeSet<_> = alternatives
        .map(|each| (tables.nonterminals[each.nonterminal.index()].name.to_string(), each.index as usize))
        .collect();
    let mut sampler = Sampler::new(language.clone(), &Options::new(), 0).unwrap();
    let mut synthesizer = Synthesizer::new(language.clone());
    for count in 1..=2000 {
        synthesizer.set_input(&sampler.sample().unwrap()).unwrap();
        for (_, node) in synthesizer.forest().unwrap().complete_tree().unwrap().walk() {
            if let Some(alternative) = node.alternative() {
                unused.remove(&(node.name().to_owned(), alternative));
            }
        }
        if unused.is_empty() {
            return println!("{judge:?}: {count} samples use all {} alternatives", tables.alternatives.len());
        }
    }
    panic!("no sample uses {unused:?}");
}

fn walks_are_accepted(judge: Judge) {
    let options = Options::new().token_budget(WALK_BUDGET);
    let starts = back_ends(judge).map(|language| Matcher::with_options(language, &VOCABULARY, &options).unwrap());
    for seed in 0..scaled(25) {
        let (mut matcher, mut rng) = (starts[seed % 2].fork(), Rng::with_seed(seed as u64));
        while !matcher.is_finished() {
            let mask = mask_of(&mut matcher);
            // Most tokens are words, so an even choice would hardly leave a name. The first 94 are single characters.
            let end = [94, 94, 2000, END_OF_TEXT + 1][rng.usize(..4)];
            let below = |end| (0..end).filter(|&token| allows(&mask, token)).collect::<Vec<_>>();
            let token = rng.choice(below(end)).or_else(|| rng.choice(below(END_OF_TEXT + 1)));
            let token = token.unwrap_or_else(|| panic!("a dead end: {}", String::from_utf8_lossy(matcher.bytes())));
            matcher.consume(token).unwrap();
        }
        judge.require(std::str::from_utf8(matcher.bytes()).unwrap());
    }
    println!("{judge:?}: {} walks accepted", scaled(25));
}

/// The back ends take the programs in turn.
fn no_token_is_masked(judge: Judge) {
    let starts = back_ends(judge).map(|language| Matcher::new(language, &VOCABULARY).unwrap());
    let mut count = 0;
    for (program, start) in judge.corpus().iter().zip(starts.iter().cycle()) {
        let mut matcher = start.fork();
        for token in tiktoken_rs::cl100k_base_singleton().encode_ordinary(program).into_iter().chain([END_OF_TEXT]) {
            let is_allowed = allows(&mask_of(&mut matcher), token);
            assert!(is_allowed, "token {token} is masked after\n{}", String::from_utf8_lossy(matcher.bytes()));
            matcher.consume(token).unwrap();
            count += 1;
        }
        assert!(matcher.is_finished());
    }
    println!("{judge:?}: none of {count} tokens is masked");
}
