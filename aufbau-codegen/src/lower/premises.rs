//! Splits a rule into tasks, keeping only as much of the written order as can change the outcome.

mod parts;
mod types;

use std::collections::BTreeSet;

use aufbau_runtime::__private::{Action, Expr, Operation, Slot, WordingId};

use self::types::{Needs, Variable};
use super::code::{self, Words};
use super::facts::Facts;
use super::layout::{Facet, Layout, Register};
use super::tasks::{Agenda, Anchor, Binder, Task, Tasks, Timing, Version, Visit, producer};
use super::uses::{self, Bindings, only};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::{BindingId, Extension, Judgement, Key, LaneId, Premise, Rule, Type};

/// Tasks that may meet in an unknown, and so run in written order.
#[derive(Default)]
struct Clique {
    variables: BTreeSet<Variable>,
    tasks: Tasks,
}

/// A lookup that has a task.
struct Hoisted {
    context: Version,
    key: Key,
    task: usize,
    /// Whether it is only there for `x ∈ Γ`, so that its result is free to take.
    spare: bool,
}

pub(super) struct Splitter<'a> {
    facts: &'a Facts<'a>,
    rule: &'a Rule,
    layout: &'a mut Layout,
    words: &'a mut Words,
    /// The bindings that have no match.
    missing: Bindings,
    several: Bindings,
    /// Whether the grammar defers contexts, so that a lookup may give only a stand-in for a type.
    defers: bool,
    agenda: Agenda,
    lanes: Vec<Version>,
    /// For each task, the variables that its output may hold.
    outputs: Vec<BTreeSet<Variable>>,
    cliques: Vec<Clique>,
    lookups: Vec<Hoisted>,
    /// How many values were taken out of records and lists.
    parts: usize,
    /// The `⊆` premises, which are decided last.
    subtypes: Vec<(Action, Needs, (Span, WordingId))>,
    /// Those of the premise that is being split.
    span: Span,
    wording: WordingId,
}

/// The error for a rule that needs more slots, bindings or tasks than there are.
pub(super) fn too_large(span: Span) -> Diagnostic {
    Diagnostic::error(span, "this rule keeps track of too many things at once")
        .with_label(format!("its bindings, unknowns and contexts need more than {} slots", Slot::COUNT))
        .with_hint("move a part of the production into a nonterminal with a rule of its own")
}

/// A context with a name, or if that is nil with the fields of a record.
fn extended(context: Expr, name: Expr, ty: Expr) -> Expr {
    match name {
        Expr::Nil => Expr::Apply(Operation::Open, vec![context, ty]),
        name => Expr::Extend(context.into(), name.into(), ty.into()),
    }
}

impl<'a> Splitter<'a> {
    pub fn new(
        facts: &'a Facts<'a>,
        rule: &'a Rule,
        layout: &'a mut Layout,
        words: &'a mut Words,
        missing: Bindings,
        defers: bool,
    ) -> Self {
        let agenda = Agenda {
            tasks: Vec::new(),
            binders: Vec::new(),
            anchors: Vec::new(),
            name_contexts: vec![None; rule.bindings.len()],
            result: Expr::Top,
            export: None,
        };
        Self {
            facts,
            rule,
            layout,
            words,
            missing,
            several: uses::select(rule, |binding| binding.several),
            defers,
            agenda,
            lanes: vec![None; rule.lanes.len()],
            outputs: Vec::new(),
            cliques: Vec::new(),
            lookups: Vec::new(),
            parts: 0,
            subtypes: Vec::new(),
            span: rule.span,
            wording: WordingId(0),
        }
    }

    pub fn split(mut self) -> Result<Agenda, Diagnostic> {
        let rule = self.rule;
        let mut judged: Vec<&Premise> = Vec::new();
        for premise in rule
            .premises
            .iter()
            .filter(|premise| uses::of_judgement(&premise.judgement) & self.missing == 0)
            .collect::<Vec<_>>()
        {
            (self.span, self.wording) = (premise.span, WordingId(premise.wording.map_or(0, |index| index as u32 + 1)));
            if let Some(subject) = uses::subject(&premise.judgement) {
                match judged.iter().find(|first| uses::subject(&first.judgement) == Some(subject)) {
                    Some(first) => self.check_again(subject, first, premise)?,
                    None => self.visit(subject, premise),
                }
                judged.push(premise);
            }
            self.judgement(premise);
        }
        self.agenda.anchors.push(Anchor { subject: None, context: self.lanes[0], visit: None });
        for (action, needs, place) in std::mem::take(&mut self.subtypes) {
            (self.span, self.wording) = place;
            let task = self.refine(vec![action], needs);
            self.agenda.tasks[task].timing = Timing::Last;
        }
        self.conclude();
        if self.layout.overflowed { Err(too_large(rule.span)) } else { Ok(self.agenda) }
    }

    fn conclude(&mut self) {
        let conclusion = &self.rule.conclusion;
        (self.span, self.wording) = (conclusion.span, WordingId(0));
        self.agenda.result = self.translate(&conclusion.ty, &mut Needs::default());
        if let Some(exports) = &conclusion.exports {
            let base = self.lanes[exports.lane.index()].filter(|_| exports.lane != LaneId(0));
            self.agenda.export = self.extend_all(base, &exports.extensions);
        } else if self.facts.model.type_root.is_some() {
            self.agenda.export = None;
        }
    }

    /// Adds a task that waits for what `needs` lists. Past the limit, the layout is marked and the last is reused.
    fn add(&mut self, actions: Vec<Action>, needs: Needs) -> usize {
        if self.agenda.tasks.len() == Tasks::BITS as usize {
            self.layout.overflowed = true;
            self.agenda.tasks.pop();
            self.outputs.pop();
        }
        self.agenda.tasks.push(Task {
            actions,
            after: needs.after,
            singles: needs.matches & !self.several,
            rows: needs.matches & self.several,
            whole: needs.whole,
            inferred: needs.inferred,
            span: self.span,
            wording: self.wording,
            ..Task::default()
        });
        self.outputs.push(needs.variables);
        self.agenda.tasks.len() - 1
    }

    /// Merges the cliques that have any of `variables`, and gives the result.
    fn clique(&mut self, variables: &BTreeSet<Variable>) -> &mut Clique {
        let mut merged = Clique { variables: variables.clone(), tasks: 0 };
        for clique in self.cliques.extract_if(.., |clique| !clique.variables.is_disjoint(variables)) {
            merged.variables.extend(clique.variables);
            merged.tasks |= clique.tasks;
        }
        self.cliques.push_mut(merged)
    }

    /// Adds a task that must see what the earlier premises learn of its variables.
    fn observe(&mut self, actions: Vec<Action>, mut needs: Needs) -> usize {
        needs.after |= self.clique(&needs.variables).tasks & !needs.alongside;
        self.add(actions, needs)
    }

    /// Adds a task that may also learn something of its variables.
    fn refine(&mut self, actions: Vec<Action>, needs: Needs) -> usize {
        let task = self.observe(actions, needs);
        self.enlist(task);
        task
    }

    fn enlist(&mut self, task: usize) {
        let variables = self.outputs[task].clone();
        self.clique(&variables).tasks |= 1 << task;
    }

    /// The register of the task that is added next.
    fn next_output(&self) -> Register {
        Register::Output(self.agenda.tasks.len())
    }

    fn context(&mut self, version: Version, needs: &mut Needs) -> Expr {
        needs.after |= producer(version);
        needs.variables.extend(version.into_iter().flat_map(|task| self.outputs[task].iter().cloned()));
        version.map_or(Expr::Get(Slot::CONTEXT), |task| self.layout.get(Register::Output(task)))
    }

    fn name(&mut self, key: &Key, context: Version, needs: &mut Needs) -> Expr {
        match key {
            Key::Literal(text) => Expr::Key(self.words.id(text)),
            Key::Fields => Expr::Nil,
            Key::Binding(binding) => {
                self.agenda.name_contexts[binding.index()].get_or_insert(context);
                needs.matches |= only(*binding);
                self.layout.get(Register::Match(*binding, Facet::Text))
            }
        }
    }

    /// The binding of a key that may not be in scope already.
    fn must_be_new(&self, key: &Key) -> Option<BindingId> {
        match key {
            Key::Binding(binding) if !self.facts.model.shadowing => Some(*binding),
            _ => None,
        }
    }

    fn absent(&mut self, context: Version, key: &Key) {
        let mut needs = Needs::default();
        let action = Action::Absent(self.context(context, &mut needs), self.name(key, context, &mut needs));
        self.add(vec![action], needs);
        if let Key::Binding(name) = *key {
            self.agenda.binders.push(Binder { name, context, has_task: true });
        }
    }

    fn extend_all(&mut self, base: Version, extensions: &[Extension]) -> Version {
        let missing = self.missing;
        let present = extensions.iter().filter(|extension| uses::of_extension(extension) & missing == 0);
        present.fold(base, |context, extension| self.extend(context, extension))
    }

    fn extend(&mut self, base: Version, extension: &Extension) -> Version {
        let has_rows = uses::of_extension(extension) & self.several != 0;
        let new_name = self.must_be_new(&extension.key);
        if new_name.is_some() && !has_rows {
            self.absent(base, &extension.key);
        }
        let mut needs = Needs::default();
        let ty = self.translate(&extension.ty, &mut needs);
        let name = self.name(&extension.key, base, &mut needs);
        // Only the entry's own variables decide when it is ready to be stored.
        needs.after |= self.clique(&needs.variables).tasks;
        let from = self.context(base, &mut needs);
        let output = self.layout.slot_or(self.next_output(), from);
        let check = new_name.filter(|_| has_rows).map(|_| Action::Absent(Expr::Get(output), name.clone()));
        let action = Action::Set(output, extended(Expr::Get(output), name, ty));
        let task = self.add(check.into_iter().chain([action]).collect(), needs);
        self.agenda.tasks[task].extends = base;
        if has_rows {
            self.agenda.binders.extend(new_name.map(|name| Binder { name, context: Some(task), has_task: false }));
        } else if extension.key != Key::Fields {
            self.agenda.tasks[task].timing = Timing::OnDemand;
        }
        Some(task)
    }

    /// The empty context.
    fn blank(&mut self) -> Version {
        self.layout.slot_or(self.next_output(), Expr::Nil);
        let task = self.add(Vec::new(), Needs::default());
        self.agenda.tasks[task].timing = Timing::OnDemand;
        Some(task)
    }

    /// `base` with what `declared` adds to `given`.
    fn adopt(&mut self, base: Version, given: Version, declared: Version) -> Version {
        if base == given {
            return declared;
        }
        let mut needs = Needs::default();
        let [a, b, c] = [base, given, declared].map(|version| Box::new(self.context(version, &mut needs)));
        let output = self.layout.slot(self.next_output());
        let task = self.add(vec![Action::Set(output, Expr::Adopt(a, b, c))], needs);
        (self.agenda.tasks[task].timing, self.agenda.tasks[task].extends) = (Timing::OnDemand, base);
        Some(task)
    }

    /// The first premise about a child: it fixes the child's context, and takes in its declarations.
    fn visit(&mut self, subject: BindingId, premise: &Premise) {
        let lane = premise.context.lane.index();
        let by_rows = self.several & only(subject) != 0 && !matches!(premise.judgement, Judgement::AscribeTuple(..));
        let extensions = &premise.context.extensions[..];
        let first_by_row = extensions.iter().position(|each| by_rows && uses::of_extension(each) & self.several != 0);
        let (shared, by_row) = extensions.split_at(first_by_row.unwrap_or(extensions.len()));
        let given = if premise.blank { self.blank() } else { self.extend_all(self.lanes[lane], shared) };

        let mut needs = Needs::default();
        let entries = self.row_entries(by_row, given, &mut needs);
        let from = self.context(given, &mut needs);
        let output = self.layout.slot_or(self.next_output(), from);
        let mut actions = Vec::new();
        for (name, ty, must_be_new) in entries {
            let row = self.layout.slot(Register::RowContext(self.agenda.tasks.len()));
            let context = Expr::Get(if actions.is_empty() { output } else { row });
            actions.extend(must_be_new.then(|| Action::Absent(context.clone(), name.clone())));
            actions.push(Action::Set(row, extended(context, name, ty)));
        }
        needs.whole |= only(subject);
        needs.variables.extend((self.several & only(subject) == 0).then_some(Variable::Inferred(subject)));
        let task = self.add(actions, needs);
        self.enlist(task);

        let mut sites = self.rule.bindings[subject.index()].sites.iter();
        let threads = !premise.isolated && sites.any(|&site| self.facts.exports(self.facts.model.symbol(site).kind));
        (self.agenda.tasks[task].visit, self.agenda.tasks[task].extends) = (Some(Visit { subject, threads }), given);
        let visit = Some(task).filter(|_| threads && lane == 0 && given == self.lanes[0]);
        self.agenda.anchors.push(Anchor { subject: Some(subject), context: self.lanes[0], visit });
        if threads {
            let before = self.lanes[lane];
            self.lanes[lane] = self.adopt(before, given, Some(task));
            if lane == 0 {
                let export = self.agenda.export;
                self.agenda.export =
                    if export == before { self.lanes[0] } else { self.adopt(export, given, Some(task)) };
            }
        }
    }

    /// The name and type of each extension that goes with one row of a premise, and whether the name must be new.
    fn row_entries(&mut self, extensions: &[Extension], base: Version, needs: &mut Needs) -> Vec<(Expr, Expr, bool)> {
        let mut entries = Vec::new();
        for extension in extensions {
            if uses::of_extension(extension) & self.missing == 0 {
                let (ty, new_name) = (self.translate(&extension.ty, needs), self.must_be_new(&extension.key));
                self.agenda.binders.extend(new_name.map(|name| Binder { name, context: base, has_task: false }));
                entries.push((self.name(&extension.key, base, needs), ty, new_name.is_some()));
            }
        }
        entries
    }

    /// A child is read once, so a second premise about it cannot give it another context.
    fn check_again(&self, subject: BindingId, first: &Premise, second: &Premise) -> Result<(), Diagnostic> {
        let entries = |premise: &Premise| -> Vec<(Key, Type)> {
            premise.context.extensions.iter().map(|each| (each.key.clone(), each.ty.clone())).collect()
        };
        let same = second.context.extensions.is_empty() || entries(first) == entries(second);
        if same && first.context.lane == second.context.lane && (first.blank || !second.blank) {
            return Ok(());
        }
        let name = &self.rule.bindings[subject.index()].name;
        Err(Diagnostic::error(second.span, format!("`{name}` is checked in two different contexts"))
            .with_related(first.span, "it is first checked here")
            .with_hint(format!("check it once, and state the rest about `typeof({name})` with `=` or `⊆`")))
    }

    fn judgement(&mut self, premise: &Premise) {
        let (lane, mut needs) = (premise.context.lane.index(), Needs::default());
        match &premise.judgement {
            Judgement::Check(_) => {}
            Judgement::Ascribe(subject, ty) if self.take_apart(&Type::Inferred(*subject), ty) => {}
            Judgement::Subtype(small, large) if self.take_apart(small, large) => {}
            Judgement::Ascribe(subject, ty) => {
                // A new unknown rules subtyping out, and unification gives the same answer in any order.
                let is_new = |part: &Type| matches!(part, Type::Unknown(id) if self.layout.find(Register::Unknown(*id)).is_none());
                needs.opens_lists = uses::holds(ty, is_new) && self.unifies_early(&[ty]);
                let found = self.translate(&Type::Inferred(*subject), &mut needs);
                let action = Action::Ascribe(found, self.translate(ty, &mut needs));
                self.unification(action, needs);
            }
            Judgement::AscribeTuple(subject, ty) => {
                let expected = self.translate(ty, &mut needs);
                if needs.matches & self.several == 0 && self.unifies_early(&[ty]) {
                    let slot = self.layout.slot_or(Register::Expected(*subject), Expr::Nil);
                    let alongside = producer(self.agenda.visit_of(*subject));
                    let action = Action::Set(slot, Expr::Elements(expected.clone().into()));
                    let task = self.observe(vec![action], Needs { alongside, ..needs.clone() });
                    self.agenda.tasks[task].precedes = only(*subject);
                }
                let found = self.translate(&Type::InferredTuple(*subject), &mut needs);
                self.unification(Action::Ascribe(found, expected), needs);
            }
            Judgement::Equal(left, right) => {
                needs.opens_lists = self.unifies_early(&[left, right]);
                let action = Action::Unify(self.translate(left, &mut needs), self.translate(right, &mut needs));
                self.unification(action, needs);
            }
            Judgement::Subtype(small, large) => {
                let (small, large) = (self.translate(small, &mut needs), self.translate(large, &mut needs));
                self.observe(vec![Action::TrySubtype(small.clone(), large.clone())], needs.clone());
                self.subtypes.push((Action::Subtype(small, large), needs, (self.span, self.wording)));
            }
            Judgement::Member(key) => {
                let context = self.extend_all(self.lanes[lane], &premise.context.extensions);
                self.member(context, key);
            }
            Judgement::Absent(key) => {
                let context = self.extend_all(self.lanes[lane], &premise.context.extensions);
                self.absent(context, key);
            }
            Judgement::Extend => self.lanes[lane] = self.extend_all(self.lanes[lane], &premise.context.extensions),
        }
    }

    /// Adds a unification, and then the closing of each list that it leaves open.
    fn unification(&mut self, action: Action, needs: Needs) {
        let opened = code::reads(std::slice::from_ref(&action));
        let variables = needs.variables.clone();
        self.refine(vec![action], needs);
        for slot in code::members(opened) {
            if let Register::OpenList(binding, facet) = self.layout.register(Slot(slot as u8)) {
                let close = Action::Unify(Expr::Nil, self.layout.get(Register::Rest(binding, facet)));
                let needs = Needs { whole: only(binding), variables: variables.clone(), ..Needs::default() };
                let task = self.add(vec![close], needs);
                self.enlist(task);
            }
        }
    }
}
