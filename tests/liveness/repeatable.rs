//! An answer is a function of the grammar, the options and the text, whatever was asked before or is asked meanwhile.

use std::collections::BTreeSet;

use aufbau::{Completion, Error, Limits, Matcher, Options, Outcome, Status, Synthesizer};
use fastrand::Rng;

use crate::offers::{masked_in, vocabulary_with};
use crate::programs::Example;
use crate::subjects::{EXAMPLES, Position, Subject, few_steps};
use crate::tally::{Tally, seeds};

const TINY_CACHE: usize = 8 << 10;
const TOKEN_BUDGET: usize = 60;
/// A matcher consumes this many tokens, since that is when it spends its budget and drops its caches.
const TOKENS_WALKED: usize = 2;

#[derive(Clone, Debug)]
enum Kind {
    Status,
    Allows(Vec<String>),
    Completions,
    Complete,
    /// The masks along a walk with this seed.
    Masks(u64),
}

#[derive(Debug)]
struct Question<'s> {
    prefix: &'s str,
    kind: Kind,
}

#[derive(Debug, PartialEq)]
enum Answer {
    Status(Status),
    Allows(Vec<Result<bool, Error>>),
    Completions(Vec<Completion>),
    Complete(Outcome),
    Masks(Vec<Vec<u32>>),
}

/// Clones share their caches.
#[derive(Clone)]
struct Asker {
    synthesizer: Result<Synthesizer, Error>,
    matcher: Result<Matcher, Error>,
}

impl Asker {
    fn ask(&mut self, question: &Question) -> Result<Answer, Error> {
        Ok(match &question.kind {
            Kind::Status => Answer::Status(self.synthesizer_at(question.prefix)?.status()),
            Kind::Allows(texts) => {
                let synthesizer = self.synthesizer_at(question.prefix)?;
                Answer::Allows(texts.iter().map(|text| synthesizer.allows(text)).collect())
            }
            Kind::Completions => Answer::Completions(self.synthesizer_at(question.prefix)?.completions()?),
            Kind::Complete => Answer::Complete(self.synthesizer_at(question.prefix)?.complete()?),
            Kind::Masks(seed) => Answer::Masks(walk(self.matcher.clone()?, question.prefix, *seed)?),
        })
    }

    fn synthesizer_at(&mut self, prefix: &str) -> Result<&mut Synthesizer, Error> {
        let synthesizer = self.synthesizer.as_mut().map_err(|error| error.clone())?;
        synthesizer.set_input(prefix)?;
        Ok(synthesizer)
    }
}

fn walk(mut matcher: Matcher, prefix: &str, seed: u64) -> Result<Vec<Vec<u32>>, Error> {
    matcher.feed(prefix)?;
    let (mut rng, mut masks) = (Rng::with_seed(seed), vec![masked_in(&mut matcher)?]);
    for step in 0..TOKENS_WALKED {
        matcher.consume(*rng.choice(&masks[step]).expect("a mask is never empty"))?;
        if matcher.is_finished() {
            break;
        }
        masks.push(masked_in(&mut matcher)?);
    }
    Ok(masks)
}

fn questions_at<'s>(rng: &mut Rng, position: Position<'s>, words: &BTreeSet<String>) -> [Question<'s>; 5] {
    let mut texts = vec![String::new(), position.after.chars().take(6).collect()];
    texts.extend((0..4).filter_map(|_| rng.choice(words).cloned()));
    [Kind::Status, Kind::Allows(texts), Kind::Completions, Kind::Complete, Kind::Masks(rng.u64(..))]
        .map(|kind| Question { prefix: position.before, kind })
}

#[derive(Clone, Copy)]
enum Setting {
    Default,
    FewSteps,
    Budget,
}

/// Asks about some places of a program in each way, and compares the answers with those from empty caches.
fn check_subject(tally: &mut Tally, subject: &Subject, setting: Setting, seed: u64) {
    let rng = &mut Rng::with_seed(seed);
    let positions = subject.positions(rng, 5);
    let words = subject.words(rng, &positions);
    let mut questions: Vec<Question> = positions.iter().flat_map(|&at| questions_at(rng, at, &words)).collect();
    let (options, limits): (Options, _) = match setting {
        Setting::Default => (subject.options.clone(), Limits::default()),
        Setting::FewSteps => (subject.options.clone(), few_steps()),
        Setting::Budget => {
            questions.retain(|question| matches!(question.kind, Kind::Masks(_)));
            (subject.options.clone().token_budget(rng.usize(TOKEN_BUDGET / 6..=TOKEN_BUDGET)), Limits::default())
        }
    };
    let new_asker = |limits| {
        let options = options.clone().limits(limits);
        Asker {
            synthesizer: Synthesizer::with_options(subject.grammar.clone(), &options),
            matcher: Matcher::with_options(subject.grammar.clone(), &vocabulary_with(&words), &options),
        }
    };
    let ask_all = |mut asker: Asker, order: Vec<usize>| -> Vec<_> {
        order.into_iter().map(|index| (index, asker.ask(&questions[index]))).collect()
    };
    let in_order = || (0..questions.len()).collect::<Vec<_>>();
    let mut shuffled = || {
        let mut order = in_order();
        rng.shuffle(&mut order);
        order
    };

    let cold: Vec<_> = questions.iter().map(|question| new_asker(limits).ask(question)).collect();
    let mut tiny = limits;
    tiny.cache_bytes = TINY_CACHE;
    let (shared, orders) = (new_asker(limits), [shuffled(), shuffled()]);
    let from_threads = std::thread::scope(|scope| {
        let threads = orders.map(|order| scope.spawn(|| ask_all(shared.clone(), order)));
        threads.into_iter().flat_map(|thread| thread.join().unwrap()).collect()
    });
    let ways = [
        ("warm is as cold", ask_all(new_asker(limits), in_order().repeat(2))),
        ("shuffled is as cold", ask_all(new_asker(limits), shuffled())),
        ("a tiny cache is as cold", ask_all(new_asker(tiny), shuffled())),
        ("two threads are as cold", from_threads),
    ];
    for (promise, answers) in ways {
        for (index, answer) in answers {
            tally.check(answer == cold[index], &subject.name, promise, || {
                format!("seed {seed}, {:?}\n    cold: {:?}\n    then: {answer:?}", questions[index], cold[index])
            });
        }
    }
    for answer in &cold {
        tally.count(match answer {
            Ok(Answer::Masks(_)) => "masked",
            Ok(_) => "answered",
            Err(_) => "refused",
        });
    }
}

fn check_examples(setting: Setting) {
    let mut tally = Tally::default();
    for subject in EXAMPLES.iter() {
        seeds(2).for_each(|seed| check_subject(&mut tally, subject, setting, seed));
    }
    tally.finish(&["masked"]);
}

fn check_random_grammars(setting: Setting) {
    let mut tally = Tally::default();
    for seed in seeds(20) {
        Subject::random(seed).inspect(|subject| check_subject(&mut tally, subject, setting, seed));
    }
    tally.finish(&["masked"]);
}

#[test]
fn on_the_example_languages() {
    check_examples(Setting::Default);
}

#[test]
fn on_the_example_languages_with_few_steps() {
    check_examples(Setting::FewSteps);
}

#[test]
fn on_the_example_languages_with_a_budget() {
    check_examples(Setting::Budget);
}

#[test]
fn on_random_grammars() {
    check_random_grammars(Setting::Default);
}

#[test]
fn on_random_grammars_with_few_steps() {
    check_random_grammars(Setting::FewSteps);
}

#[test]
fn on_random_grammars_with_a_budget() {
    check_random_grammars(Setting::Budget);
}

/// The prefixes of `text` that end with a whole word or another character.
fn up_to_each_lexeme(text: &str) -> Vec<&str> {
    let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let splits = text.char_indices().map(|(at, c)| text.split_at(at + c.len_utf8()));
    let ends = splits.filter(|(before, after)| !(before.ends_with(is_word) && after.starts_with(is_word)));
    ends.map(|(before, _)| before).filter(|before| !before.ends_with(char::is_whitespace)).collect()
}

#[test]
fn completions_in_large_lambda_terms_are_the_same_forwards_and_backwards() {
    let (mut tally, stlc) = (Tally::default(), aufbau::Grammar::load(Example::Stlc.source()).unwrap());
    for seed in seeds(4) {
        let (name, term) = (format!("term {seed}"), Example::Stlc.program(seed, 60).text);
        let prefixes = up_to_each_lexeme(&term);
        let (mut used, mut new) = (Synthesizer::new(stlc.clone()), Synthesizer::new(stlc.clone()));
        let next = |synthesizer: &mut Synthesizer, prefix| {
            synthesizer.set_input(prefix).unwrap();
            synthesizer.completions().unwrap()
        };
        let forwards: Vec<_> = prefixes.iter().map(|prefix| next(&mut used, prefix)).collect();
        for (prefix, first) in prefixes.iter().zip(&forwards).rev() {
            for (promise, synthesizer) in
                [("the way back is the same", &mut used), ("either order is the same", &mut new)]
            {
                let again = next(synthesizer, prefix);
                tally.check(again == *first, &name, promise, || format!("{prefix:?}: {first:?}, then {again:?}"));
            }
            tally.count("compared");
        }
        let unknowns = used.unknowns() + new.unknowns();
        tally.check(unknowns == 0, &name, "no unknown is counted", || format!("{unknowns} in {term:?}"));
    }
    tally.finish(&["compared"]);
}
