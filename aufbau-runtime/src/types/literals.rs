//! Literal and refined types as terms.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Kind, Node, Term, Terms};
use crate::tables::{Lexer, List, Sort, Tables, Text};
use crate::values::{Conditions, Decimal, Refinement};

/// The refinements that terms name.
pub(super) struct Refinements {
    compiled: List<(Text, Lexer)>,
    all: Vec<Arc<Refinement>>,
    by_source: FxHashMap<Vec<u8>, Term>,
    pub bytes: usize,
}

impl Refinements {
    pub fn new(tables: &Tables) -> Self {
        Self { compiled: tables.regexes.clone(), all: Vec::new(), by_source: FxHashMap::default(), bytes: 0 }
    }

    pub fn get(&self, number: u32) -> &Arc<Refinement> {
        &self.all[number as usize]
    }
}

impl Terms {
    /// The refined type, which is `∅` if no value meets the conditions.
    pub fn refined(&mut self, mut conditions: Conditions) -> Result<Term, String> {
        conditions.normalise();
        if let Some(&known) = self.refinements.by_source.get(conditions.to_string().as_bytes()) {
            return Ok(known);
        }
        let refinement = Refinement::new(conditions, &self.refinements.compiled)?;
        Ok(self.refined_by(&Arc::new(refinement)))
    }

    /// The same for conditions that are compiled already.
    pub fn refined_by(&mut self, refinement: &Arc<Refinement>) -> Term {
        if let Some(&known) = self.refinements.by_source.get(refinement.source.as_bytes()) {
            return known;
        }
        let mut term = Term::BOTTOM;
        if !refinement.is_empty() {
            self.refinements.bytes += refinement.bytes();
            self.refinements.all.push(refinement.clone());
            term = self.intern(Node::leaf(Kind::Refined, self.refinements.all.len() as u32 - 1));
        }
        *self.refinements.by_source.entry(refinement.source.clone().into_bytes()).or_insert(term)
    }

    /// The refined type that a rule writes as the text of this atom. The compiler has checked it.
    pub(super) fn refined_as(&mut self, source: Term) -> Term {
        self.refinements.by_source.get(self.text(source)).copied().unwrap_or_else(|| {
            let source = String::from_utf8_lossy(self.text(source)).into_owned();
            let term = Conditions::parse(&source).and_then(|(conditions, _)| self.refined(conditions));
            *self.refinements.by_source.entry(source.into_bytes()).or_insert(term.unwrap_or(Term::BOTTOM))
        })
    }

    /// All texts or all numbers.
    pub fn whole_sort(&mut self, sort: Sort) -> Term {
        self.refined(Conditions { sort, ..Conditions::default() }).unwrap_or(Term::BOTTOM)
    }

    #[inline]
    pub fn refinement(&self, term: Term) -> Option<&Arc<Refinement>> {
        let node = self.node(term);
        (node.kind == Kind::Refined).then(|| self.refinements.get(node.tag))
    }

    /// The literal type of a key, or of what stands for one. None for a number that is none.
    pub fn literal(&mut self, sort: Sort, mut value: Term) -> Option<Term> {
        if sort == Sort::Number && self.kind(value) == Kind::Atom {
            value = self.atom(Decimal::parse(self.text(value))?.to_string().as_bytes());
        }
        Some(self.intern(Node::over(Kind::Literal, sort as u32, value)))
    }

    /// Of a literal or a refined type.
    pub fn sort(&self, term: Term) -> Option<Sort> {
        match self.node(term) {
            Node { kind: Kind::Literal, tag, .. } => Some([Sort::Text, Sort::Number][tag as usize]),
            _ => self.refinement(term).map(|refinement| refinement.conditions.sort),
        }
    }

    pub fn is_type_of_labels(&self, ty: Term) -> bool {
        [Term::TOP, Term::BOTTOM].contains(&ty)
            || self.refinement(ty).is_some_and(|it| it.conditions.sort == Sort::Text)
    }

    /// Whether a field with this label is among those whose labels are of the type `labels`.
    pub fn covers_label(&mut self, labels: Term, label: Term) -> bool {
        labels == Term::TOP || self.literal(Sort::Text, label).is_some_and(|label| self.is_subtype(label, labels))
    }
}
