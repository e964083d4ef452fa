//! Names in scope, and the simple types that the two functional languages share.

use std::fmt;

use fastrand::Rng;

use super::phrase::Phrase;
use super::pick;

/// Many begin like a keyword or like each other, which is where a lexer goes wrong. None is reserved.
const NAMES: [&str; 32] = [
    "x",
    "y",
    "f",
    "g",
    "n",
    "xs",
    "x1",
    "x_",
    "xsCount",
    "i",
    "iffy",
    "if_",
    "l",
    "le",
    "letter",
    "let1",
    "t",
    "tru",
    "truest",
    "the",
    "thence",
    "e",
    "els",
    "elsewhere",
    "fals",
    "falsehood",
    "whil",
    "while2",
    "total",
    "acc",
    "fetchPage",
    "a_rather_long_name",
];

/// The names in scope, each once.
#[derive(Clone)]
pub struct Scope<T>(pub Vec<(String, T)>);

impl<T: Clone> Scope<T> {
    pub fn empty() -> Self {
        Self(Vec::new())
    }

    pub fn fresh_name(&self, rng: &mut Rng) -> String {
        let mut name = pick(rng, &NAMES).to_string();
        while self.0.iter().any(|(taken, _)| *taken == name) {
            name.push(rng.alphanumeric());
            if ["if", "let", "true", "then", "else", "false", "while"].contains(&name.as_str()) {
                name.push('_');
            }
        }
        name
    }

    /// This scope with `name` bound, hiding any earlier binding of it.
    pub fn with(&self, name: &str, ty: &T) -> Self {
        let others = self.0.iter().filter(|(other, _)| other != name).cloned();
        Self(others.chain([(name.to_owned(), ty.clone())]).collect())
    }

    pub fn any(&self, rng: &mut Rng) -> Option<&(String, T)> {
        rng.choice(&self.0)
    }
}

impl Scope<Simple> {
    /// A name that has type `goal` once applied to arguments of the types given with it.
    pub fn head(&self, rng: &mut Rng, goal: &Simple, most_arguments: usize) -> Option<(&str, Vec<&Simple>)> {
        let heads = self.0.iter().filter_map(|(name, ty)| Some((name.as_str(), ty.arguments_to(goal)?)));
        rng.choice(heads.filter(|(_, arguments)| arguments.len() <= most_arguments).collect::<Vec<_>>())
    }

    /// A type for a new name, often made of types in scope so that the name can be applied.
    pub fn random_type(&self, rng: &mut Rng, bases: &[&'static str], depth: u32) -> Simple {
        match (rng.u8(..10), self.any(rng)) {
            (0..4, _) if depth > 0 => {
                Simple::arrow(self.random_type(rng, bases, depth - 1), self.random_type(rng, bases, depth - 1))
            }
            (4..6, Some((_, Simple::Arrow(from, _)))) => (**from).clone(),
            (4..6, Some((_, ty))) => ty.clone(),
            _ => Simple::Base(pick(rng, bases)),
        }
    }
}

#[derive(Clone, PartialEq)]
pub enum Simple {
    Base(&'static str),
    Arrow(Box<Simple>, Box<Simple>),
}

impl Simple {
    pub fn arrow(from: Self, to: Self) -> Self {
        Self::Arrow(Box::new(from), Box::new(to))
    }

    /// What a value of this type must be applied to, to give `goal`.
    fn arguments_to(&self, goal: &Self) -> Option<Vec<&Self>> {
        match self {
            _ if self == goal => Some(Vec::new()),
            Self::Base(_) => None,
            Self::Arrow(from, to) => Some([vec![&**from], to.arguments_to(goal)?].concat()),
        }
    }

    pub fn phrase(&self, rng: &mut Rng) -> Phrase {
        match self {
            Self::Base(name) => Phrase::atom(name),
            Self::Arrow(from, to) => {
                let (from, to) = (from.phrase(rng), to.phrase(rng));
                Phrase::new(0).operand(rng, 1, from).word("->").operand(rng, 0, to)
            }
        }
    }
}

impl fmt::Display for Simple {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Base(name) => f.write_str(name),
            Self::Arrow(from, to) if matches!(**from, Self::Arrow(..)) => write!(f, "({from}) -> {to}"),
            Self::Arrow(from, to) => write!(f, "{from} -> {to}"),
        }
    }
}
