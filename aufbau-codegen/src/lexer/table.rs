//! Packs the byte automaton into [`Lexer`] tables and works out what the engine asks of each state.
//!
//! Two bytes share a class exactly when every state treats them alike.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use aufbau_runtime::__private::{LexInfo, LexState, Lexer, Row as Band};
use rustc_hash::FxHashMap;

use super::utf8::Row;

/// The number of texts that makes a state endless.
const ENDLESS: u32 = 4096;

/// `endings` has each state that accepts, with its veto. The caller sets [`Lexer::skip`].
pub(super) fn pack(rows: &[Row], endings: &[(LexState, LexState)]) -> Lexer {
    let blank = LexInfo::default();
    let mut states = vec![blank; rows.len()];
    for &(state, veto) in endings {
        states[state.index()] = LexInfo { accepts: true, veto, ..blank };
    }
    let mut sources = vec![Vec::new(); rows.len()];
    for (source, row) in rows.iter().enumerate() {
        for (bytes, target) in live_runs(row) {
            states[source].extends = true;
            sources[target.index()].push((source, bytes));
        }
    }
    find_shortest_ways(&sources, &mut states);
    find_endless(rows, &sources, &mut states);
    let (mut shapes, mut numbers) = (Vec::new(), FxHashMap::default());
    let number_of = |(source, row): (u32, &Row)| {
        let shape: Shape = row.iter().map(|&(byte, target)| (byte, Lexer::entry(LexState(source), target))).collect();
        *numbers.entry(shape).or_insert_with_key(|shape| {
            shapes.push(shape.clone());
            shapes.len() - 1
        })
    };
    let shape_of: Vec<usize> = (0..).zip(rows).map(number_of).collect();
    let (classes, columns) = classify(&shapes);
    let mut entries = Vec::new();
    let band = |shape: usize| {
        let is_live = |column: &Vec<u32>| column[shape] != 0;
        let first = columns.iter().position(is_live).unwrap_or(0);
        let end = columns.iter().rposition(is_live).map_or(0, |last| last + 1);
        let start = entries.len() as u32;
        entries.extend(columns[first..end].iter().map(|column| column[shape]));
        Band { start, first_class: first as u16, width: (end - first) as u16 }
    };
    let bands: Vec<Band> = (0..shapes.len()).map(band).collect();
    states.iter_mut().zip(shape_of).for_each(|(info, shape)| info.row = bands[shape]);
    let likenesses = Vec::new().into();
    Lexer { classes: classes.into(), entries: entries.into(), states: states.into(), likenesses, skip: None }
}

/// A [`Row`] with an entry for each target. Many states may share it.
type Shape = Vec<(u8, u32)>;

/// For each state, the states that lead to it and the bytes by which they do.
type Sources = [Vec<(usize, RangeInclusive<u8>)>];

fn live_runs(row: &Row) -> impl Iterator<Item = (RangeInclusive<u8>, LexState)> {
    let lasts = row.iter().skip(1).map(|&(next, _)| next - 1).chain([u8::MAX]);
    let runs = row.iter().zip(lasts).map(|(&(first, target), last)| (first..=last, target));
    runs.filter(|&(_, target)| target != LexState::DEAD)
}

fn find_shortest_ways(sources: &Sources, states: &mut [LexInfo]) {
    let mut queue: VecDeque<usize> = (0..states.len()).filter(|&state| states[state].accepts).collect();
    while let Some(target) = queue.pop_front() {
        let distance = states[target].distance + 1;
        for (source, bytes) in &sources[target] {
            let (info, (rank, toward)) = (&mut states[*source], most_readable(bytes));
            let is_new = !info.accepts && info.distance == 0;
            if is_new {
                queue.push_back(*source);
            }
            if is_new || info.distance == distance && (rank, toward) < most_readable(&(info.toward..=info.toward)) {
                (info.distance, info.toward) = (distance, toward);
            }
        }
    }
}

/// The byte that a person would most likely write, with its rank: lower is better.
fn most_readable(bytes: &RangeInclusive<u8>) -> (usize, u8) {
    // Trailing bytes start at A1, which steps over the control characters and the no-break space.
    const PREFERRED: [(u8, u8); 9] = [
        (b'a', b'z'),
        (b'A', b'Z'),
        (b'0', b'9'),
        (b' ', b'~'),
        (b'\n', b'\n'),
        (b'\t', b'\t'),
        (b'\r', b'\r'),
        (0xA1, 0xFF),
        (0x80, 0xA0),
    ];
    let (first, last) = (*bytes.start(), *bytes.end());
    match PREFERRED.iter().position(|&(low, high)| first <= high && low <= last) {
        Some(rank) => (rank, first.max(PREFERRED[rank].0)),
        None => (PREFERRED.len(), first),
    }
}

/// Counts texts backwards from the states with no moves. A state that is never reached leads to a cycle.
fn find_endless(rows: &[Row], sources: &Sources, states: &mut [LexInfo]) {
    let mut uncounted: Vec<usize> = rows.iter().map(|row| live_runs(row).count()).collect();
    let mut texts: Vec<u32> = states.iter().map(|info| info.accepts.into()).collect();
    let mut ready: Vec<usize> = (0..rows.len()).filter(|&state| uncounted[state] == 0).collect();
    while let Some(target) = ready.pop() {
        for (source, bytes) in &sources[target] {
            texts[*source] = (texts[*source] + bytes.len() as u32 * texts[target]).min(ENDLESS);
            uncounted[*source] -= 1;
            if uncounted[*source] == 0 {
                ready.push(*source);
            }
        }
    }
    for (state, info) in states.iter_mut().enumerate() {
        info.endless = uncounted[state] > 0 || texts[state] >= ENDLESS;
    }
}

/// The class of each byte, and for each class the entry of every shape.
fn classify(rows: &[Shape]) -> (Vec<u8>, Vec<Vec<u32>>) {
    let mut changes = vec![Vec::new(); 256];
    for (state, row) in rows.iter().enumerate() {
        row.iter().for_each(|&(byte, target)| changes[usize::from(byte)].push((state, target)));
    }
    let mut column = vec![0; rows.len()];
    let mut known = FxHashMap::default();
    let (mut classes, mut columns, mut class) = (Vec::new(), Vec::new(), 0);
    for changes in changes {
        if !changes.is_empty() {
            changes.into_iter().for_each(|(state, target)| column[state] = target);
            class = *known.entry(column.clone()).or_insert_with(|| {
                columns.push(column.clone());
                (columns.len() - 1) as u8
            });
        }
        classes.push(class);
    }
    (classes, columns)
}
