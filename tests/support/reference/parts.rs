//! The premises that take a record or a list apart. Where a union leaves a choice, the tree is checked once for each.

use aufbau_codegen::model::{Former, Type};

use super::check::{Outcome, Stop, require};
use super::data::{self, Record, cases, data_cases, text_of, union};
use super::rule::Application;
use super::types::{BOTTOM, Head, TOP, Ty};

/// What follows the fields or items with which a type is written.
fn end(ty: &Type) -> &Type {
    match ty {
        Type::Form(Former::Field | Former::OptionalField | Former::Item, operands) => end(operands.last().unwrap()),
        _ => ty,
    }
}

/// Whether a type on the right of `⊆` or `:` reads from what is on the left.
pub fn reads(ty: &Type) -> bool {
    match ty {
        Type::Form(Former::Field | Former::OptionalField, _) => matches!(end(ty), Type::Unknown(_)),
        Type::Form(Former::List, item) => matches!(item[0], Type::Unknown(_)),
        _ => false,
    }
}

/// Whether a type on the left of `⊆` takes from what is on the right.
pub fn takes(ty: &Type) -> bool {
    match ty {
        Type::Form(Former::Field | Former::Item | Former::Record | Former::Literal(_), _) => true,
        _ => matches!(ty, Type::Form(Former::List, item) if item[0] == Type::Bottom),
    }
}

impl Application<'_, '_, '_> {
    /// `whole`, once an unknown that it is or ends in has been given this label.
    fn with_label(&mut self, whole: &Ty, label: &str) -> Outcome<Ty> {
        let solver = &mut self.checker.solver;
        let whole = solver.resolve(whole);
        let record = Record::of(&whole).unwrap_or(Record { row: Some(whole.clone()), ..Record::empty() });
        if let Some(row @ Ty::Unknown(_)) = record.row.filter(|_| !record.fields.contains_key(label)) {
            let fields = [(label.to_owned(), (solver.fresh(), false))].into();
            let more = Record { fields, row: Some(solver.fresh()), ..Record::empty() };
            solver.unify(&row, &more.ty())?;
        }
        Ok(solver.resolve(&whole))
    }

    pub fn read(&mut self, whole: &Ty, pattern: &Type, row: usize) -> Outcome<()> {
        match pattern {
            Type::Form(Former::List, item) => {
                let (whole, wanted, mut items) =
                    (self.checker.solver.resolve(whole), self.evaluate(&item[0], row)?, Vec::new());
                for case in cases(&whole) {
                    match case {
                        Ty::Node(Head::List(_), own) => items.extend(own.into_iter().filter(|item| *item != BOTTOM)),
                        _ => return self.checker.solver.unify(&whole, &data::list(vec![wanted], data::ANY_COUNT)),
                    }
                }
                self.ascribe(&union(items), &wanted)
            }
            Type::Form(former, operands) => {
                let label = self.evaluate(&operands[0], row)?;
                let (whole, mut types, mut rests) = (self.with_label(whole, text_of(&label))?, Vec::new(), Vec::new());
                for case in cases(&whole) {
                    let record = Record::of(&case).ok_or(Stop::IllTyped)?;
                    let (ty, is_optional) = record.field(text_of(&label)).ok_or(Stop::IllTyped)?;
                    require(
                        (!is_optional || *former == Former::OptionalField)
                            && !matches!(ty, Ty::Node(Head::Ambiguous, _)),
                    )?;
                    types.push(ty);
                    rests.extend(record.without(text_of(&label)).map(Record::ty));
                }
                let wanted = self.evaluate(&operands[1], row)?;
                self.ascribe(&union(types), &wanted)?;
                self.read(&union(rests), &operands[2], row)
            }
            rest => self.evaluate(rest, row).and_then(|rest| self.ascribe(whole, &rest)),
        }
    }

    pub fn take(&mut self, whole: &Ty, pattern: &Type, row: usize) -> Outcome<()> {
        let mut whole = self.checker.solver.resolve(whole);
        let (ways, operands): (Vec<(Ty, Ty)>, _) = match pattern {
            Type::Form(Former::Field, operands) => {
                let label = self.evaluate(&operands[0], row)?;
                whole = self.with_label(&whole, text_of(&label))?;
                let taken = |it: Record| Some((it.field(text_of(&label))?.0, it.without(text_of(&label))?.ty()));
                (data_cases(&whole).iter().filter_map(Record::of).filter_map(taken).collect(), &operands[1..])
            }
            _ if matches!(whole, Ty::Unknown(_))
                && !matches!(pattern, Type::Unknown(_) | Type::Form(Former::Literal(_), _)) =>
            {
                return Err(Stop::LeftOpen);
            }
            Type::Form(Former::Item, operands) => {
                (data_cases(&whole).iter().filter_map(data::without_first).collect(), operands)
            }
            Type::Form(Former::Record, _) => {
                let mut records = data_cases(&whole).into_iter().filter_map(|case| Record::of(&case));
                return require(records.any(|record| record.required().is_empty() && record.count.0 == 0));
            }
            Type::Form(Former::List, _) if whole != TOP => {
                return require(cases(&whole).iter().any(|case| matches!(case, Ty::Node(Head::List((0, _)), _))));
            }
            rest => return self.evaluate(rest, row).and_then(|rest| self.ascribe(&rest, &whole)),
        };
        let (part, rest) = &ways[self.checker.choose(ways.len())?];
        let written = self.evaluate(&operands[0], row)?;
        self.ascribe(&written, part)?;
        self.take(rest, &operands[1], row)
    }
}
