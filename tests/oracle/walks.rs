//! Whatever a model picks from the masks, it is never stuck, and it ends within its budget on a valid program.

use aufbau::{Error, Grammar, Limits, Matcher, Options, Vocabulary};
use fastrand::Rng;

use crate::backends::{FEATURES, Subject, chosen_examples};
use crate::grammars::random_grammar;
use crate::masks::{CL100K, Mask, Tokens};
use crate::tally::{Tally, seeds};

/// The first 94 tokens of cl100k are the ASCII marks, digits and letters, and the common words follow. A uniform pick
/// would spend nearly every token on a longer name.
const FAVOURED: [usize; 4] = [96, 96, 2048, usize::MAX];

fn pick(rng: &mut Rng, mask: &Mask, end: u32) -> Option<u32> {
    if mask.has(end) && rng.u8(..12) == 0 {
        return Some(end);
    }
    let among = |rng: &mut Rng, tokens: usize| {
        let words = (0..mask.0.len().min(tokens / 32)).filter(|&word| mask.0[word] != 0);
        let word = rng.choice(words.collect::<Vec<_>>())? as u32;
        rng.choice((32 * word..32 * word + 32).filter(|&token| mask.has(token)).collect::<Vec<_>>())
    };
    let favoured = FAVOURED[rng.usize(..FAVOURED.len())];
    among(rng, favoured).or_else(|| among(rng, usize::MAX))
}

/// The tokens of a walk that ended, or why it did not. None if a text has so many readings that it passes a limit.
fn walk(rng: &mut Rng, tokens: &Tokens, mut matcher: Matcher, budget: usize) -> Result<Option<Vec<u32>>, String> {
    let mut walked = Vec::new();
    let failure = loop {
        let mut mask = Mask(vec![0; matcher.vocabulary().mask_words()]);
        match matcher.fill_mask(&mut mask.0) {
            Ok(()) => {}
            Err(Error::Limit(_)) => return Ok(None),
            Err(_) => break "there is no mask",
        }
        match pick(rng, &mask, tokens.end()) {
            None => break "the mask is empty",
            Some(token) if matcher.consume(token).is_err() => break "a token of the mask is refused",
            Some(token) if token == tokens.end() => return Ok(Some(walked)),
            Some(_) if walked.len() + 1 == budget => break "the budget is overrun",
            Some(token) => walked.push(token),
        }
    };
    Err(format!("{failure} after {:?}, {} of {budget} tokens", tokens.text(&walked), walked.len()))
}

fn walk_many(tally: &mut Tally, subject: &Subject, tokens: &Tokens, seeds: impl Iterator<Item = u64> + Clone) {
    for (index, (name, backend)) in subject.backends.iter().enumerate() {
        let starts = [16, 24, 40].map(|budget| (budget, backend.matcher(&tokens.vocabulary, Some(budget))));
        for seed in seeds.clone() {
            let rng = &mut Rng::with_seed(2 * seed + index as u64);
            let (budget, start) = &starts[rng.usize(..starts.len())];
            let walked = walk(rng, tokens, start.fork(), *budget);
            tally.check(walked.is_ok(), name, "a walk ends", || walked.clone().unwrap_err());
            if walked == Ok(None) {
                tally.count("undecided");
            } else if let Ok(Some(walked)) = walked {
                let text = tokens.text(&walked);
                let is_valid = subject.reference.judge(&text).is_valid();
                tally.count(if is_valid.is_some() { "judged" } else { "undecided" });
                tally.check(is_valid != Some(false), name, "a walk ends on a program", || format!("{text:?}"));
            }
        }
    }
}

#[test]
fn over_cl100k_in_the_example_languages() {
    let mut tally = Tally::default();
    chosen_examples().for_each(|subject| walk_many(&mut tally, subject, &CL100K, seeds(50)));
    tally.finish(&["judged"]);
    assert_eq!(tally.get("undecided"), 0);
}

#[test]
fn over_an_odd_vocabulary_in_the_other_grammars() {
    let mut tally = Tally::default();
    let odd = |subject: &Subject| {
        let programs: Vec<String> = (0..8).filter_map(|seed| subject.program(seed)).collect();
        (!programs.is_empty()).then(|| Tokens::odd(&mut Rng::with_seed(0), &programs))
    };
    for subject in FEATURES.iter() {
        walk_many(&mut tally, subject, &odd(subject).unwrap(), seeds(10));
    }
    // The searches of grammar 6010 run out of steps.
    for subject in seeds(20).chain([6010]).filter_map(Subject::random) {
        odd(&subject).inspect(|tokens| walk_many(&mut tally, &subject, tokens, 0..4));
    }
    tally.finish(&["judged"]);
}

#[test]
fn a_mask_is_not_empty_where_every_search_runs_out_of_steps() {
    let grammar = Grammar::load(&random_grammar(6010)).unwrap();
    let vocabulary = Vocabulary::new((0..=u8::MAX).map(|byte| vec![byte]).collect(), &[0]).unwrap();
    let mut undecided = 0;
    for (text, steps) in
        ["x\rx\n(", "y.\t.\r( 0\n)["].into_iter().flat_map(|text| (1..=20).map(move |it| (text, 5 * it)))
    {
        let mut limits = Limits::default();
        limits.search_steps = steps;
        let options = Options::new().limits(limits).max_whitespace(1);
        let Ok(mut matcher) = Matcher::with_options(grammar.clone(), &vocabulary, &options) else { continue };
        let mut mask = [0; 8];
        for byte in text.bytes().map(Some).chain([None]) {
            let unknowns = matcher.unknowns();
            matcher.fill_mask(&mut mask).unwrap();
            assert_ne!(mask, [0; 8], "{steps} steps");
            undecided += usize::from(matcher.unknowns() > unknowns);
            if byte.is_none_or(|byte| matcher.consume(byte.into()).is_err()) {
                assert!(byte.is_none() || steps < 100, "{text:?} is refused");
                break;
            }
        }
    }
    assert!(undecided > 0);
}
