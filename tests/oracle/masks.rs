//! A mask holds exactly the tokens that can be consumed, and every token of a valid program.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use aufbau::{Matcher, Vocabulary};
use fastrand::Rng;

use crate::backends::{EXAMPLES, FEATURES, Subject, chosen_examples};
use crate::cl100k;
use crate::tally::{Tally, seeds};

/// A vocabulary with the bytes of its tokens. The last token ends the sequence.
pub struct Tokens {
    pub bytes: Vec<Vec<u8>>,
    pub vocabulary: Vocabulary,
}

pub static CL100K: LazyLock<Tokens> = LazyLock::new(|| Tokens::new(cl100k::tokens()));

impl Tokens {
    fn new(bytes: Vec<Vec<u8>>) -> Self {
        Self { vocabulary: Vocabulary::new(bytes.clone(), &[bytes.len() as u32 - 1]).unwrap(), bytes }
    }

    /// Every byte, and random cuts of `texts`, which span lexemes and split characters. One token stands twice.
    pub fn odd(rng: &mut Rng, texts: &[String]) -> Self {
        let mut tokens: BTreeSet<Vec<u8>> = (0..=u8::MAX).map(|byte| vec![byte]).collect();
        let all = texts.join(" ").into_bytes();
        for _ in 0..all.len().min(300) {
            tokens.insert(all[rng.usize(..all.len())..].iter().copied().take(rng.usize(2..9)).collect());
        }
        let mut tokens: Vec<_> = tokens.into_iter().chain([b"(".to_vec(), Vec::new()]).collect();
        rng.shuffle(&mut tokens);
        Self::new([tokens, vec![Vec::new()]].concat())
    }

    pub fn end(&self) -> u32 {
        self.bytes.len() as u32 - 1
    }

    pub fn mask(&self, matcher: &mut Matcher) -> Mask {
        // Bits left over from the last call must not survive.
        let mut words = vec![u32::MAX; self.bytes.len().div_ceil(32)];
        matcher.fill_mask(&mut words).unwrap();
        Mask(words)
    }

    pub fn text(&self, tokens: &[u32]) -> String {
        let bytes: Vec<u8> = tokens.iter().flat_map(|&token| self.bytes[token as usize].clone()).collect();
        String::from_utf8_lossy(&bytes).into_owned()
    }

    /// One of the ways to write `text` in these tokens.
    fn spell(&self, rng: &mut Rng, text: &str) -> Vec<u32> {
        let (mut rest, mut spelling) = (text.as_bytes(), Vec::new());
        while !rest.is_empty() {
            let fits =
                |&token: &u32| !self.bytes[token as usize].is_empty() && rest.starts_with(&self.bytes[token as usize]);
            let token = rng.choice((0..self.end()).filter(fits).collect::<Vec<_>>()).expect("each byte is a token");
            rest = &rest[self.bytes[token as usize].len()..];
            spelling.push(token);
        }
        spelling
    }
}

pub struct Mask(pub Vec<u32>);

impl Mask {
    pub fn has(&self, token: u32) -> bool {
        self.0[token as usize / 32] >> (token % 32) & 1 == 1
    }
}

fn encode(text: &str) -> Vec<u32> {
    tiktoken_rs::cl100k_base_singleton().encode_ordinary(text)
}

/// Compares the mask after `consumed` with consuming each token in turn.
fn compare_with_consuming(tally: &mut Tally, name: &str, tokens: &Tokens, matcher: &mut Matcher, consumed: &[u32]) {
    let mask = tokens.mask(matcher);
    let mut fork = matcher.fork();
    for token in 0..=tokens.end() {
        let is_consumed = fork.consume(token).is_ok();
        if is_consumed {
            fork = matcher.fork();
        }
        tally.count(if is_consumed { "consumed" } else { "refused" });
        tally.check(mask.has(token) == is_consumed, name, "the mask is what can be consumed", || {
            let bytes = tokens.bytes[token as usize].escape_ascii();
            format!("after {:?}, \"{bytes}\" is consumed: {is_consumed}", tokens.text(consumed))
        });
    }
}

/// Consumes `program` and then the end of the sequence, and calls `visit` before each token.
fn follow(
    tally: &mut Tally,
    name: &str,
    tokens: &Tokens,
    mut matcher: Matcher,
    program: &[u32],
    mut visit: impl FnMut(&mut Tally, &mut Matcher, &[u32]),
) {
    for (index, &token) in program.iter().chain([&tokens.end()]).enumerate() {
        visit(tally, &mut matcher, &program[..index]);
        let is_allowed = tokens.mask(&mut matcher).has(token) && matcher.consume(token).is_ok();
        let shown = || format!("{:?} then {:?}", tokens.text(&program[..index]), tokens.text(&program[index..]));
        if !tally.check(is_allowed, name, "no token of a program is masked", shown) {
            return;
        }
    }
    tally.count("followed");
}

#[test]
fn no_token_of_a_generated_program_is_masked() {
    let mut tally = Tally::default();
    for subject in chosen_examples() {
        for (index, (name, backend)) in (0..).zip(&subject.backends) {
            let start = backend.matcher(&CL100K.vocabulary, None);
            for program in seeds(50).filter_map(|seed| subject.program(2 * seed + index)) {
                follow(&mut tally, name, &CL100K, start.fork(), &encode(&program), |_, _, _| {});
            }
        }
    }
    tally.finish(&["followed"]);
}

#[test]
fn a_mask_equals_consuming_each_token_of_cl100k() {
    let mut tally = Tally::default();
    for subject in EXAMPLES.iter() {
        for (index, (name, backend)) in subject.backends.iter().enumerate() {
            for seed in seeds(1).map(|seed| 2 * seed + index as u64 + 6) {
                let program = encode(&subject.program(seed).unwrap());
                let sampled = Rng::with_seed(seed).usize(..=program.len());
                let matcher = backend.matcher(&CL100K.vocabulary, None);
                follow(&mut tally, name, &CL100K, matcher, &program, |tally, matcher, consumed| {
                    if consumed.len() == sampled {
                        compare_with_consuming(tally, name, &CL100K, matcher, consumed);
                    }
                });
            }
        }
    }
    tally.finish(&["consumed", "refused"]);
}

fn follow_in_odd_tokens(tally: &mut Tally, subject: &Subject, seed: u64) {
    let rng = &mut Rng::with_seed(seed);
    let programs: Vec<String> = (4 * seed..4 * seed + 4).filter_map(|seed| subject.program(seed)).collect();
    let (tokens, Some(program)) = (Tokens::odd(rng, &programs), programs.last()) else { return };
    let program = tokens.spell(rng, program);
    for (name, backend) in &subject.backends {
        let matcher = backend.matcher(&tokens.vocabulary, None);
        follow(tally, name, &tokens, matcher, &program, |tally, matcher, consumed| {
            compare_with_consuming(tally, name, &tokens, matcher, consumed);
            let text = tokens.text(consumed);
            if !text.contains(char::REPLACEMENT_CHARACTER)
                && let Some(is_valid) = subject.reference.judge(&text).is_valid()
            {
                let may_end = tokens.mask(matcher).has(tokens.end());
                tally.check(may_end == is_valid, name, "only a program may end", || format!("{text:?}: {may_end}"));
            }
        });
    }
}

#[test]
fn a_mask_equals_consuming_each_token_of_an_odd_vocabulary() {
    let mut tally = Tally::default();
    for subject in EXAMPLES.iter().chain(FEATURES.iter()) {
        seeds(2).for_each(|seed| follow_in_odd_tokens(&mut tally, subject, seed));
    }
    seeds(20).filter_map(Subject::random).for_each(|subject| follow_in_odd_tokens(&mut tally, &subject, 0));
    tally.finish(&["followed", "consumed", "refused"]);
}
