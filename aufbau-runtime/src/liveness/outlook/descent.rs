//! Hands a summary down a template: the types that each of its nonterminals may end with.
//!
//! Where that gives a short list, a preview need only run to the end of its own alternative. Where the list would grow
//! for ever, as that of a function does with each argument, previews climb instead.

use super::{Outlook, Place, ROUNDS, Seat, SummaryId, Wants};
use crate::chart::{LocalEdge, LocalId};
use crate::types::{Term, TermList};

/// A nonterminal with more patterns than this has no list.
const MOST_PATTERNS: usize = 24;

/// What a nonterminal of a template may end with.
#[derive(Clone, Copy)]
pub(super) struct Share {
    pub summary: SummaryId,
    /// Whether other types might do too.
    pub is_cut: bool,
}

#[derive(Clone, Default)]
struct List {
    patterns: TermList,
    is_cut: bool,
    is_endless: bool,
}

impl Outlook<'_, '_> {
    /// The share of a seat in the root's summary. One that is cut is good enough only where no text is given, and so is one
    /// that says "any type" of all that a part may be read from.
    #[inline]
    pub(super) fn share(&mut self, seat: Seat, summary: SummaryId) -> Option<Share> {
        if self.parser.tables.reads_parts && !seat.is_direct {
            return None;
        }
        let key = (Seat { local: seat.root, ..seat }, summary);
        let first = self.known.descents.get(&key).copied().or_else(|| {
            let shares = self.descend(key.0, summary);
            let first = self.known.shares.add(&shares).indices().start;
            (!self.terms().overflowed).then(|| *self.known.descents.entry(key).or_insert(first))
        })?;
        self.known.shares.at(first + (seat.local.0 - seat.root.0) as usize).filter(|it| !it.is_cut || seat.is_direct)
    }

    /// Whether the root can take a seat's nonterminal with any type.
    pub fn is_free(&mut self, seat: Seat, summary: SummaryId) -> bool {
        self.share(seat, summary).is_some_and(|share| self.takes_any(share.summary))
    }

    fn descend(&mut self, root: Seat, summary: SummaryId) -> Vec<Option<Share>> {
        let (first, chart) = (root.local.index(), &*self.parser.chart);
        let mut lists = vec![List::default(); chart.local(root.local).fellows as usize];
        let mut edges: Vec<(usize, LocalEdge)> = Vec::new();
        for child in 0..lists.len() {
            let waiters = chart.local(LocalId((first + child) as u32)).waiters;
            edges.extend(chart.local_edges.get(waiters).iter().map(|&edge| (child, edge)));
        }
        edges.retain(|&(_, LocalEdge { local, edge, .. })| {
            !(root.is_direct && self.is_circular(Seat { local, ..root }, self.parser.tables.edges[edge.index()].target))
        });
        let Some(patterns) = self.patterns(summary) else { return vec![None; lists.len()] };
        let mut pending: Vec<(usize, Term, u32)> = patterns.iter().map(|&pattern| (0, pattern, 0)).collect();
        lists[0].patterns = patterns;
        let mut next = 0;
        while let Some(&(parent, want, rounds)) = pending.get(next) {
            let alone = self.summary_of_want(want);
            for &(child, LocalEdge { edge, frame, .. }) in
                edges.iter().filter(|it| it.1.local.index() == first + parent)
            {
                if root.is_direct && want == Term::ANY && self.may_stop(self.parser.tables.source(edge)) {
                    continue;
                }
                let Wants { patterns, is_cut } = self.wants_within(Place::After(edge, frame, Term::ANY), alone);
                let list = &mut lists[child];
                list.is_cut |= is_cut;
                for pattern in patterns {
                    let rounds = rounds + u32::from(self.terms().size(pattern) > self.terms().size(want));
                    if self.is_covered(&list.patterns, pattern) {
                        continue;
                    } else if pattern != Term::ANY && (rounds > ROUNDS || list.patterns.len() >= MOST_PATTERNS) {
                        list.is_endless = true;
                    } else {
                        list.patterns.push(pattern);
                        pending.push((child, pattern, rounds));
                    }
                }
            }
            next += 1;
        }
        spread_doubts(&mut lists, &edges, first);
        let share = |list: List| {
            (!list.is_endless).then(|| Share { summary: self.summary_of_wants(&list.patterns), is_cut: list.is_cut })
        };
        lists.into_iter().map(share).collect()
    }
}

/// What a list lacks, those below it lack too, unless they take any type.
fn spread_doubts(lists: &mut [List], edges: &[(usize, LocalEdge)], first: usize) {
    let is_full: Vec<bool> = lists.iter().map(|list| list.patterns.contains(&Term::ANY)).collect();
    for (list, _) in lists.iter_mut().zip(&is_full).filter(|it| *it.1) {
        (list.is_cut, list.is_endless) = (false, false);
    }
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for &(child, edge) in edges.iter().filter(|it| !is_full[it.0]) {
            let (above, own) = (&lists[edge.local.index() - first], &lists[child]);
            let doubts = (own.is_cut || above.is_cut, own.is_endless || above.is_endless);
            has_changed |= doubts != (own.is_cut, own.is_endless);
            (lists[child].is_cut, lists[child].is_endless) = doubts;
        }
    }
}
