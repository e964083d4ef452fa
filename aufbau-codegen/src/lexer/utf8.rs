//! Spells an automaton over letters in UTF-8 bytes.
//!
//! States inside a character are shared whenever their rows are equal, so a minimal automaton stays minimal.
//! Overlong forms, surrogates and code points past the last lead nowhere.

use aufbau_runtime::__private::LexState;
use rustc_hash::FxHashMap;

use super::alphabet::{Alphabet, CODE_POINTS, Letter};
use super::{Budget, Exhausted};

/// The moves of a state: the first byte of each run of bytes, and where the run leads. The first run starts at 0.
pub(super) type Row = Vec<(u8, LexState)>;

/// The first code point of each run of code points, and where the run leads. The first run starts at 0.
type Runs = [(u32, LexState)];

/// For each length of encoding: its first lead byte, how many there are, and its least code point.
const LENGTHS: [(u8, u32, u32); 4] = [(0x00, 128, 0), (0xC0, 32, 0x80), (0xE0, 16, 0x800), (0xF0, 8, 0x1_0000)];

pub(super) struct Speller<'a> {
    alphabet: &'a Alphabet,
    /// The intervals of each letter.
    intervals: Vec<Vec<usize>>,
    pub rows: Vec<Row>,
    inner: FxHashMap<Row, LexState>,
    limit: usize,
    budget: Budget,
}

impl<'a> Speller<'a> {
    pub fn new(alphabet: &'a Alphabet, limit: usize, budget: Budget) -> Self {
        let mut intervals = vec![Vec::new(); alphabet.size];
        alphabet.letters.iter().enumerate().for_each(|(interval, letter)| intervals[letter.0 as usize].push(interval));
        Self { alphabet, intervals, rows: vec![vec![(0, LexState::DEAD)]], inner: FxHashMap::default(), limit, budget }
    }

    /// A new state with no moves.
    pub fn add_state(&mut self) -> Result<LexState, Exhausted> {
        if self.rows.len() >= self.limit {
            return Err(Exhausted);
        }
        self.rows.push(vec![(0, LexState::DEAD)]);
        Ok(LexState((self.rows.len() - 1) as u32))
    }

    /// Gives `state` its moves.
    pub fn spell(&mut self, state: LexState, moves: impl Iterator<Item = (Letter, LexState)>) -> Result<(), Exhausted> {
        let mut live = Vec::new();
        for (letter, target) in moves {
            live.extend(self.intervals[letter.0 as usize].iter().map(|&interval| (interval, target)));
        }
        self.budget.spend(live.len() / 4)?;
        live.sort_unstable_by_key(|&(interval, _)| interval);
        let mut runs = vec![(0, LexState::DEAD)];
        for (interval, target) in live {
            push_run(&mut runs, self.alphabet.starts[interval], target);
            push_run(&mut runs, self.alphabet.starts.get(interval + 1).copied().unwrap_or(CODE_POINTS), LexState::DEAD);
        }
        let mut row = Vec::new();
        for (trailing, (lead, count, least)) in (0..).zip(LENGTHS) {
            self.fill(&mut row, &runs, Block { first_byte: lead, count, base: 0, trailing, least })?;
        }
        self.rows[state.index()] = row;
        Ok(())
    }

    /// The rows in another order, and the place that each state has there.
    pub fn reordered(mut self, order: &[LexState]) -> (Vec<Row>, Vec<LexState>) {
        let mut places = vec![LexState::DEAD; order.len()];
        (0..).zip(order).for_each(|(place, state)| places[state.index()] = LexState(place));
        self.rows.iter_mut().flatten().for_each(|(_, target)| *target = places[target.index()]);
        (order.iter().map(|state| std::mem::take(&mut self.rows[state.index()])).collect(), places)
    }

    /// Adds the bytes of `block` to `row`, and a run that leads nowhere after them.
    fn fill(&mut self, row: &mut Row, runs: &Runs, block: Block) -> Result<(), Exhausted> {
        let width = 1 << (6 * block.trailing);
        let mut offset = 0;
        while offset < block.count {
            let base = block.base + offset * width;
            let (mut target, end) = run_at(runs, base, block.least);
            let whole_bytes = (end - base) / width;
            if block.trailing > 0 && (whole_bytes == 0 || target != LexState::DEAD) {
                let rest = Block { first_byte: 0x80, count: 64, base, trailing: block.trailing - 1, ..block };
                target = self.inner_state(runs, rest)?;
            }
            push_run(row, block.first_byte + offset as u8, target);
            offset += whole_bytes.clamp(1, block.count);
        }
        push_run(row, block.first_byte + block.count as u8, LexState::DEAD);
        Ok(())
    }

    fn inner_state(&mut self, runs: &Runs, block: Block) -> Result<LexState, Exhausted> {
        let mut row = vec![(0, LexState::DEAD)];
        self.fill(&mut row, runs, block)?;
        if row.len() == 1 {
            return Ok(LexState::DEAD);
        }
        if let Some(&state) = self.inner.get(&row) {
            return Ok(state);
        }
        let state = self.add_state()?;
        self.rows[state.index()] = row.clone();
        self.inner.insert(row, state);
        Ok(state)
    }
}

/// `count` consecutive bytes, each with `trailing` more to come, that spell the code points from `base` on.
#[derive(Clone, Copy)]
struct Block {
    first_byte: u8,
    count: u32,
    base: u32,
    trailing: u32,
    /// Code points below this one have a shorter encoding.
    least: u32,
}

/// Where `point` leads, and the end of the run that it is in.
fn run_at(runs: &Runs, point: u32, least: u32) -> (LexState, u32) {
    if point < least {
        return (LexState::DEAD, least);
    }
    let next = runs.partition_point(|&(start, _)| start <= point);
    (runs[next - 1].1, runs.get(next).map_or(u32::MAX, |&(start, _)| start))
}

/// Starts a run at `start`, replacing an empty run and joining equal neighbours.
fn push_run<T: PartialEq>(runs: &mut Vec<(T, LexState)>, start: T, target: LexState) {
    runs.pop_if(|(last, _)| *last == start);
    if runs.last().is_none_or(|&(_, last)| last != target) {
        runs.push((start, target));
    }
}
