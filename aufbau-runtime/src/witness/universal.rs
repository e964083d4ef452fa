//! Terms of every type, such as `failwith ""`.
//!
//! A hint cannot say how its unknowns are tied to those of the context, so the cheapest term that fits may refine one
//! in a way that fails later. A term of every type refines nothing. It is found by asking for a type that no text has.

use super::fill::{Goal, Start};
use super::rope::Rope;
use crate::engine::Engine;
use crate::machine::FrameId;
use crate::scope::ScopeId;
use crate::tables::{DotId, Mode, Role, Symbol, VariantId};
use crate::types::{Kind, Node, Term};

impl Engine<'_> {
    /// Whether any variant has such a term. The work of finding out is not charged to the search that first asks.
    #[inline]
    pub(super) fn has_universal_terms(&mut self) -> bool {
        if self.search.universal.is_empty() {
            let allowance = self.work_left();
            let variants = (0..self.tables.variants.len() as u32).map(VariantId);
            let may_exist = self.has_free_axiom();
            self.search.universal = variants.map(|variant| may_exist.then(|| self.universal_term(variant))?).collect();
            self.search.has_universal = self.search.universal.iter().any(Option::is_some);
            self.allow_work(allowance);
        }
        self.search.has_universal
    }

    /// Whether some fixed text has any type, or is a function that returns any. Every such term starts from one.
    fn has_free_axiom(&mut self) -> bool {
        let tables = self.tables;
        let is_fixed = |dot: &DotId| {
            let first_edge =
                |dot: DotId| tables.edges_from(dot).next().filter(|_| tables.dots[dot.index()].finish.is_none());
            let shortest_way =
                std::iter::successors(first_edge(*dot), |edge| first_edge(tables.edges[edge.index()].target));
            let mut edges = shortest_way.take(tables.dots.len());
            edges.all(|edge| matches!(tables.edges[edge.index()].symbol, Symbol::Terminal(id) if tables.terminals[id.index()].role == Role::Plain))
        };
        let terms = tables.variants.iter().filter(|variant| variant.mode == Mode::Term);
        terms.flat_map(|variant| variant.starts.iter().copied()).filter(is_fixed).any(|dot| {
            let results = self.results(dot, FrameId::START);
            self.search.hints.get(results).iter().any(|&result| {
                let terms = &self.machine.terms;
                let mut codomains = std::iter::successors(Some(result), |&ty| {
                    (terms.kind(ty) == Kind::Arrow).then(|| terms.sides(ty).1)
                });
                codomains.any(|ty| ty.as_unknown().is_some())
            })
        })
    }

    /// It is sought in a deferred context and may make no demand of it, so it is well typed in every context.
    fn universal_term(&mut self, variant: VariantId) -> Option<Rope> {
        if self.tables.variants[variant.index()].mode != Mode::Term {
            return None;
        }
        let goal = Goal {
            start: Start::Whole(variant, FrameId::START),
            scope: self.machine.scopes.defer(ScopeId::EMPTY),
            hint: self.machine.terms.intern(Node::leaf(Kind::Generic, 0)),
            effort: 3,
            is_bare: false,
            is_general: false,
            is_text: false,
        };
        self.allow_work(2 * u64::from(self.limits.search_steps));
        let solved = self.solve(goal).unwrap_or_default();
        self.machine.terms.overflowed = false;
        let frames = &self.machine.frames;
        let is_universal = |outcome| {
            frames.result(outcome).as_unknown().is_some()
                && frames.export(outcome) == Term::NIL
                && !frames.has_demands(outcome)
        };
        self.search.answers.get(solved.answers).iter().find(|it| is_universal(it.outcome)).map(|it| it.rope)
    }
}
