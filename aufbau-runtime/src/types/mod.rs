//! Terms: the types, names, lists and contexts that rules compute with.
//!
//! Terms are interned and kept in normal form, so two without unknowns are equal exactly when their ids are.

mod calculations;
mod combining;
mod data;
mod fields;
mod forming;
mod lists;
mod literals;
mod named;
mod overlap;
mod parse;
mod print;
mod records;
mod rewrite;
mod rows;
mod subtype;
mod term;
#[cfg(test)]
mod tests;
mod unify;
mod unions;

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::intern::{Interner, SliceInterner};
use crate::tables::Tables;
pub(crate) use fields::Field;
pub(crate) use forming::Flaw;
pub(crate) use lists::Sequence;
pub(crate) use parse::Leaves;
pub(crate) use records::{Count, Record};
use term::OPEN;
pub use term::Term;
pub(crate) use term::{Kind, Node};
pub(crate) use unify::Bindings;

#[derive(Clone, Copy, Default)]
struct Measure {
    size: u32,
    /// One more than the highest number of an unknown in it.
    span: u32,
    /// How many unknowns must have occurred before it, if its own are to occur in the order of their numbers.
    lead: u32,
    /// The span of its cells.
    cell_span: u32,
    fingerprint: u32,
    loose: bool,
    vague: bool,
    opaque: bool,
    data: bool,
}

/// What [`Terms::map`] does at a term.
pub(crate) enum Visit {
    Put(Term),
    /// Rebuild this term, which is no unknown, from its mapped parts.
    Enter(Term),
}

enum MapStep {
    Visit(Term),
    Build(Term),
}

pub(crate) type TermList = SmallVec<[Term; 8]>;

#[inline]
pub(crate) fn fingerprint_of(value: impl std::hash::Hash) -> u32 {
    let hash = FxBuildHasher.hash_one(value);
    (hash ^ hash >> 32) as u32
}

/// The store of all terms.
pub(crate) struct Terms {
    nodes: Interner<Node>,
    measures: Vec<Measure>,
    texts: SliceInterner<u8>,
    refinements: literals::Refinements,
    definitions: named::Definitions,
    combined: combining::Results,
    /// No record counts for more than this in the size of a type.
    largest_record: u32,
    rewrites: Vec<(Term, Term)>,
    rewrite_depth: u32,
    /// What each term that was tried rewrites to, by its position.
    normal_forms: Vec<Term>,
    /// Nodes visited so far: the part of the engine's work that grows with the size of types.
    pub work: u64,
    pub size_limit: u32,
    /// Set when a type passes the limit. Everything computed since is unreliable.
    pub overflowed: bool,
    has_oversized: bool,
}

impl Terms {
    pub fn new(tables: &Tables, size_limit: u32) -> Self {
        let mut terms = Self {
            nodes: Interner::default(),
            measures: Vec::new(),
            texts: SliceInterner::default(),
            refinements: literals::Refinements::new(tables),
            definitions: named::Definitions::default(),
            combined: combining::Results::default(),
            // Guided rules pass the same large records around many times over, and nothing visits those whole.
            largest_record: if tables.is_guided() { size_limit.isqrt() } else { u32::MAX },
            rewrites: Vec::new(),
            rewrite_depth: 0,
            normal_forms: Vec::new(),
            work: 0,
            size_limit,
            overflowed: false,
            has_oversized: false,
        };
        terms.nodes.insert(Node::leaf(Kind::Unset, 0));
        terms.measures.push(Measure::default());
        for kind in [Kind::Nil, Kind::Top, Kind::Bottom] {
            terms.intern(Node::leaf(kind, 0));
        }
        terms.intern(Node::over(Kind::Context, crate::scope::ScopeId::HERE.0, Term::NIL));
        terms.intern(Node::leaf(Kind::Opaque, 0));
        for word in tables.words.iter() {
            terms.atom(word.as_bytes());
        }
        terms.install_rewrites(tables);
        terms
    }

    #[inline]
    pub fn node(&self, term: Term) -> Node {
        match term.as_unknown() {
            Some(number) => Node::leaf(Kind::Unknown, number),
            None => self.nodes.get(term.0 & !OPEN),
        }
    }

    #[inline]
    pub fn kind(&self, term: Term) -> Kind {
        self.node(term).kind
    }

    #[inline]
    fn measure(&self, term: Term) -> Measure {
        match term.as_unknown() {
            Some(number) => {
                Measure { size: 1, span: number + 1, lead: number, fingerprint: number, ..Measure::default() }
            }
            None => self.measures[term.position()],
        }
    }

    /// The number of nodes, were it written as a tree.
    #[inline]
    pub fn size(&self, term: Term) -> u32 {
        self.measure(term).size
    }

    /// A hash of what it says, which is the same in every store. Whatever must be put in some order goes by it.
    #[inline]
    pub fn fingerprint(&self, term: Term) -> u32 {
        self.measure(term).fingerprint
    }

    /// All its unknowns have numbers below this.
    #[inline]
    pub fn span(&self, term: Term) -> u32 {
        self.measure(term).span
    }

    /// Whether its unknowns first occur in the order of their numbers, once the first `seen` have.
    #[inline]
    pub fn is_in_order(&self, term: Term, seen: u32) -> bool {
        self.measure(term).lead <= seen
    }

    /// All its cells have numbers below this.
    #[inline]
    pub fn cell_span(&self, term: Term) -> u32 {
        self.measure(term).cell_span
    }

    #[inline]
    pub fn has_cells(&self, term: Term) -> bool {
        self.cell_span(term) > 0
    }

    /// Whether an entry of a scope is a type that can no longer change.
    #[inline]
    pub fn is_settled(&self, entry: Term) -> bool {
        entry != Term::UNSET && !self.has_cells(entry)
    }

    /// The numbers of its cells, each once.
    pub fn cells_in(&mut self, term: Term) -> SmallVec<[u32; 8]> {
        let mut numbers = SmallVec::new();
        self.map(term, |terms, part| match terms.node(part) {
            Node { kind: Kind::Cell, tag, .. } => {
                numbers.extend((!numbers.contains(&tag)).then_some(tag));
                Visit::Put(part)
            }
            _ if terms.has_cells(part) => Visit::Enter(part),
            _ => Visit::Put(part),
        });
        numbers
    }

    /// Whether subtyping can tell it from equality.
    #[inline]
    pub fn is_loose(&self, term: Term) -> bool {
        self.measure(term).loose
    }

    /// Whether it holds `⊤`, `∅`, a negation or a bound.
    pub fn is_vague(&self, term: Term) -> bool {
        self.measure(term).vague
    }

    #[inline]
    pub fn has_opaque(&self, term: Term) -> bool {
        self.measure(term).opaque
    }

    /// Whether it holds a record, a list, a literal, a refinement or a named type.
    #[inline]
    pub fn has_data(&self, term: Term) -> bool {
        self.measure(term).data
    }

    /// The term of a node that is already in normal form.
    #[inline]
    pub fn intern(&mut self, node: Node) -> Term {
        let (id, new) = self.nodes.insert(node);
        if new {
            let (left, right) = (self.measure(node.left), self.measure(node.right));
            let size = left.size.saturating_add(right.size).saturating_add(1);
            let size =
                if matches!(node.kind, Kind::Record | Kind::Fields) { size.min(self.largest_record) } else { size };
            self.has_oversized |= size > self.size_limit;
            let tag = match node.kind {
                Kind::Atom => fingerprint_of(self.texts.get(node.tag)),
                Kind::Context => 0,
                Kind::Refined => fingerprint_of(&self.refinements.get(node.tag).source),
                Kind::Named => self.fingerprint(self.definitions.get(node.tag).identity),
                _ => node.tag,
            };
            // A sample is one value, however many it stands for.
            let left = if node.kind == Kind::Sample {
                Measure { loose: false, vague: false, opaque: true, ..left }
            } else {
                left
            };
            self.measures.push(Measure {
                size,
                span: left.span.max(right.span),
                lead: if right.lead > left.span { left.lead.max(right.lead) } else { left.lead },
                cell_span: if node.kind == Kind::Cell { node.tag + 1 } else { left.cell_span.max(right.cell_span) },
                fingerprint: fingerprint_of((node.kind as u8, tag, left.fingerprint, right.fingerprint)),
                loose: node.is_loose() || left.loose || right.loose,
                data: node.is_data() || left.data || right.data,
                vague: node.is_vague() || left.vague || right.vague,
                opaque: node.kind == Kind::Opaque || left.opaque || right.opaque,
            });
        }
        if self.has_oversized {
            self.overflowed |= self.measures[id as usize].size > self.size_limit;
        }
        Term(id | (node.left.0 | node.right.0) & OPEN)
    }

    /// The normal form of a node whose parts are in normal form.
    #[inline]
    pub fn make(&mut self, node: Node) -> Term {
        let term = match node.kind {
            Kind::Union => {
                let members: TermList = self.items(node.left).collect();
                self.union(&members)
            }
            Kind::Record => self.record(self.parts_of_record(node)),
            Kind::Tuple => self.lone_element(node.left).unwrap_or_else(|| self.intern(node)),
            _ => self.intern(node),
        };
        self.rewritten(term)
    }

    fn lone_element(&self, list: Term) -> Option<Term> {
        let cell = self.node(list);
        let lone = cell.kind == Kind::Cons && cell.right == Term::NIL;
        (lone
            && !matches!(self.kind(cell.left), Kind::Tuple | Kind::Unknown | Kind::Generic | Kind::Cell | Kind::Opaque))
        .then_some(cell.left)
    }

    pub fn union(&mut self, types: &[Term]) -> Term {
        let mut members: TermList = types.iter().flat_map(|&member| self.members(member)).collect();
        self.work += members.len() as u64;
        members.sort_unstable_by_key(|&member| (self.fingerprint(member), member));
        members.dedup();
        match members[..] {
            [] => Term::BOTTOM,
            [only] => only,
            _ => {
                let list = self.list(&members);
                self.intern(Node::over(Kind::Union, 0, list))
            }
        }
    }

    /// The members of a union; any other type is its own only member.
    pub fn members(&self, term: Term) -> TermList {
        let node = self.node(term);
        if node.kind == Kind::Union { self.items(node.left).collect() } else { smallvec::smallvec![term] }
    }

    #[inline]
    pub fn cons(&mut self, head: Term, tail: Term) -> Term {
        self.intern(Node::new(Kind::Cons, 0, head, tail))
    }

    /// The two sides of a pair made by [`Self::cons`].
    #[inline]
    pub fn sides(&self, pair: Term) -> (Term, Term) {
        let node = self.node(pair);
        (node.left, node.right)
    }

    pub fn list(&mut self, items: &[Term]) -> Term {
        items.iter().rev().fold(Term::NIL, |tail, &head| self.cons(head, tail))
    }

    /// The elements of a list, up to its end or its unknown tail.
    #[inline]
    pub fn items(&self, mut list: Term) -> impl Iterator<Item = Term> {
        std::iter::from_fn(move || {
            let cell = self.node(list);
            list = cell.right;
            (cell.kind == Kind::Cons).then_some(cell.left)
        })
    }

    pub fn atom(&mut self, text: &[u8]) -> Term {
        let (id, _) = self.texts.insert(text);
        self.intern(Node::leaf(Kind::Atom, id))
    }

    /// The atom of `text`, if that text was ever seen.
    pub fn known_atom(&mut self, text: &[u8]) -> Option<Term> {
        self.texts.find(text).map(|id| self.intern(Node::leaf(Kind::Atom, id)))
    }

    /// The text of an atom; empty for any other term.
    #[inline]
    pub fn text(&self, term: Term) -> &[u8] {
        let node = self.node(term);
        if node.kind == Kind::Atom { self.texts.get(node.tag) } else { &[] }
    }

    /// Rebuilds a term from the bottom up. `visit` sees the terms from left to right, parents first.
    pub fn map(&mut self, root: Term, mut visit: impl FnMut(&mut Self, Term) -> Visit) -> Term {
        let mut steps: SmallVec<[MapStep; 24]> = SmallVec::new();
        let mut done: SmallVec<[Term; 16]> = SmallVec::new();
        let mut fuel = self.size_limit;
        let mut step = MapStep::Visit(root);
        loop {
            match step {
                MapStep::Visit(term) => match visit(self, term) {
                    Visit::Put(term) => done.push(term),
                    Visit::Enter(_) if fuel == 0 => {
                        self.overflowed = true;
                        return Term::TOP;
                    }
                    Visit::Enter(term) => {
                        fuel -= 1;
                        let node = self.node(term);
                        steps.push(MapStep::Build(term));
                        steps.push(MapStep::Visit(node.right));
                        step = MapStep::Visit(node.left);
                        continue;
                    }
                },
                MapStep::Build(term) => {
                    let node = self.node(term);
                    let right = done.pop().unwrap_or_default();
                    let left = done.pop().unwrap_or_default();
                    let same = left == node.left && right == node.right;
                    done.push(if same { term } else { self.make(Node { left, right, ..node }) });
                }
            }
            match steps.pop() {
                Some(next) => step = next,
                None => break,
            }
        }
        self.work += u64::from(self.size_limit - fuel);
        done.pop().unwrap_or_default()
    }

    /// Replaces each unknown, once.
    #[inline]
    pub fn substitute(&mut self, term: Term, mut value: impl FnMut(u32) -> Term) -> Term {
        match term.as_unknown() {
            Some(number) => value(number),
            None if !term.is_open() => term,
            None => self.map(term, |_, term| match term.as_unknown() {
                Some(number) => Visit::Put(value(number)),
                None if term.is_open() => Visit::Enter(term),
                None => Visit::Put(term),
            }),
        }
    }

    /// The distinct subterms of some terms, parents first.
    pub fn subterms(&self, roots: impl IntoIterator<Item = Term>) -> Vec<Term> {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut is_new = |term: &Term| *term != Term::UNSET && seen.insert(*term);
        let mut found: Vec<Term> = roots.into_iter().filter(&mut is_new).collect();
        let mut next = 0;
        while let Some(node) = found.get(next).map(|&term| self.node(term)) {
            found.extend(node.typed_parts().into_iter().filter(&mut is_new));
            next += 1;
        }
        found
    }

    /// Whether a term is a type, rather than a list, a context or a stand-in for a name.
    pub fn is_type(&self, term: Term) -> bool {
        let node = self.node(term);
        node.is_loose()
            || node.is_data()
            || matches!(node.kind, Kind::Atom | Kind::Arrow | Kind::Tuple | Kind::Construct)
    }

    pub fn bytes(&self) -> usize {
        self.nodes.bytes()
            + self.measures.len() * size_of::<Measure>()
            + self.texts.bytes()
            + self.refinements.bytes
            + self.definitions.bytes()
            + crate::intern::map_bytes(&self.combined)
            + self.normal_forms.len() * 4
    }
}
