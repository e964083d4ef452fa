//! Applies one typing rule to one node: find the bindings, take the premises as written, then conclude.
//!
//! A premise or an extension runs once for each *row*: each match of the bindings in it. So it is skipped when a
//! binding has no match, and bindings with several matches are taken side by side.

use std::collections::VecDeque;

use aufbau_codegen::model::{BindingId, Extension, Judgement, Key, LaneId, Model, Premise, Rule, Type};

use super::check::{Checker, Context, Entry, Name, Outcome, Stop, Typed, require};
use super::data::{self, Record};
use super::parts;
use super::solver::head_of;
use super::subtype::require_subtype;
use super::syntax::child_denotation;
use super::trees::{Child, Node, Part};
use super::types::{Head, TOP, Ty};

/// A node below the rule's own. Places compare in reading order.
#[derive(Clone)]
struct Found<'n> {
    place: Vec<usize>,
    child: &'n Child<'n>,
}

pub struct Application<'c, 'a, 'n> {
    pub checker: &'c mut Checker<'a>,
    rule: &'a Rule,
    matches: Vec<Vec<Found<'n>>>,
    /// The children that no premise checks and that have not been checked yet, in reading order.
    unmentioned: VecDeque<Found<'n>>,
    unknowns: Vec<Ty>,
    lanes: Vec<Context>,
    /// What the children declared in the first lane.
    declared: Context,
    /// What the earlier matches of the current premise declared. Under `Γ[]` the next match sees only that.
    declared_in_premise: Context,
    subtypes: Vec<(Ty, Ty)>,
    /// For each binding, what its matches have left owed and what they have declared.
    captures: Vec<[Record; 2]>,
}

pub fn apply<'a>(checker: &mut Checker<'a>, rule: &'a Rule, node: &Node, context: &Context) -> Outcome<Typed> {
    let mut application = Application {
        matches: rule.bindings.iter().map(|binding| find(checker.model, node, &binding.name, &[])).collect(),
        unknowns: rule.unknowns.iter().map(|_| checker.solver.fresh()).collect(),
        lanes: vec![context.clone(); rule.lanes.len()],
        unmentioned: VecDeque::new(),
        declared: Context::new(),
        declared_in_premise: Context::new(),
        subtypes: Vec::new(),
        captures: vec![[Record::empty(), Record::empty()]; rule.bindings.len()],
        checker,
        rule,
    };
    application.gather_unmentioned(node, &[])?;
    for premise in &rule.premises {
        application.declared_in_premise.clear();
        application.premise(premise)?;
    }
    application.conclude(context)
}

/// The matches of `name` in the rule's own production or, if it is not written there, below nodes that have no rule.
fn find<'n>(model: &Model, node: &'n Node<'n>, name: &str, place: &[usize]) -> Vec<Found<'n>> {
    let symbols = &model.alternatives[node.alternative.index()].symbols;
    let is_match = |position: usize| symbols[position].binding.as_deref() == Some(name);
    let descend = !place.is_empty() || !(0..symbols.len()).any(is_match);
    let mut found = Vec::new();
    for (index, child) in node.children.iter().enumerate() {
        match &child.part {
            _ if is_match(child.position) => found.push(Found { place: [place, &[index]].concat(), child }),
            Part::Node(below) if descend && model.alternatives[below.alternative.index()].rule.is_none() => {
                found.extend(find(model, below, name, &[place, &[index]].concat()));
            }
            _ => {}
        }
    }
    found
}

/// The bindings of which a key or some types use one match at a time.
fn single_uses(key: Option<&Key>, types: &[&Type]) -> Vec<BindingId> {
    let of_key = |key: &Key| if let Key::Binding(binding) = key { Some(*binding) } else { None };
    let mut uses: Vec<BindingId> = key.and_then(of_key).into_iter().collect();
    for ty in types {
        ty.walk(&mut |part| match part {
            Type::Syntax(binding) | Type::Inferred(binding) | Type::Later(binding) | Type::Met(binding) => {
                uses.push(*binding)
            }
            Type::Text(key) | Type::Lookup(_, key) | Type::Instantiate(_, key) => uses.extend(of_key(key)),
            _ => {}
        });
    }
    uses
}

fn judgement_uses(judgement: &Judgement) -> Vec<BindingId> {
    match judgement {
        Judgement::Ascribe(subject, ty) => [vec![*subject], single_uses(None, &[ty])].concat(),
        Judgement::AscribeTuple(_, ty) => single_uses(None, &[ty]),
        Judgement::Check(subject) => vec![*subject],
        Judgement::Member(key) | Judgement::Absent(key) => single_uses(Some(key), &[]),
        Judgement::Equal(left, right) | Judgement::Subtype(left, right) => single_uses(None, &[left, right]),
        Judgement::Extend => Vec::new(),
    }
}

fn subject(judgement: &Judgement) -> Option<BindingId> {
    match judgement {
        Judgement::Ascribe(subject, _) | Judgement::AscribeTuple(subject, _) | Judgement::Check(subject) => {
            Some(*subject)
        }
        _ => None,
    }
}

impl<'n> Application<'_, '_, 'n> {
    fn gather_unmentioned(&mut self, node: &'n Node<'n>, place: &[usize]) -> Outcome<()> {
        for (index, child) in node.children.iter().enumerate() {
            let Part::Node(below) = &child.part else { continue };
            let place = [place, &[index]].concat();
            let is_here = |binding: &usize| self.matches[*binding].iter().any(|found| found.place == place);
            let bindings: Vec<usize> = (0..self.matches.len()).filter(is_here).collect();
            let mut judged = false;
            for premise in &self.rule.premises {
                if subject(&premise.judgement).is_some_and(|subject| bindings.contains(&subject.index())) {
                    judged |= self.rows(&judgement_uses(&premise.judgement))? > 0;
                }
            }
            let is_term = |&binding: &usize| {
                let usage = self.rule.bindings[binding].usage;
                usage.judged || usage.inferred
            };
            if bindings.is_empty() && self.matches.iter().flatten().any(|found| found.place.starts_with(&place)) {
                self.gather_unmentioned(below, &place)?;
            } else if !judged && (bindings.is_empty() || bindings.iter().any(is_term)) {
                self.unmentioned.push_back(Found { place, child });
            }
        }
        Ok(())
    }

    /// Checks the unmentioned children up to `place` in the current context, and drops what they declare.
    fn check_unmentioned(&mut self, place: &[usize]) -> Outcome<()> {
        while let Some(found) = self.unmentioned.pop_front_if(|found| *found.place <= *place) {
            let declared = self.check(&found, &self.lanes[0].clone())?.declared;
            // On the way down to a binding, both "threaded" and "dropped" describe what a child declares.
            if found.place.len() > 1 && !declared.is_empty() {
                return Err(Stop::LeftOpen);
            }
        }
        Ok(())
    }

    /// Checks a child, and keeps what the rule asks to capture of it.
    fn check(&mut self, found: &Found, context: &Context) -> Outcome<Typed> {
        let Some(binding) = self.matches.iter().position(|all| all.iter().any(|it| it.place == found.place)) else {
            return self.checker.child(found.child, context);
        };
        let outer = self.rule.bindings[binding].usage.owed.then(|| std::mem::take(&mut self.checker.owed));
        let (typed, [owed, declared]) = (self.checker.child(found.child, context)?, &mut self.captures[binding]);
        for (name, ty) in outer.map(|outer| std::mem::replace(&mut self.checker.owed, outer)).unwrap_or_default() {
            self.checker.solver.unify(&owed.fields.entry(name).or_insert((ty.clone(), false)).0, &ty)?;
        }
        for entry in &typed.declared {
            if let Name::Text(name) = &entry.name {
                declared.fields.insert(name.clone(), (entry.ty.clone(), false));
            }
        }
        Ok(typed)
    }

    fn rows(&self, uses: &[BindingId]) -> Outcome<usize> {
        let count = |binding: &BindingId| self.matches[binding.index()].len();
        if uses.iter().any(|binding| count(binding) == 0) {
            return Ok(0);
        }
        let mut counts = uses.iter().filter(|binding| self.is_several(binding)).map(count);
        let rows = counts.next().unwrap_or(1);
        if counts.all(|other| other == rows) { Ok(rows) } else { Err(Stop::LeftOpen) }
    }

    fn is_several(&self, binding: &BindingId) -> bool {
        self.rule.bindings[binding.index()].several
    }

    fn matched(&self, binding: BindingId, row: usize) -> Found<'n> {
        let matches = &self.matches[binding.index()];
        assert!(self.is_several(&binding) || matches.len() == 1, "the front end miscounted a binding's matches");
        matches[if self.is_several(&binding) { row } else { 0 }].clone()
    }

    fn premise(&mut self, premise: &Premise) -> Outcome<()> {
        let uses = judgement_uses(&premise.judgement);
        for row in 0..self.rows(&uses)? {
            let shared = uses.iter().find(|binding| self.is_several(binding)).map(|&binding| (binding, row));
            match &premise.judgement {
                Judgement::Ascribe(subject, pattern) if parts::reads(pattern) => {
                    let found = self.judge(premise, &self.matched(*subject, row), shared)?;
                    self.read(&found, pattern, row)?;
                }
                Judgement::Subtype(whole, pattern) if parts::reads(pattern) => {
                    self.evaluate(whole, row).and_then(|it| self.read(&it, pattern, row))?
                }
                Judgement::Subtype(pattern, whole) if parts::takes(pattern) => {
                    self.evaluate(whole, row).and_then(|it| self.take(&it, pattern, row))?
                }
                Judgement::Ascribe(subject, ty) => {
                    let expected = self.evaluate(ty, row)?;
                    let found = self.judge(premise, &self.matched(*subject, row), shared)?;
                    self.ascribe(&found, &expected)?;
                }
                Judgement::AscribeTuple(subject, ty) => {
                    let expected = self.evaluate(ty, row)?;
                    let subjects = self.matches[subject.index()].clone();
                    // The premise holds of the empty tuple too, so its names are bound even then.
                    if subjects.is_empty() {
                        self.context_of(premise, shared)?;
                    }
                    let types = subjects.iter().map(|found| self.judge(premise, found, shared));
                    let types: Vec<Ty> = types.collect::<Outcome<_>>()?;
                    // Whether a type equals the tuple of itself depends on what it turns out to be.
                    let [first, whole] =
                        [types.first().unwrap_or(&TOP), &expected].map(|ty| self.checker.solver.resolve(ty));
                    if types.len() == 1 && first == whole && matches!(first, Ty::Unknown(_)) {
                        return Err(Stop::LeftOpen);
                    }
                    let found = Ty::new(Head::Tuple, types);
                    self.ascribe(&found, &expected)?;
                }
                Judgement::Check(subject) => _ = self.judge(premise, &self.matched(*subject, row), shared)?,
                Judgement::Member(key) | Judgement::Absent(key) => {
                    let name = self.name(key, row);
                    let in_scope = self.context_of(premise, shared)?.iter().any(|entry| entry.name == name);
                    require(in_scope == matches!(premise.judgement, Judgement::Member(_)))?;
                }
                Judgement::Equal(left, right) => {
                    let (left, right) = (self.evaluate(left, row)?, self.evaluate(right, row)?);
                    self.checker.solver.unify(&left, &right)?;
                }
                Judgement::Subtype(sub, sup) => {
                    let pair = (self.evaluate(sub, row)?, self.evaluate(sup, row)?);
                    self.subtypes.push(pair);
                }
                Judgement::Extend => self.lanes[premise.context.lane.index()] = self.context_of(premise, None)?,
            }
        }
        Ok(())
    }

    fn context_of(&mut self, premise: &Premise, shared: Option<(BindingId, usize)>) -> Outcome<Context> {
        self.extend(self.lanes[premise.context.lane.index()].clone(), &premise.context.extensions, shared)
    }

    /// Adds every row of each extension, or only the judgement's own row where both have several.
    fn extend(
        &mut self,
        mut context: Context,
        extensions: &[Extension],
        shared: Option<(BindingId, usize)>,
    ) -> Outcome<Context> {
        for Extension { key, ty, .. } in extensions {
            let uses = single_uses(Some(key), &[ty]);
            let rows = match shared {
                Some((binding, row)) if self.rows(&uses)? > 0 && uses.iter().any(|used| self.is_several(used)) => {
                    self.rows(&[uses, vec![binding]].concat())?;
                    row..row + 1
                }
                _ => 0..self.rows(&uses)?,
            };
            for row in rows {
                for (name, ty) in self.entries(key, ty, row)? {
                    let may_rebind = self.checker.model.shadowing || matches!(name, Name::Literal(_));
                    require(may_rebind || context.iter().all(|entry| entry.name != name))?;
                    context.push(Entry::new(name, ty));
                }
            }
        }
        Ok(context)
    }

    fn entries(&mut self, key: &Key, ty: &Type, row: usize) -> Outcome<Vec<(Name, Ty)>> {
        let ty = self.evaluate(ty, row)?;
        if *key != Key::Fields {
            return Ok(vec![(self.name(key, row), ty)]);
        }
        let record = match &data::cases(&self.checker.solver.resolve(&ty))[..] {
            [only @ Ty::Node(..)] => Record::of(only).ok_or(Stop::IllTyped)?,
            _ => return Err(Stop::LeftOpen),
        };
        let required = record.fields.into_iter().filter(|field| !field.1.1);
        if record.row.is_some() {
            Err(Stop::LeftOpen)
        } else {
            Ok(required.map(|(label, field)| (Name::Text(label), field.0)).collect())
        }
    }

    /// Checks the subject of a premise and passes on what it declares. A second premise about it finds it checked.
    fn judge(&mut self, premise: &Premise, found: &Found, shared: Option<(BindingId, usize)>) -> Outcome<Ty> {
        self.check_unmentioned(&found.place)?;
        let (lane, context) = (premise.context.lane.index(), self.context_of(premise, shared)?);
        if let Some(ty) = self.checker.inferred(found.child) {
            return if lane == 0 && premise.context.extensions.is_empty() { Ok(ty) } else { Err(Stop::LeftOpen) };
        }
        let typed =
            self.check(found, &if premise.blank { self.declared_in_premise.clone() } else { context.clone() })?;
        if !premise.isolated {
            // Whether a declaration or the extension hides the other, in the next match of a repeated child.
            let mut extension = context.iter().skip(self.lanes[lane].len());
            if shared.is_some() && extension.any(|own| typed.declared.iter().any(|entry| entry.name == own.name)) {
                return Err(Stop::LeftOpen);
            }
            self.declared.extend(typed.declared.iter().filter(|_| lane == 0).cloned());
            self.declared_in_premise.extend(typed.declared.iter().cloned());
            self.lanes[lane].extend(typed.declared);
        }
        Ok(typed.ty)
    }

    pub fn ascribe(&mut self, found: &Ty, expected: &Ty) -> Outcome<()> {
        if self.checker.model.type_root.is_some() && self.checker.solver.resolve(found) == TOP {
            return Ok(());
        }
        self.subtype_or_unify(found, expected)
    }

    pub fn subtype_or_unify(&mut self, sub: &Ty, sup: &Ty) -> Outcome<()> {
        let solver = &mut self.checker.solver;
        let (sub, sup) = (solver.resolve(sub), solver.resolve(sup));
        match (sub.is_ground(), sup.is_ground()) {
            (true, true) => require_subtype(&sub, &sup),
            (true, false) if parts::is_inferred(&sup) => self.read_parts(&sub, &sup),
            _ => solver.unify(&sub, &sup),
        }
    }

    fn conclude(mut self, started_with: &Context) -> Outcome<Typed> {
        self.check_unmentioned(&[usize::MAX])?;
        for (sub, sup) in std::mem::take(&mut self.subtypes) {
            self.subtype_or_unify(&sub, &sup)?;
        }
        let conclusion = &self.rule.conclusion;
        let ty = self.evaluate(&conclusion.ty, 0)?;
        let declared = match &conclusion.exports {
            Some(exports) => {
                let lane = exports.lane.index();
                let base = if lane == 0 { started_with } else { &self.lanes[lane] };
                self.extend(base.clone(), &exports.extensions, None)?.split_off(started_with.len())
            }
            None if self.checker.model.type_root.is_some() => Context::new(),
            None => self.declared,
        };
        Ok(Typed { ty, declared })
    }

    fn name(&self, key: &Key, row: usize) -> Name {
        match key {
            Key::Binding(binding) => Name::Text(self.matched(*binding, row).child.text()),
            Key::Literal(text) => Name::Literal(text.clone()),
            Key::Fields => unreachable!("only an extension has all the labels of a record"),
        }
    }

    pub fn evaluate(&mut self, ty: &Type, row: usize) -> Outcome<Ty> {
        let model = self.checker.model;
        Ok(match ty {
            Type::Unknown(id) => self.unknowns[id.index()].clone(),
            Type::Syntax(binding) => child_denotation(model, self.matched(*binding, row).child),
            Type::SyntaxTuple(binding) => {
                let matches = self.matches[binding.index()].iter();
                Ty::new(Head::Tuple, matches.map(|found| child_denotation(model, found.child)).collect())
            }
            Type::Inferred(binding) => self.inferred(&self.matched(*binding, row))?,
            Type::InferredTuple(binding) => {
                let matches = self.matches[binding.index()].clone();
                Ty::new(Head::Tuple, matches.iter().map(|found| self.inferred(found)).collect::<Outcome<_>>()?)
            }
            Type::Lookup(lane, key) | Type::Instantiate(lane, key) => {
                let name = self.name(key, row);
                let entry = self.lanes[lane.index()].iter().rfind(|entry| entry.name == name).ok_or(Stop::IllTyped)?;
                require(!matches!(entry.ty, Ty::Node(Head::Ambiguous, _)))?;
                self.checker.solver.instantiate(&entry.ty, matches!(ty, Type::Instantiate(..)))
            }
            Type::Text(key) => {
                let (Name::Text(text) | Name::Literal(text)) = self.name(key, row);
                Ty::atom(&text)
            }
            Type::Form(former, operands) => {
                let resolved = |operand| self.evaluate(operand, row).map(|ty| self.checker.solver.resolve(&ty));
                data::form(*former, &operands.iter().map(resolved).collect::<Outcome<Vec<_>>>()?)?
            }
            Type::Later(name) => {
                let (name, fresh) = (self.matched(*name, row).child.text(), self.checker.solver.fresh());
                self.checker.owed.entry(name).or_insert(fresh).clone()
            }
            Type::Met(name) => {
                let name = self.matched(*name, row).child.text();
                self.checker.owed.remove(&name).unwrap_or_else(|| self.checker.solver.fresh())
            }
            Type::Owed(binding) | Type::Declared(binding) => {
                let last = self.matches[binding.index()].last().map(|found| found.place.clone());
                self.check_unmentioned(&last.unwrap_or_default())?;
                self.captures[binding.index()][usize::from(matches!(ty, Type::Declared(_)))].clone().ty()
            }
            Type::Generalize(lane, inner) => {
                let inner = self.evaluate(inner, row)?;
                self.generalize(*lane, &inner)
            }
            _ => {
                let parts = ty.parts().into_iter().map(|part| self.evaluate(part, row)).collect::<Outcome<_>>()?;
                Ty::new(head_of(ty).expect("every other form is built from its parts"), parts)
            }
        })
    }

    fn inferred(&mut self, found: &Found) -> Outcome<Ty> {
        self.check_unmentioned(&found.place)?;
        match found.child.part {
            Part::Lexeme(..) => Ok(TOP),
            // Its own premise comes later, and nothing says which context it has until then.
            Part::Node(_) => self.checker.inferred(found.child).ok_or(Stop::LeftOpen),
        }
    }

    fn generalize(&self, lane: LaneId, ty: &Ty) -> Ty {
        let solver = &self.checker.solver;
        let in_context: Vec<Ty> = self.lanes[lane.index()].iter().map(|entry| solver.resolve(&entry.ty)).collect();
        solver.resolve(ty).map(&mut |leaf| match leaf {
            Ty::Unknown(id) if !in_context.iter().any(|ty| ty.holds(&|part| part == leaf)) => Ty::Generic(*id),
            _ => leaf.clone(),
        })
    }
}
