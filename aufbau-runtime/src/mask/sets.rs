//! Sets of tokens: a list where they are few, and a whole mask where they are many.

use crate::intern::{Pool, Run};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct TokenSet {
    run: Run,
    is_mask: bool,
}

impl TokenSet {
    #[inline]
    pub fn is_empty(self) -> bool {
        self.run.is_empty()
    }
}

#[inline]
pub(crate) fn allow(mask: &mut [u32], token: u32) {
    mask[token as usize / 32] |= 1 << (token % 32);
}

#[inline]
pub(super) fn forbid(mask: &mut [u32], token: u32) {
    mask[token as usize / 32] &= !(1 << (token % 32));
}

#[inline]
pub(crate) fn has(mask: &[u32], token: u32) -> bool {
    mask[token as usize / 32] >> (token % 32) & 1 == 1
}

pub(super) fn tokens_of(mask: &[u32]) -> impl Iterator<Item = u32> {
    let bits = |word: u32| {
        std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1))).take_while(|&rest| rest != 0)
    };
    (0..).zip(mask).flat_map(move |(index, &word)| bits(word).map(move |rest| index * 32 + rest.trailing_zeros()))
}

#[derive(Default)]
pub(super) struct TokenSets(Pool<u32>);

impl TokenSets {
    pub fn add(&mut self, tokens: &[u32], mask_words: usize) -> TokenSet {
        // Joining whole words is about eight times as quick as setting single bits.
        if tokens.len() <= 16.max(mask_words / 8) {
            return TokenSet { run: self.0.add(tokens), is_mask: false };
        }
        let mut mask = vec![0; mask_words];
        tokens.iter().for_each(|&token| allow(&mut mask, token));
        TokenSet { run: self.0.add(&mask), is_mask: true }
    }

    #[inline]
    pub fn write(&self, set: TokenSet, mask: &mut [u32]) {
        if set.is_mask {
            mask.iter_mut().zip(self.0.get(set.run)).for_each(|(word, more)| *word |= more);
        } else {
            self.0.get(set.run).iter().for_each(|&token| allow(mask, token));
        }
    }

    #[inline]
    pub fn is_within(&self, set: TokenSet, mask: &[u32]) -> bool {
        if set.is_mask {
            mask.iter().zip(self.0.get(set.run)).all(|(word, own)| own & !word == 0)
        } else {
            self.0.get(set.run).iter().all(|&token| has(mask, token))
        }
    }

    pub fn tokens(&self, set: TokenSet) -> Vec<u32> {
        if set.is_mask { tokens_of(self.0.get(set.run)).collect() } else { self.0.get(set.run).to_vec() }
    }

    pub fn bytes(&self) -> usize {
        self.0.bytes()
    }
}
