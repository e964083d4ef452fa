//! Prints the time to check one large file, types included, beside the time that pest takes to parse it.

use std::hint::black_box;

use aufbau::{Grammar, Language, Synthesizer};
use aufbau_benches::languages::{self, Imp, Json};
use aufbau_benches::{median, micros, scaled};
use pest::Parser;

mod imp {
    #[derive(pest_derive::Parser)]
    #[grammar = "../pest/imp.pest"]
    pub struct Syntax;
}

mod json {
    #[derive(pest_derive::Parser)]
    #[grammar = "../pest/json.pest"]
    pub struct Syntax;
}

fn check(language: impl Language, text: &str) {
    let mut synthesizer = Synthesizer::new(language);
    synthesizer.feed(text).expect("the file is valid");
    assert!(synthesizer.status().is_valid());
}

/// `file` joins programs into one, and `parse` gives whether pest accepts it.
fn rows(name: &'static str, compiled: impl Language + Copy, file: fn(&[String]) -> String, parse: fn(&str) -> bool) {
    let subject = languages::subject(name);
    let loaded = Grammar::load(&subject.source).expect("the example is well formed");
    for count in [20, 200, 2000] {
        let text = file(&subject.programs.iter().cycle().take(scaled(count)).cloned().collect::<Vec<_>>());
        let own = micros(median(21, || check(compiled, &text)));
        let interpreted = micros(median(21, || check(loaded.clone(), &text)));
        let theirs = micros(median(21, || assert!(parse(black_box(&text)))));
        let (size, ratio) = (text.len() / 1024, own / theirs);
        println!("| {name} | {size} KiB | {own:.0} µs | {interpreted:.0} µs | {theirs:.0} µs | {ratio:.2} |");
    }
}

fn main() {
    println!("| language | file | compiled | loaded | pest | compiled over pest |\n|{}", " --- |".repeat(6));
    let blocks = |programs: &[String]| format!("{{\n{}\n}}", programs.join("\n}\n{\n"));
    rows("imp", Imp, blocks, |text| imp::Syntax::parse(imp::Rule::file, text).is_ok());
    let array = |documents: &[String]| format!("[{}]", documents.join(",\n"));
    rows("json", Json, array, |text| json::Syntax::parse(json::Rule::file, text).is_ok());
}
