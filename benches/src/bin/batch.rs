//! Prints the elapsed time of a batch of 32 masks on one core and on two. It runs itself under `taskset` for each.

use std::process::Command;
use std::time::{Duration, Instant};

use aufbau::{Matcher, fill_masks};
use aufbau_benches::languages;
use aufbau_benches::tokenizer::Tokenizer;
use aufbau_benches::{micros, scaled};

const ROWS: usize = 32;

/// The mean time of a batch in microseconds. Caches start empty, and each program is decoded once. A row that has finished
/// takes the next program, and it ends when half the rows have none.
fn measure(name: &'static str, is_forked: bool) -> f64 {
    let (subject, tokenizer) = (languages::subject(name), Tokenizer::new("cl100k"));
    let vocabulary = tokenizer.vocabulary();
    let parent = is_forked.then(|| subject.matcher(&vocabulary));
    let start = || parent.as_ref().map_or_else(|| subject.matcher(&vocabulary), Matcher::fork);
    let mut programs = subject.programs.iter().map(|program| tokenizer.encode(program).into_iter());
    let mut rests: Vec<_> = programs.by_ref().take(ROWS).collect();
    let mut matchers: Vec<Matcher> = rests.iter().map(|_| start()).collect();
    let (mut masks, mut times) = (vec![0; rests.len() * vocabulary.mask_words()], Vec::new());
    while 2 * matchers.iter().filter(|matcher| matcher.is_finished()).count() < matchers.len() {
        let began = Instant::now();
        fill_masks(&mut matchers, &mut masks).expect("no limit is near");
        times.push(began.elapsed());
        for (matcher, rest) in matchers.iter_mut().zip(&mut rests).filter(|row| !row.0.is_finished()) {
            if let Some(next) = (rest.len() == 0).then(|| programs.next()).flatten() {
                (*matcher, *rest) = (start(), next);
            } else {
                matcher.consume(rest.next().unwrap_or(tokenizer.end())).expect("the program is valid");
            }
        }
    }
    micros(times.iter().sum::<Duration>()) / times.len() as f64
}

fn on_cores(cores: &str, name: &str, kind: &str) -> f64 {
    let program = std::env::current_exe().expect("the program has a path");
    let output = Command::new("taskset").args(["-c", cores]).arg(program).args([name, kind]).output();
    let output = output.expect("taskset is installed");
    let said = String::from_utf8_lossy(&output.stdout);
    said.trim().parse().unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&output.stderr)))
}

fn least_of_three(run: impl Fn() -> f64) -> f64 {
    (0..scaled(3)).map(|_| run()).fold(f64::INFINITY, f64::min)
}

/// The time on one core while the other does the same work in a process of its own. No threads could do better.
fn side_by_side(name: &str) -> f64 {
    std::thread::scope(|scope| {
        let other = scope.spawn(|| on_cores("1", name, "new"));
        on_cores("0", name, "new").midpoint(other.join().expect("the other run succeeds"))
    })
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let chosen = languages::NAMES.into_iter().filter(|&name| arguments.first().is_none_or(|first| first == name));
    if let Some(kind) = arguments.get(1) {
        return chosen.for_each(|name| println!("{}", measure(name, kind == "forked")));
    }
    println!("| language | one core | two | ratio | forked | two processes |\n|{}", " --- |".repeat(6));
    for name in chosen {
        let [one, two, forked] = [("0", "new"), ("0,1", "new"), ("0,1", "forked")]
            .map(|(cores, kind)| least_of_three(|| on_cores(cores, name, kind)));
        let apart = 2.0 * one / least_of_three(|| side_by_side(name));
        println!("| {name} | {one:.0} µs | {two:.0} µs | {:.2} | {:.2} | {apart:.2} |", one / two, one / forked);
    }
}
