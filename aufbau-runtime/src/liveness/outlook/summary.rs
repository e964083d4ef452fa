//! Summaries: the types with which a prediction may end, if the program is still to have an ending.
//!
//! A summary is made from a prediction's waiters and their own predictions' summaries. It is mostly a few patterns, so
//! deep stacks and different programs share it. Where no list of patterns says it all, it names the waiter instead.

use smallvec::SmallVec;

use super::{Draft, Outlook, Place, Preview, Seat, add_once};
use crate::chart::{Item, NodeId, Waiter};
use crate::machine::FrameId;
use crate::tables::{DotId, Mode, Symbol, VariantId, ids};
use crate::types::{Kind, Node, Term, TermList, fingerprint_of};

ids! {
    /// An interned summary.
    pub(crate) SummaryId(u32);
}

/// A summary that would have more patterns, or a longer chain of waiters, takes any type instead.
const MOST_ENTRIES: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Entry {
    Pattern(Term),
    /// A waiter, whose child's pattern is left open, and the summary of its prediction.
    Waiter(Seat, Place, SummaryId),
}

#[derive(Clone, Copy)]
pub(super) struct Facts {
    /// The length of its longest chain of waiters.
    depth: usize,
    takes_any: bool,
}

/// The types worth looking for, and whether others might do too.
pub(in crate::liveness) struct Wants {
    pub patterns: TermList,
    pub is_cut: bool,
}

impl Outlook<'_, '_> {
    fn intern(&mut self, entries: &[Entry]) -> SummaryId {
        let (id, is_new) = self.known.summaries.insert(entries);
        if is_new {
            let depth = |entry: &Entry| match entry {
                Entry::Pattern(_) => 0,
                Entry::Waiter(.., outer) => self.known.summary_facts[outer.index()].depth + 1,
            };
            let depth = entries.iter().map(depth).max().unwrap_or(0);
            self.known.summary_facts.push(Facts { depth, takes_any: entries.contains(&Entry::Pattern(Term::ANY)) });
        }
        SummaryId(id)
    }

    /// The summary that takes what fits `want`.
    pub fn summary_of_want(&mut self, want: Term) -> SummaryId {
        self.intern(&[Entry::Pattern(want)])
    }

    pub(super) fn summary_of_wants(&mut self, wants: &[Term]) -> SummaryId {
        self.intern(&wants.iter().copied().map(Entry::Pattern).collect::<SmallVec<[Entry; 8]>>())
    }

    /// The patterns of a summary that names no waiter.
    pub(super) fn patterns(&self, summary: SummaryId) -> Option<TermList> {
        let pattern = |entry: &Entry| if let Entry::Pattern(pattern) = *entry { Some(pattern) } else { None };
        self.known.summaries.get(summary.0).iter().map(pattern).collect()
    }

    pub fn takes_any(&self, summary: SummaryId) -> bool {
        self.known.summary_facts[summary.index()].takes_any
    }

    /// What a prediction that has no waiters expects, if it is to have this summary.
    pub fn mark_of(&mut self, summary: SummaryId) -> Term {
        self.machine().terms.intern(Node::leaf(Kind::Generic, summary.0))
    }

    #[inline]
    pub fn is_summarised(&self, node: NodeId) -> bool {
        self.known.stacks.get(node.index()).is_some_and(Option::is_some)
    }

    #[inline]
    pub fn summary(&mut self, node: NodeId) -> SummaryId {
        self.stack(node).0
    }

    /// The summary of a prediction, and a fingerprint of its stack. Its waiters' predictions must have theirs.
    #[inline]
    fn stack(&mut self, node: NodeId) -> (SummaryId, u32) {
        self.known.stacks.get(node.index()).copied().flatten().unwrap_or_else(|| {
            let stack = self.summarise(node);
            if !self.terms().overflowed {
                self.known.stacks.resize(self.known.stacks.len().max(node.index() + 1), None);
                self.known.stacks[node.index()] = Some(stack);
            }
            stack
        })
    }

    /// The other patterns of a summary that takes any type, if they are all that it has.
    pub fn particular_patterns(&self, summary: SummaryId) -> Option<TermList> {
        let mut patterns = self.patterns(summary).filter(|all| self.takes_any(summary) && all.len() <= MOST_ENTRIES)?;
        patterns.retain(|pattern| *pattern != Term::ANY);
        Some(patterns)
    }

    /// Gives a prediction a summary of these patterns, before any other is made from its own.
    pub fn narrow(&mut self, node: NodeId, patterns: &[Term]) {
        self.known.stacks[node.index()] = Some((self.summary_of_wants(patterns), self.stack(node).1));
    }

    /// A key that puts items in the same order in every store, those nearest to their end first.
    pub fn rank(&mut self, Item { origin, dot, frame }: Item) -> (bool, u32, DotId, u32) {
        let (stack, root) = (self.stack(origin.node).1, self.seat(origin.node, origin.local).root);
        let (machine, scope) = (&*self.parser.rules.machine, self.parser.chart.scope(origin));
        let newest = machine.scopes.link(scope);
        let [name, entry] = [newest.name, newest.entry].map(|term| machine.terms.fingerprint(term));
        let own = (origin.local.0 - root.0, machine.frames.fingerprint(frame, &machine.terms), name, entry);
        let shortest = self.parser.tables.dots.get(dot.index()).map_or(0, |dot| dot.shortest);
        // A deferred context leaves demands to be met later, which makes its reading the harder one.
        (machine.scopes.is_deferred(scope), shortest, dot, fingerprint_of((own, stack)))
    }

    /// The waiters of a prediction, by rank.
    pub fn waiters(&mut self, node: NodeId) -> SmallVec<[Waiter; 4]> {
        let chart = &*self.parser.chart;
        let mut waiters: SmallVec<[Waiter; 4]> = chart.waiters(node).indices().map(|at| chart.waiter(at)).collect();
        if waiters.len() > 1 {
            waiters.sort_by_cached_key(|&waiter| self.waiter_rank(waiter));
        }
        waiters
    }

    fn waiter_rank(&mut self, Waiter { origin, edge, frame }: Waiter) -> (bool, u32, DotId, u32) {
        self.rank(Item { origin, dot: self.parser.tables.edges[edge.index()].target, frame })
    }

    fn summarise(&mut self, node: NodeId) -> (SummaryId, u32) {
        let waiters = self.waiters(node);
        if waiters.is_empty() {
            let expected = self.parser.chart.node(node).expected;
            let summary = match self.terms().node(expected) {
                Node { kind: Kind::Generic, tag, .. } => SummaryId(tag),
                Node { kind: Kind::Unset, .. } => self.summary_of_want(Term::ANY),
                _ => {
                    let want = self.machine().terms.as_bound(expected);
                    self.summary_of_want(want)
                }
            };
            return (summary, 0);
        }
        let (mut entries, mut fingerprint) = (SmallVec::<[Entry; 8]>::new(), 0);
        for waiter in waiters {
            fingerprint = fingerprint_of((fingerprint, self.waiter_rank(waiter)));
            for entry in self.entries_of(waiter) {
                if !entries.contains(&entry) && entries.len() <= MOST_ENTRIES {
                    entries.push(if entries.len() < MOST_ENTRIES { entry } else { Entry::Pattern(Term::ANY) });
                }
            }
        }
        (self.intern(&entries), fingerprint)
    }

    fn entries_of(&mut self, Waiter { origin, edge, frame }: Waiter) -> SmallVec<[Entry; 8]> {
        let (seat, outer) = (self.seat(origin.node, origin.local), self.summary(origin.node));
        let place = self.plain(Place::After(edge, frame, Term::ANY));
        let Wants { mut patterns, is_cut } = self.symbol_wants(seat, place, outer);
        // Any type may seem to do only because nothing can be read from an unknown.
        let is_blurred = self.parser.tables.reads_parts
            && (patterns.contains(&Term::ANY) || patterns.contains(&self.machine().some_list()))
            && !self.is_beyond_previews(place)
            && self.finishes(Place::After(edge, frame, Term::OPAQUE), Term::UNSET).pairs.is_empty();
        if is_blurred || is_cut && !patterns.contains(&Term::ANY) {
            if self.known.summary_facts[outer.index()].depth < MOST_ENTRIES {
                return smallvec::smallvec![Entry::Waiter(seat, place, outer)];
            }
            patterns.push(Term::ANY);
        }
        patterns.into_iter().map(Entry::Pattern).collect()
    }

    /// The pairs of `pattern` with which a summary may take it.
    fn takings(&mut self, summary: SummaryId, pattern: Term) -> Preview {
        self.remembered(
            |known| &mut known.takings,
            (summary, pattern),
            |outlook| {
                let mut draft = Draft::default();
                for index in outlook.known.summaries.run(summary.0).indices() {
                    match outlook.known.summaries.at(index) {
                        Entry::Pattern(want) => outlook.fittings(pattern, want, &mut draft),
                        Entry::Waiter(seat, Place::After(edge, frame, _), outer) => {
                            let passages = outlook.passages(seat, Place::After(edge, frame, pattern), outer);
                            draft.is_cut |= passages.is_cut;
                            for pair in outlook.list(passages.pairs) {
                                add_once(&mut draft.pairs, pair);
                            }
                        }
                        Entry::Waiter(..) => debug_assert!(false, "a waiter stands after its edge"),
                    }
                }
                draft
            },
        )
    }

    /// Whether a prediction may end with this type.
    #[inline]
    pub fn may_take(&mut self, summary: SummaryId, result: Term) -> bool {
        self.takes_any(summary) || {
            let pattern = self.pattern(result);
            !self.takings(summary, pattern).pairs.is_empty()
        }
    }

    /// The pairs of the symbol before `place` with which the template's root may end as `summary` asks.
    fn passages(&mut self, seat: Seat, place: Place, summary: SummaryId) -> Preview {
        if let Some(share) = self.share(seat, summary) {
            let passages = self.own_passages(place, share.summary);
            return Preview { is_cut: passages.is_cut || share.is_cut, ..passages };
        }
        let make = |it: &mut Self| it.make_passages(summary, |it, guide| it.prospects(seat, place, guide));
        self.remembered(|known| &mut known.passages, (seat, place, summary), make)
    }

    /// The same for the end of the place's own alternative.
    #[inline]
    fn own_passages(&mut self, place: Place, summary: SummaryId) -> Preview {
        let make = |it: &mut Self| it.make_passages(summary, |it, guide| it.finishes(place, guide));
        self.remembered(|known| &mut known.own_passages, (place, summary), make)
    }

    fn make_passages(&mut self, summary: SummaryId, ends: impl Fn(&mut Self, Term) -> Preview) -> Draft {
        let (mut draft, unguided) = (Draft::default(), ends(self, Term::UNSET));
        self.add_passages(unguided.pairs, summary, &mut draft);
        if !unguided.widened.is_empty() {
            let wants = self.wants_of(summary);
            for &want in wants.patterns.iter().filter(|&&want| want != Term::ANY) {
                let guided = ends(self, want);
                self.add_passages(guided.pairs, summary, &mut draft);
            }
            // What has grown past a type with no unknowns does not come back to it.
            if wants.is_cut || wants.patterns.iter().any(|want| want.is_open()) {
                self.add_passages(unguided.widened, summary, &mut draft);
                draft.is_cut = true;
            }
        }
        draft.is_cut = (draft.is_cut || unguided.is_cut) && !draft.pairs.is_empty();
        draft
    }

    /// What the symbol before `place` may be, if its own alternative is to end as `summary` asks.
    pub(super) fn wants_within(&mut self, place: Place, summary: SummaryId) -> Wants {
        if self.is_beyond_previews(place) {
            return Wants::any();
        }
        let (mut wants, place) = (Wants::none(), self.plain(place));
        let passages = self.own_passages(place, summary);
        self.add_instances(Term::ANY, passages, &mut wants);
        wants
    }

    /// What a path returns holds contexts, and a preview makes those up.
    #[inline]
    fn is_beyond_previews(&self, place: Place) -> bool {
        let (Place::After(edge, frame, _), tables) = (place, self.parser.tables) else { return false };
        let is_path = |child: VariantId| tables.variants[child.index()].mode == Mode::Path;
        frame.is_untyped() || matches!(tables.edges[edge.index()].symbol, Symbol::Child(child) if is_path(child))
    }

    fn add_passages(&mut self, pairs: crate::intern::Run, summary: SummaryId, draft: &mut Draft) {
        for pair in self.list(pairs) {
            let result = self.result_of(pair);
            let takings = self.takings(summary, result);
            draft.is_cut |= takings.is_cut && result.is_open() && self.terms().sides(pair).0.is_open();
            for index in takings.pairs.indices() {
                let passage = self.compose(pair, self.known.terms.at(index));
                add_once(&mut draft.pairs, passage);
            }
        }
    }

    fn add_instances(&mut self, pattern: Term, preview: Preview, wants: &mut Wants) {
        wants.is_cut |= preview.is_cut;
        for index in preview.pairs.indices() {
            let instance = self.instance(pattern, self.known.terms.at(index));
            add_once(&mut wants.patterns, instance);
        }
    }

    /// Puts those first that say most of what will do. Where previews cannot refute, any type is among them.
    fn or_any(&self, mut wants: Wants) -> Wants {
        if self.known.is_blind {
            add_once(&mut wants.patterns, Term::ANY);
        }
        wants.patterns.sort_by_key(|&want| (want == Term::ANY, self.terms().is_loose(want)));
        wants
    }

    /// What a summary asks of a text that has not begun.
    pub fn wants_of(&mut self, summary: SummaryId) -> Wants {
        let (mut wants, takings) = (Wants::none(), self.takings(summary, Term::ANY));
        self.add_instances(Term::ANY, takings, &mut wants);
        self.or_any(wants)
    }

    /// What the symbol before `place` may be. Its pattern there is [`Term::ANY`].
    pub fn symbol_wants(&mut self, seat: Seat, place: Place, summary: SummaryId) -> Wants {
        if self.is_beyond_previews(place) {
            return Wants::any();
        }
        let (mut wants, place) = (Wants::none(), self.plain(place));
        let passages = self.passages(seat, place, summary);
        self.add_instances(Term::ANY, passages, &mut wants);
        self.or_any(wants)
    }

    /// The types with which an item's prediction may end by way of it. Rough ones take less work and say less.
    pub fn item_wants(&mut self, Item { origin, dot, frame }: Item, may_be_rough: bool) -> Wants {
        let summary = self.summary(origin.node);
        if frame.is_untyped()
            || self.parser.tables.variants[self.parser.chart.variant(origin.node).index()].mode == Mode::Path
        {
            return Wants::any();
        } else if dot == Item::BEGINNING {
            return self.wants_of(summary);
        }
        let seat = self.seat(origin.node, origin.local);
        if let Some(mut patterns) =
            self.patterns(summary).filter(|_| may_be_rough && self.share(seat, summary).is_some())
        {
            patterns.retain(|want| {
                let alone = self.summary_of_want(*want);
                self.may_pass(seat, dot, frame, alone)
            });
            return self.or_any(Wants { patterns, is_cut: false });
        }
        let (mut wants, prospects) = (Wants::none(), self.prospects(seat, Place::At(dot, frame), Term::UNSET));
        for pair in self.list(prospects.pairs) {
            let result = self.result_of(pair);
            let takings = self.takings(summary, result);
            self.add_instances(result, takings, &mut wants);
        }
        let mut guesses = Wants::none();
        for pair in self.list(prospects.widened) {
            let result = self.result_of(pair);
            let takings = self.takings(summary, result);
            self.add_instances(result, takings, &mut guesses);
        }
        for want in guesses.patterns {
            let alone = self.summary_of_want(want);
            if self.may_pass(seat, dot, frame, alone) {
                add_once(&mut wants.patterns, want);
            }
        }
        wants.is_cut |= guesses.is_cut;
        self.or_any(wants)
    }

    /// Whether the root may end as `summary` asks, once a nonterminal has ended with `result`.
    pub fn may_rise(&mut self, seat: Seat, result: Term, summary: SummaryId) -> bool {
        if let Some(share) = self.share(seat, summary) {
            return self.known.is_blind || share.is_cut || self.may_take(share.summary, result);
        }
        self.known.is_blind || self.takes_any(summary) || {
            let pattern = self.pattern(result);
            let Preview { pairs, widened, .. } = self.rises(seat, pattern, Term::UNSET);
            pairs.indices().chain(widened.indices()).any(|index| {
                let result = self.terms().sides(self.known.terms.at(index)).1;
                self.may_take(summary, result)
            })
        }
    }

    /// Whether the root may end as `summary` asks by way of this place.
    pub fn may_pass(&mut self, seat: Seat, dot: DotId, frame: FrameId, summary: SummaryId) -> bool {
        let place = self.plain(Place::At(dot, frame));
        frame.is_untyped() || self.known.is_blind || !self.passages(seat, place, summary).pairs.is_empty()
    }
}

impl Wants {
    fn none() -> Self {
        Self { patterns: TermList::new(), is_cut: false }
    }

    fn any() -> Self {
        Self { patterns: smallvec::smallvec![Term::ANY], is_cut: false }
    }
}
