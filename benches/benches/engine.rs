//! The operations of a decoding loop, one at a time and with warm caches.

use std::hint::black_box;

use aufbau::{Matcher, apply_mask, fill_masks};
use aufbau_benches::languages::{self, Fun};
use aufbau_benches::tokenizer::Tokenizer;
use criterion::{Criterion, Throughput, criterion_group, criterion_main};

fn programs(criterion: &mut Criterion) {
    let tokenizer = Tokenizer::new("cl100k");
    for subject in languages::NAMES.map(languages::subject) {
        let (vocabulary, text) = (tokenizer.vocabulary(), &subject.programs[subject.programs.len() / 4]);
        let (tokens, mut mask) = (tokenizer.encode(text), vec![0; vocabulary.mask_words()]);
        let mut group = criterion.benchmark_group(subject.name);
        group.sample_size(10).throughput(Throughput::Elements(tokens.len() as u64));
        group.bench_function("check", |bencher| bencher.iter(|| subject.synthesizer().feed(text).unwrap()));
        group.bench_function("decode", |bencher| {
            bencher.iter(|| {
                let mut matcher = subject.matcher(&vocabulary);
                tokens
                    .iter()
                    .try_for_each(|&token| matcher.fill_mask(&mut mask).and_then(|()| matcher.consume(token)))
                    .unwrap();
            });
        });
    }
}

fn serving(criterion: &mut Criterion) {
    let tokenizer = Tokenizer::new("cl100k");
    let vocabulary = tokenizer.vocabulary();
    let start = || {
        let mut matcher = Matcher::new(Fun, &vocabulary).unwrap();
        matcher.feed("let twice: (Int -> Int) -> Int = (f: Int -> Int) => f(f(1)); let").unwrap();
        matcher
    };
    let (mut matcher, draft) = (start(), tokenizer.encode(" two: Int = twice((n: Int)"));
    let (mut mask, mut logits) = (vec![0; vocabulary.mask_words()], vec![0.0; vocabulary.size()]);
    matcher.fill_mask(&mut mask).unwrap();
    let (mut batch, mut masks) = ((0..64).map(|_| start()).collect::<Vec<_>>(), vec![0; 64 * mask.len()]);

    let mut group = criterion.benchmark_group("serving");
    group.bench_function("fork", |bencher| bencher.iter(|| matcher.fork()));
    group.bench_function("validate a draft", |bencher| bencher.iter(|| matcher.validate(black_box(&draft)).unwrap()));
    group.bench_function("forced bytes", |bencher| bencher.iter(|| matcher.forced_bytes().unwrap()));
    group.bench_function("apply a mask", |bencher| bencher.iter(|| apply_mask(black_box(&mask), &mut logits)));
    group.bench_function("fill 64 masks", |bencher| bencher.iter(|| fill_masks(&mut batch, &mut masks).unwrap()));
}

criterion_group!(benches, programs, serving);
criterion_main!(benches);
