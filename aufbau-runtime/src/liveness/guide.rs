//! Endings for a guided grammar, with no search. Each step depends on the state alone, so all endings that pass a state
//! share its rope.
//!
//! A step is the next lexeme of the shortest way, if that needs no choice of a label and no premise refuses it. Otherwise
//! it is the text of a hint whose premises hold, and failing that, the lexeme that leaves the least to write.

use smallvec::SmallVec;

use super::{Judge, Lexeme, Rope, Verdict};
use crate::chart::{Item, NodeId, Origin, StateId, Waiter};
use crate::error::Bounded;
use crate::tables::{Role, TerminalId};
use crate::text::{Class, Offer, Thread};
use crate::types::{Kind, Node, Term};

/// Of so many labels, the shortest is written.
const LABELS_COMPARED: usize = 32;
/// The label that stands for any new one. It is no UTF-8, so no record has it.
const STRANGER: &[u8] = b"\xFF";

/// For each prediction, the least cost of the text after it, ignoring types.
pub(super) type Distances = Vec<Option<u32>>;

/// Lexemes, and the state after them.
type Step = (SmallVec<[Lexeme; 4]>, StateId);

/// A lexeme that may come next.
#[derive(Clone, Copy)]
struct Choice {
    /// The least cost of an ending that starts with it, and then the place of its production in the file.
    rank: (u32, u32, u32),
    terminal: TerminalId,
    reader: Waiter,
}

impl Judge<'_> {
    /// Whether each state is live. A guided grammar says so, but only of a vocabulary that can write all its terminals.
    #[inline]
    pub fn trusts_guide(&self) -> bool {
        self.tables.is_guided() && self.reader.unspellable.is_empty()
    }

    /// The lexeme that a mask reads for all new labels, and what stands for it in ropes.
    pub fn stranger(&mut self) -> (Term, Term) {
        let terms = self.reader.terms_mut();
        let label = terms.atom(STRANGER);
        (label, terms.intern(Node::over(Kind::Sample, 0, label)))
    }

    pub(super) fn follow_guide(&mut self, state: StateId) -> Verdict {
        let verdict = self.apart(|judge| judge.walk_to_end(state)).unwrap_or(Verdict::Unknown);
        self.keep(state, verdict)
    }

    fn walk_to_end(&mut self, mut state: StateId) -> Bounded<Verdict> {
        let (mut passed, mut fuel) = (Vec::new(), self.reader.limits().search_steps);
        let mut rope = loop {
            match self.known.verdicts.get(state.index()) {
                Some(&Some(Verdict::Live(rope))) => break rope,
                _ if !self.reader.parser.expand(state)?.accepted.is_empty() => break Rope::default(),
                _ => {}
            }
            let Some((lexemes, next)) = self.next_step(state, &mut fuel)? else { return Ok(Verdict::Unknown) };
            passed.push((std::mem::replace(&mut state, next), lexemes));
            // Brent's method finds a circle by comparing with the state at the last power of two.
            if passed[(1 << passed.len().ilog2()) - 1].0 == state {
                return Ok(Verdict::Unknown);
            }
        };
        let (stranger, sample) = self.stranger();
        for (state, lexemes) in passed.into_iter().rev() {
            for (terminal, lexeme) in lexemes.into_iter().rev() {
                let first = match lexeme == stranger {
                    true => self.known.ropes.lexeme((terminal, sample), self.cost_of(terminal), true),
                    false => {
                        let spelled =
                            self.tables.spell(terminal, self.terms().text(lexeme)).filter(|_| lexeme != Term::TOP);
                        let bytes = spelled.map_or(self.cost_of(terminal), |text| text.len() as u32 + 1);
                        self.known.ropes.lexeme((terminal, lexeme), bytes, false)
                    }
                };
                rope = self.known.ropes.join(first, rope);
            }
            self.keep(state, Verdict::Live(rope));
        }
        Ok(Verdict::Live(rope))
    }

    fn cost_of(&self, terminal: TerminalId) -> u32 {
        self.tables.lexer.info(self.tables.terminals[terminal.index()].start).distance + 1
    }

    fn next_step(&mut self, state: StateId, fuel: &mut u32) -> Bounded<Option<Step>> {
        let choices = self.choices(state)?;
        let Some((best, lexeme, next)) = self.first_readable(state, choices, fuel)? else { return Ok(None) };
        let is_plain_sailing = lexeme == Term::TOP && best.rank.0 <= self.shortest_ending(state);
        let hinted = if is_plain_sailing { None } else { self.hint(state, fuel)? };
        Ok(hinted.or(Some(([(best.terminal, lexeme)][..].into(), next))))
    }

    /// The text of the nearest hint whose premises hold.
    fn hint(&mut self, state: StateId, fuel: &mut u32) -> Bounded<Option<Step>> {
        let Some([open, close]) = self.tables.hints else { return Ok(None) };
        let mut readers = self.reader.parser.readers(state, open)?;
        readers.retain(|reader| !reader.frame.is_untyped());
        let mut hints: SmallVec<[Choice; 4]> = readers.into_iter().map(|reader| self.choice(open, reader)).collect();
        self.put_in_order(&mut hints);
        'hints: for Choice { reader: Waiter { origin, edge, frame }, .. } in hints {
            let (dot, scope) = (self.tables.edges[edge.index()].target, self.reader.chart().scope(origin));
            let frames = self.reader.parser.rules.read(edge, frame, scope, Term::TOP);
            let mut items = frames.into_iter().map(|frame| Item { origin, dot, frame }).collect();
            let Some(mut inner) = self.reader.parser.chart.state(&mut items) else { continue };
            let (mut lexemes, mut real) = (SmallVec::new(), state);
            while self.reader.parser.scan(inner, close, Term::TOP)?.is_none() {
                let choices = self.choices(inner)?;
                let Some((choice, lexeme, next)) = self.first_readable(inner, choices, fuel)? else { continue 'hints };
                let Some(after) = self.reader.parser.scan(real, choice.terminal, lexeme)? else { continue 'hints };
                lexemes.push((choice.terminal, lexeme));
                (inner, real) = (next, after);
            }
            if !lexemes.is_empty() {
                return Ok(Some((lexemes, real)));
            }
        }
        Ok(None)
    }

    /// The best of the choices that the rules take, with its lexeme and the state after it.
    fn first_readable(
        &mut self,
        state: StateId,
        mut choices: Vec<Choice>,
        fuel: &mut u32,
    ) -> Bounded<Option<(Choice, Term, StateId)>> {
        while *fuel > 0
            && let Some(best) = self.take_best(&mut choices)
        {
            *fuel -= 1;
            self.known.effort.steps += 1;
            self.tick()?;
            let lexeme = match self.reader.role(best.terminal) {
                Role::Plain => Some(Term::TOP),
                _ => self.label_for(best),
            };
            if let Some(lexeme) = lexeme
                && let Some(next) = self.reader.parser.scan(state, best.terminal, lexeme)?
            {
                return Ok(Some((best, lexeme, next)));
            }
        }
        Ok(None)
    }

    /// Ids differ from store to store, so readers of one edge are told apart by what they hold.
    fn tie_breaker(&self, Choice { reader: Waiter { origin, frame, .. }, .. }: Choice) -> (u32, u32) {
        let (machine, scope) = (self.reader.machine(), self.reader.chart().scope(origin));
        let entries = machine.scopes.chain(scope, 0).map(|(_, link)| machine.terms.fingerprint(link.entry));
        let of_scope = entries.fold(0, |hash, entry| crate::types::fingerprint_of((hash, entry)));
        (machine.frames.fingerprint(frame, &machine.terms), of_scope)
    }

    fn put_in_order(&self, choices: &mut [Choice]) {
        choices.sort_by(|&a, &b| a.rank.cmp(&b.rank).then_with(|| self.tie_breaker(a).cmp(&self.tie_breaker(b))));
    }

    fn take_best(&self, choices: &mut Vec<Choice>) -> Option<Choice> {
        let least = choices.iter().map(|choice| choice.rank).min()?;
        let tied = (0..choices.len()).filter(|&index| choices[index].rank == least);
        let best = tied.min_by(|&a, &b| self.tie_breaker(choices[a]).cmp(&self.tie_breaker(choices[b])))?;
        Some(choices.swap_remove(best))
    }

    fn label_for(&mut self, Choice { terminal, reader, .. }: Choice) -> Option<Term> {
        let (mut offer, stranger) = (Offer::default(), self.stranger().0);
        self.reader.add_offer(reader, terminal, &mut offer);
        let lex = self.tables.terminals[terminal.index()].start;
        if offer.is_open {
            let thread = Thread { state: StateId::default(), terminal, lex, start: 0 };
            let word = self.reader.fresh_word(crate::scope::ScopeId::EMPTY, &[], thread)?;
            return Some(self.reader.key(terminal, &word));
        }
        offer.classes.iter().find_map(|&class| {
            let Class::Labels { fields, .. } = class else { return self.reader.key_within(class, terminal) };
            let terms = self.reader.terms();
            let readable = terms.fields(fields).filter(|it| !it.is_absent() && terms.kind(it.ty) != Kind::Ambiguous);
            let length = |label| match label == stranger {
                true => Some(0),
                false => self.tables.spell(terminal, terms.text(label)).map(|text| text.len()),
            };
            let spelled = readable.filter_map(|field| Some((length(field.label)?, field.label)));
            spelled.take(LABELS_COMPARED).min_by_key(|it| it.0).map(|it| it.1)
        })
    }

    fn choices(&mut self, state: StateId) -> Bounded<Vec<Choice>> {
        let mut readers = self.reader.parser.all_readers(state)?;
        readers.retain(|(terminal, _)| self.tables.is_text(*terminal) && !self.reader.unspellable.contains(terminal));
        Ok(readers.into_iter().map(|(terminal, reader)| self.choice(terminal, reader)).collect())
    }

    fn choice(&mut self, terminal: TerminalId, reader: Waiter) -> Choice {
        let edge = &self.tables.edges[reader.edge.index()];
        let (dot, own) = (&self.tables.dots[edge.target.index()], self.cost_of(terminal));
        let cost = self.distance(reader.origin).saturating_add(dot.shortest).saturating_add(own);
        Choice { rank: (cost, dot.alternative.0, reader.edge.0), terminal, reader }
    }

    /// The cost of the shortest ending that the syntax allows.
    fn shortest_ending(&mut self, state: StateId) -> u32 {
        let items: SmallVec<[Item; 4]> = self.reader.chart().items(state).into();
        let cost = |Item { origin, dot, .. }| match dot {
            Item::BEGINNING => self.tables.variants[self.reader.chart().variant(origin.node).index()].shortest,
            _ => self.distance(origin).saturating_add(self.tables.dots[dot.index()].shortest),
        };
        items.into_iter().map(cost).min().unwrap_or(0)
    }

    /// The least cost of the text after the nonterminal `origin`.
    #[inline]
    fn distance(&mut self, Origin { node, local }: Origin) -> u32 {
        let known = self.known.distances.get(node.index()).copied().flatten();
        known.unwrap_or_else(|| self.measure(node)).saturating_add(self.reader.chart().local(local).shortest_above)
    }

    fn measure(&mut self, newest: NodeId) -> u32 {
        let (chart, known, tables) = (self.reader.chart(), &mut self.known.distances, self.tables);
        known.resize(known.len().max(newest.index() + 1), None);
        let mut pending = SmallVec::<[NodeId; 8]>::from_slice(&[newest]);
        while let Some(node) = pending.pop() {
            let waiters = || chart.waiters(node).indices().map(|index| chart.waiter(index));
            if let Some(older) = waiters().map(|it| it.origin.node).find(|older| known[older.index()].is_none()) {
                pending.extend([node, older]);
                continue;
            }
            let cost = |Waiter { origin, edge, .. }| {
                let rest = tables.dots[tables.edges[edge.index()].target.index()].shortest;
                let own = rest.saturating_add(chart.local(origin.local).shortest_above);
                own.saturating_add(known[origin.node.index()].unwrap_or(0))
            };
            known[node.index()] = Some(waiters().map(cost).min().unwrap_or(0));
        }
        known[newest.index()].unwrap_or(0)
    }
}
