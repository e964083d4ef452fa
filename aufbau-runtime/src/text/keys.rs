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
    pub decoder: Decoder,
    /// The bytes of the key that it has given.
    pub matched: usize,
}

/// Few tokens are longer, and a list of steps is searched from end to end.
const REMEMBERED_STEPS: usize = 16;

/// For each byte of a spelling: where it starts, how many moves were tried there, and the byte.
type Way = SmallVec<[(Spelling, usize, u8); 32]>;

impl Target<'_> {
    /// After `typed`, which led to `lex`.
    pub fn after(self, keying: Keying, typed: &[u8], lex: LexState) -> Option<Spelling> {
        let (decoder, key) = keying.read(typed);
        self.key.starts_with(&key).then_some(Spelling { lex, decoder, matched: key.len() })
    }

    #[inline]
    pub fn step(self, Spelling { lex, mut decoder, matched }: Spelling, byte: u8) -> Option<Spelling> {
        // With nothing held back, any other byte stands for itself.
        let is_next = self.key.get(matched).is_some_and(|next| next.eq_ignore_ascii_case(&byte));
        if !is_next
            && (decoder.is_at_rest() || decoder.may_open())
            && byte != b'\\'
            && QUOTES.iter().all(|pair| byte != pair.0 && byte != pair.1)
        {
            return None;
        }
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
    pub fn moves(self, Spelling { decoder, matched, .. }: Spelling) -> SmallVec<[u8; 48]> {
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

    /// Whether some lexeme that has come this far has the key.
    pub fn can_finish(self, at: Spelling) -> bool {
        let (rest, decoder) = (&self.key[at.matched..], at.decoder);
        let is_plain = |&byte: &u8| byte != b'\\' && Some(byte) != decoder.quote;
        let end = || self.lexer.walk(self.lexer.walk(at.lex, rest), decoder.quote.as_slice());
        (decoder.is_at_rest() && rest.iter().all(is_plain) && self.lexer.info(end()).accepts)
            || self.way(at, |at| self.may_end(at)).is_some()
    }

    /// The rest of a lexeme that has the key.
    pub fn finish(self, at: Spelling) -> Option<Vec<u8>> {
        Some(self.way(at, |at| self.may_end(at))?.0.into_iter().map(|step| step.2).collect())
    }

    /// How many bytes finish a lexeme. `known` holds the answers for the ways that were found before.
    pub fn lacks(self, at: Spelling, known: &mut Vec<(Spelling, u32)>) -> Option<u32> {
        let find = |at: Spelling| known.iter().find(|it| it.0.matched == at.matched && it.0 == at).map(|it| it.1);
        let (way, last) = self.way(at, |at| self.may_end(at) || find(at).is_some())?;
        let total = way.len() as u32 + find(last).unwrap_or(0);
        known.extend(way.into_iter().zip(0..).take(REMEMBERED_STEPS).map(|(step, done)| (step.0, total - done)));
        Some(total)
    }

    /// The plainest way to a goal, and its end.
    fn way(self, mut at: Spelling, is_goal: impl Fn(Spelling) -> bool) -> Option<(Way, Spelling)> {
        let (mut way, mut tried, mut failed) = (Way::new(), 0, FxHashSet::default());
        while !is_goal(at) {
            let plain =
                self.key.get(at.matched).filter(|_| tried == 0 && failed.is_empty() && !at.decoder.is_in_escape());
            if let Some((byte, next)) = plain.and_then(|&byte| Some((byte, self.step(at, byte)?))) {
                way.push((std::mem::replace(&mut at, next), 1, byte));
                continue;
            }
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
        Some((way, at))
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
        let (start, (open, close)) = (self.terminals[terminal.index()].start, QUOTES[0]);
        // Most keys of strings only need their quotes, which is quicker to see than to find.
        let is_plain = || key.iter().all(|&byte| byte != b'\\' && byte != close);
        if self.keying(terminal) == Keying::STRING
            && is_plain()
            && !self.lexer.info(self.lexer.walk(start, key)).accepts
        {
            let quoted = [&[open], key, &[close]].concat();
            if self.lexer.info(self.lexer.walk(start, &quoted)).accepts {
                return Some(Cow::Owned(quoted));
            }
        }
        self.spell_rest(terminal, &[], start, key)
    }
}
