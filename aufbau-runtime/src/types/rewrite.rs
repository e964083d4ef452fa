//! A grammar's rewrites, applied to each type as it is built, so that equal types are the same term.

use super::{Kind, Node, Term, TermList, Terms};
use crate::tables::{Shape, Tables};

/// The compiler rejects the endless rewrites that it can find; this stops the rest.
const DEEPEST_REWRITE: u32 = 128;

impl Terms {
    pub(super) fn install_rewrites(&mut self, tables: &Tables) {
        let sides = tables.rewrites.iter().map(|rewrite| (self.shaped(&rewrite.from), self.shaped(&rewrite.to)));
        self.rewrites = sides.collect();
    }

    pub(super) fn shaped(&mut self, shapes: &[Shape]) -> Term {
        let mut parts: Vec<Term> = Vec::new();
        for &shape in shapes.iter().rev() {
            let mut part = || parts.pop().unwrap_or_default();
            let term = match shape {
                Shape::Unknown(number) => Term::unknown(number),
                Shape::Word(word) => Term::word(word),
                Shape::Label(word) => Term::word(word),
                Shape::Form(former) => {
                    let operands: TermList = (0..former.arity()).map(|_| part()).collect();
                    self.form(former, &operands).unwrap_or(Term::BOTTOM)
                }
                Shape::Top => Term::TOP,
                Shape::Bottom => Term::BOTTOM,
                Shape::Nil => Term::NIL,
                Shape::Union => self.union(&[part(), part()]),
                Shape::Cons => self.cons(part(), part()),
                Shape::Not => self.make(Node::over(Kind::Not, 0, part())),
                Shape::Arrow => self.make(Node::new(Kind::Arrow, 0, part(), part())),
                Shape::Tuple => self.make(Node::over(Kind::Tuple, 0, part())),
                Shape::Construct(id) => self.make(Node::over(Kind::Construct, id.0, part())),
            };
            parts.push(term);
        }
        parts.pop().unwrap_or_default()
    }

    /// The normal form of a type whose parts are in normal form.
    #[inline]
    pub fn rewritten(&mut self, term: Term) -> Term {
        if self.rewrites.is_empty() { term } else { self.remembered_rewrite(term) }
    }

    fn remembered_rewrite(&mut self, term: Term) -> Term {
        if let Some(&known) = self.normal_forms.get(term.position()).filter(|&&known| known != Term::UNSET) {
            return known;
        }
        let result = self.apply_rewrites(term);
        if !self.overflowed && term.as_unknown().is_none() {
            self.normal_forms.resize(self.measures.len(), Term::UNSET);
            self.normal_forms[term.position()] = result;
        }
        result
    }

    fn apply_rewrites(&mut self, term: Term) -> Term {
        let found = self.rewrites.iter().find_map(|&(from, to)| Some((self.matched(from, term)?, to)));
        let Some((values, to)) = found else { return term };
        if self.rewrite_depth == DEEPEST_REWRITE || self.overflowed {
            self.overflowed = true;
            return term;
        }
        self.rewrite_depth += 1;
        let result = self.instance(to, &values);
        self.rewrite_depth -= 1;
        result
    }

    /// The values that make `pattern` equal to `term`.
    pub(super) fn matched(&self, pattern: Term, term: Term) -> Option<TermList> {
        let mut values = TermList::new();
        let mut pairs: smallvec::SmallVec<[(Term, Term); 8]> = smallvec::smallvec![(pattern, term)];
        while let Some((pattern, term)) = pairs.pop() {
            let (wanted, found) = (self.node(pattern), self.node(term));
            if let Some(number) = pattern.as_unknown() {
                values.resize(values.len().max(number as usize + 1), Term::UNSET);
                let value = &mut values[number as usize];
                if *value != Term::UNSET && *value != term {
                    return None;
                }
                *value = term;
            } else if !pattern.is_open() {
                if pattern != term {
                    return None;
                }
            } else if (wanted.kind, wanted.tag) == (found.kind, found.tag) {
                pairs.extend([(wanted.left, found.left), (wanted.right, found.right)]);
            } else {
                return None;
            }
        }
        Some(values)
    }

    /// Recursion is bounded here: a side of a rewrite is part of the grammar.
    pub(super) fn instance(&mut self, pattern: Term, values: &[Term]) -> Term {
        self.work += 1;
        match pattern.as_unknown() {
            Some(number) => values.get(number as usize).copied().unwrap_or(Term::TOP),
            None if pattern == Term::UNSET => pattern,
            None => {
                let node = self.node(pattern);
                let is_label = node.typed_parts()[0] != node.left;
                let left = if is_label { node.left } else { self.instance(node.left, values) };
                let right = self.instance(node.right, values);
                self.make(Node { left, right, ..node })
            }
        }
    }
}
