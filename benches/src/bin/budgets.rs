//! Prints how many valid programs a token budget refuses, though they would fit. `--show` says where.

use aufbau_benches::languages::{self, Subject};
use aufbau_benches::tokenizer::Tokenizer;

/// What the budgets hold beside the tokens of a program. The end token takes one.
const SPARE_TOKENS: [usize; 3] = [1, 5, 20];

fn refused(subject: &Subject, tokenizer: &Tokenizer, spare: usize, shows: bool) -> usize {
    let vocabulary = tokenizer.vocabulary();
    let is_refused = |program: &&String| {
        let (tokens, mut matcher) = (tokenizer.encode(program), subject.matcher(&vocabulary));
        let fits = matcher.set_budget(tokens.len() + spare).is_ok()
            && tokens.iter().chain([&tokenizer.end()]).all(|&token| matcher.consume(token).is_ok());
        if shows && !fits {
            let (before, after) = program.as_bytes().split_at(matcher.bytes().len());
            let [before, after] = [before, after].map(String::from_utf8_lossy);
            eprintln!("{:?} tokens left: {before:?} {after:?}", matcher.tokens_left());
        }
        !fits
    };
    subject.programs.iter().filter(is_refused).count()
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let has = |name: &str| arguments.iter().any(|argument| argument == name);
    let tokenizer = Tokenizer::new("cl100k");
    println!("| language | programs | refused with {SPARE_TOKENS:?} tokens to spare |\n| --- | --- | --- |");
    for name in languages::NAMES.into_iter().filter(|name| has(name) || !languages::NAMES.iter().any(|name| has(name)))
    {
        let subject = languages::subject(name);
        let counts = SPARE_TOKENS.map(|spare| refused(&subject, &tokenizer, spare, has("--show")).to_string());
        println!("| {name} | {} | {} |", subject.programs.len(), counts.join(", "));
    }
}
