//! Record types: their normal form, and what rules take out of them.

use super::{Field, Kind, Node, Term, TermList, Terms};

/// The least and the greatest number of fields or items.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Count {
    pub least: u32,
    pub most: u32,
}

impl Count {
    pub const ANY: Self = Self { least: 0, most: u32::MAX };

    /// Of those that are left once one is taken.
    pub fn less_one(self) -> Option<Self> {
        let most = if self.most == u32::MAX { self.most } else { self.most.checked_sub(1)? };
        Some(Self { least: self.least.saturating_sub(1), most })
    }

    pub fn plus(self, more: u32) -> Self {
        Self { least: self.least.saturating_add(more), most: self.most.saturating_add(more) }
    }

    pub fn is_within(self, other: Self) -> bool {
        other.least <= self.least && self.most <= other.most
    }
}

/// The parts of a record type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Record {
    pub fields: Term,
    /// For the fields that it does not name: a list of pairs, each the type of a label and that of its field.
    pub others: Term,
    pub count: Count,
    /// Nil, or what stands for the record of its further fields. With a row, it has no `others` and no `count`.
    pub row: Term,
}

impl Record {
    pub const EMPTY: Self = Self { fields: Term::NIL, others: Term::NIL, count: Count::ANY, row: Term::NIL };
}

impl Terms {
    pub(super) fn others(&mut self, content: Term, Count { least, most }: Count) -> Term {
        let most = self.intern(Node::leaf(Kind::Count, most));
        let count = self.intern(Node::over(Kind::Count, least, most));
        self.intern(Node::new(Kind::Others, 0, content, count))
    }

    pub(super) fn parts_of_others(&self, others: Term) -> (Term, Count) {
        let (content, count) = self.sides(others);
        let Node { tag: least, left: most, .. } = self.node(count);
        (content, Count { least, most: self.node(most).tag })
    }

    pub(super) fn parts_of_record(&self, Node { left: fields, right, .. }: Node) -> Record {
        if self.kind(right) != Kind::Others {
            return Record { fields, row: right, ..Record::EMPTY };
        }
        let (others, count) = self.parts_of_others(right);
        Record { fields, others, count, row: Term::NIL }
    }

    #[inline]
    pub fn as_record(&self, term: Term) -> Option<Record> {
        Some(self.node(term)).filter(|node| node.kind == Kind::Record).map(|node| self.parts_of_record(node))
    }

    /// The record that may have any fields.
    pub(super) fn any_record(&mut self) -> Record {
        let any = self.cons(Term::TOP, Term::TOP);
        Record { others: self.cons(any, Term::NIL), ..Record::EMPTY }
    }

    /// The records among the values of a type, as a type for each of its cases that has some.
    pub fn records_in(&mut self, ty: Term) -> TermList {
        let mut records = self.cases(ty);
        if records.iter().any(|&case| matches!(self.kind(case), Kind::Top | Kind::Not)) {
            let any = self.any_record();
            let any = self.record(any);
            records.extend((!ty.is_open() && self.is_subtype(any, ty)).then_some(any));
        }
        records.retain(|case| self.kind(*case) == Kind::Record);
        records
    }

    /// The normal form of a record. A row that has become known is taken in.
    pub fn record(&mut self, record: Record) -> Term {
        let Record { fields, others, count, row } = record;
        if row != Term::NIL && fields == Term::NIL {
            return row;
        } else if row == Term::NIL
            || matches!(self.kind(row), Kind::Unknown | Kind::Opaque | Kind::Cell | Kind::Generic | Kind::Bound)
        {
            let is_plain = others == Term::NIL && count == Count::ANY;
            let right = if is_plain { row } else { self.others(others, count) };
            return self.intern(Node::new(
                Kind::Record,
                u32::from(!is_plain || self.has_optional(fields)),
                fields,
                right,
            ));
        }
        let (own, mut cases) = (self.fields(fields).collect::<Vec<_>>(), self.records_in(row));
        for case in &mut cases {
            let mut rest = self.as_record(*case).unwrap_or(Record::EMPTY);
            own.iter().for_each(|&field| rest = self.with_one_more(rest, field));
            *case = self.record(rest);
        }
        self.union(&cases)
    }

    pub(super) fn with_one_more(&mut self, record: Record, field: Field) -> Record {
        let mut count = if record.count == Count::ANY { record.count } else { record.count.plus(1) };
        if field.is_optional || record.count.least == 0 {
            count.least = record.count.least;
        }
        Record { fields: self.with_field(record.fields, field), count, ..record }
    }

    /// Each pair of [`Record::others`].
    pub fn signatures(&self, record: Record) -> impl Iterator<Item = (Term, Term)> {
        self.items(record.others).map(|pair| self.sides(pair))
    }

    /// The field that a record may have under a label, whether it names the label or not.
    pub fn field_of(&mut self, record: Record, label: Term) -> Option<Field> {
        let field = self.field(record.fields, label).unwrap_or_else(|| {
            let signatures: smallvec::SmallVec<[_; 4]> = self.signatures(record).collect();
            let types: TermList =
                signatures.into_iter().filter(|it| self.covers_label(it.0, label)).map(|it| it.1).collect();
            Field { label, ty: self.union(&types), is_optional: true }
        });
        (!field.is_absent()).then_some(field)
    }

    /// What may stand beside a field of a record. None if its count leaves no room for that field.
    pub fn rest_after(&mut self, record: Record, label: Term) -> Option<Record> {
        let fields = match record.others {
            Term::NIL => self.without_field(record.fields, label),
            _ => self.with_field(record.fields, Field::absent(label)),
        };
        let count = record.count.less_one()?;
        let has_room = count.most == u32::MAX || self.required_fields(fields).nth(count.most as usize).is_none();
        has_room.then_some(Record { fields, count, ..record })
    }

    /// Whether a record needs no field.
    pub fn may_be_empty(&self, record: Record) -> bool {
        !self.has_required(record.fields) && record.count.least == 0
    }

    /// The fewest and the most fields that a value of it can have.
    pub(super) fn field_count(&self, record: Record) -> Count {
        let required = self.required_fields(record.fields).count() as u32;
        let named = || self.fields(record.fields).filter(|field| !field.is_absent()).count() as u32;
        let most = if record.others == Term::NIL { named() } else { u32::MAX };
        Count { least: required.max(record.count.least), most: most.min(record.count.most) }
    }

    /// One record with the fields that can be read from any value of a type. None if some value is no record.
    pub fn readable(&mut self, ty: Term) -> Option<Record> {
        let cases = self.cases(ty);
        let records: smallvec::SmallVec<[Record; 2]> =
            cases.iter().map(|&it| self.as_record(it)).collect::<Option<_>>()?;
        if let [only] = records[..] {
            return Some(only);
        }
        let labels: Vec<Term> = records.iter().flat_map(|it| self.fields(it.fields)).map(|it| it.label).collect();
        self.work += (labels.len() * records.len()) as u64;
        let common = |label| {
            let all: Vec<Field> = records.iter().map(|&record| self.field_of(record, label)).collect::<Option<_>>()?;
            let ty = self.union(&all.iter().map(|field| field.ty).collect::<TermList>());
            Some(Field { label, ty, is_optional: all.iter().any(|field| field.is_optional) })
        };
        let fields = labels.into_iter().filter_map(common).collect();
        Some(Record { fields: self.tree_of(fields), ..Record::EMPTY })
    }
}
