//! Prints what is not the time per token: growth with the program, start-up, and the two back ends.

use std::fmt::Write;
use std::hint::black_box;
use std::time::Duration;

use aufbau::{Error, Grammar, Language, Matcher, Synthesizer, Vocabulary, grammar};
use aufbau_benches::languages::{self, Fun, Imp, Json, Subject};
use aufbau_benches::tokenizer::{self, Tokenizer};
use aufbau_benches::{median, micros, rival, scaled, timed};
use peak_alloc::PeakAlloc;

#[global_allocator]
static ALLOCATOR: PeakAlloc = PeakAlloc;

grammar!(
    Statements,
    r"
    Name ::= /[a-z][a-z0-9]*/
    Value(int) ::= /[0-9]+/
    Value(var) ::= Name[x]
    Statement(declare) ::= 'let' Name[x] '=' Value[v] ';'
    Statements ::= Statement Statements | ε

    ----- (int)
    'Int'

    x ∈ Γ
    ----- (var)
    Γ(x)

    Γ ⊢ v : ?T
    --------------- (declare)
    Γ → Γ[x:?T] ⊢ ∅
    "
);

grammar!(
    Chain,
    r"
    Number(int) ::= /[0-9]+/
    Binary(binary) ::= Expression[left] ('+' | '*') Expression[right]
    Expression ::= Number | Binary

    ----- (int)
    'Int'

    Γ ⊢ left : 'Int', Γ ⊢ right : 'Int'
    ----------------------------------- (binary)
    'Int'
    "
);

grammar!(
    Unclosed,
    r"
    Number(int) ::= /[0-9]+/
    Numbers(tuple) ::= Number[item] (',' Number[item])*

    ----- (int)
    'Int'

    Γ ▷ (item...)
    ------------- (tuple)
    (item...)
    "
);

fn millis(time: Duration) -> f64 {
    micros(time) / 1000.0
}

fn check(mut synthesizer: Synthesizer, text: &str) {
    synthesizer.feed(text).expect("the program is valid");
    assert!(synthesizer.status().is_valid());
}

/// Declarations that each use the one before.
fn declarations(count: usize, annotation: &str) -> String {
    (1..count).fold(format!("let v0{annotation} = 0;\n"), |mut text, number| {
        writeln!(text, "let v{number}{annotation} = v{};", number - 1).expect("a string can be written to");
        text
    })
}

/// After its first step, a text is read by the chart.
fn started(language: impl Language, is_in_steps: bool) -> Synthesizer {
    let mut synthesizer = Synthesizer::new(language);
    if is_in_steps {
        synthesizer.feed(" ").expect("a program may start with a blank");
    }
    synthesizer
}

fn growth<L: Language + Copy>(name: &str, language: L, program: impl Fn(usize) -> String) {
    let cells = [false, true].map(|is_in_steps| {
        if let Err(Error::Limit(limit)) = started(language, is_in_steps).feed(&program(scaled(20_000))) {
            return format!("`Limit::{limit:?}` | |");
        }
        let [small, large] = [2_000, 20_000].map(scaled).map(|count| {
            let (text, before) = (program(count), ALLOCATOR.current_usage());
            ALLOCATOR.reset_peak_usage();
            let time = median(15, || check(started(language, is_in_steps), &text));
            (millis(time), (ALLOCATOR.peak_usage() - before) as f64)
        });
        format!("{:.1} ms | {:.1} | {:.1}", large.0, large.0 / small.0, large.1 / small.1)
    });
    println!("| {name} | {} |", cells.join(" | "));
}

/// The mean time of a token of new statements, after `names` declarations.
fn token_among_names(tokenizer: &Tokenizer, names: usize) -> f64 {
    let vocabulary = tokenizer.vocabulary();
    let mut matcher = Matcher::new(Imp, &vocabulary).expect("the language has a program");
    let mut mask = vec![0; vocabulary.mask_words()];
    let mut run = |text: &str| {
        let tokens = tokenizer.encode(text);
        let step = |&token: &u32| matcher.fill_mask(&mut mask).and_then(|()| matcher.consume(token));
        micros(timed(|| tokens.iter().try_for_each(step).expect("the program is valid")).1) / tokens.len() as f64
    };
    run(&declarations(names, ": Int"));
    let statement = |n: usize| {
        format!("{{ let w{n}: Int = v{} * (v{} + 1); v{} = w{n}; }}\n", n * 7 % names, n * 13 % names, n % names)
    };
    run(&(0..200).map(statement).collect::<String>())
}

fn first_completions(subject: &Subject) -> usize {
    Synthesizer::new(subject.compiled.clone()).completions().expect("no limit is near").len()
}

fn start_up_and_back_ends() {
    println!(
        "\n| language | first completions | `Grammar::load` | checking, compiled | loaded | ratio |\n|{}",
        " --- |".repeat(6)
    );
    for subject in languages::NAMES.map(languages::subject) {
        let load = || Grammar::load(&subject.source).expect("the example is well formed");
        let (first, loading) = (median(101, || first_completions(&subject)), median(11, load));
        let grammar = load();
        let loaded = || Synthesizer::with_options(grammar.clone(), &subject.options).expect("the options suit it");
        let compiled =
            millis(median(15, || subject.programs.iter().for_each(|text| check(subject.synthesizer(), text))));
        let interpreted = millis(median(15, || subject.programs.iter().for_each(|text| check(loaded(), text))));
        let times =
            format!("{:.0} µs | {:.0} µs | {compiled:.1} ms | {interpreted:.1} ms", micros(first), micros(loading));
        println!("| {} | {times} | {:.2} |", subject.name, interpreted / compiled);
    }
}

fn preparation(tokenizer: &Tokenizer) {
    let own = median(5, || tokenizer.vocabulary());
    let theirs = median(3, || rival::factory(tokenizer, "default"));
    println!("| prepare {} | {:.1} ms | {:.1} ms |", tokenizer.name, millis(own), millis(theirs));
    let factory = rival::factory(tokenizer, "default");
    for subject in languages::NAMES.map(languages::subject) {
        let mut empty: Vec<Vocabulary> = (0..3).map(|_| tokenizer.vocabulary()).collect();
        let mut vocabularies = empty.iter_mut();
        let own = median(3, || {
            let vocabulary = vocabularies.next().expect("there is one for each run");
            let mut matcher = subject.matcher(vocabulary);
            matcher.fill_mask(black_box(&mut vec![0; vocabulary.mask_words()]))
        });
        let theirs = median(3, || rival::matcher(&factory, &subject.lark).compute_mask());
        println!(
            "| first mask, {}, {} | {:.2} ms | {:.2} ms |",
            subject.name,
            tokenizer.name,
            millis(own),
            millis(theirs)
        );
    }
}

fn main() {
    println!(
        "| 20,000 of | whole | time ratio | memory ratio | in steps | time ratio | memory ratio |\n|{}",
        " --- |".repeat(7)
    );
    growth("right-recursive statements", Statements, |count| declarations(count, ""));
    growth("imp statements", Imp, |count| declarations(count, ": Int"));
    growth("nested lets in fun", Fun, |count| declarations(count, ": Int") + "v0");
    growth("JSON array", Json, |count| format!("[{}0]", "{\"a\": 1.5}, ".repeat(count)));
    growth("a tuple with no closing symbol", Unclosed, |count| "1, ".repeat(count) + "1");

    let chain = vec!["1"; 200].join(" + ");
    println!(
        "\nAn ambiguous chain of 200 operands: {:.0} ms",
        millis(median(3, || check(Synthesizer::new(Chain), &chain)))
    );
    let tokenizers = tokenizer::NAMES.map(Tokenizer::new);
    let [few, many] = [10, 1_000].map(|names| token_among_names(&tokenizers[0], names));
    println!("A token among 10 names: {few:.1} µs; among 1,000: {many:.1} µs; ratio {:.2}", many / few);

    start_up_and_back_ends();
    println!("\n| from nothing | Aufbau | llguidance |\n| --- | --- | --- |");
    tokenizers.iter().for_each(preparation);
}
