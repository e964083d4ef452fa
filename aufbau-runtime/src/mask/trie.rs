//! The tokens of a vocabulary as a trie in one array, each node followed by its descendants.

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
        let (mut path, mut previous): (Vec<usize>, &[u8]) = (Vec::new(), &[]);
        for (rank, &(_, bytes, _)) in tokens.iter().chain([&(0, &[][..], 0)]).enumerate() {
            let shared = previous.iter().zip(bytes).take_while(|(a, b)| a == b).count();
            for closed in path.drain(shared..) {
                nodes[closed].end = nodes.len() as u32;
            }
            for &byte in &bytes[shared..] {
                path.push(nodes.len());
                nodes.push(Node { end: 0, first_token: rank as u32, byte });
            }
            previous = bytes;
        }
        let end = nodes.len() as u32;
        nodes.push(Node { end, first_token: tokens.len() as u32, byte: 0 });
        let mut trie = Self { nodes, sorted: tokens.iter().map(|token| token.2).collect(), roots: Vec::new() };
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

    #[inline]
    fn tokens_between(&self, first: NodeIndex, end: NodeIndex) -> &[u32] {
        &self.sorted[self.nodes[first as usize].first_token as usize..self.nodes[end as usize].first_token as usize]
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

    /// The fewest tokens that spell `text`.
    pub fn spell(&self, text: &[u8]) -> Option<Vec<u32>> {
        // For each offset: the number of tokens from there, the first of them, and where that one ends.
        let mut best: Vec<Option<(usize, u32, usize)>> = vec![None; text.len() + 1];
        best[text.len()] = Some((0, 0, text.len()));
        for start in (0..text.len()).rev() {
            let (mut node, mut end) = (self.root(text[start]), start + 1);
            while let Some(here) = node {
                if let (Some(&token), Some((count, ..))) = (self.tokens(here).first(), best[end])
                    && best[start].is_none_or(|known| count < known.0)
                {
                    best[start] = Some((count + 1, token, end));
                }
                node = text.get(end).and_then(|&byte| self.child(here, byte));
                end += 1;
            }
        }
        let steps = std::iter::successors(Some(best[0]?), |step| best[step.2]);
        Some(steps.take_while(|step| step.0 > 0).map(|step| step.1).collect())
    }
}
