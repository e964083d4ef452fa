//! Alternatives as clauses: "there is a term of this type if there are terms of those, under these assumptions".

use super::{Outlook, Place, Seat};
use crate::chart::LocalEdge;
use crate::machine::{FrameId, Machine};
use crate::tables::{Dot, DotId, EdgeId, Mode, Role, Symbol, VariantId};
use crate::types::{Kind, Node, Term, TermList, Terms};

/// An alternative with more ways through it than this has no clauses.
const MOST_WAYS: usize = 256;

/// One way through an alternative. Its terms share their unknowns.
pub(in crate::liveness) struct Clause {
    pub premises: Vec<Premise>,
    pub result: Term,
    /// The types of the names that it declares.
    pub declared: TermList,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::liveness) enum Binding {
    Nothing,
    /// It declares one name, for a term that it has anyway.
    Alias,
    /// It sets literal keys for its children, and binds no name.
    Keys,
    Other,
}

/// A child that is no type and no name.
pub(in crate::liveness) struct Premise {
    pub variant: VariantId,
    /// The types of the names that are added to its context.
    pub assumed: TermList,
    /// Whether all of those are literal keys.
    pub assumes_keys: bool,
    pub ty: Term,
}

fn types_in(terms: &Terms, open: Term) -> TermList {
    terms.items(open).map(|pair| terms.sides(pair).1).collect()
}

impl Clause {
    /// Whether a name of this type only stands for a term that the clause has anyway.
    pub fn is_alias(&self, ty: Term) -> bool {
        self.premises.iter().any(|premise| premise.ty == ty && premise.assumed.is_empty())
    }

    /// The variant of a premise that is already what the clause concludes, as the branch of an `if` is.
    pub fn circle(&self) -> Option<VariantId> {
        let is_circle = |premise: &&Premise| {
            premise.ty == self.result && premise.assumed.iter().all(|&assumed| self.is_alias(assumed))
        };
        self.premises.iter().rfind(is_circle).filter(|_| self.declared.is_empty()).map(|premise| premise.variant)
    }
}

impl Outlook<'_, '_> {
    /// Whether the alternative of `dot` always has a premise that could stand where the whole of it does.
    pub fn is_circular(&mut self, seat: Seat, dot: DotId) -> bool {
        let dot = &self.parser.tables.dots[dot.index()];
        if let Some(&known) = self.known.circular.get(&(seat.local, dot.alternative)) {
            return known;
        }
        let start = self.start_of(dot).filter(|&start| self.passed_on(start).is_none());
        let clauses = start.and_then(|start| self.clauses(start)).unwrap_or_default();
        let circles: Option<Vec<_>> = clauses.iter().map(|clause| clause.circle()).collect();
        let stands_in =
            |variant| self.included(dot.variant).contains(&variant) || self.is_only_passed_on(seat, variant);
        let is_circular = circles.is_some_and(|circles| !circles.is_empty() && circles.into_iter().all(stands_in));
        *self.known.circular.entry((seat.local, dot.alternative)).or_insert(is_circular)
    }

    /// What the alternative of `dot` does with names.
    pub fn binding(&mut self, dot: DotId) -> Binding {
        let dot = &self.parser.tables.dots[dot.index()];
        if let Some(&known) = self.known.bindings.get(&(dot.variant, dot.alternative)) {
            return known;
        }
        let has_alias = |it: &Clause| matches!(it.declared[..], [ty] if it.is_alias(ty));
        let binds_nothing = |it: &Clause| it.declared.is_empty() && it.premises.iter().all(|it| it.assumed.is_empty());
        let sets_keys = |it: &Clause| it.declared.is_empty() && it.premises.iter().all(|it| it.assumes_keys);
        let has_rule = self.parser.tables.alternatives[dot.alternative.index()].rule.is_some();
        let binding = match self.start_of(dot).and_then(|start| self.clauses(start)).filter(|all| !all.is_empty()) {
            Some(clauses) if clauses.iter().all(has_alias) => Binding::Alias,
            Some(clauses) if clauses.iter().all(binds_nothing) && (self.known.are_names_alike || !has_rule) => {
                Binding::Nothing
            }
            Some(clauses) if self.known.are_names_alike && clauses.iter().all(sets_keys) => Binding::Keys,
            _ => Binding::Other,
        };
        *self.known.bindings.entry((dot.variant, dot.alternative)).or_insert(binding)
    }

    /// Whether a list of statements may end at `dot`, and more of them could only name terms that are there anyway.
    pub fn may_stop(&mut self, dot: DotId) -> bool {
        let tables = self.parser.tables;
        let dot = &tables.dots[dot.index()];
        let has_rule = tables.alternatives[dot.alternative.index()].rule.is_some();
        dot.finish.is_some() && !has_rule && tables.variants[dot.variant.index()].exports && {
            let only_aliases = self.known.declares_only_aliases.unwrap_or_else(|| {
                let mut starts = tables.variants.iter().filter(|it| it.exports).flat_map(|it| it.starts.iter());
                self.known.are_names_alike
                    && starts.all(|&start| matches!(self.binding(start), Binding::Nothing | Binding::Alias))
            });
            *self.known.declares_only_aliases.insert(only_aliases)
        }
    }

    /// Whether the child on `edge`, for which `frame` waits, may have any type, and no frame after it says which.
    pub fn forgets_child(&mut self, edge: EdgeId, frame: FrameId) -> bool {
        let Place::After(_, frame, _) = self.plain(Place::After(edge, frame, Term::OPAQUE)) else { return false };
        if let Some(&known) = self.known.forgetful.get(&(edge, frame)) {
            return known;
        }
        let frames = self.pass(edge, frame, true, |_| Term::OPAQUE);
        let Machine { frames: table, terms, .. } = &*self.parser.rules.machine;
        let has_it = |&frame: &FrameId| table.terms(frame).iter().any(|&term| terms.has_opaque(term));
        let forgets = !frames.is_empty() && !frames.iter().any(has_it);
        *self.known.forgetful.entry((edge, frame)).or_insert(forgets)
    }

    fn start_of(&self, dot: &Dot) -> Option<DotId> {
        let tables = self.parser.tables;
        let mut starts = tables.variants[dot.variant.index()].starts.iter().copied();
        starts.find(|start| tables.dots[start.index()].alternative == dot.alternative)
    }

    /// Whether all that a template does with a nonterminal is to take it as a whole `parent`.
    fn is_only_passed_on(&mut self, seat: Seat, parent: VariantId) -> bool {
        seat.local != seat.root
            && self.parser.chart.local(seat.local).waiters.indices().all(|index| {
                let LocalEdge { local, edge, frame } = self.parser.chart.local_edges.at(index);
                self.parser.chart.local(local).variant == parent && self.ends_as_its_child(edge, frame)
            })
    }

    fn ends_as_its_child(&mut self, edge: EdgeId, frame: FrameId) -> bool {
        self.parser.tables.edges_from(self.parser.tables.edges[edge.index()].target).len() == 0 && {
            let passed = self.finishes(Place::After(edge, frame, Term::OPAQUE), Term::UNSET).pairs;
            self.list(passed).iter().map(|&pair| self.terms().sides(pair).1).eq([Term::OPAQUE])
        }
    }

    /// The one child of an alternative that has no rule and no other symbol.
    fn passed_on(&mut self, start: DotId) -> Option<VariantId> {
        let tables = self.parser.tables;
        let edge = tables.edges_from(start).next().filter(|_| tables.edges_from(start).len() == 1)?;
        let Symbol::Child(child) = tables.edges[edge.index()].symbol else { return None };
        let has_rule = tables.alternatives[tables.dots[start.index()].alternative.index()].rule.is_some();
        let is_term = tables.variants[child.index()].mode == Mode::Term;
        if has_rule || !is_term || tables.variants[tables.dots[start.index()].variant.index()].mode != Mode::Term {
            return None;
        }
        let [frame] = self.entered(edge, FrameId::START)[..] else { return None };
        self.ends_as_its_child(edge, frame).then_some(child)
    }

    /// For each variant, the children that it passes on.
    fn units(&mut self) -> &[Vec<VariantId>] {
        if self.known.units.is_empty() {
            let variants = self.parser.tables.variants.iter();
            let units = variants.map(|it| it.starts.iter().filter_map(|&start| self.passed_on(start)).collect());
            self.known.units = units.collect();
        }
        &self.known.units
    }

    /// `variant`, and then those whose texts are its texts too, with the same types.
    pub fn included(&mut self, variant: VariantId) -> Vec<VariantId> {
        let (units, mut found, mut next) = (self.units(), vec![variant], 0);
        while let Some(variant) = found.get(next) {
            for child in &units[variant.index()] {
                found.extend(Some(child).filter(|child| !found.contains(child)));
            }
            next += 1;
        }
        found
    }

    /// A variant that includes this one, and that no other passes on.
    pub fn widest_around(&mut self, variant: VariantId) -> VariantId {
        let (units, mut chain) = (self.units(), vec![variant]);
        while let Some(parent) = (0..)
            .map(VariantId)
            .zip(units)
            .find(|(parent, children)| children.contains(&chain[chain.len() - 1]) && !chain.contains(parent))
        {
            chain.push(parent.0);
        }
        chain[chain.len() - 1]
    }

    /// The clauses of the alternative that starts at `start`. Each takes an edge at most once.
    pub fn clauses(&mut self, start: DotId) -> Option<Vec<Clause>> {
        let tables = self.parser.tables;
        let mut ways: Vec<(DotId, FrameId, Vec<EdgeId>)> = vec![(start, FrameId::START, Vec::new())];
        let (mut ends, mut next) = (TermList::new(), 0);
        while let Some((dot, frame, taken)) = ways.get(next).cloned() {
            for end in self.end(dot, frame, |machine| {
                let parts = [machine.probe, machine.result(), machine.parts(machine.passed_context()).1];
                machine.terms.list(&parts)
            }) {
                super::add_once(&mut ends, end);
            }
            for id in tables.edges_from(dot).filter(|edge| !taken.contains(edge)) {
                let edge = &tables.edges[id.index()];
                for frame in self.pass(id, frame, false, |machine| match edge.symbol {
                    Symbol::Child(child) if matches!(tables.variants[child.index()].mode, Mode::Term | Mode::Path) => {
                        record_premise(machine, child)
                    }
                    Symbol::Terminal(terminal) if tables.terminals[terminal.index()].role == Role::Binder => {
                        machine.terms.atom(&id.0.to_le_bytes())
                    }
                    _ => machine.fresh(),
                }) {
                    if !ways.iter().any(|way| (way.0, way.1) == (edge.target, frame)) {
                        ways.push((edge.target, frame, [&taken[..], &[id]].concat()));
                    }
                }
            }
            next += 1;
            if next == MOST_WAYS {
                return None;
            }
        }
        Some(ends.into_iter().map(|end| read_clause(self.terms(), end)).collect())
    }
}

/// Adds the child that is being entered to the probe, and gives its type.
fn record_premise(machine: &mut Machine, child: VariantId) -> Term {
    let (ty, assumed) = (machine.fresh(), machine.parts(machine.passed_context()).1);
    let premise = machine.terms.intern(Node::new(Kind::Demand, child.0, assumed, ty));
    machine.probe = machine.terms.cons(premise, machine.probe);
    ty
}

fn read_clause(terms: &Terms, end: Term) -> Clause {
    let parts: TermList = terms.items(end).collect();
    let premise = |premise| {
        let Node { tag, left, right, .. } = terms.node(premise);
        let assumes_keys = terms.items(left).all(|pair| terms.kind(terms.sides(pair).0) == Kind::Key);
        Premise { variant: VariantId(tag), assumed: types_in(terms, left), assumes_keys, ty: right }
    };
    Clause {
        premises: terms.items(parts[0]).map(premise).collect(),
        result: parts[1],
        declared: types_in(terms, parts[2]),
    }
}
