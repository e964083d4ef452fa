//! Puts a failed premise into words.

use crate::machine::Fault;
use crate::program_error::Cause;
use crate::rules::Failure;
use crate::tables::Tables;
use crate::text::Reader;
use crate::types::{Kind, Term, Terms};

/// Longer texts get no suggestion, and are none.
const LONGEST_SLIP: usize = 63;

/// The number of edits between two texts, a swap of neighbours being one, unless it is above `most`.
fn distance(a: &[u8], b: &[u8], most: usize) -> Option<usize> {
    if a.len().abs_diff(b.len()) > most || most == 0 {
        return a.eq_ignore_ascii_case(b).then_some(0);
    }
    let mut rows = [std::array::from_fn::<u8, { LONGEST_SLIP + 1 }, _>(|j| j as u8); 3];
    for i in 1..=a.len() {
        let [row, above, second_above] = [i, i + 2, i + 1].map(|i| i % 3);
        rows[row][0] = i as u8;
        for j in 1..=b.len() {
            let kept = rows[above][j - 1] + u8::from(!a[i - 1].eq_ignore_ascii_case(&b[j - 1]));
            let is_swap = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
            let swapped = if is_swap { rows[second_above][j - 2] + 1 } else { kept };
            rows[row][j] = kept.min(swapped).min(rows[above][j] + 1).min(rows[row][j - 1] + 1);
        }
        if rows[row][..=b.len()].iter().all(|&edits| usize::from(edits) > most) {
            return None;
        }
    }
    Some(usize::from(rows[a.len() % 3][b.len()])).filter(|&edits| edits <= most)
}

pub(super) fn name_text(reader: &Reader, name: Term) -> String {
    let terms = reader.terms();
    let atom = if terms.kind(name) == Kind::Key { terms.node(name).left } else { name };
    String::from_utf8_lossy(terms.text(atom)).into_owned()
}

/// The known text that `text` most likely is a slip for.
pub(super) fn nearest<'a>(text: &[u8], known: impl Iterator<Item = &'a [u8]>) -> Option<String> {
    let (lengths, mut most, mut best) = (1..=LONGEST_SLIP, (text.len() / 3).max(1), None);
    for other in known.filter(|other| lengths.contains(&other.len()) && lengths.contains(&text.len())) {
        let Some(edits) = distance(text, other, most) else { continue };
        best = Some(other);
        let Some(fewer) = edits.checked_sub(1) else { break };
        most = fewer;
    }
    best.map(|best| String::from_utf8_lossy(best).into_owned())
}

/// Whether it is the number of a function's arguments that is wrong: one list has ended before the other, or a function
/// with any result was wanted, and with another number of parameters.
fn is_about_arity(reader: &Reader, failure: &Failure) -> bool {
    let Some(Fault::Mismatch { found, expected }) = failure.fault else { return false };
    let terms = reader.terms();
    match [found, expected].map(|term| terms.kind(term)) {
        [Kind::Nil, Kind::Cons] | [Kind::Cons, Kind::Nil] => true,
        [Kind::Arrow, Kind::Arrow] => {
            let [(has, _), (needs, is_whole)] = [found, expected].map(|ty| count_parameters(reader, ty));
            terms.sides(expected).1.as_unknown().is_some()
                && matches!(terms.kind(terms.sides(expected).0), Kind::Tuple | Kind::Construct)
                && (has < needs || is_whole && has > needs)
        }
        _ => false,
    }
}

fn wording_of<'t>(tables: &'t Tables, failure: &Failure) -> Option<&'t str> {
    failure.wording.index().checked_sub(1).map(|index| &*tables.wordings[index])
}

/// Whether the words for a failure hold the first name of its node.
pub(super) fn needs_head(reader: &Reader, failure: &Failure) -> bool {
    let wording = wording_of(reader.tables, failure);
    let is_mismatch = matches!(failure.fault, Some(Fault::Mismatch { .. }));
    let lacks_field = matches!(failure.fault, Some(Fault::NoField { is_given: false, .. }));
    lacks_field
        || is_about_arity(reader, failure)
        || is_mismatch && wording.is_some_and(|wording| wording.contains("{name}"))
}

/// The number of a function's parameters, and whether their list is closed. They are counted as they are written, since a
/// language may have a syntax of its own for that list.
fn count_parameters(reader: &Reader, function: Term) -> (usize, bool) {
    let (terms, parameters) = (reader.terms(), reader.terms().sides(function).0);
    if terms.kind(parameters) == Kind::Tuple {
        let (list, count) = (terms.node(parameters).left, terms.items(terms.node(parameters).left).count());
        return (count, (0..count).fold(list, |rest, _| terms.sides(rest).1) == Term::NIL);
    }
    let written = reader.print(parameters).replace("->", "");
    if terms.kind(parameters) != Kind::Construct || !written.starts_with('(') {
        return (1, true);
    }
    let mut depth = 0;
    let is_separator = |character: &char| {
        depth += i32::from("([{<".contains(*character)) - i32::from(")]}>".contains(*character));
        depth == 1 && *character == ','
    };
    (written.chars().filter(is_separator).count() + usize::from(written != "()"), depth == 0)
}

fn arity(reader: &Reader, failure: &Failure) -> Option<String> {
    let terms = reader.terms();
    let (name, ty) = terms.sides(failure.head);
    if !is_about_arity(reader, failure) || terms.kind(ty) != Kind::Arrow {
        return None;
    }
    let (count, _) = count_parameters(reader, ty);
    Some(format!("`{}` takes {count} argument{}", name_text(reader, name), if count == 1 { "" } else { "s" }))
}

/// `wording` with each `{field}` replaced, once.
fn filled(wording: &str, fields: [(&str, &str); 3]) -> String {
    let mut pieces = wording.split('{');
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |text, piece| {
        let fill =
            |&(field, value): &(&str, &str)| Some(value.to_owned() + piece.strip_prefix(field)?.strip_prefix('}')?);
        text + &fields.iter().find_map(fill).unwrap_or_else(|| format!("{{{piece}"))
    })
}

/// What was expected and what was found. Arguments are matched one by one, each as the first of those that are left.
pub(super) fn at_odds(terms: &Terms, expected: Term, found: Term) -> [Term; 2] {
    let is_latest = terms.kind(found) == Kind::Cons && terms.sides(found).1.as_unknown().is_some();
    let is_argument = is_latest && terms.kind(expected) == Kind::Cons;
    [expected, found].map(|ty| if is_argument { terms.sides(ty).0 } else { ty })
}

pub(super) fn rule_name(tables: &Tables, failure: &Failure) -> Option<String> {
    let alternative = &tables.alternatives[tables.dots[failure.dot?.index()].alternative.index()];
    Some(alternative.rule.as_ref().unwrap_or(&tables.nonterminals[alternative.nonterminal.index()].name).to_string())
}

pub(super) fn explain(reader: &mut Reader, failure: Failure) -> Option<Cause> {
    let tables = reader.tables;
    let wording = wording_of(tables, &failure);
    let worded = |name: &str, expected: &str, found: &str| {
        wording.map(|wording| filled(wording, [("name", name), ("expected", expected), ("found", found)]))
    };
    Some(match failure.fault? {
        Fault::Mismatch { found, expected } => {
            let types = at_odds(reader.terms(), expected, found);
            let [expected, found] = reader.terms_mut().show_all(tables, types);
            let rule = rule_name(tables, &failure);
            let name = name_text(reader, reader.terms().sides(failure.head).0);
            let message = arity(reader, &failure).or_else(|| worded(&name, &expected, &found));
            Cause::Mismatch { expected, found, rule, message }
        }
        Fault::AlreadyBound { name } => {
            let name = name_text(reader, name);
            Cause::AlreadyBound { message: worded(&name, "", ""), name }
        }
        Fault::Unbound { name, context } => {
            let (terms, machine) = (reader.terms(), reader.machine());
            let (scope, open) = machine.parts(context);
            let unsettled = terms.items(open).map(|pair| terms.sides(pair).0);
            let names =
                unsettled.chain(machine.scopes.chain(scope, 0).map(|link| link.1.name).filter(|&it| it != Term::UNSET));
            let (suggestion, name) =
                (nearest(terms.text(name), names.map(|name| terms.text(name))), name_text(reader, name));
            Cause::Unbound { message: worded(&name, "", ""), name, suggestion }
        }
        _ => return super::data::explain(reader, failure, worded),
    })
}
