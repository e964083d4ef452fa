//! Which bindings the parts of a rule use, and where an alternative's symbols lead to them.

use crate::model::{AlternativeId, BindingId, Body, Extension, Judgement, Key, Model, Rule, Site, Type};

/// A set of a rule's bindings: binding `n` is bit `n`.
pub(super) type Bindings = u64;

pub(super) fn only(binding: BindingId) -> Bindings {
    1 << binding.0
}

/// The bindings of `rule` that pass `test`.
pub(super) fn select(rule: &Rule, test: impl Fn(&crate::model::Binding) -> bool) -> Bindings {
    rule.bindings.iter().enumerate().fold(0, |found, (index, binding)| found | u64::from(test(binding)) << index)
}

/// Whether `ty` or any part of it passes `test`.
pub(super) fn holds(ty: &Type, test: impl Fn(&Type) -> bool) -> bool {
    let mut found = false;
    ty.walk(&mut |part| found |= test(part));
    found
}

pub(super) fn subject(judgement: &Judgement) -> Option<BindingId> {
    match judgement {
        Judgement::Ascribe(subject, _) | Judgement::AscribeTuple(subject, _) | Judgement::Check(subject) => {
            Some(*subject)
        }
        _ => None,
    }
}

pub(super) fn types(judgement: &Judgement) -> Vec<&Type> {
    match judgement {
        Judgement::Ascribe(_, ty) | Judgement::AscribeTuple(_, ty) => vec![ty],
        Judgement::Equal(left, right) | Judgement::Subtype(left, right) => vec![left, right],
        _ => Vec::new(),
    }
}

pub(super) fn of_key(key: &Key) -> Bindings {
    match key {
        Key::Binding(binding) => only(*binding),
        Key::Literal(_) | Key::Fields => 0,
    }
}

/// The bindings that a type uses one match at a time.
fn of_type(ty: &Type) -> Bindings {
    let mut found = 0;
    ty.walk(&mut |part| match part {
        Type::Syntax(binding) | Type::Inferred(binding) | Type::Later(binding) | Type::Met(binding) => {
            found |= only(*binding)
        }
        Type::Text(key) | Type::Lookup(_, key) | Type::Instantiate(_, key) => found |= of_key(key),
        _ => {}
    });
    found
}

/// The bindings without which an extension is skipped.
pub(super) fn of_extension(extension: &Extension) -> Bindings {
    of_key(&extension.key) | of_type(&extension.ty)
}

/// The bindings without which a premise is skipped.
pub(super) fn of_judgement(judgement: &Judgement) -> Bindings {
    let own = match judgement {
        Judgement::Ascribe(subject, _) | Judgement::Check(subject) => only(*subject),
        Judgement::Member(key) | Judgement::Absent(key) => of_key(key),
        _ => 0,
    };
    types(judgement).into_iter().fold(own, |found, ty| found | of_type(ty))
}

/// The bindings whose absence would cancel work that is best done before they are read.
pub(super) fn decisive(rule: &Rule) -> Bindings {
    let can_fail = |part: &Type| {
        matches!(part, Type::Lookup(..) | Type::Instantiate(..) | Type::Form(..) | Type::Later(_) | Type::Met(_))
    };
    let looks_up = |ty: &Type| holds(ty, can_fail);
    let mut found = 0;
    for premise in &rule.premises {
        let used = of_judgement(&premise.judgement);
        if !premise.context.extensions.is_empty() || types(&premise.judgement).into_iter().any(looks_up) {
            found |= used;
        } else if let Some(subject) = subject(&premise.judgement) {
            found |= used & !only(subject);
        }
    }
    let contexts = rule.premises.iter().map(|premise| &premise.context).chain(&rule.conclusion.exports);
    for extension in contexts.flat_map(|context| &context.extensions) {
        let by_rows = of_extension(extension) & !select(rule, |binding| binding.several) == 0;
        if !by_rows && (of_extension(extension) != of_key(&extension.key) || looks_up(&extension.ty)) {
            found |= of_extension(extension);
        }
    }
    found
}

/// What one symbol is to a rule.
#[derive(Clone, Copy, Default)]
pub(super) struct Sighting {
    /// The binding that it matches.
    pub site: Option<BindingId>,
    /// The bindings that may be matched below it.
    pub below: Bindings,
}

impl Sighting {
    pub fn bindings(self) -> Bindings {
        self.site.map_or(0, only) | self.below
    }
}

/// The sighting at each position of an alternative in which the bindings `sought` are looked for.
pub(super) fn sightings(model: &Model, rule: &Rule, alternative: AlternativeId, sought: Bindings) -> Vec<Sighting> {
    let sighting = |position| {
        let site = Site { alternative, position };
        let matched = sought & select(rule, |binding| binding.sites.binary_search(&site).is_ok());
        Sighting {
            site: (matched != 0).then(|| BindingId(matched.trailing_zeros())),
            below: sought & select(rule, |binding| binding.routes.binary_search(&site).is_ok()),
        }
    };
    (0..model.alternatives[alternative.index()].symbols.len()).map(sighting).collect()
}

/// The bindings that every reading of `body` matches among its own symbols.
pub(super) fn certain(body: &Body, sightings: &[Sighting]) -> Bindings {
    match body {
        Body::Symbol(position) => sightings[*position].site.map_or(0, only),
        Body::Sequence(parts) => parts.iter().fold(0, |found, part| found | certain(part, sightings)),
        Body::Choice(parts) => parts.iter().fold(!0, |found, part| found & certain(part, sightings)),
        Body::Optional(_) | Body::Star(_) | Body::Count(_, 0, _) => 0,
        Body::Plus(part) | Body::Count(part, ..) => certain(part, sightings),
    }
}
