//! The id of a term, and one level of what it says.

use crate::tables::WordId;

/// A type, name, list or context.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(pub(super) u32);

pub(super) const OPEN: u32 = 1 << 31;
const UNKNOWN: u32 = 3 << 30;

impl Term {
    pub(crate) const UNSET: Self = Self(0);
    pub(crate) const NIL: Self = Self(1);
    pub(crate) const TOP: Self = Self(2);
    pub(crate) const BOTTOM: Self = Self(3);
    /// The context that a node starts with, when it holds no unknowns.
    pub(crate) const HERE: Self = Self(4);
    pub(crate) const OPAQUE: Self = Self(5);
    /// The pattern that every type fits.
    pub(crate) const ANY: Self = Self::unknown(0);
    const FIRST_WORD: u32 = 6;

    #[inline]
    pub(crate) const fn unknown(number: u32) -> Self {
        Self(UNKNOWN | number)
    }

    #[inline]
    pub(crate) fn word(word: WordId) -> Self {
        Self(Self::FIRST_WORD + word.0)
    }

    /// A number that no other term has.
    #[inline]
    pub(crate) fn number(self) -> u32 {
        self.0
    }

    /// Its place in the store. That of an unknown is beyond the end.
    #[inline]
    pub(super) fn position(self) -> usize {
        (self.0 & !OPEN) as usize
    }

    /// Whether it is or holds an unknown.
    #[inline]
    pub(crate) fn is_open(self) -> bool {
        self.0 & OPEN != 0
    }

    #[inline]
    pub(crate) fn as_unknown(self) -> Option<u32> {
        (self.0 >= UNKNOWN).then_some(self.0 & !UNKNOWN)
    }
}

/// The top of a term. Its parts are in the [`Node`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Unset,
    Unknown,
    Nil,
    Top,
    Bottom,
    /// The tag is its text.
    Atom,
    /// A literal key, over the atom of its text.
    Key,
    Cons,
    Arrow,
    /// Over a list of two or more members that are not unions, sorted by fingerprint.
    Union,
    /// Only in previews and wants: some subtype of its part.
    Bound,
    /// A type that no text has. What can be done with it can be done with any. The tag tells several apart.
    Opaque,
    Not,
    /// Over a list.
    Tuple,
    /// Over a list; the tag is the constructor.
    Construct,
    /// Over a type whose `Generic`s are new unknowns at every lookup.
    Scheme,
    /// The tag is its number.
    Generic,
    /// An unknown of a scope; the tag is its number there.
    Cell,
    /// The tag is a scope; the part lists the `(name . type)` pairs whose types are not settled.
    Context,
    /// Any name in scope that has this type; the tag is the set of terminals that spell it.
    Someone,
    /// A name that is in no scope; the tag is the set of terminals that spell it.
    Newcomer,
    /// What a deferred child asks of its context, or an obligation; the tag says what.
    Demand,
    /// Over a tree of `Field`s, and over nil, an `Others` or a row. The tag says whether it is loose.
    Record,
    /// A branch of such a tree. See [`super::fields`].
    Fields,
    /// Over a label and a type; the tag says whether it is optional.
    Field,
    /// What a record or a list may hold beside what it names, and a `Count`.
    Others,
    /// The tag is the least number, and that of its part the greatest.
    Count,
    /// Over the list of the first items' types, and an `Others`. The tag says whether it is loose.
    List,
    /// Over the atom of its value; the tag is its sort.
    Literal,
    /// The tag is the number of a refinement.
    Refined,
    /// The tag is the number of a definition.
    Named,
    /// The type of a label that two merged records have.
    Ambiguous,
    /// A lexeme that stands for many: any value of the type that is its part, or any label like that one.
    Sample,
}

/// One level of a term. Parts that a kind lacks are unset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Node {
    pub kind: Kind,
    pub tag: u32,
    pub left: Term,
    pub right: Term,
}

impl std::hash::Hash for Node {
    #[inline]
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        state.write_u64(u64::from(self.tag) << 8 | self.kind as u64);
        state.write_u64(u64::from(self.left.0) << 32 | u64::from(self.right.0));
    }
}

impl Node {
    pub const fn new(kind: Kind, tag: u32, left: Term, right: Term) -> Self {
        Self { kind, tag, left, right }
    }

    pub const fn leaf(kind: Kind, tag: u32) -> Self {
        Self::new(kind, tag, Term::UNSET, Term::UNSET)
    }

    pub const fn over(kind: Kind, tag: u32, part: Term) -> Self {
        Self::new(kind, tag, part, Term::UNSET)
    }

    /// Whether a different type can be its subtype or supertype.
    pub fn is_loose(&self) -> bool {
        match self.kind {
            Kind::Record | Kind::List => self.tag == 1,
            kind => self.is_vague() || matches!(kind, Kind::Union | Kind::Refined | Kind::Named),
        }
    }

    pub fn is_vague(&self) -> bool {
        matches!(self.kind, Kind::Top | Kind::Bottom | Kind::Not | Kind::Bound)
    }

    /// Whether it is a type of data, whose subtypes are decided by what values they hold.
    pub fn is_data(&self) -> bool {
        matches!(self.kind, Kind::Record | Kind::List | Kind::Literal | Kind::Refined | Kind::Named)
    }

    /// Its parts, but for the label of a field and the value of a literal, which are atoms and yet no types.
    pub fn typed_parts(&self) -> [Term; 2] {
        [if matches!(self.kind, Kind::Field | Kind::Literal) { Term::UNSET } else { self.left }, self.right]
    }
}
