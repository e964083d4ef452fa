//! A grammar with every name resolved: what the front end gives to the lowering.
//!
//! A model exists only for a grammar without errors. Every id is in range, every binding that a rule uses has a
//! site, the start symbol derives text, and no tree is deeper than a small multiple of `GrammarLimits::nesting`.

use regex_syntax::hir::Hir;

use crate::diagnostic::Span;

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            /// The id of the entry at `index`.
            pub fn new(index: usize) -> Self {
                Self(index as u32)
            }

            /// The position in the list that this id refers to.
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

pub use aufbau_runtime::__private::{AlternativeId, Calculation, ConstructorId, Former, Keying, NonterminalId, Sort};

ids! {
    /// An index into [`Model::patterns`].
    PatternId;
    /// An index into [`Model::rules`].
    RuleId;
    /// An index into [`Rule::bindings`].
    BindingId;
    /// An index into [`Rule::unknowns`], or the number of an unknown within a [`Rewrite`].
    UnknownId;
    /// An index into [`Rule::lanes`]. Lane 0 is the rule's first context; the others start as copies of it.
    LaneId;
}

/// A checked grammar.
#[derive(Clone, Debug, Default)]
pub struct Model {
    /// In order of first definition, then the synthetic ones. Some may be unreachable or derive no text.
    pub nonterminals: Vec<Nonterminal>,
    pub alternatives: Vec<Alternative>,
    /// The distinct literals and regexes of the productions.
    pub patterns: Vec<Pattern>,
    pub rules: Vec<Rule>,
    pub constructors: Vec<Constructor>,
    pub rewrites: Vec<Rewrite>,
    pub notations: Vec<Notation>,
    /// What premises say after `else`.
    pub wordings: Vec<String>,
    pub start: NonterminalId,
    /// What may be skipped, any number of times. `None` for `%skip none`.
    pub skip: Option<Skip>,
    /// Whether nothing is skipped before the first lexeme.
    pub starts_flush: bool,
    /// Distinct, and none is empty.
    pub reserved: Vec<String>,
    /// No lexeme ends between a character of the first class and one of the second.
    pub glue: Vec<[Characters; 2]>,
    /// For `%guided`: the literals that open and close a hint.
    pub hint_signs: Option<[String; 2]>,
    pub shadowing: bool,
    /// Whether literals and reserved words ignore the case of ASCII letters.
    pub is_caseless: bool,
    /// Whether `"text"` and `3` in a type are literal types.
    pub has_literals: bool,
    /// The nonterminal marked `Type*`. With one, a node with a rule exports only what its conclusion declares, and a
    /// term of type `⊤` satisfies any premise.
    pub type_root: Option<NonterminalId>,
}

/// Sorted, disjoint, inclusive ranges of code points.
pub type Characters = Vec<(u32, u32)>;

/// The regex of skipped text.
#[derive(Clone, Debug)]
pub struct Skip {
    pub hir: Hir,
    /// Empty for the default.
    pub span: Span,
    pub nests: Vec<Nest>,
}

/// The two signs of a comment that may hold others like it. Neither is empty or holds the other.
#[derive(Clone, Debug)]
pub struct Nest {
    pub open: String,
    pub close: String,
    /// How many may be open at once.
    pub depth: usize,
}

/// A literal or a regex.
#[derive(Clone, Debug)]
pub struct Pattern {
    /// The literal's text, which is never empty, or the regex's source without its slashes.
    pub text: String,
    /// `None` for a literal. It has no look-around, matches only UTF-8, and matches some text, perhaps the empty one.
    pub regex: Option<Hir>,
    pub keying: Keying,
    /// The words that this regex does not match, beside those of [`Model::reserved`].
    pub reserved: Vec<String>,
    /// Where it is first written.
    pub span: Span,
}

/// A nonterminal, with the alternatives of all its definitions.
#[derive(Clone, Debug)]
pub struct Nonterminal {
    pub name: String,
    /// The name in its first definition.
    pub span: Span,
    pub alternatives: Vec<AlternativeId>,
    /// Whether it stands for a group that is bound as a whole, as in `(A B)[x]`.
    pub synthetic: bool,
    /// Whether it, or anything below it, has an alternative with a rule.
    pub reaches_rule: bool,
    /// Whether it derives any text, ignoring types.
    pub productive: bool,
}

/// One alternative of a production.
#[derive(Clone, Debug)]
pub struct Alternative {
    pub nonterminal: NonterminalId,
    /// The name in parentheses, whether or not a rule has it.
    pub label: Option<String>,
    pub rule: Option<RuleId>,
    /// Its symbols in reading order. An index into this list is a *position*.
    pub symbols: Vec<Symbol>,
    /// Names each position once.
    pub body: Body,
    /// What it denotes as type syntax: the body, split into cases that together derive the same texts. Empty unless
    /// it lies under [`Model::type_root`] or under a binding with [`Usage::syntax`].
    pub readings: Vec<Reading>,
    pub span: Span,
}

/// A regular expression over the symbols of an alternative.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Body {
    /// A position in [`Alternative::symbols`].
    Symbol(usize),
    /// The empty sequence is ε.
    Sequence(Vec<Body>),
    Choice(Vec<Body>),
    Optional(Box<Body>),
    Star(Box<Body>),
    Plus(Box<Body>),
    /// At least and at most so many times, where the most is two or more. It is `usize::MAX` if there is none.
    Count(Box<Body>, usize, usize),
}

/// A terminal or nonterminal at one position. Only symbols carry bindings; groups never do.
#[derive(Clone, Debug)]
pub struct Symbol {
    pub kind: SymbolKind,
    pub binding: Option<String>,
    pub span: Span,
}

/// What a [`Symbol`] reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SymbolKind {
    Terminal(PatternId),
    Nonterminal(NonterminalId),
}

/// One case of an alternative read as type syntax. An alternative without groups or repetition has exactly one.
#[derive(Clone, Debug)]
pub struct Reading {
    /// A position may stand in it more than once.
    pub body: Body,
    /// The positions that give an argument each time they are read: a nonterminal what it denotes, a terminal (even
    /// a literal) the atom of its text. Every nonterminal of `body` is here.
    pub arguments: Vec<usize>,
    pub denotes: Denotation,
}

/// How a [`Reading`] builds a type from its arguments, in the order read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Denotation {
    /// Its only argument: a child that passes through, or the atom of a lone terminal.
    Argument,
    /// The arrow of two or more, nested to the right.
    Arrow,
    /// The union of two or more.
    Union,
    /// The constructor, applied to the list of them all.
    Constructor(ConstructorId),
}

/// A type constructor that the type syntax defines.
#[derive(Clone, Debug)]
pub struct Constructor {
    /// As in `tables::Constructor`.
    pub pieces: Vec<String>,
}

/// A typing rule. It covers every alternative whose label names it, in any nonterminal.
#[derive(Clone, Debug)]
pub struct Rule {
    pub name: String,
    /// The name after the line.
    pub span: Span,
    pub alternatives: Vec<AlternativeId>,
    /// The bindings that it mentions.
    pub bindings: Vec<Binding>,
    /// The names of its unknowns, without the `?`.
    pub unknowns: Vec<String>,
    /// The names of its contexts. Never empty.
    pub lanes: Vec<String>,
    pub premises: Vec<Premise>,
    pub conclusion: Conclusion,
}

/// A symbol of some alternative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Site {
    pub alternative: AlternativeId,
    pub position: usize,
}

/// A binding as one rule sees it.
#[derive(Clone, Debug)]
pub struct Binding {
    pub name: String,
    /// The symbols that it matches, sorted: in the rule's own alternatives, or in rule-less ones below `routes`.
    pub sites: Vec<Site>,
    /// The nonterminal symbols on the way down to a site, sorted: in the rule's own alternatives, or in rule-less ones
    /// below. The way goes on through the rule-less alternatives of each. No site of this binding is among them.
    pub routes: Vec<Site>,
    /// Whether one node of the rule can hold several matches. If so, the rule writes `(b...)`.
    pub several: bool,
    /// Whether one node of the rule can hold no match.
    pub optional: bool,
    pub usage: Usage,
}

/// The ways in which a rule uses a binding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Usage {
    /// It is the subject of a `⊢` or `▷` premise.
    pub judged: bool,
    /// It stands in [`Type::Inferred`] or [`Type::InferredTuple`].
    pub inferred: bool,
    /// It stands in [`Type::Syntax`] or [`Type::SyntaxTuple`].
    pub syntax: bool,
    /// Its text is the key of an [`Extension`].
    pub bound: bool,
    /// Its text is looked up, by `∈`, `Γ(x)` or `inst(x)`.
    pub looked_up: bool,
    /// Its text is the subject of `∉`.
    pub absent: bool,
    /// Its text is the label of a field.
    pub label: bool,
    /// Its text is the name of an obligation.
    pub obligation: bool,
    /// Its text is the name of a [`Former::Named`].
    pub names_type: bool,
    /// Its text is the value of a literal type. It is then used in no other way.
    pub literal: Option<Sort>,
    /// It stands in [`Type::Owed`].
    pub owed: bool,
    /// It stands in [`Type::Declared`].
    pub declared: bool,
    /// It is written `(b...)` somewhere.
    pub spread: bool,
}

impl Usage {
    /// Whether its text is a name or a label.
    pub fn is_name(self) -> bool {
        self.bound || self.looked_up || self.absent || self.label || self.obligation || self.names_type
    }

    /// Whether the rule sees its text.
    pub fn reads_text(self) -> bool {
        self.is_name() || self.literal.is_some()
    }
}

/// A condition above the line.
#[derive(Clone, Debug)]
pub struct Premise {
    /// For `=` and `⊆`, lane 0 without extensions.
    pub context: Context,
    /// Written `[Γ]`: what the subject declares is dropped.
    pub isolated: bool,
    /// Written `Γ[]`: the subject starts with no name in scope. There are no extensions, and shadowing is on.
    pub blank: bool,
    pub judgement: Judgement,
    /// An index into [`Model::wordings`].
    pub wording: Option<usize>,
    pub span: Span,
}

/// `Γ[x:τ][y:σ]`.
#[derive(Clone, Debug, Default)]
pub struct Context {
    pub lane: LaneId,
    pub extensions: Vec<Extension>,
}

/// `[x:τ]`.
#[derive(Clone, Debug)]
pub struct Extension {
    pub key: Key,
    pub ty: Type,
    pub span: Span,
}

/// What a premise says.
#[derive(Clone, Debug)]
pub enum Judgement {
    /// `Γ ⊢ b : τ`, for each match of `b`.
    Ascribe(BindingId, Type),
    /// `Γ ⊢ (b...) : τ`: each match is checked, and the tuple of their types is ascribed.
    AscribeTuple(BindingId, Type),
    /// `Γ ▷ b` or `Γ ▷ (b...)`, for each match of `b`.
    Check(BindingId),
    /// `x ∈ Γ`.
    Member(Key),
    /// `x ∉ Γ`.
    Absent(Key),
    /// `τ = σ`.
    Equal(Type, Type),
    /// `τ ⊆ σ`.
    Subtype(Type, Type),
    /// `Γ[x:τ]` alone: the extensions last for the later premises.
    Extend,
}

/// What stands below the line. Each binding in it has exactly one match, unless it is written `(b...)`.
#[derive(Clone, Debug)]
pub struct Conclusion {
    /// The right side of `Γ → Γ[x:τ] ⊢`. Lane 0 here is the context that the node started with; any other lane is
    /// as the premises left it.
    pub exports: Option<Context>,
    pub ty: Type,
    pub span: Span,
}

/// A name in a context.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Key {
    /// The text of a binding.
    Binding(BindingId),
    /// `'return'`: no lexeme spells it.
    Literal(String),
    /// Only in an extension, `[...τ]`: the label of each required field of its type.
    Fields,
}

/// A type as a rule or rewrite writes it. Rewrites have not been applied.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Type {
    Atom(String),
    Unknown(UnknownId),
    /// What a binding denotes. Each of its sites is a terminal, or a nonterminal that reaches no rule.
    Syntax(BindingId),
    /// The type inferred for a binding.
    Inferred(BindingId),
    /// `(b...)`, of what the matches denote.
    SyntaxTuple(BindingId),
    /// `(b...)`, of the types inferred for the matches.
    InferredTuple(BindingId),
    Arrow(Box<Type>, Box<Type>),
    Union(Box<Type>, Box<Type>),
    Not(Box<Type>),
    Top,
    Bottom,
    /// `()`, `(τ,)` or `(τ, σ)`.
    Tuple(Vec<Type>),
    Construct(ConstructorId, Vec<Type>),
    /// `Γ(x)`.
    Lookup(LaneId, Key),
    /// `inst(x)`, in the lane of the premise that holds it.
    Instantiate(LaneId, Key),
    /// `gen(τ)`, against the lane of the premise that holds it.
    Generalize(LaneId, Box<Type>),
    /// A record, a list, a literal, a refined or a named type, of as many operands as the former takes.
    Form(Former, Vec<Type>),
    /// Only as such an operand: the text of a binding, or a literal text.
    Text(Key),
    /// `later(x)`.
    Later(BindingId),
    /// `met(x)`.
    Met(BindingId),
    /// `owed(b)`.
    Owed(BindingId),
    /// `declared(b)`.
    Declared(BindingId),
}

/// `from ⇝ to`. Neither side has a binding, a lookup or `gen`, and `to` has no unknown that `from` lacks.
#[derive(Clone, Debug)]
pub struct Rewrite {
    pub from: Type,
    pub to: Type,
    pub span: Span,
}

/// `%show pattern as "text"`. The pattern is like the left side of a rewrite, and is no lone unknown.
#[derive(Clone, Debug)]
pub struct Notation {
    pub pattern: Type,
    /// The text before each hole, then the text after the last.
    pub pieces: Vec<String>,
    pub holes: Vec<UnknownId>,
}

impl Model {
    /// The symbol at `site`.
    pub fn symbol(&self, site: Site) -> &Symbol {
        &self.alternatives[site.alternative.index()].symbols[site.position]
    }
}

impl Rule {
    /// Each type that it writes, and where.
    pub fn types(&self) -> Vec<(&Type, Span)> {
        let contexts = self.premises.iter().map(|premise| &premise.context).chain(&self.conclusion.exports);
        let mut types: Vec<_> = contexts.flat_map(|context| &context.extensions).map(|it| (&it.ty, it.span)).collect();
        for premise in &self.premises {
            match &premise.judgement {
                Judgement::Ascribe(_, ty) | Judgement::AscribeTuple(_, ty) => types.push((ty, premise.span)),
                Judgement::Equal(a, b) | Judgement::Subtype(a, b) => {
                    types.extend([(a, premise.span), (b, premise.span)])
                }
                _ => {}
            }
        }
        types.push((&self.conclusion.ty, self.conclusion.span));
        types
    }
}

impl Type {
    /// The types directly inside this one.
    pub fn parts(&self) -> Vec<&Type> {
        match self {
            Self::Arrow(left, right) | Self::Union(left, right) => vec![left, right],
            Self::Not(inner) | Self::Generalize(_, inner) => vec![inner],
            Self::Tuple(parts) | Self::Construct(_, parts) | Self::Form(_, parts) => parts.iter().collect(),
            _ => Vec::new(),
        }
    }

    /// Calls `visit` on this type and on all that it holds, in prefix order.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Type)) {
        visit(self);
        for part in self.parts() {
            part.walk(visit);
        }
    }
}
