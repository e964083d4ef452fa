//! Whether two patterns may stand for one type, or for a type and its subtype. Only a "no" is certain.

use super::unify::Pairs;
use super::unions::are_alike;
use super::{Bindings, Kind, Node, Term, TermList, Terms, Visit};

impl Terms {
    /// The pattern of the subtypes of `large`.
    pub fn as_bound(&mut self, large: Term) -> Term {
        let has_subtypes = !large.is_open() && self.is_loose(large) && self.kind(large) != Kind::Bound;
        if has_subtypes { self.bound(large) } else { large }
    }

    pub(super) fn bound(&mut self, large: Term) -> Term {
        self.intern(Node::over(Kind::Bound, 0, large))
    }

    /// The members of a pattern, and those of the bounds among them.
    pub fn alternatives(&self, pattern: Term) -> TermList {
        let within = |member| match self.node(member) {
            Node { kind: Kind::Bound, left, .. } => self.alternatives(left),
            _ => smallvec::smallvec![member],
        };
        self.cases(pattern).into_iter().flat_map(within).collect()
    }

    /// A pattern with `filler` for its unknowns and its bounds.
    pub fn filled(&mut self, pattern: Term, filler: Term) -> Term {
        self.map(pattern, |terms, part| match terms.kind(part) {
            Kind::Unknown | Kind::Bound => Visit::Put(filler),
            _ if part.is_open() || terms.is_vague(part) => Visit::Enter(part),
            _ => Visit::Put(part),
        })
    }

    /// Whether some values for the unknowns of `general` make it `specific`, node for node.
    pub fn is_instance(&self, specific: Term, general: Term) -> bool {
        if !general.is_open() {
            return specific == general;
        }
        let mut values: TermList = smallvec::smallvec![Term::UNSET; self.span(general) as usize];
        let mut pairs: Pairs = smallvec::smallvec![(specific, general)];
        while let Some((specific, general)) = pairs.pop() {
            let fits = match general.as_unknown() {
                Some(number) => {
                    let earlier = std::mem::replace(&mut values[number as usize], specific);
                    earlier == Term::UNSET || earlier == specific
                }
                None if !general.is_open() => specific == general,
                None => {
                    let (ours, theirs) = (self.node(specific), self.node(general));
                    pairs.extend([(ours.right, theirs.right), (ours.left, theirs.left)]);
                    are_alike(self, specific, general)
                }
            };
            if !fits {
                return false;
            }
        }
        true
    }

    fn may_share(&mut self, a: Term, b: Term) -> bool {
        let (ours, theirs) = (self.alternatives(a), self.alternatives(b));
        ours.iter().any(|&x| theirs.iter().any(|&y| self.may_meet(x, y)))
    }

    /// Whether it is a tuple that may turn out to be its one element.
    fn may_be_lone(&self, term: Term) -> bool {
        term.is_open() && self.kind(term) == Kind::Tuple && self.items(self.node(term).left).count() <= 1
    }

    fn may_meet(&mut self, x: Term, y: Term) -> bool {
        let is_definite = |terms: &Self, term: Term| !term.is_open() && !terms.is_vague(term);
        match (self.node(x), self.node(y)) {
            (Node { kind: Kind::Not, left, .. }, _) if is_definite(self, y) && !left.is_open() => {
                !self.is_subtype(y, left)
            }
            (_, Node { kind: Kind::Not, .. }) if is_definite(self, x) => self.may_meet(y, x),
            (p, q)
                if (p.is_data() || q.is_data())
                    && [p, q].iter().all(|it| !it.is_vague() && it.kind != Kind::Unknown) =>
            {
                self.sort(x).map_or(are_alike(self, x, y), |sort| self.sort(y) == Some(sort))
            }
            (p, q) if p.is_loose() || q.is_loose() || p.kind == Kind::Unknown || q.kind == Kind::Unknown => true,
            _ if self.may_be_lone(x) || self.may_be_lone(y) => true,
            _ => are_alike(self, x, y),
        }
    }
}

impl Bindings {
    /// Like [`Self::unify`], but it also passes where subtyping might.
    #[inline]
    pub fn overlap(&mut self, terms: &mut Terms, a: Term, b: Term) -> bool {
        a == b || self.solve(terms, a, b, true)
    }

    /// Neither is an unknown, and one is loose at its top.
    pub(super) fn overlap_loose(&mut self, terms: &mut Terms, a: Term, b: Term, pairs: &mut Pairs) -> bool {
        let (a, b) = (self.resolve(terms, a), self.resolve(terms, b));
        match (terms.kind(a), terms.kind(b)) {
            (Kind::Bound, Kind::Bound) => terms.may_share(a, b),
            (_, Kind::Bound) => self.fit_within(terms, a, b, pairs),
            (Kind::Bound, _) => self.fit_within(terms, b, a, pairs),
            (Kind::Union, _) | (_, Kind::Union) if !terms.may_share(a, b) => false,
            (x, y) if ![x, y].contains(&Kind::Union) && (terms.node(a).is_data() || terms.node(b).is_data()) => {
                terms.may_share(a, b)
            }
            _ if !terms.may_share(a, b) => false,
            _ => {
                for (pattern, other) in [(a, b), (b, a)].into_iter().filter(|side| side.0.is_open()) {
                    self.guess_members(terms, pattern, other, pairs);
                }
                true
            }
        }
    }

    fn fit_within(&mut self, terms: &mut Terms, small: Term, bound: Term, pairs: &mut Pairs) -> bool {
        let large = terms.node(bound).left;
        terms.members(small).into_iter().all(|member| match self.head(member).as_unknown() {
            Some(number) => self.bind(terms, number, bound),
            None if member.is_open() && matches!(terms.kind(member), Kind::Record | Kind::Literal) => {
                self.fit_data(terms, member, large, pairs)
            }
            None if member.is_open() || (terms.is_vague(member) && !terms.node(member).is_data()) => {
                terms.may_share(member, large)
            }
            None => terms.is_subtype(member, large),
        })
    }

    /// Steers the open members of `pattern` to the members of `other` that it lacks. An unknown is tried as the first
    /// of them and as all of them, since there are too many ways to share them out.
    fn guess_members(&mut self, terms: &mut Terms, pattern: Term, other: Term, pairs: &mut Pairs) {
        let (ours, theirs) = (terms.members(pattern), terms.members(other));
        let mut missing: TermList = theirs.iter().copied().filter(|member| !ours.contains(member)).collect();
        self.has_guessed = true;
        for &member in ours.iter().filter(|member| member.is_open() && member.as_unknown().is_none()) {
            let mut twins: TermList = theirs.iter().copied().filter(|&twin| are_alike(terms, member, twin)).collect();
            // It may also be a member that `other` has no need of.
            twins.push(member);
            let twin = self.choices.pick(&twins).unwrap_or(member);
            missing.retain(|member| *member != twin);
            pairs.push((member, twin));
        }
        let mut unknowns = ours.iter().filter_map(|member| member.as_unknown()).peekable();
        if unknowns.peek().is_some() {
            let first = missing.first().copied().unwrap_or(theirs[0]);
            let shares = [first, terms.union(&missing)];
            let share = self.choices.pick(&shares[..missing.len().clamp(1, 2)]).unwrap_or(first);
            for number in unknowns {
                if self.head(Term::unknown(number)) == Term::unknown(number) {
                    self.bind(terms, number, share);
                }
            }
        }
    }
}
