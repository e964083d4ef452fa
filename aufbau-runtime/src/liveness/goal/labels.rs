//! The few labels and literals that are worth trying on an edge.
//!
//! A record is written with its required fields in the order of their labels. Other orders are left to the general search.

use smallvec::SmallVec;

use super::Breadth;
use super::agenda::{Search, Step};
use crate::chart::Waiter;
use crate::machine::Question;
use crate::tables::{EdgeId, Role, TerminalId};
use crate::text::{Class, Offer};
use crate::types::{Field, Kind, Term, TermList};

/// Of many choices that all seem to do, a search for one answer compares this many.
const FEW: usize = 16;

impl Search<'_, '_> {
    fn wants_one(&self) -> bool {
        matches!(self.question.breadth, Breadth::Short | Breadth::First)
    }

    pub(super) fn labels_or_literals(&mut self, step: Step, edge: EdgeId, terminal: TerminalId) -> TermList {
        let (mut offer, role) = (Offer::default(), self.judge.reader.role(terminal));
        let reader = Waiter { origin: self.origin(step), edge, frame: step.frame };
        let questions = self.judge.reader.add_offer(reader, terminal, &mut offer);
        let adds_debt = questions.iter().any(|it| matches!(it, Question::Owed { is_met: false, .. }));
        let is_next = step.before.is_none() && !self.agenda.goals[step.goal].is_whole;
        let has_real_scope = is_next || self.judge.needs_real_scope(self.question.breadth);
        if questions.contains(&Question::New) && self.judge.known.naming.is_abstract && !has_real_scope {
            self.agenda.is_pruned = true;
            return TermList::new();
        }
        if let (Role::Literal(sort), true) = (role, offer.is_open) {
            let wants = self.symbol_wants(step, edge, step.frame);
            offer.add(self.judge.classes_of_wants(&wants, sort));
            self.agenda.is_pruned |= !offer.classes.is_empty();
        }
        let (mut lexemes, mut urgent) = (TermList::new(), TermList::new());
        for &class in &offer.classes {
            match class {
                Class::Labels { fields, is_taken: true, .. }
                    if self.judge.terms().has_required(fields) && !self.is_general() =>
                {
                    lexemes.extend(self.spellable(self.judge.terms().required_fields(fields), terminal, 1));
                    self.agenda.is_pruned |= self.judge.terms().kind(fields) == Kind::Fields;
                    urgent.push(fields);
                }
                Class::Labels { fields, is_taken, .. } => self.add_labels(fields, is_taken, terminal, &mut lexemes),
                Class::Texts { fields, .. } => {
                    let mut texts = self.spellable(
                        self.judge.terms().fields(fields),
                        terminal,
                        if offer.is_open && !self.wants_one() { usize::MAX } else { FEW },
                    );
                    texts.sort_by_key(|&text| self.judge.terms().text(text).len());
                    lexemes.extend(texts.into_iter().take(if offer.is_open { usize::MAX } else { 1 }));
                }
                Class::Others { fields, .. } if urgent.contains(&fields) => self.agenda.is_pruned = true,
                Class::Echo(sample) => lexemes.push(sample),
                _ => lexemes.extend(self.judge.reader.key_within(class, terminal)),
            }
        }
        if matches!(role, Role::Field | Role::Label) && (offer.is_open || !offer.owed.is_empty()) {
            lexemes.extend(self.free_labels(step, terminal, &offer.owed, !(adds_debt && self.wants_one())));
        }
        // Many cases of a union can offer one label, and reading it once leads to them all.
        let mut seen = rustc_hash::FxHashSet::default();
        lexemes.retain(|lexeme| seen.insert(*lexeme));
        lexemes
    }

    fn spellable(&self, fields: impl Iterator<Item = Field>, terminal: TerminalId, most: usize) -> TermList {
        fields.map(|field| field.label).filter(|&label| self.judge.can_spell(terminal, label)).take(most).collect()
    }

    /// One label for each type.
    fn add_labels(&mut self, fields: Term, is_taken: bool, terminal: TerminalId, lexemes: &mut TermList) {
        let (terms, is_general) = (self.judge.terms(), self.is_general());

        let (mut seen, mut is_pruned) = (rustc_hash::FxHashSet::default(), false);
        let is_worth_trying = |field: &Field| {
            let is_new =
                (!seen.contains(&field.ty) || is_general && is_taken) && self.judge.can_spell(terminal, field.label);
            seen.extend(is_new.then_some(field.ty));
            is_pruned |= is_taken && !is_new;
            is_new
        };
        let most = if is_taken && self.wants_one() { FEW } else { usize::MAX };
        let labels: TermList = terms
            .fields(fields)
            .filter(|it| !it.is_absent())
            .take(most)
            .filter(is_worth_trying)
            .map(|it| it.label)
            .collect();
        self.agenda.is_pruned |= is_pruned || terms.fields(fields).filter(|it| !it.is_absent()).nth(most).is_some();
        lexemes.extend(labels);
    }

    /// Where any label may do: those that are owed, those that a wanted record has and the node lacks, and a new one.
    fn free_labels(&mut self, step: Step, terminal: TerminalId, owed: &[Term], may_be_new: bool) -> TermList {
        self.agenda.is_pruned = true;
        let (machine, want) = (self.judge.reader.machine(), self.agenda.goals[step.goal].want);
        let (terms, most) = (&machine.terms, if self.wants_one() { 1 } else { FEW });
        let trees = |roots: &[Term]| -> SmallVec<[Term; 4]> {
            terms
                .subterms(roots.iter().copied())
                .into_iter()
                .filter_map(|part| terms.as_record(part))
                .map(|it| it.fields)
                .collect()
        };
        let wanted: TermList = terms.alternatives(want).into_iter().chain([want]).collect();
        let (held, wanted) = (trees(machine.frames.terms(step.frame)), trees(&wanted));
        let is_lacking = |field: &Field| held.iter().all(|&tree| terms.field(tree, field.label).is_none());
        let mut labels: TermList =
            owed.iter().flat_map(|&tree| self.spellable(terms.fields(tree), terminal, most)).collect();
        labels.extend(
            wanted.iter().flat_map(|&tree| self.spellable(terms.required_fields(tree).filter(is_lacking), terminal, 1)),
        );
        let all = held.iter().chain(&wanted).chain(owed).flat_map(|&tree| terms.fields(tree));
        let mut taken: TermList = all.map(|field| field.label).collect();
        if !self.wants_one() {
            labels.extend(taken.iter().copied().filter(|&label| self.judge.can_spell(terminal, label)).take(FEW));
        }
        if may_be_new {
            taken.extend(self.names_in_sight(step));
            labels.extend(self.judge.new_words(terminal, &taken, 1));
        }
        labels
    }
}
