//! Types as values, for callers who would rather not put names and regexes into quotes.

use std::collections::LinkedList;
use std::fmt::Display;
use std::sync::Arc;

use crate::values::Refinement;

/// A type for [`Options`](crate::Options). Any text converts to the type that it spells, so the two mix freely.
///
/// Nothing is checked until the options are used. A mistake is then an [`Error::BadType`](crate::Error::BadType).
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Ty(pub(crate) LinkedList<Part>);

/// One step in building a type. Its operands come before it, so nothing recurses on a type's depth.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Written(String),
    Atom(String),
    Any,
    Never,
    Function,
    Union(usize),
    Tuple(usize),
    Text(String),
    Numeral(String),
    /// `text`, `number` or `integer`, perhaps with conditions.
    Refined(String),
    Compiled(Arc<Refinement>),
    Record,
    List,
    /// The others add to the record, list or refined type that is being built.
    Field {
        label: String,
        is_optional: bool,
    },
    Others,
    Row(String),
    Item,
    Rest,
    Regex {
        source: String,
        must_match: bool,
    },
    Range(String),
}

impl<S: Into<String>> From<S> for Ty {
    fn from(text: S) -> Self {
        Self::of([], Part::Written(text.into()))
    }
}

impl Ty {
    pub(crate) fn of(operands: impl IntoIterator<Item = Self>, part: Part) -> Self {
        let mut parts = LinkedList::new();
        operands.into_iter().for_each(|mut operand| parts.append(&mut operand.0));
        parts.push_back(part);
        Self(parts)
    }

    fn of_all(operands: impl IntoIterator<Item = impl Into<Self>>, part: fn(usize) -> Part) -> Self {
        let operands: Vec<Self> = operands.into_iter().map(Into::into).collect();
        let part = part(operands.len());
        Self::of(operands, part)
    }

    /// The atom of this name, or the type that [`Options::define`](crate::Options::define) gives it.
    pub fn atom(name: impl Into<String>) -> Self {
        Self::of([], Part::Atom(name.into()))
    }

    /// `⊤`.
    pub fn any() -> Self {
        Self::of([], Part::Any)
    }

    /// `∅`.
    pub fn never() -> Self {
        Self::of([], Part::Never)
    }

    /// `from -> to`.
    pub fn function(from: impl Into<Self>, to: impl Into<Self>) -> Self {
        Self::of([from.into(), to.into()], Part::Function)
    }

    /// `a | b`.
    pub fn union(members: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        Self::of_all(members, Part::Union)
    }

    /// `(a, b)`.
    pub fn tuple(elements: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        Self::of_all(elements, Part::Tuple)
    }

    /// The literal type of this very text.
    pub fn literal(text: impl Into<String>) -> Self {
        Self::of([], Part::Text(text.into()))
    }

    /// The literal type of this very number.
    pub fn numeral(number: impl Display) -> Self {
        Self::of([], Part::Numeral(number.to_string()))
    }

    /// All texts.
    pub fn text() -> Self {
        Self::of([], Part::Refined("text".to_owned()))
    }

    /// All numbers.
    pub fn number() -> Self {
        Self::of([], Part::Refined("number".to_owned()))
    }

    /// All whole numbers.
    pub fn integer() -> Self {
        Self::of([], Part::Refined("integer".to_owned()))
    }

    /// `{}`, to which fields can be added.
    pub fn record() -> Self {
        Self::of([], Part::Record)
    }

    /// `[item...]`.
    pub fn list(item: impl Into<Self>) -> Self {
        Self::of([Self::of([], Part::List), item.into()], Part::Rest)
    }

    /// This record, with a required field.
    pub fn field(self, label: impl Into<String>, ty: impl Into<Self>) -> Self {
        Self::of([self, ty.into()], Part::Field { label: label.into(), is_optional: false })
    }

    /// This record, with an optional field.
    pub fn optional(self, label: impl Into<String>, ty: impl Into<Self>) -> Self {
        Self::of([self, ty.into()], Part::Field { label: label.into(), is_optional: true })
    }

    /// This record, open to further fields of the type `ty` whose labels are of the type `labels`, such as [`Ty::any`].
    pub fn others(self, labels: impl Into<Self>, ty: impl Into<Self>) -> Self {
        Self::of([self, labels.into(), ty.into()], Part::Others)
    }

    /// This record, ending in the row unknown `?name`.
    pub fn row(self, name: impl Display) -> Self {
        Self::of([self], Part::Row(format!("?{name}")))
    }

    /// This list, with one more item of a type of its own. These come first, in the order in which they are added.
    pub fn item(self, ty: impl Into<Self>) -> Self {
        Self::of([self, ty.into()], Part::Item)
    }

    /// Those of these texts that a regex matches from their first character to their last.
    pub fn matching(self, regex: impl Into<String>) -> Self {
        Self::of([self], Part::Regex { source: regex.into(), must_match: true })
    }

    /// Those of these texts that it does not.
    pub fn not_matching(self, regex: impl Into<String>) -> Self {
        Self::of([self], Part::Regex { source: regex.into(), must_match: false })
    }

    /// Bounds a number, or how many characters, fields or items there are.
    pub fn at_least(self, bound: impl Display) -> Self {
        Self::of([self], Part::Range(format!("{bound}..")))
    }

    /// See [`Ty::at_least`].
    pub fn at_most(self, bound: impl Display) -> Self {
        Self::of([self], Part::Range(format!("..{bound}")))
    }

    /// See [`Ty::at_least`].
    pub fn above(self, bound: impl Display) -> Self {
        Self::of([self], Part::Range(format!("{bound}<..")))
    }

    /// See [`Ty::at_least`].
    pub fn below(self, bound: impl Display) -> Self {
        Self::of([self], Part::Range(format!("..<{bound}")))
    }
}
