//! The values that two schemas share.

use std::rc::Rc;

use super::cases::{Array, Case, Cases, Field, Object, Shape, Texts, Wholeness, literals, numbers, tidied};
use super::solver::{Solved, Solver};

/// Combining unions multiplies their cases, and the engine follows each case as a reading of its own.
pub(super) const MOST_CASES: usize = 256;

impl Solver<'_> {
    /// `cases`, with a gap for the keyword that has too many.
    pub fn given_up(&self, cases: &Cases) -> Cases {
        let gap = self.gap(self.place, &format!("it would take more than {MOST_CASES} alternatives"));
        cases.iter().map(|case| case.clone().lacking(std::slice::from_ref(&gap))).collect()
    }

    pub fn intersect(&mut self, ours: &Cases, theirs: &Cases) -> Solved<Cases> {
        if Rc::ptr_eq(ours, &self.universe) || Rc::ptr_eq(ours, theirs) {
            return Ok(theirs.clone());
        } else if Rc::ptr_eq(theirs, &self.universe) {
            return Ok(ours.clone());
        }
        let mut shared = Vec::new();
        for a in ours.iter() {
            self.spend(theirs.len() / 8)?;
            for b in theirs.iter().filter(|b| a.shape.kind() == b.shape.kind()) {
                shared.extend(self.meet(a, b)?);
            }
            if shared.len() > MOST_CASES.max(ours.len()).max(theirs.len()) {
                return Ok(self.given_up(ours));
            }
        }
        Ok(tidied(shared))
    }

    fn meet(&mut self, a: &Case, b: &Case) -> Solved<Option<Case>> {
        self.spend(a.shape.size() + b.shape.size())?;
        Ok(self.meet_shapes(&a.shape, &b.shape)?.map(|case| case.lacking(&a.gaps).lacking(&b.gaps)))
    }

    pub fn meet_shapes(&mut self, a: &Shape, b: &Shape) -> Solved<Option<Case>> {
        Ok(match (a, b) {
            (Shape::Null, Shape::Null) => Some(Shape::Null.into()),
            (Shape::Bool(ours), Shape::Bool(theirs)) => (ours == theirs).then(|| a.clone().into()),
            (Shape::Numbers(ours, first), Shape::Numbers(theirs, second)) => match (*first, *second) {
                (Wholeness::Any, both) | (both, Wholeness::Any) => numbers(ours.meet(theirs), both),
                (both, _) if (both == Wholeness::Whole) == (*second == Wholeness::Whole) => {
                    numbers(ours.meet(theirs), both)
                }
                _ => None,
            },
            (Shape::Literals(ours), Shape::Literals(theirs)) => literals(ours.intersection(theirs).cloned()),
            (listed @ Shape::Literals(own), Shape::Texts(texts))
            | (Shape::Texts(texts), listed @ Shape::Literals(own)) => {
                let fitting = || own.iter().filter(|text| texts.holds(text.as_bytes()));
                if fitting().count() == own.len() { Some(listed.clone().into()) } else { literals(fitting().cloned()) }
            }
            (Shape::Texts(ours), Shape::Texts(theirs)) => match self.meet_texts(ours, theirs)? {
                Ok(both) => (!both.is_empty()).then(|| Shape::Texts(both).into()),
                Err(cause) => Some(Case::from(a.clone()).lacking(&[self.gap(self.place, &cause)])),
            },
            (Shape::Array(ours), Shape::Array(theirs)) => self.meet_arrays(ours, theirs),
            (Shape::Object(ours), Shape::Object(theirs)) => self.meet_objects(ours, theirs)?,
            _ => None,
        })
    }

    pub fn meet_texts(&mut self, ours: &Texts, theirs: &Texts) -> Solved<Result<Texts, String>> {
        if ours.is_within(theirs) || theirs.is_within(ours) {
            return Ok(Ok(if ours.is_within(theirs) { ours } else { theirs }.clone()));
        }
        let mut conditions = ours.conditions.clone();
        conditions.range = conditions.range.meet(&theirs.conditions.range);
        conditions.regexes.extend_from_slice(&theirs.conditions.regexes);
        self.texts(conditions)
    }

    fn meet_arrays(&mut self, ours: &Array, theirs: &Array) -> Option<Case> {
        let places = 0..ours.first.len().max(theirs.first.len());
        let first = places.map(|index| self.and(ours.item(index), theirs.item(index))).collect();
        let (rest, count) = (self.and(ours.rest, theirs.rest), ours.count.meet(theirs.count));
        Array { first, rest, count, origin: ours.origin.or(theirs.origin) }.case()
    }

    pub fn meet_objects(&mut self, ours: &Object, theirs: &Object) -> Solved<Option<Case>> {
        let mut both = Object {
            fields: Default::default(),
            others: Vec::new(),
            count: ours.count.meet(theirs.count),
            origin: ours.origin.or(theirs.origin),
            lists_fields: ours.lists_fields || theirs.lists_fields,
            describes_others: ours.describes_others || theirs.describes_others,
        };
        for label in ours.fields.keys().chain(theirs.fields.keys().filter(|&label| !ours.fields.contains_key(label))) {
            let (a, b) = (ours.field(label), theirs.field(label));
            let field = Field { ty: self.and(a.ty, b.ty), is_required: a.is_required || b.is_required };
            both.fields.insert(label.clone(), field);
        }
        for ((a, first), (b, second)) in ours.others.iter().flat_map(|a| theirs.others.iter().map(move |b| (a, b))) {
            match self.meet_texts(a, b)? {
                Ok(labels) if labels.is_empty() => {}
                Ok(labels) if both.others.len() < MOST_CASES => both.others.push((labels, self.and(*first, *second))),
                _ => {
                    let gap = self.gap(self.place, "there are too many patterns for the names of members");
                    return Ok(ours.clone().case().map(|case| case.lacking(&[gap])));
                }
            }
        }
        Ok(both.case())
    }
}
