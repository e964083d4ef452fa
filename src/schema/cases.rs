//! The normal form of a schema: a union of cases, each of which a type can say.
//!
//! The parts of an array or an object stay [formulas](Formula) until they are needed, so a schema may refer to itself.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use super::SchemaError;
use super::document::{Members, Node};
use crate::__private::{Range, Refinement};

/// An interned formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Id(pub usize);

impl Id {
    pub const ANY: Self = Self(0);
    pub const NEVER: Self = Self(1);
}

/// A set of JSON values.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Formula {
    Schema(Node),
    /// The one value that is written there.
    Exactly(Node),
    Not(Id),
    /// Sorted, and none is itself an `All`.
    All(Vec<Id>),
}

pub(super) type Texts = Arc<Refinement>;
pub(super) type Cases = Rc<[Case]>;

#[derive(Clone)]
pub(super) struct Case {
    pub shape: Shape,
    /// The constraints that the shape leaves out. With any, it holds more than it should.
    pub gaps: Vec<Rc<SchemaError>>,
}

#[derive(Clone)]
pub(super) enum Shape {
    Null,
    Bool(bool),
    Numbers(Rc<Range>, Wholeness),
    Texts(Texts),
    Literals(Rc<BTreeSet<String>>),
    Array(Rc<Array>),
    Object(Rc<Object>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wholeness {
    Any,
    Whole,
    /// No type says this. The node is the keyword that asked for it.
    Fractional(Node),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Count {
    pub least: u32,
    pub most: u32,
}

#[derive(Clone)]
pub(super) struct Array {
    pub first: Vec<Id>,
    pub rest: Id,
    pub count: Count,
    /// The schema that describes it, if one does.
    pub origin: Option<Node>,
}

#[derive(Clone, Copy)]
pub(super) struct Field {
    pub ty: Id,
    pub is_required: bool,
}

/// Sets of labels, each with the type of its members.
pub(super) type Others = Vec<(Texts, Id)>;

#[derive(Clone)]
pub(super) struct Object {
    pub fields: Members<Field>,
    /// Each label that it does not name is in exactly one of these.
    pub others: Others,
    pub count: Count,
    pub origin: Option<Node>,
    /// Whether a schema has `properties`, and whether one says what other members may be.
    pub lists_fields: bool,
    pub describes_others: bool,
}

impl From<Shape> for Case {
    fn from(shape: Shape) -> Self {
        Self { shape, gaps: Vec::new() }
    }
}

impl Case {
    /// The same with more gaps.
    pub fn lacking(mut self, gaps: &[Rc<SchemaError>]) -> Self {
        for gap in gaps {
            self.gaps.extend((!self.gaps.contains(gap)).then(|| gap.clone()));
        }
        self
    }
}

impl Count {
    pub const ANY: Self = Self { least: 0, most: u32::MAX };

    pub fn exactly(count: usize) -> Self {
        Self { least: count as u32, most: count as u32 }
    }

    pub fn meet(self, other: Self) -> Self {
        Self { least: self.least.max(other.least), most: self.most.min(other.most) }
    }

    /// The counts below these, and those above.
    pub fn outside(self) -> impl Iterator<Item = Self> {
        let below = self.least.checked_sub(1).map(|most| Self { least: 0, most });
        below.into_iter().chain(self.most.checked_add(1).map(|least| Self { least, ..Self::ANY }))
    }
}

impl Array {
    pub const ANY: Self = Self { first: Vec::new(), rest: Id::ANY, count: Count::ANY, origin: None };

    pub fn item(&self, index: usize) -> Id {
        self.first.get(index).copied().unwrap_or(self.rest)
    }

    /// The types of the items that each of its values has.
    pub fn required(&self) -> impl Iterator<Item = Id> {
        self.first.iter().copied().chain([self.rest]).take(self.count.least as usize)
    }

    /// None if it plainly has no value.
    pub fn case(mut self) -> Option<Case> {
        if let Some(end) = self.first.iter().chain([&self.rest]).position(|&item| item == Id::NEVER) {
            self.count.most = self.count.most.min(end as u32);
        }
        if self.count.most as usize <= self.first.len() {
            self.first.truncate(self.count.most as usize);
            self.rest = Id::NEVER;
        }
        (self.count.least <= self.count.most).then(|| Shape::Array(Rc::new(self)).into())
    }
}

impl Object {
    pub fn field(&self, label: &str) -> Field {
        self.fields.get(label).copied().unwrap_or_else(|| {
            let covering = self.others.iter().find(|other| other.0.holds(label.as_bytes()));
            Field { ty: covering.map_or(Id::NEVER, |other| other.1), is_required: false }
        })
    }

    pub fn required(&self) -> impl Iterator<Item = (&str, Id)> {
        self.fields.iter().filter(|field| field.1.is_required).map(|(label, field)| (label.as_str(), field.ty))
    }

    /// Whether it takes other members only because JSON Schema does so where a schema is silent.
    pub fn is_open_by_default(&self) -> bool {
        self.lists_fields && !self.describes_others
    }

    /// None if it has no room for its required fields.
    pub fn case(self) -> Option<Case> {
        let has_room = self.count.least.max(self.required().count() as u32) <= self.count.most;
        has_room.then(|| Shape::Object(Rc::new(self)).into())
    }
}

impl Shape {
    /// Shapes of different kinds share no value.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Null => "null",
            Self::Bool(_) => "boolean",
            Self::Numbers(..) => "number",
            Self::Texts(_) | Self::Literals(_) => "string",
            Self::Array(_) => "array",
            Self::Object(_) => "object",
        }
    }

    /// The types that each of its values holds a value of.
    pub fn required(&self) -> Vec<Id> {
        match self {
            Self::Array(array) => array.required().collect(),
            Self::Object(object) => object.required().map(|field| field.1).collect(),
            _ => Vec::new(),
        }
    }

    /// The types that one of its values may hold a value of.
    pub fn parts(&self) -> Vec<Id> {
        match self {
            Self::Array(array) => array.first.iter().copied().chain([array.rest]).collect(),
            Self::Object(it) => {
                it.fields.values().map(|field| field.ty).chain(it.others.iter().map(|it| it.1)).collect()
            }
            _ => Vec::new(),
        }
    }

    pub fn origin(&self) -> Option<Node> {
        match self {
            Self::Array(array) => array.origin,
            Self::Object(object) => object.origin,
            _ => None,
        }
    }

    /// What tells a shape that may be large from others, for as long as it lives.
    pub fn address(&self) -> Option<usize> {
        match self {
            Self::Literals(texts) => Some(Rc::as_ptr(texts).addr()),
            Self::Array(array) => Some(Rc::as_ptr(array).addr()),
            Self::Object(object) => Some(Rc::as_ptr(object).addr()),
            _ => None,
        }
    }

    pub fn size(&self) -> usize {
        1 + match self {
            Self::Literals(texts) => texts.len(),
            Self::Array(array) => array.first.len(),
            Self::Object(object) => object.fields.len() + object.others.len(),
            _ => 0,
        }
    }
}

/// The numbers of a range. None if there are none.
pub(super) fn numbers(range: Range, mut wholeness: Wholeness) -> Option<Case> {
    let point = range.low.as_ref().filter(|&low| range.high.as_ref() == Some(low)).map(|end| end.value.is_whole());
    match wholeness {
        _ if range.is_empty() => return None,
        Wholeness::Whole if range.rounded().is_empty() => return None,
        Wholeness::Fractional(_) if point == Some(true) => return None,
        Wholeness::Fractional(_) if range.rounded().is_empty() => wholeness = Wholeness::Any,
        _ => {}
    }
    Some(Shape::Numbers(Rc::new(range), wholeness).into())
}

pub(super) fn literals(texts: impl IntoIterator<Item = String>) -> Option<Case> {
    let texts = BTreeSet::from_iter(texts);
    (!texts.is_empty()).then(|| Shape::Literals(Rc::new(texts)).into())
}

/// The same union, with all plain literal texts in one case and no constant twice.
pub(super) fn tidied(cases: Vec<Case>) -> Cases {
    let is_listed = |case: &Case| matches!(case.shape, Shape::Literals(_)) && case.gaps.is_empty();
    let has_several = cases.iter().filter(|case| is_listed(case)).count() > 1;
    let (mut texts, mut constants, mut kept) = (Vec::new(), BTreeSet::new(), Vec::new());
    for case in cases {
        match &case.shape {
            Shape::Literals(own) if has_several && is_listed(&case) => texts.extend(own.iter().cloned()),
            Shape::Null if case.gaps.is_empty() && !constants.insert(None) => {}
            Shape::Bool(value) if case.gaps.is_empty() && !constants.insert(Some(*value)) => {}
            _ => kept.push(case),
        }
    }
    kept.into_iter().chain(literals(texts)).collect()
}
