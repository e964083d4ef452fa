//! Prints the time per token of Aufbau, with types and witnesses, beside that of llguidance, with syntax alone.
//!
//! Arguments pick languages and vocabularies by name. `--loaded` uses the interpreted back end. For profiling, `--alone`
//! makes only the first run, `--budget` gives that one a budget too, and `--slowest` shows where its time went.

use std::sync::Arc;
use std::time::Duration;

use aufbau::Grammar;
use aufbau_benches::languages::{self, Subject};
use aufbau_benches::tokenizer::{self, Tokenizer};
use aufbau_benches::{calls, micros, rival, timed};

/// llguidance's best setting is chosen on this many programs.
const TRIAL_PROGRAMS: usize = 30;

/// What a budget holds beside the tokens of its program.
const SPARE_TOKENS: usize = 20;

/// The time of the mask and the step for each token, in microseconds.
struct Times(Vec<f64>);

impl Times {
    fn mean(&self) -> f64 {
        self.0.iter().sum::<f64>() / self.0.len() as f64
    }

    fn quantile(&self, share: f64) -> f64 {
        let mut sorted = self.0.clone();
        sorted.sort_by(f64::total_cmp);
        sorted[((sorted.len() - 1) as f64 * share).round() as usize]
    }

    /// The mean, the p99, and the slowest token after the first.
    fn figures(&self) -> [f64; 3] {
        [self.mean(), self.quantile(0.99), self.0[1..].iter().copied().fold(0.0, f64::max)]
    }
}

/// Runs each program once in a new matcher, up to a token that is refused, and counts the programs that have one. Making
/// the matcher counts towards its first token.
fn measure<M>(
    programs: &[Vec<u32>],
    mut start: impl FnMut(&[u32]) -> M,
    mut step: impl FnMut(&mut M, u32) -> bool,
) -> (Times, usize) {
    let mut times = Vec::new();
    let is_refused = |program: &&Vec<u32>| {
        let (mut matcher, mut setup) = timed(|| start(program));
        !program.iter().all(|&token| {
            let (is_allowed, time) = timed(|| step(&mut matcher, token));
            times.push(micros(time + std::mem::replace(&mut setup, Duration::ZERO)));
            is_allowed
        })
    };
    let refused = programs.iter().filter(is_refused).count();
    (Times(times), refused)
}

/// Also gives the number of unknowns in all programs.
fn ours(subject: &Subject, tokenizer: &Tokenizer, programs: &[Vec<u32>], has_budget: bool) -> (Times, u64) {
    let vocabulary = tokenizer.vocabulary();
    let (mut mask, mut unknowns) = (vec![0; vocabulary.mask_words()], 0);
    let start = |program: &[u32]| {
        let mut matcher = subject.matcher(&vocabulary);
        if has_budget {
            matcher.set_budget(program.len() + SPARE_TOKENS).expect("the budget holds some program");
        }
        (matcher, 0)
    };
    let (times, refused) = measure(programs, start, |(matcher, counted), token| {
        let is_allowed = matcher.fill_mask(&mut mask).is_ok()
            && mask[token as usize / 32] >> (token % 32) & 1 == 1
            && matcher.consume(token).is_ok();
        unknowns += matcher.unknowns() - std::mem::replace(counted, matcher.unknowns());
        is_allowed
    });
    // The program `budgets` counts those that a budget refuses.
    assert!(has_budget || refused == 0, "{refused} valid programs were refused");
    (times, unknowns)
}

fn theirs(subject: &Subject, factory: &llguidance::ParserFactory, programs: &[Vec<u32>]) -> Times {
    let first = rival::matcher(factory, &subject.lark);
    let step = |matcher: &mut llguidance::Matcher, token| {
        matcher.compute_mask().is_ok_and(|mask| mask.is_allowed(token)) && matcher.consume_token(token).is_ok()
    };
    let (times, refused) = measure(programs, |_| first.clone(), step);
    assert_eq!(refused, 0, "the Lark grammar refuses valid programs");
    times
}

fn show_slowest(times: &Times, tokenizer: &Tokenizer, programs: &[Vec<u32>]) {
    let places = programs
        .iter()
        .flat_map(|program| (0..program.len()).map(move |index| &program[index.saturating_sub(24)..=index]));
    let mut places: Vec<(f64, &[u32])> = times.0.iter().copied().zip(places).collect();
    places.sort_by(|a, b| b.0.total_cmp(&a.0));
    for rank in
        [0, 1, 2, 3, 5, 8, 12, 20, 30, 45, 70, 100, 150, 220, 330, 500].into_iter().filter(|&rank| rank < places.len())
    {
        let texts: Vec<_> =
            places[rank].1.iter().map(|&token| String::from_utf8_lossy(&tokenizer.tokens[token as usize])).collect();
        let (last, before) = texts.split_last().expect("a place has a token");
        eprintln!("{rank:4} {:9.0} µs  {:?} {last:?}", places[rank].0, before.concat());
    }
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let has = |name: &str| arguments.iter().any(|argument| argument == name);
    let chosen = |names: &[&'static str]| -> Vec<&'static str> {
        names.iter().copied().filter(|name| has(name) || !names.iter().any(|name| has(name))).collect()
    };
    println!(
        "| language | vocabulary | tokens | unknowns | mean | p99 | max | with a budget | llguidance: mean | p99 | max | ratios: mean | p99 | max |"
    );
    println!("|{}", " --- |".repeat(14));
    for tokenizer in chosen(&tokenizer::NAMES).into_iter().map(Tokenizer::new) {
        let settings = rival::SETTINGS.into_iter().filter(|_| !has("--alone"));
        let factories: Vec<_> = settings.map(|setting| rival::factory(&tokenizer, setting)).collect();
        let mut names = chosen(&[&languages::NAMES[..], &languages::FURTHER].concat());
        // The plans need public data, and their types come with the compiled grammar alone.
        names.retain(|&name| name != "plans" || calls::has_data() && !has("--loaded"));
        for mut subject in names.into_iter().map(languages::subject) {
            if has("--loaded") {
                subject.compiled = Arc::new(Grammar::load(&subject.source).expect("the example is well formed"));
            }
            let programs: Vec<Vec<u32>> = subject.programs.iter().map(|program| tokenizer.encode(program)).collect();
            let (own, unknowns) = ours(&subject, &tokenizer, &programs, has("--budget"));
            let figures @ [mean, p99, max] = own.figures();
            print!("| {} | {} | {} | {unknowns} |", subject.name, tokenizer.name, own.0.len());
            print!(" {mean:.1} | {p99:.0} | {max:.0} |");
            if !has("--alone") {
                print!(" × {:.2} |", ours(&subject, &tokenizer, &programs, true).0.mean() / mean);
            }
            let trial = &programs[..programs.len().min(TRIAL_PROGRAMS)];
            let trials = factories.iter().map(|factory| (theirs(&subject, factory, trial).mean(), factory));
            if let Some((_, factory)) = trials.min_by(|a, b| a.0.total_cmp(&b.0)) {
                let best @ [mean, p99, max] = theirs(&subject, factory, &programs).figures();
                print!(" {mean:.1} | {p99:.0} | {max:.0} |");
                figures.iter().zip(best).for_each(|(own, best)| print!(" {:.2} |", own / best));
            }
            println!();
            if has("--slowest") {
                show_slowest(&own, &tokenizer, &programs);
            }
        }
    }
}
