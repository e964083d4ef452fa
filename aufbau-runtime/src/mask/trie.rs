//! The tokens of a vocabulary as a trie in one array, each node followed by its descendants.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::kinds::{Below, Kinds};

/// The index of a node, which stands for one byte after those of its ancestors.
pub(super) type NodeIndex = u32;

#[derive(Clone, Copy)]
struct Node {
    /// The index after its last descendant.
    end: NodeIndex,
    /// Its tokens are `sorted[first_token..]`, up to the next node's.
    first_token: u32,
    byte: u8,
}

pub(super) struct Trie {
    /// A last node that is no part of the trie ends the tokens of the one before.
    nodes: Vec<Node>,
    below: Vec<Below>,
    sorted: Vec<u32>,
    roots: Vec<NodeIndex>,
}

impl Trie {
    pub fn new<'a>(tokens: impl Iterator<Item = (u32, &'a [u8])>) -> Self {
        let head = |bytes: &[u8]| {
            bytes.iter().zip((0..8).rev()).fold(0, |key, (&byte, place)| key | u64::from(byte) << (8 * place))
        };
        let mut tokens: Vec<(u64, &[u8], u32)> = tokens.map(|(id, bytes)| (head(bytes), bytes, id)).collect();
        tokens.sort_unstable();
        let mut nodes: Vec<Node> = Vec::with_capacity(tokens.len() * 5 / 2);
        let mut below: Vec<Below> = Vec::with_capacity(nodes.capacity());
        let (mut path, mut previous): (Vec<usize>, &[u8]) = (Vec::new(), &[]);
        for (rank, &(_, bytes, _)) in tokens.iter().chain([&(0, &[][..], 0)]).enumerate() {
            let shared = previous.iter().zip(bytes).take_while(|(a, b)| a == b).count();
            while let Some(closed) = (path.len() > shared).then(|| path.pop()).flatten() {
                nodes[closed].end = nodes.len() as u32;
                if let Some(&parent) = path.last() {
                    below[parent] = below[parent].with_child(nodes[closed].byte, below[closed]);
                }
            }
            for &byte in &bytes[shared..] {
                path.push(nodes.len());
                nodes.push(Node { end: 0, first_token: rank as u32, byte });
                below.push(Below::default());
            }
            if let Some(&last) = path.last().filter(|_| !bytes.is_ascii() && std::str::from_utf8(bytes).is_err()) {
                below[last] = below[last].with(Kinds::RAGGED);
            }
            previous = bytes;
        }
        let end = nodes.len() as u32;
        nodes.push(Node { end, first_token: tokens.len() as u32, byte: 0 });
        let mut trie = Self { nodes, below, sorted: tokens.iter().map(|token| token.2).collect(), roots: Vec::new() };
        trie.roots = trie.siblings(0, end).collect();
        trie
    }

    #[inline]
    pub fn byte(&self, node: NodeIndex) -> u8 {
        self.nodes[node as usize].byte
    }

    /// The index after the last descendant of `node`.
    #[inline]
    pub fn end(&self, node: NodeIndex) -> NodeIndex {
        self.nodes[node as usize].end
    }

    /// What the descendants of `node` hold.
    #[inline]
    pub fn below(&self, node: NodeIndex) -> Below {
        self.below[node as usize]
    }

    /// The ranks of the tokens that end at these nodes. Tokens are ranked in the order of their nodes.
    #[inline]
    pub fn ranks(&self, nodes: Range<NodeIndex>) -> Range<u32> {
        self.nodes[nodes.start as usize].first_token..self.nodes[nodes.end as usize].first_token
    }

    /// How many tokens it holds.
    pub fn count(&self) -> u32 {
        self.sorted.len() as u32
    }

    #[inline]
    pub fn ranked(&self, ranks: Range<u32>) -> &[u32] {
        &self.sorted[ranks.start as usize..ranks.end as usize]
    }

    #[inline]
    fn tokens_between(&self, first: NodeIndex, end: NodeIndex) -> &[u32] {
        self.ranked(self.ranks(first..end))
    }

    /// The tokens that end at `node`.
    #[inline]
    pub fn tokens(&self, node: NodeIndex) -> &[u32] {
        self.tokens_between(node, node + 1)
    }

    /// The tokens that pass through `node` or end there.
    pub fn tokens_below(&self, node: NodeIndex) -> &[u32] {
        self.tokens_between(node, self.end(node))
    }

    #[inline]
    fn siblings(&self, first: NodeIndex, end: NodeIndex) -> impl Iterator<Item = NodeIndex> {
        std::iter::successors(Some(first), |&node| Some(self.end(node))).take_while(move |&node| node < end)
    }

    /// The nodes of first bytes.
    pub fn roots(&self) -> &[NodeIndex] {
        &self.roots
    }

    pub fn root(&self, byte: u8) -> Option<NodeIndex> {
        self.roots.binary_search_by_key(&byte, |&node| self.byte(node)).ok().map(|index| self.roots[index])
    }

    #[inline]
    pub fn children(&self, node: NodeIndex) -> impl Iterator<Item = NodeIndex> {
        self.siblings(node + 1, self.end(node))
    }

    #[inline]
    pub fn child(&self, node: NodeIndex, byte: u8) -> Option<NodeIndex> {
        self.children(node).find(|&child| self.byte(child) >= byte).filter(|&child| self.byte(child) == byte)
    }

    /// For each offset in `text`, and its end: the fewest tokens that spell the rest.
    pub fn tails(&self, text: &[u8]) -> SmallVec<[Option<Tail>; 32]> {
        let mut best: SmallVec<[Option<Tail>; 32]> = smallvec![None; text.len() + 1];
        best[text.len()] = Some(Tail { count: 0, first: 0, rest: text.len() as u32 });
        for start in (0..text.len()).rev() {
            let (mut node, mut end) = (self.root(text[start]), start + 1);
            while let Some(here) = node {
                if let (Some(&first), Some(Tail { count, .. })) = (self.tokens(here).first(), best[end])
                    && best[start].is_none_or(|known| count < known.count)
                {
                    best[start] = Some(Tail { count: count + 1, first, rest: end as u32 });
                }
                node = text.get(end).and_then(|&byte| self.child(here, byte));
                end += 1;
            }
        }
        best
    }

    /// The fewest tokens that spell `text`.
    pub fn spell(&self, text: &[u8]) -> Option<Vec<u32>> {
        let tails = self.tails(text);
        let steps = std::iter::successors(Some(tails[0]?), |tail| tails[tail.rest as usize]);
        Some(steps.take_while(|tail| tail.count > 0).map(|tail| tail.first).collect())
    }
}

/// Tokens that spell the end of a text.
#[derive(Clone, Copy)]
pub(super) struct Tail {
    pub count: u32,
    first: u32,
    /// The offset after the first.
    rest: u32,
}
