//! The premises that take a record or a list apart. Each becomes a few steps, which run in the order written as soon as
//! their labels and types are read.

use aufbau_runtime::__private::{Action, Expr, Operation};

use super::Splitter;
use super::types::{Needs, Variable};
use crate::lower::layout::Register;
use crate::lower::uses;
use crate::model::{Former, Type};

type Steps = Vec<(Action, Needs)>;

/// The fields or items with which a type is written, each as its former and its operands, and what follows them.
fn spine(mut ty: &Type) -> (Vec<(Former, &[Type])>, &Type) {
    let mut parts = Vec::new();
    while let Type::Form(former @ (Former::Field | Former::OptionalField | Former::Item), operands) = ty
        && let Some((rest, own)) = operands.split_last()
    {
        parts.push((*former, own));
        ty = rest;
    }
    (parts, ty)
}

fn is_empty_list(ty: &Type) -> bool {
    matches!(ty, Type::Form(Former::List, item) if item[0] == Type::Bottom)
}

impl Splitter<'_> {
    /// Adds `small ⊆ large`, if one side is written as a pattern of data, and gives whether one is.
    pub(super) fn take_apart(&mut self, small: &Type, large: &Type) -> bool {
        let Some(steps) = self.read_from(small, large).or_else(|| self.take_from(large, small)) else { return false };
        let order = Variable::Premise(self.agenda.tasks.len());
        let (mut actions, mut all) = (Vec::new(), Needs::default());
        let has_rows = steps.iter().any(|step| step.1.matches & self.several != 0);
        for (action, mut needs) in steps {
            needs.variables.insert(order.clone());
            if has_rows {
                actions.push(action);
                all.add(needs);
            } else {
                self.refine(vec![action], needs);
            }
        }
        if has_rows {
            self.refine(actions, all);
        }
        true
    }

    /// Adds the step that keeps the result of an operation on `from`, and gives that result.
    fn part(&mut self, operation: Operation, from: (Expr, Needs), label: Option<&Type>, steps: &mut Steps) -> Expr {
        let (from, mut needs) = from;
        let operands = std::iter::once(from).chain(label.map(|label| self.translate(label, &mut needs))).collect();
        self.parts += 1;
        let slot = self.layout.slot(Register::Part(self.parts));
        steps.push((Action::Set(slot, Expr::Apply(operation, operands)), needs));
        Expr::Get(slot)
    }

    fn operand(&mut self, ty: &Type) -> (Expr, Needs) {
        let mut needs = Needs::default();
        (self.translate(ty, &mut needs), needs)
    }

    /// Adds the step that compares a written type with a part. An unknown that is new just becomes the part.
    fn compare(&mut self, written: &Type, part: Expr, is_within: bool, steps: &mut Steps) {
        let is_new = matches!(written, Type::Unknown(id) if self.layout.find(Register::Unknown(*id)).is_none());
        let (written, needs) = self.operand(written);
        let action = match is_within {
            _ if is_new => Action::Unify(written, part),
            true => Action::Ascribe(written, part),
            false => Action::Ascribe(part, written),
        };
        steps.push((action, needs));
    }

    /// `whole ⊆ {a: τ | ?Rest}` and `whole ⊆ [?A...]`.
    fn read_from(&mut self, whole: &Type, pattern: &Type) -> Option<Steps> {
        let ((fields, rest), mut steps) = (spine(pattern), Steps::new());
        let is_open = matches!(rest, Type::Form(Former::Others, all) if all[..] == [Type::Top, Type::Top, Type::Form(Former::Record, Vec::new())]);
        match (&fields[..], rest) {
            ([], Type::Form(Former::List, item)) if uses::holds(&item[0], |part| matches!(part, Type::Unknown(_))) => {
                let whole = self.operand(whole);
                let items = self.part(Operation::Items, whole, None, &mut steps);
                self.compare(&item[0], items, false, &mut steps);
            }
            ([(Former::Field | Former::OptionalField, _), ..], _)
                if matches!(rest, Type::Unknown(_)) || (is_open && fields.iter().all(|it| it.0 == Former::Field)) =>
            {
                let whole = self.operand(whole);
                for &(former, operands) in &fields {
                    let operation = if former == Former::Field { Operation::Read } else { Operation::ReadOptional };
                    let field = self.part(operation, whole.clone(), Some(&operands[0]), &mut steps);
                    self.compare(&operands[1], field, false, &mut steps);
                }
                if !is_open && self.is_used_again(rest) {
                    let without = |from, field: &(Former, &[Type])| {
                        (self.part(Operation::Without, from, Some(&field.1[0]), &mut steps), Needs::default())
                    };
                    let (others, _) = fields.iter().fold(whole, without);
                    self.compare(rest, others, false, &mut steps);
                }
            }
            _ => return None,
        }
        Some(steps)
    }

    fn is_used_again(&self, unknown: &Type) -> bool {
        let mut uses = 0;
        self.rule.types().iter().for_each(|(ty, _)| ty.walk(&mut |part| uses += usize::from(part == unknown)));
        uses > 1
    }

    /// `{a: τ | ?Rest} ⊆ whole`, `[τ | ?Rest] ⊆ whole`, the same with no row, and `text(s) ⊆ whole`.
    fn take_from(&mut self, whole: &Type, pattern: &Type) -> Option<Steps> {
        let ((parts, rest), mut steps) = (spine(pattern), Steps::new());
        let end = match rest {
            _ if parts.iter().any(|part| part.0 == Former::OptionalField) => return None,
            Type::Form(Former::Literal(_), _) => {
                let (literal, mut needs) = self.operand(pattern);
                return Some(vec![(Action::Subtype(literal, self.translate(whole, &mut needs)), needs)]);
            }
            Type::Form(Former::Record, _) => Some(Operation::EndRecord),
            Type::Unknown(_) if !parts.is_empty() => None,
            _ if is_empty_list(rest) => Some(Operation::EndList),
            _ => return None,
        };
        let mut from = self.operand(whole);
        for (former, operands) in parts {
            let (operation, label) =
                if former == Former::Item { (Operation::TakeItem, None) } else { (Operation::Take, operands.first()) };
            let operation = if let Some(Type::Unknown(_)) = label { Operation::TakeByType } else { operation };
            let pair = self.part(operation, from, label, &mut steps);
            self.compare(
                &operands[operands.len() - 1],
                Expr::Apply(Operation::First, vec![pair.clone()]),
                true,
                &mut steps,
            );
            from = (Expr::Apply(Operation::Second, vec![pair]), Needs::default());
        }
        match end {
            Some(end) => drop(self.part(end, from, None, &mut steps)),
            None => self.compare(rest, from.0, true, &mut steps),
        }
        Some(steps)
    }
}
