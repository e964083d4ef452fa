//! Unification with the occurs check, and the renumbering of unknowns that makes equal futures equal terms.

use smallvec::{SmallVec, smallvec};

use super::unions::Choices;
use super::{Kind, Term, TermList, Terms, Visit};

pub(super) type Pairs = SmallVec<[(Term, Term); 8]>;

const UNNUMBERED: u32 = u32::MAX;

/// The values of unknowns while one block of actions runs.
#[derive(Default)]
pub(crate) struct Bindings {
    values: Vec<Term>,
    /// No unknown below this has a value, so a term of those alone needs no visit.
    untouched: u32,
    numbers: Vec<u32>,
    /// The unknowns below this are untouched, and keep their numbers in this numbering.
    kept: u32,
    /// The unknowns that were renumbered, in their new order.
    pub renumbered: Vec<Term>,
    pub choices: Choices,
    /// Set when an overlap tried only some of the values that an unknown could have.
    pub has_guessed: bool,
}

impl Bindings {
    /// Starts again with `count` unknowns and no values.
    #[inline]
    pub fn reset(&mut self, count: u32) {
        self.untouched = u32::MAX;
        self.values.clear();
        self.values.resize(count as usize, Term::UNSET);
    }

    #[inline]
    pub fn fresh(&mut self) -> Term {
        self.values.push(Term::UNSET);
        Term::unknown(self.values.len() as u32 - 1)
    }

    /// Makes room for `count` more unknowns, and gives the number of the first.
    #[inline]
    pub fn reserve(&mut self, count: u32) -> u32 {
        let first = self.values.len();
        self.values.resize(first + count as usize, Term::UNSET);
        first as u32
    }

    /// A term from elsewhere, with new unknowns.
    pub fn import(&mut self, terms: &mut Terms, term: Term) -> Term {
        match self.reserve(terms.span(term)) {
            0 => term,
            first => terms.substitute(term, |number| Term::unknown(first + number)),
        }
    }

    /// The term itself, or the value of the unknown that it is.
    #[inline]
    pub fn head(&self, mut term: Term) -> Term {
        while let Some(number) = term.as_unknown() {
            match self.values[number as usize] {
                Term::UNSET => break,
                value => term = value,
            }
        }
        term
    }

    /// The term with every known value put in.
    #[inline]
    pub fn resolve(&self, terms: &mut Terms, term: Term) -> Term {
        let term = self.head(term);
        if !term.is_open() || term.as_unknown().is_some() || terms.span(term) <= self.untouched {
            return term;
        }
        terms.map(term, |terms, term| match self.head(term) {
            term if term.is_open() && term.as_unknown().is_none() && terms.span(term) > self.untouched => {
                Visit::Enter(term)
            }
            term => Visit::Put(term),
        })
    }

    /// Starts a numbering: the following calls of [`Self::renumber`] share it.
    #[inline]
    pub fn start_numbering(&mut self) {
        self.kept = 0;
        self.renumbered.clear();
        self.numbers.clear();
        self.numbers.resize(self.values.len(), UNNUMBERED);
    }

    /// The resolved term, with unknowns numbered in order of first occurrence.
    #[inline]
    pub fn renumber(&mut self, terms: &mut Terms, term: Term) -> Term {
        if !term.is_open() {
            return term;
        }
        match self.renumber_top(terms, term) {
            Visit::Put(term) => term,
            Visit::Enter(term) => terms.map(term, |terms, term| self.renumber_top(terms, term)),
        }
    }

    #[inline]
    fn renumber_top(&mut self, terms: &Terms, term: Term) -> Visit {
        let term = self.head(term);
        match term.as_unknown() {
            Some(old) => {
                let new = &mut self.numbers[old as usize];
                if *new == UNNUMBERED {
                    *new = self.renumbered.len() as u32;
                    self.kept += u32::from(*new == old && old == self.kept && old < self.untouched);
                    self.renumbered.push(term);
                }
                Visit::Put(Term::unknown(*new))
            }
            None if term.is_open() && terms.span(term) > self.kept => {
                let (span, has_changed_none) = (terms.span(term), self.renumbered.len() == self.kept as usize);
                if !(has_changed_none && span <= self.untouched && terms.is_in_order(term, self.kept)) {
                    return Visit::Enter(term);
                }
                for number in std::mem::replace(&mut self.kept, span)..span {
                    self.numbers[number as usize] = number;
                    self.renumbered.push(Term::unknown(number));
                }
                Visit::Put(term)
            }
            None => Visit::Put(term),
        }
    }

    /// Whether this numbering has met an unknown.
    #[inline]
    pub fn is_numbered(&self, number: u32) -> bool {
        self.numbers[number as usize] != UNNUMBERED
    }

    /// One term, numbered on its own.
    pub fn canonical(&mut self, terms: &mut Terms, term: Term) -> Term {
        self.start_numbering();
        self.renumber(terms, term)
    }

    pub(super) fn bind(&mut self, terms: &mut Terms, number: u32, value: Term) -> bool {
        let mut pending: TermList = smallvec![value];
        let mut fuel = terms.size_limit;
        while let Some(term) = pending.pop() {
            let term = self.head(term);
            if term == Term::unknown(number) {
                return false;
            }
            if term.is_open() {
                let node = terms.node(term);
                pending.extend([node.left, node.right].into_iter().filter(|part| part.is_open()));
                terms.work += 1;
                fuel -= 1;
                if fuel == 0 {
                    terms.overflowed = true;
                    return false;
                }
            }
        }
        self.values[number as usize] = value;
        self.untouched = self.untouched.min(number);
        true
    }

    /// Makes two terms equal. After a failure the bindings are of no use.
    #[inline]
    pub fn unify(&mut self, terms: &mut Terms, a: Term, b: Term) -> bool {
        a == b || ((a.is_open() || b.is_open()) && self.solve(terms, a, b, false))
    }

    pub(super) fn solve(&mut self, terms: &mut Terms, a: Term, b: Term, loosely: bool) -> bool {
        let mut pairs: Pairs = smallvec![(a, b)];
        let mut fuel = terms.size_limit;
        while let Some((a, b)) = pairs.pop() {
            let (a, b) = (self.head(a), self.head(b));
            terms.work += 1;
            fuel -= 1;
            terms.overflowed |= fuel == 0;
            let fits = match (a.as_unknown(), b.as_unknown()) {
                _ if terms.overflowed => false,
                _ if a == b => true,
                (Some(number), _) => self.bind(terms, number, b) || self.merge_cycle(terms, a, b, loosely, &mut pairs),
                (_, Some(number)) => self.bind(terms, number, a) || self.merge_cycle(terms, b, a, loosely, &mut pairs),
                (None, None) if loosely && (terms.node(a).is_loose() || terms.node(b).is_loose()) => {
                    self.overlap_loose(terms, a, b, &mut pairs)
                }
                (None, None) if a.is_open() || b.is_open() => self.split(terms, a, b, &mut pairs),
                (None, None) => {
                    loosely && (terms.is_loose(a) || terms.is_loose(b)) && self.split(terms, a, b, &mut pairs)
                }
            };
            if !fits {
                return false;
            }
        }
        true
    }

    /// `?A = ?A | τ` is no infinite type: it holds when `?A` is `τ`, and loosely whatever it is.
    fn merge_cycle(&mut self, terms: &mut Terms, unknown: Term, other: Term, loosely: bool, pairs: &mut Pairs) -> bool {
        let other = self.resolve(terms, other);
        let mut members = terms.members(other);
        let count = members.len();
        members.retain(|member| *member != unknown);
        if !members.is_empty() && !loosely {
            pairs.push((unknown, terms.union(&members)));
        }
        members.len() < count
    }

    /// Reduces the equation of two terms that are no unknowns to equations of their parts.
    fn split(&mut self, terms: &mut Terms, a: Term, b: Term, pairs: &mut Pairs) -> bool {
        let (x, y) = (terms.node(a), terms.node(b));
        if x.kind == Kind::Literal && [x, y].iter().any(|it| terms.kind(self.head(it.left)) == Kind::Bound) {
            return (x.kind, x.tag) == (y.kind, y.tag);
        }
        let has_union = x.kind == Kind::Union || y.kind == Kind::Union;
        if !has_union && x.kind != Kind::Record && (x.kind, x.tag) == (y.kind, y.tag) {
            pairs.extend([(x.right, y.right), (x.left, y.left)]);
            return true;
        }
        // Values found since the terms were built may collapse a union or a tuple, fill a row, or set off a rewrite.
        let resolved = (self.resolve(terms, a), self.resolve(terms, b));
        if resolved != (a, b) {
            pairs.push(resolved);
            return true;
        }
        if x.kind == Kind::Named || y.kind == Kind::Named {
            pairs.push((terms.unfolded(a), terms.unfolded(b)));
            return true;
        } else if let Some((a, b)) = terms.as_record(a).zip(terms.as_record(b)) {
            return self.split_records(terms, a, b, pairs);
        } else if has_union {
            return self.split_unions(terms, a, b, pairs);
        }
        let (list, element) = match (x.kind, y.kind) {
            (Kind::Tuple, _) if a.is_open() => (x.left, b),
            (_, Kind::Tuple) if b.is_open() => (y.left, a),
            _ => return false,
        };
        pairs.push((list, terms.cons(element, Term::NIL)));
        true
    }
}
