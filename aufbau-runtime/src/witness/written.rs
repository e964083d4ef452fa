//! Hints for type syntax that must spell a known type.
//!
//! A preview alone knows neither when a repetition has gone round often enough, nor how to share out the members of a
//! union, and a search that tries every way runs out of steps on a type of half a dozen parts.

use smallvec::smallvec;

use super::Writer;
use super::preview::ANY;
use crate::machine::FrameId;
use crate::tables::{DotId, EdgeId, Mode, Symbol, VariantId};
use crate::types::{Kind, Term, TermList};

/// A wider type gets no such help, since the work is quadratic.
const WIDEST: usize = 128;

impl Writer<'_> {
    pub(super) fn is_spelling(&self, variant: VariantId, hint: Term) -> bool {
        let writes_type = self.reader.tables.variants[variant.index()].mode == Mode::TypeSyntax;
        writes_type
            && !hint.is_open()
            && !self.reader.parser.rules.machine.terms.is_bound(hint)
            && !self.reader.parser.rules.machine.terms.is_vague(hint)
    }

    /// The most parts that `hint`, or a member of it, has side by side.
    pub(super) fn width(&self, hint: Term) -> usize {
        let terms = &self.reader.parser.rules.machine.terms;
        let codomain = |&ty: &Term| (terms.kind(ty) == Kind::Arrow).then(|| terms.sides(ty).1);
        let parts = |ty| terms.items(terms.node(ty).left).take(WIDEST);
        let own = |ty| match terms.kind(ty) {
            Kind::Tuple | Kind::Construct | Kind::Union => parts(ty).count(),
            _ => std::iter::successors(Some(ty), codomain).take(WIDEST).count(),
        };
        if terms.kind(hint) == Kind::Union { parts(hint).map(own).fold(own(hint), usize::max) } else { own(hint) }
    }

    /// The width of `hint`, if the alternative of `dot` is to spell it and no wider text can do so.
    pub(super) fn width_to_spell(&self, dot: DotId, hint: Term) -> Option<usize> {
        let is_rigid = self.is_spelling(self.reader.tables.dots[dot.index()].variant, hint)
            && self.reader.tables.rewrites.is_empty();
        is_rigid.then(|| self.width(hint)).filter(|&width| width < WIDEST)
    }

    /// What the symbol on `edge` may be, if it helps to spell a union. `after` is the frame that follows it.
    pub(super) fn shares_of_union(&mut self, edge: EdgeId, after: FrameId, hint: Term) -> Option<TermList> {
        let (dot, symbol) =
            (self.reader.tables.edges[edge.index()].target, self.reader.tables.edges[edge.index()].symbol);
        let variant = self.reader.tables.dots[dot.index()].variant;
        if !self.is_spelling(variant, hint) {
            return None;
        }
        let (finishes, _) = self.finishes(dot, after, ANY, 2);
        let terms = &mut self.reader.parser.rules.machine.terms;
        let result = finishes.last()?.1;
        if matches!(terms.kind(result), Kind::Arrow | Kind::Construct) && terms.kind(hint) == Kind::Union {
            let members = terms.members(hint);
            return Some(members.into_iter().flat_map(|member| self.probes(dot, after, member, ANY)).collect());
        }
        let written = terms.members(result);
        let unwritten = written.iter().filter(|member| member.as_unknown().is_some()).count();
        if written.len() == 1 || unwritten == 0 {
            return None;
        }
        let wanted = terms.members(hint);
        let missing: TermList = wanted.iter().copied().filter(|member| !written.contains(member)).collect();
        // What follows the open hint is for a member that is begun already. It may be any that is missing, or even one
        // that is not needed, since a cast need only include its hint.
        let mut shares: TermList = match missing[..] {
            [] => smallvec![wanted[0], ANY],
            [first, ..] if unwritten == 1 => return Some(smallvec![terms.union(&missing), first]),
            [_, _, ..] if symbol == Symbol::Child(variant) => smallvec![terms.union(&missing[1..]), ANY],
            [first, ..] => smallvec![first, ANY],
        };
        shares.extend(missing.into_iter().filter(|&member| terms.kind(member) != Kind::Atom));
        Some(shares)
    }
}
