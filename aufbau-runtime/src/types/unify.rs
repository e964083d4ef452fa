//! Unification with the occurs check, and the renumbering of unknowns that makes equal futures equal terms.

use smallvec::{SmallVec, smallvec};

use super::{Kind, Node, Term, TermList, Terms, Visit};

type Pairs = SmallVec<[(Term, Term); 8]>;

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
        let first = self.values.len() as u32;
        terms.substitute(term, |number| {
            self.values.resize(self.values.len().max((first + number + 1) as usize), Term::UNSET);
            Term::unknown(first + number)
        })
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
            None if term.is_open() && terms.span(term) > self.kept => Visit::Enter(term),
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

    fn bind(&mut self, terms: &mut Terms, number: u32, value: Term) -> bool {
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

    /// Like [`Self::unify`], but it also passes where subtyping might. It guides the search and proves nothing.
    #[inline]
    pub fn overlap(&mut self, terms: &mut Terms, a: Term, b: Term) -> bool {
        a == b || self.solve(terms, a, b, true)
    }

    fn solve(&mut self, terms: &mut Terms, a: Term, b: Term, loosely: bool) -> bool {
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
                (Some(number), _) => self.bind(terms, number, b) || self.merge_cycle(terms, a, b, &mut pairs),
                (_, Some(number)) => self.bind(terms, number, a) || self.merge_cycle(terms, b, a, &mut pairs),
                (None, None) if loosely && (terms.node(a).is_loose() || terms.node(b).is_loose()) => {
                    self.overlap_loose(terms, a, b)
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

    /// `?A = ?A | τ` is no infinite type: it holds when `?A` is `τ`.
    fn merge_cycle(&mut self, terms: &mut Terms, unknown: Term, other: Term, pairs: &mut Pairs) -> bool {
        let other = self.resolve(terms, other);
        let mut members = terms.members(other);
        let count = members.len();
        members.retain(|member| *member != unknown);
        if !members.is_empty() {
            pairs.push((unknown, terms.union(&members)));
        }
        members.len() < count
    }

    /// Reduces the equation of two terms that are no unknowns to equations of their parts.
    fn split(&mut self, terms: &mut Terms, a: Term, b: Term, pairs: &mut Pairs) -> bool {
        let (x, y) = (terms.node(a), terms.node(b));
        let has_union = x.kind == Kind::Union || y.kind == Kind::Union;
        if !has_union && (x.kind, x.tag) == (y.kind, y.tag) {
            pairs.extend([(x.right, y.right), (x.left, y.left)]);
            return true;
        }
        // Values found since the terms were built may collapse a union or a tuple, or set off a rewrite.
        let resolved = (self.resolve(terms, a), self.resolve(terms, b));
        if resolved != (a, b) {
            pairs.push(resolved);
            return true;
        }
        if has_union {
            return split_unions(terms, a, b, pairs);
        }
        let (list, element) = match (x.kind, y.kind) {
            (Kind::Tuple, _) if a.is_open() => (x.left, b),
            (_, Kind::Tuple) if b.is_open() => (y.left, a),
            _ => return false,
        };
        pairs.push((list, terms.cons(element, Term::NIL)));
        true
    }

    fn overlap_loose(&mut self, terms: &mut Terms, a: Term, b: Term) -> bool {
        let (a, b) = (self.resolve(terms, a), self.resolve(terms, b));
        let (ours, theirs) = (terms.members(a), terms.members(b));
        let shared = |terms: &mut Terms, x: Term, y: Term| match (terms.node(x), terms.node(y)) {
            (Node { kind: Kind::Not, left, .. }, _) => y.is_open() || left.is_open() || !excludes(terms, left, y),
            (_, Node { kind: Kind::Not, left, .. }) => x.is_open() || left.is_open() || !excludes(terms, left, x),
            (p, q) if p.is_loose() || q.is_loose() => true,
            (p, q) => p.kind != Kind::Unknown && (p.kind, p.tag) == (q.kind, q.tag),
        };
        if ours.iter().any(|&x| theirs.iter().any(|&y| shared(terms, x, y))) {
            return true;
        }
        // Only an unknown member can still make them meet.
        let unknown = |members: &[Term]| members.iter().find_map(|member| member.as_unknown());
        if let Some((number, value)) = unknown(&ours).zip(Some(b)).or(unknown(&theirs).zip(Some(a))) {
            self.bind(terms, number, value);
            return true;
        }
        false
    }
}

/// Whether `¬negated` leaves nothing of `other`.
fn excludes(terms: &mut Terms, negated: Term, other: Term) -> bool {
    other != Term::BOTTOM && terms.is_subtype(other, negated)
}

/// Unions with unknowns have no most general unifier. This finds the one that pairs members off by their shape,
/// and gives what is left over to an unknown member.
fn split_unions(terms: &mut Terms, a: Term, b: Term, pairs: &mut Pairs) -> bool {
    let (all_ours, all_theirs) = (terms.members(a), terms.members(b));
    if all_ours.len() == 1 || all_theirs.len() == 1 {
        let (lone, members) = if all_ours.len() == 1 { (a, all_theirs) } else { (b, all_ours) };
        pairs.extend(members.into_iter().map(|member| (lone, member)));
        return true;
    }
    let sides = [(&all_ours, &all_theirs), (&all_theirs, &all_ours)];
    let [mut ours, mut theirs] =
        sides.map(|(own, other)| own.iter().copied().filter(|member| !other.contains(member)).collect::<TermList>());
    ours.retain(|&mut member| {
        let node = terms.node(member);
        let twin = theirs.iter().position(|&other| {
            let alike = (terms.kind(other), terms.node(other).tag) == (node.kind, node.tag);
            alike && node.kind != Kind::Unknown && (member.is_open() || other.is_open())
        });
        pairs.extend(twin.map(|index| (member, theirs.remove(index))));
        twin.is_none()
    });
    let [(our_unknowns, our_rest), (their_unknowns, their_rest)] =
        [ours, theirs].map(|side| side.into_iter().partition::<TermList, _>(|member| member.as_unknown().is_some()));
    if our_rest.is_empty() && their_rest.is_empty() && our_unknowns.len() == their_unknowns.len() {
        pairs.extend(our_unknowns.into_iter().zip(their_unknowns));
        return true;
    }
    for (unknowns, wanted, other) in [(our_unknowns, their_rest, &all_theirs), (their_unknowns, our_rest, &all_ours)] {
        if unknowns.is_empty() && !wanted.is_empty() {
            return false;
        }
        for (index, &unknown) in unknowns.iter().enumerate() {
            let share = match wanted.get(index..) {
                Some(rest @ [_, ..]) if index + 1 == unknowns.len() => terms.union(rest),
                Some(&[next, ..]) => next,
                _ => other[0],
            };
            pairs.push((unknown, share));
        }
    }
    true
}
