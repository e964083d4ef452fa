//! The texts of a label or a literal, in classes whose members rules treat alike. Rules are asked for them with a probe.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::guard::{Guard, Taken};
use super::{Reader, Thread, numerals};
use crate::chart::{StateId, Waiter};
use crate::error::Bounded;
use crate::intern::map_bytes;
use crate::machine::Question;
use crate::tables::{Role, Sort, TerminalId};
use crate::types::{Field, Kind, Node, Term};
use crate::values::{Conditions, Decimal, End, Range};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    /// The labels that a record names. Those of one type are alike.
    Labels { record: Term, fields: Term, is_taken: bool },
    /// The labels of a refined type that are not among `fields`.
    Others { refined: Term, fields: Term },
    /// The texts of a union of literal types, as the labels of `fields`.
    Texts { union: Term, fields: Term },
    /// The values of a refined type. If it has only one, this is its lexeme.
    Values { refined: Term, only: Option<Term> },
    /// The value that this sample stands for.
    Echo(Term),
}

/// What may be read as one terminal in one state.
#[derive(Clone, Debug, Default)]
pub(crate) struct Offer {
    pub classes: SmallVec<[Class; 2]>,
    /// The trees of the obligations that it may name.
    pub owed: SmallVec<[Term; 1]>,
    /// Whether some reading has not said which texts it takes.
    pub is_open: bool,
}

#[derive(Default)]
pub(super) struct Offers {
    offers: FxHashMap<(StateId, TerminalId), Arc<Offer>>,
    by_bound: FxHashMap<(Term, Sort), Arc<[Class]>>,
}

impl Offers {
    pub fn bytes(&self) -> usize {
        map_bytes(&self.offers)
            + map_bytes(&self.by_bound)
            + (self.offers.len() + self.by_bound.len()) * size_of::<Offer>()
    }
}

impl Offer {
    pub fn add(&mut self, classes: impl IntoIterator<Item = Class>) {
        for class in classes {
            self.classes.extend((!self.classes.contains(&class)).then_some(class));
        }
    }
}

impl Reader<'_> {
    /// Whether a terminal's texts come in classes.
    #[inline]
    pub fn has_classes(&self, terminal: TerminalId) -> bool {
        matches!(self.role(terminal), Role::Field | Role::Literal(_))
    }

    pub fn offer(&mut self, state: StateId, terminal: TerminalId) -> Bounded<Arc<Offer>> {
        if let Some(known) = self.offers.offers.get(&(state, terminal)) {
            return Ok(known.clone());
        }
        let mut offer = Offer::default();
        for reader in self.parser.readers(state, terminal)? {
            self.add_offer(reader, terminal, &mut offer);
        }
        self.tick()?;
        Ok(self.offers.offers.entry((state, terminal)).or_insert(Arc::new(offer)).clone())
    }

    /// Adds what one item takes, and gives its questions.
    pub fn add_offer(
        &mut self,
        Waiter { origin, edge, frame }: Waiter,
        terminal: TerminalId,
        offer: &mut Offer,
    ) -> Vec<Question> {
        let (role, scope) = (self.role(terminal), self.chart().scope(origin));
        let questions = self.parser.rules.questions(edge, frame, scope);
        offer.is_open |= questions.is_empty() && role != Role::Field;
        for &question in &questions {
            match (question, role) {
                (Question::Within(bound), Role::Literal(sort)) => {
                    offer.add(self.classes_within(bound, sort).iter().copied())
                }
                (Question::Field { record, is_taken }, _) => self.add_labels(record, is_taken, offer),
                (Question::Lacking(record), _) => {
                    let refined = self.terms_mut().whole_sort(Sort::Text);
                    offer.add(self.terms().as_record(record).map(|it| Class::Others { refined, fields: it.fields }));
                }
                (Question::Owed { record, .. }, _) => offer.owed.push(self.terms().node(record).left),
                _ => offer.is_open = true,
            }
        }
        questions
    }

    fn add_labels(&mut self, record: Term, is_taken: bool, offer: &mut Offer) {
        let Some(parts) = self.terms().as_record(record) else { return };
        offer.add((parts.fields != Term::NIL).then_some(Class::Labels { record, fields: parts.fields, is_taken }));
        for (labels, _) in self.terms().signatures(parts).collect::<SmallVec<[_; 2]>>() {
            let refined = if labels == Term::TOP { self.terms_mut().whole_sort(Sort::Text) } else { labels };
            offer.add([Class::Others { refined, fields: parts.fields }]);
        }
    }

    /// The literals of one sort that may lie within a type or a pattern.
    pub fn classes_within(&mut self, bound: Term, sort: Sort) -> Arc<[Class]> {
        if let Some(known) = self.offers.by_bound.get(&(bound, sort)) {
            return known.clone();
        }
        let (terms, mut classes, mut texts) = (self.terms_mut(), Vec::new(), Vec::new());
        for case in terms.alternatives(bound) {
            let Node { kind, left: value, .. } = terms.node(case);
            let class = match kind {
                Kind::Top | Kind::Not | Kind::Unknown => Class::Values { refined: terms.whole_sort(sort), only: None },
                _ if terms.sort(case) != Some(sort) => continue,
                Kind::Refined => Class::Values { refined: case, only: None },
                _ if terms.kind(value) != Kind::Atom => Class::Echo(value),
                _ if sort == Sort::Number => {
                    let end = Decimal::parse(terms.text(value)).map(End::at);
                    let conditions =
                        Conditions { sort, range: Range { low: end.clone(), high: end }, ..Conditions::default() };
                    Class::Values { refined: terms.refined(conditions).unwrap_or(Term::BOTTOM), only: Some(value) }
                }
                _ => {
                    texts.push(case);
                    continue;
                }
            };
            classes.push(class);
        }
        if !texts.is_empty() {
            let fields =
                texts.iter().map(|&text| Field { label: terms.node(text).left, ty: Term::TOP, is_optional: true });
            classes.insert(0, Class::Texts { fields: terms.tree_of(fields.collect()), union: terms.union(&texts) });
        }
        if terms.overflowed {
            classes.into()
        } else {
            self.offers.by_bound.entry((bound, sort)).or_insert(classes.into()).clone()
        }
    }

    /// Whether a class holds every text of its terminal.
    pub fn is_free(&self, class: Class) -> bool {
        matches!(class, Class::Values { refined, .. } if self.terms().refinement(refined).is_some_and(|it| it.is_free()))
    }

    /// The lexeme that stands for any value of a type. Those with different numbers may be different values.
    pub fn sample(&mut self, ty: Term, number: u32) -> Term {
        self.terms_mut().intern(Node::over(Kind::Sample, number, ty))
    }

    /// Whether a state still knows that its last lexeme was a sample.
    pub fn remembers_sample(&self, state: StateId) -> bool {
        let mut terms = self.chart().items(state).iter().flat_map(|item| self.machine().frames.terms(item.frame));
        terms.any(|&term| self.terms().has_opaque(term))
    }

    /// What is left to write of one lexeme that `thread` can become, in a class that does not list its members.
    pub fn finish_within(&self, class: Class, thread: Thread, typed: &[u8]) -> Option<Vec<u8>> {
        let (lexer, terms) = (&self.tables.lexer, self.terms());
        let (refinement, taken) = match class {
            _ if self.is_free(class) => {
                let mut rest = Vec::new();
                lexer.spell_shortest(thread.lex, &mut rest);
                return Some(rest);
            }
            Class::Values { refined, .. } => (terms.refinement(refined)?, None),
            Class::Others { refined, fields } => (terms.refinement(refined)?, Some(Taken { terms, fields })),
            _ => return None,
        };
        if refinement.conditions.sort == Sort::Number {
            return numerals::finish(lexer, refinement, typed, thread.lex);
        }
        let guard = Guard { lexer, refinement };
        let (at, key) = guard.after(self.tables.keying(thread.terminal), typed, thread.lex)?;
        guard.finish(at, key, taken)
    }

    /// The key of one lexeme of `terminal` in such a class.
    pub fn key_within(&mut self, class: Class, terminal: TerminalId) -> Option<Term> {
        let thread = Thread {
            state: StateId::default(),
            terminal,
            lex: self.tables.terminals[terminal.index()].start,
            start: 0,
        };
        self.finish_within(class, thread, &[]).map(|text| self.key(terminal, &text))
    }
}
