//! A mask, `allows`, `consume` and the completions give one answer, and on the benchmarks it is never "unknown".

use aufbau::{Completion, Error, Limits, Matcher, Suggestion, Synthesizer, Vocabulary};
use fastrand::Rng;

use crate::cl100k;
use crate::offers::{has, masked_in, vocabulary_with};
use crate::subjects::{EXAMPLES, Subject, few_steps};
use crate::tally::{Tally, seeds};

/// Whether the rest of a completion may come next. For a pattern, one more character of it will do.
fn is_allowed(synthesizer: &mut Synthesizer, completion: &Completion) -> bool {
    let text = synthesizer.text();
    let typed = text[text.len() - completion.replaces..].to_owned();
    let rests: Vec<String> = match &completion.suggestion {
        Suggestion::Literal(word) | Suggestion::Name { name: word, .. } => {
            word.strip_prefix(&typed).map(String::from).into_iter().collect()
        }
        Suggestion::Pattern(pattern) => {
            let characters = (' '..='~').map(String::from).chain((!typed.is_empty()).then(String::new));
            characters.filter(|next| pattern.derive(&format!("{typed}{next}")).is_some()).collect()
        }
        other => panic!("an unknown kind of suggestion: {other:?}"),
    };
    let gaps: &[&str] = if typed.is_empty() { &["", " "] } else { &[""] };
    rests.iter().any(|rest| gaps.iter().any(|gap| synthesizer.allows(&format!("{gap}{rest}")) == Ok(true)))
}

fn check_tokens(tally: &mut Tally, name: &str, synthesizer: &mut Synthesizer, matcher: &mut Matcher) {
    let mask = match masked_in(matcher) {
        Err(Error::NoProgram { .. }) => Vec::new(),
        mask => mask.unwrap(),
    };
    let vocabulary = matcher.vocabulary();
    for token in 0..vocabulary.size() as u32 {
        let (bytes, is_in_mask) = (vocabulary.token(token).unwrap(), mask.binary_search(&token).is_ok());
        let is_allowed = match str::from_utf8(bytes) {
            Ok("") => Some(Ok(synthesizer.status().is_valid())),
            text => text.ok().map(|text| synthesizer.allows(text)),
        };
        let shown = || format!("{:?} then \"{}\", in the mask: {is_in_mask}", synthesizer.text(), bytes.escape_ascii());
        tally.check(matcher.fork().consume(token).is_ok() == is_in_mask, name, "`consume` is as the mask", shown);
        tally.check(is_allowed.is_none_or(|answer| answer == Ok(is_in_mask)), name, "`allows` is as the mask", shown);
        tally.count(if is_in_mask { "offered" } else { "masked" });
    }
}

fn check_subject(tally: &mut Tally, subject: &Subject, limits: Limits, seed: u64) {
    let rng = &mut Rng::with_seed(seed);
    let (positions, name) = (subject.positions(rng, 6), subject.name.as_str());
    let (vocabulary, options) =
        (vocabulary_with(&subject.words(rng, &positions)), subject.options.clone().limits(limits));
    let mut synthesizer = Synthesizer::with_options(subject.grammar.clone(), &options).unwrap();
    let start = Matcher::with_options(subject.grammar.clone(), &vocabulary, &options);
    for prefix in positions.iter().map(|position| position.before) {
        synthesizer.set_input(prefix).unwrap();
        for completion in synthesizer.completions().unwrap() {
            let shown = || format!("{prefix:?} then {completion:?}");
            tally.check(is_allowed(&mut synthesizer, &completion), name, "a completion is allowed", shown);
            tally.count("completed");
        }
        let Ok(mut matcher) = start.clone() else { continue };
        let is_fed = matcher.feed(prefix).is_ok();
        tally
            .check(synthesizer.allows("") == Ok(is_fed), name, "a matcher takes what is allowed", || prefix.to_owned());
        if is_fed {
            check_tokens(tally, name, &mut synthesizer, &mut matcher);
        }
    }
}

#[test]
fn on_the_example_languages() {
    let mut tally = Tally::default();
    for (subject, limits) in EXAMPLES.iter().flat_map(|subject| [(subject, Limits::default()), (subject, few_steps())])
    {
        seeds(2).for_each(|seed| check_subject(&mut tally, subject, limits, seed));
    }
    tally.finish(&["offered", "masked", "completed"]);
}

#[test]
fn on_random_grammars() {
    let mut tally = Tally::default();
    for (seed, subject) in seeds(20).filter_map(|seed| Some((seed, Subject::random(seed)?))) {
        check_subject(&mut tally, &subject, Limits::default(), seed);
        check_subject(&mut tally, &subject, few_steps(), seed);
    }
    tally.finish(&["offered", "masked", "completed"]);
}

/// A fiftieth of the programs of each language, and all of them at a scale of 50.
#[test]
fn no_benchmark_program_counts_an_unknown() {
    let (mut tally, tokenizer) = (Tally::default(), tiktoken_rs::cl100k_base_singleton());
    let vocabulary = Vocabulary::new(cl100k::tokens(), &[cl100k::END_OF_TEXT]).unwrap();
    let mut mask = vec![0; vocabulary.mask_words()];
    for subject in EXAMPLES.iter() {
        let mut programs: Vec<&String> = subject.programs.iter().collect();
        let share = seeds(programs.len() as u64);
        Rng::with_seed(share.start).shuffle(&mut programs);
        for program in programs.into_iter().take(share.count().div_ceil(50)) {
            let mut matcher = Matcher::with_options(subject.grammar.clone(), &vocabulary, &subject.options).unwrap();
            for token in tokenizer.encode_ordinary(program).into_iter().chain([cl100k::END_OF_TEXT]) {
                let is_taken =
                    matcher.fill_mask(&mut mask).is_ok() && has(&mask, token) && matcher.consume(token).is_ok();
                let shown = || format!("{:?}", String::from_utf8_lossy(matcher.bytes()));
                if !tally.check(is_taken, &subject.name, "no token of a program is masked", shown)
                    || !tally.check(matcher.unknowns() == 0, &subject.name, "no unknown is counted", shown)
                {
                    break;
                }
            }
            tally.count("decoded");
        }
    }
    tally.finish(&["decoded"]);
}
