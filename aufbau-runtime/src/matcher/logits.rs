//! What a server does with masks: apply one to logits, and fill many at once.

use super::Matcher;
use super::pool::cores;
use crate::error::Error;

/// Sets the logit of every token that `mask` forbids to negative infinity, and those beyond the mask too.
pub fn apply_mask(mask: &[u32], logits: &mut [f32]) {
    let (rows, tail) = logits.as_chunks_mut::<32>();
    let mut words = mask.iter().copied().chain(std::iter::repeat(0));
    for (row, word) in rows.iter_mut().zip(&mut words) {
        match word {
            0 => row.fill(f32::NEG_INFINITY),
            u32::MAX => {}
            _ => apply_word(word, row),
        }
    }
    apply_word(words.next().unwrap_or(0), tail);
}

/// With no branch and no shift by a variable, this compiles to vector instructions.
#[inline(always)]
fn apply_word(word: u32, logits: &mut [f32]) {
    const BITS: [u32; 32] = {
        let (mut bits, mut index) = ([0; 32], 0);
        while index < 32 {
            bits[index] = 1 << index;
            index += 1;
        }
        bits
    };
    for (logit, bit) in logits.iter_mut().zip(BITS) {
        *logit = if word & bit == 0 { f32::NEG_INFINITY } else { *logit };
    }
}

/// Fills one row of `masks` for each matcher, on as many threads as there are cores. Rows are of equal length.
///
/// The row of a matcher that has finished allows the end tokens alone, so that a batch can go on.
///
/// # Errors
/// [`Error::ShortMask`] if the rows are too short or not whole, and the first error of [`Matcher::fill_mask`].
pub fn fill_masks<M>(matchers: &mut [M], masks: &mut [u32]) -> Result<(), Error>
where
    M: std::borrow::BorrowMut<Matcher> + Send,
{
    /// Starting a thread takes as long as a few masks.
    const LEAST_PER_THREAD: usize = 4;
    let Some(needed) = matchers.iter().map(|matcher| matcher.borrow().vocabulary().mask_words()).max() else {
        return Ok(());
    };
    let row = masks.len() / matchers.len();
    if row < needed || row * matchers.len() != masks.len() {
        return Err(Error::ShortMask {
            needed: needed.max(masks.len().div_ceil(matchers.len())) * matchers.len(),
            given: masks.len(),
        });
    }
    let threads = cores().min(matchers.len() / LEAST_PER_THREAD).max(1);
    let mut jobs: Vec<(&mut Matcher, &mut [u32])> =
        matchers.iter_mut().map(M::borrow_mut).zip(masks.chunks_mut(row)).collect();
    // Matchers that share a store would wait for each other.
    jobs.sort_by_key(|job| job.0.store_address());
    let fill = |jobs: &mut [(&mut Matcher, &mut [u32])]| {
        jobs.iter_mut().try_for_each(|(matcher, mask)| matcher.fill_row(mask))
    };
    let share = jobs.len().div_ceil(threads);
    let (own, others) = jobs.split_at_mut(share);
    std::thread::scope(|scope| {
        let workers: Vec<_> = others.chunks_mut(share).map(|jobs| scope.spawn(move || fill(jobs))).collect();
        let results =
            workers.into_iter().map(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        std::iter::once(fill(own)).chain(results).collect()
    })
}
