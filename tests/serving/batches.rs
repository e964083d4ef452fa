//! Batches and threads give the masks that one matcher gives alone.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use aufbau::{Limits, Matcher, Options, fill_masks};

use crate::panics::Fused;
use crate::{Fun, ascii, consume, mask, tokens};

fn program(row: usize) -> Vec<u32> {
    tokens(&format!("let f{row:02}: T{row:02} -> Int = (x: T{row:02}) => (1 + 2) * 3; f{row:02}"))
}

#[test]
fn forks_in_a_batch_keep_their_texts_and_budgets_as_caches_fill() {
    let mut limits = Limits::default();
    limits.cache_bytes = 400_000;
    let parent = Matcher::with_options(Fun, &ascii(), &Options::new().limits(limits).token_budget(60)).unwrap();
    let single = Matcher::with_options(Fun, &ascii(), &Options::new().token_budget(60)).unwrap();
    let (mut batch, mut alone, mut masks) = (vec![parent; 16], vec![single; 16], vec![u32::MAX; 16 * 5]);
    for step in 0..program(0).len() {
        fill_masks(&mut batch, &mut masks).unwrap();
        for (row, words) in masks.chunks(5).enumerate() {
            assert_eq!(words, [mask(&mut alone[row]), vec![0]].concat(), "row {row}, step {step}");
            [&mut batch[row], &mut alone[row]].into_iter().for_each(|it| it.consume(program(row)[step]).unwrap());
        }
    }
    for (mut matcher, mut expected) in batch.into_iter().zip(alone) {
        matcher.rollback(9).and_then(|()| expected.rollback(9)).unwrap();
        assert_eq!((matcher.bytes(), matcher.tokens_left()), (expected.bytes(), expected.tokens_left()));
    }
}

#[test]
fn forks_on_threads_of_the_caller_agree() {
    let parent = Matcher::new(Fun, &ascii()).unwrap();
    let decode = |mut matcher: Matcher, row| {
        let step = |token| (mask(&mut matcher), matcher.consume(token).unwrap()).0;
        program(row).into_iter().map(step).collect::<Vec<_>>()
    };
    std::thread::scope(|scope| {
        let forks = (0..4).map(|row| (parent.fork(), row));
        let threads: Vec<_> = forks.map(|(fork, row)| scope.spawn(move || decode(fork, row))).collect();
        for (row, thread) in threads.into_iter().enumerate() {
            assert_eq!(thread.join().unwrap(), decode(Matcher::new(Fun, &ascii()).unwrap(), row));
        }
    });
}

#[test]
fn a_panic_in_a_batch_loses_no_matcher() {
    for runs in [0, 300] {
        let (language, vocabulary) = (Arc::new(Fused(AtomicI64::new(-1))), ascii());
        let mut batch: Vec<Matcher> = (0..16).map(|_| Matcher::new(language.clone(), &vocabulary).unwrap()).collect();
        let text = |row: usize| format!("let n: T{row} -> Int = ");
        batch.iter_mut().enumerate().for_each(|(row, matcher)| consume(matcher, &text(row)));
        language.0.store(runs, Ordering::Relaxed);
        assert!(catch_unwind(AssertUnwindSafe(|| fill_masks(&mut batch, &mut [0; 64]))).is_err());
        fill_masks(&mut batch, &mut [0; 64]).unwrap();
        assert!(batch.iter().enumerate().all(|(row, matcher)| matcher.bytes() == text(row).as_bytes()));
    }
}
