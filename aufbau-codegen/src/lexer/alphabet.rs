//! Sorts the characters into letters: the largest groups that no pattern tells apart.
//!
//! Every set that a pattern uses is a union of letters, so a derivative by a letter stands for all its characters.

use rustc_hash::FxHashMap;

use super::{Budget, Exhausted};

/// Sorted, disjoint, inclusive ranges of code points.
pub(super) type Ranges = Vec<(u32, u32)>;

/// One past the last code point.
pub(super) const CODE_POINTS: u32 = char::MAX as u32 + 1;

/// A group of characters that all patterns treat alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Letter(pub u32);

/// A set of characters that some pattern uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct SetId(u32);

/// The sets met so far.
#[derive(Default)]
pub(super) struct Sets {
    ids: FxHashMap<Ranges, SetId>,
    ranges: Vec<Ranges>,
}

impl Sets {
    pub fn add(&mut self, ranges: Ranges) -> SetId {
        *self.ids.entry(ranges).or_insert_with_key(|ranges| {
            self.ranges.push(ranges.clone());
            SetId(self.ranges.len() as u32 - 1)
        })
    }

    pub fn add_char(&mut self, character: char) -> SetId {
        self.add(vec![(character.into(), character.into())])
    }
}

/// The letters of a grammar.
pub(super) struct Alphabet {
    /// The first code point of each interval. The intervals cover all code points.
    pub starts: Vec<u32>,
    /// The letter of each interval.
    pub letters: Vec<Letter>,
    pub size: usize,
    members: Vec<Vec<Letter>>,
}

impl Alphabet {
    pub fn new(sets: &Sets, budget: &mut Budget) -> Result<Self, Exhausted> {
        let bounds = sets.ranges.iter().flatten().flat_map(|&(low, high)| [low, high + 1]);
        let mut starts: Vec<u32> = bounds.chain([0]).filter(|&bound| bound < CODE_POINTS).collect();
        starts.sort_unstable();
        starts.dedup();
        let interval = |point: u32| starts.partition_point(|&start| start < point);

        let mut users = vec![Vec::new(); starts.len()];
        for (set, ranges) in sets.ranges.iter().enumerate() {
            for &(low, high) in ranges {
                let covered = &mut users[interval(low)..interval(high + 1)];
                budget.spend(covered.len() / 8)?;
                covered.iter_mut().for_each(|sets| sets.push(set as u32));
            }
        }

        let mut members = vec![Vec::new(); sets.ranges.len()];
        let mut known = FxHashMap::default();
        let mut letters = Vec::new();
        for sets in &users {
            let fresh = Letter(known.len() as u32);
            letters.push(*known.entry(sets).or_insert_with(|| {
                sets.iter().for_each(|&set| members[set as usize].push(fresh));
                fresh
            }));
        }
        Ok(Self { size: known.len(), starts, letters, members })
    }

    /// The letters that make up `set`, in order.
    pub fn members(&self, set: SetId) -> &[Letter] {
        &self.members[set.0 as usize]
    }

    pub fn letter(&self, character: char) -> Letter {
        self.letters[self.starts.partition_point(|&start| start <= character.into()) - 1]
    }
}
