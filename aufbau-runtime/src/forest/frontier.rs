//! The readings that are not finished: from each place where one stops, up through all that waits for it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Link, Shape, VertexId};
use super::parse::{Builder, GoalId, Waiter};
use crate::error::Bounded;
use crate::tables::Symbol;
use crate::types::Term;

impl Builder<'_, '_> {
    /// The root of all unfinished readings, if there are any.
    pub fn open_root(&mut self) -> Bounded<Option<VertexId>> {
        let (tables, end) = (self.reader.tables, self.text.len());
        let mut pending = Vec::new();
        // A nonterminal that was replaced by its terminals is missing once, not once for each.
        let mut missing = FxHashSet::default();
        for (waiter, begun) in std::mem::take(&mut self.stops) {
            let edge = &tables.edges[waiter.edge.index()];
            if let Some(child) = begun {
                pending.push((waiter, child));
            } else if missing.insert((waiter.run, edge.position)) {
                let lack = match edge.symbol {
                    Symbol::Child(variant) => tables.variants[variant.index()].shortest,
                    Symbol::Terminal(id) => tables.lexer.info(tables.terminals[id.index()].start).distance + 1,
                };
                pending.push((waiter, self.vertex(Shape::Missing, end, end, Some(lack))));
            }
        }

        let mut branches = FxHashMap::default();
        let mut next = 0;
        while let Some(&(Waiter { goal, edge, run, .. }, child)) = pending.get(next) {
            next += 1;
            let edge = &tables.edges[edge.index()];
            let target = &tables.dots[edge.target.index()];
            let whole = self.vertex(Shape::Run(target.alternative), end, end, Some(target.shortest));
            self.draft.link(whole, Link { before: Some(run), last: Some(child), position: edge.position });
            let branch = *branches.entry(goal).or_insert_with(|| {
                let nonterminal = tables.variants[self.goals[goal.index()].variant.index()].nonterminal;
                let branch = self.vertex(Shape::Branch { nonterminal, ty: Term::UNSET }, end, end, Some(0));
                pending.extend(self.goals[goal.index()].waiters.iter().map(|&waiter| (waiter, branch)));
                branch
            });
            self.draft.link(branch, Link { before: Some(whole), ..Link::default() });
            self.reader.tick()?;
        }
        Ok(branches.get(&GoalId::ROOT).copied())
    }
}
