//! Prints the time of a mask while JSON objects are written to a record type of few fields and of many.
//! Arguments give other numbers of fields.

use cpu_time::ThreadTime;

use aufbau::{Matcher, Options, Ty, Vocabulary};
use aufbau_benches::tokenizer::Tokenizer;
use fastrand::Rng;

aufbau::include_auf!(Data, "../../../tests/grammars/data.auf");

const FIELDS_GIVEN: usize = 8;

/// Labels of two words of the vocabulary, so that they are split into tokens as real ones are.
fn labels(tokenizer: &Tokenizer, rng: &mut Rng, count: usize) -> Vec<String> {
    let is_word = |token: &&Vec<u8>| token.len() > 3 && token.iter().all(u8::is_ascii_lowercase);
    let words: Vec<_> = tokenizer.tokens.iter().filter(is_word).map(|word| String::from_utf8_lossy(word)).collect();
    let mut word = || &words[rng.usize(..words.len())];
    (0..count).map(|_| format!("{}_{}", word(), word())).collect()
}

/// The mean microseconds of a token, and of making a matcher.
fn measure(tokenizer: &Tokenizer, vocabulary: &Vocabulary, fields: usize, objects: usize) -> (f64, f64) {
    let rng = &mut Rng::with_seed(1);
    let kinds = [("text", "\"some words\""), ("integer(0..99)", "42"), ("\"on\" | \"off\"", "\"off\"")];
    let mut members: Vec<_> = labels(tokenizer, rng, fields).into_iter().zip(kinds.into_iter().cycle()).collect();
    let record = members.iter().fold(Ty::record(), |record, (label, (ty, _))| record.optional(label, *ty));
    let (options, mut mask) = (Options::new().bind("'want'", record), vec![0; vocabulary.mask_words()]);
    let (mut decoding, mut making, mut count) = (0.0, 0.0, 0);
    for _ in 0..objects {
        rng.shuffle(&mut members);
        let given = members[..FIELDS_GIVEN].iter().map(|(label, (_, value))| format!("\"{label}\": {value}"));
        let tokens = tokenizer.encode(&format!("{{{}}}", given.collect::<Vec<_>>().join(", ")));
        let begun = ThreadTime::now();
        let mut matcher = Matcher::with_options(Data, vocabulary, &options).expect("the type is well formed");
        let made = ThreadTime::now();
        for &token in &tokens {
            matcher.fill_mask(&mut mask).expect("no limit is near");
            assert!(mask[token as usize / 32] >> (token % 32) & 1 == 1, "a token of a valid object is masked");
            matcher.consume(token).expect("the object is valid");
        }
        decoding += made.elapsed().as_secs_f64();
        making += made.duration_since(begun).as_secs_f64();
        count += tokens.len();
        assert_eq!(matcher.unknowns(), 0);
    }
    (decoding * 1e6 / count as f64, making * 1e6 / objects as f64)
}

fn main() {
    let is_tiny = std::env::var_os("AUFBAU_BENCH_TINY").is_some();
    let (runs, sizes): (&[usize], &[usize]) = if is_tiny { (&[1], &[10]) } else { (&[1, 200], &[10, 1000, 10_000]) };
    let chosen: Vec<usize> = std::env::args().skip(1).map(|size| size.parse().expect("a number of fields")).collect();
    let sizes = if chosen.is_empty() { sizes } else { &chosen };
    let tokenizer = Tokenizer::new("cl100k");
    println!("| objects | fields | µs a token | ratio | µs a token, again | ratio | µs a set-up |");
    println!("| --- | --- | --- | --- | --- | --- | --- |");
    for &objects in runs {
        let mut first = None;
        for &fields in sizes {
            let vocabulary = tokenizer.vocabulary();
            let [(new, setup), (again, _)] = [(); 2].map(|()| measure(&tokenizer, &vocabulary, fields, objects));
            let (few_new, few_again) = *first.get_or_insert((new, again));
            let (ratio, ratio_again) = (new / few_new, again / few_again);
            println!("| {objects} | {fields} | {new:.1} | {ratio:.2} | {again:.1} | {ratio_again:.2} | {setup:.0} |");
        }
    }
}
