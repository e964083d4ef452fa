//! The values of one schema that another lacks, for `not`, `oneOf` and `if`.

use std::rc::Rc;

use super::cases::{Array, Case, Cases, Count, Field, Id, Object, Shape, Texts, Wholeness, literals, numbers, tidied};
use super::ecma::literally;
use super::intersection::MOST_CASES;
use super::solver::{Solved, Solver, Stop};
use crate::__private::{Conditions, End, Range};

/// How many levels of required parts are looked into, to see that two cases share no value.
const LEVELS: u32 = 3;

/// The numbers below a range, and those above it.
fn outside(range: &Range) -> impl Iterator<Item = Range> {
    let other_side = |end: &End| Some(End { is_excluded: !end.is_excluded, ..end.clone() });
    let below = range.low.as_ref().map(|low| Range { low: None, high: other_side(low) });
    below.into_iter().chain(range.high.as_ref().map(|high| Range { low: other_side(high), high: None }))
}

/// Conditions of which a text meets one exactly if it is none of `texts`.
fn breaches(texts: &Texts) -> Vec<Conditions> {
    let flipped = |(regex, must_match): &(String, bool)| Conditions {
        regexes: vec![(regex.clone(), !must_match)],
        ..Conditions::default()
    };
    let lengths = outside(&texts.conditions.range).map(|range| Conditions { range, ..Conditions::default() });
    texts.conditions.regexes.iter().map(flipped).chain(lengths).collect()
}

impl Solver<'_> {
    pub fn subtract(&mut self, whole: &Cases, taken: &[Case]) -> Solved<Cases> {
        let mut left = whole.to_vec();
        for theirs in taken {
            let mut rest = Vec::new();
            for ours in left {
                self.spend(1)?;
                if self.are_apart(&ours.shape, &theirs.shape)? {
                    rest.push(ours);
                } else if !theirs.gaps.is_empty() {
                    rest.push(ours.lacking(&theirs.gaps));
                } else {
                    self.spend(ours.shape.size())?;
                    rest.extend(self.without(&ours.shape, &theirs.shape)?.into_iter().map(|it| it.lacking(&ours.gaps)));
                }
            }
            if rest.len() > MOST_CASES.max(whole.len() + taken.len()) {
                return Ok(self.given_up(whole));
            }
            left = rest;
        }
        Ok(tidied(left))
    }

    /// Whether a formula surely has no value.
    fn is_empty(&mut self, id: Id, levels: u32) -> Solved<bool> {
        let cases = match self.cases(id) {
            Err(Stop::Circular(_)) => return Ok(false),
            cases => cases?,
        };
        for case in cases.iter() {
            if levels == 0 || !self.has_empty_part(case.shape.required(), levels - 1)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn has_empty_part(&mut self, parts: Vec<Id>, levels: u32) -> Solved<bool> {
        self.spend(parts.len())?;
        parts.into_iter().try_fold(false, |found, part| Ok(found || self.is_empty(part, levels)?))
    }

    fn are_apart(&mut self, a: &Shape, b: &Shape) -> Solved<bool> {
        match (a, b) {
            _ if a.kind() != b.kind() => Ok(true),
            (Shape::Literals(ours), Shape::Literals(theirs)) => Ok(ours.is_disjoint(theirs)),
            (Shape::Object(ours), Shape::Object(theirs)) => {
                let pairs = [(ours, theirs), (theirs, ours)].into_iter();
                let pairs =
                    pairs.flat_map(|(own, other)| own.required().map(|(label, ty)| (ty, other.field(label).ty)));
                let parts = pairs.map(|(own, other)| self.and(own, other)).collect();
                self.has_empty_part(parts, LEVELS)
            }
            _ => self.meet_shapes(a, b)?.map_or(Ok(true), |both| self.has_empty_part(both.shape.required(), LEVELS)),
        }
    }

    /// The values of `ours` that `theirs` lacks, unless there surely are none.
    fn excess(&mut self, ours: Id, theirs: Id) -> Solved<Option<Id>> {
        let outside = self.not(theirs);
        let excess = self.and(ours, outside);
        Ok((!self.is_empty(excess, LEVELS)?).then_some(excess))
    }

    fn unenforced(&self, shape: &Shape, reason: &str) -> Case {
        Case::from(shape.clone()).lacking(&[self.gap(self.place, reason)])
    }

    /// Of two shapes that may share a value.
    fn without(&mut self, a: &Shape, b: &Shape) -> Solved<Vec<Case>> {
        let breaches = match (a, b) {
            (Shape::Numbers(..), Shape::Numbers(range, wholeness)) => {
                let opposite = match wholeness {
                    Wholeness::Any => None,
                    Wholeness::Whole => numbers((**range).clone(), Wholeness::Fractional(self.place)),
                    Wholeness::Fractional(_) => numbers((**range).clone(), Wholeness::Whole),
                };
                let others = outside(range).filter_map(|range| numbers(range, Wholeness::Any)).chain(opposite);
                return others.filter_map(|other| self.meet_shapes(a, &other.shape).transpose()).collect();
            }
            (Shape::Literals(ours), Shape::Literals(theirs)) => {
                return Ok(Vec::from_iter(literals(ours.difference(theirs).cloned())));
            }
            (Shape::Literals(ours), Shape::Texts(theirs)) => {
                return Ok(Vec::from_iter(literals(ours.iter().filter(|it| !theirs.holds(it.as_bytes())).cloned())));
            }
            (Shape::Texts(_), Shape::Literals(theirs)) => {
                let regex = theirs.iter().map(|text| literally(text)).collect::<Vec<_>>().join("|");
                vec![Conditions { regexes: vec![(regex, false)], ..Conditions::default() }]
            }
            (Shape::Texts(_), Shape::Texts(theirs)) => breaches(theirs),
            (Shape::Array(ours), Shape::Array(theirs)) => return self.arrays_without(ours, theirs),
            (Shape::Object(ours), Shape::Object(theirs)) => return self.objects_without(ours, theirs),
            _ => Vec::new(),
        };
        let mut cases = Vec::new();
        for conditions in breaches {
            cases.extend(match self.texts(conditions)? {
                Ok(texts) => self.meet_shapes(a, &Shape::Texts(texts))?,
                Err(cause) => Some(self.unenforced(a, &cause)),
            });
        }
        Ok(cases)
    }

    fn arrays_without(&mut self, ours: &Rc<Array>, theirs: &Array) -> Solved<Vec<Case>> {
        let counted = |count| Array { count: ours.count.meet(count), ..Array::clone(ours) };
        let mut cases: Vec<Case> = theirs.count.outside().filter_map(|count| counted(count).case()).collect();
        // A longer array is outside already.
        let (longest, places) =
            (ours.count.most.min(theirs.count.most) as usize, ours.first.len().max(theirs.first.len()));
        for index in 0..places.min(longest) {
            let Some(excess) = self.excess(ours.item(index), theirs.item(index))? else { continue };
            self.spend(places)?;
            let mut array = counted(Count { least: index as u32 + 1, ..Count::ANY });
            array.first = (0..places).map(|at| if at == index { excess } else { ours.item(at) }).collect();
            cases.extend(array.case());
        }
        if longest > places && self.excess(ours.rest, theirs.rest)?.is_some() {
            cases.push(
                self.unenforced(&Shape::Array(ours.clone()), "it asks that some item, at any place, fail a schema"),
            );
        }
        Ok(cases)
    }

    fn objects_without(&mut self, ours: &Rc<Object>, theirs: &Object) -> Solved<Vec<Case>> {
        let counted = |count| Object { count: ours.count.meet(count), ..Object::clone(ours) }.case();
        let mut cases: Vec<Case> = theirs.count.outside().filter_map(counted).collect();
        for label in ours.fields.keys().chain(theirs.fields.keys().filter(|&label| !ours.fields.contains_key(label))) {
            let (own, other) = (ours.field(label), theirs.field(label));
            let absent = (other.is_required && !own.is_required).then_some(Field { ty: Id::NEVER, is_required: false });
            for field in
                self.excess(own.ty, other.ty)?.map(|ty| Field { ty, is_required: true }).into_iter().chain(absent)
            {
                self.spend(ours.fields.len())?;
                let mut object = Object::clone(ours);
                object.fields.insert(label.clone(), field);
                cases.extend(object.case());
            }
        }
        for ((a, own), (b, other)) in ours.others.iter().flat_map(|a| theirs.others.iter().map(move |b| (a, b))) {
            if self.excess(*own, *other)?.is_some() && !self.meet_texts(a, b)?.is_ok_and(|labels| labels.is_empty()) {
                cases.push(
                    self.unenforced(
                        &Shape::Object(ours.clone()),
                        "it asks that some member, of any name, fail a schema",
                    ),
                );
                break;
            }
        }
        Ok(cases)
    }
}
