//! List types: the types of the first items, that of any further ones, and how many there are in all.

use super::{Count, Kind, Node, Term, TermList, Terms};

/// The parts of a list type.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sequence {
    pub first: Term,
    /// Nil if there are no further items.
    pub rest: Term,
    pub count: Count,
}

impl Sequence {
    pub fn of(item: Term) -> Self {
        Self { first: Term::NIL, rest: item, count: Count::ANY }
    }
}

impl Terms {
    #[inline]
    pub fn as_sequence(&self, term: Term) -> Option<Sequence> {
        let node = Some(self.node(term)).filter(|node| node.kind == Kind::List)?;
        let (rest, count) = self.parts_of_others(node.right);
        Some(Sequence { first: node.left, rest, count })
    }

    /// The normal form of a list type.
    pub fn sequence(&mut self, Sequence { first, mut rest, mut count }: Sequence) -> Term {
        if rest == Term::BOTTOM {
            (rest, count.most) = (Term::NIL, count.most.min(self.items(first).count() as u32));
        }
        if count.least > count.most {
            return Term::BOTTOM;
        }
        let (first, rest) = if count.most == 0 { (Term::NIL, Term::NIL) } else { (first, rest) };
        let others = self.others(rest, count);
        self.intern(Node::new(Kind::List, u32::from(count.least != count.most), first, others))
    }

    /// The lists among the values of a type, as a type for each of its cases that has some.
    pub fn sequences_in(&mut self, ty: Term) -> TermList {
        let mut lists = self.cases(ty);
        if lists.iter().any(|&case| matches!(self.kind(case), Kind::Top | Kind::Not)) {
            let any = self.sequence(Sequence::of(Term::TOP));
            lists.extend((!ty.is_open() && self.is_subtype(any, ty)).then_some(any));
        }
        lists.retain(|case| self.kind(*case) == Kind::List);
        lists
    }

    /// The type of the first item, and that of the list of the others.
    pub fn without_first(&mut self, list: Sequence) -> Option<(Term, Term)> {
        let (item, first) = if list.first == Term::NIL { (list.rest, Term::NIL) } else { self.sides(list.first) };
        let count = list.count.less_one().filter(|_| item != Term::NIL && item != Term::BOTTOM)?;
        Some((item, self.sequence(Sequence { first, count, ..list })))
    }

    /// The type of each item that a list can have. It goes on with the last for ever.
    pub(super) fn item_types(&self, list: Sequence) -> impl Iterator<Item = Term> {
        let rest = if list.rest == Term::NIL { Term::BOTTOM } else { list.rest };
        self.items(list.first).chain(std::iter::repeat(rest)).take(list.count.most as usize)
    }

    /// The type of any item of any value of a type. None if some value is no list.
    pub fn any_item(&mut self, ty: Term) -> Option<Term> {
        let mut items = TermList::new();
        for case in self.cases(ty) {
            let list = self.as_sequence(case)?;
            items.extend(self.item_types(list).take(self.items(list.first).count() + 1));
        }
        items.retain(|item| *item != Term::BOTTOM);
        Some(self.union(&items))
    }
}
