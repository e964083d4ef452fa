//! One substitution for a whole tree: unification, and the grammar's rewrites.
//!
//! No unknown is solved to a type that holds it. A failure abandons the tree, so nothing is ever undone.

use std::collections::BTreeMap;

use aufbau_codegen::model::{Key, Model, Type};

use super::check::{Outcome, Stop, require};
use super::data::{Record, form, unfolded};
use super::types::{Head, Ty};

pub struct Solver {
    solutions: Vec<Option<Ty>>,
    rewrites: Vec<(Ty, Ty)>,
}

impl Solver {
    pub fn new(model: &Model) -> Self {
        let rewrites = model.rewrites.iter().map(|rewrite| (pattern(&rewrite.from), pattern(&rewrite.to)));
        Self { solutions: Vec::new(), rewrites: rewrites.collect() }
    }

    pub fn fresh(&mut self) -> Ty {
        self.solutions.push(None);
        Ty::Unknown(self.solutions.len() - 1)
    }

    /// `ty` with every solved unknown replaced and every rewrite applied, innermost first.
    pub fn resolve(&self, ty: &Ty) -> Ty {
        match ty {
            Ty::Unknown(id) => self.solutions[*id].as_ref().map_or(ty.clone(), |solution| self.resolve(solution)),
            Ty::Generic(_) => ty.clone(),
            Ty::Node(head, parts) => {
                let ty = Ty::new(head.clone(), parts.iter().map(|part| self.resolve(part)).collect());
                for (from, to) in &self.rewrites {
                    let mut found = BTreeMap::new();
                    if fits(from, &ty, &mut found) {
                        return self.resolve(&to.map(&mut |hole| found[hole].clone()));
                    }
                }
                ty
            }
        }
    }

    /// `ty` with new unknowns for its generics and, if `all` is set, for its unknowns too.
    pub fn instantiate(&mut self, ty: &Ty, all: bool) -> Ty {
        let mut renamed = BTreeMap::new();
        self.resolve(ty).map(&mut |leaf| match leaf {
            Ty::Unknown(_) if !all => leaf.clone(),
            _ => renamed.entry(leaf.clone()).or_insert_with(|| self.fresh()).clone(),
        })
    }

    /// Takes one field at a time from a record that has a row, and finds it in the other or in its row.
    fn unify_records(&mut self, left: Record, right: Record) -> Outcome<()> {
        let (mut ours, mut theirs) = if left.row.is_some() { (left, right) } else { (right, left) };
        if !ours.others.is_empty() || !theirs.others.is_empty() || (ours.row.is_some() && ours.row == theirs.row) {
            return Err(Stop::LeftOpen);
        }
        let (label, field) = ours.fields.pop_first().ok_or(Stop::IllTyped)?;
        if let Some(twin) = theirs.fields.remove(&label) {
            require(twin.1 == field.1)?;
            self.unify(&field.0, &twin.0)?;
        } else {
            let shared = self.fresh();
            let row = theirs.row.replace(shared.clone()).ok_or(Stop::IllTyped)?;
            self.unify(&row, &Record { fields: [(label, field)].into(), row: Some(shared), ..Record::empty() }.ty())?;
        }
        self.unify(&ours.ty(), &theirs.ty())
    }

    pub fn unify(&mut self, left: &Ty, right: &Ty) -> Outcome<()> {
        let (left, right) = (self.resolve(left), self.resolve(right));
        let is_open_union = |ty: &Ty| matches!(ty, Ty::Node(Head::Union, _)) && !ty.is_ground();
        match (&left, &right) {
            _ if left == right => Ok(()),
            (Ty::Unknown(id), other) | (other, Ty::Unknown(id)) if !other.holds(&|part| *part == Ty::Unknown(*id)) => {
                self.solutions[*id] = Some(other.clone());
                Ok(())
            }
            // Sets with unknowns in them have no most general unifier.
            _ if is_open_union(&left) || is_open_union(&right) => Err(Stop::LeftOpen),
            _ if left.is_ground() && right.is_ground() => Err(Stop::IllTyped),
            (Ty::Node(Head::Named(_), _), _) | (_, Ty::Node(Head::Named(_), _)) => {
                self.unify(&unfolded(&left), &unfolded(&right))
            }
            _ if let Some((left, right)) = Record::of(&left).zip(Record::of(&right)) => self.unify_records(left, right),
            (Ty::Node(head, parts), Ty::Node(other_head, others)) => {
                require(head == other_head && parts.len() == others.len())?;
                parts.iter().zip(others).try_for_each(|(part, other)| self.unify(part, other))
            }
            _ => Err(Stop::IllTyped),
        }
    }
}

/// The head of a type that is built from its parts alone.
pub fn head_of(ty: &Type) -> Option<Head> {
    Some(match ty {
        Type::Atom(name) => Head::Atom(name.clone()),
        Type::Arrow(..) => Head::Arrow,
        Type::Union(..) => Head::Union,
        Type::Not(_) => Head::Not,
        Type::Top => Head::Top,
        Type::Bottom => Head::Bottom,
        Type::Tuple(_) => Head::Tuple,
        Type::Construct(id, _) => Head::Constructor(*id),
        _ => return None,
    })
}

/// A side of a rewrite, with generics for its holes.
fn pattern(ty: &Type) -> Ty {
    match ty {
        Type::Unknown(id) => Ty::Generic(id.index()),
        Type::Text(Key::Literal(text)) => Ty::atom(text),
        Type::Form(former, operands) => {
            form(*former, &operands.iter().map(pattern).collect::<Vec<_>>()).ok().expect("it is a type")
        }
        _ => Ty::new(head_of(ty).expect("a rewrite has no bindings"), ty.parts().into_iter().map(pattern).collect()),
    }
}

fn fits(pattern: &Ty, ty: &Ty, found: &mut BTreeMap<Ty, Ty>) -> bool {
    match (pattern, ty) {
        (Ty::Generic(_), _) => found.entry(pattern.clone()).or_insert_with(|| ty.clone()) == ty,
        (Ty::Node(head, parts), Ty::Node(other_head, others)) if head == other_head && parts.len() == others.len() => {
            parts.iter().zip(others).all(|(part, other)| fits(part, other, found))
        }
        _ => false,
    }
}
