//! The premises that take a record or a list apart. Where a union leaves a choice, the tree is checked once for each.

use aufbau_codegen::model::{Former, Sort, Type};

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

/// Whether a type with unknowns is a record with a row, or a list of any length.
pub fn is_inferred(ty: &Ty) -> bool {
    matches!(ty, Ty::Node(Head::List(data::ANY_COUNT), items) if items.len() == 1)
        || Record::of(ty).is_some_and(|record| record.row.is_some())
}

impl Application<'_, '_, '_> {
    /// `known ⊆ inferred`. Each part of the second is above the union of that part of all cases of the first.
    pub fn read_parts(&mut self, known: &Ty, inferred: &Ty) -> Outcome<()> {
        let cases: Vec<Ty> = cases(known).into_iter().filter(|case| *case != BOTTOM).collect();
        let Some(wanted) = Record::of(inferred) else {
            let mut items = Vec::new();
            for case in cases {
                let Ty::Node(Head::List(_), own) = case else { return Err(Stop::IllTyped) };
                items.extend(own.into_iter().filter(|item| *item != BOTTOM));
            }
            let Ty::Node(_, item) = inferred else { return Err(Stop::IllTyped) };
            return self.subtype_or_unify(&union(items), &item[0]);
        };
        let mut records: Vec<Record> = cases.iter().map(Record::of).collect::<Option<_>>().ok_or(Stop::IllTyped)?;
        for (label, (ty, may_be_absent)) in wanted.fields {
            let fields: Vec<_> =
                records.iter().map(|it| it.field(&label)).collect::<Option<_>>().ok_or(Stop::IllTyped)?;
            let is_ambiguous = |ty: &Ty| matches!(ty, Ty::Node(Head::Ambiguous, _));
            require(fields.iter().all(|field| (may_be_absent || !field.1) && !is_ambiguous(&field.0)))?;
            self.subtype_or_unify(&union(fields.into_iter().map(|field| field.0)), &ty)?;
            records = records.into_iter().filter_map(|record| record.without(&label)).collect();
        }
        self.checker.solver.unify(&wanted.row.expect("it has a row"), &union(records.into_iter().map(Record::ty)))
    }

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
                for case in cases(&whole).into_iter().filter(|case| *case != BOTTOM) {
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
                let label = match (
                    &operands[0],
                    self.evaluate(&operands[0], row).map(|it| self.checker.solver.resolve(&it))?,
                ) {
                    (Type::Unknown(_), Ty::Node(Head::Literal(Sort::Text, text), _)) => Ty::atom(&text),
                    (Type::Unknown(_), _) => return Err(Stop::IllTyped),
                    (_, label) => label,
                };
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
