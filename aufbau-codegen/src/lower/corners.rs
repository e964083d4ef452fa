//! Closes each prediction over its left corners, and collapses the chains that only pass an outcome on.

use aufbau_runtime::__private::{
    Action, ByteSet, Corners, Descent, Edge, EdgeId, Expr, Mode, Slot, Symbol, Tables, VariantId,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::code::Block;
use super::lookahead::Lookahead;

/// Closures can grow with the square of a grammar. Past this many entries for each edge, the chart is the better reader.
const ENTRIES_PER_EDGE: usize = 64;

struct Survey<'a> {
    tables: &'a Tables,
    code: &'a [Block],
}

impl Survey<'_> {
    fn first_edges(&self, variant: VariantId) -> impl Iterator<Item = EdgeId> {
        self.tables.variants[variant.index()].starts.iter().flat_map(|&start| self.tables.edges_from(start))
    }

    fn parent(&self, edge: EdgeId) -> VariantId {
        self.tables.dots[self.tables.edges[edge.index()].target.index()].variant
    }

    /// The child of a first edge, if it may start in its parent's context: it is given that, or looks at none.
    fn corner(&self, id: EdgeId) -> Option<VariantId> {
        let Edge { symbol: Symbol::Child(child), enter, .. } = self.tables.edges[id.index()] else { return None };
        let mut starts = self.tables.variants[child.index()].starts.iter();
        let starts_alike = match self.code[enter.index()][..] {
            [Action::Call(Expr::Get(Slot::CONTEXT))] => true,
            [Action::Call(Expr::Nil)] => starts.all(|start| self.tables.dots[start.index()].live.0 == 0),
            _ => false,
        };
        (starts_alike && self.tables.variants[self.parent(id).index()].mode != Mode::Path).then_some(child)
    }

    /// Whether the outcome of a corner is that of its parent, which ends with it.
    fn passes_on(&self, id: EdgeId, child: VariantId) -> bool {
        let Edge { leave, target, .. } = self.tables.edges[id.index()];
        let [child, parent] = [child, self.parent(id)].map(|variant| &self.tables.variants[variant.index()]);
        let finish = self.tables.dots[target.index()].finish.map(|code| &self.code[code.index()][..]);
        let returns_child = matches!(
            (&self.code[leave.index()][..], finish),
            ([Action::Set(kept, Expr::Child)], Some([Action::Return(Expr::Get(given), Expr::Nil)])) if kept == given
        );
        returns_child && self.tables.edges_from(target).len() == 0 && child.mode == parent.mode && !child.exports
    }

    /// For each variant, whether it is the start or is read other than as a corner.
    fn goals(&self) -> Vec<bool> {
        let tables = self.tables;
        let (mut is_first, mut is_goal) = (vec![false; tables.dots.len()], vec![false; tables.variants.len()]);
        tables.variants.iter().flat_map(|variant| &*variant.starts).for_each(|start| is_first[start.index()] = true);
        tables.edges.iter().for_each(|edge| is_first[edge.target.index()] = false);
        for (dot, is_first) in tables.dots.iter().zip(is_first) {
            for edge in (dot.first_edge..dot.end_edge).map(EdgeId) {
                if let Symbol::Child(child) = tables.edges[edge.index()].symbol {
                    is_goal[child.index()] |= !is_first || self.corner(edge).is_none();
                }
            }
        }
        tables.nonterminals[tables.start.index()].root.into_iter().for_each(|root| is_goal[root.index()] = true);
        is_goal
    }
}

/// `start` and all that `next` leads to from it, sorted.
fn closure<I: Iterator<Item = VariantId>>(start: VariantId, next: impl Fn(VariantId) -> I) -> Vec<VariantId> {
    let (mut found, mut seen, mut done) = (vec![start], FxHashSet::from_iter([start]), 0);
    while let Some(&variant) = found.get(done) {
        found.extend(next(variant).filter(|&other| seen.insert(other)));
        done += 1;
    }
    found.sort_unstable();
    found
}

/// None if some lexeme can be empty, or if the closures are too large.
pub(super) fn descent(tables: &Tables, code: &[Block], lookahead: &Lookahead) -> Option<Descent> {
    if tables.terminals.iter().any(|terminal| tables.lexer.info(terminal.start).accepts) {
        return None;
    }
    let (survey, ids) = (Survey { tables, code }, (0..tables.variants.len() as u32).map(VariantId));
    let (mut passers, mut risers) = (vec![Vec::new(); ids.len()], vec![Vec::new(); ids.len()]);
    for edge in ids.clone().flat_map(|variant| survey.first_edges(variant)) {
        match survey.corner(edge) {
            Some(child) if survey.passes_on(edge, child) => passers[child.index()].push(survey.parent(edge)),
            Some(child) => risers[child.index()].push(edge),
            None => {}
        }
    }
    let (mut sets, mut numbers) = (Vec::new(), FxHashMap::default());
    let mut number = |&set: &ByteSet| {
        *numbers.entry(set).or_insert_with(|| {
            sets.push(set);
            sets.len() as u32 - 1
        })
    };
    let (mut corners, mut room) = (Vec::new(), ENTRIES_PER_EDGE * tables.dots.len().max(tables.edges.len()));
    for (variant, is_goal) in ids.zip(survey.goals()) {
        let below = |parent| survey.first_edges(parent).filter_map(|edge| survey.corner(edge));
        let variants = if is_goal { closure(variant, below) } else { Vec::new() };
        let first_edges = variants.iter().flat_map(|&each| survey.first_edges(each));
        let starts = variants.iter().flat_map(|each| tables.variants[each.index()].starts.iter().copied());
        let chain = closure(variant, |child| passers[child.index()].iter().copied());
        let own = Corners {
            first_edges: first_edges.filter(|&edge| survey.corner(edge).is_none()).collect(),
            empty: starts.filter(|start| tables.dots[start.index()].finish.is_some()).collect(),
            rises: chain.iter().flat_map(|child| &risers[child.index()]).copied().collect(),
            follow: number(&lookahead.follow[variant.index()]),
            variants: variants.into(),
            chain: chain.into(),
        };
        room = room.checked_sub(own.variants.len() + own.first_edges.len() + own.chain.len() + own.rises.len())?;
        corners.push(own);
    }
    let [dots, edges] = [&lookahead.dots, &lookahead.edges].map(|all| all.iter().map(&mut number).collect());
    Some(Descent { sets: sets.into(), dots, edges, corners: corners.into() })
}
