//! A lowered grammar: plain data that can stand in a `static` or be built at run time.
//!
//! Each alternative of a nonterminal is an automaton without ε-moves, made of [`Dot`]s and [`Edge`]s. Every dot
//! can reach one that finishes, and every [`Variant`] that an edge names derives some text.

mod building;
mod descent;
mod keying;
mod lexer;

use std::borrow::Cow;

use crate::action::{CodeId, Former, Slot, Slots};
pub use descent::*;
pub use keying::Keying;
pub(crate) use keying::{Decoder, ESCAPE_BYTES, Key, QUOTES};
pub use lexer::*;

/// A slice that is borrowed in a compiled grammar and owned in a loaded one.
pub type List<T> = Cow<'static, [T]>;
/// A string that is borrowed in a compiled grammar and owned in a loaded one.
pub type Text = Cow<'static, str>;

macro_rules! ids {
    ($($(#[$doc:meta])* $visibility:vis $name:ident($width:ty);)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility struct $name(pub $width);

        impl $name {
            /// The position in the table that this id refers to.
            #[inline]
            #[allow(dead_code, reason = "some ids are only handed to an interner")]
            $visibility fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}
pub(crate) use ids;

ids! {
    /// An index into [`Tables::terminals`].
    pub TerminalId(u32);
    /// An index into [`Tables::nonterminals`].
    pub NonterminalId(u32);
    /// An index into [`Tables::alternatives`].
    pub AlternativeId(u32);
    /// An index into [`Tables::variants`].
    pub VariantId(u32);
    /// An index into [`Tables::dots`].
    pub DotId(u32);
    /// An index into [`Tables::edges`].
    pub EdgeId(u32);
    /// An index into [`Tables::words`].
    pub WordId(u32);
    /// An index into [`Tables::constructors`].
    pub ConstructorId(u32);
}

/// Everything the engine knows about a grammar, except the code of its rules.
#[derive(Clone, Debug)]
pub struct Tables {
    pub lexer: Lexer,
    pub terminals: List<Terminal>,
    pub nonterminals: List<Nonterminal>,
    pub alternatives: List<Alternative>,
    pub variants: List<Variant>,
    pub dots: List<Dot>,
    pub edges: List<Edge>,
    pub descent: Descent,
    /// The distinct texts of the atoms and literal keys in rules and rewrites, and of literals read as atoms or names.
    pub words: List<Text>,
    pub constructors: List<Constructor>,
    pub rewrites: List<Rewrite>,
    /// The regexes in the types of rules and rewrites, each with its automaton.
    pub regexes: List<(Text, Lexer)>,
    /// The dots from which the rest of an alternative can meet an obligation. Sorted.
    pub meeting_dots: List<DotId>,
    /// These three are only for messages.
    pub notations: List<Notation>,
    pub wordings: List<Text>,
    pub reserved: List<Text>,
    pub start: NonterminalId,
    /// With `Type*`: the variant that reads a caller's types. In it each type nonterminal also accepts `?A` and
    /// `'Int'`, and returns the atom of that whole lexeme.
    pub caller_types: Option<VariantId>,
    /// For a guided grammar: the terminals that open and close a hint. They start in the dead state, so no text has them.
    pub hints: Option<[TerminalId; 2]>,
    pub shadowing: bool,
    /// Whether `"text"` and `3` in a type are literal types.
    pub has_literals: bool,
    /// Whether a rule binds or seeks names that it has from elsewhere than a lexeme, so that no stand-in will do for them.
    pub passes_names: bool,
    /// Whether a rule reads a field or the items of a type. A preview learns nothing from that while the type is unknown.
    pub reads_parts: bool,
    /// Whether a rule asks that a label, or the name of an obligation, is not in scope.
    pub has_new_labels: bool,
    /// Whether nothing is skipped before the first lexeme.
    pub starts_flush: bool,
    /// Whether a term of type `⊤` satisfies any premise.
    pub top_is_wild: bool,
    /// Whether some name is made of several lexemes.
    pub joins_names: bool,
    /// Whether some rule or type syntax builds a union or a negation.
    pub has_subtypes: bool,
    /// Whether each lexeme can be kept apart from all that may follow it, so that every ending can be written down.
    pub is_separable: bool,
}

/// A literal or regex in one [`Role`]. The same pattern in another role is another terminal.
#[derive(Clone, Debug)]
pub struct Terminal {
    /// The literal's text or the regex's source.
    pub text: Text,
    pub is_literal: bool,
    pub start: LexState,
    pub role: Role,
    pub keying: Keying,
    /// The nonterminal that is nothing but this regex, if any: what to call it in a message.
    pub label: Option<NonterminalId>,
}

/// How the typing rules depend on a lexeme's text. If any terminal is a `Name`, none is a `Binder` or a `Use`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Role {
    /// Not at all. A literal is always plain, since the code can spell its text as a word.
    Plain,
    /// An endless regex whose text is only ever bound, or required to be absent: a new name is as good as any.
    Binder,
    /// Its text is only looked up, by the edge's own `leave` code, in the context that [`Edge::scope`] names.
    Use,
    /// Its text is only an atom in a type.
    Atom,
    /// A name used in any other way: bound late, joined, both looked up and bound, or drawn from a small set.
    Name,
    /// Its text is only a label, that the edge's own `leave` code looks for in a record. In a guided grammar it may be used
    /// again, and the first use may be to add it to a record.
    Field,
    /// A label used in any other way, or the name of an obligation.
    Label,
    /// Its text is only the value of a literal type.
    Literal(Sort),
}

/// What a literal is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sort {
    #[default]
    Text,
    Number,
}

/// A nonterminal as the grammar's author wrote it.
#[derive(Clone, Debug)]
pub struct Nonterminal {
    pub name: Text,
    /// The variant that reads it as a whole program, if it derives any text.
    pub root: Option<VariantId>,
}

/// An alternative as the grammar's author wrote it.
#[derive(Clone, Debug)]
pub struct Alternative {
    pub nonterminal: NonterminalId,
    /// Its place among all alternatives of the nonterminal.
    pub index: u32,
    pub rule: Option<Text>,
    /// Its symbols in reading order, with groups flattened.
    pub symbols: List<Written>,
}

/// A symbol of an [`Alternative`].
#[derive(Clone, Debug)]
pub struct Written {
    /// `Name`, `'literal'` or `/regex/`.
    pub text: Text,
    pub binding: Option<Text>,
}

/// A nonterminal specialised for one way of being used.
#[derive(Clone, Debug)]
pub struct Variant {
    pub nonterminal: NonterminalId,
    pub mode: Mode,
    /// Whether it can return declarations. It never does where no parent would use them.
    pub exports: bool,
    /// Whether it, or what it can contain, reads a literal key of the context that it is given.
    pub uses_keys: bool,
    /// The first dots of its alternatives, shortest first.
    pub starts: List<DotId>,
    /// The least [`Dot::shortest`] among `starts`.
    pub shortest: u32,
}

/// What a [`Variant`] returns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Mode {
    /// Its inferred type.
    Term,
    /// The type that its parse denotes.
    TypeSyntax,
    /// The atom of its lexemes' text, joined.
    Text,
    /// The slots of an ancestor's rule, whose bindings lie inside it.
    Path,
}

/// A place between two symbols of an alternative.
#[derive(Clone, Debug)]
pub struct Dot {
    pub variant: VariantId,
    pub alternative: AlternativeId,
    /// Its edges are `first_edge..end_edge`, those on the shortest way to finish first.
    pub first_edge: u32,
    pub end_edge: u32,
    /// If the alternative may end here, the code that does so. It ends with a `Return`.
    pub finish: Option<CodeId>,
    /// The slots that later code reads. The others are cleared, so that equal futures give equal frames.
    pub live: Slots,
    /// Whether a live slot may hold a name that is yet to be bound or looked up, or a child's demands.
    pub holds_name: bool,
    /// The cost of the cheapest way to finish, ignoring types: for each lexeme, its bytes plus one.
    pub shortest: u32,
}

/// A symbol between two dots.
#[derive(Clone, Debug)]
pub struct Edge {
    pub symbol: Symbol,
    pub target: DotId,
    /// For a child: the code that runs before it is read. It ends with a `Call` or a `Share`.
    pub enter: CodeId,
    /// For a child: the slots that are live while it is read.
    pub waiting: Slots,
    /// The code that runs once the symbol is read.
    pub leave: CodeId,
    /// For a [`Role::Use`] terminal: the slot, live before the edge, of the context that it is looked up in.
    pub scope: Slot,
    /// The index of the symbol in [`Alternative::symbols`].
    pub position: u32,
    /// For a terminal that stands in for a nonterminal: the alternative, of that one terminal, that it replaces.
    pub inlined: Option<AlternativeId>,
}

/// What an [`Edge`] reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    Terminal(TerminalId),
    Child(VariantId),
}

/// One of the completions of the empty text.
#[derive(Clone, Debug)]
pub enum Opener {
    Literal(Text),
    Pattern(TerminalId),
}

/// A type constructor that the grammar's type syntax defines.
#[derive(Clone, Debug)]
pub struct Constructor {
    /// How it is written: the text before each argument, then the text after the last. Where there are more
    /// arguments than gaps, the last text but one is repeated between them.
    pub pieces: List<Text>,
}

/// `from ⇝ to`, applied wherever a type is built.
#[derive(Clone, Debug)]
pub struct Rewrite {
    /// Each side is a type in prefix order.
    pub from: List<Shape>,
    pub to: List<Shape>,
}

/// How messages show the types that match a pattern.
#[derive(Clone, Debug)]
pub struct Notation {
    pub pattern: List<Shape>,
    /// The text before each hole, then the text after the last.
    pub pieces: List<Text>,
    /// For each hole, the number of an unknown of the pattern.
    pub holes: List<u32>,
}

/// One node of a side of a [`Rewrite`], followed by its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Numbered from zero within the rewrite.
    Unknown(u32),
    Word(WordId),
    Top,
    Bottom,
    /// One part.
    Not,
    /// Two parts.
    Arrow,
    /// Two parts.
    Union,
    /// Two parts: an element and the rest of a list.
    Cons,
    Nil,
    /// One part: a list.
    Tuple,
    /// One part: a list.
    Construct(ConstructorId),
    /// A label or the text of a literal, which no rewrite changes.
    Label(WordId),
    /// As many parts as it takes.
    Form(Former),
}

impl Tables {
    /// Whether the grammar vouches that each prefix has an ending, and says how to write one.
    #[inline]
    pub fn is_guided(&self) -> bool {
        self.hints.is_some()
    }

    /// Whether some text is a lexeme of `terminal`.
    #[inline]
    pub(crate) fn is_text(&self, terminal: TerminalId) -> bool {
        self.hints.is_none_or(|signs| !signs.contains(&terminal))
    }

    /// The dot that an edge leaves.
    pub(crate) fn source(&self, edge: EdgeId) -> DotId {
        let dot = DotId(self.dots.partition_point(|dot| dot.end_edge <= edge.0) as u32);
        debug_assert!(self.edges_from(dot).any(|own| own == edge), "edges are in the order of their dots");
        dot
    }

    /// The variants that a text of `root` can hold, up to `most` of them.
    pub(crate) fn variants_within(&self, root: VariantId, most: usize) -> Vec<VariantId> {
        let (mut found, mut pending) = (Vec::new(), self.variants[root.index()].starts.to_vec());
        let (mut seen, mut dots) = (rustc_hash::FxHashSet::default(), rustc_hash::FxHashSet::default());
        while let Some(dot) = pending.pop().filter(|_| found.len() < most) {
            for edge in self.edges_from(dot).map(|edge| &self.edges[edge.index()]) {
                pending.extend(dots.insert(edge.target).then_some(edge.target));
                if let Symbol::Child(child) = edge.symbol
                    && seen.insert(edge.symbol)
                {
                    found.push(child);
                    pending.extend(self.variants[child.index()].starts.iter());
                }
            }
        }
        found
    }

    pub(crate) fn terminals_with(&self, role: Role) -> impl Iterator<Item = TerminalId> {
        (0..)
            .zip(self.terminals.iter())
            .filter(move |(_, terminal)| terminal.role == role)
            .map(|(id, _)| TerminalId(id))
    }

    /// The keying of a terminal, or of skipped text.
    #[inline]
    pub(crate) fn keying(&self, terminal: TerminalId) -> Keying {
        self.terminals.get(terminal.index()).map_or(Keying::NONE, |terminal| terminal.keying)
    }

    /// Appends the text that a plain terminal is written with.
    pub(crate) fn spell_plain(&self, terminal: TerminalId, text: &mut Vec<u8>) {
        match &self.terminals[terminal.index()] {
            literal @ Terminal { is_literal: true, .. } => text.extend(literal.text.bytes()),
            regex => self.lexer.spell_shortest(regex.start, text),
        }
    }

    /// The edges that leave `dot`.
    #[inline]
    pub fn edges_from(&self, dot: DotId) -> impl ExactSizeIterator<Item = EdgeId> + use<> {
        let dot = &self.dots[dot.index()];
        (dot.first_edge..dot.end_edge).map(EdgeId)
    }
}
