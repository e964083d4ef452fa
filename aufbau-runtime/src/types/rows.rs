//! Equations between records, and what a pattern of data must be like to lie within a type.

use super::unify::Pairs;
use super::{Bindings, Field, Kind, Record, Term, TermList, Terms};

fn has_open_row(record: Record) -> bool {
    record.row.as_unknown().is_some()
}

impl Bindings {
    /// Matches the fields that both name, and gives those that only one names to the row of the other.
    pub(super) fn split_records(&mut self, terms: &mut Terms, a: Record, b: Record, pairs: &mut Pairs) -> bool {
        let (ours, mut theirs) = if has_open_row(a) { (a, b) } else { (b, a) };
        let mut only_ours = Vec::new();
        for field in terms.fields(ours.fields).collect::<Vec<_>>() {
            terms.work += 1;
            match terms.field(theirs.fields, field.label) {
                Some(twin) if twin.is_optional != field.is_optional => return false,
                Some(twin) if has_open_row(ours) => {
                    let Some(rest) = terms.rest_after(theirs, field.label) else { return false };
                    theirs = rest;
                    pairs.push((field.ty, twin.ty));
                }
                Some(twin) => {
                    theirs.fields = terms.without_field(theirs.fields, field.label);
                    pairs.push((field.ty, twin.ty));
                }
                None => only_ours.push(field),
            }
        }
        if !has_open_row(ours) {
            pairs.extend([(ours.others, theirs.others), (ours.row, theirs.row)]);
            return only_ours.is_empty() && theirs.fields == Term::NIL && ours.count == theirs.count;
        } else if !only_ours.is_empty() {
            if !has_open_row(theirs) || theirs.row == ours.row {
                return false;
            }
            let shared = Record { fields: terms.tree_of(only_ours), row: self.fresh(), ..Record::EMPTY };
            pairs.push((std::mem::replace(&mut theirs.row, shared.row), terms.record(shared)));
        }
        pairs.push((ours.row, terms.record(theirs)));
        true
    }

    /// Whether an instance of `small`, an open record or literal, may lie within `large`. Its unknowns get their bounds.
    pub(super) fn fit_data(&mut self, terms: &mut Terms, small: Term, large: Term, pairs: &mut Pairs) -> bool {
        let Some(ours) = terms.as_record(small) else {
            let (value, sort) = (terms.node(small).left, terms.sort(small));
            let may_hold = |&case: &Term| terms.sort(case) == sort || matches!(terms.kind(case), Kind::Top | Kind::Not);
            let may_fit = terms.cases(large).iter().any(may_hold);
            pairs.push((value, terms.bound(large)));
            return may_fit;
        };
        if terms.cases(large).iter().any(|&case| terms.kind(case) == Kind::Not) {
            return true;
        }
        let records: TermList = terms.records_in(large);
        let Some(theirs) = self.choices.pick(&records).and_then(|record| terms.as_record(record)) else { return false };
        for Field { label, ty, .. } in terms.required_fields(ours.fields).collect::<Vec<_>>() {
            let Some(twin) = terms.field_of(theirs, label) else { return false };
            pairs.push((ty, terms.as_bound(twin.ty)));
        }
        ours.row != Term::NIL
            || terms.required_fields(theirs.fields).all(|it| terms.field(ours.fields, it.label).is_some())
    }
}
