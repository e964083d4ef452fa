//! Merges the states that no text tells apart, by Hopcroft's method.
//!
//! Two states are merged only if they also agree on where a lexeme may end.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::explore::State;

pub(super) struct Minimal {
    /// In the order of their first occurrence.
    pub states: Vec<State>,
    /// The new index of each old state.
    pub renumbered: Vec<u32>,
    /// For each new state: another, and a length up to which no text tells the two apart. They form no cycle.
    pub likenesses: Vec<(u32, u32)>,
}

pub(super) fn minimise(states: &[State]) -> Minimal {
    let mut sources = vec![Vec::new(); states.len()];
    for (source, state) in states.iter().enumerate() {
        state.moves.iter().for_each(|&(letter, target)| sources[target as usize].push((letter, source)));
    }

    // A split gives its smaller half the new number, so each number is used to split the others exactly once.
    // Round `n` uses the blocks as round `n - 1` left them, so it parts the states that `n` letters tell apart.
    let mut partition = Partition::new(states);
    let (mut splitters, mut horizons) = (0..partition.blocks.len(), vec![0; partition.blocks.len()]);
    for horizon in 0.. {
        let arrivals_in = |block: &Range<usize>| -> Vec<_> {
            partition.order[block.clone()].iter().flat_map(|&state| &sources[state]).copied().collect()
        };
        for mut arrivals in partition.blocks[splitters.clone()].iter().map(arrivals_in).collect::<Vec<_>>() {
            arrivals.sort_unstable_by_key(|&(letter, _)| letter);
            for same_letter in arrivals.chunk_by(|a, b| a.0 == b.0) {
                partition.split(same_letter.iter().map(|&(_, source)| source));
            }
        }
        splitters = splitters.end..partition.blocks.len();
        horizons.resize(splitters.end, horizon);
        if splitters.is_empty() {
            break;
        }
    }

    let mut numbers = vec![0; partition.blocks.len()];
    let (mut merged, mut blocks, mut renumbered) = (Vec::new(), Vec::new(), Vec::new());
    for (state, &block) in states.iter().zip(&partition.block_of) {
        if blocks.get(numbers[block] as usize) != Some(&block) {
            numbers[block] = merged.len() as u32;
            merged.push(state.clone());
            blocks.push(block);
        }
        renumbered.push(numbers[block]);
    }
    merged.iter_mut().flat_map(|state| &mut state.moves).for_each(|(_, target)| *target = renumbered[*target as usize]);
    let likenesses = blocks.into_iter().map(|block| (numbers[partition.parents[block]], horizons[block])).collect();
    Minimal { states: merged, renumbered, likenesses }
}

/// Blocks of states, each a range of `order`.
struct Partition {
    order: Vec<usize>,
    place: Vec<usize>,
    block_of: Vec<usize>,
    blocks: Vec<Range<usize>>,
    /// The block that each was split from.
    parents: Vec<usize>,
    /// During a split: how many states have been moved to the front of each block.
    marked: Vec<usize>,
}

impl Partition {
    fn new(states: &[State]) -> Self {
        let mut kinds = FxHashMap::default();
        let mut block_of = Vec::new();
        for state in states {
            let fresh = kinds.len();
            block_of.push(*kinds.entry((state.accepts, &state.veto)).or_insert(fresh));
        }
        let mut order: Vec<usize> = (0..states.len()).collect();
        order.sort_by_key(|&state| block_of[state]);
        let mut place = vec![0; states.len()];
        order.iter().enumerate().for_each(|(index, &state)| place[state] = index);
        let runs = order.chunk_by(|&a, &b| block_of[a] == block_of[b]);
        let blocks: Vec<_> = runs.map(|run| place[run[0]]..place[run[0]] + run.len()).collect();
        Self { marked: vec![0; blocks.len()], parents: (0..blocks.len()).collect(), order, place, block_of, blocks }
    }

    /// Separates `chosen`, which are distinct, from the other states of their blocks.
    fn split(&mut self, chosen: impl Iterator<Item = usize>) {
        let mut touched = Vec::new();
        for state in chosen {
            let block = self.block_of[state];
            if self.marked[block] == 0 {
                touched.push(block);
            }
            let front = self.blocks[block].start + self.marked[block];
            let displaced = self.order[front];
            self.order.swap(front, self.place[state]);
            self.place.swap(state, displaced);
            self.marked[block] += 1;
        }
        for block in touched {
            let Range { start, end } = self.blocks[block];
            let middle = start + std::mem::take(&mut self.marked[block]);
            if middle < end {
                let (front, back) = (start..middle, middle..end);
                let (small, large) = if front.len() <= back.len() { (front, back) } else { (back, front) };
                self.order[small.clone()].iter().for_each(|&state| self.block_of[state] = self.blocks.len());
                self.blocks[block] = large;
                self.blocks.push(small);
                self.parents.push(block);
                self.marked.push(0);
            }
        }
    }
}
