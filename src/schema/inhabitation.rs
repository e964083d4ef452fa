//! Which shapes have a value. Values are finite, so one that must hold itself has none.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::SchemaError;
use super::cases::{Cases, Id, Shape};
use super::document::Node;
use super::solver::{Solved, Solver};

/// All that some formulas lead to.
#[derive(Default)]
pub(super) struct Survey {
    pub cases: FxHashMap<Id, Cases>,
    shapes: FxHashMap<usize, Facts>,
}

struct Facts {
    shape: Shape,
    /// The shapes that may hold it, by address, once for each place. None stands for the outside.
    holders: Vec<Option<usize>>,
    has_value: bool,
}

impl Survey {
    pub fn new(solver: &mut Solver, roots: &[Cases]) -> Solved<Self> {
        let (mut survey, mut order) = (Self::default(), Vec::new());
        let mut pending: VecDeque<(Cases, Option<usize>)> = roots.iter().map(|root| (root.clone(), None)).collect();
        while let Some((cases, holder)) = pending.pop_front() {
            solver.spend(cases.len())?;
            for (shape, address) in cases.iter().filter_map(|case| Some((&case.shape, case.shape.address()?))) {
                let facts = survey.shapes.entry(address).or_insert_with(|| Facts {
                    shape: shape.clone(),
                    holders: Vec::new(),
                    has_value: false,
                });
                facts.holders.push(holder);
                if facts.holders.len() == 1 {
                    order.push(address);
                    for part in shape.parts() {
                        let cases = survey.cases.entry(part).insert_entry(solver.cases(part)?).get().clone();
                        pending.push_back((cases, Some(address)));
                    }
                }
            }
        }
        survey.settle(order);
        Ok(survey)
    }

    fn settle(&mut self, order: Vec<usize>) {
        let (mut waiting, mut queue) = (FxHashSet::from_iter(order.iter().copied()), VecDeque::from(order));
        while let Some(address) = queue.pop_back() {
            waiting.remove(&address);
            let facts = &self.shapes[&address];
            if !facts.has_value && self.can_be_built(&facts.shape) {
                facts
                    .holders
                    .iter()
                    .flatten()
                    .filter(|&&holder| waiting.insert(holder))
                    .for_each(|&it| queue.push_front(it));
                self.shapes.entry(address).and_modify(|facts| facts.has_value = true);
            }
        }
    }

    fn can_be_built(&self, shape: &Shape) -> bool {
        let has_enough = match shape {
            Shape::Object(object) => {
                let named = object.fields.values().filter(|field| self.is_inhabited(field.ty));
                object.others.iter().any(|other| self.is_inhabited(other.1))
                    || named.count() >= object.count.least as usize
            }
            _ => true,
        };
        has_enough && shape.required().into_iter().all(|part| self.is_inhabited(part))
    }

    pub fn has_value(&self, shape: &Shape) -> bool {
        shape.address().is_none_or(|address| self.shapes[&address].has_value)
    }

    pub fn is_inhabited(&self, id: Id) -> bool {
        self.cases[&id].iter().any(|case| self.has_value(&case.shape))
    }

    pub fn is_shared(&self, address: usize) -> bool {
        self.shapes[&address].holders.len() > 1
    }

    /// Fails unless `cases`, which are those of the schema at `place`, have a value. It blames the innermost cause.
    pub fn require_value(&self, solver: &Solver, mut cases: Cases, mut place: Node) -> Result<(), SchemaError> {
        if cases.iter().any(|case| self.has_value(&case.shape)) {
            return Ok(());
        }
        let (mut seen, mut cause) = (FxHashSet::default(), "no value satisfies this schema".to_owned());
        while let Some(shape) = cases.first().map(|case| case.shape.clone()) {
            place = shape.origin().unwrap_or(place);
            let Some(part) = shape.required().into_iter().find(|&part| !self.is_inhabited(part)) else { break };
            if !seen.insert(shape.address()) {
                cause += ": each would have to hold another, without end";
                break;
            } else if let (Shape::Object(object), None) = (&shape, solver.source(part)) {
                let label = object.required().find(|field| field.1 == part).map_or("", |field| field.0);
                cause += &format!(": it requires {}, and does not allow it", super::error::quoted(label));
            }
            (cases, place) = (self.cases[&part].clone(), solver.source(part).unwrap_or(place));
        }
        Err(solver.document.error(place, cause))
    }
}
