//! Frames that say less of the cells than real ones do, so that many share them.

use super::cells::Pairs;
use super::frame::CELLS;
use super::{Exit, FrameId, Machine, each};
use crate::action::Slots;
use crate::scope::ScopeId;
use crate::types::{Kind, Node, Term, TermList};

impl Machine {
    /// Loads a frame, and gives those unknowns of its slots that its cells hold too.
    fn thaw_ties(&mut self, frame: FrameId) -> TermList {
        self.thaw(frame, ScopeId::EMPTY);
        self.bindings.start_numbering();
        self.bindings.renumber(&mut self.terms, self.cells);
        let in_cells = TermList::from_slice(&self.bindings.renumbered);
        self.bindings.start_numbering();
        for slot in each(self.filled) {
            self.bindings.renumber(&mut self.terms, self.slots[slot]);
        }
        self.bindings.renumbered.iter().copied().filter(|unknown| in_cells.contains(unknown)).collect()
    }

    /// A frame with the same slots, and one cell for each of their unknowns that is tied to the context.
    pub(crate) fn untied(&mut self, frame: FrameId) -> FrameId {
        let ties = self.thaw_ties(frame);
        let cells: Pairs =
            (0..).zip(ties).map(|(cell, tie)| (self.terms.intern(Node::leaf(Kind::Cell, cell)), tie)).collect();
        self.cells = self.pair_list(&cells);
        self.freeze(Slots(u64::MAX))
    }

    /// The outcome that `frame` leads to by the text that leads its [untied](Self::untied) form to `outcome`.
    pub(crate) fn retied(&mut self, frame: FrameId, outcome: FrameId) -> FrameId {
        let ties = self.thaw_ties(frame);
        let learned = self.terms.cons(self.frames.register(outcome, CELLS), self.frames.result(outcome));
        let learned = self.bindings.import(&mut self.terms, learned);
        let (cells, result) = self.terms.sides(learned);
        for (cell, value) in self.pairs(cells) {
            let tie = ties[self.terms.node(cell).tag as usize];
            let is_bound = self.bindings.unify(&mut self.terms, tie, value);
            debug_assert!(is_bound || self.terms.overflowed, "distinct unknowns take any values");
        }
        self.exit = Exit::Return(result, Term::NIL);
        self.outcome(false)
    }

    /// An outcome with an opaque type for each cell that this one has touched. An ending for it holds whatever they are.
    pub(crate) fn sealed(&mut self, outcome: FrameId) -> FrameId {
        let (ties, mut tags) = (self.thaw_ties(outcome), 1..);
        let mut opaque = |machine: &mut Self| machine.terms.intern(Node::leaf(Kind::Opaque, tags.next().unwrap_or(0)));
        for tie in ties {
            let value = opaque(self);
            self.bindings.unify(&mut self.terms, tie, value);
        }
        let cells: Pairs = self.pairs(self.cells).into_iter().map(|(cell, _)| (cell, opaque(self))).collect();
        self.cells = self.pair_list(&cells);
        self.exit = Exit::Return(self.frames.result(outcome), Term::NIL);
        self.outcome(false)
    }
}
