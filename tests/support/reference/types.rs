//! Types as plain trees, with their printed form.
//!
//! A type built by [`Ty::new`] is in normal form: a union is a sorted set of two or more, none of them a union, and a
//! tuple of one is its element unless that is a tuple.

use aufbau_codegen::model::{ConstructorId, Model, Sort};

use super::data::{self, Count, Record};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ty {
    Unknown(usize),
    /// Stands in a context for an unknown that is new at every lookup.
    Generic(usize),
    Node(Head, Vec<Ty>),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Head {
    Atom(String),
    Arrow,
    Union,
    Not,
    Top,
    Bottom,
    Tuple,
    Constructor(ConstructorId),
    /// Its labels, each with whether it is optional, and how many kinds of other fields it has. See [`Record::of`].
    Record(Vec<(String, bool)>, usize, Count),
    List(Count),
    Literal(Sort, String),
    Refined(String),
    Named(String),
    Ambiguous,
}

pub const TOP: Ty = Ty::Node(Head::Top, Vec::new());

pub const BOTTOM: Ty = Ty::Node(Head::Bottom, Vec::new());

impl Ty {
    pub fn new(head: Head, mut parts: Vec<Self>) -> Self {
        if head == Head::Union {
            let members = |part| match part {
                Self::Node(Head::Union, members) => members,
                other => vec![other],
            };
            parts = parts.into_iter().flat_map(members).collect();
            parts.sort();
            parts.dedup();
        }
        match (&head, &parts[..]) {
            (Head::Tuple, [Self::Node(Head::Tuple, _)]) => Self::Node(head, parts),
            (Head::Union | Head::Tuple, [only]) => only.clone(),
            (Head::Record(..), _) => Record::of(&Self::Node(head, parts)).unwrap().ty(),
            _ => Self::Node(head, parts),
        }
    }

    pub fn atom(name: &str) -> Self {
        Self::Node(Head::Atom(name.to_owned()), Vec::new())
    }

    /// Replaces each unknown and generic, from left to right.
    pub fn map(&self, replace: &mut impl FnMut(&Self) -> Self) -> Self {
        match self {
            Self::Node(head, parts) => Self::new(head.clone(), parts.iter().map(|part| part.map(replace)).collect()),
            leaf => replace(leaf),
        }
    }

    pub fn holds(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || matches!(self, Self::Node(_, parts) if parts.iter().any(|part| part.holds(test)))
    }

    pub fn is_ground(&self) -> bool {
        !self.holds(&|part| !matches!(part, Self::Node(..)))
    }

    /// Reads atoms, `->`, `|` and parentheses.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        let depth = |at: usize| text[..at].matches('(').count() as isize - text[..at].matches(')').count() as isize;
        for (operator, head) in [("->", Head::Arrow), ("|", Head::Union)] {
            if let Some((at, _)) = text.match_indices(operator).find(|&(at, _)| depth(at) == 0) {
                let parts = vec![Self::parse(&text[..at])?, Self::parse(&text[at + operator.len()..])?];
                return Some(Self::new(head, parts));
            }
        }
        match text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')) {
            Some(inner) => Self::parse(inner),
            None => {
                (!text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || c == '_')).then(|| Self::atom(text))
            }
        }
    }

    pub fn print(&self, model: &Model) -> String {
        self.print_at(0, model, &mut Vec::new())
    }

    /// Level 0 takes any type, 1 no arrow, and 2 no union either.
    fn print_at(&self, level: u8, model: &Model, unknowns: &mut Vec<Self>) -> String {
        let Self::Node(head, parts) = self else {
            if !unknowns.contains(self) {
                unknowns.push(self.clone());
            }
            let index = unknowns.iter().take_while(|&known| known != self).count();
            return format!("?{}", ('A'..).nth(index).expect("there are letters enough"));
        };
        let mut all = |level, parts: &[Self]| -> Vec<String> {
            parts.iter().map(|part| part.print_at(level, model, unknowns)).collect()
        };
        let (own_level, text) = match head {
            Head::Atom(name) => (2, name.clone()),
            Head::Top => (2, "⊤".to_owned()),
            Head::Bottom => (2, "∅".to_owned()),
            Head::Not => (2, format!("¬{}", all(2, parts)[0])),
            Head::Arrow => (0, format!("{} -> {}", all(1, &parts[..1])[0], all(0, &parts[1..])[0])),
            Head::Tuple => (2, format!("({}{})", all(0, parts).join(", "), if parts.len() == 1 { "," } else { "" })),
            Head::Union => {
                let mut members = all(2, parts);
                members.sort();
                (1, members.join(" | "))
            }
            Head::Record(..)
            | Head::List(_)
            | Head::Literal(..)
            | Head::Refined(_)
            | Head::Named(_)
            | Head::Ambiguous => (2, data::print(self, &mut |part| all(0, std::slice::from_ref(part)).remove(0))),
            Head::Constructor(id) => {
                let (last, gaps) = model.constructors[id.index()].pieces.split_last().expect("a piece ends it");
                let gap = |index: usize| gaps.get(index).or(gaps.last()).cloned().unwrap_or_default();
                (2, all(2, parts).iter().enumerate().map(|(index, part)| gap(index) + part).collect::<String>() + last)
            }
        };
        if own_level < level { format!("({text})") } else { text }
    }
}
