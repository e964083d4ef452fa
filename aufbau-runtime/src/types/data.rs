//! Subtyping and disjointness of records, lists, literals and refined types. Each reduces a claim to claims about parts.

use super::lists::Sequence;
use super::subtype::{Claim, Claims};
use super::{Kind, Node, Record, Term, Terms};

impl Terms {
    /// The type whose values a literal may have: that of a sample, the bound of a pattern, or else itself.
    pub(super) fn values_of(&self, ty: Term) -> Term {
        match (self.node(ty), self.node(self.node(ty).left)) {
            (Node { kind: Kind::Literal, .. }, Node { kind: Kind::Sample, left, .. }) => left,
            (Node { kind: Kind::Literal, left, .. }, Node { kind: Kind::Bound, .. }) => left,
            _ => ty,
        }
    }

    /// Whether two different types, which are no unions, names or samples, are in that order if all of `claims` hold.
    pub(super) fn is_data_within(&mut self, small: Term, large: Term, claims: &mut Claims) -> bool {
        if let Some((small, large)) = self.as_record(small).zip(self.as_record(large)) {
            return self.is_record_within(small, large, claims);
        } else if let Some((small, large)) = self.as_sequence(small).zip(self.as_sequence(large)) {
            claims.extend(self.item_pairs(small, large).map(|(ours, theirs)| Claim::Within(ours, theirs)));
            return small.count.is_within(large.count);
        }
        let Some(theirs) = self.refinement(large).filter(|_| self.sort(small) == self.sort(large)) else {
            return false;
        };
        match self.refinement(small) {
            Some(ours) => ours.is_within(theirs),
            None => theirs.holds(self.text(self.node(small).left)),
        }
    }

    /// The types of the items at each place that both lists can have, up to the first at which neither changes.
    fn item_pairs(&self, a: Sequence, b: Sequence) -> impl Iterator<Item = (Term, Term)> {
        let places = self.items(a.first).count().max(self.items(b.first).count()) + 1;
        self.item_types(a).zip(self.item_types(b)).take(places)
    }

    fn is_record_within(&mut self, small: Record, large: Record, claims: &mut Claims) -> bool {
        let is_required = |label| self.field(small.fields, label).is_some_and(|field| !field.is_optional);
        if [small.row, large.row].iter().any(|&row| self.kind(row) == Kind::Bound) {
            return true;
        } else if small.row != large.row || !self.required_fields(large.fields).all(|field| is_required(field.label)) {
            return false;
        }
        // Only an open record can have a field that the other alone names.
        let unnamed = self.fields(if small.others == Term::NIL { Term::NIL } else { large.fields });
        let labels = unnamed.filter(|field| self.field(small.fields, field.label).is_none());
        for label in self.fields(small.fields).chain(labels).map(|field| field.label).collect::<Vec<_>>() {
            let Some(ours) = self.field_of(small, label) else { continue };
            let Some(theirs) = self.field_of(large, label) else { return false };
            claims.push(Claim::Within(ours.ty, theirs.ty));
        }
        for (labels, ty) in self.signatures(small).collect::<Vec<_>>() {
            let mut wider: Vec<_> = self.signatures(large).collect();
            wider.retain(|theirs| self.is_subtype(labels, theirs.0));
            claims.push(Claim::Within(ty, self.union(&wider.iter().map(|theirs| theirs.1).collect::<Vec<_>>())));
        }
        large.count == super::Count::ANY || self.field_count(small).is_within(large.count)
    }

    /// For two types of which one is data, and which are no unions, names or samples: whether they share no value in
    /// any case, and the claims of which each would also show that.
    pub(super) fn is_data_apart(&mut self, a: Term, b: Term, reasons: &mut Claims) -> bool {
        if let Some((a, b)) = self.as_record(a).zip(self.as_record(b)) {
            for (ours, theirs) in [(a, b), (b, a)].into_iter().filter(|(_, theirs)| theirs.row == Term::NIL) {
                for field in self.required_fields(ours.fields).collect::<Vec<_>>() {
                    let Some(twin) = self.field_of(theirs, field.label) else { return true };
                    reasons.push(Claim::Apart(field.ty, twin.ty));
                }
            }
            return false;
        } else if let Some((a, b)) = self.as_sequence(a).zip(self.as_sequence(b)) {
            let least = a.count.least.max(b.count.least);
            reasons.extend(self.item_pairs(a, b).take(least as usize).map(|(ours, theirs)| Claim::Apart(ours, theirs)));
            return least > a.count.most.min(b.count.most);
        }
        match (self.refinement(a), self.refinement(b)) {
            (Some(a), Some(b)) => a.is_apart(b),
            (Some(_), None) => !self.is_data_within(b, a, reasons),
            (None, Some(_)) => !self.is_data_within(a, b, reasons),
            (None, None) => a != b,
        }
    }
}
