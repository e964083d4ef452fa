//! Terms of every type, such as `failwith ""`.
//!
//! A hint cannot say how its unknowns are tied to those of the context, so the cheapest term that fits may refine one
//! in a way that fails later. A term of every type refines nothing. It is found by asking for a type that no text has.

use super::Writer;
use super::fill::{Goal, Start};
use super::rope::Rope;
use crate::machine::FrameId;
use crate::scope::ScopeId;
use crate::tables::{DotId, Mode, Role, Symbol, VariantId};
use crate::types::{Kind, Node, Term};

impl Writer<'_> {
    /// Whether any variant has such a term. The work of finding out is not charged to the search that first asks.
    #[inline]
    pub(super) fn has_universal_terms(&mut self) -> bool {
        if self.search.universal.is_empty() {
            let allowance = self.reader.parser.rules.work_left();
            let variants = (0..self.reader.tables.variants.len() as u32).map(VariantId);
            let may_exist = self.has_free_axiom();
            self.search.universal = variants.map(|variant| may_exist.then(|| self.universal_term(variant))?).collect();
            self.search.has_universal = self.search.universal.iter().any(Option::is_some);
            self.search.needs_ordinary_terms = self.search.has_universal && self.has_names_beyond_universal_terms();
            self.reader.parser.rules.allow_work(allowance);
        }
        self.search.has_universal
    }

    /// Whether terms of some depth can be built around a name, with no place on the way for a term of every type.
    fn has_names_beyond_universal_terms(&mut self) -> bool {
        let tables = self.reader.tables;
        let mut pending: Vec<DotId> = Vec::new();
        for variant in (0..tables.variants.len() as u32).map(VariantId) {
            let own = &tables.variants[variant.index()];
            if own.mode == Mode::Term && self.search.universal[variant.index()].is_none() && self.is_recursive(variant)
            {
                pending.extend(own.starts.iter());
            }
        }
        let mut is_seen = vec![false; tables.dots.len()];
        while let Some(dot) = pending.pop() {
            if std::mem::replace(&mut is_seen[dot.index()], true) {
                continue;
            }
            for edge in tables.edges_from(dot).map(|edge| &tables.edges[edge.index()]) {
                pending.push(edge.target);
                match edge.symbol {
                    Symbol::Terminal(terminal) if self.reader.role(terminal) == Role::Use => return true,
                    Symbol::Child(child) if self.search.universal[child.index()].is_none() => {
                        pending.extend(tables.variants[child.index()].starts.iter());
                    }
                    _ => {}
                }
            }
        }
        false
    }

    /// Whether some fixed text has any type, or is a function that returns any. Every such term starts from one.
    fn has_free_axiom(&mut self) -> bool {
        let variants = self.reader.tables.variants.iter().filter(|variant| variant.mode == Mode::Term);
        variants.flat_map(|variant| variant.starts.iter()).any(|&dot| {
            let result = self.type_of_fixed_text(dot);
            let terms = &self.reader.parser.rules.machine.terms;
            let mut codomains =
                std::iter::successors(result, |&ty| (terms.kind(ty) == Kind::Arrow).then(|| terms.sides(ty).1));
            codomains.any(|ty| ty.as_unknown().is_some())
        })
    }

    /// The type of an alternative's shortest text, if that is made of plain lexemes alone.
    fn type_of_fixed_text(&mut self, mut dot: DotId) -> Option<Term> {
        let mut frame = FrameId::START;
        for _ in 0..self.reader.tables.dots.len() {
            if self.reader.tables.dots[dot.index()].finish.is_some() {
                break;
            }
            let edge = self.reader.tables.edges_from(dot).next()?;
            let is_plain = matches!(self.reader.tables.edges[edge.index()].symbol, Symbol::Terminal(id) if self.reader.role(id) == Role::Plain);
            frame = is_plain.then(|| self.reader.parser.rules.read(edge, frame, ScopeId::EMPTY, Term::TOP))??;
            dot = self.reader.tables.edges[edge.index()].target;
        }
        self.reader
            .parser
            .rules
            .finish(dot, frame, ScopeId::EMPTY)
            .map(|outcome| self.reader.parser.rules.machine.frames.result(outcome))
    }

    /// It is sought in a deferred context and may make no demand of it, so it is well typed in every context.
    fn universal_term(&mut self, variant: VariantId) -> Option<Rope> {
        if self.reader.tables.variants[variant.index()].mode != Mode::Term {
            return None;
        }
        let goal = Goal {
            start: Start::Whole(variant, FrameId::START),
            scope: self.reader.parser.rules.machine.scopes.defer(ScopeId::EMPTY),
            hint: self.reader.parser.rules.machine.terms.intern(Node::leaf(Kind::Generic, 0)),
            effort: 3,
            is_bare: false,
            is_general: false,
            is_text: false,
        };
        self.reader.parser.rules.allow_work(u64::from(self.reader.parser.rules.limits.search_steps) / 8);
        let solved = self.solve(goal).unwrap_or_default();
        self.reader.parser.rules.machine.terms.overflowed = false;
        let frames = &self.reader.parser.rules.machine.frames;
        let is_universal = |outcome| {
            frames.result(outcome).as_unknown().is_some()
                && frames.export(outcome) == Term::NIL
                && !frames.has_demands(outcome)
        };
        let rope = self.search.answers.get(solved.answers).iter().find(|it| is_universal(it.outcome))?.rope;
        Some(self.search.ropes.with_rank(rope, self.reader.tables.variants[variant.index()].shortest))
    }
}
