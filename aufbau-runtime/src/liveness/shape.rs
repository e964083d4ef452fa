//! The shape of a scope: the caller's bindings, and after them one stand-in for each type that has a name.
//!
//! Whether a term exists depends on the shape alone, so one goal serves all scopes of that shape. Keys, names that the
//! grammar spells and names whose types are not settled stay as they are.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Judge;
use super::outlook::Place;
use crate::error::Bounded;
use crate::intern::map_bytes;
use crate::machine::FrameId;
use crate::scope::{Link, ScopeId};
use crate::tables::{DotId, Mode, Symbol, VariantId};
use crate::types::{Kind, Node, Term, Visit};

/// How many nonterminals up a name is followed, to see that it gives nothing new.
const LEVELS_ABOVE_A_NAME: u32 = 3;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Shape {
    pub scope: ScopeId,
    /// The names in it that the caller gave.
    pub given: ScopeId,
}

/// What a shape leaves out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct View {
    /// The names whose every use has a type that has a term without them.
    pub drops_spares: bool,
    pub drops_names: bool,
    pub drops_keys: bool,
}

impl View {
    pub const WHOLE: Self = Self { drops_spares: false, drops_names: false, drops_keys: false };
}

/// The types that occur within those of a scope.
#[derive(Default)]
pub(super) struct Parts {
    pub list: Vec<Term>,
    pub set: FxHashSet<Term>,
}

#[derive(Default)]
pub(super) struct Shapes {
    shapes: FxHashMap<(ScopeId, View), Shape>,
    spares: FxHashMap<(ScopeId, Term), bool>,
    parts: FxHashMap<ScopeId, Arc<Parts>>,
    part_count: usize,
    needs_no_names: Option<bool>,
    /// The dots that some edge leads to.
    inner_dots: Option<FxHashSet<DotId>>,
}

impl Shapes {
    pub fn bytes(&self) -> usize {
        map_bytes(&self.shapes) + map_bytes(&self.spares) + map_bytes(&self.parts) + self.part_count * 12
    }
}

impl Judge<'_> {
    /// The least scope in which the same texts of `variant` have endings, and the shortest need not.
    #[inline]
    pub(super) fn basis(&mut self, scope: ScopeId, variant: VariantId) -> Bounded<ScopeId> {
        let drops_keys = !self.tables.variants[variant.index()].uses_keys;
        let drops_names = self.needs_no_names()?;
        // To find that a name of a record is spare, one would have to find a term for each of its parts.
        let drops_spares = !drops_names && !self.tables.reads_parts;
        Ok(self.shape(scope, View { drops_spares, drops_names, drops_keys })?.scope)
    }

    /// A scope without the names that the program has declared.
    #[inline]
    pub(super) fn bare(&mut self, scope: ScopeId, variant: VariantId) -> Bounded<ScopeId> {
        let drops_keys = !self.tables.variants[variant.index()].uses_keys;
        Ok(self.shape(scope, View { drops_spares: false, drops_names: true, drops_keys })?.scope)
    }

    #[inline]
    pub(super) fn shape(&mut self, scope: ScopeId, view: View) -> Bounded<Shape> {
        match self.known.shapes.shapes.get(&(scope, view)) {
            Some(&shape) => Ok(shape),
            None => self.make_shape(scope, view),
        }
    }

    fn make_shape(&mut self, scope: ScopeId, view: View) -> Bounded<Shape> {
        let (scopes, known) = (&self.reader.machine().scopes, &self.known.shapes.shapes);
        if !self.known.naming.is_abstract || scopes.is_deferred(scope) {
            return Ok(Shape { scope, given: ScopeId::EMPTY });
        }
        let links: Vec<_> = scopes.chain(scope, 0).take_while(|(id, _)| !known.contains_key(&(*id, view))).collect();
        let mut shape =
            links.last().and_then(|oldest| known.get(&(oldest.1.parent, view))).copied().unwrap_or_default();
        for (id, link) in links.into_iter().rev() {
            // A key that the caller gives is often set again, and its first type should then leave no trace.
            let is_given = !link.declared && self.terms().kind(link.name) != Kind::Key;
            shape = if is_given && link.parent == shape.given && shape.scope == shape.given {
                Shape { scope: id, given: id }
            } else if self.hides_a_type(link, view)? {
                self.shape_afresh(id, shape.given, view)?
            } else {
                self.with_link(shape, link, view)?
            };
            self.tick()?;
            self.known.shapes.shapes.insert((id, view), shape);
        }
        Ok(shape)
    }

    /// Whether `link` takes a name away from a type that may have no other.
    fn hides_a_type(&mut self, link: Link, view: View) -> Bounded<bool> {
        if !self.tables.shadowing || self.is_fixed_name(link.name) || view.drops_names {
            return Ok(false);
        }
        let scopes = &mut self.machine().scopes;
        let hidden = scopes.find(link.parent, link.name).map_or(Term::UNSET, |hidden| scopes.link(hidden).entry);
        Ok(self.terms().is_settled(hidden) && hidden != link.entry)
    }

    fn shape_afresh(&mut self, scope: ScopeId, given: ScopeId, view: View) -> Bounded<Shape> {
        let (scopes, mut seen) = (&mut self.machine().scopes, FxHashSet::default());
        let links = scopes.chain(scope, scopes.depth(given)).map(|(_, link)| link);
        let mut links: Vec<Link> = links.filter(|link| seen.insert(link.name)).collect();
        // What hides a given name comes first, so that no other is found spare on account of that one.
        links.sort_by_key(|link| scopes.find(given, link.name).is_some());
        links.into_iter().rev().try_fold(Shape { scope: given, given }, |shape, link| self.with_link(shape, link, view))
    }

    fn with_link(&mut self, mut shape: Shape, link: Link, view: View) -> Bounded<Shape> {
        let Link { name, entry, .. } = link;
        let is_given = shape.given != ScopeId::EMPTY && self.machine().scopes.find(shape.given, name).is_some();
        if !is_given && self.is_left_out(name, view) {
            return Ok(shape);
        } else if self.terms().kind(name) != Kind::Someone {
            shape.scope = self.without_name(shape, name);
        }
        let has_cells = entry != Term::UNSET && self.terms().has_cells(entry);
        if is_given || (entry != Term::UNSET && self.is_fixed_name(name)) || has_cells {
            let may_drop = view.drops_spares && !is_given && !self.is_fixed_name(name);
            if !(may_drop && self.is_unsettled_spare(shape.scope, link)?) {
                shape.scope = self.machine().add_link(Link { parent: shape.scope, ..link });
            }
        } else if entry != Term::UNSET
            && !self.terms().has_opaque(entry)
            && let Some(name) = self.someone_like(name, entry)
            && !(view.drops_spares && self.is_spare(shape.scope, name)?)
        {
            shape.scope = self.machine().add_link(Link { parent: shape.scope, name, entry, declared: true });
        }
        Ok(shape)
    }

    fn is_left_out(&self, name: Term, view: View) -> bool {
        match self.terms().kind(name) {
            Kind::Key => view.drops_keys,
            _ => !self.is_fixed_name(name) && view.drops_names,
        }
    }

    /// The links of a shape that the caller did not give, newest first.
    pub(super) fn added_links(&self, shape: Shape) -> impl Iterator<Item = Link> {
        let scopes = &self.reader.machine().scopes;
        scopes.chain(shape.scope, scopes.depth(shape.given)).map(|(_, link)| link)
    }

    fn without_name(&mut self, shape: Shape, name: Term) -> ScopeId {
        if self.added_links(shape).all(|link| link.name != name) {
            return shape.scope;
        }
        let kept: Vec<Link> = self.added_links(shape).filter(|link| link.name != name).collect();
        kept.into_iter().rev().fold(shape.given, |parent, link| self.machine().scopes.add(Link { parent, ..link }))
    }

    /// Whether a name of any type is spare, as it is where there are terms of every type.
    pub(super) fn needs_no_names(&mut self) -> Bounded<bool> {
        if let Some(known) = self.known.shapes.needs_no_names.or(self.tables.reads_parts.then_some(false)) {
            return Ok(known);
        }
        let anyone = self.machine().terms.intern(Node::over(Kind::Someone, u32::MAX, Term::ANY));
        let is_spare = self.is_spare(ScopeId::EMPTY, anyone)?;
        Ok(*self.known.shapes.needs_no_names.insert(is_spare))
    }

    /// Whether no ending needs a name whose type has cells, whatever becomes of them.
    fn is_unsettled_spare(&mut self, scope: ScopeId, Link { name, entry, .. }: Link) -> Bounded<bool> {
        let unsettled = self.machine().unsettled(scope);
        let pairs: Vec<(Term, Term)> = self.terms().items(unsettled).map(|pair| self.terms().sides(pair)).collect();
        let someone = self.someone_like(name, entry);
        if pairs.into_iter().any(|(other, ty)| ty == entry && self.someone_like(other, ty) == someone) {
            return Ok(true);
        }
        let pattern = self.machine().terms.map(entry, |terms, part| match terms.node(part) {
            Node { kind: Kind::Cell, tag, .. } => Visit::Put(Term::unknown(tag)),
            _ if terms.has_cells(part) => Visit::Enter(part),
            _ => Visit::Put(part),
        });
        let pattern = self.outlook().pattern(pattern);
        self.someone_like(name, pattern).map_or(Ok(true), |name| self.is_spare(scope, name))
    }

    /// Whether no ending needs this stand-in, given those of `scope`.
    fn is_spare(&mut self, scope: ScopeId, name: Term) -> Bounded<bool> {
        if let Some(&known) = self.known.shapes.spares.get(&(scope, name)) {
            return Ok(known);
        }
        let mut is_spare = true;
        for usage in self.known.naming.uses.clone() {
            is_spare = is_spare
                && (!self.can_spell(usage, name)
                    || self.can_do_without(scope, Symbol::Terminal(usage), name, LEVELS_ABOVE_A_NAME)?);
        }
        self.tick()?;
        Ok(*self.known.shapes.spares.entry((scope, name)).or_insert(is_spare))
    }

    /// Whether `symbol` only ever begins an alternative, and what it makes there with `value` can be had otherwise.
    fn can_do_without(&mut self, scope: ScopeId, symbol: Symbol, value: Term, levels: u32) -> Bounded<bool> {
        let tables = self.tables;
        for dot in (0..tables.dots.len() as u32).map(DotId) {
            for edge in tables.edges_from(dot).filter(|edge| tables.edges[edge.index()].symbol == symbol) {
                let variant = tables.dots[dot.index()].variant;
                let own = &tables.variants[variant.index()];
                let inner_dots = &mut self.known.shapes.inner_dots;
                let is_inner = inner_dots.get_or_insert_with(|| tables.edges.iter().map(|edge| edge.target).collect());
                if levels == 0 || is_inner.contains(&dot) || own.exports || own.mode != Mode::Term {
                    return Ok(false);
                }
                let frames = match symbol {
                    Symbol::Terminal(_) => smallvec::smallvec![FrameId::START],
                    Symbol::Child(_) => self.outlook().entered(edge, FrameId::START),
                };
                for frame in frames {
                    let preview = self.outlook().finishes(Place::After(edge, frame, value), Term::UNSET);
                    for pair in
                        self.outlook().list(preview.pairs).into_iter().chain(self.outlook().list(preview.widened))
                    {
                        let result = self.outlook().result_of(pair);
                        if !self.can_do_without(scope, Symbol::Child(variant), result, levels - 1)?
                            && !self.is_inhabited(scope, variant, result)?
                        {
                            return Ok(false);
                        }
                    }
                }
            }
        }
        Ok(true)
    }

    /// The types at hand in a scope, those of its newest names first.
    pub(super) fn parts(&mut self, scope: ScopeId) -> Arc<Parts> {
        let (machine, shapes) = (self.reader.machine(), &mut self.known.shapes);
        let parts = shapes.parts.entry(scope).or_insert_with(|| {
            let mut list = machine.terms.subterms(machine.scopes.chain(scope, 0).map(|(_, link)| link.entry));
            list.retain(|&part| machine.terms.is_type(part) && !machine.terms.has_cells(part));
            shapes.part_count += list.len();
            Arc::new(Parts { set: list.iter().copied().collect(), list })
        });
        parts.clone()
    }
}
