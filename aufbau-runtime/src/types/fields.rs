//! The fields of a record, as a tree that branches on the first bit in which labels differ.
//!
//! Equal sets of fields are the same term, a change copies one path, and the labels with a prefix are one subtree. A byte
//! counts as nine bits, of which the first says that it is there. The empty tree is nil.

use smallvec::{SmallVec, smallvec};

use super::{Kind, Node, Term, Terms};

const BITS_PER_BYTE: u32 = 9;
/// The low bits of a branch's tag say which fields lie below it. The others are the place of its bit.
const REQUIRED: u32 = 1;
const OPTIONAL: u32 = 2;
const FLAG_BITS: u32 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Field {
    pub label: Term,
    pub ty: Term,
    pub is_optional: bool,
}

impl Field {
    /// The field that says that a record lacks a label which it could otherwise have.
    pub fn absent(label: Term) -> Self {
        Self { label, ty: Term::BOTTOM, is_optional: true }
    }

    pub fn is_absent(self) -> bool {
        self == Self::absent(self.label)
    }
}

pub(super) fn bit(label: &[u8], place: u32) -> bool {
    let byte = label.get((place / BITS_PER_BYTE) as usize).map_or(0, |&byte| 0x100 | u32::from(byte));
    byte >> (BITS_PER_BYTE - 1 - place % BITS_PER_BYTE) & 1 == 1
}

/// The first place at which two labels differ.
pub(super) fn fork(a: &[u8], b: &[u8]) -> Option<u32> {
    let first = a.iter().zip(b).take_while(|(a, b)| a == b).count() as u32 * BITS_PER_BYTE;
    (first..first + BITS_PER_BYTE).find(|&place| bit(a, place) != bit(b, place))
}

/// The branches on the way down to a subtree, each with whether the way goes right.
type Path = SmallVec<[(Node, bool); 16]>;

impl Terms {
    fn flags(&self, tree: Term) -> u32 {
        match self.node(tree) {
            Node { kind: Kind::Fields, tag, .. } => tag & (REQUIRED | OPTIONAL),
            Node { kind: Kind::Field, tag, .. } => REQUIRED << tag,
            _ => 0,
        }
    }

    pub fn has_required(&self, tree: Term) -> bool {
        self.flags(tree) & REQUIRED != 0
    }

    pub fn has_optional(&self, tree: Term) -> bool {
        self.flags(tree) & OPTIONAL != 0
    }

    pub(super) fn branch(&mut self, place: u32, left: Term, right: Term) -> Term {
        if left == Term::NIL || right == Term::NIL {
            return if left == Term::NIL { right } else { left };
        }
        self.intern(Node::new(Kind::Fields, place << FLAG_BITS | self.flags(left) | self.flags(right), left, right))
    }

    pub(super) fn leaf_of(&mut self, Field { label, ty, is_optional }: Field) -> Term {
        self.intern(Node::new(Kind::Field, is_optional.into(), label, ty))
    }

    pub fn as_field(&self, leaf: Term) -> Option<Field> {
        let Node { kind, tag, left: label, right: ty } = self.node(leaf);
        (kind == Kind::Field).then_some(Field { label, ty, is_optional: tag == 1 })
    }

    /// The place of the bit on which a tree branches. That of a single field is beyond all.
    pub(super) fn place_of(&self, tree: Term) -> u32 {
        let node = self.node(tree);
        if node.kind == Kind::Fields { node.tag >> FLAG_BITS } else { u32::MAX }
    }

    /// The text of the first label of a tree that is not empty.
    pub fn first_label(&self, mut tree: Term) -> &[u8] {
        while self.kind(tree) == Kind::Fields {
            tree = self.node(tree).left;
        }
        self.text(self.node(tree).left)
    }

    /// The subtrees whose labels agree in the byte at `index`, or all lack it. The labels must agree before it.
    pub fn by_byte(&self, tree: Term, index: usize) -> SmallVec<[Term; 16]> {
        let (mut pending, mut parts): (SmallVec<[Term; 16]>, _) = (smallvec![tree], SmallVec::new());
        while let Some(tree) = pending.pop() {
            match self.sides(tree) {
                (left, right) if self.place_of(tree) / BITS_PER_BYTE <= index as u32 => pending.extend([right, left]),
                _ => parts.extend((tree != Term::NIL).then_some(tree)),
            }
        }
        parts
    }

    /// The one of them that has this byte.
    pub fn with_byte(&self, mut tree: Term, index: usize, byte: u8) -> Option<Term> {
        while self.place_of(tree) / BITS_PER_BYTE <= index as u32 {
            let (left, right) = self.sides(tree);
            tree = if bit(&[byte], self.place_of(tree) % BITS_PER_BYTE) { right } else { left };
        }
        (self.first_label(tree).get(index) == Some(&byte)).then_some(tree)
    }

    /// Goes down by the bits of `label` that come before the place `end`.
    fn descend(&self, mut tree: Term, label: &[u8], end: u32) -> (Path, Term) {
        let mut path = Path::new();
        while let node @ Node { kind: Kind::Fields, tag, .. } = self.node(tree)
            && tag >> FLAG_BITS < end
        {
            let goes_right = bit(label, tag >> FLAG_BITS);
            path.push((node, goes_right));
            tree = if goes_right { node.right } else { node.left };
        }
        (path, tree)
    }

    fn ascend(&mut self, path: Path, subtree: Term) -> Term {
        self.work += path.len() as u64;
        path.into_iter().rfold(subtree, |subtree, (node, went_right)| {
            let (left, right) = if went_right { (node.left, subtree) } else { (subtree, node.right) };
            self.branch(node.tag >> FLAG_BITS, left, right)
        })
    }

    /// The field whose label has this text.
    pub fn field_by_text(&self, tree: Term, label: &[u8]) -> Option<Field> {
        self.as_field(self.descend(tree, label, u32::MAX).1).filter(|field| self.text(field.label) == label)
    }

    pub fn field(&self, tree: Term, label: Term) -> Option<Field> {
        self.field_by_text(tree, self.text(label))
    }

    /// The tree with this field, in place of any that has its label.
    pub fn with_field(&mut self, tree: Term, field: Field) -> Term {
        let (leaf, label) = (self.leaf_of(field), self.text(field.label));
        let (path, nearest) = self.descend(tree, label, u32::MAX);
        let Some(place) = self.as_field(nearest).and_then(|other| fork(label, self.text(other.label))) else {
            return self.ascend(path, leaf);
        };
        let (path, others) = self.descend(tree, label, place);
        let (left, right) = if bit(label, place) { (others, leaf) } else { (leaf, others) };
        let subtree = self.branch(place, left, right);
        self.ascend(path, subtree)
    }

    pub fn without_field(&mut self, tree: Term, label: Term) -> Term {
        let (path, leaf) = self.descend(tree, self.text(label), u32::MAX);
        if self.as_field(leaf).is_some_and(|field| field.label == label) { self.ascend(path, Term::NIL) } else { tree }
    }

    /// The tree of some fields. Of those with one label, the last counts.
    pub fn tree_of(&mut self, mut fields: Vec<Field>) -> Term {
        self.work += fields.len() as u64;
        fields.reverse();
        fields.sort_by(|a, b| self.text(a.label).cmp(self.text(b.label)));
        fields.dedup_by_key(|field| field.label);
        // The trees on the left that wait for their right sides, each with the place at which it forks from them.
        let (mut waiting, mut tree) = (Vec::<(u32, Term)>::new(), Term::NIL);
        for (index, &field) in fields.iter().enumerate() {
            let place = fields.get(index + 1).and_then(|next| fork(self.text(field.label), self.text(next.label)));
            tree = self.leaf_of(field);
            while let Some((own, left)) = waiting.pop_if(|above| Some(above.0) > place) {
                tree = self.branch(own, left, tree);
            }
            waiting.extend(place.map(|place| (place, tree)));
        }
        tree
    }

    fn fields_with(&self, tree: Term, flags: u32) -> impl Iterator<Item = Field> {
        let mut pending: SmallVec<[Term; 16]> = smallvec![tree];
        std::iter::from_fn(move || {
            loop {
                let tree = pending.pop()?;
                match self.node(tree) {
                    _ if self.flags(tree) & flags == 0 => {}
                    Node { kind: Kind::Fields, left, right, .. } => pending.extend([right, left]),
                    _ => return self.as_field(tree),
                }
            }
        })
    }

    /// In the order of their labels.
    pub fn fields(&self, tree: Term) -> impl Iterator<Item = Field> {
        self.fields_with(tree, REQUIRED | OPTIONAL)
    }

    pub fn required_fields(&self, tree: Term) -> impl Iterator<Item = Field> {
        self.fields_with(tree, REQUIRED)
    }

    pub fn without_optional(&mut self, tree: Term) -> Term {
        if self.has_optional(tree) { self.tree_of(self.required_fields(tree).collect()) } else { tree }
    }

    /// The subtree of the labels that start with `prefix`.
    pub fn fields_under(&self, tree: Term, prefix: &[u8]) -> Term {
        let (_, subtree) = self.descend(tree, prefix, prefix.len() as u32 * BITS_PER_BYTE);
        let has_prefix = self.fields(subtree).next().is_some_and(|field| self.text(field.label).starts_with(prefix));
        if has_prefix { subtree } else { Term::NIL }
    }

    /// Subtrees that together are the tree, each with no more than `most` nodes or with one field.
    pub fn small_subtrees(&self, tree: Term, most: u32) -> SmallVec<[Term; 8]> {
        let (mut pending, mut small): (SmallVec<[Term; 16]>, _) = (smallvec![tree], SmallVec::new());
        while let Some(tree) = pending.pop() {
            match self.node(tree) {
                Node { kind: Kind::Fields, left, right, .. } if self.size(tree) > most => pending.extend([right, left]),
                _ => small.extend((tree != Term::NIL).then_some(tree)),
            }
        }
        small
    }
}
