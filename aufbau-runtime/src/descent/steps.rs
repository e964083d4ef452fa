//! The steps of rules, with the latest results of those that did not look at the scope.
//!
//! Frames are interned, so a rule over ground types that has run before costs a comparison of three integers.

use smallvec::smallvec;

use crate::machine::{Call, FrameId};
use crate::rules::{Rules, Ways};
use crate::scope::ScopeId;
use crate::tables::{DotId, EdgeId};
use crate::types::Term;

const MOST_ENTRIES: usize = 1024;

/// A dot or an edge, a frame, and the lexeme or outcome.
type Key = [u32; 3];

/// Each key has one place, and takes it from the key that was there.
struct Recent<T>(Vec<Option<(Key, T)>>);

impl<T: Copy> Recent<T> {
    fn new(entries: usize) -> Self {
        Self(vec![None; entries])
    }

    #[inline]
    fn get(&mut self, rules: &mut Rules, key: Key, step: impl FnOnce(&mut Rules) -> Ways<T>) -> Ways<T> {
        let index = (key[0] ^ key[1].wrapping_mul(97) ^ key[2].wrapping_mul(389)) as usize & (self.0.len() - 1);
        match self.0[index] {
            Some((known, way)) if known == key => smallvec![way],
            _ => self.replace(index, rules, key, step),
        }
    }

    #[inline(never)]
    fn replace(
        &mut self,
        index: usize,
        rules: &mut Rules,
        key: Key,
        step: impl FnOnce(&mut Rules) -> Ways<T>,
    ) -> Ways<T> {
        rules.machine.saw_scope = false;
        let ways = step(rules);
        if let ([way], false) = (&ways[..], rules.machine.saw_scope) {
            self.0[index] = Some((key, *way));
        }
        ways
    }
}

pub(super) struct Steps {
    /// After a lexeme or a child.
    left: Recent<FrameId>,
    entered: Recent<(Call, FrameId)>,
    finished: Recent<FrameId>,
}

impl Steps {
    pub fn new(text_length: usize) -> Self {
        let entries = text_length.min(MOST_ENTRIES).next_power_of_two();
        Self { left: Recent::new(entries), entered: Recent::new(entries), finished: Recent::new(entries) }
    }

    #[inline]
    pub fn read(&mut self, rules: &mut Rules, edge: EdgeId, frame: FrameId, scope: ScopeId, lexeme: Term) -> Ways {
        self.left.get(rules, [edge.0, frame.0, lexeme.number()], |rules| rules.read(edge, frame, scope, lexeme))
    }

    #[inline]
    pub fn enter(&mut self, rules: &mut Rules, edge: EdgeId, frame: FrameId, scope: ScopeId) -> Ways<(Call, FrameId)> {
        self.entered.get(rules, [edge.0, frame.0, 0], |rules| rules.enter(edge, frame, scope))
    }

    #[inline]
    pub fn resume(
        &mut self,
        rules: &mut Rules,
        edge: EdgeId,
        frame: FrameId,
        scope: ScopeId,
        outcome: FrameId,
    ) -> Ways {
        self.left.get(rules, [edge.0, frame.0, outcome.0], |rules| rules.resume(edge, frame, scope, outcome))
    }

    #[inline]
    pub fn finish(&mut self, rules: &mut Rules, dot: DotId, frame: FrameId, scope: ScopeId) -> Ways {
        self.finished.get(rules, [dot.0, frame.0, 0], |rules| rules.finish(dot, frame, scope))
    }
}
