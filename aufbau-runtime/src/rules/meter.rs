//! The work meter: every layer counts its steps here, so that one limit bounds them all.

use std::sync::OnceLock;

use super::Rules;
use crate::error::{Bounded, Limit};

/// A parse starts with the allowance of this many bytes.
const HEAD_START: u64 = 20_000;

const TICKS_PER_POLL: u32 = 1 << 12;

/// Called now and then in a long piece of work. It may end that by unwinding, as a panic would.
pub static POLL: OnceLock<fn()> = OnceLock::new();

impl Rules<'_> {
    pub fn head_start(&self) -> u64 {
        HEAD_START * u64::from(self.limits.work_per_byte)
    }

    /// Lets this much more work be done.
    #[inline]
    pub fn allow_work(&mut self, steps: u64) {
        self.work_limit = self.machine.terms.work.saturating_add(steps);
    }

    #[inline]
    pub fn work_left(&self) -> u64 {
        self.work_limit.saturating_sub(self.machine.terms.work)
    }

    /// Counts steps, which the next [`Self::tick`] holds against the limit.
    #[inline]
    pub fn spend(&mut self, steps: u64) {
        self.machine.terms.work += steps;
    }

    /// Counts one step. Call it before keeping a result too, since an oversized type makes results unreliable.
    #[inline]
    pub fn tick(&mut self) -> Bounded {
        self.machine.terms.work += 1;
        self.ticks = self.ticks.wrapping_add(1);
        if self.ticks.is_multiple_of(TICKS_PER_POLL) {
            POLL.get().inspect(|poll| poll());
        }
        if self.machine.terms.overflowed {
            Err(Limit::TypeSize)
        } else if self.machine.terms.work > self.work_limit {
            Err(Limit::Work)
        } else {
            Ok(())
        }
    }
}
