//! Reads the types in rules and rewrites, and checks what can be known of them before any program is seen.

mod book;
pub mod conflicts;
mod leaves;
mod marked;
mod pieces;
pub mod readings;
pub mod rewrites;
mod store;

use super::scope::Scope;
use super::syntax::Token;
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

/// The union of one or more types, as a balanced tree so that a long one is not deep.
fn union(mut members: Vec<Type>) -> Type {
    if members.len() < 2 {
        return members.pop().unwrap_or(Type::Bottom);
    }
    let right = members.split_off(members.len() / 2);
    Type::Union(Box::new(union(members)), Box::new(union(right)))
}
