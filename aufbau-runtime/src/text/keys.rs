//! From a key back to the lexemes that have it.

use std::borrow::Cow;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::tables::{Decoder, ESCAPE_BYTES, Key, Keying, LexState, Lexer, QUOTES, Tables, TerminalId};

/// A key, and the automaton of the terminal that is to spell it.
#[derive(Clone, Copy)]
pub(crate) struct Target<'t> {
    pub lexer: &'t Lexer,
    pub key: &'t [u8],
}

/// How far a lexeme has come toward a [`Target`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Spelling {
    pub lex: LexState,
    decoder: Decoder,
    matched: usize,
}

impl Target<'_> {
    /// After `typed`, which led to `lex`.
    pub fn after(self, keying: Keying, typed: &[u8], lex: LexState) -> Option<Spelling> {
        let (decoder, key) = keying.read(typed);
        self.key.starts_with(&key).then_some(Spelling { lex, decoder, matched: key.len() })
    }

    #[inline]
    pub fn step(self, Spelling { lex, mut decoder, matched }: Spelling, byte: u8) -> Option<Spelling> {
        let (lex, mut gained) = (Some(self.lexer.next(lex, byte)).filter(|&lex| lex != LexState::DEAD)?, Key::new());
        decoder.push(byte, &mut gained);
        let rest = self.key[matched..].strip_prefix(&gained[..])?;
        (!decoder.is_in_escape() || may_escape(&decoder, rest)).then_some(Spelling {
            lex,
            decoder,
            matched: matched + gained.len(),
        })
    }

    pub fn may_end(self, at: Spelling) -> bool {
        at.matched == self.key.len() && self.lexer.info(at.lex).accepts && !at.decoder.is_in_escape()
    }

    /// All bytes that can come next, and some that cannot. The plainest come first.
    fn moves(self, Spelling { decoder, matched, .. }: Spelling) -> SmallVec<[u8; 48]> {
        let (rest, mut moves) = (&self.key[matched..], SmallVec::new());
        if decoder.is_in_escape() {
            moves.extend(ESCAPE_BYTES.iter().chain(rest.get(1)).copied());
            return moves;
        }
        moves.extend(rest.first().into_iter().flat_map(|&byte| [byte, byte.to_ascii_uppercase()]));
        moves.extend(
            QUOTES.iter().map(|pair| pair.0).filter(|_| decoder.may_open()).chain(decoder.quote).chain([b'\\']),
        );
        moves.dedup();
        moves
    }

    /// The rest of a lexeme that has the key.
    pub fn finish(self, mut at: Spelling) -> Option<Vec<u8>> {
        let (mut way, mut tried, mut failed) = (Vec::<(Spelling, usize, u8)>::new(), 0, FxHashSet::default());
        while !self.may_end(at) {
            let moves = self.moves(at);
            let go = |index: usize| {
                self.step(at, moves[index]).filter(|next| !failed.contains(next)).map(|next| (index, next))
            };
            if let Some((index, next)) = (tried..moves.len()).find_map(go) {
                way.push((at, index + 1, moves[index]));
                (at, tried) = (next, 0);
            } else {
                failed.insert(at);
                (at, tried, _) = way.pop()?;
            }
        }
        Some(way.into_iter().map(|step| step.2).collect())
    }
}

/// Whether the escape that has begun can stand for the character that `rest` starts with.
fn may_escape(decoder: &Decoder, rest: &[u8]) -> bool {
    let first = rest[..rest.len().min(4)].utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next());
    let is_in_range = |it: char| decoder.escaped_ranges().any(|(least, most)| (least..=most).contains(&it.into()));
    first.is_some_and(|first| is_in_range(first) || (decoder.keying.folds && is_in_range(first.to_ascii_uppercase())))
}

impl Tables {
    /// What is left to write of a lexeme with this key, after `typed`, which led to `lex`.
    #[inline]
    pub(crate) fn spell_rest<'k>(
        &self,
        terminal: TerminalId,
        typed: &[u8],
        lex: LexState,
        key: &'k [u8],
    ) -> Option<Cow<'k, [u8]>> {
        let (keying, target) = (self.keying(terminal), Target { lexer: &self.lexer, key });
        if keying == Keying::NONE {
            return key
                .strip_prefix(typed)
                .filter(|rest| self.lexer.info(self.lexer.walk(lex, rest)).accepts)
                .map(Cow::Borrowed);
        }
        target.finish(target.after(keying, typed, lex)?).map(Cow::Owned)
    }

    /// A lexeme of `terminal` with this key.
    #[inline]
    pub(crate) fn spell<'k>(&self, terminal: TerminalId, key: &'k [u8]) -> Option<Cow<'k, [u8]>> {
        self.spell_rest(terminal, &[], self.terminals[terminal.index()].start, key)
    }
}
