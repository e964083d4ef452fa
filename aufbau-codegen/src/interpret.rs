//! Runs a block of actions for a loaded grammar.
//!
//! It makes the same calls in the same order as the Rust that the macros print: operands from left to right.

use aufbau_runtime::__private::{Action, Expr, Machine, Step, Term};

/// Evaluates the operands in order, then calls the method with their values.
macro_rules! apply {
    ($machine:ident.$method:ident($([$constant:expr],)? $($operand:ident),*)) => {{
        $(let $operand = evaluate($operand, $machine)?;)*
        $machine.$method($($constant,)? $($operand),*)
    }};
}

pub(crate) fn run(block: &[Action], machine: &mut Machine) -> Step {
    for action in block {
        match action {
            Action::Set(slot, value) => apply!(machine.set([*slot], value)),
            Action::Unify(a, b) => apply!(machine.unify(a, b))?,
            Action::Ascribe(found, expected) => apply!(machine.ascribe(found, expected))?,
            Action::TrySubtype(small, large) => apply!(machine.try_subtype(small, large))?,
            Action::Subtype(small, large) => apply!(machine.subtype(small, large))?,
            Action::Absent(context, name) => apply!(machine.absent(context, name))?,
            Action::Discharge(context, demands) => apply!(machine.discharge(context, demands))?,
            Action::Each(slots, body) => {
                let mut rows = machine.each(*slots);
                while machine.next_row(&mut rows) {
                    run(body, machine)?;
                }
            }
            Action::Call(context) => apply!(machine.call(context)),
            Action::Explain(wording) => machine.explain(*wording),
            Action::Share(slots) => machine.share(*slots),
            Action::Unpack(slots) => machine.unpack(*slots),
            Action::Return(result, context) => apply!(machine.finish(result, context)),
        }
    }
    Ok(())
}

fn evaluate(expr: &Expr, machine: &mut Machine) -> Step<Term> {
    Ok(match expr {
        Expr::Get(slot) => machine.get(*slot),
        Expr::Unknown(slot) => machine.unknown(*slot),
        Expr::Fresh => machine.fresh(),
        Expr::Child => machine.child(),
        Expr::Word(word) => machine.word(*word),
        Expr::Key(word) => machine.key(*word),
        Expr::Label(word) => machine.label(*word),
        Expr::Top => machine.top(),
        Expr::Bottom => machine.bottom(),
        Expr::Nil => machine.nil(),
        Expr::Cons(head, tail) => apply!(machine.cons(head, tail)),
        Expr::Reverse(list) => apply!(machine.reverse(list)),
        Expr::Arrow(from, to) => apply!(machine.arrow(from, to)),
        Expr::Union(a, b) => apply!(machine.union(a, b)),
        Expr::Not(negated) => apply!(machine.not(negated)),
        Expr::Tuple(list) => apply!(machine.tuple(list)),
        Expr::Construct(constructor, list) => apply!(machine.construct([*constructor], list)),
        Expr::Elements(tuple) => apply!(machine.elements(tuple)),
        Expr::Join(first, second) => apply!(machine.join(first, second)),
        Expr::Lookup(context, name) => apply!(machine.lookup(context, name))?,
        Expr::Instantiate(context, name) => apply!(machine.instantiate(context, name))?,
        Expr::Copy(term) => apply!(machine.copy(term)),
        Expr::Generalize(context, entry) => apply!(machine.generalize(context, entry)),
        Expr::Extend(context, name, entry) => apply!(machine.extend(context, name, entry))?,
        Expr::Defer(context) => apply!(machine.defer(context)),
        Expr::TakeDemands => machine.take_demands(),
        Expr::Declared(given) => apply!(machine.declared(given)),
        Expr::Adopt(base, given, declared) => apply!(machine.adopt(base, given, declared)),
        Expr::Pack(slots) => machine.pack(*slots),
        Expr::Apply(operation, operands) => {
            let mut values = [Term::default(); 3];
            for (value, operand) in values.iter_mut().zip(operands) {
                *value = evaluate(operand, machine)?;
            }
            machine.apply(*operation, &values[..operands.len()])?
        }
    })
}
