//! Frames: the machine's registers, frozen and interned, with unknowns numbered by first occurrence.
//!
//! The same form holds an item's state, the input of a child and the outcome that a child returns.

use smallvec::SmallVec;

use super::{Exit, Machine, Step, each};
use crate::action::Slots;
use crate::intern::SliceInterner;
use crate::scope::ScopeId;
use crate::tables::ids;
use crate::types::{Kind, Node, Term, TermList, Terms};

ids! {
    /// An interned frame.
    pub(crate) FrameId(u32);
}

impl FrameId {
    /// No slot is set.
    pub const BLANK: Self = Self(0);
    /// The input of a node whose context has no unknowns.
    pub const START: Self = Self(1);
    /// The frame, input and outcome of a reading whose types are ignored. It is in no table.
    pub const UNTYPED: Self = Self(1 << 31);

    /// Whether no code runs on it: it is [`Self::UNTYPED`], or above that, the mark of a failure that was forgiven.
    #[inline]
    pub fn is_untyped(self) -> bool {
        self >= Self::UNTYPED
    }
}

const INPUTS: usize = 0;
const SENT: usize = 1;
const DEMANDS: usize = 2;
const PROBE: usize = 3;
/// The registers that come before the slots.
const HEADER: usize = 4;

type Words = SmallVec<[Term; 16]>;

pub(crate) struct Frames {
    words: SliceInterner<Term>,
    unknowns: Vec<u32>,
}

impl Frames {
    pub fn new() -> Self {
        let mut frames = Self { words: SliceInterner::default(), unknowns: Vec::new() };
        for slots in [&[][..], &[Term::HERE]] {
            frames.add(&[&[Term::NIL; HEADER], slots].concat(), 0);
        }
        frames
    }

    #[inline]
    fn add(&mut self, words: &[Term], unknowns: u32) -> FrameId {
        let (id, new) = self.words.insert(words);
        if new {
            self.unknowns.push(unknowns);
        }
        FrameId(id)
    }

    /// All its terms, in no stated order.
    pub fn terms(&self, frame: FrameId) -> &[Term] {
        if frame.is_untyped() { &[] } else { self.words.get(frame.0) }
    }

    #[inline]
    pub fn slot(&self, frame: FrameId, slot: usize) -> Term {
        self.terms(frame).get(HEADER + slot).copied().unwrap_or_default()
    }

    /// The result in an outcome.
    #[inline]
    pub fn result(&self, outcome: FrameId) -> Term {
        if outcome.is_untyped() { Term::TOP } else { self.slot(outcome, 0) }
    }

    /// What a frame knows of the unknowns that its node was given.
    #[inline]
    pub fn inputs(&self, frame: FrameId) -> Term {
        self.terms(frame).get(INPUTS).map_or(Term::NIL, |&inputs| inputs)
    }

    /// The context that an outcome exports, or nil.
    #[inline]
    pub fn export(&self, outcome: FrameId) -> Term {
        if outcome.is_untyped() { Term::NIL } else { self.slot(outcome, 1) }
    }

    pub fn with_export(&mut self, outcome: FrameId, export: Term) -> FrameId {
        let mut words = Words::from_slice(self.words.get(outcome.0));
        words[HEADER + 1] = export;
        self.add(&words, self.unknowns[outcome.index()])
    }

    /// Whether an outcome asks nothing of its context: no demand, and no unknown of it refined.
    pub fn is_unconditional(&self, outcome: FrameId, terms: &Terms) -> bool {
        let inputs = self.inputs(outcome);
        !self.has_demands(outcome) && terms.items(inputs).zip(0..).all(|(input, number)| input == Term::unknown(number))
    }

    #[inline]
    pub fn has_demands(&self, frame: FrameId) -> bool {
        self.terms(frame).get(DEMANDS).is_some_and(|&demands| demands != Term::NIL)
    }

    pub fn bytes(&self) -> usize {
        self.words.bytes() + self.unknowns.len() * 4
    }
}

/// What a child starts with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Call {
    /// [`ScopeId::HERE`] if it is the parent's.
    pub scope: ScopeId,
    pub input: FrameId,
}

impl Call {
    /// The call as made from a node whose scope is `here`.
    #[inline]
    pub fn within(self, here: ScopeId) -> Self {
        Self { scope: self.scope.within(here), ..self }
    }
}

impl Machine {
    /// Loads a frame of a node whose scope is `here`.
    #[inline]
    pub(crate) fn thaw(&mut self, frame: FrameId, here: ScopeId) {
        for slot in each(self.filled) {
            self.slots[slot] = Term::UNSET;
        }
        let (header, slots) = self.frames.words.get(frame.0).split_at(HEADER);
        [self.inputs, self.sent, self.demands, self.probe] = [INPUTS, SENT, DEMANDS, PROBE].map(|at| header[at]);
        self.filled = 0;
        for (index, &value) in slots.iter().enumerate() {
            self.slots[index] = value;
            self.filled |= u64::from(value != Term::UNSET) << index;
        }
        self.bindings.reset(self.frames.unknowns[frame.index()]);
        (self.child, self.child_context, self.child_demands) = (Term::TOP, Term::NIL, Term::NIL);
        self.here = here;
    }

    fn push_slots(&self, words: &mut Words, live: u64) {
        for slot in each(live & self.filled) {
            words.resize(HEADER + slot, Term::UNSET);
            words.push(self.slots[slot]);
        }
    }

    fn renumber_all(&mut self, words: &mut [Term]) -> u32 {
        if !words.iter().any(|word| word.is_open()) {
            return 0;
        }
        self.bindings.start_numbering();
        for word in words {
            *word = self.bindings.renumber(&mut self.terms, *word);
        }
        self.bindings.renumbered.len() as u32
    }

    #[inline]
    fn seal(&mut self, mut words: Words) -> FrameId {
        if self.demands != Term::NIL || self.child_demands != Term::NIL {
            words[DEMANDS] = self.merged_demands();
        }
        let unknowns = self.renumber_all(&mut words);
        self.frames.add(&words, unknowns)
    }

    /// The frame of the live slots.
    #[inline]
    pub(crate) fn freeze(&mut self, live: Slots) -> FrameId {
        let mut words = Words::from_slice(&[self.inputs, self.sent, Term::NIL, self.probe]);
        self.push_slots(&mut words, live.0);
        self.seal(words)
    }

    /// A frame with its types alone.
    pub(crate) fn without_contexts(&mut self, frame: FrameId) -> FrameId {
        self.thaw(frame, ScopeId::EMPTY);
        (self.inputs, self.sent, self.demands) = (Term::NIL, Term::NIL, Term::NIL);
        for slot in each(self.filled) {
            if self.terms.kind(self.slots[slot]) == Kind::Context {
                self.slots[slot] = Term::HERE;
            }
        }
        self.freeze(Slots(u64::MAX))
    }

    /// After `enter` code: what the child starts with.
    pub(crate) fn prepare_call(&mut self) -> Call {
        let mut words = Words::from_slice(&[Term::NIL; HEADER]);
        let scope = match self.exit {
            Exit::Call(Term::HERE) => return Call { scope: ScopeId::HERE, input: FrameId::START },
            Exit::Call(Term::NIL) | Exit::Return(..) => return Call { scope: ScopeId::EMPTY, input: FrameId::START },
            Exit::Call(context) => {
                let (scope, open) = self.settle(context);
                words.push(self.context(ScopeId::HERE, open));
                scope
            }
            Exit::Share(slots) => {
                self.push_slots(&mut words, slots.0 | 1);
                ScopeId::HERE
            }
        };
        let unknowns = self.renumber_all(&mut words);
        self.sent = Term::NIL;
        if unknowns > 0 {
            self.sent = self.terms.list(&self.bindings.renumbered);
            let own: TermList = (0..unknowns).map(Term::unknown).collect();
            words[INPUTS] = self.terms.list(&own);
        }
        Call { scope, input: self.frames.add(&words, unknowns) }
    }

    /// Before `leave` code: takes in what the child returned, and what it learned of the unknowns it was given.
    #[inline]
    pub(crate) fn receive(&mut self, outcome: FrameId) -> Step {
        let words = self.frames.words.get(outcome.0);
        let mut parts = [words[INPUTS], words[DEMANDS], words[HEADER], words[HEADER + 1]];
        let unknowns = self.frames.unknowns[outcome.index()];
        let sent = std::mem::replace(&mut self.sent, Term::NIL);
        if sent != Term::NIL
            && self.terms.items(parts[0]).zip(0..).all(|(input, number)| input == Term::unknown(number))
        {
            // The child learned nothing, so its unknowns are just ours under other numbers.
            let ours: TermList = self.terms.items(sent).collect();
            let given = ours.len() as u32;
            let first = self.bindings.reserve(unknowns.saturating_sub(given));
            let own = |number: u32| {
                ours.get(number as usize).copied().unwrap_or_else(|| Term::unknown(first + number - given))
            };
            [self.child_demands, self.child, self.child_context] =
                [1, 2, 3].map(|part| self.terms.substitute(parts[part], own));
            return Ok(());
        }
        if unknowns > 0 {
            let first = self.bindings.reserve(unknowns);
            if first > 0 {
                parts = parts.map(|part| self.terms.substitute(part, |number| Term::unknown(first + number)));
            }
        }
        let refined;
        [refined, self.child_demands, self.child, self.child_context] = parts;
        self.unify(sent, refined)
    }

    /// Before `leave` code: stands a term in for the lexeme or the child.
    #[inline]
    pub(crate) fn suppose(&mut self, child: Term) {
        self.child = child;
        self.sent = Term::NIL;
    }

    /// After `finish` code: the result.
    pub(crate) fn result(&self) -> Term {
        match self.exit {
            Exit::Return(result, _) => result,
            _ => Term::TOP,
        }
    }

    /// After `finish` code: the outcome. A name that stands as a type is rewritten here.
    pub(crate) fn outcome(&mut self, denotes_type: bool) -> FrameId {
        let Exit::Return(mut result, mut export) = self.exit else { return FrameId::UNTYPED };
        if denotes_type {
            result = self.terms.rewritten(result);
        }
        export = self.bindings.head(export);
        if !matches!(self.terms.node(export), Node { kind: Kind::Context, tag, .. } if tag != ScopeId::HERE.0) {
            export = Term::NIL;
        }
        self.seal(Words::from_slice(&[self.inputs, Term::NIL, Term::NIL, Term::NIL, result, export]))
    }
}
