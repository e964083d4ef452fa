//! Reads the types in rules and rewrites, and checks what can be known of them before any program is seen.

mod book;
pub mod conflicts;
mod data;
mod functions;
mod leaves;
mod marked;
mod pieces;
pub mod readings;
pub mod rewrites;
mod store;

use super::report::quoted;
use super::scope::Scope;
use super::syntax::{Kind, Token};
use crate::diagnostic::Diagnostic;
use crate::model::{Model, Type};

/// Reads types in the syntax that the grammar marks with `*`, or else in the book's.
pub struct TypeReader<'m>(Option<marked::TypeSyntax<'m>>);

impl<'m> TypeReader<'m> {
    pub fn new(model: &'m Model) -> Self {
        Self(model.type_root.map(|root| marked::TypeSyntax::new(model, root)))
    }

    /// The type that all of `tokens` spell. They are not empty, and their brackets match.
    pub fn read<'s>(&self, tokens: &[Token<'s>], scope: &mut Scope<'_, '_, 's>) -> Option<Type> {
        match &self.0 {
            Some(syntax) => syntax.read(tokens, self, scope),
            None => book::read(tokens, self, scope),
        }
    }
}

impl TypeReader<'_> {
    /// The same for a type that must be known when it is reached.
    pub fn read_known<'s>(&self, tokens: &[Token<'s>], scope: &mut Scope<'_, '_, 's>) -> Option<Type> {
        match tokens {
            [lone] if lone.kind == Kind::unknown && !scope.unknowns.has(lone) => {
                let error = Diagnostic::error(
                    lone.span,
                    format!("{} is needed whole, and no earlier premise gives it", quoted(lone.text)),
                );
                scope.unknown(lone);
                scope.fail(error.with_hint("put the premise that gives it first"))
            }
            _ => self.read(tokens, scope),
        }
    }
}

/// The union of one or more types, as a balanced tree so that a long one is not deep.
fn union(mut members: Vec<Type>) -> Type {
    if members.len() < 2 {
        return members.pop().unwrap_or(Type::Bottom);
    }
    let right = members.split_off(members.len() / 2);
    Type::Union(Box::new(union(members)), Box::new(union(right)))
}
