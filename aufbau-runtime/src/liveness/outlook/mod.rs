//! What types alone say of the rest of a program, were there a term of every type.
//!
//! Rules are run ahead with unknown children and no context. That refutes most dead ends, and says which types are
//! worth looking for. A *pattern* is a type whose unknowns are numbered from zero. What is learned of one is a *pair*:
//! the list of its unknowns' values, and the result that they lead to.

mod clause;
mod descent;
mod preview;
mod summary;

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::chart::{LocalId, NodeId, Parser};
use crate::intern::{Pool, Run, SliceInterner, map_bytes};
use crate::machine::{FrameId, Machine};
use crate::memo::Memo;
use crate::tables::{AlternativeId, DotId, EdgeId, Shape, Tables, VariantId};
use crate::types::{Kind, Term, TermList, Terms};
pub(super) use clause::{Binding, Clause, Premise};
pub(crate) use summary::SummaryId;
pub(super) use summary::Wants;
use summary::{Entry, Facts};

/// How often a repetition may make its types larger where nothing calls for that.
pub(super) const ROUNDS: u32 = 2;

/// Where in an alternative a preview starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Place {
    At(DotId, FrameId),
    /// The symbol on the edge has this pattern. For a child, the frame is the one that waits for it.
    After(EdgeId, FrameId, Term),
}

/// A nonterminal within a template, and the template's root.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Seat {
    pub local: LocalId,
    pub root: LocalId,
    /// Whether [circular](Outlook::is_circular) alternatives are left out, as they can be where no text is given.
    pub is_direct: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Preview {
    pub pairs: Run,
    /// Pairs that stand for all further rounds of a repetition, and may say too much.
    pub widened: Run,
    /// Whether the unknowns can have further values. Those lead to no other result.
    pub is_cut: bool,
}

/// What the outlook keeps. Each entry is a function of its key.
#[derive(Default)]
pub(crate) struct Previews {
    terms: Pool<Term>,
    plain_frames: FxHashMap<FrameId, FrameId>,
    finishes: Memo<(Place, Term), Preview>,
    rises: Memo<(Seat, Term, Term), Preview>,
    prospects: Memo<(Seat, Place, Term), Preview>,
    passages: Memo<(Seat, Place, SummaryId), Preview>,
    /// By the root's seat and its summary: where its shares start.
    descents: FxHashMap<(Seat, SummaryId), usize>,
    shares: Pool<Option<descent::Share>>,
    own_passages: Memo<(Place, SummaryId), Preview>,
    takings: Memo<(SummaryId, Term), Preview>,
    compositions: Memo<(Term, Term), Term>,
    circular: FxHashMap<(LocalId, AlternativeId), bool>,
    bindings: FxHashMap<(VariantId, AlternativeId), Binding>,
    forgetful: FxHashMap<(EdgeId, FrameId), bool>,
    units: Vec<Vec<VariantId>>,
    summaries: SliceInterner<Entry>,
    summary_facts: Vec<Facts>,
    /// By node: its summary, and a fingerprint of its stack.
    stacks: Vec<Option<(SummaryId, u32)>>,
    /// Whether a rewrite can change a type's top, so that no pattern can be refuted.
    pub is_blind: bool,
    /// If not, a clause may not show all that is bound.
    are_names_alike: bool,
    declares_only_aliases: Option<bool>,
}

impl Previews {
    pub fn new(tables: &Tables, are_names_alike: bool) -> Self {
        let is_blind = tables.rewrites.iter().any(|rewrite| !matches!(rewrite.from[..], [Shape::Word(_)]));
        Self { is_blind, are_names_alike, ..Self::default() }
    }

    pub fn bytes(&self) -> usize {
        let previews = self.finishes.bytes() + self.rises.bytes() + self.prospects.bytes();
        let summaries = self.passages.bytes() + self.takings.bytes() + self.summaries.bytes();
        let lists = self.terms.bytes() + size_of_val(&self.summary_facts[..]) + size_of_val(&self.stacks[..]);
        let shares = map_bytes(&self.descents) + self.shares.bytes() + self.own_passages.bytes();
        previews
            + summaries
            + shares
            + lists
            + self.compositions.bytes()
            + map_bytes(&self.plain_frames)
            + map_bytes(&self.circular)
            + map_bytes(&self.forgetful)
    }
}

/// [`Previews`] opened for work.
pub(super) struct Outlook<'p, 'a> {
    pub parser: &'p mut Parser<'a>,
    pub known: &'p mut Previews,
}

/// A [`Preview`] that is being made.
#[derive(Default)]
struct Draft {
    pairs: TermList,
    widened: TermList,
    is_cut: bool,
}

fn add_once(list: &mut TermList, term: Term) -> bool {
    let is_new = !list.contains(&term);
    list.extend(is_new.then_some(term));
    is_new
}

impl Outlook<'_, '_> {
    #[inline]
    fn machine(&mut self) -> &mut Machine {
        self.parser.rules.machine
    }

    #[inline]
    fn terms(&self) -> &Terms {
        &self.parser.rules.machine.terms
    }

    #[inline]
    pub fn list(&self, run: Run) -> TermList {
        TermList::from_slice(self.known.terms.get(run))
    }

    pub fn seat(&self, node: NodeId, local: LocalId) -> Seat {
        Seat { local, root: self.parser.chart.template(self.parser.chart.node(node).template).root, is_direct: false }
    }

    #[inline]
    fn remembered<K: Copy + Eq + Hash>(
        &mut self,
        table: fn(&mut Previews) -> &mut Memo<K, Preview>,
        key: K,
        make: impl FnOnce(&mut Self) -> Draft,
    ) -> Preview {
        if let Some(&known) = table(self.known).get(&key) {
            return known;
        }
        let Draft { pairs, widened, is_cut } = make(self);
        let preview = Preview { pairs: self.known.terms.add(&pairs), widened: self.known.terms.add(&widened), is_cut };
        if !self.terms().overflowed {
            table(self.known).keep(key, preview);
        }
        preview
    }

    /// Whether one of `pairs` says as much as `pair`.
    fn is_covered(&self, pairs: &[Term], pair: Term) -> bool {
        pairs.iter().any(|&earlier| earlier == pair || earlier.is_open() && self.terms().is_instance(pair, earlier))
    }

    fn add_pair(&self, pairs: &mut TermList, pair: Term) -> bool {
        let is_new = !self.is_covered(pairs, pair);
        pairs.extend(is_new.then_some(pair));
        is_new
    }

    /// A preview knows no context, so frames that differ only in theirs share one.
    #[inline]
    fn plain(&mut self, place: Place) -> Place {
        let machine = &mut *self.parser.rules.machine;
        let mut plain = |frame: FrameId| match frame {
            _ if frame <= FrameId::START || frame.is_untyped() => frame,
            _ => *self.known.plain_frames.entry(frame).or_insert_with(|| machine.without_contexts(frame)),
        };
        match place {
            Place::At(dot, frame) => Place::At(dot, plain(frame)),
            Place::After(edge, frame, pattern) => Place::After(edge, plain(frame), pattern),
        }
    }

    /// Any term as a pattern.
    #[inline]
    pub fn pattern(&mut self, term: Term) -> Term {
        if !term.is_open() || self.terms().is_in_order(term, 0) {
            return term;
        }
        let Machine { terms, bindings, .. } = self.machine();
        bindings.reset(terms.span(term));
        bindings.canonical(terms, term)
    }

    #[inline]
    pub fn result_of(&mut self, pair: Term) -> Term {
        self.pattern(self.terms().sides(pair).1)
    }

    /// The pair that learns nothing of `pattern`, and leads to `result`.
    fn unchanged(&mut self, pattern: Term, result: Term) -> Term {
        let terms = &mut self.machine().terms;
        let unknowns: TermList = (0..terms.span(pattern)).map(Term::unknown).collect();
        let unknowns = terms.list(&unknowns);
        terms.cons(unknowns, result)
    }

    /// `pair`, followed by `next`: a pair of its result.
    fn compose(&mut self, pair: Term, next: Term) -> Term {
        let ((values, result), last) = (self.terms().sides(pair), self.terms().sides(next).1);
        if values == Term::NIL || !(result.is_open() || last.is_open()) {
            let last = if values == Term::NIL { self.pattern(last) } else { last };
            return self.machine().terms.cons(values, last);
        }
        if let Some(&known) = self.known.compositions.get(&(pair, next)) {
            return known;
        }
        let Machine { terms, bindings, .. } = self.machine();
        bindings.reset(terms.span(pair));
        bindings.canonical(terms, result);
        let own = terms.list(&bindings.renumbered);
        let next = bindings.import(terms, next);
        let (learned, last) = terms.sides(next);
        let is_bound = bindings.unify(terms, own, learned);
        debug_assert!(is_bound || terms.overflowed, "distinct unknowns take any values");
        let composed = terms.cons(values, last);
        let composed = bindings.canonical(terms, composed);
        if terms.overflowed { composed } else { self.known.compositions.keep((pair, next), composed) }
    }

    /// `pattern` with the values of one of its pairs.
    pub fn instance(&mut self, pattern: Term, pair: Term) -> Term {
        let instance = self.with_values(pattern, pair);
        self.pattern(instance)
    }

    /// The same, with the unknowns numbered as they are in the pair.
    fn with_values(&mut self, pattern: Term, pair: Term) -> Term {
        if !pattern.is_open() {
            return pattern;
        }
        let terms = &mut self.machine().terms;
        let values: TermList = terms.items(terms.sides(pair).0).collect();
        terms.substitute(pattern, |number| values.get(number as usize).copied().unwrap_or(Term::TOP))
    }

    /// The pairs of `pattern` with which it may fit `want`.
    fn fittings(&mut self, pattern: Term, want: Term, draft: &mut Draft) {
        let unchanged = self.unchanged(pattern, Term::NIL);
        self.machine().bindings.has_guessed = false;
        for pair in self.parser.rules.ways(|rules| {
            let Machine { terms, bindings, .. } = &mut *rules.machine;
            bindings.reset(terms.span(pattern));
            let want = bindings.import(terms, want);
            bindings.overlap(terms, pattern, want).then(|| bindings.canonical(terms, unchanged))
        }) {
            add_once(&mut draft.pairs, pair);
        }
        draft.is_cut |= self.machine().bindings.has_guessed && pattern.is_open();
    }

    /// Whether a term of type `result` might do where `want` is asked for.
    #[inline]
    pub fn may_fit(&mut self, result: Term, want: Term) -> bool {
        let is_rigid = |term: Term| !term.is_open() && !self.terms().is_loose(term);
        if result == want || want == Term::ANY || (is_rigid(result) && is_rigid(want)) {
            return result == want || want == Term::ANY;
        } else if is_rigid(result) && self.terms().is_instance(result, want) {
            return true;
        }
        let mut draft = Draft::default();
        self.fittings(result, want, &mut draft);
        !draft.pairs.is_empty()
    }

    /// The parts of `want` that a type which keeps growing may be. An unknown is none: it needs no growth.
    fn parts_like(&mut self, result: Term, want: Term) -> TermList {
        let (terms, mut parts, mut pending) = (self.terms(), TermList::new(), TermList::from_slice(&[want]));
        let is_rigid = !result.is_open() && !terms.is_loose(result) && !terms.is_loose(want);
        while let Some(part) = pending.pop() {
            let is_large = |part: &Term| part.is_open() || !is_rigid || terms.size(*part) >= terms.size(result);
            if part.as_unknown().is_none() && part != Term::UNSET {
                if is_rigid && terms.size(part) <= terms.size(result) && terms.is_instance(result, part) {
                    return TermList::from_slice(&[part]);
                }
                let may_be = !is_rigid && [terms.kind(result), Kind::Bound].contains(&terms.kind(part));
                parts.extend((may_be && !parts.contains(&part)).then_some(part));
                pending.extend(<[Term; 2]>::from(terms.sides(part)).into_iter().filter(is_large));
            }
        }
        parts.retain(|part| self.may_fit(result, *part));
        parts
    }

    /// Whether a type that keeps growing may be on its way to `want`.
    pub fn may_be_part(&mut self, result: Term, want: Term) -> bool {
        !self.parts_like(result, want).is_empty()
    }
}
