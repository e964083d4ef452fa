//! Prints the elapsed time of a batch of 32 masks on one core and on two. It runs itself under `taskset` for each.

use std::process::Command;
use std::time::{Duration, Instant};

use aufbau::{Matcher, fill_masks};
use aufbau_benches::languages;
use aufbau_benches::tokenizer::Tokenizer;
use aufbau_benches::{micros, scaled};

const ROWS: usize = 32;
const STEPS: usize = 400;

/// The mean time of a batch in microseconds. Caches start empty, and a row that has finished takes the next program.
fn measure(name: &'static str, is_forked: bool) -> f64 {
    let (subject, tokenizer) = (languages::subject(name), Tokenizer::new("cl100k"));
    let vocabulary = tokenizer.vocabulary();
    let parent = is_forked.then(|| subject.matcher(&vocabulary));
    let start = || parent.as_ref().map_or_else(|| subject.matcher(&vocabulary), Matcher::fork);
    let mut programs = subject.programs.iter().cycle().map(|program| tokenizer.encode(program).into_iter());
    let mut rests: Vec<_> = programs.by_ref().take(ROWS).collect();
    let mut matchers: Vec<Matcher> = (0..ROWS).map(|_| start()).collect();
    let (mut masks, mut time) = (vec![0; ROWS * vocabulary.mask_words()], Duration::ZERO);
    for _ in 0..scaled(STEPS) {
        let began = Instant::now();
        fill_masks(&mut matchers, &mut masks).expect("no limit is near");
        time += began.elapsed();
        for (matcher, rest) in matchers.iter_mut().zip(&mut rests) {
            match rest.next() {
                Some(token) => matcher.consume(token).expect("the program is valid"),
                None => (*matcher, *rest) = (start(), programs.next().expect("the programs come round again")),
            }
        }
    }
    micros(time) / scaled(STEPS) as f64
}

/// The least of three runs.
fn on_cores(cores: &str, name: &str, kind: &str) -> f64 {
    let run = |_| {
        let program = std::env::current_exe().expect("the program has a path");
        let output = Command::new("taskset").args(["-c", cores]).arg(program).args([name, kind]).output();
        let output = output.expect("taskset is installed");
        let said = String::from_utf8_lossy(&output.stdout);
        said.trim().parse().unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&output.stderr)))
    };
    (0..scaled(3)).map(run).fold(f64::INFINITY, f64::min)
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let chosen = languages::NAMES.into_iter().filter(|&name| arguments.first().is_none_or(|first| first == name));
    if let Some(kind) = arguments.get(1) {
        return chosen.for_each(|name| println!("{}", measure(name, kind == "forked")));
    }
    println!("| language | one core | two | ratio | forked: one core | two | ratio |\n|{}", " --- |".repeat(7));
    for name in chosen {
        let cells = ["new", "forked"].map(|kind| {
            let [one, two] = ["0", "0,1"].map(|cores| on_cores(cores, name, kind));
            format!("{one:.0} µs | {two:.0} µs | {:.2}", one / two)
        });
        println!("| {name} | {} |", cells.join(" | "));
    }
}
