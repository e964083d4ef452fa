//! Walks of the token trie through the lexer. They know nothing of the parse, so each is done once.
//!
//! A frontier is a set of trie nodes whose bytes are the first of a lexeme. Walking one from a lexer state gives the
//! tokens that end within the lexeme, and the frontier of those that go on after it.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::courses::{Course, Followed};
use super::explore::{Explorer, Findings, Reading, Strides};
use super::labels::LabelSets;
use super::names::NameSets;
use super::price::{Lead, Prices};
use super::sets::{LooseSet, TokenSet, TokenSets};
use super::shared::SharedWalks;
use super::sites::Detached;
use super::situations::Situations;
use super::tokens::Tokens;
use super::trees::TreeWalks;
use super::trie::NodeIndex;
use super::uses::Lots;
use super::values::RefinedWalks;
use crate::intern::{Pool, Run, SliceInterner, map_bytes};
use crate::tables::{ByteSet, LexState, Tables, TerminalId, ids};
use crate::text::is_word_byte;

/// A walk of fewer bytes is done again by each thread.
const LEAST_SHARED: u64 = 1024;

ids! {
    /// An interned set of trie nodes, sorted by byte. The default is the empty one.
    pub(super) Frontier(u32);
}

/// What a walk depends on.
pub(super) type Route = (Frontier, LexState, Reading);

/// The tokens that end within a lexeme.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Inside {
    /// Those after which it may end.
    pub whole: TokenSet,
    pub begun: TokenSet,
    /// The most bytes that it lacks after one of `begun`.
    pub farthest: u32,
    /// Whether a blank may fail to end it, as with a comment.
    pub swallows_blank: bool,
    /// Whether one of `begun` leaves only a few ways to end the lexeme.
    pub is_narrow: bool,
    /// None unless the lexer alone decides what it takes.
    pub route: Option<Route>,
    /// With no route: whether it is other than the walk along names that are written as they are known.
    pub is_spelled: bool,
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

/// A walk that is in no store. Its lists of nodes are sorted as frontiers are.
#[derive(Default)]
pub(super) struct Yield {
    pub whole: LooseSet,
    pub begun: LooseSet,
    pub farthest: u32,
    pub swallows_blank: bool,
    pub is_narrow: bool,
    pub doubtful: LooseSet,
    pub exits: Vec<NodeIndex>,
    pub exits_by_text: Vec<(Vec<u8>, Vec<NodeIndex>)>,
}

impl Yield {
    fn new(
        Findings { ends, doubtful, exits, exits_by_text, .. }: Findings,
        Explorer { tokens, tables, .. }: Explorer,
    ) -> Self {
        let (lexer, mut walk, mut ranks) = (&tables.lexer, Self::default(), [Vec::new(), Vec::new()]);
        let mut previous = LexState::DEAD;
        for (range, state) in ends {
            let info = lexer.info(state);
            ranks[usize::from(info.accepts)].push(range);
            if state != std::mem::replace(&mut previous, state) {
                walk.farthest = walk.farthest.max(info.distance);
                walk.is_narrow |= !info.accepts && !info.endless;
                walk.swallows_blank |= !info.accepts || lexer.next(info.veto, b' ') != LexState::DEAD;
            }
        }
        [walk.begun, walk.whole] = ranks.map(|ranks| LooseSet::of_ranks(ranks, tokens));
        Self {
            doubtful: LooseSet::new(doubtful, tokens.mask_words()),
            exits: by_byte(exits, tokens),
            exits_by_text: exits_by_text.into_iter().map(|(text, nodes)| (text, by_byte(nodes, tokens))).collect(),
            ..walk
        }
    }

    pub fn bytes(&self) -> usize {
        let by_text = self.exits_by_text.iter().map(|(text, nodes)| text.len() + size_of_val(&nodes[..]) + 48);
        let sets = self.whole.bytes() + self.begun.bytes() + self.doubtful.bytes();
        size_of::<Self>() + sets + size_of_val(&self.exits[..]) + by_text.sum::<usize>()
    }
}

pub(super) fn by_byte(mut nodes: Vec<NodeIndex>, tokens: &Tokens) -> Vec<NodeIndex> {
    nodes.sort_by_cached_key(|&node| (tokens.trie.byte(node), node));
    nodes.dedup();
    nodes
}

#[derive(Clone, Copy, Default)]
struct Facts {
    /// The walk over any amount of skipped text. Its exits include the frontier itself.
    skipped: Option<Walk>,
    /// The terminals that can start at one of its nodes.
    starters: Option<Run>,
    /// The bytes of its nodes.
    bytes: ByteSet,
}

/// All walks for one vocabulary and one lexer.
#[derive(Default)]
pub(crate) struct Walks {
    pub(super) sets: TokenSets,
    pub(super) names: NameSets,
    pub(super) labels: LabelSets,
    pub(super) trees: TreeWalks,
    pub(super) refined: RefinedWalks,
    frontiers: SliceInterner<NodeIndex>,
    facts: Vec<Facts>,
    walks: FxHashMap<Route, Walk>,
    pub shared: Arc<SharedWalks>,
    strides: Strides,
    by_end: FxHashMap<Route, Run>,
    pub(super) ends: Pool<(Lead, TokenSet)>,
    departures: FxHashMap<(Frontier, LexState, bool), (Frontier, TokenSet)>,
    unions: FxHashMap<(Frontier, Frontier), Frontier>,
    differences: FxHashMap<(Frontier, Frontier), Frontier>,
    pub(super) starters: Pool<TerminalId>,
    pub(super) texts: Pool<u8>,
    pub(super) text_exits: Pool<(Run, Frontier)>,
    pub(super) detached: Detached,
    pub(super) lots: Lots,
    pub walked_bytes: u64,
    pub single_tokens: u64,
    roots: [Option<Frontier>; 2],
    pub(super) prices: Prices,
    pub(super) situations: Situations,
}

impl Walks {
    pub fn bytes(&self) -> usize {
        let maps =
            map_bytes(&self.walks) + map_bytes(&self.departures) + map_bytes(&self.unions) + map_bytes(&self.by_end);
        let lists = self.starters.bytes() + self.texts.bytes() + self.text_exits.bytes() + self.frontiers.bytes();
        maps + lists
            + self.strides.bytes()
            + self.ends.bytes()
            + self.prices.bytes()
            + self.situations.bytes()
            + self.detached.bytes()
            + self.lots.bytes()
            + self.sets.bytes()
            + self.names.bytes()
            + self.labels.bytes()
            + self.trees.bytes()
            + self.refined.bytes()
            + map_bytes(&self.differences)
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

impl<'a> Walker<'a> {
    pub fn explorer(&self) -> Explorer<'a> {
        Explorer { tokens: self.tokens, tables: self.tables, stranded: self.stranded }
    }

    pub fn frontier(&mut self, nodes: Vec<NodeIndex>) -> Frontier {
        self.sorted_frontier(&by_byte(nodes, self.tokens))
    }

    fn sorted_frontier(&mut self, nodes: &[NodeIndex]) -> Frontier {
        if self.known.facts.is_empty() {
            self.known.frontiers.insert(&[]);
            self.known.facts.push(Facts::default());
        }
        let (id, is_new) = self.known.frontiers.insert(nodes);
        if is_new {
            let mut bytes = ByteSet::default();
            nodes.iter().for_each(|&node| bytes.add(self.tokens.trie.byte(node)));
            self.known.facts.push(Facts { bytes, ..Facts::default() });
        }
        Frontier(id)
    }

    #[inline]
    pub fn first_bytes(&self, frontier: Frontier) -> ByteSet {
        self.known.facts[frontier.index()].bytes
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

    pub fn difference(&mut self, all: Frontier, part: Frontier) -> Frontier {
        if part == Frontier::default() {
            return all;
        }
        self.known.differences.get(&(all, part)).copied().unwrap_or_else(|| {
            let part_nodes: rustc_hash::FxHashSet<_> = self.nodes(part).iter().collect();
            let rest: Vec<NodeIndex> =
                self.nodes(all).iter().copied().filter(|node| !part_nodes.contains(node)).collect();
            let rest = self.sorted_frontier(&rest);
            *self.known.differences.entry((all, part)).or_insert(rest)
        })
    }

    /// The tokens within either of two sets of names.
    pub fn joined(&mut self, first: Inside, second: Inside) -> Inside {
        let mut join = |a, b| self.known.sets.join([a, b], self.tokens.mask_words());
        let (whole, begun) = (join(first.whole, second.whole), join(first.begun, second.begun));
        Inside { whole, begun, farthest: first.farthest.max(second.farthest), ..first }
    }

    /// The walk along a course.
    pub fn follow<C: Course>(&mut self, course: &mut C, start: &C::At, from: Frontier) -> Walk {
        let Followed { whole, begun, farthest, doubtful, exits, walked_bytes } =
            self.explorer().follow(course, start, self.nodes(from));
        self.known.walked_bytes += walked_bytes;
        let [whole, begun] = [whole, begun].map(|ranks| LooseSet::of_ranks(ranks, self.tokens));
        let (doubtful, exits) = (LooseSet::new(doubtful, self.tokens.mask_words()), by_byte(exits, self.tokens));
        let walk = self.keep(&Yield { whole, begun, farthest, doubtful, exits, ..Yield::default() });
        Walk { inside: Inside { is_spelled: true, ..walk.inside }, ..walk }
    }

    /// The part of `from` before which a lexeme in the accepting state `lex` may end, and the doubtful tokens.
    #[inline]
    pub fn departures(&mut self, from: Frontier, lex: LexState, after_word: bool) -> (Frontier, TokenSet) {
        if let Some(&known) = self.known.departures.get(&(from, lex, after_word)) {
            return known;
        }
        let mut doubtful = Vec::new();
        let nodes = self
            .nodes(from)
            .iter()
            .copied()
            .filter(|&node| self.explorer().leaves_at(lex, after_word, node, &mut doubtful));
        let found = (self.frontier(nodes.collect()), self.known.sets.add(doubtful, self.tokens.mask_words()));
        *self.known.departures.entry((from, lex, after_word)).or_insert(found)
    }

    #[inline]
    pub fn walk(&mut self, from: Frontier, lex: LexState, reading: Reading) -> Walk {
        match self.known.walks.get(&(from, lex, reading)) {
            Some(&walk) => walk,
            None => self.make_walk(from, lex, reading),
        }
    }

    /// The turns of a counted repetition that no token tells apart share one walk.
    fn make_walk(&mut self, from: Frontier, lex: LexState, reading: Reading) -> Walk {
        let may_share = reading == Reading::Plain && self.stranded.is_empty();
        let like = if may_share { self.tables.lexer.representative(lex, self.tokens.longest as u32 + 1) } else { lex };
        let mut walk = if like == lex { self.explore((from, lex, reading)) } else { self.walk(from, like, reading) };
        if like != lex {
            // What is left of the lexeme may lie beyond what they have in common.
            let horizon = (self.tokens.longest as u32 + 1).saturating_add(walk.inside.farthest);
            let nearer = self.tables.lexer.representative(lex, horizon);
            if nearer != like {
                (walk.inside.route, walk.inside.farthest) = (Some((from, nearer, reading)), u32::MAX);
            }
        }
        *self.known.walks.entry((from, lex, reading)).or_insert(walk)
    }

    fn explore(&mut self, route @ (from, lex, reading): Route) -> Walk {
        let key = (self.nodes(from).to_vec(), lex, reading);
        let made = self.known.shared.get(&key).unwrap_or_else(|| {
            let findings = self.explorer().walk(&mut self.known.strides, &key.0, lex, reading);
            let walked_bytes = findings.walked_bytes;
            self.known.walked_bytes += walked_bytes;
            let made = Arc::new(Yield::new(findings, self.explorer()));
            if walked_bytes >= LEAST_SHARED {
                self.known.shared.add(key, made.clone());
            }
            made
        });
        let walk = self.keep(&made);
        Walk { inside: Inside { route: Some(route), ..walk.inside }, ..walk }
    }

    pub fn keep(&mut self, made: &Yield) -> Walk {
        let [whole, begun, doubtful] = [&made.whole, &made.begun, &made.doubtful].map(|set| self.known.sets.adopt(set));
        let by_text = made.exits_by_text.iter();
        let by_text: Vec<_> =
            by_text.map(|(text, nodes)| (self.known.texts.add(text), self.sorted_frontier(nodes))).collect();
        let Yield { farthest, swallows_blank, is_narrow, .. } = *made;
        Walk {
            inside: Inside { whole, begun, farthest, swallows_blank, is_narrow, ..Inside::default() },
            doubtful,
            exits: self.sorted_frontier(&made.exits),
            exits_by_text: self.known.text_exits.add(&by_text),
        }
    }

    /// The tokens that end within a lexeme, by the state that they leave it in.
    pub fn by_end(&mut self, route @ (from, lex, reading): Route) -> Run {
        if let Some(&known) = self.known.by_end.get(&route) {
            return known;
        }
        let tops = self.nodes(from).to_vec();
        let Findings { mut ends, walked_bytes, .. } =
            self.explorer().walk(&mut self.known.strides, &tops, lex, reading);
        self.known.walked_bytes += walked_bytes;
        ends.sort_by_key(|end| end.1);
        let sets = ends.chunk_by(|a, b| a.1 == b.1).map(|alike| {
            let set = LooseSet::of_ranks(alike.iter().map(|end| end.0.clone()).collect(), self.tokens);
            let mut tokens = alike.iter().flat_map(|end| self.tokens.trie.ranked(end.0.clone()));
            let ends_in_word =
                tokens.any(|&token| self.tokens.get(token).last().is_some_and(|&byte| is_word_byte(byte)));
            let lead =
                if reading == Reading::Plain { Lead::Lexeme(alike[0].1, ends_in_word) } else { Lead::Gap(alike[0].1) };
            (lead, self.known.sets.adopt(&set))
        });
        let sets: Vec<_> = sets.collect();
        *self.known.by_end.entry(route).or_insert(self.known.ends.add(&sets))
    }

    /// The walk over any amount of skipped text, none included.
    #[inline]
    pub fn skipped(&mut self, from: Frontier) -> Walk {
        self.known.facts[from.index()].skipped.unwrap_or_else(|| {
            let walk = self.explore((from, LexState::DEAD, Reading::Gaps));
            *self.known.facts[from.index()].skipped.insert(walk)
        })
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
