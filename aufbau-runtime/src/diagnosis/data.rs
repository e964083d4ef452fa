//! Puts the failures of records, lists and obligations into words.

use super::premise::{name_text, nearest};
use crate::machine::Fault;
use crate::program_error::Cause;
use crate::rules::Failure;
use crate::text::Reader;
use crate::types::{Kind, Term, Terms};

/// No more labels are named in one list.
const MOST_NAMED: usize = 4;

/// What has a field: the name that was last read or that `called` gave, if that has this very type, or else the type.
fn owner(reader: &mut Reader, head: Term, record: Term) -> String {
    let (tables, (name, ty)) = (reader.tables, reader.terms().sides(head));
    let outline = reader.terms_mut().substitute(record, |_| Term::TOP);
    let terms = reader.terms();
    let names: Vec<Term> = match terms.as_record(name) {
        _ if ty != outline => Vec::new(),
        Some(names) => terms.fields(names.fields).map(|field| field.label).collect(),
        None if terms.kind(name) == Kind::Literal => return name_text(reader, terms.node(name).left),
        None => vec![name],
    };
    listed(reader, &names, "or").unwrap_or_else(|| reader.terms_mut().show_all(tables, [record]).concat())
}

fn listed(reader: &Reader, labels: &[Term], conjunction: &str) -> Option<String> {
    let mut named: Vec<String> =
        labels.iter().take(MOST_NAMED).map(|&label| format!("`{}`", name_text(reader, label))).collect();
    named.extend((labels.len() > MOST_NAMED).then(|| format!("{} more", labels.len() - MOST_NAMED)));
    let last = named.pop()?;
    Some(if named.is_empty() { last } else { format!("{} {conjunction} {last}", named.join(", ")) })
}

/// The first field that is missing, and words for them all.
fn missing(reader: &mut Reader, rest: Term) -> (String, String) {
    let terms = reader.terms_mut();
    let records = terms.records_in(rest).into_iter().filter_map(|record| terms.as_record(record));
    let lacking =
        records.map(|record| terms.required_fields(record.fields).map(|field| field.label).collect::<Vec<_>>());
    let Some(labels) = lacking.min_by_key(Vec::len) else { return (String::new(), "too few items".to_owned()) };
    let said = match listed(reader, &labels, "and") {
        None => "too few fields".to_owned(),
        Some(only) if labels.len() == 1 => format!("the field {only} is missing"),
        Some(all) => format!("the fields {all} are missing"),
    };
    (labels.first().map(|&label| name_text(reader, label)).unwrap_or_default(), said)
}

/// Whether a record has a label that could have been meant.
pub(super) fn is_slip(terms: &Terms, fault: Option<Fault>) -> bool {
    let Some(Fault::NoField { label, record, .. }) = fault else {
        return matches!(fault, Some(Fault::Ambiguous { .. }));
    };
    let fields = terms.as_record(record).into_iter().flat_map(|record| terms.fields(record.fields));
    nearest(terms.text(label), fields.map(|field| terms.text(field.label))).is_some()
}

fn no_field(reader: &mut Reader, label: Term, record: Term, owner: Option<&str>) -> (String, Option<String>) {
    let (name, terms) = (name_text(reader, label), reader.terms_mut());
    let records: Vec<_> = terms.records_in(record).into_iter().filter_map(|record| terms.as_record(record)).collect();
    let is_known = records.iter().any(|&record| terms.field_of(record, label).is_some());
    let fields = records.iter().flat_map(|record| terms.fields(record.fields)).filter(|field| !field.is_absent());
    let suggestion = nearest(name.as_bytes(), fields.map(|field| terms.text(field.label))).filter(|_| !is_known);
    let message = match owner {
        Some(owner) if is_known => format!("{owner} may lack the field `{name}`"),
        Some(owner) => format!("{owner} has no field `{name}`"),
        None if is_known => format!("there is no room for the field `{name}`"),
        None => format!("unexpected field `{name}`"),
    };
    (message, suggestion)
}

/// `worded` gives the grammar's own words, from a name, what was expected and what was found.
pub(super) fn explain(
    reader: &mut Reader,
    failure: Failure,
    worded: impl Fn(&str, &str, &str) -> Option<String>,
) -> Option<Cause> {
    let tables = reader.tables;
    let mismatch = |reader: &mut Reader, ty: Term, name: &str, said: String| {
        let [expected] = reader.terms_mut().show_all(tables, [ty]);
        let message = worded(name, &expected, &said).or(Some(said.clone()));
        Cause::Mismatch { expected, found: said, rule: super::premise::rule_name(tables, &failure), message }
    };
    let unbound = |name: String, said: String, suggestion| Cause::Unbound {
        message: worded(&name, "", "").or(Some(said)),
        name,
        suggestion,
    };
    Some(match failure.fault? {
        Fault::NoField { label: Term::NIL, record, .. } => mismatch(reader, record, "", "too many items".to_owned()),
        Fault::NoField { label, record, is_given } => {
            let (name, owner) = (name_text(reader, label), (!is_given).then(|| owner(reader, failure.head, record)));
            let (said, suggestion) = no_field(reader, label, record, owner.as_deref());
            Cause::Unbound { message: worded(&name, "", &owner.unwrap_or_default()).or(Some(said)), name, suggestion }
        }
        Fault::Incomplete { rest } => {
            let (name, said) = missing(reader, rest);
            mismatch(reader, rest, &name, said)
        }
        Fault::Repeated { label } => {
            let name = name_text(reader, label);
            Cause::AlreadyBound {
                message: worded(&name, "", "").or(Some(format!("the field `{name}` is given twice"))),
                name,
            }
        }
        Fault::Ambiguous { name } => {
            let name = name_text(reader, name);
            Cause::Unbound { message: Some(format!("`{name}` is ambiguous")), name, suggestion: None }
        }
        Fault::Unmet { name } => {
            unbound(name_text(reader, name), format!("`{}` is never declared", name_text(reader, name)), None)
        }
        Fault::Mismatch { .. } | Fault::Unbound { .. } | Fault::AlreadyBound { .. } => return None,
    })
}
