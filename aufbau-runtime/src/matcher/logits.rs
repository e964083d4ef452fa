//! Applies a mask to logits.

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
