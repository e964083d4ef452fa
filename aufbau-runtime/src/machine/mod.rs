//! The register machine that typing rules run on. Each operation of [`crate::action`] is a method of the same name.
//!
//! A frame is thawed into the registers, one block runs, and what is live is frozen into a new frame.

mod cells;
mod context;
mod frame;
mod general;
mod lists;
mod obligations;
mod records;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::action::{Slot, Slots, WordingId};
use crate::intern::map_bytes;
use crate::scope::{ScopeId, Scopes};
use crate::tables::{ConstructorId, Tables, WordId};
use crate::types::{Bindings, Kind, Node, Term, TermList, Terms};
pub(crate) use frame::{Call, FrameId, Frames};
pub(crate) use records::Question;

/// A scope and an open list.
pub(crate) type Context = (ScopeId, Term);

/// A premise failed, so the reading ends.
#[derive(Clone, Copy, Debug)]
pub struct Refuted;

/// The result of an operation that can fail.
pub type Step<T = ()> = Result<T, Refuted>;

/// Why a premise failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    Mismatch {
        found: Term,
        expected: Term,
    },
    Unbound {
        name: Term,
        context: Term,
    },
    AlreadyBound {
        name: Term,
    },
    /// A record lacks a field that is read, or has no room for one that is given.
    NoField {
        label: Term,
        record: Term,
        is_given: bool,
    },
    /// A record ends with this left to give.
    Incomplete {
        rest: Term,
    },
    Repeated {
        label: Term,
    },
    Ambiguous {
        name: Term,
    },
    /// No declaration has met an obligation.
    Unmet {
        name: Term,
    },
}

/// The registers, and the stores that their values live in.
pub struct Machine {
    pub(crate) terms: Terms,
    pub(crate) scopes: Scopes,
    pub(crate) frames: Frames,
    pub(crate) bindings: Bindings,
    /// See [`Self::unsettled`].
    unsettled: FxHashMap<ScopeId, Term>,
    slots: [Term; Slot::COUNT],
    /// The slots that are set.
    filled: u64,
    /// The unknowns of the context that the node started with, so that it can return what it learned of them.
    inputs: Term,
    /// The unknowns that the child being read was given, or the cells that were lodged for it.
    sent: Term,
    /// The cells of the scope that the node has touched.
    cells: Term,
    demands: Term,
    /// A term that a preview watches while it runs a rule ahead.
    pub(crate) probe: Term,
    child: Term,
    child_context: Term,
    child_demands: Term,
    /// The operands of the `Call`, `Share` or `Return` that ended the block.
    exit: Exit,
    here: ScopeId,
    /// Set when a run depends on which scope [`ScopeId::HERE`] or [`ScopeId::HOLE`] is.
    pub(crate) saw_scope: bool,
    /// Set with it, unless all that the run has asked of the scope is the settled type of a literal key.
    pub(crate) saw_more_than_keys: bool,
    /// See [`Self::keys_of`].
    keys: FxHashMap<ScopeId, Term>,
    /// Set when a run builds a union or a negation.
    pub(crate) made_loose_type: bool,
    /// Whether children and names are unknown, so that a premise fails only if it must.
    pub(crate) previewing: bool,
    /// While an error is explained: whether `probe` keeps the first name that a node or its children looked up.
    pub(crate) traces_names: bool,
    /// While a lexeme is a probe: what rules have asked of it.
    pub(crate) questions: Option<Vec<Question>>,
    /// The fields that can be read from a type, by whether optional ones can.
    views: FxHashMap<(Term, bool), Option<Term>>,
    /// What taking a label from a union of records can give.
    takings: FxHashMap<(Term, Term), Arc<[Term]>>,
    pub(crate) wording: WordingId,
    fault: Option<Fault>,
    is_guided: bool,
    shadowing: bool,
    top_is_wild: bool,
    has_subtypes: bool,
}

#[derive(Clone, Copy)]
enum Exit {
    Call(Term),
    Share(Slots),
    Return(Term, Term),
}

/// The numbers of the slots in a set.
fn each(slots: u64) -> impl Iterator<Item = usize> {
    let mut rest = slots;
    std::iter::from_fn(move || {
        let slot = (rest != 0).then(|| rest.trailing_zeros() as usize);
        rest &= rest.wrapping_sub(1);
        slot
    })
}

#[allow(missing_docs, reason = "the variants of `Expr` and `Action` document these")]
impl Machine {
    pub(crate) fn new(tables: &Tables, type_size: u32) -> Self {
        Self {
            terms: Terms::new(tables, type_size),
            scopes: Scopes::new(),
            frames: Frames::new(),
            bindings: Bindings::default(),
            unsettled: FxHashMap::default(),
            slots: [Term::UNSET; Slot::COUNT],
            filled: 0,
            inputs: Term::NIL,
            sent: Term::NIL,
            cells: Term::NIL,
            demands: Term::NIL,
            probe: Term::NIL,
            child: Term::TOP,
            child_context: Term::NIL,
            child_demands: Term::NIL,
            exit: Exit::Call(Term::NIL),
            here: ScopeId::EMPTY,
            saw_scope: false,
            saw_more_than_keys: false,
            keys: FxHashMap::default(),
            made_loose_type: false,
            previewing: false,
            traces_names: false,
            questions: None,
            views: FxHashMap::default(),
            takings: FxHashMap::default(),
            wording: WordingId(0),
            fault: None,
            is_guided: tables.is_guided(),
            shadowing: tables.shadowing,
            top_is_wild: tables.top_is_wild,
            has_subtypes: tables.has_subtypes,
        }
    }

    #[inline]
    pub fn get(&mut self, slot: Slot) -> Term {
        self.slots[slot.index() % Slot::COUNT]
    }

    #[inline]
    pub fn set(&mut self, slot: Slot, value: Term) {
        self.slots[slot.index() % Slot::COUNT] = value;
        self.filled |= 1 << (slot.index() % Slot::COUNT);
    }

    pub fn unknown(&mut self, slot: Slot) -> Term {
        if self.get(slot) == Term::UNSET {
            let fresh = self.fresh();
            self.set(slot, fresh);
        }
        self.get(slot)
    }

    pub fn fresh(&mut self) -> Term {
        self.bindings.fresh()
    }

    #[inline]
    pub fn child(&mut self) -> Term {
        self.child
    }

    #[inline]
    pub fn word(&mut self, word: WordId) -> Term {
        self.terms.rewritten(Term::word(word))
    }

    #[inline]
    pub fn label(&mut self, word: WordId) -> Term {
        Term::word(word)
    }

    pub fn key(&mut self, word: WordId) -> Term {
        self.terms.intern(Node::over(Kind::Key, 0, Term::word(word)))
    }

    #[inline]
    pub fn top(&mut self) -> Term {
        Term::TOP
    }

    #[inline]
    pub fn bottom(&mut self) -> Term {
        Term::BOTTOM
    }

    #[inline]
    pub fn nil(&mut self) -> Term {
        Term::NIL
    }

    pub fn cons(&mut self, head: Term, tail: Term) -> Term {
        self.terms.cons(self.bindings.head(head), self.bindings.head(tail))
    }

    pub fn reverse(&mut self, list: Term) -> Term {
        let list = self.resolved(list);
        let items: TermList = self.terms.items(list).collect();
        self.terms.work += items.len() as u64;
        if self.previewing && items.iter().fold(list, |rest, _| self.terms.node(rest).right) != Term::NIL {
            return self.fresh();
        }
        items.into_iter().fold(Term::NIL, |tail, head| self.terms.cons(head, tail))
    }

    fn build(&mut self, kind: Kind, tag: u32, left: Term, right: Term) -> Term {
        self.terms.make(Node::new(kind, tag, self.bindings.head(left), self.bindings.head(right)))
    }

    pub fn arrow(&mut self, from: Term, to: Term) -> Term {
        self.build(Kind::Arrow, 0, from, to)
    }

    pub fn union(&mut self, a: Term, b: Term) -> Term {
        self.made_loose_type = true;
        let union = self.terms.union(&[self.bindings.head(a), self.bindings.head(b)]);
        self.terms.rewritten(union)
    }

    pub fn not(&mut self, negated: Term) -> Term {
        self.made_loose_type = true;
        self.build(Kind::Not, 0, negated, Term::UNSET)
    }

    pub fn tuple(&mut self, list: Term) -> Term {
        self.build(Kind::Tuple, 0, list, Term::UNSET)
    }

    pub fn construct(&mut self, constructor: ConstructorId, list: Term) -> Term {
        self.build(Kind::Construct, constructor.0, list, Term::UNSET)
    }

    pub fn join(&mut self, first: Term, second: Term) -> Term {
        if first.is_open() || second.is_open() {
            return self.fresh();
        }
        let text = [self.terms.text(first), self.terms.text(second)].concat();
        self.terms.work += text.len() as u64 / 8;
        self.terms.atom(&text)
    }

    pub fn copy(&mut self, term: Term) -> Term {
        let canonical = self.bindings.canonical(&mut self.terms, term);
        self.bindings.import(&mut self.terms, canonical)
    }

    pub fn pack(&mut self, slots: Slots) -> Term {
        let values: TermList = each(slots.0).map(|slot| self.slots[slot]).collect();
        // A slot that was never set is still free to be anything.
        let values: TermList = values.iter().map(|&v| if v == Term::UNSET { self.fresh() } else { v }).collect();
        self.terms.list(&values)
    }

    pub fn unpack(&mut self, slots: Slots) {
        let mut rest = self.child;
        for slot in each(slots.0) {
            rest = self.bindings.head(rest);
            if self.terms.kind(rest) != Kind::Cons {
                let (head, tail) = (self.fresh(), self.fresh());
                let cell = self.terms.cons(head, tail);
                self.bindings.unify(&mut self.terms, rest, cell);
                rest = cell;
            }
            let value;
            (value, rest) = self.terms.sides(rest);
            self.set(Slot(slot as u8), value);
        }
    }

    #[inline]
    fn resolved(&mut self, term: Term) -> Term {
        self.bindings.resolve(&mut self.terms, term)
    }

    #[inline]
    fn verdict(&mut self, holds: bool, found: Term, expected: Term) -> Step {
        if holds { Ok(()) } else { self.refute(Fault::Mismatch { found, expected }) }
    }

    fn refute<T>(&mut self, fault: Fault) -> Step<T> {
        self.fault = Some(fault);
        Err(Refuted)
    }

    /// Why the last run failed, with what was known of its unknowns put in.
    pub(crate) fn take_fault(&mut self) -> Option<Fault> {
        Some(match self.fault.take()? {
            Fault::Mismatch { found, expected } => {
                Fault::Mismatch { found: self.resolved(found), expected: self.resolved(expected) }
            }
            fault => fault,
        })
    }

    #[inline]
    pub fn unify(&mut self, a: Term, b: Term) -> Step {
        if a == b { Ok(()) } else { self.unify_different(a, b) }
    }

    fn unify_different(&mut self, a: Term, b: Term) -> Step {
        let (a, b) = (self.bindings.head(a), self.bindings.head(b));
        let holds = if self.previewing {
            self.bindings.overlap(&mut self.terms, a, b)
        } else {
            self.bindings.unify(&mut self.terms, a, b)
        };
        self.verdict(holds, a, b)
    }

    #[inline]
    pub fn ascribe(&mut self, found: Term, expected: Term) -> Step {
        if found == expected || (self.top_is_wild && self.bindings.head(found) == Term::TOP) {
            return Ok(());
        }
        self.subtype(found, expected)
    }

    pub fn try_subtype(&mut self, small: Term, large: Term) -> Step {
        let (small, large) = (self.resolved(small), self.resolved(large));
        if small.is_open() || large.is_open() { Ok(()) } else { self.subtype(small, large) }
    }

    pub fn subtype(&mut self, small: Term, large: Term) -> Step {
        let (small, large) = (self.resolved(small), self.resolved(large));
        if self.questions.is_some() && !large.is_open() && self.is_probe(self.terms.node(small).left) {
            return self.ask([Question::Within(large)]);
        } else if !small.is_open() && !large.is_open() && (!self.previewing || small == Term::TOP && !self.top_is_wild)
        {
            let holds = self.terms.is_subtype(small, large);
            return self.verdict(holds, small, large);
        } else if !small.is_open() && large.is_open() && self.is_inferred(large) {
            return self.read_parts(small, large);
        }
        // A preview cannot tell which member of an open union takes it.
        if self.postpones_subtype(small, large) || self.previewing && large.is_open() && self.terms.is_loose(large) {
            return Ok(());
        }
        let large = if self.previewing { self.terms.as_bound(large) } else { large };
        self.unify(small, large)
    }

    #[inline]
    pub fn explain(&mut self, wording: WordingId) {
        self.wording = wording;
    }

    #[inline]
    pub fn call(&mut self, context: Term) {
        self.exit = Exit::Call(context);
    }

    #[inline]
    pub fn share(&mut self, slots: Slots) {
        self.exit = Exit::Share(slots);
    }

    /// The action `Return`.
    #[inline]
    pub fn finish(&mut self, result: Term, context: Term) {
        self.exit = Exit::Return(result, context);
    }

    /// After `enter` or `finish` code: the context that is passed on, or nil.
    pub(crate) fn passed_context(&self) -> Term {
        match self.exit {
            Exit::Call(context) | Exit::Return(_, context) => self.bindings.head(context),
            Exit::Share(_) => Term::NIL,
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.terms.bytes()
            + self.scopes.bytes()
            + self.frames.bytes()
            + map_bytes(&self.unsettled)
            + map_bytes(&self.views)
            + map_bytes(&self.keys)
            + map_bytes(&self.takings)
    }
}
