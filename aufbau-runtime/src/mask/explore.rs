//! The work of one walk: the trie against the lexer, with no cache of any parse.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::kinds::Kinds;
use super::tokens::Tokens;
use super::trie::NodeIndex;
use crate::tables::{LexState, Tables};
use crate::text::{char_width, is_word_byte};

/// Smaller subtrees are walked sooner than a stride is worked out.
const LEAST_STRIDDEN: u32 = 4;

/// What is being read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Reading {
    Gap,
    /// Any number of pieces of skipped text.
    Gaps,
    Plain,
    /// A lexeme whose text the rules look at.
    Word,
}

/// What a walk has found.
#[derive(Default)]
pub(super) struct Findings {
    /// The ranks of the tokens that end within the lexeme, each with a state that the same text finishes as theirs.
    pub ends: Vec<(Range<u32>, LexState)>,
    pub doubtful: Vec<u32>,
    pub exits: Vec<NodeIndex>,
    pub exits_by_text: BTreeMap<Vec<u8>, Vec<NodeIndex>>,
    pub walked_bytes: u64,
}

/// How far a lexeme goes on from a state with nothing to tell: by these kinds of characters, up to this many.
#[derive(Clone, Copy, Default)]
struct Stride {
    kinds: Kinds,
    length: u32,
}

/// What is known of the lexer's loops and counted repetitions.
#[derive(Default)]
pub(super) struct Strides {
    /// The state that most characters lead to, and their kinds.
    steps: FxHashMap<LexState, (LexState, Kinds)>,
    strides: FxHashMap<LexState, Stride>,
}

impl Strides {
    pub fn bytes(&self) -> usize {
        crate::intern::map_bytes(&self.steps) + crate::intern::map_bytes(&self.strides)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Explorer<'a> {
    pub tokens: &'a Tokens,
    pub tables: &'a Tables,
    pub stranded: &'a [LexState],
}

impl Explorer<'_> {
    /// Whether a lexeme in the accepting state `lex` surely may end before `node`. Where that depends on the rest of
    /// a character, the tokens for which it may go into `doubtful`.
    #[inline]
    pub fn leaves_at(self, lex: LexState, after_word: bool, node: NodeIndex, doubtful: &mut Vec<u32>) -> bool {
        let (lexer, byte) = (&self.tables.lexer, self.tokens.trie.byte(node));
        if after_word && is_word_byte(byte) && lexer.skip.is_some() {
            return false;
        }
        let veto = lexer.next(lexer.info(lex).veto, byte);
        if veto != LexState::DEAD && !byte.is_ascii() {
            let mut starts = self.tables.terminals.iter().map(|terminal| terminal.start).chain(lexer.skip);
            if starts.any(|start| lexer.next(start, byte) != LexState::DEAD) {
                self.collect_unvetoed(veto, node, char_width(byte) - 1, doubtful);
            }
            return false;
        }
        !lexer.info(veto).accepts
    }

    /// Whether each way to finish a character is vetoed, after its byte `last`.
    fn vetoes_all(self, veto: LexState, last: u8, missing: usize) -> bool {
        let (lexer, mut seen) = (&self.tables.lexer, None);
        let mut next = match last {
            _ if missing == 0 || veto == LexState::DEAD => return lexer.info(veto).accepts,
            0xE0 => 0xA0..=0xBF,
            0xED => 0x80..=0x9F,
            0xF0 => 0x90..=0xBF,
            0xF4 => 0x80..=0x8F,
            _ => 0x80..=0xBF,
        };
        next.all(|byte| {
            let veto = lexer.next(veto, byte);
            seen.replace(veto) == Some(veto) || self.vetoes_all(veto, byte, missing - 1)
        })
    }

    fn collect_unvetoed(self, veto: LexState, node: NodeIndex, missing: usize, doubtful: &mut Vec<u32>) {
        let (lexer, trie) = (&self.tables.lexer, &self.tokens.trie);
        if veto == LexState::DEAD || missing == 0 {
            doubtful.extend(if lexer.info(veto).accepts { &[] } else { trie.tokens_below(node) });
            return;
        }
        if self.vetoes_all(veto, trie.byte(node), missing) {
            return;
        }
        doubtful.extend(trie.tokens(node));
        for child in trie.children(node) {
            self.collect_unvetoed(lexer.next(veto, trie.byte(child)), child, missing - 1, doubtful);
        }
    }

    fn step(self, known: &mut Strides, state: LexState) -> (LexState, Kinds) {
        let lexer = &self.tables.lexer;
        *known.steps.entry(state).or_insert_with(|| {
            let mut targets: Vec<_> =
                (0..0x80).map(|it| lexer.next(state, it)).filter(|&it| it != LexState::DEAD).collect();
            targets.sort_unstable();
            let target =
                targets.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).map_or(LexState::DEAD, |run| run[0]);
            let facts = |state| {
                let (info, mut rest) = (lexer.info(state), Vec::new());
                lexer.spell_shortest(state, &mut rest);
                (info.endless, lexer.representative(info.veto, 1), self.stranded.binary_search(&state).is_ok(), rest)
            };
            let are_alike = target != LexState::DEAD
                && lexer.info(state).distance == lexer.info(target).distance
                && facts(state) == facts(target);
            (target, if are_alike { Kinds::leading(lexer, state, target) } else { Kinds::default() })
        })
    }

    fn stride(self, known: &mut Strides, state: LexState) -> Stride {
        if let Some(&stride) = known.strides.get(&state) {
            return stride;
        }
        let ((mut next, kinds), mut length) = (self.step(known, state), 1);
        while kinds != Kinds::default() && length < self.tokens.longest as u32 {
            let (after, more) = self.step(known, next);
            if !more.holds(kinds) {
                break;
            }
            (length, next) = (if after == next { u32::MAX } else { length + 1 }, after);
        }
        *known.strides.entry(state).or_insert(Stride { kinds, length })
    }

    pub fn walk(self, known: &mut Strides, tops: &[NodeIndex], start: LexState, reading: Reading) -> Findings {
        let mut findings = Findings::default();
        match reading {
            Reading::Gaps => self.skip(known, tops, &mut findings),
            _ => self.explore(known, tops, start, reading, &mut findings),
        }
        findings
    }

    fn explore(
        self,
        known: &mut Strides,
        tops: &[NodeIndex],
        start: LexState,
        reading: Reading,
        findings: &mut Findings,
    ) {
        let (lexer, trie) = (&self.tables.lexer, &self.tokens.trie);
        // For each ancestor within the lexeme: where its descendants end, the state after it, and its byte.
        let mut path: Vec<(NodeIndex, LexState, u8)> = Vec::new();
        let mut latest = (LexState::DEAD, Stride::default());
        for &top in tops {
            let mut node = top;
            while node < trie.end(top) {
                while path.last().is_some_and(|ancestor| ancestor.0 <= node) {
                    path.pop();
                }
                let (byte, end, mut lex) = (trie.byte(node), trie.end(node), start);
                if let Some(&(_, before, last)) = path.last() {
                    lex = before;
                    let after_word = reading != Reading::Gap && is_word_byte(last);
                    if lexer.info(lex).accepts && self.leaves_at(lex, after_word, node, &mut findings.doubtful) {
                        findings.exits.push(node);
                        if reading == Reading::Word {
                            let text = path.iter().map(|ancestor| ancestor.2).collect();
                            findings.exits_by_text.entry(text).or_default().push(node);
                        }
                    }
                }
                lex = lexer.next(lex, byte);
                findings.walked_bytes += 1;
                if lex == LexState::DEAD || self.stranded.binary_search(&lex).is_ok() {
                    node = end;
                    continue;
                }
                if lex != latest.0 && end - node >= LEAST_STRIDDEN {
                    latest = (lex, self.stride(known, lex));
                }
                let is_plain = |below: super::kinds::Below| {
                    latest.1.kinds.holds(below.kinds()) && below.height() <= latest.1.length
                };
                let next = if lex == latest.0 && is_plain(trie.below(node)) { end } else { node + 1 };
                self.record(trie.ranks(node..next), lex, reading, findings);
                path.extend((next < end).then_some((end, lex, byte)));
                node = next;
            }
            path.clear();
        }
    }

    #[inline]
    fn record(self, ranks: Range<u32>, lex: LexState, reading: Reading, findings: &mut Findings) {
        let info = self.tables.lexer.info(lex);
        match findings.ends.last_mut() {
            _ if ranks.is_empty() => {}
            _ if reading == Reading::Word && !info.endless => {
                findings.doubtful.extend(self.tokens.trie.ranked(ranks));
            }
            Some((last, state)) if (last.end, *state) == (ranks.start, lex) => last.end = ranks.end,
            _ => findings.ends.push((ranks, lex)),
        }
    }

    fn skip(self, known: &mut Strides, tops: &[NodeIndex], findings: &mut Findings) {
        let lexer = &self.tables.lexer;
        let (mut seen, mut fresh): (FxHashSet<NodeIndex>, _) = (tops.iter().copied().collect(), tops.to_vec());
        findings.exits.extend(tops);
        while let Some(skip) = lexer.skip.filter(|_| !fresh.is_empty()) {
            let older = findings.exits.len();
            self.explore(known, &fresh, skip, Reading::Gap, findings);
            fresh = findings.exits.drain(older..).filter(|&node| seen.insert(node)).collect();
            findings.exits.extend(&fresh);
        }
        // Nodes at which no lexeme starts would only make equal frontiers differ.
        let starts = |byte| {
            let mut starts = self.tables.terminals.iter().map(|terminal| terminal.start);
            starts.any(|start| lexer.next(start, byte) != LexState::DEAD || lexer.info(start).accepts)
        };
        let mut is_start = [None; 256];
        findings.exits.retain(|&node| {
            let byte = self.tokens.trie.byte(node);
            *is_start[usize::from(byte)].get_or_insert_with(|| starts(byte))
        });
    }
}
