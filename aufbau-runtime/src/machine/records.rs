//! The machine's operations on records, lists and literals.
//!
//! A label is an atom, or one of three things that stand for labels. In a preview it is an unknown. A *probe* makes the
//! operation say which labels it would take. A *sample* is a label of one record, and stands for all that the record has
//! with the same type: it leaves a rest of which nothing is known but its required fields.

use super::{Fault, Machine, Refuted, Step};
use crate::action::{Calculation, Former, Operation};
use crate::tables::Sort;
use crate::types::{Count, Field, Flaw, Kind, Node, Record, Sequence, Term, TermList};

/// What a rule asks of a lexeme.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Question {
    /// Which field of this record it is, to be taken away or only read.
    Field { record: Term, is_taken: bool },
    /// In a guided grammar: whether this record lacks it.
    Lacking(Term),
    /// Whether it is a label of this record of obligations.
    Owed { record: Term, is_met: bool },
    /// Whether its literal type is within this one.
    Within(Term),
    /// Whether it is not in scope. The run goes on after this one.
    New,
    /// Something that cannot be told yet, so any text may do.
    Open,
}

const PROBE: Node = Node::leaf(Kind::Sample, u32::MAX);
/// The row of what a sample leaves: it may be empty, and nothing else is known of it.
const SPARE_FIELDS: Node = Node::leaf(Kind::Opaque, u32::MAX);

impl Machine {
    pub(crate) fn probe_lexeme(&mut self) -> Term {
        self.terms.intern(PROBE)
    }

    pub(super) fn is_probe(&self, term: Term) -> bool {
        self.terms.node(term) == PROBE
    }

    /// The lexeme that stands for all labels of `record` that are like this one.
    pub(crate) fn sample_label(&mut self, record: Term, label: Term) -> Term {
        self.terms.intern(Node::over(Kind::Sample, record.number(), label))
    }

    /// Ends a run with a probe.
    pub(super) fn ask<T>(&mut self, questions: impl IntoIterator<Item = Question>) -> Step<T> {
        self.questions.get_or_insert_default().extend(questions);
        Err(Refuted)
    }

    /// The expression `Apply`.
    pub fn apply(&mut self, operation: Operation, operands: &[Term]) -> Step<Term> {
        let [a, b, c] = [0, 1, 2].map(|index| operands.get(index).map_or(Term::UNSET, |&it| self.bindings.head(it)));
        self.made_loose_type = true;
        match operation {
            Operation::Form(former) => self.form(former, [a, b, c]),
            Operation::First => Ok(self.terms.sides(a).0),
            Operation::Second => Ok(self.terms.sides(a).1),
            Operation::Take => self.take(a, b),
            Operation::TakeByType => self.take_by_type(a, b),
            Operation::TakeItem => self.take_item(a),
            Operation::EndRecord => self.end_record(a),
            Operation::EndList => self.end_list(a),
            Operation::Read | Operation::ReadOptional => self.read_field(a, b, operation == Operation::ReadOptional),
            Operation::Without => self.without(a, b),
            Operation::Items => self.items_of(a),
            Operation::Open => self.open(a, b),
            Operation::Capture => self.capture(a, b, c),
            Operation::Later => self.owed_type(a, b, false),
            Operation::Met => self.owed_type(a, b, true),
            Operation::Owing => Ok(self.owing(a, b)),
            Operation::OwingNothing => Ok(self.with_obligations(a, Term::NIL)),
            Operation::TakeOwed => self.take_owed(a),
        }
    }

    fn flawed<T>(&mut self, flaw: Flaw) -> Step<T> {
        self.refute(match flaw {
            Flaw::Repeated(label) => Fault::Repeated { label },
            Flaw::Unfit { found, expected } => Fault::Mismatch { found, expected },
        })
    }

    pub(super) fn no_record<T>(&mut self, found: Term) -> Step<T> {
        let flaw = self.terms.no_record(found);
        self.flawed(flaw)
    }

    fn no_list<T>(&mut self, found: Term) -> Step<T> {
        let flaw = self.terms.no_list(found);
        self.flawed(flaw)
    }

    fn fresh_pair(&mut self) -> Term {
        let (first, second) = (self.fresh(), self.fresh());
        self.terms.cons(first, second)
    }

    /// Whether a preview cannot tell the top of a type, or all its fields.
    fn is_unforeseen(&self, ty: Term) -> bool {
        let is_unknown = |case: &Term| {
            let top = self.terms.as_record(*case).map_or(*case, |record| record.row);
            matches!(self.terms.kind(top), Kind::Unknown | Kind::Bound)
        };
        self.previewing && self.terms.members(ty).iter().any(is_unknown)
    }

    fn form(&mut self, former: Former, operands: [Term; 3]) -> Step<Term> {
        let [a, b, c] = operands.map(|operand| self.resolved(operand));
        if let Some(label) = self.label_of_type(a).filter(|_| former == Former::Field) {
            return self.form(former, [label, b, c]);
        }
        let is_atom = |label| self.terms.kind(label) == Kind::Atom;
        let whole: &[Term] = match former {
            Former::Field | Former::OptionalField if self.is_probe(a) => {
                return self.ask([if self.is_guided { Question::Lacking(c) } else { Question::Open }]);
            }
            // The fields that are known still say something.
            Former::Field | Former::OptionalField if !is_atom(a) => {
                let fields = self.terms.as_record(c).map_or(Term::NIL, |record| record.fields);
                let record = Record { fields, row: self.fresh(), ..Record::EMPTY };
                return Ok(self.terms.record(record));
            }
            Former::Named if self.previewing && (a.is_open() || b.is_open() || self.terms.is_vague(b)) => {
                return Ok(self.fresh());
            }
            Former::Widest if self.previewing && a.is_open() => return Ok(self.fresh()),
            Former::Calculate(Calculation::Called) if self.traces_names => {
                self.probe = self.terms.cons(b, a);
                &[]
            }
            Former::Join | Former::Merge => &[a, b],
            Former::Others => &[c],
            Former::Item => &[b],
            _ => &[],
        };
        if whole.iter().any(|&operand| self.is_unforeseen(operand)) {
            return Ok(self.fresh());
        }
        whole.iter().for_each(|&operand| self.close(operand, former == Former::Item));
        let operands = [a, b, c].map(|operand| self.resolved(operand));
        let formed = self.terms.form(former, &operands).or_else(|flaw| self.flawed(flaw))?;
        Ok(self.terms.rewritten(formed))
    }

    /// What is still unknown of a record or a list that is needed whole is taken to be empty.
    pub(super) fn close(&mut self, ty: Term, is_list: bool) {
        let row = self.terms.as_record(ty).map_or(ty, |record| record.row);
        if row.as_unknown().is_some() {
            let empty = if is_list {
                self.terms.sequence(Sequence::of(Term::BOTTOM))
            } else {
                self.terms.record(Record::EMPTY)
            };
            self.bindings.unify(&mut self.terms, row, empty);
        }
    }

    /// Gives a field to the unknown that is a type or its row, unless the type names that label already.
    fn provide(&mut self, ty: Term, label: Term) -> Step<Term> {
        let record = self.terms.as_record(ty).unwrap_or(Record { row: ty, ..Record::EMPTY });
        if record.row.as_unknown().is_none() {
            return Ok(ty);
        } else if self.is_probe(label) {
            return self.ask([Question::Open]);
        } else if self.terms.kind(label) == Kind::Atom && self.terms.field(record.fields, label).is_none() {
            let field = Field { label, ty: self.fresh(), is_optional: false };
            let more = Record { fields: self.terms.with_field(Term::NIL, field), row: self.fresh(), ..Record::EMPTY };
            let more = self.terms.record(more);
            self.unify(record.row, more)?;
        }
        Ok(self.resolved(ty))
    }

    fn take(&mut self, ty: Term, label: Term) -> Step<Term> {
        let ty = self.resolved(ty);
        if self.is_unforeseen(ty) {
            return Ok(self.fresh_pair());
        }
        // Each member of a union is a run of its own.
        if let Some(pair) = self.takings.get(&(ty, label)).and_then(|pairs| self.bindings.choices.pick(pairs)) {
            return Ok(pair);
        }
        let (key, ty) = ((ty, label), self.provide(ty, label)?);
        let mut records = self.terms.records_in(ty);
        if records.is_empty() {
            return self.not_within(ty, Machine::no_record);
        } else if self.is_probe(label) {
            return self.ask(records.into_iter().map(|record| Question::Field { record, is_taken: true }));
        } else if label.is_open() {
            return Ok(self.fresh_pair());
        }
        let sample = Some(self.terms.node(label)).filter(|node| node.kind == Kind::Sample);
        let (label, terms) = (sample.map_or(label, |sample| sample.left), &mut self.terms);
        records.retain(|record| sample.is_none_or(|sample| sample.tag == record.number()));
        let taken = |record: Term| {
            let record = terms.as_record(record)?;
            let field = terms.field_of(record, label)?;
            // A count can call for optional fields, so then the sample is only itself.
            let rest = if sample.is_some() && record.count.least <= 1 {
                let required = Record { fields: terms.without_optional(record.fields), others: Term::NIL, ..record };
                Record {
                    fields: terms.rest_after(required, label)?.fields,
                    row: terms.intern(SPARE_FIELDS),
                    ..Record::EMPTY
                }
            } else {
                terms.rest_after(record, label)?
            };
            let rest = terms.record(rest);
            Some(terms.cons(field.ty, rest))
        };
        let pairs: TermList = records.into_iter().filter_map(taken).collect();
        if pairs.len() > 1 && !ty.is_open() && !self.terms.overflowed {
            self.takings.insert(key, pairs[..].into());
        }
        self.bindings
            .choices
            .pick(&pairs)
            .map_or_else(|| self.refute(Fault::NoField { label, record: ty, is_given: true }), Ok)
    }

    fn label_of_type(&self, ty: Term) -> Option<Term> {
        let Node { kind, left: value, .. } = self.terms.node(ty);
        let is_text = kind == Kind::Literal && self.terms.sort(ty) == Some(Sort::Text);
        (is_text && self.terms.kind(value) == Kind::Atom).then_some(value)
    }

    fn take_by_type(&mut self, ty: Term, label: Term) -> Step<Term> {
        let label = self.resolved(label);
        if let Some(value) = self.label_of_type(label) {
            return self.take(ty, value);
        } else if self.previewing {
            return Ok(self.fresh_pair());
        }
        self.refute(Fault::NoField { label, record: ty, is_given: true })
    }

    /// Whether a type with unknowns is what reading from an unknown has made of it: a record with a row, or a list.
    pub(super) fn is_inferred(&self, ty: Term) -> bool {
        self.terms.as_record(ty).is_some_and(|record| record.row.as_unknown().is_some())
            || self.terms.as_sequence(ty).is_some_and(|list| list.first == Term::NIL && list.count == Count::ANY)
    }

    /// `known ⊆ inferred`, by reading the same parts of the type that has no unknown.
    pub(super) fn read_parts(&mut self, known: Term, inferred: Term) -> Step {
        let mut pairs = vec![(known, inferred)];
        while let Some((known, inferred)) = pairs.pop() {
            let (inferred, is_empty) = (self.resolved(inferred), known == Term::BOTTOM);
            if !inferred.is_open() || !self.is_inferred(inferred) {
                self.subtype(known, inferred)?;
            } else if self.is_unforeseen(known) {
                continue;
            } else if let Some(list) = self.terms.as_sequence(inferred) {
                pairs.push((self.items_of(known)?, list.rest));
            } else if let Some(record) = self.terms.as_record(inferred) {
                let mut rest = known;
                for field in self.terms.fields(record.fields).collect::<Vec<_>>() {
                    let part = if is_empty { known } else { self.read_field(known, field.label, field.is_optional)? };
                    pairs.push((part, field.ty));
                    rest = self.without(rest, field.label)?;
                }
                self.unify(record.row, rest)?;
            }
        }
        Ok(())
    }

    /// The failure of a record or a list that is written where `ty` is wanted.
    fn not_within(&mut self, ty: Term, describe: fn(&mut Self, Term) -> Step<Term>) -> Step<Term> {
        let refuted = describe(self, ty);
        if let Some(Fault::Mismatch { found, expected }) = &mut self.fault {
            std::mem::swap(found, expected);
        }
        refuted
    }

    fn end_record(&mut self, ty: Term) -> Step<Term> {
        let ty = self.resolved(ty);
        if self.is_unforeseen(ty) || self.terms.node(ty) == SPARE_FIELDS {
            return Ok(Term::NIL);
        }
        self.close(ty, false);
        let ty = self.resolved(ty);
        let records = self.terms.records_in(ty);
        match records.iter().filter_map(|&it| self.terms.as_record(it)).any(|it| self.terms.may_be_empty(it)) {
            true => Ok(Term::NIL),
            false if records.is_empty() => self.not_within(ty, Machine::no_record),
            false => self.refute(Fault::Incomplete { rest: ty }),
        }
    }

    /// The lists of a type. One that is unknown becomes the lists of some one type.
    fn lists_in(&mut self, ty: Term) -> Step<TermList> {
        if ty.as_unknown().is_some() {
            let item = self.fresh();
            let list = self.terms.sequence(Sequence::of(item));
            self.unify(ty, list)?;
        }
        let ty = self.resolved(ty);
        Ok(self.terms.sequences_in(ty))
    }

    fn take_item(&mut self, ty: Term) -> Step<Term> {
        if self.is_unforeseen(ty) {
            return Ok(self.fresh_pair());
        }
        let (lists, terms) = (self.lists_in(ty)?, &mut self.terms);
        let taken =
            |&list: &Term| terms.without_first(terms.as_sequence(list)?).map(|(item, rest)| terms.cons(item, rest));
        let pairs: TermList = lists.iter().filter_map(taken).collect();
        match self.bindings.choices.pick(&pairs) {
            Some(pair) => Ok(pair),
            None if lists.is_empty() => self.not_within(ty, Machine::no_list),
            None => self.refute(Fault::NoField { label: Term::NIL, record: ty, is_given: true }),
        }
    }

    fn end_list(&mut self, ty: Term) -> Step<Term> {
        if self.is_unforeseen(ty) {
            return Ok(Term::NIL);
        }
        let lists = self.lists_in(ty)?;
        match lists.iter().filter_map(|&list| self.terms.as_sequence(list)).any(|list| list.count.least == 0) {
            true => Ok(Term::NIL),
            false if lists.is_empty() => self.not_within(ty, Machine::no_list),
            false => self.refute(Fault::Incomplete { rest: ty }),
        }
    }

    /// The pattern of all lists.
    pub(crate) fn some_list(&mut self) -> Term {
        let any = self.terms.sequence(Sequence::of(Term::TOP));
        self.terms.as_bound(any)
    }

    fn items_of(&mut self, ty: Term) -> Step<Term> {
        if self.previewing && ty.as_unknown().is_some() {
            let list = self.some_list();
            self.unify(ty, list)?;
        }
        if self.is_unforeseen(ty) || self.is_wild(ty) {
            return Ok(self.fresh());
        }
        if ty == Term::BOTTOM {
            return Ok(ty);
        }
        self.lists_in(ty)?;
        let ty = self.resolved(ty);
        self.terms.any_item(ty).map_or_else(|| self.no_list(ty), Ok)
    }

    fn is_wild(&self, ty: Term) -> bool {
        self.top_is_wild && ty == Term::TOP
    }

    /// The record of the fields that can be read from a type.
    pub(super) fn view(&mut self, ty: Term, takes_optional: bool) -> Step<Term> {
        let view = self.views.get(&(ty, takes_optional)).copied().unwrap_or_else(|| {
            let view = self.terms.readable(ty).map(|record| match takes_optional {
                true => Record { row: Term::NIL, ..record },
                false => Record { fields: self.terms.without_optional(record.fields), ..Record::EMPTY },
            });
            let view = view.map(|record| self.terms.record(record));
            if self.terms.overflowed { view } else { *self.views.entry((ty, takes_optional)).or_insert(view) }
        });
        view.map_or_else(|| self.no_record(ty), Ok)
    }

    fn read_field(&mut self, ty: Term, label: Term, takes_optional: bool) -> Step<Term> {
        let ty = self.resolved(ty);
        if self.is_wild(ty) && self.is_probe(label) {
            return self.ask([Question::Open]);
        } else if self.is_unforeseen(ty) || self.is_wild(ty) {
            return Ok(self.fresh());
        }
        let ty = self.provide(ty, label)?;
        let view = self.view(ty, takes_optional)?;
        let record = self.terms.as_record(view).unwrap_or(Record::EMPTY);
        let label = match self.terms.node(label) {
            PROBE => return self.ask([Question::Field { record: view, is_taken: false }]),
            Node { kind: Kind::Unknown, .. } => return self.any_field(record),
            Node { kind: Kind::Sample, tag, left, .. } => Some(left).filter(|_| tag == view.number()).ok_or(Refuted)?,
            _ => label,
        };
        let Some(field) = self.terms.field_of(record, label) else {
            return self.refute(Fault::NoField { label, record: ty, is_given: false });
        };
        if self.traces_names {
            self.probe = Term::NIL;
            self.trace(label, field.ty);
        }
        self.unambiguous(label, field.ty)
    }

    /// In a preview: the type of a field whose label is not known yet. Each of a few types is a way of its own.
    fn any_field(&mut self, record: Record) -> Step<Term> {
        const MOST_TYPES: usize = 32;
        let (named, mut types) = (self.terms.fields(record.fields).filter(|it| !it.is_absent()), TermList::new());
        for ty in named.map(|field| field.ty).chain(self.terms.signatures(record).map(|it| it.1)) {
            types.extend((!types.contains(&ty) && types.len() <= MOST_TYPES).then_some(ty));
        }
        if types.len() > MOST_TYPES { Ok(self.fresh()) } else { self.bindings.choices.pick(&types).ok_or(Refuted) }
    }

    pub(super) fn unambiguous(&mut self, name: Term, ty: Term) -> Step<Term> {
        if self.terms.kind(ty) == Kind::Ambiguous { self.refute(Fault::Ambiguous { name }) } else { Ok(ty) }
    }

    fn without(&mut self, ty: Term, label: Term) -> Step<Term> {
        let ty = self.resolved(ty);
        if self.is_unforeseen(ty) || self.is_wild(ty) || label.is_open() {
            return Ok(self.fresh());
        }
        let (records, terms) = (self.terms.records_in(ty), &mut self.terms);
        let rest = |record: Term| terms.rest_after(terms.as_record(record)?, label).map(|rest| terms.record(rest));
        let rests: TermList = records.into_iter().filter_map(rest).collect();
        Ok(self.terms.union(&rests))
    }

    fn open(&mut self, mut context: Term, ty: Term) -> Step<Term> {
        if self.previewing {
            return Ok(context);
        }
        let ty = self.resolved(ty);
        self.close(ty, false);
        let ty = self.resolved(ty);
        let view = self.view(ty, false)?;
        for Field { label, ty, .. } in self.terms.fields(self.terms.node(view).left).collect::<Vec<_>>() {
            self.terms.work += 1;
            context = self.extend(context, label, ty)?;
        }
        Ok(context)
    }

    fn capture(&mut self, earlier: Term, given: Term, declared: Term) -> Step<Term> {
        if self.previewing {
            return Ok(self.fresh());
        }
        let mut record = self.terms.as_record(earlier).unwrap_or(Record::EMPTY);
        for (label, entry) in self.additions(given, declared) {
            if self.terms.kind(label) == Kind::Atom {
                let field = Field { label, ty: self.specialize(entry), is_optional: false };
                record.fields = self.terms.with_field(record.fields, field);
            }
        }
        Ok(self.terms.record(record))
    }
}
