//! A model's tokens as bytes, and what they can spell.

use std::sync::OnceLock;

use super::sets::allow;
use super::trie::Trie;
use crate::error::Error;
use crate::tables::{LexState, Lexer, Tables, TerminalId};

pub(crate) struct Tokens {
    bytes: Vec<u8>,
    /// Where each token starts in `bytes`, and then where the last ends.
    offsets: Vec<u32>,
    pub ends: Vec<u32>,
    pub(super) trie: Trie,
    pub longest: usize,
    /// The words of a mask, up to the last token that can ever be allowed.
    pub needed_words: usize,
    /// For each byte, whether some token holds it.
    pub has_byte: [bool; 256],
    /// The tokens that may hold whitespace, each after a bound on its longest run; the longest first.
    pub blanks: Vec<(usize, u32)>,
    /// See [`Self::up_to`].
    by_length: Vec<OnceLock<Vec<u32>>>,
}

/// For each whitespace character: where it ends, and the bytes of its run so far.
pub(super) fn blank_runs(bytes: &[u8]) -> impl Iterator<Item = (usize, usize)> {
    let characters = bytes.utf8_chunks().flat_map(|chunk| {
        let whole = chunk.valid().chars().map(|character| (character.len_utf8(), character.is_whitespace()));
        whole.chain([(chunk.invalid().len(), false)])
    });
    let places = characters.scan((0, 0), |(end, run), (width, is_blank)| {
        (*end, *run) = (*end + width, if is_blank { *run + width } else { 0 });
        Some((*end, *run))
    });
    places.filter(|&(_, run)| run > 0)
}

impl Tokens {
    pub fn new(tokens: &[Vec<u8>], end_tokens: &[u32]) -> Result<Self, Error> {
        let total: usize = tokens.iter().map(Vec::len).sum();
        let refuse = |cause: String| Err(Error::BadVocabulary(cause));
        if end_tokens.is_empty() {
            return refuse("it has no end token, so no program could be finished".to_owned());
        } else if let Some(token) = end_tokens.iter().find(|&&token| token as usize >= tokens.len()) {
            return refuse(format!("the end token {token} is not among its {} tokens", tokens.len()));
        } else if total.max(tokens.len()) >= i32::MAX as usize {
            return refuse("it is larger than 2 GiB".to_owned());
        }
        let mut ends = end_tokens.to_vec();
        ends.sort_unstable();
        ends.dedup();
        let (mut bytes, mut offsets, mut blanks) = (Vec::with_capacity(total), vec![0], Vec::new());
        for (id, token) in (0..).zip(tokens) {
            if ends.binary_search(&id).is_err() {
                bytes.extend_from_slice(token);
                // Its first bytes may end a character, and a blank one.
                let unfinished = if token.first().is_some_and(|byte| (0x80..0xC0).contains(byte)) { 3 } else { 0 };
                let run = unfinished + blank_runs(token).map(|(_, run)| run).max().unwrap_or(0);
                blanks.extend((run > 0).then_some((run, id)));
            }
            offsets.push(bytes.len() as u32);
        }
        blanks.sort_by_key(|blank| std::cmp::Reverse(blank.0));
        let texts = (0..).zip(offsets.windows(2).map(|pair| &bytes[pair[0] as usize..pair[1] as usize]));
        let trie = Trie::new(texts.filter(|(_, text)| !text.is_empty()));
        let longest = tokens.iter().map(Vec::len).max().unwrap_or(0);
        let mut has_byte = [false; 256];
        bytes.iter().for_each(|&byte| has_byte[usize::from(byte)] = true);
        let last_text = offsets.windows(2).rposition(|pair| pair[0] < pair[1]);
        let needed_words = last_text.max(ends.last().map(|&end| end as usize)).map_or(0, |last| last / 32 + 1);
        let by_length = vec![OnceLock::new(); longest + 1];
        let tokens = Self { bytes, offsets, ends, trie, longest, needed_words, has_byte, blanks, by_length };
        tokens.up_to(longest);
        Ok(tokens)
    }

    /// The mask of the tokens that have text, of at most `length` bytes.
    pub fn up_to(&self, length: usize) -> &[u32] {
        self.by_length[length.min(self.longest)].get_or_init(|| {
            let mut mask = vec![0; self.mask_words()];
            let tokens = (0..self.count() as u32).filter(|&token| (1..=length).contains(&self.get(token).len()));
            tokens.for_each(|token| allow(&mut mask, token));
            mask
        })
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.offsets.len() - 1
    }

    #[inline]
    pub fn get(&self, token: u32) -> &[u8] {
        &self.bytes[self.offsets[token as usize] as usize..self.offsets[token as usize + 1] as usize]
    }

    #[inline]
    pub fn mask_words(&self) -> usize {
        self.count().div_ceil(32)
    }

    /// The fewest tokens that give `text`. If the first of them loses a leading space, it may be given one to lose.
    pub fn spell(&self, text: &[u8], drops_space: bool) -> Option<Vec<u32>> {
        let plain = self.trie.spell(text).filter(|_| !(drops_space && text.starts_with(b" ")));
        let spaced = drops_space.then(|| self.trie.spell(&[b" ", text].concat())).flatten();
        plain.into_iter().chain(spaced).min_by_key(Vec::len)
    }

    /// Whether some sequence of tokens holds this character.
    pub fn can_write(&self, character: char) -> bool {
        let bytes = character.encode_utf8(&mut [0; 4]).as_bytes().to_vec();
        let mut tokens = (0..self.count() as u32).map(|token| self.get(token));
        self.trie.spell(&bytes).is_some() || tokens.any(|token| token.windows(bytes.len()).any(|part| part == bytes))
    }

    /// The lexer states from which no bytes of any token lead to acceptance, such as a comment that only a missing
    /// line break would end. Sorted.
    pub fn stranded_states(&self, lexer: &Lexer) -> Vec<LexState> {
        let bytes: Vec<u8> = (0..=u8::MAX).filter(|&byte| self.has_byte[usize::from(byte)]).collect();
        let states = (1..lexer.states.len()).map(|state| LexState(state as u32));
        let mut stranded: Vec<LexState> =
            states.filter(|&state| bytes.len() < 256 && !lexer.info(state).accepts).collect();
        // Nearest first, so that most states are freed in the first round.
        stranded.sort_by_key(|&state| lexer.info(state).distance);
        let mut can_end: Vec<bool> = lexer.states.iter().map(|info| info.accepts).collect();
        loop {
            let before = stranded.len();
            stranded.retain(|&state| {
                can_end[state.index()] = bytes.iter().any(|&byte| can_end[lexer.next(state, byte).index()]);
                !can_end[state.index()]
            });
            if stranded.len() == before {
                stranded.sort_unstable();
                return stranded;
            }
        }
    }

    /// A character without which `terminal` cannot be written, and that no token holds.
    pub fn lacks_for(&self, tables: &Tables, terminal: TerminalId) -> Option<char> {
        /// A regex is given up if none of its first texts can be written.
        const TEXTS_TRIED: usize = 200;
        let missing = |text: &[u8]| String::from_utf8_lossy(text).chars().find(|&character| !self.can_write(character));
        let start = tables.terminals[terminal.index()].start;
        let mut shortest = Vec::new();
        tables.lexer.spell_shortest(start, &mut shortest);
        let lacked = missing(&shortest)?;
        tables.lexer.spellings(start).take(TEXTS_TRIED).all(|text| missing(&text).is_some()).then_some(lacked)
    }
}
