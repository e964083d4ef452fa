//! Builds the types of data from their operands.

use super::combining::Way;
use super::lists::Sequence;
use super::{Count, Field, Kind, Node, Record, Term, TermList, Terms};
use crate::action::Former;

/// Why a type cannot be built.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Flaw {
    /// A record would have this label twice.
    Repeated(Term),
    /// An operand is not within the type that it must be.
    Unfit { found: Term, expected: Term },
}

impl Terms {
    /// The type that `former` makes of as many operands as it takes.
    pub fn form(&mut self, former: Former, operands: &[Term]) -> Result<Term, Flaw> {
        let [a, b, c] = [0, 1, 2].map(|index| operands.get(index).copied().unwrap_or_default());
        match former {
            Former::Record => Ok(self.record(Record::EMPTY)),
            Former::Field | Former::OptionalField => {
                self.extended(c, Field { label: a, ty: b, is_optional: former == Former::OptionalField })
            }
            Former::Others => self.map_records(c, |terms, record| Ok(terms.with_others(record, a, b))),
            Former::Join | Former::Merge if let Some((ours, theirs)) = self.plain(a).zip(self.plain(b)) => {
                let way = if former == Former::Join { Way::Join } else { Way::Merge };
                let fields = self.combine(way, ours, theirs);
                Ok(self.record(Record { fields, ..Record::EMPTY }))
            }
            Former::Calculate(calculation) => self.calculate(calculation, a, b),
            Former::Join | Former::Merge => {
                let joined = |terms: &mut Self, ours| {
                    terms.map_records(b, |terms, theirs| Ok(terms.joined(ours, theirs, former)))
                };
                self.map_cases(a, Self::known_record, joined)
            }
            Former::List => Ok(self.sequence(Sequence::of(a))),
            Former::Item => self.map_cases(b, Self::known_sequence, |terms, list| {
                let first = terms.cons(a, list.first);
                Ok(terms.sequence(Sequence { first, count: list.count.plus(1), ..list }))
            }),
            Former::Count(least, most) => match self.as_sequence(a) {
                Some(list) => {
                    let rest = if list.rest == Term::NIL { Term::BOTTOM } else { list.rest };
                    Ok(self.sequence(Sequence { rest, count: Count { least, most }, ..list }))
                }
                None => self.map_records(a, |_, record| Ok(Record { count: Count { least, most }, ..record })),
            },
            Former::Literal(sort) => {
                self.literal(sort, a).ok_or_else(|| Flaw::Unfit { found: a, expected: self.whole_sort(sort) })
            }
            Former::Widest => Ok(self.widest(a)),
            Former::Refined => Ok(self.refined_as(a)),
            Former::Named if b.is_open() => Err(Flaw::Unfit { found: b, expected: a }),
            Former::Named => Ok(self.define(&[(a, b)])[&a]),
        }
    }

    fn widest(&mut self, ty: Term) -> Term {
        let rows: TermList =
            self.subterms([ty]).into_iter().filter_map(|part| Some(self.as_record(part)?.row)).collect();
        let any = self.any_record();
        let any = self.record(any);
        self.substitute(ty, |number| if rows.contains(&Term::unknown(number)) { any } else { Term::TOP })
    }

    /// The flaw of a type that is no record.
    pub fn no_record(&mut self, found: Term) -> Flaw {
        let any = self.any_record();
        Flaw::Unfit { found, expected: self.record(any) }
    }

    /// The flaw of a type that is no list.
    pub fn no_list(&mut self, found: Term) -> Flaw {
        Flaw::Unfit { found, expected: self.sequence(Sequence::of(Term::TOP)) }
    }

    fn known_record(&mut self, ty: Term) -> Result<Record, Flaw> {
        self.as_record(ty).filter(|record| record.row == Term::NIL).ok_or_else(|| self.no_record(ty))
    }

    fn known_sequence(&mut self, ty: Term) -> Result<Sequence, Flaw> {
        self.as_sequence(ty).ok_or_else(|| self.no_list(ty))
    }

    /// The union of what `change` makes of each case of a type.
    fn map_cases<T>(
        &mut self,
        ty: Term,
        view: fn(&mut Self, Term) -> Result<T, Flaw>,
        mut change: impl FnMut(&mut Self, T) -> Result<Term, Flaw>,
    ) -> Result<Term, Flaw> {
        let changed = self.cases(ty).into_iter().map(|case| view(self, case).and_then(|case| change(self, case)));
        let changed: TermList = changed.collect::<Result<_, _>>()?;
        Ok(self.union(&changed))
    }

    fn map_records(
        &mut self,
        ty: Term,
        mut change: impl FnMut(&mut Self, Record) -> Result<Record, Flaw>,
    ) -> Result<Term, Flaw> {
        self.map_cases(ty, Self::known_record, |terms, record| change(terms, record).map(|it| terms.record(it)))
    }

    fn extended(&mut self, rest: Term, field: Field) -> Result<Term, Flaw> {
        let view = |terms: &mut Self, case: Term| match terms.kind(case) {
            Kind::Unknown | Kind::Bound => Ok(Record { row: case, ..Record::EMPTY }),
            _ => terms.as_record(case).ok_or_else(|| terms.no_record(case)),
        };
        self.map_cases(rest, view, |terms, record| {
            if terms.field(record.fields, field.label).is_some_and(|earlier| !earlier.is_absent()) {
                return Err(Flaw::Repeated(field.label));
            }
            let record = terms.with_one_more(record, field);
            Ok(terms.record(record))
        })
    }

    /// A record that may also have fields of the type `ty`, under the labels of the type `labels` that it does not name.
    pub fn with_others(&mut self, record: Record, labels: Term, ty: Term) -> Record {
        let labels = if self.refinement(labels).is_some_and(|it| it.is_free()) { Term::TOP } else { labels };
        let mut pairs: TermList = self.items(record.others).collect();
        pairs.extend((ty != Term::BOTTOM && labels != Term::BOTTOM).then(|| self.cons(labels, ty)));
        pairs.sort_unstable_by_key(|&pair| (self.fingerprint(pair), pair));
        pairs.dedup();
        Record { others: self.list(&pairs), ..record }
    }

    fn joined(&mut self, ours: Record, theirs: Record, former: Former) -> Record {
        let mut record = Record { count: Count::ANY, ..ours };
        for mut field in self.fields(theirs.fields).collect::<Vec<_>>() {
            match self.field(ours.fields, field.label).filter(|earlier| !earlier.is_absent()) {
                Some(earlier) if field.is_absent() => field = earlier,
                Some(_) if former == Former::Merge => {
                    field = Field { ty: self.intern(Node::leaf(Kind::Ambiguous, 0)), is_optional: false, ..field };
                }
                Some(earlier) if field.is_optional => {
                    field = Field { ty: self.union(&[earlier.ty, field.ty]), ..earlier }
                }
                _ => {}
            }
            record.fields = self.with_field(record.fields, field);
        }
        let signatures: Vec<_> = self.signatures(theirs).collect();
        signatures.into_iter().fold(record, |record, (labels, ty)| self.with_others(record, labels, ty))
    }
}
