//! Named types. A *system* is a tree of fields, each a name and its definition, in which the atoms of those names stand
//! for the types that they name. So a term holds no cycle, and a named type is one node however large its definition is.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Field, Kind, Node, Term, TermList, Terms, Visit};
use crate::intern::map_bytes;

pub(super) struct Definition {
    /// Its system and its name, as a pair.
    pub identity: Term,
    /// With named types for the atoms that stand for them.
    body: Term,
}

#[derive(Default)]
pub(super) struct Definitions {
    all: Vec<Definition>,
    by_identity: FxHashMap<Term, Term>,
}

impl Definitions {
    pub fn get(&self, number: u32) -> &Definition {
        &self.all[number as usize]
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.all[..]) + map_bytes(&self.by_identity)
    }
}

impl Terms {
    /// The named type for each name. The names differ, and the definitions have no unknowns.
    pub fn define(&mut self, definitions: &[(Term, Term)]) -> FxHashMap<Term, Term> {
        let fields = definitions.iter().map(|&(label, ty)| Field { label, ty, is_optional: false });
        let system = self.tree_of(fields.collect());
        let (first, mut names) = (self.definitions.all.len(), FxHashMap::default());
        for &(name, body) in definitions {
            let identity = self.cons(system, name);
            let known = self.definitions.by_identity.get(&identity).copied();
            let named = known.unwrap_or_else(|| {
                self.definitions.all.push(Definition { identity, body });
                self.intern(Node::leaf(Kind::Named, self.definitions.all.len() as u32 - 1))
            });
            self.definitions.by_identity.insert(identity, named);
            names.insert(name, named);
        }
        for number in first..self.definitions.all.len() {
            self.definitions.all[number].body = self.with_names(self.definitions.all[number].body, &names);
        }
        if self.overflowed {
            self.definitions.by_identity.retain(|_, named| self.nodes.get(named.0).tag < first as u32);
        }
        names
    }

    /// A type with the named types for the atoms of their names.
    pub fn with_names(&mut self, ty: Term, names: &FxHashMap<Term, Term>) -> Term {
        let mut is_label = false;
        self.map(ty, |terms, part| {
            let node = terms.node(part);
            // The label of a field is the next term that is visited.
            match (std::mem::replace(&mut is_label, node.kind == Kind::Field), names.get(&part)) {
                (false, Some(&named)) => Visit::Put(named),
                _ if node.left == Term::UNSET || node.kind == Kind::Literal => Visit::Put(part),
                _ => Visit::Enter(part),
            }
        })
    }

    pub(super) fn name_of(&self, named: Node) -> Term {
        self.sides(self.definitions.get(named.tag).identity).1
    }

    pub fn is_named_by_stand_in(&self, ty: Term) -> bool {
        self.kind(ty) == Kind::Named && self.kind(self.name_of(self.node(ty))) == Kind::Newcomer
    }

    /// The members of a type that are neither unions nor names. There are none if it only refers to itself.
    pub fn cases(&self, ty: Term) -> TermList {
        let (mut cases, mut pending, mut seen) = (TermList::new(), self.members(ty), FxHashSet::default());
        if pending.iter().all(|&member| self.kind(member) != Kind::Named) {
            return pending;
        }
        while let Some(member) = pending.pop() {
            match self.node(member) {
                _ if !seen.insert(member) => {}
                Node { kind: Kind::Named, tag, .. } => pending.extend(self.members(self.definitions.get(tag).body)),
                _ => cases.push(member),
            }
        }
        cases
    }

    /// One of these named types that stands for nothing but names, if there is one.
    pub fn only_refer_to_themselves(&self, all: impl Iterator<Item = Term>) -> Option<Term> {
        let (mut users, mut pending) = (FxHashMap::<Term, TermList>::default(), Vec::new());
        let all: Vec<Term> = all.collect();
        for &named in &all {
            for member in self.members(self.definitions.get(self.node(named).tag).body) {
                if self.kind(member) == Kind::Named {
                    users.entry(member).or_default().push(named)
                } else {
                    pending.push(named)
                }
            }
        }
        let mut grounded = FxHashSet::default();
        while let Some(named) = pending.pop() {
            grounded.insert(named);
            pending.extend(users.remove(&named).into_iter().flatten());
        }
        all.into_iter().rfind(|named| !grounded.contains(named))
    }

    /// The type that a named one stands for. Any other stands for itself.
    pub fn unfolded(&mut self, ty: Term) -> Term {
        if self.kind(ty) == Kind::Named { self.union(&self.cases(ty)) } else { ty }
    }
}
