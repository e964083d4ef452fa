//! A server's life: two threads decode one random program after another over one vocabulary, and memory stays flat.
//!
//! `AUFBAU_SOAK_TOKENS=1000000 cargo test --release --test soak -- --nocapture` is the long run. The test has this
//! program to itself, because it counts every allocation of the process.
#![cfg(feature = "load")]

use std::sync::Arc;
use std::thread;

use aufbau::{Grammar, Language, Limits, Matcher, Options, Synthesizer, Vocabulary};
use peak_alloc::PeakAlloc;

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

aufbau::include_auf!("examples/imp.auf");

const THREADS: usize = 2;
const ROUNDS: usize = 16;
const PROGRAM_TOKENS: usize = 120;
/// Small, so that a short run fills the caches several times.
const CACHE_BYTES: usize = 1 << 20;
const END: u32 = 0;

/// The end token, the printable characters, and pieces of programs, some of which span several lexemes.
fn vocabulary() -> Vocabulary {
    let pieces = "let ,let x,if (,while (, else {,: Int,: Bool,: Str, = ,true,false,) {,;\n,; },);, + 1, < ,\";";
    let characters = (b' '..=b'~').map(|byte| vec![byte]);
    let tokens = [Vec::new()].into_iter().chain(characters).chain(pieces.split(',').map(Vec::from));
    Vocabulary::new(tokens.collect(), &[END]).unwrap()
}

/// Decodes whole programs until it has consumed `tokens`, and checks each one.
fn decode(languages: &[Arc<dyn Language>], vocabulary: &Vocabulary, tokens: usize, seed: usize) {
    let mut limits = Limits::default();
    limits.cache_bytes = CACHE_BYTES;
    let options = Options::new().limits(limits).token_budget(PROGRAM_TOKENS);
    let (mut random, mut mask) = (fastrand::Rng::with_seed(seed as u64), vec![0; vocabulary.mask_words()]);
    let mut consumed = 0;
    while consumed < tokens {
        let language = random.choice(languages).unwrap();
        let mut matcher = Matcher::with_options(language.clone(), vocabulary, &options).unwrap();
        while !matcher.is_finished() {
            matcher.fill_mask(&mut mask).unwrap();
            let allowed =
                (0..vocabulary.size() as u32).filter(|token| mask[*token as usize / 32] >> (token % 32) & 1 == 1);
            // Longer tokens are likelier, or a program would be little more than one name.
            let draw = |token: &u32| random.usize(..=30 * vocabulary.token(*token).unwrap().len().pow(2));
            matcher.consume(allowed.max_by_key(draw).expect("a mask is never empty")).unwrap();
            consumed += 1;
        }
        let mut checker = Synthesizer::new(language.clone());
        checker.feed(str::from_utf8(matcher.bytes()).unwrap()).unwrap();
        assert!(checker.status().is_valid(), "{}", checker.text());
    }
}

#[test]
fn memory_stays_flat() {
    let tokens = std::env::var("AUFBAU_SOAK_TOKENS").map_or(32_000, |count| count.parse().expect("a number of tokens"));
    let languages: [Arc<dyn Language>; 2] = [Arc::new(Imp), Arc::new(Grammar::open("examples/imp.auf").unwrap())];
    let before = HEAP.current_usage();
    let vocabulary = vocabulary();

    // Each thread may have a store for each language. One may double just as it passes its bound, and its
    // successor is filled before it is let go.
    let ceiling = THREADS * languages.len() * 3 * CACHE_BYTES;
    let mut cached = [0; ROUNDS];
    for (round, cached) in cached.iter_mut().enumerate() {
        HEAP.reset_peak_usage();
        thread::scope(|scope| {
            for seed in round * THREADS..(round + 1) * THREADS {
                let (languages, vocabulary) = (&languages, &vocabulary);
                scope.spawn(move || decode(languages, vocabulary, tokens / ROUNDS / THREADS, seed));
            }
        });
        *cached = vocabulary.cache_bytes();
        let (peak, held) = (HEAP.peak_usage() - before, HEAP.current_usage() - before);
        println!("round {round}: {} KiB at the peak, {} held, {} of caches", peak >> 10, held >> 10, *cached >> 10);
        assert!(peak < ceiling, "{peak} bytes in round {round}");
    }
    assert!(!cached.is_sorted(), "the caches never shrank, so the run shows nothing: {cached:?}");

    drop(vocabulary);
    let leaked = HEAP.current_usage().saturating_sub(before);
    assert!(leaked < 16 << 10, "{leaked} bytes outlive the vocabulary");
}
