//! The naive reference: list every parse tree of a whole text, then type each one from the top down.
//!
//! It shares the front end with the product, and nothing of the lowering, the lexer or the engine. It never guesses:
//! where it cannot list every tree, or the language leaves a case open, its verdict says so. This module needs
//! `aufbau-codegen` and `regex-automata`, the engine of the `regex` crate.
#![allow(dead_code)] // Each crate that includes this module uses a part of it.

mod check;
mod cycles;
mod data;
mod keys;
mod lexer;
mod parts;
mod rule;
mod solver;
mod subtype;
mod syntax;
mod trees;
mod types;

use std::collections::BTreeSet;

use aufbau_codegen::GrammarLimits;
use aufbau_codegen::model::{Body, Model};

use check::{Checker, Entry, Name, Stop};
use lexer::Lexer;
use trees::{Parser, Part};
use types::Ty;

/// The reference recurses on the depth of a program, so a longer text is judged on a stack of its own.
const LONGEST_ON_CALLERS_STACK: usize = 48;
const STACK_PER_BYTE: usize = 256 << 10;

/// What the reference makes of a whole text. Types are given as they print.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The types of all its well-typed trees. With none, the text is no program.
    Exactly(BTreeSet<String>),
    /// It has these types and perhaps more: a cycle that could change a type was cut, or a case is left open.
    AtLeast(BTreeSet<String>),
    /// It parses, in too many ways to list.
    TooManyTrees,
}

impl Verdict {
    /// Whether the text is a program, if that is known.
    pub fn is_valid(&self) -> Option<bool> {
        match self {
            Self::Exactly(types) => Some(!types.is_empty()),
            Self::AtLeast(types) if !types.is_empty() => Some(true),
            _ => None,
        }
    }
}

/// A grammar, and the names that a caller put in scope.
pub struct Reference {
    model: Model,
    lexer: Lexer,
    context: Vec<(String, Ty)>,
}

impl Reference {
    /// Reads the text of an `.auf` file. The error is the first thing that is wrong with it.
    pub fn new(source: &str) -> Result<Self, String> {
        let (model, diagnostics) = aufbau_codegen::analyze(source, &GrammarLimits::default());
        let first_error =
            || diagnostics.iter().filter(|d| d.is_error()).map(|d| d.message()).take(1).collect::<String>();
        let mut model = model.ok_or_else(first_error)?;
        model.alternatives.iter_mut().for_each(|alternative| spell_out_counts(&mut alternative.body));
        Ok(Self { lexer: Lexer::new(&model)?, model, context: Vec::new() })
    }

    /// Puts `name` in scope, with a type of atoms, arrows and unions, or a term of the grammar's `Type*`.
    pub fn bind(mut self, name: &str, ty: &str) -> Self {
        let parsed = match self.model.type_root {
            Some(root) => Parser::new(&self.model, &self.lexer, ty)
                .whole_trees(root)
                .ok()
                .and_then(|trees| Some(syntax::denotation(&self.model, trees.first()?))),
            None => Ty::parse(ty),
        };
        self.context.push((name.to_owned(), parsed.unwrap_or_else(|| panic!("`{ty}` is not a type"))));
        self
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    /// Whether `text` is a whole program, types aside.
    pub fn parses(&self, text: &str) -> bool {
        with_stack_for(text, || !Parser::new(&self.model, &self.lexer, text).whole_ends(self.model.start).is_empty())
    }

    pub fn judge(&self, text: &str) -> Verdict {
        with_stack_for(text, || {
            let mut parser = Parser::new(&self.model, &self.lexer, text);
            let Ok(trees) = parser.whole_trees(self.model.start) else { return Verdict::TooManyTrees };
            let context = self.context.iter().map(|(name, ty)| Entry::new(Name::Text(name.clone()), ty.clone()));
            let context: Vec<_> = context.collect();
            let (mut types, mut exact) = (BTreeSet::new(), !parser.cut_a_cycle || self.model.rules.is_empty());
            for outcome in trees.iter().flat_map(|tree| Checker::outcomes(&self.model, tree, &context)) {
                match outcome {
                    Ok(ty) => _ = types.insert(ty.print(&self.model)),
                    Err(Stop::IllTyped) => {}
                    Err(Stop::LeftOpen) => exact = false,
                }
            }
            if exact { Verdict::Exactly(types) } else { Verdict::AtLeast(types) }
        })
    }

    /// The indices of the alternatives in the well-typed trees of `text`.
    pub fn alternatives(&self, text: &str) -> BTreeSet<usize> {
        with_stack_for(text, || {
            let mut nodes =
                Parser::new(&self.model, &self.lexer, text).whole_trees(self.model.start).unwrap_or_default();
            nodes.retain(|tree| Checker::outcomes(&self.model, tree, &Vec::new()).iter().any(Result::is_ok));
            let mut used = BTreeSet::new();
            while let Some(node) = nodes.pop() {
                used.insert(node.alternative.index());
                for child in &node.children {
                    if let Part::Node(below) = &child.part {
                        nodes.push(below.clone());
                    }
                }
            }
            used
        })
    }

    /// Whether a rule can apply to its own result with no further text, as in `E(r) ::= E F` where `F` can be empty.
    pub fn has_typed_cycle(&self) -> bool {
        cycles::has_typed_cycle(&self.model)
    }

    /// Whether two printed types are the same. How constructors are spaced and bracketed is the printer's choice.
    pub fn same_type(&self, left: &str, right: &str) -> bool {
        let bare = |ty: &str| ty.replace([' ', '(', ')'], "").replace('→', "->");
        left == right || (!self.model.constructors.is_empty() && bare(left) == bare(right))
    }
}

/// `X{2,4}` is `X X (X X?)?`. Nothing else in the tests then has to know of counts.
fn spell_out_counts(body: &mut Body) {
    match body {
        Body::Symbol(_) => {}
        Body::Sequence(parts) | Body::Choice(parts) => parts.iter_mut().for_each(spell_out_counts),
        Body::Optional(part) | Body::Star(part) | Body::Plus(part) => spell_out_counts(part),
        Body::Count(part, least, most) => {
            spell_out_counts(part);
            let one_more = |rest, _| Body::Optional(Body::Sequence(vec![(**part).clone(), rest]).into());
            let rest = if *most == usize::MAX {
                Body::Star(part.clone())
            } else {
                (*least..*most).fold(Body::Sequence(Vec::new()), one_more)
            };
            *body = Body::Sequence([vec![(**part).clone(); *least], vec![rest]].concat());
        }
    }
}

fn with_stack_for<T: Send>(text: &str, work: impl FnOnce() -> T + Send) -> T {
    if text.len() <= LONGEST_ON_CALLERS_STACK {
        return work();
    }
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(text.len() * STACK_PER_BYTE);
        thread.spawn_scoped(scope, work).expect("the thread starts").join().expect("the reference does not panic")
    })
}
