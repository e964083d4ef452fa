//! Types as shared nodes, so that equal types have one id and a type that doubles takes no more room.

use rustc_hash::FxHashMap;

use crate::model::{ConstructorId, Former, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Head<'a> {
    Atom(&'a str),
    /// A type without parts that is no atom: an unknown, a binding, a lookup, `⊤` or `∅`.
    Leaf(&'a Type),
    /// The tokens `start..end`, which are yet to be read as a leaf.
    Tokens(usize, usize),
    /// The token at this place, which a regex of the type syntax reads.
    Word(usize),
    Arrow,
    /// Its parts are sorted and distinct, and none is a union.
    Union,
    Not,
    Tuple,
    Construct(ConstructorId),
    Generalize,
    Form(Former),
}

#[derive(Default)]
pub struct Store<'a> {
    nodes: Vec<(Head<'a>, Vec<NodeId>)>,
    depths: Vec<usize>,
    ids: FxHashMap<(Head<'a>, Vec<NodeId>), NodeId>,
}

impl<'a> Head<'a> {
    pub fn of(ty: &'a Type) -> Self {
        match ty {
            Type::Atom(text) => Self::Atom(text),
            Type::Arrow(..) => Self::Arrow,
            Type::Union(..) => Self::Union,
            Type::Not(_) => Self::Not,
            Type::Tuple(_) => Self::Tuple,
            Type::Construct(id, _) => Self::Construct(*id),
            Type::Generalize(..) => Self::Generalize,
            Type::Form(former, _) => Self::Form(*former),
            _ => Self::Leaf(ty),
        }
    }
}

impl<'a> Store<'a> {
    pub fn head(&self, id: NodeId) -> Head<'a> {
        self.nodes[id.0].0
    }

    pub fn parts(&self, id: NodeId) -> &[NodeId] {
        &self.nodes[id.0].1
    }

    pub fn depth(&self, id: NodeId) -> usize {
        self.depths[id.0]
    }

    pub fn node(&mut self, head: Head<'a>, mut parts: Vec<NodeId>) -> NodeId {
        if head == Head::Union {
            let members =
                |part: &NodeId| if self.head(*part) == head { self.parts(*part).to_vec() } else { vec![*part] };
            parts = parts.iter().flat_map(members).collect();
            parts.sort_unstable();
            parts.dedup();
            if let [only] = parts[..] {
                return only;
            }
        }
        let depth = parts.iter().map(|&part| self.depth(part) + 1).max().unwrap_or(0);
        *self.ids.entry((head, parts)).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            self.depths.push(depth);
            NodeId(self.nodes.len() - 1)
        })
    }

    pub fn add(&mut self, ty: &'a Type) -> NodeId {
        let parts = ty.parts().into_iter().map(|part| self.add(part)).collect();
        self.node(Head::of(ty), parts)
    }
}
