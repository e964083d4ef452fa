//! Turns the types in a rule into expressions. Lookups become tasks of their own, so that they can fail early.

use std::collections::BTreeSet;

use aufbau_runtime::__private::{Action, Expr, Operation, Slot};

use super::{Hoisted, Splitter};
use crate::lower::code;
use crate::lower::layout::{Facet, Register};
use crate::lower::tasks::{Tasks, Timing, Version, producer};
use crate::lower::uses::{self, Bindings, only};
use crate::model::{BindingId, Key, Type, UnknownId};

/// Something that is, or may hold, an unknown.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Variable {
    Unknown(UnknownId),
    Inferred(BindingId),
    Entry(Key),
    /// Keeps the steps of one premise in order.
    Premise(usize),
}

/// What some expressions wait for; the fields that [`crate::lower::tasks::Task`] has mean the same.
#[derive(Clone, Default)]
pub(super) struct Needs {
    pub after: Tasks,
    /// The visits that feed it as they go, so that it does not wait for their end.
    pub alongside: Tasks,
    /// The bindings that it uses one match at a time.
    pub matches: Bindings,
    pub whole: Bindings,
    pub inferred: Bindings,
    pub variables: BTreeSet<Variable>,
    /// Whether `(b...)` may be a list whose elements are yet to be read.
    pub opens_lists: bool,
}

impl Needs {
    pub fn add(&mut self, other: Self) {
        self.after |= other.after;
        self.alongside |= other.alongside;
        self.matches |= other.matches;
        self.whole |= other.whole;
        self.inferred |= other.inferred;
        self.variables.extend(other.variables);
    }
}

impl Splitter<'_> {
    /// Whether unifying these types before all their parts are known gives the same answer as doing so after.
    pub(super) fn unifies_early(&self, types: &[&Type]) -> bool {
        let is_unstable = |part: &Type| matches!(part, Type::Union(..) | Type::Generalize(..) | Type::Form(..));
        self.facts.model.rewrites.iter().all(|rewrite| matches!(rewrite.from, Type::Atom(_)))
            && !types.iter().any(|ty| uses::holds(ty, is_unstable))
    }

    pub(super) fn translate(&mut self, ty: &Type, needs: &mut Needs) -> Expr {
        let mut inner = |ty: &Type| Box::new(self.translate(ty, needs));
        match ty {
            Type::Top => Expr::Top,
            Type::Bottom => Expr::Bottom,
            Type::Arrow(from, to) => Expr::Arrow(inner(from), inner(to)),
            Type::Union(left, right) => Expr::Union(inner(left), inner(right)),
            Type::Not(negated) => Expr::Not(inner(negated)),
            Type::Tuple(parts) => Expr::Tuple(self.list(parts, needs).into()),
            Type::Construct(id, parts) => Expr::Construct(*id, self.list(parts, needs).into()),
            Type::Atom(text) => Expr::Word(self.words.id(text)),
            Type::Form(former, operands) => {
                Expr::Apply(Operation::Form(*former), operands.iter().map(|operand| *inner(operand)).collect())
            }
            Type::Text(Key::Literal(text)) => Expr::Label(self.words.id(text)),
            Type::Text(key) => self.name(key, None, needs),
            Type::Later(name) => self.obligation(Operation::Later, *name, needs),
            Type::Met(name) => self.obligation(Operation::Met, *name, needs),
            Type::Owed(binding) | Type::Declared(binding) => {
                needs.whole |= only(*binding);
                needs.variables.insert(Variable::Inferred(*binding));
                self.layout.get(if let Type::Owed(_) = ty {
                    Register::Owed(*binding)
                } else {
                    Register::Declared(*binding)
                })
            }
            Type::Unknown(id) => {
                needs.variables.insert(Variable::Unknown(*id));
                self.layout.get(Register::Unknown(*id))
            }
            Type::Syntax(binding) => {
                needs.matches |= only(*binding);
                self.layout.get(Register::Match(*binding, Facet::Syntax))
            }
            Type::Inferred(binding) => {
                needs.matches |= only(*binding);
                needs.inferred |= only(*binding);
                needs.alongside |= producer(self.agenda.visit_of(*binding));
                needs.variables.extend((self.several & only(*binding) == 0).then_some(Variable::Inferred(*binding)));
                self.layout.get(Register::Match(*binding, Facet::Inferred))
            }
            Type::SyntaxTuple(binding) => self.spread(*binding, Facet::Syntax, needs),
            Type::InferredTuple(binding) => self.spread(*binding, Facet::Inferred, needs),
            Type::Lookup(lane, key) => self.lookup(self.lanes[lane.index()], key, false, needs),
            Type::Instantiate(lane, key) => self.lookup(self.lanes[lane.index()], key, true, needs),
            Type::Generalize(lane, body) => {
                let mut own = Needs::default();
                let body = self.translate(body, &mut own);
                let context = self.context(self.lanes[lane.index()], &mut own);
                self.snapshot(Expr::Generalize(context.into(), body.into()), own, needs)
            }
        }
    }

    /// It is a task of its own, so that the text after the name knows what is owed.
    fn obligation(&mut self, operation: Operation, name: BindingId, needs: &mut Needs) -> Expr {
        let (mut own, key) = (Needs::default(), Key::Binding(name));
        let value = Expr::Apply(operation, vec![Expr::Get(Slot::CONTEXT), self.name(&key, None, &mut own)]);
        own.variables.insert(Variable::Entry(key));
        needs.add(own.clone());
        if own.matches & self.several != 0 {
            return value;
        }
        let output = self.layout.slot(self.next_output());
        needs.after |= 1 << self.add(vec![Action::Set(output, value)], own);
        Expr::Get(output)
    }

    fn list(&mut self, parts: &[Type], needs: &mut Needs) -> Expr {
        // Each element deepens the expression, and the code that handles expressions recurses.
        self.layout.overflowed |= parts.len() > MOST_ELEMENTS;
        code::list(parts.iter().take(MOST_ELEMENTS).map(|part| self.translate(part, needs)).collect())
    }

    fn spread(&mut self, binding: BindingId, facet: Facet, needs: &mut Needs) -> Expr {
        if needs.opens_lists {
            needs.alongside |= producer(self.agenda.visit_of(binding));
            return Expr::Tuple(self.layout.get(Register::OpenList(binding, facet)).into());
        }
        needs.whole |= only(binding);
        needs.inferred |= only(binding);
        Expr::Tuple(Expr::Reverse(self.layout.get(Register::Matches(binding, facet)).into()).into())
    }

    /// The tasks so far that can refine an unknown.
    fn refinements(&self) -> Tasks {
        self.cliques.iter().fold(0, |tasks, clique| tasks | clique.tasks)
    }

    /// A value that depends on which unknowns are still free, so it is taken after all earlier premises.
    fn snapshot(&mut self, value: Expr, mut own: Needs, needs: &mut Needs) -> Expr {
        own.after |= self.refinements() & !(own.alongside | needs.alongside);
        needs.matches |= own.matches;
        needs.variables.extend(own.variables.iter().cloned());
        if own.matches & self.several != 0 {
            needs.after |= own.after;
            needs.whole |= own.whole;
            needs.inferred |= own.inferred;
            return value;
        }
        let output = self.layout.slot(self.next_output());
        let task = self.add(vec![Action::Set(output, value)], own);
        self.enlist(task);
        needs.after |= 1 << task;
        Expr::Get(output)
    }

    /// The operands of a lookup. The context is made ready before the name is read, to say which names may come.
    fn question(&mut self, context: Version, key: &Key, needs: &mut Needs) -> (Box<Expr>, Box<Expr>) {
        if let Some(task) = context.filter(|&task| self.agenda.tasks[task].timing == Timing::OnDemand) {
            self.agenda.tasks[task].timing = Timing::AtOnce;
        }
        needs.variables.insert(Variable::Entry(key.clone()));
        (self.context(context, needs).into(), self.name(key, context, needs).into())
    }

    /// `x ∈ Γ`. Gives the index of the lookup that decides it.
    pub(super) fn member(&mut self, context: Version, key: &Key) -> usize {
        let earlier = self.lookups.iter().rposition(|lookup| (lookup.context, &lookup.key) == (context, key));
        earlier.unwrap_or_else(|| self.hoist(context, key))
    }

    fn hoist(&mut self, context: Version, key: &Key) -> usize {
        let mut needs = Needs::default();
        let (scope, name) = self.question(context, key, &mut needs);
        let output = self.layout.slot(self.next_output());
        let task = self.add(vec![Action::Set(output, Expr::Lookup(scope, name))], needs);
        self.lookups.push(Hoisted { context, key: key.clone(), task, spare: true });
        self.lookups.len() - 1
    }

    fn lookup(&mut self, context: Version, key: &Key, instantiates: bool, needs: &mut Needs) -> Expr {
        let mut own = Needs::default();
        let (scope, name) = self.question(context, key, &mut own);
        let is_first = self.refinements() & !needs.alongside == 0;
        if uses::of_key(key) & self.several != 0 || (instantiates && self.defers && !is_first) {
            self.member(context, key);
            if instantiates {
                return self.snapshot(Expr::Instantiate(scope, name), own, needs);
            }
            (needs.after, needs.matches) = (needs.after | own.after, needs.matches | own.matches);
            needs.variables.extend(own.variables);
            return Expr::Lookup(scope, name);
        }
        // Each use of a generalised entry has unknowns of its own, so two uses never share a lookup.
        let found = self.member(context, key);
        let found = if self.lookups[found].spare { found } else { self.hoist(context, key) };
        self.lookups[found].spare = false;
        let task = self.lookups[found].task;
        let output = self.layout.slot(Register::Output(task));
        own.after |= 1 << task;
        if instantiates && !is_first {
            return self.snapshot(Expr::Copy(Expr::Get(output).into()), own, needs);
        }
        if instantiates {
            self.agenda.tasks[task].actions = vec![Action::Set(output, Expr::Instantiate(scope, name))];
        }
        (needs.after, needs.matches) = (needs.after | own.after, needs.matches | own.matches);
        needs.variables.extend(own.variables);
        Expr::Get(output)
    }
}

/// The most parts that one tuple or constructor in a rule may have.
const MOST_ELEMENTS: usize = 64;
