//! How promising a program is, judged from the first tree of each root of its forest.

use crate::forest::{Forest, Node, Progress};

/// The six parts of a program's score. For each but simplicity, the best root of its forest counts.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Score {
    /// Twice the share of the nodes that are terminals, in which a partial one of `m` characters counts `0.5 / (m + 1)`.
    pub completeness: f64,
    /// The root mean square of the share of its symbols that each production has begun.
    pub fullness: f64,
    /// A quarter of the square root of the number of terminals.
    pub length: f64,
    /// `-0.3` for each symbol that has not begun.
    pub open_slots: f64,
    /// From `0.3` at the start of the search down to 0 at its greatest depth.
    pub simplicity: f64,
    /// Down to `-0.5`, as the square of the tree's height over one more than the search's greatest depth.
    pub recursion: f64,
}

#[derive(Default)]
struct Tally {
    nodes: f64,
    terminals: f64,
    matched: f64,
    productions: f64,
    squared_shares: f64,
    open_slots: usize,
    height: usize,
}

impl Tally {
    fn of(root: Node) -> Self {
        let mut tally = Self::default();
        for (depth, node) in root.walk().filter(|(_, node)| node.progress() != Progress::Missing) {
            tally.nodes += 1.0;
            tally.height = tally.height.max(depth);
            let Some(reading) = node.readings().next() else {
                tally.terminals += 1.0;
                tally.matched += if node.is_complete() { 1.0 } else { 0.5 / (node.text().chars().count() + 1) as f64 };
                continue;
            };
            let children = reading.children();
            let begun = children.iter().filter(|child| child.progress() != Progress::Missing).count();
            let open = children.len() - begun + reading.symbols_lacking();
            tally.open_slots += open;
            if begun > 0 {
                tally.productions += 1.0;
                tally.squared_shares += (begun as f64 / (begun + open) as f64).powi(2);
            }
        }
        tally
    }
}

impl Score {
    /// The sum of the parts. Higher is better.
    pub fn total(&self) -> f64 {
        self.completeness + self.fullness + self.length + self.open_slots + self.simplicity + self.recursion
    }

    pub(super) fn new(forest: &Forest, depth: usize, max_depth: usize) -> Self {
        let tallies: Vec<Tally> = forest.roots().map(Tally::of).collect();
        let best = |part: &dyn Fn(&Tally) -> f64| tallies.iter().map(part).max_by(f64::total_cmp).unwrap_or(0.0);
        let share = |part: usize, whole: usize| (part as f64 / whole.max(1) as f64).min(1.0);
        Self {
            completeness: best(&|tally| 2.0 * tally.matched / tally.nodes),
            fullness: best(&|tally| (tally.squared_shares / tally.productions.max(1.0)).sqrt()),
            length: best(&|tally| 0.25 * tally.terminals.sqrt()),
            open_slots: best(&|tally| 0.0 - 0.3 * tally.open_slots as f64),
            simplicity: 0.3 * (1.0 - share(depth, max_depth)),
            recursion: best(&|tally| -0.5 * share(tally.height, max_depth.saturating_add(1)).powi(2)),
        }
    }
}
