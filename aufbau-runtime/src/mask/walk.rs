//! Walks of the token trie through the lexer. They know nothing of the parse, so each is done once.
//!
//! A frontier is a set of trie nodes whose bytes are the first of a lexeme. Walking one from a lexer state gives the
//! tokens that end within the lexeme, and the frontier of those that go on after it.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::names::NameSets;
use super::sets::{TokenSet, TokenSets};
use super::sites::Detached;
use super::tokens::Tokens;
use super::trie::NodeIndex;
use super::uses::Lots;
use crate::intern::{Pool, Run, SliceInterner, map_bytes};
use crate::liveness::Rope;
use crate::tables::{LexState, Tables, TerminalId, ids};
use crate::text::{char_width, is_word_byte};
use crate::types::Term;

ids! {
    /// An interned set of trie nodes, sorted by byte. The default is the empty one.
    pub(super) Frontier(u32);
}

/// What is being read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Reading {
    Gap,
    Plain,
    /// A lexeme whose text the rules look at.
    Word,
}

/// The tokens that end within a lexeme.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Inside {
    /// Those after which it may end.
    pub whole: TokenSet,
    pub begun: TokenSet,
    /// The most bytes that it lacks after one of `begun`.
    pub farthest: u16,
    /// Whether it is skipped text that a space would not end.
    pub is_comment: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Walk {
    pub inside: Inside,
    /// The tokens that only reading them one by one can decide.
    pub doubtful: TokenSet,
    pub exits: Frontier,
    /// For a word, `exits` in parts: a frontier for each text that it gains.
    pub exits_by_text: Run,
}

impl Walk {
    #[inline]
    pub fn is_empty(&self) -> bool {
        let has_exits = self.exits != Frontier::default() || !self.exits_by_text.is_empty();
        self.inside.whole.is_empty() && self.inside.begun.is_empty() && self.doubtful.is_empty() && !has_exits
    }
}

/// A walk that is being made.
#[derive(Default)]
pub(super) struct Findings {
    pub whole: Vec<u32>,
    pub begun: Vec<u32>,
    pub farthest: u16,
    is_comment: bool,
    walked_bytes: u64,
    pub doubtful: Vec<u32>,
    pub exits: Vec<NodeIndex>,
    exits_by_text: BTreeMap<Vec<u8>, Vec<NodeIndex>>,
}

#[derive(Clone, Copy, Default)]
struct Facts {
    /// The walk over any amount of skipped text. Its exits include the frontier itself.
    skipped: Option<Walk>,
    /// The terminals that can start at one of its nodes.
    starters: Option<Run>,
}

/// All walks for one vocabulary and one lexer.
#[derive(Default)]
pub(crate) struct Walks {
    pub(super) sets: TokenSets,
    pub(super) names: NameSets,
    frontiers: SliceInterner<NodeIndex>,
    facts: Vec<Facts>,
    walks: FxHashMap<(Frontier, LexState, Reading), Walk>,
    departures: FxHashMap<(Frontier, LexState, bool), (Frontier, TokenSet)>,
    unions: FxHashMap<(Frontier, Frontier), Frontier>,
    pub(super) starters: Pool<TerminalId>,
    pub(super) texts: Pool<u8>,
    pub(super) text_exits: Pool<(Run, Frontier)>,
    pub(super) detached: Detached,
    pub(super) lots: Lots,
    pub walked_bytes: u64,
    pub single_tokens: u64,
    roots: [Option<Frontier>; 2],
    /// See [`super::budget`].
    pub(super) token_costs: FxHashMap<(Rope, Term), (u32, u32)>,
}

impl Walks {
    pub fn bytes(&self) -> usize {
        let maps = map_bytes(&self.walks)
            + map_bytes(&self.departures)
            + map_bytes(&self.unions)
            + map_bytes(&self.token_costs);
        let lists = self.starters.bytes() + self.texts.bytes() + self.text_exits.bytes() + self.frontiers.bytes();
        maps + lists
            + self.detached.bytes()
            + self.lots.bytes()
            + self.sets.bytes()
            + self.names.bytes()
            + self.facts.len() * size_of::<Facts>()
    }
}

/// [`Walks`] opened for work.
pub(super) struct Walker<'a> {
    pub known: &'a mut Walks,
    pub tokens: &'a Tokens,
    pub tables: &'a Tables,
    pub stranded: &'a [LexState],
}

impl Walker<'_> {
    pub fn frontier(&mut self, mut nodes: Vec<NodeIndex>) -> Frontier {
        if self.known.facts.is_empty() {
            self.known.frontiers.insert(&[]);
            self.known.facts.push(Facts::default());
        }
        nodes.sort_unstable_by_key(|&node| (self.tokens.trie.byte(node), node));
        nodes.dedup();
        let (id, is_new) = self.known.frontiers.insert(&nodes);
        self.known.facts.extend(is_new.then(Facts::default));
        Frontier(id)
    }

    #[inline]
    pub fn nodes(&self, frontier: Frontier) -> &[NodeIndex] {
        self.known.frontiers.get(frontier.0)
    }

    /// The frontier of whole tokens.
    #[inline]
    pub fn root(&mut self, drops_space: bool) -> Frontier {
        if let Some(root) = self.known.roots[usize::from(drops_space)] {
            return root;
        }
        let (trie, mut nodes) = (&self.tokens.trie, self.tokens.trie.roots().to_vec());
        if let Some(space) = trie.root(b' ').filter(|_| drops_space) {
            nodes.retain(|&node| node != space);
            nodes.extend(trie.children(space));
        }
        let root = self.frontier(nodes);
        *self.known.roots[usize::from(drops_space)].insert(root)
    }

    #[inline]
    pub fn union(&mut self, a: Frontier, b: Frontier) -> Frontier {
        if a == b || a.min(b) == Frontier::default() {
            return a.max(b);
        }
        if let Some(&union) = self.known.unions.get(&(a, b)) {
            return union;
        }
        let union = self.frontier([self.nodes(a), self.nodes(b)].concat());
        *self.known.unions.entry((a, b)).or_insert(union)
    }

    /// Whether a lexeme in the accepting state `lex` surely may end before `node`. Where that depends on the rest of
    /// a character, the tokens for which it may go into `doubtful`.
    #[inline]
    pub fn leaves_at(&self, lex: LexState, after_word: bool, node: NodeIndex, doubtful: &mut Vec<u32>) -> bool {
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

    fn collect_unvetoed(&self, veto: LexState, node: NodeIndex, missing: usize, doubtful: &mut Vec<u32>) {
        let (lexer, trie) = (&self.tables.lexer, &self.tokens.trie);
        if veto == LexState::DEAD || missing == 0 {
            doubtful.extend(if lexer.info(veto).accepts { &[] } else { trie.tokens_below(node) });
            return;
        }
        doubtful.extend(trie.tokens(node));
        for child in trie.children(node) {
            self.collect_unvetoed(lexer.next(veto, trie.byte(child)), child, missing - 1, doubtful);
        }
    }

    /// The part of `from` before which a lexeme in the accepting state `lex` may end, and the doubtful tokens.
    #[inline]
    pub fn departures(&mut self, from: Frontier, lex: LexState, after_word: bool) -> (Frontier, TokenSet) {
        if let Some(&known) = self.known.departures.get(&(from, lex, after_word)) {
            return known;
        }
        let mut doubtful = Vec::new();
        let nodes =
            self.nodes(from).iter().copied().filter(|&node| self.leaves_at(lex, after_word, node, &mut doubtful));
        let found = (self.frontier(nodes.collect()), self.known.sets.add(&doubtful, self.tokens.mask_words()));
        *self.known.departures.entry((from, lex, after_word)).or_insert(found)
    }

    #[inline]
    pub fn walk(&mut self, from: Frontier, lex: LexState, reading: Reading) -> Walk {
        match self.known.walks.get(&(from, lex, reading)) {
            Some(&walk) => walk,
            None => self.make_walk(from, lex, reading),
        }
    }

    fn make_walk(&mut self, from: Frontier, lex: LexState, reading: Reading) -> Walk {
        let mut findings = Findings::default();
        self.explore(self.nodes(from), lex, reading, &mut findings);
        let walk = self.keep(findings);
        *self.known.walks.entry((from, lex, reading)).or_insert(walk)
    }

    fn explore(&self, tops: &[NodeIndex], start: LexState, reading: Reading, findings: &mut Findings) {
        let (lexer, trie) = (&self.tables.lexer, &self.tokens.trie);
        // For each ancestor within the lexeme: where its descendants end, the state after it, and its byte.
        let mut path: Vec<(NodeIndex, LexState, u8)> = Vec::new();
        for &top in tops {
            let mut node = top;
            while node < trie.end(top) {
                while path.last().is_some_and(|ancestor| ancestor.0 <= node) {
                    path.pop();
                }
                let (byte, mut lex) = (trie.byte(node), start);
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
                    node = trie.end(node);
                    continue;
                }
                let info = lexer.info(lex);
                findings.is_comment |= reading == Reading::Gap && info.veto != LexState::DEAD;
                let list = match info.accepts {
                    _ if reading == Reading::Word && !info.endless => &mut findings.doubtful,
                    true => &mut findings.whole,
                    false => &mut findings.begun,
                };
                for &token in trie.tokens(node) {
                    list.push(token);
                    findings.farthest = findings.farthest.max(info.distance);
                }
                path.push((trie.end(node), lex, byte));
                node += 1;
            }
            path.clear();
        }
    }

    pub fn keep(&mut self, findings: Findings) -> Walk {
        self.known.walked_bytes += findings.walked_bytes;
        let [whole, begun, doubtful] = [findings.whole, findings.begun, findings.doubtful]
            .map(|tokens| self.known.sets.add(&tokens, self.tokens.mask_words()));
        let by_text = findings.exits_by_text.into_iter();
        let by_text: Vec<_> =
            by_text.map(|(text, nodes)| (self.known.texts.add(&text), self.frontier(nodes))).collect();
        Walk {
            inside: Inside { whole, begun, farthest: findings.farthest, is_comment: findings.is_comment },
            doubtful,
            exits: self.frontier(findings.exits),
            exits_by_text: self.known.text_exits.add(&by_text),
        }
    }

    /// The walk over any amount of skipped text, none included.
    #[inline]
    pub fn skipped(&mut self, from: Frontier) -> Walk {
        self.known.facts[from.index()].skipped.unwrap_or_else(|| self.make_skipped(from))
    }

    fn make_skipped(&mut self, from: Frontier) -> Walk {
        let mut findings = Findings { exits: self.nodes(from).to_vec(), ..Findings::default() };
        let mut seen: rustc_hash::FxHashSet<NodeIndex> = findings.exits.iter().copied().collect();
        let mut fresh = findings.exits.clone();
        while let Some(skip) = self.tables.lexer.skip.filter(|_| !fresh.is_empty()) {
            let known = findings.exits.len();
            self.explore(&fresh, skip, Reading::Gap, &mut findings);
            fresh = findings.exits.drain(known..).filter(|&node| seen.insert(node)).collect();
            findings.exits.extend(&fresh);
        }
        for tokens in [&mut findings.whole, &mut findings.begun] {
            tokens.sort_unstable();
            tokens.dedup();
        }
        // Nodes at which no lexeme starts would only make equal frontiers differ.
        let starts = |byte| {
            self.tables.terminals.iter().any(|terminal| {
                self.tables.lexer.next(terminal.start, byte) != LexState::DEAD
                    || self.tables.lexer.info(terminal.start).accepts
            })
        };
        let mut is_start = [None; 256];
        findings.exits.retain(|&node| {
            let byte = self.tokens.trie.byte(node);
            *is_start[usize::from(byte)].get_or_insert_with(|| starts(byte))
        });
        let walk = self.keep(findings);
        *self.known.facts[from.index()].skipped.insert(walk)
    }

    /// The terminals that can start at a node of `from`, or be empty; sorted.
    #[inline]
    pub fn starters(&mut self, from: Frontier) -> Run {
        self.known.facts[from.index()].starters.unwrap_or_else(|| self.make_starters(from))
    }

    fn make_starters(&mut self, from: Frontier) -> Run {
        let lexer = &self.tables.lexer;
        let mut bytes: Vec<u8> = self.nodes(from).iter().map(|&node| self.tokens.trie.byte(node)).collect();
        bytes.dedup();
        let starts =
            |start| lexer.info(start).accepts || bytes.iter().any(|&byte| lexer.next(start, byte) != LexState::DEAD);
        let terminals = (0..).zip(self.tables.terminals.iter()).filter(|(_, terminal)| starts(terminal.start));
        let starters = self.known.starters.add(&terminals.map(|(id, _)| TerminalId(id)).collect::<Vec<_>>());
        *self.known.facts[from.index()].starters.insert(starters)
    }
}
