//! Tables for the many names that a caller can give, such as a toolbox.
//!
//! The names are indexed by the types that they can lead to. All atoms are then decided together, in one question whose
//! goals wake each other as forward chaining would, so the time is linear in the number of names.

use rustc_hash::FxHashMap;

use super::{Breadth, Debt, Goal, Solved};
use crate::chart::{Item, LocalEdge, Origin, StateId};
use crate::error::Bounded;
use crate::intern::map_bytes;
use crate::liveness::Judge;
use crate::liveness::outlook::{Place, Seat};
use crate::liveness::shape::View;
use crate::machine::{Call, FrameId};
use crate::scope::{Link, ScopeId};
use crate::tables::{EdgeId, Mode, TerminalId, VariantId};
use crate::types::{Kind, Node, Term, TermList};

/// With fewer given names than this, each goal is quick enough on its own.
pub(crate) const MANY_NAMES: u32 = 32;

/// Given names, as seen from one place where a name can be read.
#[derive(Default)]
struct Index {
    links: Vec<Link>,
    /// The positions of those that can lead to a type that has no unknowns and no subtypes.
    by_result: FxHashMap<Term, Vec<u32>>,
    /// The positions of those that can lead to some other type.
    others: Vec<u32>,
}

#[derive(Default)]
pub(super) struct Tables {
    indexes: FxHashMap<(ScopeId, Seat, EdgeId, FrameId), Index>,
    /// By variant, scope, and whether the answers must be short.
    atoms: FxHashMap<(VariantId, ScopeId, bool), FxHashMap<Term, Solved>>,
    rows: usize,
}

impl Tables {
    pub fn bytes(&self) -> usize {
        map_bytes(&self.indexes) + map_bytes(&self.atoms) + self.rows * 64
    }
}

impl Judge<'_> {
    fn is_rigid(&self, ty: Term) -> bool {
        !ty.is_open() && !self.terms().is_loose(ty)
    }

    /// The given names that may lead to `want` if they are read on `edge`.
    pub(in crate::liveness) fn suitors(
        &mut self,
        given: ScopeId,
        seat: Seat,
        edge: EdgeId,
        frame: FrameId,
        want: Term,
    ) -> Bounded<Vec<Link>> {
        let key = (given, seat, edge, frame);
        if given == ScopeId::EMPTY {
            return Ok(Vec::new());
        } else if !self.known.goals.tables.indexes.contains_key(&key) {
            let index = self.make_index(given, seat, edge, frame);
            self.tick()?;
            self.known.goals.tables.rows += index.links.len();
            self.known.goals.tables.indexes.insert(key, index);
        }
        let index = &self.known.goals.tables.indexes[&key];
        if !self.is_rigid(want) || self.known.previews.is_blind {
            return Ok(index.links.clone());
        }
        let positions = index.by_result.get(&want).into_iter().flatten().chain(&index.others);
        Ok(positions.map(|&position| index.links[position as usize]).collect())
    }

    /// Of the types of the names in `scope`, all that are not dead as the first lexeme of a detached prediction, sorted.
    /// None unless they are found quicker than by trying `most` types.
    pub fn suited_types(
        &mut self,
        twin: StateId,
        terminal: TerminalId,
        scope: ScopeId,
        most: usize,
    ) -> Option<Vec<Term>> {
        let Origin { node, local: root } = self.reader.chart().items(twin).first()?.origin;
        let summary = self.outlook().summary(node);
        let wants = self.outlook().wants_of(summary);
        if most < MANY_NAMES as usize || wants.is_cut || !wants.patterns.iter().all(|&want| self.is_rigid(want)) {
            return None;
        }
        self.apart(|judge| {
            let given = judge.shape(judge.reader.chart().node(node).scope, View::WHOLE)?.given;
            let scopes = &judge.reader.machine().scopes;
            let added = scopes.chain(scope, scopes.depth(given)).map(|(_, link)| link.entry);
            let mut types: Vec<Term> = added.collect();
            let template = judge.reader.chart().node(node).template;
            for index in judge.reader.chart().template(template).scans.indices() {
                let (read, LocalEdge { local, edge, frame }) = judge.reader.chart().local_scans.at(index);
                for &want in wants.patterns.iter().filter(|_| read == terminal) {
                    types.extend(
                        judge
                            .suitors(given, Seat { local, root, is_direct: false }, edge, frame, want)?
                            .iter()
                            .map(|it| it.entry),
                    );
                }
            }
            types.sort_unstable();
            types.dedup();
            Ok(types)
        })
    }

    fn make_index(&mut self, given: ScopeId, seat: Seat, edge: EdgeId, frame: FrameId) -> Index {
        let mut index = Index { links: self.reader.machine().scopes.visible(given), ..Index::default() };
        index.links.retain(|link| link.entry != Term::UNSET);
        for (position, link) in (0..).zip(&index.links) {
            let someone = self.machine().terms.intern(Node::over(Kind::Someone, 0, link.entry));
            let prospects = self.outlook().prospects(seat, Place::After(edge, frame, someone), Term::UNSET);
            let results = self.outlook().list(prospects.pairs).into_iter().map(|pair| self.terms().sides(pair).1);
            let (rigid, others): (Vec<Term>, Vec<Term>) = results.partition(|&result| self.is_rigid(result));
            if others.is_empty() && prospects.widened.is_empty() {
                rigid.into_iter().for_each(|result| index.by_result.entry(result).or_default().push(position));
            } else {
                index.others.push(position);
            }
        }
        index
    }

    pub(super) fn is_given(&mut self, scope: ScopeId) -> Bounded<bool> {
        Ok(self.shape(scope, View::WHOLE)?.given == scope)
    }

    /// What the tables say of a goal. A term that the given names make is there in every scope that adds to them. Other
    /// scopes get tables of their own if `may_tabulate`.
    pub(super) fn looked_up(&mut self, goal: Goal, may_tabulate: bool) -> Bounded<Option<Solved>> {
        let Goal { item: Item { origin, dot, frame }, want, breadth, debt, .. } = goal;
        let (scope, variant) = (self.reader.chart().node(origin.node).scope, self.reader.chart().variant(origin.node));
        if (dot, frame, debt) != (Item::BEGINNING, FrameId::START, Debt::Any)
            || self.reader.machine().scopes.depth(scope) < MANY_NAMES
            || self.terms().kind(want) != Kind::Atom
            || self.tables.variants[variant.index()].mode != Mode::Term
            || breadth == Breadth::General
            || !self.may_hold(variant, variant)
        {
            return Ok(None);
        }
        let shape = self.shape(scope, View::WHOLE)?;
        if self.reader.machine().scopes.depth(shape.given) < MANY_NAMES {
            return Ok(None);
        }
        let is_short = breadth == Breadth::Short;
        let names: TermList = self.added_links(shape).map(|link| link.name).collect();
        let only_adds = names.into_iter().all(|name| self.machine().scopes.find(shape.given, name).is_none());
        if only_adds && (scope == shape.given || !is_short) {
            let solved = self.tabled(variant, shape.given, is_short, want)?;
            if scope == shape.given || solved.is_some_and(|solved| !solved.answers.is_empty() && !solved.is_pruned) {
                return Ok(solved);
            }
        }
        if may_tabulate { self.tabled(variant, scope, is_short, want) } else { Ok(None) }
    }

    fn tabled(&mut self, variant: VariantId, scope: ScopeId, is_short: bool, atom: Term) -> Bounded<Option<Solved>> {
        let key = (variant, scope, is_short);
        if !self.known.goals.tables.atoms.contains_key(&key) {
            let (call, mut goals) = (Call { scope, input: FrameId::START }, Vec::new());
            let (is_given, breadth) = (self.is_given(scope)?, if is_short { Breadth::Short } else { Breadth::Direct });
            for &part in &self.parts(scope).list {
                if self.terms().kind(part) == Kind::Atom {
                    let goal = self.whole_goal(variant, call, part, breadth)?;
                    goals.extend((is_given || self.looked_up(goal, false)?.is_none()).then_some(goal));
                }
            }
            let solved = self.search(&goals, true)?;
            self.known.goals.tables.rows += goals.len();
            self.known.goals.tables.atoms.insert(key, goals.iter().map(|goal| goal.want).zip(solved).collect());
        }
        Ok(self.known.goals.tables.atoms[&key].get(&atom).copied())
    }
}
