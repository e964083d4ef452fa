//! What failures cost. A task gives up once those that it has met would have taken all its fuel with empty caches.
//!
//! Failures share their causes, so a plain sum counts many of them again and again. It is only a quick upper bound:
//! once it passes the fuel, each is counted once.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::intern::{Pool, Run};

/// Why a task has no ending.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::liveness) struct Failure {
    /// Whether a later stage might find one.
    pub is_pruned: bool,
    pub has_run_out: bool,
    /// Whether it rests on a goal, and so on the names in scope.
    pub has_searched: bool,
    /// No less than the fuel that it takes.
    bound: u32,
    /// Its place in the [`Ledger`], unless it took no fuel worth counting.
    entry: Option<u32>,
}

impl Failure {
    pub const OUT_OF_FUEL: Self =
        Self { is_pruned: false, has_run_out: true, has_searched: true, bound: 0, entry: None };
}

/// For each failure, its own fuel and its causes.
#[derive(Default)]
pub(super) struct Ledger {
    entries: Vec<(u32, Run)>,
    causes: Pool<u32>,
}

/// The failures that one task has met so far.
#[derive(Default)]
pub(super) struct Account {
    pub is_pruned: bool,
    pub has_run_out: bool,
    pub has_searched: bool,
    own: u32,
    /// The part of `own` that only the tasks which wait for this one are charged.
    excused: u32,
    causes: SmallVec<[u32; 2]>,
    /// The fuel of the causes: exactly for those that were counted, and at most for the others.
    exact: u32,
    rough: u32,
    counted: usize,
    seen: FxHashSet<u32>,
}

impl Account {
    pub fn spend(&mut self, fuel: u32) {
        self.own = self.own.saturating_add(fuel);
    }

    pub fn excuse(&mut self, fuel: u32) {
        self.excused = self.excused.saturating_add(fuel);
    }

    pub fn add(&mut self, failure: Failure) {
        self.is_pruned |= failure.is_pruned;
        self.has_run_out |= failure.has_run_out;
        self.has_searched |= failure.has_searched;
        self.spend(1);
        self.rough = self.rough.saturating_add(failure.bound);
        self.causes.extend(failure.entry);
    }

    fn bound(&self) -> u32 {
        self.own.saturating_add(self.exact).saturating_add(self.rough)
    }

    /// Whether more than `fuel` is spent.
    #[inline]
    pub fn exceeds(&mut self, fuel: u32, ledger: &Ledger) -> bool {
        let fuel = fuel.saturating_add(self.excused);
        if self.bound() > fuel {
            let mut pending = self.causes[self.counted..].to_vec();
            while let Some(entry) = pending.pop() {
                if self.seen.insert(entry) {
                    let (own, causes) = ledger.entries[entry as usize];
                    self.exact = self.exact.saturating_add(own);
                    pending.extend(ledger.causes.get(causes));
                }
            }
            (self.counted, self.rough) = (self.causes.len(), 0);
        }
        self.bound() > fuel
    }

    pub fn close(&self, ledger: &mut Ledger) -> Failure {
        ledger.entries.push((self.own, ledger.causes.add(&self.causes)));
        let entry = Some(ledger.entries.len() as u32 - 1);
        let &Self { is_pruned, has_run_out, has_searched, .. } = self;
        Failure { is_pruned, has_run_out, has_searched, bound: self.bound(), entry }
    }
}

impl Ledger {
    pub fn bytes(&self) -> usize {
        size_of_val(&self.entries[..]) + self.causes.bytes()
    }
}
