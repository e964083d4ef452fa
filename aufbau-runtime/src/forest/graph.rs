//! The shared packed graph of a forest, and how a builder's draft becomes one.
//!
//! A run of children is stored as a shorter run and one more child, so the graph is at most cubic in the text. In a
//! [`Graph`] each vertex comes after all that it links to, so there are no cycles, and its first link is the preferred one.

use std::cmp::Reverse;
use std::ops::Range;

use crate::tables::{AlternativeId, LexState, NonterminalId, TerminalId, ids};
use crate::types::Term;

ids! {
    /// A [`Vertex`] of a draft or of a graph.
    pub(super) VertexId(u32);
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Shape {
    /// A nonterminal. Each link's `before` is one run of all its children. An unset type is none.
    Branch { nonterminal: NonterminalId, ty: Term },
    /// The first children of an alternative.
    Run(AlternativeId),
    /// A lexeme or its start, and the lexer's state after it.
    Leaf { terminal: TerminalId, state: LexState },
    /// A symbol that the text does not reach.
    Missing,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Vertex {
    pub shape: Shape,
    pub start: u32,
    pub end: u32,
    /// Whether it lacks text. Such a vertex is always the last of its run.
    pub is_open: bool,
    /// The cost of the text that it lacks, not counting what its children lack.
    pub lack: u32,
}

/// One way to make a vertex. The empty run has neither part.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Link {
    pub before: Option<VertexId>,
    pub last: Option<VertexId>,
    /// The place of `last` among the symbols of the alternative.
    pub position: u32,
}

impl Link {
    pub fn parts(self) -> impl Iterator<Item = VertexId> {
        self.before.into_iter().chain(self.last)
    }
}

/// What a builder builds. It may have cycles, but the first link of a vertex leads only to older ones.
#[derive(Default)]
pub(super) struct Draft {
    vertices: Vec<Vertex>,
    links: Vec<(VertexId, Link)>,
}

pub(super) struct Graph {
    vertices: Vec<Vertex>,
    /// Where the links of each vertex start, and where the last one's end.
    bounds: Vec<u32>,
    links: Vec<Link>,
}

impl Draft {
    pub fn add(&mut self, vertex: Vertex) -> VertexId {
        self.vertices.push(vertex);
        VertexId(self.vertices.len() as u32 - 1)
    }

    pub fn link(&mut self, vertex: VertexId, link: Link) {
        self.links.push((vertex, link));
    }

    /// Keeps what `roots` reach, and renumbers them. Of each cycle it drops the links to newer vertices.
    pub fn finish(mut self, roots: &mut [VertexId]) -> Graph {
        self.links.sort_by_key(|link| link.0);
        let mut bounds = vec![0; self.vertices.len() + 1];
        self.links.iter().for_each(|link| bounds[link.0.index() + 1] += 1);
        (1..bounds.len()).for_each(|index| bounds[index] += bounds[index - 1]);
        let draft =
            Graph { vertices: self.vertices, bounds, links: self.links.into_iter().map(|link| link.1).collect() };

        let mut graph = Graph { vertices: Vec::new(), bounds: vec![0], links: Vec::new() };
        let (mut renumbered, mut costs) = (vec![None; draft.vertices.len()], Vec::new());
        for old in draft.parts_first(roots) {
            let renumber = |part: Option<VertexId>| part.map_or(Some(None), |part| renumbered[part.index()].map(Some));
            let kept = draft.links(old).iter().filter_map(|link| {
                Some(Link { before: renumber(link.before)?, last: renumber(link.last)?, position: link.position })
            });
            let new = graph.push(draft.vertex(old), kept.collect(), &mut costs);
            renumbered[old.index()] = Some(new);
        }
        roots.iter_mut().for_each(|root| *root = renumbered[root.index()].expect("a root reaches itself"));
        graph
    }
}

/// What the preferred tree of a vertex lacks, then how many of its vertices are open.
type Cost = (u64, u64);

impl Graph {
    pub fn vertex(&self, id: VertexId) -> Vertex {
        self.vertices[id.index()]
    }

    pub fn span(&self, id: VertexId) -> Range<usize> {
        self.vertex(id).start as usize..self.vertex(id).end as usize
    }

    pub fn links(&self, id: VertexId) -> &[Link] {
        &self.links[self.bounds[id.index()] as usize..self.bounds[id.index() + 1] as usize]
    }

    /// The number of trees under all of `roots`, unless it overflows.
    pub fn count(&self, roots: &[VertexId]) -> Option<u128> {
        let mut counts: Vec<Option<u128>> = Vec::new();
        for id in (0..=roots.iter().max()?.0).map(VertexId) {
            let product = |link: &Link| link.parts().try_fold(1, |all, part| counts[part.index()]?.checked_mul(all));
            let sum = self.links(id).iter().try_fold(0, |sum, link| product(link)?.checked_add(sum));
            counts.push(sum.map(|sum| sum.max(1)));
        }
        roots.iter().try_fold(0, |sum, root| counts[root.index()]?.checked_add(sum))
    }

    /// Adds a vertex. It prefers the link that lacks least, then the earlier alternative, then the shorter last child.
    fn push(&mut self, mut vertex: Vertex, mut links: Vec<Link>, costs: &mut Vec<Cost>) -> VertexId {
        let own = (u64::from(vertex.lack), u64::from(vertex.is_open));
        let cost = |link: &Link| link.parts().map(|part| costs[part.index()]).fold(own, |a, b| (a.0 + b.0, a.1 + b.1));
        links.sort_by_key(|link| {
            let alternative = link.before.map(|before| match self.vertex(before).shape {
                Shape::Run(alternative) => alternative,
                _ => AlternativeId::default(),
            });
            (cost(link), alternative, link.last.map(|last| Reverse(self.vertex(last).start)))
        });
        let mut parts = links.iter().take(1).flat_map(|link| link.parts()).map(|part| self.vertex(part));
        if let Some(first) = parts.find(|part| part.start < part.end) {
            vertex.start = first.start;
        }
        costs.push(links.first().map_or(own, cost));
        self.links.extend(links);
        self.bounds.push(self.links.len() as u32);
        self.vertices.push(vertex);
        VertexId(self.vertices.len() as u32 - 1)
    }

    /// What `roots` reach, parts before wholes; the vertices of a cycle are oldest first. This is Tarjan's algorithm.
    fn parts_first(&self, roots: &[VertexId]) -> Vec<VertexId> {
        const NEW: u32 = u32::MAX - 1;
        const DONE: u32 = u32::MAX;
        // For a vertex in `waiting`: the lowest place there that it is known to reach.
        let mut lowest = vec![NEW; self.vertices.len()];
        let (mut order, mut waiting, mut path) = (Vec::new(), Vec::new(), Vec::new());
        for &root in roots {
            let mut entering = Some(root).filter(|root| lowest[root.index()] == NEW);
            loop {
                if let Some(id) = entering.take() {
                    lowest[id.index()] = waiting.len() as u32;
                    path.push((id, waiting.len(), 0));
                    waiting.push(id);
                }
                let Some((id, place, next)) = path.last_mut() else { break };
                let Some(link) = self.links(*id).get(*next / 2) else {
                    if lowest[id.index()] as usize == *place {
                        waiting[*place..].sort_unstable();
                        order.extend(waiting.drain(*place..).inspect(|id| lowest[id.index()] = DONE));
                    }
                    path.pop();
                    continue;
                };
                match [link.before, link.last][*next % 2] {
                    Some(part) if lowest[part.index()] == NEW => entering = Some(part),
                    part => {
                        lowest[id.index()] = lowest[id.index()].min(part.map_or(DONE, |part| lowest[part.index()]));
                        *next += 1;
                    }
                }
            }
        }
        order
    }
}
