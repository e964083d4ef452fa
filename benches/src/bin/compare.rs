//! Prints the time per token of Aufbau, with types and witnesses, beside that of llguidance, with syntax alone.
//!
//! Arguments pick languages and vocabularies by name, and `sql` picks `sql-spider` and `sql-bird`. `--loaded` uses the
//! interpreted back end. For profiling, `--alone` makes only the first run, `--budget` gives that one a budget too, and
//! `--slowest` shows where its time went. `--rival` runs only llguidance, and `--refused` shows the queries left out.

use std::sync::Arc;
use std::time::Duration;

use aufbau::Grammar;
use aufbau_benches::languages::{self, Subject};
use aufbau_benches::tokenizer::{self, Tokenizer};
use aufbau_benches::{calls, micros, queries, rival, timed};
use llguidance::ParserFactory;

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

/// Runs each program once in a new matcher, up to a token that is refused, and lists the programs that have one. Making
/// the matcher counts towards its first token.
fn measure<M>(
    programs: &[Vec<u32>],
    mut start: impl FnMut(usize) -> M,
    mut step: impl FnMut(&mut M, u32) -> bool,
) -> (Times, Vec<usize>) {
    let mut times = Vec::new();
    let is_refused = |&index: &usize| {
        let (mut matcher, mut setup) = timed(|| start(index));
        !programs[index].iter().all(|&token| {
            let (is_allowed, time) = timed(|| step(&mut matcher, token));
            times.push(micros(time + std::mem::replace(&mut setup, Duration::ZERO)));
            is_allowed
        })
    };
    let refused = (0..programs.len()).filter(is_refused).collect();
    (Times(times), refused)
}

/// Also gives the refused programs, and the number of unknowns in all programs.
fn try_ours(
    subject: &Subject,
    tokenizer: &Tokenizer,
    programs: &[Vec<u32>],
    has_budget: bool,
) -> (Times, Vec<usize>, u64) {
    let vocabulary = tokenizer.vocabulary();
    let (mut mask, mut unknowns) = (vec![0; vocabulary.mask_words()], 0);
    let start = |index: usize| {
        let mut matcher = subject.matcher_for(index, &vocabulary);
        if has_budget {
            matcher.set_budget(programs[index].len() + SPARE_TOKENS).expect("the budget holds some program");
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
    (times, refused, unknowns)
}

fn ours(subject: &Subject, tokenizer: &Tokenizer, programs: &[Vec<u32>], has_budget: bool) -> (Times, u64) {
    let (times, refused, unknowns) = try_ours(subject, tokenizer, programs, has_budget);
    // The program `budgets` counts those that a budget refuses.
    assert!(has_budget || refused.is_empty(), "{} valid programs were refused", refused.len());
    (times, unknowns)
}

fn try_theirs(subject: &Subject, factory: &ParserFactory, programs: &[Vec<u32>]) -> (Times, Vec<usize>) {
    let first = rival::matcher(factory, &subject.lark);
    let step = |matcher: &mut llguidance::Matcher, token| {
        // It stops by itself where nothing but the end may follow, as after a query's `;`.
        if matcher.is_stopped() {
            return !matcher.is_error() && matcher.tok_env().is_ok_and(|it| it.eos_token() == token);
        }
        matcher.compute_mask().is_ok_and(|mask| mask.is_allowed(token)) && matcher.consume_token(token).is_ok()
    };
    measure(programs, |_| first.clone(), step)
}

/// At its best setting. None if there is no factory.
fn theirs(subject: &Subject, factories: &[ParserFactory], programs: &[Vec<u32>]) -> Option<Times> {
    let run = |factory, programs| {
        let (times, refused) = try_theirs(subject, factory, programs);
        assert!(refused.is_empty(), "the Lark grammar refuses valid programs");
        times
    };
    let trial = &programs[..programs.len().min(TRIAL_PROGRAMS)];
    let trials = factories.iter().map(|factory| (run(factory, trial).mean(), factory));
    trials.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, factory)| run(factory, programs))
}

/// Takes out the queries that either engine refuses, and says how many. The caches of these runs are not kept.
fn leave_out_refused(subject: &mut Subject, tokenizer: &Tokenizer, factories: &[ParserFactory]) -> String {
    let ended = |query: &String| [tokenizer.encode(query), vec![tokenizer.end()]].concat();
    let programs: Vec<Vec<u32>> = subject.programs.iter().map(ended).collect();
    let by_us = if has("--rival") { Vec::new() } else { try_ours(subject, tokenizer, &programs, false).1 };
    let by_them = factories.first().map_or_else(Vec::new, |factory| try_theirs(subject, factory, &programs).1);
    for index in (0..programs.len()).rev().filter(|index| by_us.contains(index) || by_them.contains(index)) {
        subject.languages.remove(index);
        let query = subject.programs.remove(index);
        if has("--refused") {
            eprintln!("{} refuses {query:?}", if by_us.contains(&index) { "Aufbau" } else { "llguidance" });
        }
    }
    let (name, kept, all) = (subject.name, subject.programs.len(), programs.len());
    let refusals = format!("Aufbau refuses {} and llguidance {}", by_us.len(), by_them.len());
    format!("{name}, {}: {kept} of {all} distinct queries are measured; {refusals}.", tokenizer.name)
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

fn has(argument: &str) -> bool {
    std::env::args().skip(1).any(|given| given == argument || given == "sql" && argument.starts_with("sql-"))
}

/// Those that the arguments name, or else all.
fn chosen(names: &[&'static str]) -> Vec<&'static str> {
    names.iter().copied().filter(|name| has(name) || !names.iter().any(|name| has(name))).collect()
}

fn print_row(subject: &Subject, tokenizer: &Tokenizer, factories: &[ParserFactory]) {
    let programs: Vec<Vec<u32>> = subject.programs.iter().map(|program| tokenizer.encode(program)).collect();
    print!("| {} | {} | {} |", subject.name, tokenizer.name, programs.iter().map(Vec::len).sum::<usize>());
    let own = (!has("--rival")).then(|| ours(subject, tokenizer, &programs, has("--budget")));
    if let Some((own, unknowns)) = &own {
        let [mean, p99, max] = own.figures();
        print!(" {unknowns} | {mean:.1} | {p99:.0} | {max:.0} |");
        if !has("--alone") {
            print!(" × {:.2} |", ours(subject, tokenizer, &programs, true).0.mean() / mean);
        }
    } else {
        print!("{}", " |".repeat(5));
    }
    if let Some(best @ [mean, p99, max]) = theirs(subject, factories, &programs).map(|times| times.figures()) {
        print!(" {mean:.1} | {p99:.0} | {max:.0} |");
        own.iter().flat_map(|own| own.0.figures()).zip(best).for_each(|(own, best)| print!(" {:.2} |", own / best));
    }
    println!();
    if let Some((own, _)) = own.filter(|_| has("--slowest")) {
        show_slowest(&own, tokenizer, &programs);
    }
}

fn main() {
    println!(
        "| language | vocabulary | tokens | unknowns | mean | p99 | max | with a budget | llguidance: mean | p99 | max | ratios: mean | p99 | max |"
    );
    println!("|{}", " --- |".repeat(14));
    let mut names = chosen(&[&languages::NAMES[..], &languages::FURTHER, &queries::SETS.map(|set| set.name)].concat());
    // Plans and queries need public data, and their types come with the compiled grammar alone.
    names.retain(|&name| name != "plans" || calls::has_data() && !has("--loaded"));
    names.retain(|&name| !name.starts_with("sql-") || !has("--loaded"));
    let mut notes = Vec::new();
    for set in queries::SETS.iter().filter(|set| !set.is_present()) {
        notes.extend(names.contains(&set.name).then(|| format!("{} is skipped: AUFBAU_DATA lacks it.", set.title)));
        names.retain(|&name| name != set.name);
    }
    for tokenizer in chosen(&tokenizer::NAMES).into_iter().map(Tokenizer::new) {
        let settings = rival::SETTINGS.into_iter().filter(|_| !has("--alone"));
        let factories: Vec<_> = settings.map(|setting| rival::factory(&tokenizer, setting)).collect();
        for mut subject in names.iter().copied().map(languages::subject) {
            if has("--loaded") {
                subject.compiled = Arc::new(Grammar::load(&subject.source).expect("the example is well formed"));
            }
            if !subject.languages.is_empty() {
                notes.push(leave_out_refused(&mut subject, &tokenizer, &factories));
            }
            if !subject.programs.is_empty() {
                print_row(&subject, &tokenizer, &factories);
            }
        }
    }
    notes.iter().for_each(|note| println!("\n{note}"));
}
