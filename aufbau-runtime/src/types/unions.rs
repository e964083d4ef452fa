//! Equations between unions with unknowns. They have no most general unifier, so each way is tried in turn.

use smallvec::smallvec;

use super::unify::Pairs;
use super::{Bindings, Kind, Term, TermList, Terms};

/// The choices of one run of some code. It counts through all runs as an odometer does.
#[derive(Default)]
pub(crate) struct Choices {
    /// Each choice, and how many options it had.
    made: Vec<(usize, usize)>,
    next: usize,
}

impl Choices {
    /// One of `options`, or none if there are none.
    pub fn pick(&mut self, options: &[Term]) -> Option<Term> {
        if options.len() < 2 {
            return options.first().copied();
        }
        if self.next == self.made.len() {
            self.made.push((0, options.len()));
        }
        self.next += 1;
        debug_assert_eq!(self.made[self.next - 1].1, options.len(), "a run repeats the one before up to a choice");
        options.get(self.made[self.next - 1].0).copied()
    }

    /// Prepares the next run, if there is a way that was not tried.
    #[inline]
    pub fn next_way(&mut self) -> bool {
        self.next = 0;
        while let Some((taken, count)) = self.made.pop() {
            if taken + 1 < count {
                self.made.push((taken + 1, count));
                return true;
            }
        }
        false
    }

    pub fn forget(&mut self) {
        *self = Self::default();
    }

    pub fn are_unused(&self) -> bool {
        self.made.is_empty()
    }
}

/// Whether two terms that are no unknowns have the same top.
pub(super) fn are_alike(terms: &Terms, a: Term, b: Term) -> bool {
    let (a, b) = (terms.node(a), terms.node(b));
    a.kind != Kind::Unknown && a.kind == b.kind && (a.tag == b.tag || matches!(a.kind, Kind::Record | Kind::List))
}

impl Bindings {
    /// Matches each member that only one side has with a like member of the other, or gives it to an unknown there.
    pub(super) fn split_unions(&mut self, terms: &mut Terms, a: Term, b: Term, pairs: &mut Pairs) -> bool {
        let (ours, theirs) = (terms.members(a), terms.members(b));
        if ours.len() == 1 || theirs.len() == 1 {
            let (lone, members) = if ours.len() == 1 { (a, theirs) } else { (b, ours) };
            pairs.extend(members.into_iter().map(|member| (lone, member)));
            return true;
        }
        let mut matched: TermList = ours.iter().copied().filter(|member| theirs.contains(member)).collect();
        let mut shares: Vec<(Term, TermList)> = Vec::new();
        let sides = [(&ours, &theirs), (&theirs, &ours)];
        let members = sides.into_iter().flat_map(|(own, other)| own.iter().map(move |&member| (member, other)));
        let (unknowns, others): (Vec<_>, Vec<_>) = members.partition(|(member, _)| member.as_unknown().is_some());
        for (member, other) in others.into_iter().chain(unknowns) {
            if matched.contains(&member) {
                continue;
            }
            let may_match = |&partner: &Term| {
                let is_twin = are_alike(terms, member, partner) && (member.is_open() || partner.is_open());
                is_twin || member.as_unknown().or(partner.as_unknown()).is_some()
            };
            let options: TermList = other.iter().copied().filter(may_match).collect();
            let Some(partner) = self.choices.pick(&options) else { return false };
            matched.extend([member, partner]);
            if partner.as_unknown().is_none() || member.as_unknown().is_some() {
                pairs.push((member, partner));
            } else if let Some(share) = shares.iter_mut().find(|share| share.0 == partner) {
                share.1.push(member);
            } else {
                shares.push((partner, smallvec![member]));
            }
        }
        pairs.extend(shares.into_iter().map(|(unknown, share)| (unknown, terms.union(&share))));
        true
    }
}
