//! The actions that typing rules lower to. The macros print them as Rust and `Grammar::load` interprets them.
//!
//! Either way each operation is one call of the `Machine` method of the same name (`Return` is `finish`), with its operands evaluated
//! left to right. Types, names, lists, contexts and demands are all terms, and a slot holds any of them.

use crate::tables::{ConstructorId, Sort, WordId, ids};

ids! {
    /// A block of actions. Code 0 is the empty block.
    pub CodeId(u32);
    /// One more than an index into `Tables::wordings`, or zero for none.
    pub WordingId(u32);
    /// A register of the frame that an item carries. There are [`Slot::COUNT`].
    pub Slot(u8);
    /// A set of slots: slot `n` is bit `n`.
    pub Slots(u64);
}

impl CodeId {
    /// The block that does nothing.
    pub const EMPTY: Self = Self(0);
}

impl Slot {
    /// Holds the context that the node started with. Code never sets it; all other slots start unset.
    pub const CONTEXT: Self = Self(0);
    /// The number of slots.
    pub const COUNT: usize = 64;
}

/// A computation of a term. Those that can fail end the reading.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    /// The value of a slot.
    Get(Slot),
    /// The value of a slot, after putting a new unknown there if it is unset.
    Unknown(Slot),
    /// A new unknown.
    Fresh,
    /// In `leave` code: what the child returned, or the atom of the lexeme unless the terminal is plain.
    Child,
    /// An atom. Names are atoms too.
    Word(WordId),
    /// A literal key: a name that no lexeme spells and that may always be bound again.
    Key(WordId),
    /// An atom that no rewrite changes: a label, or the text of a literal or a refinement.
    Label(WordId),
    Top,
    Bottom,
    /// The empty list.
    Nil,
    Cons(Box<Expr>, Box<Expr>),
    /// A finished list, backwards.
    Reverse(Box<Expr>),
    Arrow(Box<Expr>, Box<Expr>),
    Union(Box<Expr>, Box<Expr>),
    Not(Box<Expr>),
    /// The tuple of a list, whose tail may be an unknown. A tuple of one is its element, unless that is a tuple.
    Tuple(Box<Expr>),
    /// A constructor applied to a list.
    Construct(ConstructorId, Box<Expr>),
    /// The list of types that the elements of a tuple must have for it to fit this type; an unknown if that is open.
    Elements(Box<Expr>),
    /// The atom whose text is that of two atoms.
    Join(Box<Expr>, Box<Expr>),
    /// `(context, name)`: the name's type. Fails if it is not in scope.
    Lookup(Box<Expr>, Box<Expr>),
    /// `(context, name)`: as `Lookup`, with new unknowns.
    Instantiate(Box<Expr>, Box<Expr>),
    /// Any term, with new unknowns.
    Copy(Box<Expr>),
    /// `(context, type)`: the type, in which each unknown that the context lacks is new at every lookup.
    Generalize(Box<Expr>, Box<Expr>),
    /// `(context, name, type)`: a larger context. Fails if the name is in scope and may not be bound again.
    Extend(Box<Expr>, Box<Expr>, Box<Expr>),
    /// A stand-in for a context that is not known yet and will extend this one. What a child asks of the stand-in
    /// comes back as its demands.
    Defer(Box<Expr>),
    /// In `leave` code: the child's demands, for a later `Discharge`. Demands that are not taken pass to the parent.
    TakeDemands,
    /// In `leave` code, `(given)`: the context that the child was called in, with the child's declarations.
    Declared(Box<Expr>),
    /// `(base, given, declared)`: `base` with what `declared` adds to `given`. It checks no name again.
    Adopt(Box<Expr>, Box<Expr>, Box<Expr>),
    /// The list of some slots' values, set or not: what a `Path` variant returns.
    Pack(Slots),
    /// An operation on records, lists, literals or obligations.
    Apply(Operation, Vec<Expr>),
}

/// A way to build a type from its operands alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Former {
    /// `{}`.
    Record,
    /// `(label, type, rest)`: a record with one more field. Fails if it has that label.
    Field,
    OptionalField,
    /// `(labels, type, rest)`: a record that may also have any fields whose labels are of the first type.
    Others,
    /// `(record, record)`: the fields of both. Those of the second hide those of the first.
    Join,
    /// The same, but a label that both have is ambiguous.
    Merge,
    /// `(type)`: the lists of any number of items of that type.
    List,
    /// `(type, list)`: the lists with one more item in front.
    Item,
    /// `(record or list)`: the same, with at least and at most this many fields or items.
    Count(u32, u32),
    /// `(type)`: the same, with `⊤` for each unknown and any further fields for each row.
    Widest,
    /// `(key)`: the literal type of that text. Fails for a number that is none.
    Literal(Sort),
    /// `(source)`: the refined type that is written so.
    Refined,
    /// `(name, type)`: the type, in which the atom of that name stands for the whole.
    Named,
    Calculate(Calculation),
}

/// A function of known records and numbers. `docs/guided.md` defines each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(missing_docs, reason = "the manual has them")]
pub enum Calculation {
    Unite,
    Keep,
    Drop,
    Above,
    Below,
    Fill,
    Gather,
    First,
    Size,
    Places,
    Plus,
    Minus,
    Called,
}

impl Former {
    /// The number of its operands.
    pub fn arity(self) -> usize {
        match self {
            Self::Record => 0,
            Self::List | Self::Widest | Self::Count(..) | Self::Literal(_) | Self::Refined => 1,
            Self::Calculate(Calculation::Gather | Calculation::First | Calculation::Size | Calculation::Places) => 1,
            Self::Join | Self::Merge | Self::Item | Self::Named | Self::Calculate(_) => 2,
            Self::Field | Self::OptionalField | Self::Others => 3,
        }
    }
}

/// What [`Expr::Apply`] computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Operation {
    Form(Former),
    /// `(type, label)`: for one of the type's records that may have the field, the pair of its type and what is left.
    Take,
    /// `(type, literal)`: the same for the label that is the value of a literal type.
    TakeByType,
    /// `(type)`: the same for the first item of one of its lists.
    TakeItem,
    /// `(type)`: fails unless it holds the record with no field.
    EndRecord,
    /// `(type)`: fails unless it holds the list with no item.
    EndList,
    /// `(pair)`.
    First,
    Second,
    /// `(type, label)`: the type of a field that all its records have.
    Read,
    /// The same for a field that they may have.
    ReadOptional,
    /// `(type, label)`: its records, without that field.
    Without,
    /// `(type)`: the type of the items of its lists.
    Items,
    /// `(context, record)`: the context with a name for each required field.
    Open,
    /// `(record, given, declared)`: the record with a field for each name that `declared` adds to `given`.
    Capture,
    /// `(start, name)`: the type with which a name is owed, where `start` is the node's context. It is owed from now on.
    Later,
    /// The same, but it is not owed from now on.
    Met,
    /// `(start, given)`: the context for a child, which tells it what is owed.
    Owing,
    /// `(given)`: the context for a child that starts with nothing owed.
    OwingNothing,
    /// In `leave` code, `(record)`: the record with the child's obligations, which then go no further.
    TakeOwed,
}

/// A step of a block.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Action {
    Set(Slot, Expr),
    Unify(Expr, Expr),
    /// `(found, expected)`: they unify or, with no unknowns on either side, the first is a subtype of the second.
    Ascribe(Expr, Expr),
    /// Fails only if neither has unknowns and the first is no subtype of the second.
    TrySubtype(Expr, Expr),
    /// The first is a subtype of the second; with unknowns on either side, they unify.
    Subtype(Expr, Expr),
    /// `(context, name)`: the name is not in scope.
    Absent(Expr, Expr),
    /// `(context, demands)`: the context gives a deferred child all that it asked for. The list may hold those of
    /// further children as elements.
    Discharge(Expr, Expr),
    /// Says how the grammar words a failure of the actions that follow.
    Explain(WordingId),
    /// Runs the actions for each row of the lists in these slots, oldest first, with the row's elements in the slots.
    /// It is `let mut rows = m.each(slots); while m.next_row(&mut rows) { ... }`.
    Each(Slots, Vec<Action>),
    /// Ends `enter` code: the child starts in this context. `Nil` is the empty context, for type syntax.
    Call(Expr),
    /// Ends `enter` code: a `Path` child starts with a copy of these slots.
    Share(Slots),
    /// In `leave` code: sets these slots from the list that a `Path` child returned.
    Unpack(Slots),
    /// Ends `finish` code, `(result, context)`: the context is the one to export, or `Nil` for no declarations.
    Return(Expr, Expr),
}
