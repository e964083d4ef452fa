//! Works out the completions of the empty text while the macro runs, so that a program starts with them.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use aufbau_runtime::__private::{CodeId, Machine, NonterminalId, Opener, Refuted, Step, Tables, find_openers};
use aufbau_runtime::Language;

use crate::interpret;
use crate::lower::Lowered;

/// A macro mostly runs unoptimised. This many blocks take about a second then.
const MOST_RUNS: u32 = 100_000;

/// A language whose rules all fail once they have run too often, which ends every search.
struct Fused {
    lowered: Lowered,
    runs: AtomicU32,
}

impl Language for Fused {
    fn tables(&self) -> &Tables {
        &self.lowered.tables
    }

    fn run(&self, code: CodeId, machine: &mut Machine) -> Step {
        if self.runs.fetch_add(1, Ordering::Relaxed) >= MOST_RUNS {
            return Err(Refuted);
        }
        interpret::run(&self.lowered.code[code.index()], machine)
    }

    fn nonterminal(&self, name: &str) -> Option<NonterminalId> {
        let start = self.lowered.tables.start;
        (self.lowered.tables.nonterminals[start.index()].name == name).then_some(start)
    }

    fn binding_path(&self, _: &str, _: &str) -> Option<&str> {
        None
    }
}

/// None if they are left to be found at run time.
pub(super) fn openers(lowered: &Lowered) -> Option<Vec<Opener>> {
    let language = Arc::new(Fused { lowered: lowered.clone(), runs: AtomicU32::new(0) });
    find_openers(language.clone()).filter(|_| language.runs.load(Ordering::Relaxed) <= MOST_RUNS)
}
