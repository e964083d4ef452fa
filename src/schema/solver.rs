//! Keeps formulas, and works out the cases of each once, within a bound on the work.

use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::SchemaError;
use super::cases::{Array, Case, Cases, Count, Formula, Id, Object, Shape, Texts, Wholeness};
use super::document::{Document, Json, Node};
use super::references::References;
use crate::__private::{Conditions, Refinement};

/// The steps that any schema may take, and those for each of its nodes. A step is about one field that is copied.
const STEPS: usize = 4_000_000;
const STEPS_OF_A_NODE: usize = 16;
const STEPS_OF_A_STATE: usize = 16;
/// How many schemas may apply to one value through one another.
const MOST_DEPTH: usize = 100;

pub(super) enum Stop {
    Refused(SchemaError),
    /// A formula is needed while it is worked out, or too far down. A question that may go unanswered can ignore this.
    Circular(SchemaError),
}

pub(super) type Solved<T> = Result<T, Stop>;

impl From<SchemaError> for Stop {
    fn from(error: SchemaError) -> Self {
        Self::Refused(error)
    }
}

impl From<Stop> for SchemaError {
    fn from((Stop::Refused(error) | Stop::Circular(error)): Stop) -> Self {
        error
    }
}

pub(super) struct Solver<'d> {
    pub document: &'d Document,
    pub references: References,
    /// The keyword that is being applied, which is blamed for what goes wrong.
    pub place: Node,
    pub universe: Cases,
    pub all_texts: Texts,
    formulas: IndexSet<Formula, FxBuildHasher>,
    solved: FxHashMap<Id, Cases>,
    open: FxHashSet<Id>,
    refinements: FxHashMap<String, Result<Texts, String>>,
    steps_left: usize,
}

impl<'d> Solver<'d> {
    pub fn new(document: &'d Document, place: Node) -> Self {
        let all_texts = Arc::new(Refinement::new(Conditions::default(), &[]).expect("no condition can be wrong"));
        let (references, solved, open, refinements) = Default::default();
        let formulas = IndexSet::from_iter([Formula::All(Vec::new()), Formula::Not(Id::ANY)]);
        let (universe, steps_left) = (Rc::from([]), STEPS + STEPS_OF_A_NODE * document.size());
        let mut solver =
            Self { document, references, place, universe, all_texts, formulas, solved, open, refinements, steps_left };
        let shapes = [
            Shape::Null,
            Shape::Bool(false),
            Shape::Bool(true),
            Shape::Numbers(Rc::default(), Wholeness::Any),
            Shape::Texts(solver.all_texts.clone()),
            Shape::Array(Rc::new(Array::ANY)),
            Shape::Object(Rc::new(solver.object_of(Id::ANY))),
        ];
        solver.universe = shapes.into_iter().map(Case::from).collect();
        solver.solved.extend([(Id::ANY, solver.universe.clone()), (Id::NEVER, Rc::from([]))]);
        solver
    }

    /// The objects whose members are all of one type.
    pub fn object_of(&self, ty: Id) -> Object {
        let (fields, others) = (Default::default(), vec![(self.all_texts.clone(), ty)]);
        Object { fields, others, count: Count::ANY, origin: None, lists_fields: false, describes_others: false }
    }

    pub fn spend(&mut self, steps: usize) -> Solved<()> {
        let too_much = || self.document.error(self.place, "the schema is too large or too tangled to be translated");
        self.steps_left = self.steps_left.checked_sub(steps).ok_or_else(too_much)?;
        Ok(())
    }

    /// The gap that the keyword at `place` leaves.
    pub fn gap(&self, place: Node, reason: &str) -> Rc<SchemaError> {
        let keyword = self.document.key(place).map_or("this".to_owned(), super::error::quoted);
        let colon = if reason.is_empty() { "" } else { ": " };
        Rc::new(self.document.error(place, format!("{keyword} cannot be enforced{colon}{reason}")))
    }

    pub fn formula(&mut self, formula: Formula) -> Id {
        Id(self.formulas.insert_full(formula).0)
    }

    /// The cases of a schema that its references point into.
    pub fn of_root(&mut self, node: Node) -> Solved<Cases> {
        self.references.add_root(node);
        self.of_node(node)
    }

    pub fn schema(&mut self, node: Node) -> Solved<Id> {
        match self.document.json(node) {
            Json::Bool(takes_all) => Ok(if *takes_all { Id::ANY } else { Id::NEVER }),
            Json::Object(members) if members.is_empty() => Ok(Id::ANY),
            Json::Object(_) => Ok(self.formula(Formula::Schema(node))),
            _ => Err(self.document.error(node, "expected a schema, which is an object, true or false").into()),
        }
    }

    pub fn not(&mut self, id: Id) -> Id {
        if let Formula::Not(inner) = self.formulas[id.0] { inner } else { self.formula(Formula::Not(id)) }
    }

    pub fn and(&mut self, a: Id, b: Id) -> Id {
        let parts = |id: Id| if let Formula::All(parts) = &self.formulas[id.0] { parts.clone() } else { vec![id] };
        let mut all = [parts(a), parts(b)].concat();
        all.sort_unstable();
        all.dedup();
        let is_denied = |id: &Id| matches!(self.formulas[id.0], Formula::Not(it) if it == Id::ANY || all.contains(&it));
        self.steps_left = self.steps_left.saturating_sub(all.len());
        match all[..] {
            _ if all.iter().any(is_denied) => Id::NEVER,
            [only] => only,
            _ => self.formula(Formula::All(all)),
        }
    }

    /// A schema that a formula is made of.
    pub fn source(&self, id: Id) -> Option<Node> {
        match &self.formulas[id.0] {
            Formula::Schema(node) | Formula::Exactly(node) => Some(*node),
            Formula::Not(inner) => self.source(*inner),
            Formula::All(parts) => self.source(*parts.first()?),
        }
    }

    pub fn cases(&mut self, id: Id) -> Solved<Cases> {
        if let Some(known) = self.solved.get(&id) {
            return Ok(known.clone());
        } else if self.open.len() == MOST_DEPTH {
            let cause = format!("more than {MOST_DEPTH} schemas lead to one another for one value");
            return Err(Stop::Circular(self.document.error(self.place, cause)));
        } else if !self.open.insert(id) {
            let cause = "this leads back to itself without going into the value";
            return Err(Stop::Circular(self.document.error(self.place, cause)));
        }
        let (outer, is_combined) = (self.place, matches!(self.formulas[id.0], Formula::Not(_) | Formula::All(_)));
        self.place = self.source(id).filter(|_| !is_combined || self.open.len() == 1).unwrap_or(outer);
        let cases = self.spend(1).and_then(|()| self.work_out(id));
        self.open.remove(&id);
        self.place = outer;
        cases.inspect(|cases| _ = self.solved.insert(id, cases.clone()))
    }

    fn work_out(&mut self, id: Id) -> Solved<Cases> {
        let universe = self.universe.clone();
        match self.formulas[id.0].clone() {
            Formula::Schema(node) => self.of_schema(node),
            Formula::Exactly(node) => Ok(self.of_value(node)?.into_iter().collect()),
            Formula::Not(inner) => self.cases(inner).and_then(|inner| self.subtract(&universe, &inner)),
            Formula::All(parts) => parts
                .into_iter()
                .try_fold(universe, |all, part| self.cases(part).and_then(|part| self.intersect(&all, &part))),
        }
    }

    /// The texts that meet some conditions, or why those cannot be compiled.
    pub fn texts(&mut self, conditions: Conditions) -> Solved<Result<Texts, String>> {
        let source = conditions.to_string();
        self.spend(source.len() / 16)?;
        if let Some(known) = self.refinements.get(&source) {
            return Ok(known.clone());
        }
        let compiled = Refinement::new(conditions, &[]).map(Arc::new);
        self.spend(match &compiled {
            Ok(texts) => texts.automaton.as_ref().map_or(0, |automaton| automaton.states.len()) * STEPS_OF_A_STATE,
            Err(cause) if cause.contains("too many") => STEPS / 8,
            Err(_) => 0,
        })?;
        Ok(self.refinements.entry(source).or_insert(compiled).clone())
    }
}
