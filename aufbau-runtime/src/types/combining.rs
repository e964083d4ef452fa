//! Operations on whole trees of fields. Results are kept for subtrees too, so a large record that has changed in one field
//! costs one path.

use rustc_hash::FxHashMap;

use super::fields::{bit, fork};
use super::{Field, Kind, Node, Term, Terms};
use crate::action::Calculation;

/// Trees with no more nodes than this are worked through sooner than they are looked up.
const NOT_WORTH_KEEPING: u32 = 16;

/// What is done with a tree.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Way {
    Join,
    Merge,
    Calculate(Calculation),
}

pub(super) type Results = FxHashMap<(Way, Term, Term), Term>;

impl Terms {
    /// The tree of a record that has known, required fields and no others.
    #[inline]
    pub(super) fn plain(&self, ty: Term) -> Option<Term> {
        let Node { kind, tag, left, right } = self.node(ty);
        (kind == Kind::Record && tag == 0 && right == Term::NIL).then_some(left)
    }

    pub(super) fn kept(&mut self, key: (Way, Term, Term), work_out: impl FnOnce(&mut Self) -> Term) -> Term {
        if self.size(key.1).max(self.size(key.2)) <= NOT_WORTH_KEEPING {
            return work_out(self);
        } else if let Some(&known) = self.combined.get(&key) {
            return known;
        }
        let result = work_out(self);
        if !self.overflowed {
            self.combined.insert(key, result);
        }
        result
    }

    /// Two trees as one, or the part of the first that the labels of the second keep or drop.
    pub(super) fn combine(&mut self, way: Way, ours: Term, theirs: Term) -> Term {
        match way {
            Way::Calculate(Calculation::Keep) if ours == Term::NIL || theirs == Term::NIL => Term::NIL,
            Way::Calculate(Calculation::Drop) if ours == Term::NIL || ours == theirs => Term::NIL,
            _ if ours == Term::NIL => theirs,
            _ if theirs == Term::NIL || (ours == theirs && way != Way::Merge) => ours,
            _ => self.kept((way, ours, theirs), |terms| terms.combine_parts(way, ours, theirs)),
        }
    }

    fn combine_parts(&mut self, way: Way, ours: Term, theirs: Term) -> Term {
        let (our_label, their_label) = (self.first_label(ours), self.first_label(theirs));
        let (our_place, their_place) = (self.place_of(ours), self.place_of(theirs));
        let apart = fork(our_label, their_label).unwrap_or(u32::MAX);
        let place = apart.min(our_place).min(their_place);
        if place == u32::MAX {
            return self.combine_fields(way, ours, theirs);
        }
        let halves = |tree, own_place, label| match own_place == place {
            true => self.sides(tree),
            false if bit(label, place) => (Term::NIL, tree),
            false => (tree, Term::NIL),
        };
        let (ours, theirs) = (halves(ours, our_place, our_label), halves(theirs, their_place, their_label));
        let (left, right) = (self.combine(way, ours.0, theirs.0), self.combine(way, ours.1, theirs.1));
        self.branch(place, left, right)
    }

    /// Of two fields with one label.
    fn combine_fields(&mut self, way: Way, ours: Term, theirs: Term) -> Term {
        let ((label, earlier), later) = (self.sides(ours), self.sides(theirs).1);
        let ty = match way {
            Way::Calculate(Calculation::Keep) => return ours,
            Way::Calculate(Calculation::Drop) => return Term::NIL,
            Way::Join => return theirs,
            Way::Merge => self.intern(Node::leaf(Kind::Ambiguous, 0)),
            Way::Calculate(_) => self.united(earlier, later),
        };
        self.leaf_of(Field { label, ty, is_optional: false })
    }

    /// Two records with the fields of both, at every depth. Of other types, the later.
    pub(super) fn united(&mut self, earlier: Term, later: Term) -> Term {
        let Some((ours, theirs)) = self.plain(earlier).zip(self.plain(later)) else { return later };
        let fields = self.combine(Way::Calculate(Calculation::Unite), ours, theirs);
        self.plain_record(fields)
    }

    pub(super) fn plain_record(&mut self, fields: Term) -> Term {
        self.intern(Node::new(Kind::Record, 0, fields, Term::NIL))
    }

    /// A tree with the type that `change` gives for each field, and without those for which it gives none.
    pub(super) fn map_fields(
        &mut self,
        key @ (way, tree, operand): (Way, Term, Term),
        change: &impl Fn(&mut Self, Term) -> Option<Term>,
    ) -> Term {
        match self.node(tree) {
            Node { kind: Kind::Fields, left, right, .. } => self.kept(key, |terms| {
                let [left, right] = [left, right].map(|half| terms.map_fields((way, half, operand), change));
                terms.branch(terms.place_of(tree), left, right)
            }),
            Node { kind: Kind::Field, left: label, right: own, .. } => match change(self, own) {
                Some(ty) if ty == own => tree,
                Some(ty) => self.leaf_of(Field { label, ty, is_optional: false }),
                None => Term::NIL,
            },
            _ => tree,
        }
    }
}
