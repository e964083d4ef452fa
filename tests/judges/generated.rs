//! Programs that we write, by sampling or by following masks, and ordinary ones read token by token.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use aufbau::{Matcher, Options, Sampler, Synthesizer, Vocabulary};
use fastrand::Rng;

use crate::cl100k::{self, END_OF_TEXT};
use crate::judge::Judge;
use crate::{back_ends, for_each_judge, scaled};

for_each_judge!(samples_are_accepted, walks_are_accepted, no_token_is_masked);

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

/// A run of this many samples must use every alternative of the grammar.
const SAMPLES_TO_COVER: usize = 2000;

fn samples_are_accepted(judge: Judge) {
    let languages = back_ends(judge);
    let tables = languages[0].tables();
    let alternatives = tables.alternatives.iter();
    let mut unused: BTreeSet<_> = alternatives
        .map(|each| (tables.nonterminals[each.nonterminal.index()].name.to_string(), each.index as usize))
        .collect();
    let mut samplers = [0, 1].map(|seed| Sampler::new(languages[seed].clone(), &Options::new(), seed as u64).unwrap());
    let mut synthesizer = Synthesizer::new(languages[0].clone());
    let (count, mut characters) = (scaled(20), 0);
    for index in 0..count {
        let sample = samplers[index % 2].sample().unwrap();
        judge.require(&sample);
        characters += sample.chars().filter(|character| !character.is_whitespace()).count();
        synthesizer.set_input(&sample).unwrap();
        for (_, node) in synthesizer.forest().unwrap().complete_tree().unwrap().walk() {
            node.alternative().map(|alternative| unused.remove(&(node.name().to_owned(), alternative)));
        }
    }
    let (mean, all) = (characters / count, tables.alternatives.len());
    println!(
        "{judge:?}: {count} samples of {mean} characters on average use {} of {all} alternatives",
        all - unused.len()
    );
    assert!(mean > 100);
    assert!(count < SAMPLES_TO_COVER || unused.is_empty(), "no sample uses {unused:?}");
}

fn walks_are_accepted(judge: Judge) {
    let options = Options::new().token_budget(WALK_BUDGET);
    let starts = back_ends(judge).map(|language| Matcher::with_options(language, &VOCABULARY, &options).unwrap());
    for seed in 0..scaled(5) {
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
    println!("{judge:?}: {} walks accepted", scaled(5));
}

/// The back ends take the programs in turn. A quick run fills whole masks for the first few, and only consumes the rest.
fn no_token_is_masked(judge: Judge) {
    let starts = back_ends(judge).map(|language| Matcher::new(language, &VOCABULARY).unwrap());
    let mut count = 0;
    for (index, program) in judge.corpus().iter().enumerate() {
        let mut matcher = starts[index % 2].fork();
        for token in tiktoken_rs::cl100k_base_singleton().encode_ordinary(program).into_iter().chain([END_OF_TEXT]) {
            let is_allowed =
                (index >= scaled(2) || allows(&mask_of(&mut matcher), token)) && matcher.consume(token).is_ok();
            assert!(is_allowed, "token {token} is masked after\n{}", String::from_utf8_lossy(matcher.bytes()));
            count += 1;
        }
        assert!(matcher.is_finished());
    }
    println!("{judge:?}: none of {count} tokens is masked");
}
