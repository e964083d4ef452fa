//! Sets of tokens: a list where they are few, and a whole mask where they are many.

use std::ops::Range;

use super::tokens::Tokens;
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

/// Joining whole words is about eight times as quick as setting single bits.
fn is_better_as_mask(tokens: usize, mask_words: usize) -> bool {
    tokens > 16.max(mask_words / 8)
}

/// A set that is in no store.
#[derive(Default)]
pub(super) struct LooseSet {
    words: Vec<u32>,
    is_mask: bool,
}

impl LooseSet {
    pub fn new(mut tokens: Vec<u32>, mask_words: usize) -> Self {
        let is_mask = is_better_as_mask(tokens.len(), mask_words);
        if is_mask {
            std::mem::replace(&mut tokens, vec![0; mask_words]).into_iter().for_each(|token| allow(&mut tokens, token));
        }
        Self { words: tokens, is_mask }
    }

    /// The tokens with these ranks in the trie. Where they are most, the others are taken from all.
    pub fn of_ranks(mut ranks: Vec<Range<u32>>, tokens: &Tokens) -> Self {
        let (end, count) = (tokens.trie.count(), ranks.iter().map(Range::len).sum::<usize>());
        let within = |ranks: Range<u32>| tokens.trie.ranked(ranks).iter().copied();
        if !is_better_as_mask(count, tokens.mask_words()) {
            return Self { words: ranks.into_iter().flat_map(within).collect(), is_mask: false };
        } else if count <= end as usize / 2 {
            let mut words = vec![0; tokens.mask_words()];
            ranks.into_iter().for_each(|ranks| within(ranks).for_each(|token| allow(&mut words, token)));
            return Self { words, is_mask: true };
        }
        ranks.sort_by_key(|ranks| ranks.start);
        let (mut words, mut done) = (tokens.up_to(tokens.longest).to_vec(), 0);
        for ranks in ranks.into_iter().chain(std::iter::once(end..end)) {
            within(done.min(ranks.start)..ranks.start).for_each(|token| forbid(&mut words, token));
            done = done.max(ranks.end);
        }
        Self { words, is_mask: true }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.words[..])
    }
}

#[derive(Default)]
pub(super) struct TokenSets {
    words: Pool<u32>,
    /// An empty mask, kept for its memory.
    spare: Vec<u32>,
}

impl TokenSets {
    pub fn add(&mut self, tokens: Vec<u32>, mask_words: usize) -> TokenSet {
        self.adopt(&LooseSet::new(tokens, mask_words))
    }

    pub fn adopt(&mut self, set: &LooseSet) -> TokenSet {
        TokenSet { run: self.words.add(&set.words), is_mask: set.is_mask }
    }

    /// Writes those of a set that are also in the mask `filter`.
    pub fn write_among(&self, set: TokenSet, filter: &[u32], mask: &mut [u32]) {
        if set.is_mask {
            mask.iter_mut()
                .zip(self.words.get(set.run))
                .zip(filter)
                .for_each(|((word, more), kept)| *word |= more & kept);
        } else {
            self.words.get(set.run).iter().filter(|&&token| has(filter, token)).for_each(|&token| allow(mask, token));
        }
    }

    #[inline]
    pub fn write(&self, set: TokenSet, mask: &mut [u32]) {
        if set.is_mask {
            mask.iter_mut().zip(self.words.get(set.run)).for_each(|(word, more)| *word |= more);
        } else {
            self.words.get(set.run).iter().for_each(|&token| allow(mask, token));
        }
    }

    #[inline]
    pub fn is_within(&self, set: TokenSet, mask: &[u32]) -> bool {
        if set.is_mask {
            mask.iter().zip(self.words.get(set.run)).all(|(word, own)| own & !word == 0)
        } else {
            self.words.get(set.run).iter().all(|&token| has(mask, token))
        }
    }

    pub fn join(&mut self, [a, b]: [TokenSet; 2], mask_words: usize) -> TokenSet {
        if a.is_empty() || b.is_empty() {
            return if a.is_empty() { b } else { a };
        }
        let mut seen = std::mem::take(&mut self.spare);
        seen.resize(mask_words, 0);
        let mut tokens = Vec::with_capacity(a.run.len() + b.run.len());
        for set in [a, b] {
            let (words, mut add) = (self.words.get(set.run), |token| {
                tokens.extend((!has(&seen, token)).then_some(token));
                allow(&mut seen, token);
            });
            if set.is_mask { tokens_of(words).for_each(add) } else { words.iter().for_each(|&token| add(token)) }
        }
        tokens.iter().for_each(|&token| forbid(&mut seen, token));
        self.spare = seen;
        self.add(tokens, mask_words)
    }

    pub fn tokens(&self, set: TokenSet) -> Vec<u32> {
        if set.is_mask { tokens_of(self.words.get(set.run)).collect() } else { self.words.get(set.run).to_vec() }
    }

    pub fn bytes(&self) -> usize {
        self.words.bytes()
    }
}
