//! Adds the tokens that spell a name in scope. All names of one type lead to the same state.
//!
//! Where a name begins an operand, its types are sorted once by how the detached operand can end. A mask then asks the
//! real stack once for each such outcome, however many names and types there are.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::builder::{Builder, Mentions};
use super::names::Place;
use super::price::Price;
use super::sets::TokenSet;
use super::sites::{Fate, Site, Sites};
use super::walk::{Frontier, Walk};
use crate::chart::{Item, Origin, StateId};
use crate::error::Bounded;
use crate::intern::{Pool, Run, map_bytes};
use crate::liveness::Rope;
use crate::machine::{Context, FrameId};
use crate::options::Level;
use crate::scope::ScopeId;
use crate::tables::{Role, TerminalId};
use crate::text::Thread;
use crate::types::{Kind, Node, Term};

/// Groups of names that fare alike.
#[derive(Clone, Copy)]
struct Lot {
    /// The outcome that all can end with, if their tokens all end within a name.
    outcome: Option<FrameId>,
    tokens: TokenSet,
    /// The most that the rest of the operand costs.
    price: Price,
    groups: Run,
}

/// A state, and the terminal that it reads.
type Reader = (StateId, TerminalId);

#[derive(Default)]
pub(super) struct Lots {
    sorted: FxHashMap<(StateId, TerminalId, Run), Run>,
    lots: Pool<Lot>,
    /// Positions in the pool of all groups.
    groups: Pool<usize>,
    /// The words of a list that some token goes on with, less those that are dead in a detached state.
    older_words: FxHashMap<(Place, ScopeId, Option<Reader>), Run>,
    words: Pool<(Term, Walk)>,
}

impl Lots {
    pub fn bytes(&self) -> usize {
        map_bytes(&self.sorted)
            + self.lots.bytes()
            + self.groups.bytes()
            + map_bytes(&self.older_words)
            + self.words.bytes()
    }
}

impl Builder<'_, '_> {
    /// Adds the tokens that go on with a name of these contexts.
    pub(super) fn read_name(
        &mut self,
        thread: Thread,
        place: Place,
        contexts: &[Context],
        mentions: Mentions,
    ) -> Bounded {
        let expansion = self.judge.reader.parser.expand(thread.state)?;
        let begins_operand = !self.judge.reader.parser.is_read_by_older_item(expansion, thread.terminal);
        let all_twins = if begins_operand { self.detached_predictions(thread.state)? } else { None };
        for &context in contexts {
            let twins = match all_twins.clone() {
                Some(twins) if contexts.len() > 1 => self.twins_in(twins, thread.terminal, context)?,
                twins => twins,
            };
            let base = self.base(context.0);
            let (mut walks, groups) = (self.single_names(place, context, base), self.groups(place, base));
            let is_sorted = twins.is_some()
                && self.level == Level::Completable
                && self.allowance.as_ref().is_none_or(|it| it.endings.is_none());
            for index in groups.indices().filter(|_| !is_sorted) {
                let (entry, walk) = self.walker.known.names.groups.at(index);
                walks.push((self.someone(entry), walk));
            }
            for &twin in twins.iter().flatten().filter(|_| is_sorted && !groups.is_empty()) {
                self.read_lots(twin, thread.terminal, (base, groups), mentions)?;
            }
            for (name, walk) in walks {
                match &twins {
                    Some(twins) if self.judge.reader.terms().kind(name) == Kind::Someone => {
                        for &twin in twins {
                            let site = self.step(twin, thread.terminal, name)?;
                            site.map_or(Ok(()), |site| self.take(walk, site, mentions))?;
                        }
                    }
                    _ => {
                        let next =
                            self.judge.reader.parser.scan_in_context(thread.state, thread.terminal, name, context)?;
                        self.if_live(next)?.map_or(Ok(()), |site| self.take(walk, site, mentions))?;
                    }
                }
            }
        }
        Ok(())
    }

    /// The twins whose predictions look a name up in this context. None if one of those has another context too.
    fn twins_in(&mut self, twins: Sites, terminal: TerminalId, context: Context) -> Bounded<Option<Sites>> {
        let mut kept = Sites::new();
        for (twin, trace) in twins.into_iter().filter_map(|twin| Some((twin, twin.trace?))) {
            let (node, chart) = (self.traces[trace.index()].node, &mut *self.judge.reader.parser.chart);
            let origin = Origin { node, local: chart.template(chart.node(node).template).root };
            let alone = chart.state_of(Item { origin, dot: Item::BEGINNING, frame: FrameId::START });
            match self.judge.reader.contexts(alone, terminal)?[..] {
                [only] if only == context => kept.push(twin),
                ref own if own.contains(&context) => return Ok(None),
                _ => {}
            }
        }
        Ok(Some(kept))
    }

    /// Adds the tokens that end within a known word. Many words begin alike, and one that is live is enough.
    pub(super) fn read_known_words(&mut self, thread: Thread, place: Place, mentions: Mentions) -> Bounded {
        let (newer, older) = self.judge.reader.words.split(mentions.mentioned);
        let is_shared = self.level == Level::Completable && self.judge.reader.role(thread.terminal) == Role::Atom;
        let twin = if is_shared { self.judge.detached_state(thread.state) } else { None };
        let key = (place, older, twin.map(|twin| (twin, thread.terminal)));
        if !self.walker.known.lots.older_words.contains_key(&key) {
            let mut walks = Vec::new();
            for word in self.judge.reader.known_words(older).collect::<Vec<_>>() {
                let (Some(walk), lexeme) = (self.walk_name(place, word), self.judge.reader.terms_mut().rewritten(word))
                else {
                    continue;
                };
                if !matches!(twin.map(|twin| self.fate(twin, thread.terminal, lexeme)).transpose()?, Some(Fate::Dead)) {
                    walks.push((word, walk));
                }
            }
            let run = self.walker.known.lots.words.add(&walks);
            self.walker.known.lots.older_words.insert(key, run);
        }
        for index in self.walker.known.lots.older_words[&key].indices() {
            let (word, walk) = self.walker.known.lots.words.at(index);
            self.read_known_word(thread, word, walk, mentions)?;
        }
        for word in newer {
            self.walk_name(place, word).map_or(Ok(()), |walk| self.read_known_word(thread, word, walk, mentions))?;
        }
        Ok(())
    }

    #[inline]
    fn read_known_word(&mut self, thread: Thread, word: Term, walk: Walk, mentions: Mentions) -> Bounded {
        if self.is_in_mask(walk.inside) && walk.doubtful.is_empty() {
            return Ok(());
        }
        let is_atom = self.judge.reader.role(thread.terminal) == Role::Atom;
        let lexeme = if is_atom { self.judge.reader.terms_mut().rewritten(word) } else { word };
        let site = self.after(thread.state, thread.terminal, lexeme)?;
        site.map_or(Ok(()), |site| self.take(Walk { exits: Frontier::default(), ..walk }, site, mentions))
    }

    /// The walks of the names that are in no group of `base`, each with the lexeme that stands for it.
    fn single_names(&mut self, place: Place, (scope, open): Context, base: ScopeId) -> SmallVec<[(Term, Walk); 8]> {
        let lodged = self.judge.reader.machine_mut().unsettled(scope);
        let (terms, scopes) = (self.judge.reader.terms(), &self.judge.reader.machine().scopes);
        let mut singles: SmallVec<[(Term, Term); 16]> =
            terms.items(open).chain(terms.items(lodged)).map(|pair| terms.sides(pair)).collect();
        let (own, unsettled) = (terms.items(open).count(), singles.len());
        singles.extend(scopes.chain(scope, scopes.depth(base)).map(|(_, link)| (link.name, link.entry)));
        let mut walks = SmallVec::new();
        for (index, &(name, entry)) in singles.iter().enumerate() {
            let is_visible = index < unsettled
                || (self.judge.reader.terms().is_settled(entry)
                    && singles[..index].iter().all(|newer| newer.0 != name));
            if is_visible && let Some(walk) = self.walk_name(place, name) {
                walks.push((if index < own { name } else { self.someone(entry) }, walk));
            }
        }
        walks
    }

    fn someone(&mut self, entry: Term) -> Term {
        self.judge.reader.terms_mut().intern(Node::over(Kind::Someone, 0, entry))
    }

    fn read_lots(&mut self, twin: Site, terminal: TerminalId, groups: (ScopeId, Run), mentions: Mentions) -> Bounded {
        let Some(node) = twin.trace.map(|trace| self.traces[trace.index()].node) else { return Ok(()) };
        for index in self.lots(twin.state, terminal, groups)?.indices() {
            let lot = self.walker.known.lots.lots.at(index);
            let outer = lot.outcome.and_then(|outcome| self.attach(node, outcome));
            if outer.is_some_and(|outer| self.affords_lot(lot.price, outer, mentions)) {
                self.walker.known.sets.write(lot.tokens, self.mask);
                continue;
            }
            for index in lot.groups.indices() {
                let (entry, walk) = self.walker.known.names.groups.at(self.walker.known.lots.groups.at(index));
                let name = self.someone(entry);
                self.step(twin, terminal, name)?.map_or(Ok(()), |site| self.take(walk, site, mentions))?;
            }
        }
        Ok(())
    }

    /// Whether the budget, if there is one, surely holds the rest of a name, of its operand, and of the program.
    fn affords_lot(&mut self, operand: Price, outer: Rope, Mentions { coined, .. }: Mentions) -> bool {
        let Some(lacking) = self.allowance.as_ref().map(|allowance| allowance.widest) else { return true };
        let price = operand.plus(self.price_by_lexemes(outer, coined));
        coined == Term::UNSET && self.affords(price, lacking, coined)
    }

    /// The groups of `base` that are not dead in a detached prediction.
    fn lots(&mut self, twin: StateId, terminal: TerminalId, (base, groups): (ScopeId, Run)) -> Bounded<Run> {
        if let Some(&lots) = self.walker.known.lots.sorted.get(&(twin, terminal, groups)) {
            return Ok(lots);
        }
        let positions: Vec<usize> = match self.judge.suited_types(twin, terminal, base, groups.len()) {
            Some(types) => {
                let (all, first) = (self.walker.known.names.groups.get(groups), groups.indices().start);
                types
                    .iter()
                    .filter_map(|ty| Some(first + all.binary_search_by_key(ty, |group| group.0).ok()?))
                    .collect()
            }
            None => groups.indices().collect(),
        };
        let mut fates: Vec<(Option<FrameId>, usize, Rope)> = Vec::new();
        for position in positions {
            let (entry, walk) = self.walker.known.names.groups.at(position);
            let (name, stays_inside) =
                (self.someone(entry), walk.exits == Frontier::default() && walk.doubtful.is_empty());
            match self.fate(twin, terminal, name)? {
                Fate::Dead => {}
                Fate::Ends(_, rope, outcome) if stays_inside => fates.push((Some(outcome), position, rope)),
                Fate::Ends(..) | Fate::Undecided(_) => fates.push((None, position, Rope::default())),
            }
        }
        fates.sort_unstable();
        let mut lots = Vec::new();
        for fates in fates.chunk_by(|a, b| a.0 == b.0) {
            let price =
                fates.iter().map(|fate| self.price_by_lexemes(fate.2, Term::UNSET)).fold(Price::default(), Price::max);
            let known = &mut *self.walker.known;
            let (outcome, positions) = (fates[0].0, fates.iter().map(|fate| fate.1).collect::<Vec<_>>());
            let walks = positions.iter().filter(|_| outcome.is_some()).map(|&at| known.names.groups.at(at).1.inside);
            let mut tokens: Vec<u32> =
                walks.flat_map(|it| [it.whole, it.begun]).flat_map(|it| known.sets.tokens(it)).collect();
            tokens.sort_unstable();
            tokens.dedup();
            let tokens = known.sets.add(tokens, self.walker.tokens.mask_words());
            lots.push(Lot { outcome, tokens, price, groups: known.lots.groups.add(&positions) });
        }
        let known = &mut *self.walker.known;
        let lots = known.lots.lots.add(&lots);
        Ok(*known.lots.sorted.entry((twin, terminal, groups)).or_insert(lots))
    }
}
