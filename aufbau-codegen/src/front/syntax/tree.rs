//! A grammar as it is written, with no name resolved.
//!
//! An item with bad syntax keeps what could be read of it, so that its names raise no further errors.

use super::token::{Kind, Token};
use crate::diagnostic::Span;

/// The items of one file, each kind in written order.
#[derive(Default)]
pub struct File<'s> {
    pub directives: Vec<Directive<'s>>,
    pub productions: Vec<Production<'s>>,
    pub rules: Vec<Rule<'s>>,
    pub rewrites: Vec<(Term<'s>, Term<'s>)>,
    /// Whether bad syntax hides the name of some rule.
    pub has_nameless_rule: bool,
}

/// `%name arguments`.
pub struct Directive<'s> {
    pub name: Token<'s>,
    pub arguments: Vec<Token<'s>>,
    pub span: Span,
}

impl<'s> Directive<'s> {
    /// Its arguments as `type as "text"`.
    pub fn notation(&self) -> Option<(&[Token<'s>], &Token<'s>)> {
        let [pattern @ .., word, text] = &self.arguments[..] else { return None };
        let mut depths =
            pattern.iter().scan(0, |depth, token| Some(*depth + token.nesting()).inspect(|it| *depth = *it));
        let is_balanced = depths.all(|depth| depth >= 0) && pattern.iter().map(Token::nesting).sum::<isize>() == 0;
        (!pattern.is_empty() && is_balanced && word.text == "as" && text.kind == Kind::literal)
            .then_some((pattern, text))
    }
}

/// `Name(label) ::= alternatives`.
pub struct Production<'s> {
    pub name: Token<'s>,
    /// Written `Name*`.
    pub marked: bool,
    pub label: Option<Token<'s>>,
    /// Empty after bad syntax.
    pub alternatives: Vec<Sequence<'s>>,
}

pub struct Sequence<'s> {
    pub symbols: Vec<Symbol<'s>>,
    pub span: Span,
}

pub struct Symbol<'s> {
    pub primary: Primary<'s>,
    pub binding: Option<Token<'s>>,
    pub repeat: Option<Repeat>,
    pub span: Span,
}

pub enum Primary<'s> {
    /// A name, `ε`, a literal or a regex.
    Token(Token<'s>),
    Group(Vec<Sequence<'s>>),
}

#[derive(Clone, Copy)]
pub enum Repeat {
    Optional,
    Star,
    Plus,
    /// At least so many times, and perhaps at most so many.
    Count(usize, Option<usize>),
}

pub struct Rule<'s> {
    pub name: Token<'s>,
    /// Those without bad syntax.
    pub premises: Vec<Premise<'s>>,
    pub conclusion: Option<Conclusion<'s>>,
    /// The names that it writes `(b...)`.
    pub spread: Vec<&'s str>,
    /// Whether no part of it has bad syntax.
    pub whole: bool,
}

pub struct Premise<'s> {
    pub context: Option<Context<'s>>,
    pub isolated: bool,
    pub blank: bool,
    pub judgement: Judgement<'s>,
    /// The literal after `else`.
    pub wording: Option<Token<'s>>,
    pub span: Span,
}

pub enum Judgement<'s> {
    Ascribe(Subject<'s>, Term<'s>),
    Check(Subject<'s>),
    Member(Token<'s>),
    Absent(Token<'s>),
    Equal(Term<'s>, Term<'s>),
    Subtype(Term<'s>, Term<'s>),
    Extend,
}

/// `b` or `(b...)`.
pub struct Subject<'s> {
    pub name: Token<'s>,
    pub spread: bool,
}

pub struct Context<'s> {
    pub name: Token<'s>,
    pub extensions: Vec<Extension<'s>>,
}

pub struct Extension<'s> {
    /// A name, a literal or `...`.
    pub key: Token<'s>,
    pub ty: Term<'s>,
    pub span: Span,
}

pub struct Conclusion<'s> {
    /// The context before `→` or `⊢`.
    pub input: Option<Token<'s>>,
    pub exports: Option<Context<'s>>,
    pub ty: Term<'s>,
    pub span: Span,
}

/// The tokens of a type. There is at least one, and the brackets match.
pub type Term<'s> = Vec<Token<'s>>;
