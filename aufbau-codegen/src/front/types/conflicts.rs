//! Finds premises that only `∅` could satisfy.
//!
//! It reports only what it can prove: a lookup, a union in an equation, or a type that a rewrite may change is taken
//! to fit anything.

use rustc_hash::{FxHashMap, FxHashSet};

use super::store::{Head, NodeId, Store};
use crate::diagnostic::{Diagnostic, Span};
use crate::front::report::{Report, quoted};
use crate::model::{BindingId, Judgement, Model, Premise, Rule, Type};

/// Comparing types through the values of unknowns stops here, with nothing proved.
const DEEPEST_COMPARISON: usize = 32;
const MOST_COMPARISONS: usize = 1000;

pub fn check(model: &Model, rule: &Rule, report: &mut Report) -> Option<()> {
    report.spend(model.rewrites.len(), rule.span)?;
    let subjects: Vec<_> = (0..rule.bindings.len()).map(|index| Type::Inferred(BindingId::new(index))).collect();
    let rewritten = model.rewrites.iter().map(|rewrite| Head::of(&rewrite.from)).collect();
    let mut solver = Solver { store: Store::default(), values: FxHashMap::default(), rewritten, work: 0 };
    let mut bounds: Vec<(NodeId, NodeId, &Premise)> = Vec::new();
    let (mut met, mut named) = (FxHashSet::default(), FxHashSet::default());

    for premise in &rule.premises {
        let (left, right) = match &premise.judgement {
            Judgement::Ascribe(subject, ty) => (&subjects[subject.index()], ty),
            Judgement::Equal(left, right) | Judgement::Subtype(left, right) => (left, right),
            Judgement::AscribeTuple(_, ty) => (ty, ty),
            _ => (&Type::Top, &Type::Top),
        };
        premise.context.extensions.iter().for_each(|extension| extension.ty.walk(&mut |ty| met.extend([ty])));
        let is_ascription = matches!(premise.judgement, Judgement::Ascribe(..));
        // A type with a new unknown is unified with the subject's; any other may be a supertype.
        let mut is_open = false;
        right.walk(&mut |ty| is_open |= matches!(ty, Type::Unknown(_)) && !met.contains(ty));
        let is_bare = matches!(right, Type::Unknown(_));
        let names_subject = is_ascription && is_open && (is_bare || named.contains(left));
        named.extend(names_subject.then_some(left));
        [left, right].iter().for_each(|ty| ty.walk(&mut |ty| met.extend([ty])));
        let is_certain = |ty| is_always_read(rule, ty);
        let (small, large) = (solver.store.add(left), solver.store.add(right));
        if !is_certain(right) || !(is_ascription || is_certain(left)) {
            continue;
        }
        if matches!(premise.judgement, Judgement::Equal(..)) || (names_subject && is_certain(left)) {
            // Of two variables the second takes a value, so messages name the unknown and not the subject.
            if let Err(cause) = solver.unify(large, small) {
                report.add(cause.explain(rule, premise.span));
                return Some(());
            }
        } else if small != large {
            bounds.push((small, large, premise));
        }
        report.spend(std::mem::take(&mut solver.work), premise.span)?;
    }

    let mut earlier: FxHashMap<NodeId, Vec<(NodeId, &Premise)>> = FxHashMap::default();
    for (small, large, premise) in bounds {
        let error = Diagnostic::error(premise.span, "only `∅` could satisfy this premise");
        let others = earlier.entry(solver.value(small)).or_default();
        if solver.are_apart(small, large) {
            report.add(error.with_label("the two types share no value").with_hint("correct it, or remove it"));
            break;
        }
        if let Some((_, other)) = others.iter().find(|(bound, _)| solver.are_apart(*bound, large)) {
            report.add(
                Diagnostic::error(premise.span, "only `∅` could satisfy both of these premises")
                    .with_related(other.span, "this asks for a type that shares no value with the other")
                    .with_hint("remove one; to accept either type, write their union, `τ | σ`"),
            );
            break;
        }
        others.push((large, premise));
        report.spend(std::mem::take(&mut solver.work), premise.span)?;
    }
    Some(())
}

/// Whether a premise about `ty` is run, and run once, in every alternative.
fn is_always_read(rule: &Rule, ty: &Type) -> bool {
    use crate::model::Key::Binding;
    let mut always = true;
    ty.walk(&mut |ty| {
        if let Type::Syntax(id)
        | Type::Inferred(id)
        | Type::Text(Binding(id))
        | Type::Later(id)
        | Type::Met(id)
        | Type::Lookup(_, Binding(id))
        | Type::Instantiate(_, Binding(id)) = ty
        {
            let binding = &rule.bindings[id.index()];
            always &= !binding.optional && !binding.several;
        }
    });
    always
}

enum Failure<'m> {
    Clash,
    /// The unknown or binding that would hold itself.
    Infinite(&'m Type),
}

impl Failure<'_> {
    fn explain(&self, rule: &Rule, span: Span) -> Diagnostic {
        let name = match self {
            Self::Clash => {
                return Diagnostic::error(span, "this premise can never hold")
                    .with_label("the two sides cannot be the same type")
                    .with_hint("correct it, or the earlier premise that fixes its unknowns");
            }
            Self::Infinite(Type::Unknown(id)) => format!("?{}", rule.unknowns[id.index()]),
            Self::Infinite(Type::Syntax(id) | Type::Inferred(id)) => rule.bindings[id.index()].name.clone(),
            Self::Infinite(_) => "it".to_owned(),
        };
        Diagnostic::error(span, format!("this premise makes {} an infinite type", quoted(&name)))
            .with_hint("no type holds itself: use another unknown on one side")
    }
}

struct Solver<'m> {
    store: Store<'m>,
    values: FxHashMap<NodeId, NodeId>,
    /// The heads of the left sides of the rewrites.
    rewritten: FxHashSet<Head<'m>>,
    work: usize,
}

impl<'m> Solver<'m> {
    fn value(&mut self, mut ty: NodeId) -> NodeId {
        while let Some(&value) = self.values.get(&ty) {
            (ty, self.work) = (value, self.work + 1);
        }
        ty
    }

    fn variable(&self, ty: NodeId) -> Option<&'m Type> {
        match self.store.head(ty) {
            Head::Leaf(leaf @ (Type::Unknown(_) | Type::Syntax(_) | Type::Inferred(_))) => Some(leaf),
            _ => None,
        }
    }

    /// The head and the number of parts, if no value of an unknown and no rewrite can change them.
    fn shape(&self, ty: NodeId) -> Option<(Head<'m>, usize)> {
        let (head, parts) = (self.store.head(ty), self.store.parts(ty).len());
        let is_rigid = match head {
            Head::Atom(_) | Head::Arrow | Head::Construct(_) => true,
            Head::Tuple => parts != 1,
            _ => false,
        };
        (is_rigid && !self.rewritten.contains(&head)).then_some((head, parts))
    }

    fn part_pairs(&self, a: NodeId, b: NodeId) -> Vec<(NodeId, NodeId)> {
        self.store.parts(a).iter().copied().zip(self.store.parts(b).iter().copied()).collect()
    }

    fn unify(&mut self, a: NodeId, b: NodeId) -> Result<(), Failure<'m>> {
        let (mut pairs, mut seen) = (vec![(a, b)], FxHashSet::default());
        while let Some((a, b)) = pairs.pop().filter(|_| self.work < MOST_COMPARISONS * MOST_COMPARISONS) {
            let (a, b) = (self.value(a), self.value(b));
            self.work += 1;
            if a == b || !seen.insert((a, b)) {
                continue;
            }
            match (self.variable(a), self.variable(b), self.shape(a).zip(self.shape(b))) {
                (_, Some(name), _) => self.bind(b, name, a)?,
                (Some(name), ..) => self.bind(a, name, b)?,
                (.., Some((ours, theirs))) if ours != theirs => return Err(Failure::Clash),
                (.., Some(_)) => pairs.extend(self.part_pairs(a, b)),
                _ => {}
            }
        }
        Ok(())
    }

    fn bind(&mut self, variable: NodeId, name: &'m Type, value: NodeId) -> Result<(), Failure<'m>> {
        let (mut pending, mut seen) = (vec![(value, true)], FxHashSet::default());
        while let Some((ty, is_rigid)) = pending.pop() {
            let ty = self.value(ty);
            self.work += 1;
            if ty == variable {
                // `?A = ?A | τ` can hold.
                return if is_rigid { Err(Failure::Infinite(name)) } else { Ok(()) };
            }
            if seen.insert(ty) {
                pending.extend(self.store.parts(ty).iter().map(|&part| (part, is_rigid && self.shape(ty).is_some())));
            }
        }
        self.values.insert(variable, value);
        Ok(())
    }

    /// Whether the types certainly share no value.
    fn are_apart(&mut self, a: NodeId, b: NodeId) -> bool {
        self.apart(a, b, 0, self.work + MOST_COMPARISONS)
    }

    fn apart(&mut self, a: NodeId, b: NodeId, depth: usize, most_work: usize) -> bool {
        let (a, b) = (self.value(a), self.value(b));
        self.work += 1;
        if depth > DEEPEST_COMPARISON || self.work > most_work {
            return false;
        }
        for (one, other) in [(a, b), (b, a)] {
            let (head, parts) = (self.store.head(one), self.store.parts(one).to_vec());
            self.work += parts.len();
            match head {
                _ if self.rewritten.contains(&head) => return false,
                Head::Union => return parts.into_iter().all(|member| self.apart(member, other, depth + 1, most_work)),
                Head::Not if self.shape(other).is_some() => return self.value(parts[0]) == other,
                _ => {}
            }
        }
        match self.shape(a).zip(self.shape(b)) {
            Some((ours, theirs)) if ours != theirs => true,
            None | Some(((Head::Arrow, _), _)) => false,
            Some(_) => self.part_pairs(a, b).into_iter().any(|(a, b)| self.apart(a, b, depth + 1, most_work)),
        }
    }
}
