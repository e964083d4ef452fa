//! Writes cases as types. What is shared or deep gets a name, so a type is no larger than its schema's cases.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::SchemaError;
use super::cases::{Array, Case, Cases, Count, Id, Object, Shape, Wholeness};
use super::inhabitation::Survey;
use super::solver::Solver;
use crate::__private::{Conditions, Range, Refinement};
use crate::{Options, Ty};

/// A shape that lies deeper than this gets a name, so that writing it needs no deep recursion.
const MOST_LEVELS: usize = 32;
/// A shared shape with no other within it is written out each time if it is this small.
const SMALL: usize = 9;
/// The atoms that the grammars use.
const ATOMS: [&str; 6] = ["null", "true", "false", "tool", "value", "ahead"];

/// Who makes the values of a type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Maker {
    /// The program, so the type must hold no more than the schema.
    Program,
    /// A tool or the caller. An object is then taken to have the members that its schema lists, and no others unless it says so.
    Outside,
}

pub(super) struct Writer<'w, 'd> {
    solver: &'w Solver<'d>,
    survey: &'w Survey,
    names: FxHashMap<(usize, Maker), String>,
    taken: FxHashSet<String>,
    undefined: Vec<(String, Shape, Maker)>,
    gaps: BTreeSet<Rc<SchemaError>>,
}

fn counted(mut ty: Ty, Count { least, most }: Count) -> Ty {
    if least > 0 {
        ty = ty.at_least(least);
    }
    if most < u32::MAX { ty.at_most(most) } else { ty }
}

fn numbers(range: &Range, is_whole: bool) -> Ty {
    match (&range.low, &range.high) {
        (Some(low), Some(high)) if low == high => Ty::numeral(&low.value),
        _ => {
            let mut conditions = Conditions::named(if is_whole { "integer" } else { "number" }).unwrap_or_default();
            conditions.range = range.clone();
            Refinement::new(conditions, &[])
                .map_or_else(|_| Ty::never(), |it| crate::__private::compiled_type(Arc::new(it)))
        }
    }
}

impl<'w, 'd> Writer<'w, 'd> {
    pub fn new(solver: &'w Solver<'d>, survey: &'w Survey) -> Self {
        let (names, undefined, gaps) = Default::default();
        Self { solver, survey, names, taken: ATOMS.into_iter().map(str::to_owned).collect(), undefined, gaps }
    }

    /// Adds the named types to `options`, and gives the constraints that the types leave out.
    pub fn finish(mut self, mut options: Options) -> (Options, Vec<SchemaError>) {
        while let Some((name, shape, maker)) = self.undefined.pop() {
            options = options.define(name, self.written_out(&shape, maker, 0));
        }
        (options, self.gaps.into_iter().map(Rc::unwrap_or_clone).collect())
    }

    /// A name that no other type has.
    pub fn new_name(&mut self, wish: &str) -> String {
        let numbered = |number: usize| format!("{wish}_{number}");
        let mut names = std::iter::once(wish.to_owned()).chain((self.taken.len()..).map(numbered));
        names.find(|name| self.taken.insert(name.clone())).unwrap_or_default()
    }

    pub fn ty(&mut self, cases: &Cases, maker: Maker) -> Ty {
        self.union(cases, maker, 0)
    }

    fn union(&mut self, cases: &Cases, maker: Maker, depth: usize) -> Ty {
        if Rc::ptr_eq(cases, &self.solver.universe) {
            return Ty::any();
        }
        let inhabited = cases.iter().filter(|case| self.survey.has_value(&case.shape));
        let mut members: Vec<Ty> = inhabited.map(|case| self.case(case, maker, depth)).collect();
        if members.len() > 1 { Ty::union(members) } else { members.pop().unwrap_or_else(Ty::never) }
    }

    fn part(&mut self, id: Id, maker: Maker, depth: usize) -> Ty {
        self.union(&self.survey.cases[&id], maker, depth + 1)
    }

    fn case(&mut self, Case { shape, gaps }: &Case, maker: Maker, depth: usize) -> Ty {
        if maker == Maker::Program {
            self.gaps.extend(gaps.iter().cloned());
            if let Shape::Numbers(_, Wholeness::Fractional(place)) = shape {
                self.gaps.insert(self.solver.gap(*place, "it asks for a number that is no integer"));
            }
        }
        let is_flat =
            |part: &Id| *part == Id::ANY || self.survey.cases[part].iter().all(|it| it.shape.address().is_none());
        let is_small = || shape.size() <= SMALL && shape.parts().iter().all(is_flat);
        let needs_name = |&address: &usize| (depth > MOST_LEVELS || self.survey.is_shared(address)) && !is_small();
        let Some(address) = shape.address().filter(needs_name) else { return self.written_out(shape, maker, depth) };
        if !self.names.contains_key(&(address, maker)) {
            let wish = shape.origin().and_then(|origin| self.solver.document.key(origin));
            let name = self.new_name(wish.unwrap_or(shape.kind()));
            self.undefined.push((name.clone(), shape.clone(), maker));
            self.names.insert((address, maker), name);
        }
        Ty::atom(&self.names[&(address, maker)])
    }

    fn written_out(&mut self, shape: &Shape, maker: Maker, depth: usize) -> Ty {
        match shape {
            Shape::Null => Ty::atom("null"),
            Shape::Bool(value) => Ty::atom(value.to_string()),
            Shape::Numbers(range, wholeness) => numbers(range, *wholeness == Wholeness::Whole),
            Shape::Texts(texts) => crate::__private::compiled_type(texts.clone()),
            Shape::Literals(texts) => Ty::union(texts.iter().map(Ty::literal)),
            Shape::Array(array) => self.list(array, maker, depth),
            Shape::Object(object) => self.record(object, maker, depth),
        }
    }

    fn list(&mut self, array: &Array, maker: Maker, depth: usize) -> Ty {
        let first: Vec<Id> = array.first.iter().copied().take_while(|&item| self.survey.is_inhabited(item)).collect();
        let rest = if first.len() == array.first.len() { self.part(array.rest, maker, depth) } else { Ty::never() };
        let list = first.into_iter().fold(Ty::list(rest), |list, item| list.item(self.part(item, maker, depth)));
        // With no range, a list would need all its first items.
        counted(list.at_least(0), array.count)
    }

    fn record(&mut self, object: &Object, maker: Maker, depth: usize) -> Ty {
        let is_open = |other: &&(_, Id)| {
            self.survey.is_inhabited(other.1) && (maker == Maker::Program || !object.is_open_by_default())
        };
        let (others, mut record) = (object.others.iter().filter(is_open).collect::<Vec<_>>(), Ty::record());
        for (label, field) in &object.fields {
            record = match (self.survey.is_inhabited(field.ty), field.is_required || maker == Maker::Outside) {
                (false, _) if others.is_empty() => record,
                (true, true) => record.field(label, self.part(field.ty, maker, depth)),
                _ => record.optional(label, self.part(field.ty, maker, depth)),
            };
        }
        for (labels, ty) in others {
            record = record.others(crate::__private::compiled_type(labels.clone()), self.part(*ty, maker, depth));
        }
        if maker == Maker::Program { counted(record, object.count) } else { record }
    }
}
