//! Records, lists, literals and refined types, as plain maps and lists. Numbers are floats, so tests keep them small.

use std::collections::BTreeMap;

use aufbau_codegen::model::{Former, Sort};

use super::check::{Outcome, Stop, require};
use super::types::{BOTTOM, Head, TOP, Ty};

pub type Count = (u32, u32);
pub const ANY_COUNT: Count = (0, u32::MAX);

#[derive(Clone)]
pub struct Record {
    /// Each with whether it is optional.
    pub fields: BTreeMap<String, (Ty, bool)>,
    /// The type of some labels, and that of their fields.
    pub others: Vec<(Ty, Ty)>,
    pub count: Count,
    pub row: Option<Ty>,
}

impl Record {
    pub fn empty() -> Self {
        Self { fields: BTreeMap::new(), others: Vec::new(), count: ANY_COUNT, row: None }
    }

    pub fn of(ty: &Ty) -> Option<Self> {
        let Ty::Node(Head::Record(labels, others, count), parts) = ty else { return None };
        let fields =
            labels.iter().zip(parts).map(|((label, is_optional), ty)| (label.clone(), (ty.clone(), *is_optional)));
        let (pairs, row) = parts[labels.len()..].split_at(2 * others);
        let others = pairs.chunks(2).map(|pair| (pair[0].clone(), pair[1].clone())).collect();
        Some(Self { fields: fields.collect(), others, count: *count, row: row.first().cloned() })
    }

    /// A row that has become a record is taken in.
    pub fn ty(mut self) -> Ty {
        if let Some(mut rest) = self.row.as_ref().and_then(|row| Self::of(&unfolded(row))) {
            rest.fields.append(&mut self.fields);
            return rest.ty();
        } else if let (true, Some(row)) = (self.fields.is_empty(), &self.row) {
            return row.clone();
        }
        let labels = self.fields.iter().map(|(label, field)| (label.clone(), field.1)).collect();
        let head = Head::Record(labels, self.others.len(), self.count);
        let others = self.others.into_iter().flat_map(|(labels, ty)| [labels, ty]);
        Ty::Node(head, self.fields.into_values().map(|field| field.0).chain(others).chain(self.row).collect())
    }

    pub fn field(&self, label: &str) -> Option<(Ty, bool)> {
        let covering =
            self.others.iter().filter(|other| other.0 == TOP || holds(&other.0, &literal(Sort::Text, label)));
        let field = self.fields.get(label).cloned().unwrap_or_else(|| (union(covering.map(|it| it.1.clone())), true));
        (field != (BOTTOM, true)).then_some(field)
    }

    pub fn required(&self) -> Vec<&String> {
        self.fields.iter().filter(|field| !field.1.1).map(|field| field.0).collect()
    }

    pub fn without(mut self, label: &str) -> Option<Self> {
        self.fields.remove(label);
        if !self.others.is_empty() {
            self.fields.insert(label.to_owned(), (BOTTOM, true));
        }
        self.count = less_one(self.count)?;
        (self.required().len() <= self.count.1 as usize).then_some(self)
    }
}

fn less_one((least, most): Count) -> Option<Count> {
    Some((least.saturating_sub(1), most.checked_sub(u32::from(most != u32::MAX))?))
}

pub fn union(members: impl IntoIterator<Item = Ty>) -> Ty {
    let members: Vec<Ty> = members.into_iter().collect();
    if members.is_empty() { BOTTOM } else { Ty::new(Head::Union, members) }
}

/// The types of the first items, and last that of any further ones.
pub fn list(mut items: Vec<Ty>, (least, mut most): Count) -> Ty {
    if items.last() == Some(&BOTTOM) {
        most = most.min(items.len() as u32 - 1);
    }
    if most == 0 {
        items = vec![BOTTOM];
    }
    Ty::Node(Head::List((least, most)), items)
}

/// The first item of a list and the others.
pub fn without_first(ty: &Ty) -> Option<(Ty, Ty)> {
    let Ty::Node(Head::List(count), items) = ty else { return None };
    Some((items[0].clone(), list(items[usize::from(items.len() > 1)..].to_vec(), less_one(*count)?)))
}

pub fn literal(sort: Sort, text: &str) -> Ty {
    let value =
        if sort == Sort::Text { text.to_owned() } else { (text.parse::<f64>().expect("a numeral") + 0.0).to_string() };
    Ty::Node(Head::Literal(sort, value), Vec::new())
}

/// Whether a refined type holds a literal.
pub fn holds(refined: &Ty, literal: &Ty) -> bool {
    let (Ty::Node(Head::Refined(source), _), Ty::Node(Head::Literal(sort, value), _)) = (refined, literal) else {
        return false;
    };
    let (word, conditions) = source.strip_suffix(')').and_then(|it| it.split_once('(')).unwrap_or((source, ".."));
    let size: f64 = if *sort == Sort::Text { value.chars().count() as f64 } else { value.parse().unwrap() };
    let is_met = |condition: &str| match condition.trim_start_matches('¬').strip_prefix('/') {
        Some(regex) => {
            let regex = regex_automata::meta::Regex::new(&format!("^(?:{})$", &regex[..regex.len() - 1])).unwrap();
            regex.is_match(value) != condition.starts_with('¬')
        }
        None => {
            let (low, high) = condition.split_once("..").unwrap_or((condition, condition));
            let is_before = |a: f64, b: f64, end: &str| a < b || (a == b && !end.contains('<'));
            let end = |text: &str| text.trim_matches('<').parse().ok();
            end(low).is_none_or(|it| is_before(it, size, low)) && end(high).is_none_or(|it| is_before(size, it, high))
        }
    };
    (word == "text") == (*sort == Sort::Text)
        && (word != "integer" || size.fract() == 0.0)
        && conditions.split(", ").all(is_met)
}

/// The definition of a named type, with itself in place of its name.
pub fn unfolded(ty: &Ty) -> Ty {
    fn replace(part: &Ty, name: &Ty, named: &Ty) -> Ty {
        match part {
            _ if part == name => named.clone(),
            Ty::Node(head, parts) if !matches!(head, Head::Named(_)) => {
                Ty::new(head.clone(), parts.iter().map(|part| replace(part, name, named)).collect())
            }
            _ => part.clone(),
        }
    }
    match ty {
        Ty::Node(Head::Named(name), body) => replace(&body[0], &Ty::atom(name), ty),
        _ => ty.clone(),
    }
}

/// The members of a type that are neither unions nor names.
pub fn cases(ty: &Ty) -> Vec<Ty> {
    match ty {
        Ty::Node(Head::Union, members) => members.iter().flat_map(cases).collect(),
        Ty::Node(Head::Named(_), _) => cases(&unfolded(ty)),
        _ => vec![ty.clone()],
    }
}

/// The same, with any record and any list for `⊤`.
pub fn data_cases(ty: &Ty) -> Vec<Ty> {
    let any = || vec![Record { others: vec![(TOP, TOP)], ..Record::empty() }.ty(), list(vec![TOP], ANY_COUNT)];
    cases(ty).into_iter().flat_map(|case| if case == TOP { any() } else { vec![case] }).collect()
}

fn record(ty: &Ty) -> Outcome<Record> {
    match &cases(ty)[..] {
        [Ty::Unknown(_)] => Ok(Record { row: Some(ty.clone()), ..Record::empty() }),
        [only] => Record::of(only).ok_or(Stop::IllTyped),
        _ => Err(Stop::LeftOpen),
    }
}

pub fn text_of(label: &Ty) -> &str {
    let Ty::Node(Head::Atom(text), _) = label else { unreachable!("a label is a text") };
    text
}

fn widest(ty: &Ty) -> Ty {
    let ty = match Record::of(ty) {
        Some(record) if record.row.is_some() => Record { row: None, others: vec![(TOP, TOP)], ..record }.ty(),
        _ => ty.clone(),
    };
    if let Ty::Node(head, parts) = ty { Ty::new(head, parts.iter().map(widest).collect()) } else { TOP }
}

pub fn form(former: Former, operands: &[Ty]) -> Outcome<Ty> {
    let whole = |ty| record(ty).and_then(|record| if record.row.is_some() { Err(Stop::LeftOpen) } else { Ok(record) });
    Ok(match (former, operands) {
        (Former::Record, _) => Record::empty().ty(),
        (Former::Widest, [ty]) => widest(ty),
        (Former::Field | Former::OptionalField, [label, ty, rest]) => {
            let mut rest = record(rest)?;
            let earlier = rest.fields.insert(text_of(label).to_owned(), (ty.clone(), former == Former::OptionalField));
            require(earlier.is_none_or(|earlier| earlier == (BOTTOM, true)))?;
            rest.ty()
        }
        (Former::Others, [labels, ty, rest]) => {
            let mut rest = whole(rest)?;
            rest.others.push((labels.clone(), ty.clone()));
            rest.ty()
        }
        (Former::Join | Former::Merge, [first, second]) => {
            let mut joined = whole(first)?;
            for (label, field) in whole(second)?.fields {
                let is_ambiguous = former == Former::Merge && joined.fields.contains_key(&label);
                joined
                    .fields
                    .insert(label, if is_ambiguous { (Ty::Node(Head::Ambiguous, Vec::new()), false) } else { field });
            }
            joined.ty()
        }
        (Former::List, [item]) => list(vec![item.clone()], ANY_COUNT),
        (Former::Item, [item, Ty::Node(Head::List((least, most)), items)]) => {
            list([std::slice::from_ref(item), items].concat(), (least + 1, most.saturating_add(1)))
        }
        (Former::Count(least, most), [Ty::Node(Head::List(_), items)]) => list(items.clone(), (least, most)),
        (Former::Count(least, most), [ty]) => Record { count: (least, most), ..whole(ty)? }.ty(),
        (Former::Literal(sort), [text]) => literal(sort, text_of(text)),
        (Former::Refined, [source]) => Ty::Node(Head::Refined(text_of(source).to_owned()), Vec::new()),
        (Former::Named, [name, body]) if body.is_ground() => {
            Ty::Node(Head::Named(text_of(name).to_owned()), vec![body.clone()])
        }
        _ => return Err(Stop::LeftOpen),
    })
}

/// Subtyping between types of data, given that between their parts. It is generous only where a case is left open.
pub fn is_within(sub: &Ty, sup: &Ty, generous: bool, within: &dyn Fn(&Ty, &Ty) -> bool) -> bool {
    if let Some((ours, theirs)) = Record::of(sub).zip(Record::of(sup)) {
        let fits = |label: &String| match (ours.field(label), theirs.field(label)) {
            (Some(own), Some(other)) => within(&own.0, &other.0) && (other.1 || !own.1),
            (own, other) => own.is_none() && other.is_none_or(|other| other.1),
        };
        let is_covered =
            |own: &(Ty, Ty)| theirs.others.iter().any(|other| within(&own.0, &other.0) && within(&own.1, &other.1));
        let most = if ours.others.is_empty() { ours.fields.len() as u32 } else { u32::MAX };
        return ours.fields.keys().chain(theirs.fields.keys()).all(fits)
            && ours.others.iter().all(is_covered)
            && ours.count.0.max(ours.required().len() as u32) >= theirs.count.0
            && ours.count.1.min(most) <= theirs.count.1;
    }
    match (sub, sup) {
        (Ty::Node(Head::List(own), ours), Ty::Node(Head::List(other), theirs)) => {
            let mut places = (0..ours.len().max(theirs.len())).take(own.1 as usize);
            other.0 <= own.0
                && own.1 <= other.1
                && places.all(|at| within(&ours[at.min(ours.len() - 1)], &theirs[at.min(theirs.len() - 1)]))
        }
        (Ty::Node(Head::Refined(ours), _), Ty::Node(Head::Refined(theirs), _)) => {
            ours.starts_with("text") == theirs.starts_with("text")
                && (generous || ours.starts_with(theirs) || theirs == "number")
        }
        _ => holds(sup, sub),
    }
}

/// `show` prints a part.
pub fn print(ty: &Ty, show: &mut dyn FnMut(&Ty) -> String) -> String {
    let range = |count: Count, implied: Count| match count {
        _ if count == implied => String::new(),
        (least, u32::MAX) => format!("({least}..)"),
        (least, most) => format!("({least}..{most})"),
    };
    if let Some(record) = Record::of(ty) {
        let mut entries = Vec::new();
        for (label, (ty, is_optional)) in &record.fields {
            entries.push(format!("{label}{}: {}", if *is_optional { "?" } else { "" }, show(ty)));
        }
        for (labels, ty) in &record.others {
            entries.push(if *labels == TOP {
                format!("...: {}", show(ty))
            } else {
                format!("[{}]: {}", show(labels), show(ty))
            });
        }
        let row = record.row.map(|row| format!(" | {}", show(&row))).unwrap_or_default();
        return format!("{{{}{row}}}{}", entries.join(", "), range(record.count, ANY_COUNT));
    }
    match ty {
        Ty::Node(Head::List(count), items) => {
            let (rest, first) = items.split_last().unwrap();
            let implied = (first.len() as u32, if *rest == BOTTOM { first.len() as u32 } else { u32::MAX });
            let mut all: Vec<String> = first.iter().map(&mut *show).collect();
            let is_union = matches!(rest, Ty::Node(Head::Union, _));
            all.extend(
                (*rest != BOTTOM).then(|| if is_union { format!("({})...", show(rest)) } else { show(rest) + "..." }),
            );
            format!("[{}]{}", all.join(", "), range(*count, implied))
        }
        Ty::Node(Head::Literal(Sort::Text, text), _) => format!("{text:?}"),
        Ty::Node(Head::Literal(_, text) | Head::Refined(text) | Head::Named(text), _) => text.clone(),
        _ => "ambiguous".to_owned(),
    }
}
