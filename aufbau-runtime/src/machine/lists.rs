//! The machine's operations on the matches of a binding that has several.

use super::{Machine, each};
use crate::action::{Slot, Slots};
use crate::types::{Kind, Term, TermList};

/// The rows that an `Each` has yet to run on: for each slot its elements, newest first.
pub struct Rows(Vec<(Slot, TermList)>);

impl Machine {
    /// Starts an `Each`. Its body runs while [`Self::next_row`] holds.
    pub fn each(&mut self, lists: Slots) -> Rows {
        let elements =
            |slot: usize| (Slot(slot as u8), self.terms.items(self.bindings.head(self.slots[slot])).collect());
        Rows(each(lists.0).map(elements).collect())
    }

    /// Puts the oldest remaining element of each list in its slot, unless some list has run out.
    pub fn next_row(&mut self, rows: &mut Rows) -> bool {
        self.terms.work += 1;
        rows.0.iter_mut().all(|(slot, elements)| elements.pop().map(|element| self.set(*slot, element)).is_some())
    }

    /// The expression `Elements`.
    pub fn elements(&mut self, tuple: Term) -> Term {
        let tuple = self.resolved(tuple);
        let node = self.terms.node(tuple);
        if node.kind == Kind::Tuple {
            return node.left;
        }
        let may_hold_tuple =
            |member: &Term| matches!(self.terms.kind(*member), Kind::Tuple | Kind::Top | Kind::Not | Kind::Unknown);
        if self.terms.members(tuple).iter().any(may_hold_tuple) {
            self.fresh()
        } else {
            self.terms.cons(tuple, Term::NIL)
        }
    }
}
