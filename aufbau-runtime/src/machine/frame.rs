//! Frames: the machine's registers, frozen and interned, with unknowns numbered by first occurrence.
//!
//! The same form holds an item's state, the input of a child and the outcome that a child returns.

use smallvec::SmallVec;

use super::cells::Pairs;
use super::{Exit, Machine, Step, each};
use crate::action::{Slots, WordingId};
use crate::intern::SliceInterner;
use crate::scope::ScopeId;
use crate::tables::ids;
use crate::types::{Kind, Node, Term, TermList, Terms, fingerprint_of};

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
pub(super) const CELLS: usize = 4;
/// The registers that come before the slots.
const HEADER: usize = 5;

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

    #[inline]
    pub(super) fn register(&self, frame: FrameId, register: usize) -> Term {
        self.terms(frame).get(register).map_or(Term::NIL, |&value| value)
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
        let values = self.context_values(outcome, terms);
        let is_free = |(index, value): (usize, &Term)| value.as_unknown().is_some() && !values[..index].contains(value);
        !self.has_demands(outcome) && values.iter().enumerate().all(is_free)
    }

    /// The values that an outcome gives to the unknowns of its context.
    pub fn context_values(&self, outcome: FrameId, terms: &Terms) -> TermList {
        let cells = terms.items(self.register(outcome, CELLS)).map(|pair| terms.sides(pair).1);
        terms.items(self.register(outcome, INPUTS)).chain(cells).collect()
    }

    /// The term that a preview watches.
    pub fn probe(&self, frame: FrameId) -> Term {
        self.register(frame, PROBE)
    }

    pub(super) fn demands(&self, frame: FrameId) -> Term {
        self.register(frame, DEMANDS)
    }

    /// What a step with it may have to visit. Data with no unknown is never visited whole.
    pub fn size(&self, frame: FrameId, terms: &Terms) -> u32 {
        self.terms(frame)
            .iter()
            .map(|&term| if terms.has_data(term) && !term.is_open() { 1 } else { terms.size(term) })
            .fold(0, u32::saturating_add)
    }

    /// See [`Terms::fingerprint`].
    pub fn fingerprint(&self, frame: FrameId, terms: &Terms) -> u32 {
        self.terms(frame).iter().fold(0, |hash, &term| fingerprint_of((hash, terms.fingerprint(term))))
    }

    /// Whether its node was given unknowns that are no cells.
    pub fn has_inputs(&self, frame: FrameId) -> bool {
        self.register(frame, INPUTS) != Term::NIL
    }

    #[inline]
    pub fn has_cells(&self, frame: FrameId) -> bool {
        self.register(frame, CELLS) != Term::NIL
    }

    #[inline]
    pub fn has_demands(&self, frame: FrameId) -> bool {
        self.register(frame, DEMANDS) != Term::NIL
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
        [self.inputs, self.sent, self.demands, self.probe, self.cells] =
            [header[INPUTS], header[SENT], header[DEMANDS], header[PROBE], header[CELLS]];
        self.filled = 0;
        for (index, &value) in slots.iter().enumerate() {
            self.slots[index] = value;
            self.filled |= u64::from(value != Term::UNSET) << index;
        }
        self.bindings.reset(self.frames.unknowns[frame.index()]);
        (self.child, self.child_context, self.child_demands) = (Term::TOP, Term::NIL, Term::NIL);
        (self.here, self.wording) = (here, WordingId(0));
    }

    fn push_slots(&self, words: &mut Words, live: u64) {
        for slot in each(live & self.filled) {
            words.resize(HEADER + slot, Term::UNSET);
            words.push(self.slots[slot]);
        }
    }

    /// Numbers the unknowns of `words` and of the cells that `cells` gives, and counts them.
    #[inline]
    fn renumber_all(&mut self, words: &mut [Term], cells: impl FnOnce(&mut Self) -> Pairs) -> u32 {
        if self.cells != Term::NIL {
            let cells = cells(self);
            self.bindings.start_numbering();
            words[INPUTS] = self.bindings.renumber(&mut self.terms, words[INPUTS]);
            words[CELLS] = self.renumber_with_cells(cells, &mut words[INPUTS + 1..]);
        } else if words.iter().any(|word| word.is_open()) {
            self.bindings.start_numbering();
            words.iter_mut().for_each(|word| *word = self.bindings.renumber(&mut self.terms, *word));
        } else {
            return 0;
        }
        self.bindings.renumbered.len() as u32
    }

    #[inline]
    fn seal(&mut self, mut words: Words, is_outcome: bool) -> FrameId {
        if self.demands != Term::NIL || self.child_demands != Term::NIL {
            words[DEMANDS] = self.merged_demands();
        }
        let unknowns = self.renumber_all(&mut words, |machine| machine.kept_cells(is_outcome));
        self.frames.add(&words, unknowns)
    }

    /// The frame of the live slots.
    #[inline]
    pub(crate) fn freeze(&mut self, live: Slots) -> FrameId {
        let mut words = Words::from_slice(&[self.inputs, self.sent, Term::NIL, self.probe, Term::NIL]);
        self.push_slots(&mut words, live.0);
        self.seal(words, false)
    }

    /// A frame with its types alone.
    pub(crate) fn without_contexts(&mut self, frame: FrameId) -> FrameId {
        self.thaw(frame, ScopeId::EMPTY);
        [self.inputs, self.sent, self.demands, self.cells] = [Term::NIL; 4];
        for slot in each(self.filled) {
            if self.terms.kind(self.slots[slot]) == Kind::Context {
                self.slots[slot] = Term::HERE;
            }
        }
        self.freeze(Slots(u64::MAX))
    }

    /// After `enter` code: what the child starts with. Unless its context may be lodged, that holds every unknown.
    pub(crate) fn prepare_call(&mut self, may_lodge: bool) -> Call {
        let mut words = Words::from_slice(&[Term::NIL; HEADER]);
        let (scope, seen_in) = match self.exit {
            Exit::Call(Term::HERE) if self.cells == Term::NIL => {
                return Call { scope: ScopeId::HERE, input: FrameId::START };
            }
            Exit::Call(Term::NIL) | Exit::Return(..) => return Call { scope: ScopeId::EMPTY, input: FrameId::START },
            Exit::Call(context) => {
                let (scope, open) = self.settle(context);
                // A stand-in for a new name has no place in a scope until its type is settled.
                let is_new = |pair| self.terms.kind(self.terms.sides(pair).0) == Kind::Newcomer;
                if may_lodge && !self.terms.items(open).any(is_new) {
                    return Call { scope: self.lodge(scope, open), input: FrameId::START };
                }
                words.push(self.context(ScopeId::HERE, open));
                (scope, Some(scope))
            }
            Exit::Share(slots) => {
                self.push_slots(&mut words, slots.0 | 1);
                // A path is part of this node, so it takes the obligations along.
                (words[DEMANDS], self.demands) = self.parted(self.demands);
                (ScopeId::HERE, None)
            }
        };
        let unknowns = self.renumber_all(&mut words, |machine| machine.given_cells(seen_in));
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
        let mut parts = [words[INPUTS], words[DEMANDS], words[HEADER], words[HEADER + 1], words[CELLS]];
        if self.traces_names && self.probe == Term::NIL {
            self.probe = words[PROBE];
        }
        let unknowns = self.frames.unknowns[outcome.index()];
        let (mut sent, mut lodged) = (std::mem::replace(&mut self.sent, Term::NIL), Term::NIL);
        if sent != Term::NIL && self.terms.has_cells(sent) {
            (sent, lodged) = (lodged, sent);
        }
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
            let cells;
            [self.child_demands, self.child, self.child_context, cells] =
                [1, 2, 3, 4].map(|part| self.terms.substitute(parts[part], own));
            return self.receive_cells(cells, lodged);
        }
        if unknowns > 0 {
            let first = self.bindings.reserve(unknowns);
            if first > 0 {
                parts = parts.map(|part| self.terms.substitute(part, |number| Term::unknown(first + number)));
            }
        }
        let (refined, cells);
        [refined, self.child_demands, self.child, self.child_context, cells] = parts;
        if cells != Term::NIL {
            self.receive_cells(cells, lodged)?;
        }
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
        let head = if self.traces_names { self.probe } else { Term::NIL };
        self.seal(Words::from_slice(&[self.inputs, Term::NIL, Term::NIL, head, Term::NIL, result, export]), true)
    }

    /// The outcome that asks of the context what `outcome` does, and has another type.
    pub(crate) fn with_result(&mut self, outcome: FrameId, result: Term) -> FrameId {
        self.thaw(outcome, ScopeId::EMPTY);
        self.exit = Exit::Return(result, self.frames.export(outcome));
        self.outcome(false)
    }

    /// The same outcome, with no declaration.
    pub(crate) fn without_export(&mut self, outcome: FrameId) -> FrameId {
        self.thaw(outcome, ScopeId::EMPTY);
        self.exit = Exit::Return(self.frames.result(outcome), Term::NIL);
        self.outcome(false)
    }

    /// The outcome that asks no more of its context than `frame` does, and has a type like `pattern`.
    pub(crate) fn supposed_outcome(&mut self, frame: FrameId, scope: ScopeId, pattern: Term) -> FrameId {
        self.thaw(frame, scope);
        self.exit = Exit::Return(self.bindings.import(&mut self.terms, pattern), Term::NIL);
        self.outcome(false)
    }

    /// How much a frame holds, its probe aside: the nodes of its terms and the links of its scopes.
    pub(crate) fn weight(&self, frame: FrameId) -> u32 {
        let weight = |&term: &Term| self.terms.size(term).saturating_add(self.scopes.depth(self.parts(term).0));
        let all = self.frames.terms(frame).iter().map(weight).fold(0, u32::saturating_add);
        all.saturating_sub(self.terms.size(self.frames.probe(frame)))
    }
}
