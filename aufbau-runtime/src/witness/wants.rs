//! The types that the rest of the program would like a begun node to have.
//!
//! Left recursion makes them endless (`T`, `?A -> T`, `?B -> ?A -> T`), so they are cut short. The types that they
//! grew from are then kept as spares, since a node deep inside may be where such a type is finally needed.

use smallvec::{SmallVec, smallvec};

use super::Writer;
use super::preview::ANY;
use crate::chart::{LocalEdge, LocalId, NodeId, Origin, TemplateId};
use crate::tables::{Mode, ids};
use crate::types::{Term, TermList};

ids! {
    /// An interned list: the hints, most direct first, then an unset term, then the spares.
    pub(super) Wants(u32);
}

const MOST_HINTS: usize = 8;
const MOST_SPARES: usize = 3;
/// How much larger a hint may grow within one template.
const GROWTH: u32 = 4;

#[derive(Clone, Default)]
pub(super) struct Wishes {
    pub hints: TermList,
    /// Empty unless some hint was left out.
    pub spares: TermList,
}

impl Wishes {
    /// Gives whether the hint is new and was kept.
    fn add(&mut self, hint: Term) -> bool {
        if self.hints.contains(&hint) {
            return false;
        }
        if self.hints.len() == MOST_HINTS {
            self.spare(hint);
            return false;
        }
        self.hints.push(hint);
        true
    }

    fn spare(&mut self, hint: Term) {
        if self.spares.len() < MOST_SPARES && !self.spares.contains(&hint) {
            self.spares.push(hint);
        }
    }
}

impl Writer<'_> {
    pub(super) fn wishes(&self, wants: Wants) -> Wishes {
        let mut parts =
            self.search.wish_lists.get(wants.0).split(|&term| term == Term::UNSET).map(TermList::from_slice);
        Wishes { hints: parts.next().unwrap_or_default(), spares: parts.next().unwrap_or_default() }
    }

    fn intern_wishes(&mut self, mut wishes: Wishes) -> Wants {
        wishes.hints.push(Term::UNSET);
        wishes.hints.extend(wishes.spares);
        Wants(self.search.wish_lists.insert(&wishes.hints).0)
    }

    /// What is wanted of the root of a prediction.
    #[inline]
    pub(super) fn node_wants(&mut self, node: NodeId) -> Wants {
        let mut pending: SmallVec<[NodeId; 8]> = smallvec![node];
        loop {
            let next = pending.last().copied().unwrap_or(node);
            if let Some(&wants) = self.search.node_wants.get(&next) {
                pending.pop();
                if pending.is_empty() {
                    return wants;
                }
            } else {
                match self.gather_wants(next) {
                    Ok(wants) => _ = self.search.node_wants.insert(next, wants),
                    Err(parent) => pending.push(parent),
                }
            }
        }
    }

    /// Fails with an older prediction whose wants are needed first.
    fn gather_wants(&mut self, node: NodeId) -> Result<Wants, NodeId> {
        let mut wishes = Wishes::default();
        if self.reader.parser.chart.waiters(node).is_empty() {
            wishes.add(
                self.reader
                    .parser
                    .chart
                    .node(node)
                    .expected_type(&self.reader.parser.rules.machine.terms)
                    .unwrap_or(ANY),
            );
        }
        for index in self.reader.parser.chart.waiters(node).indices() {
            let waiter = self.reader.parser.chart.waiter(index);
            if waiter.frame.is_untyped() {
                wishes.add(ANY);
                continue;
            }
            let own = self.hints(waiter.edge, waiter.frame, ANY);
            let is_exact = self.search.hints.get(own).iter().all(|hint| !hint.is_open());
            let results = self.results_after(waiter.edge, waiter.frame, ANY);
            let parent = if is_exact || self.are_determined(results) {
                Wishes { hints: smallvec![ANY], ..Wishes::default() }
            } else {
                let above = *self.search.node_wants.get(&waiter.origin.node).ok_or(waiter.origin.node)?;
                let wants = self.local_wants(waiter.origin, above);
                self.wishes(wants)
            };
            for hint in parent.hints {
                for index in self.hints(waiter.edge, waiter.frame, hint).indices() {
                    wishes.add(self.search.hints.at(index));
                }
            }
            parent.spares.into_iter().for_each(|spare| wishes.spare(spare));
        }
        Ok(self.intern_wishes(wishes))
    }

    /// What is wanted of `origin` when `wants` is wanted of its prediction.
    #[inline]
    pub(super) fn local_wants(&mut self, origin: Origin, wants: Wants) -> Wants {
        let template = self.reader.parser.chart.node(origin.node).template;
        let lifted = match self.search.lifts.get(&(template, wants)) {
            Some(&lifted) => lifted,
            None => {
                let lifted = self.lift(template, wants);
                let lifted = self.search.lifted.add(&lifted);
                *self.search.lifts.entry((template, wants)).or_insert(lifted)
            }
        };
        self.search.lifted.get(lifted)[origin.local.index() - self.reader.parser.chart.template(template).root.index()]
    }

    fn lift(&mut self, template: TemplateId, wants: Wants) -> Vec<Wants> {
        let (root, count) = (
            self.reader.parser.chart.template(template).root.0,
            self.reader.parser.chart.template(template).local_count,
        );
        let mut children: Vec<Vec<(usize, LocalEdge)>> = vec![Vec::new(); count as usize];
        for child in 0..count {
            for &waiter in
                self.reader.parser.chart.local_edges.get(self.reader.parser.chart.local(LocalId(root + child)).waiters)
            {
                children[(waiter.local.0 - root) as usize].push((child as usize, waiter));
            }
        }
        let given = self.wishes(wants);
        let mut all = vec![Wishes::default(); count as usize];
        all[0].hints.clone_from(&given.hints);
        let largest =
            given.hints.iter().map(|&hint| self.reader.parser.rules.machine.terms.size(hint)).max().unwrap_or(0);
        let mut pending: std::collections::VecDeque<(usize, Term)> =
            given.hints.iter().map(|&hint| (0, hint)).collect();
        let mut cut: Vec<usize> = Vec::new();
        while let Some((parent, hint)) = pending.pop_front() {
            for &(child, LocalEdge { edge, frame, .. }) in &children[parent] {
                let own = self.hints(edge, frame, ANY);
                let own_size = self
                    .search
                    .hints
                    .get(own)
                    .iter()
                    .map(|&hint| self.reader.parser.rules.machine.terms.size(hint))
                    .max();
                let bound = (largest + GROWTH)
                    .max(own_size.unwrap_or(0))
                    .max(self.reader.parser.rules.machine.terms.size(hint));
                for index in self.hints(edge, frame, hint).indices() {
                    let hint = self.search.hints.at(index);
                    if self.reader.parser.rules.machine.terms.size(hint) > bound {
                        cut.push(child);
                    } else if all[child].add(hint) {
                        pending.push_back((child, hint));
                    }
                }
            }
        }
        cut.extend((0..all.len()).filter(|&local| all[local].hints.len() == MOST_HINTS));
        cut.extend((!given.spares.is_empty()).then_some(0));
        let mut is_cut = vec![false; all.len()];
        while let Some(local) = cut.pop() {
            if !std::mem::replace(&mut is_cut[local], true) {
                given.spares.iter().chain(&given.hints).for_each(|&hint| all[local].spare(hint));
                for &(child, LocalEdge { edge, frame, .. }) in &children[local] {
                    let own = self.hints(edge, frame, ANY);
                    cut.extend(self.search.hints.get(own).iter().any(|hint| hint.is_open()).then_some(child));
                }
            }
        }
        all.into_iter().map(|wishes| self.intern_wishes(wishes)).collect()
    }

    /// The hints to finish a node of `origin` with, and whether some were left out.
    pub(super) fn hints_for(&mut self, origin: Origin, effort: u8) -> (TermList, bool) {
        if self.reader.tables.variants[self.reader.parser.chart.local(origin.local).variant.index()].mode == Mode::Text
        {
            let names = self.reader.parser.rules.machine.scopes.visible(self.reader.parser.chart.scope(origin));
            return ([ANY].into_iter().chain(names.into_iter().map(|link| link.name)).collect(), true);
        }
        let wants = self.node_wants(origin.node);
        let wants = self.local_wants(origin, wants);
        let Wishes { mut hints, spares } = self.wishes(wants);
        let is_cut = !spares.is_empty();
        if is_cut && (effort > 1 || hints.is_empty()) {
            for hint in spares.into_iter().chain([ANY]) {
                if !hints.contains(&hint) {
                    hints.push(hint);
                }
            }
        }
        (hints, is_cut)
    }
}
