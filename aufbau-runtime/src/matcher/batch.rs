//! Fills the masks of a batch on all cores. Each thread gets a *lane* of matchers, whose stores no other lane uses.

use std::borrow::BorrowMut;
use std::cmp::Reverse;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use super::Matcher;
use super::pool::{address, cores};
use super::workers::Workers;
use crate::error::Error;

/// A thread is not woken for less work than this, which is a few times as long as waking it takes.
pub(super) const LEAST_PER_LANE: Duration = Duration::from_micros(100);

#[derive(Clone, Default)]
struct Lane {
    rows: Vec<usize>,
    /// The addresses of the stores that other lanes use.
    taken: Vec<usize>,
}

/// Shares out rows, given the address of the store of each. Those of one store stay together unless they are far too many,
/// since a matcher that leaves its store reads its text again.
fn lanes(stores: &[usize], count: usize) -> Vec<Lane> {
    let mut rows: Vec<usize> = (0..stores.len()).collect();
    rows.sort_by_key(|&row| stores[row]);
    let mut groups: Vec<&[usize]> = rows.chunk_by(|&a, &b| stores[a] == stores[b]).collect();
    groups.sort_by_key(|group| Reverse(group.len()));
    let (mut lanes, share, mut leaving) = (vec![Lane::default(); count], stores.len().div_ceil(count), Vec::new());
    let emptiest = |lanes: &[Lane]| (0..count).min_by_key(|&lane| lanes[lane].rows.len()).unwrap_or(0);
    for group in groups {
        let own = emptiest(&lanes);
        let room = share.saturating_sub(lanes[own].rows.len());
        let (staying, others) = group.split_at(if group.len() <= room + share / 8 { group.len() } else { room });
        lanes[own].rows.extend(staying);
        leaving.extend(others);
        (0..count).filter(|&lane| lane != own).for_each(|lane| lanes[lane].taken.push(stores[group[0]]));
    }
    for row in leaving {
        let lane = emptiest(&lanes);
        lanes[lane].rows.push(row);
    }
    lanes
}

impl Matcher {
    fn make_mask_beside(&mut self, taken: &[usize]) -> Result<(), Error> {
        if !self.is_finished && taken.contains(&address(&self.trail.store)) {
            self.move_over(|store| !taken.contains(&address(store)))?;
        }
        // With one core there is nothing to plan, and there may be no clock.
        let began = (cores() > 1).then(Instant::now);
        self.make_mask()?;
        self.usual_time = (3 * self.usual_time + began.map_or(Duration::ZERO, |began| began.elapsed())) / 4;
        Ok(())
    }

    /// Takes the matcher for another thread, and leaves one that only holds its place.
    fn lend(&mut self) -> Self {
        let (text, budgets) = (std::mem::take(&mut self.trail.text), std::mem::take(&mut self.earlier_budgets));
        let mut lent = Self { mask: std::mem::take(&mut self.mask), ..self.clone() };
        (lent.trail.text, lent.earlier_budgets) = (text, budgets);
        lent
    }
}

/// The rows that failed, or a panic. It is held back until every matcher is in its place again.
type Report = std::thread::Result<Vec<(usize, Error)>>;

fn report(fill: impl Iterator<Item = (usize, Result<(), Error>)>) -> Report {
    catch_unwind(AssertUnwindSafe(|| fill.filter_map(|(row, filled)| Some((row, filled.err()?))).collect()))
}

/// Fills one row of `masks` for each matcher, on as many threads as there are cores. Rows are of equal length.
///
/// The row of a matcher that has finished allows the end tokens alone, so that a batch can go on.
///
/// # Errors
/// [`Error::ShortMask`] if the rows are too short or not whole, and the first error of [`Matcher::fill_mask`].
pub fn fill_masks<M>(matchers: &mut [M], masks: &mut [u32]) -> Result<(), Error>
where
    M: BorrowMut<Matcher> + Send,
{
    let Some(needed) = matchers.iter().map(|matcher| matcher.borrow().vocabulary().tokens.needed_words).max() else {
        return Ok(());
    };
    let width = masks.len() / matchers.len();
    if width < needed || width * matchers.len() != masks.len() {
        return Err(Error::ShortMask {
            needed: needed.max(masks.len().div_ceil(matchers.len())) * matchers.len(),
            given: masks.len(),
        });
    }
    let stores: Vec<usize> = matchers.iter().map(|matcher| address(&matcher.borrow().trail.store)).collect();
    let work = matchers.iter().map(|matcher| matcher.borrow().usual_time).sum::<Duration>();
    let count = cores().min(matchers.len()).min(work.div_duration_f32(LEAST_PER_LANE) as usize);
    let mut lanes = lanes(&stores, count.max(1));
    let ((sender, finished), mut workers) = (mpsc::channel(), None);
    for Lane { rows, taken } in lanes.drain(1..) {
        let mut lent: Vec<(usize, Matcher)> =
            rows.iter().map(|&row| (row, matchers[row].borrow_mut().lend())).collect();
        let sender = sender.clone();
        workers.get_or_insert_with(Workers::get).queue(move || {
            let report = report(lent.iter_mut().map(|(row, matcher)| (*row, matcher.make_mask_beside(&taken))));
            drop(sender.send((lent, report)));
        });
    }
    drop(sender);
    let Lane { rows, taken } = &lanes[0];
    let mut reports = vec![report(rows.iter().map(|&row| (row, matchers[row].borrow_mut().make_mask_beside(taken))))];
    rows.iter().for_each(|&row| matchers[row].borrow().copy_mask(&mut masks[row * width..][..width]));
    workers.iter().for_each(|workers| workers.help());
    for (lent, report) in finished {
        for (row, matcher) in lent {
            matcher.copy_mask(&mut masks[row * width..][..width]);
            *matchers[row].borrow_mut() = matcher;
        }
        reports.push(report);
    }
    let errors = reports.into_iter().flat_map(|report| report.unwrap_or_else(|panic| resume_unwind(panic)));
    errors.min_by_key(|error| error.0).map_or(Ok(()), |error| Err(error.1))
}

#[cfg(test)]
mod tests {
    use super::lanes;

    #[test]
    fn a_store_is_split_only_if_it_has_far_too_many_rows() {
        for (first, second, expected) in [(32, 0, [16, 16]), (17, 15, [17, 15]), (24, 8, [16, 16])] {
            let lanes = lanes(&[vec![1; first], vec![2; second]].concat(), 2);
            assert_eq!([0, 1].map(|lane| lanes[lane].rows.len()), expected);
            assert_eq!(lanes[1].taken, [1]);
        }
    }
}
