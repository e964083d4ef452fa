//! Builds the term of a caller's type, part by part.

use super::folding;
use super::written::{Mistake, Piece, Plain, cut};
use crate::error::Error;
use crate::machine::{Call, FrameId};
use crate::scope::ScopeId;
use crate::tables::{Keying, Role, Sort, VariantId};
use crate::text::Reader;
use crate::ty::{Part, Ty};
use crate::types::{Count, Field, Kind, Leaves, Node, Record, Sequence, Term, Visit};
use crate::values::{Conditions, Range};

/// A type that later parts may still add to.
enum Draft {
    Done(Term),
    Record(Vec<Field>, Record, Option<Range>),
    List(Vec<Term>, Term, Option<Range>),
    Refined(Conditions),
}

struct Builder<'b, 'r> {
    reader: &'b mut Reader<'r>,
    leaves: &'b mut Leaves,
    labels: Keying,
    /// Each with the offset at which its text starts.
    drafts: Vec<(Draft, usize)>,
}

pub(super) fn caller_type(reader: &mut Reader, ty: &Ty, leaves: &mut Leaves) -> Result<Term, Error> {
    let labels = folding(reader.tables, &[Role::Field, Role::Label]);
    let mut builder = Builder { reader, leaves, labels, drafts: Vec::new() };
    // A type that was built has no text, so a mistake in it is placed by the field that was being added.
    let in_value = |part: Option<&Part>, (_, cause): Mistake| {
        let text = if let Some(Part::Field { label, .. }) = part { format!("{label}: ...") } else { "...".to_owned() };
        Error::BadType { text, offset: 0, cause }
    };
    for part in &ty.0 {
        if let Part::Written(text) = part {
            let built = builder.written(text)?;
            built.map_err(|(offset, cause)| Error::BadType { text: text.clone(), offset, cause })?;
        } else {
            builder.add(part, 0).map_err(|mistake| in_value(Some(part), mistake))?;
        }
        builder.reader.tick()?;
    }
    let term = builder.pop().map_err(|mistake| in_value(None, mistake))?;
    builder.reader.tick()?;
    Ok(term)
}

/// A regex as it can stand between slashes.
fn without_slashes(regex: &str) -> String {
    let mut is_escaped = false;
    let escape = |character: char| {
        let is_bare_slash = character == '/' && !is_escaped;
        is_escaped = character == '\\' && !is_escaped;
        is_bare_slash.then_some('\\').into_iter().chain([character])
    };
    regex.chars().flat_map(escape).collect()
}

impl Builder<'_, '_> {
    fn written(&mut self, text: &str) -> Result<Result<(), Mistake>, Error> {
        // A grammar's own type syntax may have braces and square brackets.
        let tables = self.reader.tables;
        if !tables.has_literals {
            let plain = self.plain(text)?;
            if plain.is_ok() || !(text.contains(['{', '[']) || text.contains("atom(")) {
                return Ok(plain.map(|term| self.drafts.push((Draft::Done(term), 0))));
            }
        }
        let pieces = match cut(text, tables.has_literals) {
            Ok(pieces) => pieces,
            Err(mistake) => return Ok(Err(mistake)),
        };
        for (piece, offset) in pieces {
            let added = match piece {
                Piece::Part(part) => self.add(&part, offset),
                Piece::Plain(plain) => {
                    self.with_holes(&plain)?.map(|term| self.drafts.push((Draft::Done(term), offset)))
                }
            };
            if added.is_err() {
                return Ok(added);
            }
        }
        Ok(Ok(()))
    }

    fn with_holes(&mut self, plain: &Plain) -> Result<Result<Term, Mistake>, Error> {
        match self.pop_all(plain.holes) {
            Ok(holes) if holes.len() == 1 && plain.text.trim() == Leaves::hole(0) => return Ok(Ok(holes[0])),
            Ok(holes) => self.leaves.holes = holes,
            Err(mistake) => return Ok(Err(mistake)),
        }
        Ok(self.plain(&plain.text)?.map_err(|(offset, cause)| (plain.original_offset(offset), cause)))
    }

    fn plain(&mut self, text: &str) -> Result<Result<Term, Mistake>, Error> {
        let rules = &mut self.reader.parser.rules;
        rules.allow_work(rules.head_start());
        match self.reader.tables.caller_types {
            Some(variant) if !matches!(text.trim(), "⊤" | "∅") => {
                marked_type(self.reader, variant, text, self.leaves)
            }
            _ => Ok(self.reader.terms_mut().parse(text, self.leaves)),
        }
    }

    fn pop(&mut self) -> Result<Term, Mistake> {
        let (terms, (draft, offset)) =
            (self.reader.terms_mut(), self.drafts.pop().unwrap_or((Draft::Done(Term::TOP), 0)));
        let count = |range: Option<Range>, implied| {
            let counts = range.map(|range| range.as_counts().map_err(|cause| (offset, cause))).transpose()?;
            Ok(counts.map_or(implied, |(least, most)| Count { least, most }))
        };
        let term = match draft {
            Draft::Done(term) => return Ok(term),
            Draft::Refined(conditions) => terms.refined(conditions).map_err(|cause| (offset, cause))?,
            Draft::List(items, rest, range) => {
                let count = count(range, Count { least: items.len() as u32, most: u32::MAX })?;
                let first = terms.list(&items);
                terms.sequence(Sequence { first, rest, count })
            }
            Draft::Record(fields, record, range) => {
                let mut seen = rustc_hash::FxHashSet::default();
                if let Some(twice) = fields.iter().find(|field| !seen.insert(field.label)) {
                    return Err((
                        offset,
                        format!(
                            "the label `{}` is given twice",
                            String::from_utf8_lossy(terms.text(twice.label)).escape_debug()
                        ),
                    ));
                } else if record.row != Term::NIL && (record.others != Term::NIL || range.is_some()) {
                    return Err((offset, "a record with a row can have no `...` and no range".to_owned()));
                }
                let record = Record { fields: terms.tree_of(fields), count: count(range, Count::ANY)?, ..record };
                terms.record(record)
            }
        };
        Ok(terms.rewritten(term))
    }

    fn pop_all(&mut self, count: usize) -> Result<Vec<Term>, Mistake> {
        let mut all = (0..count).map(|_| self.pop()).collect::<Result<Vec<_>, _>>()?;
        all.reverse();
        Ok(all)
    }

    fn add(&mut self, part: &Part, offset: usize) -> Result<(), Mistake> {
        let operands = self.pop_all(match *part {
            Part::Union(count) | Part::Tuple(count) => count,
            Part::Function | Part::Others => 2,
            Part::Rest | Part::Field { .. } | Part::Item => 1,
            _ => 0,
        })?;
        let (terms, here) = (self.reader.terms_mut(), |cause: String| (offset, cause));
        let draft = match part {
            Part::Any => Draft::Done(Term::TOP),
            Part::Never => Draft::Done(Term::BOTTOM),
            Part::Atom(name) => Draft::Done(terms.atom(name.as_bytes())),
            Part::Function => Draft::Done(terms.intern(Node::new(Kind::Arrow, 0, operands[0], operands[1]))),
            Part::Union(_) => Draft::Done(terms.union(&operands)),
            Part::Tuple(_) => {
                let elements = terms.list(&operands);
                Draft::Done(terms.make(Node::over(Kind::Tuple, 0, elements)))
            }
            Part::Text(value) | Part::Numeral(value) => {
                let (sort, atom) =
                    (if let Part::Text(_) = part { Sort::Text } else { Sort::Number }, terms.atom(value.as_bytes()));
                Draft::Done(
                    terms
                        .literal(sort, atom)
                        .ok_or_else(|| here(format!("`{}` is no number", value.escape_debug())))?,
                )
            }
            Part::Refined(source) => Draft::Refined(Conditions::parse(source).map_err(here)?.0),
            Part::Compiled(refinement) => Draft::Done(terms.refined_by(refinement)),
            Part::Record => Draft::Record(Vec::new(), Record::EMPTY, None),
            Part::List => Draft::List(Vec::new(), Term::BOTTOM, None),
            _ => return self.amend(part, &operands).map_err(here),
        };
        let draft = if let Draft::Done(term) = draft { Draft::Done(terms.rewritten(term)) } else { draft };
        self.drafts.push((draft, offset));
        Ok(())
    }

    fn amend(&mut self, part: &Part, operands: &[Term]) -> Result<(), String> {
        let terms = self.reader.terms_mut();
        match (part, self.drafts.last_mut().map(|last| &mut last.0)) {
            (Part::Field { label, is_optional }, Some(Draft::Record(fields, ..))) => {
                let label = terms.atom(&self.labels.key(label.as_bytes()));
                fields.push(Field { label, ty: operands[0], is_optional: *is_optional });
            }
            (Part::Others, Some(Draft::Record(_, record, _))) => {
                if !terms.is_type_of_labels(operands[0]) {
                    return Err("the labels of further fields must be `text`, with or without conditions".to_owned());
                }
                *record = terms.with_others(*record, operands[0], operands[1]);
            }
            (Part::Row(name), Some(Draft::Record(_, record, _))) => record.row = self.leaves.unknown(name),
            (Part::Item, Some(Draft::List(items, ..))) => items.push(operands[0]),
            (Part::Rest, Some(Draft::List(_, rest, _))) => *rest = operands[0],
            (Part::Regex { source, must_match }, Some(Draft::Refined(conditions))) => {
                conditions.regexes.push((without_slashes(source), *must_match));
            }
            (Part::Range(text), Some(Draft::Refined(conditions))) => {
                conditions.range = conditions.range.meet(&Range::parse(text)?)
            }
            (Part::Range(text), Some(Draft::Record(.., range) | Draft::List(.., range))) => {
                *range = Some(range.take().unwrap_or_default().meet(&Range::parse(text)?));
            }
            (Part::Item, _) => return Err("only a list can have an item".to_owned()),
            (Part::Regex { .. }, _) => return Err("only `text` can have a regex".to_owned()),
            (Part::Range(_), _) => return Err("only a text, a number, a record or a list can have a range".to_owned()),
            _ => return Err("only a record can have a field".to_owned()),
        }
        Ok(())
    }
}

/// Reads a type with the grammar's own type syntax.
fn marked_type(
    reader: &mut Reader,
    variant: VariantId,
    text: &str,
    leaves: &mut Leaves,
) -> Result<Result<Term, Mistake>, Error> {
    let state = reader.parser.beginning(variant, Call { scope: ScopeId::EMPTY, input: FrameId::START }, Term::UNSET)?;
    let mut cursor = reader.cursor(state, 0, ScopeId::EMPTY);
    reader.advance(&mut cursor, text.as_bytes())?;
    if cursor.threads.is_empty() {
        let offset = text.floor_char_boundary((cursor.position as usize).saturating_sub(1));
        return Ok(Err((offset, "the grammar's type syntax does not allow this".to_owned())));
    }
    let mut readings = Vec::new();
    for outcome in reader.accepted(&cursor, text.as_bytes())? {
        let written = reader.machine().frames.result(outcome);
        readings.push(reader.terms_mut().map(written, |terms, part| match terms.text(part) {
            word @ [b'?' | b'\'' | b'"', _, ..] => {
                let word = String::from_utf8_lossy(word).into_owned();
                Visit::Put(terms.leaf(&word, leaves).unwrap_or(part))
            }
            _ if terms.node(part).left == Term::UNSET || terms.node(part).is_data() => Visit::Put(part),
            _ => Visit::Enter(part),
        }));
    }
    readings.sort_unstable();
    readings.dedup();
    Ok(match readings[..] {
        [only] => Ok(only),
        [] => Err((text.len(), "the type is unfinished".to_owned())),
        _ => Err((0, "it has more than one reading; add parentheses".to_owned())),
    })
}
