//! Reads a type in the book's syntax. From the loosest: `→`, `|`, `¬`, then leaves, tuples and parentheses.

use super::{TypeReader, leaves, union};
use crate::diagnostic::{Diagnostic, Span};
use crate::front::report::{code_point, quoted, too_deep};
use crate::front::scope::Scope;
use crate::front::syntax::{Kind, Token, span_of};
use crate::model::Type;

pub fn read<'s>(tokens: &[Token<'s>], types: &TypeReader, scope: &mut Scope<'_, '_, 's>) -> Option<Type> {
    let mut parser = Parser { rest: tokens, whole: span_of(tokens), types, scope, has_bad_leaf: false };
    let ty = parser.arrow(parser.scope.depth)?;
    if !parser.rest.is_empty() {
        return parser.expected("`→`, `|` or the end of the type");
    }
    (!parser.has_bad_leaf).then_some(ty)
}

struct Parser<'p, 'a, 'm, 's> {
    rest: &'p [Token<'s>],
    whole: Span,
    types: &'p TypeReader<'p>,
    scope: &'p mut Scope<'a, 'm, 's>,
    has_bad_leaf: bool,
}

impl Parser<'_, '_, '_, '_> {
    fn eat(&mut self, kind: Kind) -> bool {
        let found = self.rest.first().is_some_and(|token| token.kind == kind);
        self.rest = &self.rest[usize::from(found)..];
        found
    }

    fn expected<T>(&mut self, wanted: &str) -> Option<T> {
        let (span, found) = match self.rest.first() {
            Some(token) => (token.span, format!(", found {}{}", quoted(token.text), code_point(token.text))),
            None => (Span::new(self.whole.end, self.whole.end), String::new()),
        };
        let hint = "a type is made of `'Atom'`, `?A`, bindings, `→`, `|`, `¬`, tuples, records and lists; \
                    for other forms, mark their syntax with `Type* ::=`";
        self.scope.fail(Diagnostic::error(span, format!("expected {wanted}{found}")).with_hint(hint))
    }

    fn arrow(&mut self, depth: usize) -> Option<Type> {
        let mut members = vec![self.operand(depth)?];
        while self.eat(Kind::pipe) {
            members.push(self.operand(depth)?);
        }
        let from = union(members);
        Some(if self.eat(Kind::arrow) { Type::Arrow(Box::new(from), Box::new(self.arrow(depth + 1)?)) } else { from })
    }

    fn operand(&mut self, depth: usize) -> Option<Type> {
        let limit = self.scope.report.limits.nesting;
        if depth > limit {
            return self.scope.fail(too_deep(self.whole, limit));
        }
        if let Some(length) = leaves::length(self.rest, self.scope.model) {
            let leaf = leaves::read(&self.rest[..length], depth, self.types, self.scope);
            self.rest = &self.rest[length..];
            self.has_bad_leaf |= leaf.is_none();
            Some(leaf.unwrap_or(Type::Top))
        } else if self.eat(Kind::negation) {
            Some(Type::Not(Box::new(self.operand(depth + 1)?)))
        } else if self.eat(Kind::open_round) {
            self.parenthesised(depth + 1)
        } else {
            self.expected("a type")
        }
    }

    fn parenthesised(&mut self, depth: usize) -> Option<Type> {
        let mut elements = Vec::new();
        while !self.eat(Kind::close_round) {
            elements.push(self.arrow(depth)?);
            if self.eat(Kind::close_round) {
                return if elements.len() == 1 { elements.pop() } else { Some(Type::Tuple(elements)) };
            }
            if !self.eat(Kind::comma) {
                return self.expected("`→`, `|`, `,` or `)`");
            }
        }
        Some(Type::Tuple(elements))
    }
}
