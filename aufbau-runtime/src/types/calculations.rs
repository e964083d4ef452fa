//! The functions of records and numbers that guided grammars calculate with.

use super::combining::Way;
use super::{Field, Flaw, Kind, Node, Term, Terms};
use crate::action::Calculation;
use crate::tables::Sort;
use crate::values::Conditions;

/// The most that `places` numbers.
const MOST_PLACES: u32 = 1 << 16;

impl Terms {
    pub(super) fn calculate(&mut self, calculation: Calculation, a: Term, b: Term) -> Result<Term, Flaw> {
        let way = Way::Calculate(calculation);
        let fields = match calculation {
            Calculation::Unite | Calculation::Keep | Calculation::Drop => {
                let (ours, theirs) = (self.known_fields(a)?, self.known_fields(b)?);
                self.combine(way, ours, theirs)
            }
            Calculation::Above | Calculation::Below | Calculation::Fill => {
                let tree = self.known_fields(a)?;
                self.map_fields((way, tree, b), &|terms, own| match calculation {
                    Calculation::Fill => Some(b),
                    _ if terms.kind(own) == Kind::Ambiguous => None,
                    Calculation::Above => terms.includes(own, b).then_some(own),
                    _ => terms.includes(b, own).then_some(own),
                })
            }
            Calculation::Gather => {
                let tree = self.known_fields(a)?;
                return Ok(self.gathered(tree));
            }
            Calculation::First => {
                let tree = self.known_fields(a)?;
                let first = self.fields(tree).find(|field| self.kind(field.ty) != Kind::Ambiguous);
                let first = first.ok_or_else(|| Flaw::Unfit { found: a, expected: self.some_record() })?;
                self.leaf_of(first)
            }
            Calculation::Size => {
                let tree = self.known_fields(a)?;
                return Ok(self.count(self.fields(tree).count() as u32));
            }
            Calculation::Places => {
                let count = self.known_count(a, MOST_PLACES)?;
                let label = |place: u32| self.atom(place.to_string().as_bytes());
                let labels = (1..=count).map(label);
                let fields = labels.map(|label| Field { label, ty: Term::TOP, is_optional: false }).collect();
                self.tree_of(fields)
            }
            Calculation::Called => return Ok(a),
            Calculation::Plus => {
                let first = self.known_count(a, u32::MAX)?;
                return self.known_count(b, u32::MAX - first).map(|second| self.count(first + second));
            }
            Calculation::Minus => {
                let first = self.known_count(a, u32::MAX)?;
                return self.known_count(b, first).map(|second| self.count(first - second));
            }
        };
        Ok(self.plain_record(fields))
    }

    fn known_fields(&mut self, ty: Term) -> Result<Term, Flaw> {
        self.plain(ty).filter(|_| !ty.is_open()).ok_or_else(|| self.no_record(ty))
    }

    /// The records that have a field.
    fn some_record(&mut self) -> Term {
        let mut record = self.any_record();
        record.count.least = 1;
        self.record(record)
    }

    /// The value of a literal type, if it is a whole number from zero to `most`.
    fn known_count(&mut self, ty: Term, most: u32) -> Result<u32, Flaw> {
        let numeral =
            Some(ty).filter(|&ty| self.sort(ty) == Some(Sort::Number)).map(|ty| self.text(self.node(ty).left));
        let count = numeral.and_then(|numeral| str::from_utf8(numeral).ok()?.parse().ok());
        count.filter(|&count| count <= most).ok_or_else(|| {
            let wanted = Conditions::parse(&format!("integer(0..{most})")).and_then(|it| self.refined(it.0));
            Flaw::Unfit { found: ty, expected: wanted.unwrap_or(Term::BOTTOM) }
        })
    }

    fn count(&mut self, count: u32) -> Term {
        let numeral = self.atom(count.to_string().as_bytes());
        self.intern(Node::over(Kind::Literal, Sort::Number as u32, numeral))
    }

    /// Whether `whole` has each field of `part`, at every depth. Other types must be equal, or one of them `⊤`.
    fn includes(&self, whole: Term, part: Term) -> bool {
        match self.plain(whole).zip(self.plain(part)) {
            _ if whole == part || whole == Term::TOP || part == Term::TOP => true,
            Some((ours, theirs)) => self
                .fields(theirs)
                .all(|field| self.field(ours, field.label).is_some_and(|own| self.includes(own.ty, field.ty))),
            None => false,
        }
    }

    /// The types of a tree's fields, united.
    fn gathered(&mut self, tree: Term) -> Term {
        match self.node(tree) {
            Node { kind: Kind::Fields, left, right, .. } => {
                self.kept((Way::Calculate(Calculation::Gather), tree, Term::NIL), |terms| {
                    let (left, right) = (terms.gathered(left), terms.gathered(right));
                    terms.united(left, right)
                })
            }
            Node { kind: Kind::Field, right: ty, .. } => ty,
            _ => self.plain_record(Term::NIL),
        }
    }
}
