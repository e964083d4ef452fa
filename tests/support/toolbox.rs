//! Seeded random toolboxes for `examples/tools.auf`.

use std::fmt;

use aufbau::Options;
use fastrand::Rng;

pub const LITERAL_TYPES: [&str; 3] = ["Int", "Text", "Bool"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ty {
    Atom(String),
    List(Box<Ty>),
    Option(Box<Ty>),
    Unknown(usize),
}

impl Ty {
    pub fn atom(name: impl Into<String>) -> Self {
        Self::Atom(name.into())
    }

    /// `T0`, `T1` and so on.
    pub fn numbered(number: usize) -> Self {
        Self::Atom(format!("T{number}"))
    }

    pub fn list(&self) -> Self {
        Self::List(Box::new(self.clone()))
    }

    pub fn option(&self) -> Self {
        Self::Option(Box::new(self.clone()))
    }
}

impl fmt::Display for Ty {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Atom(name) => f.write_str(name),
            Self::List(item) => write!(f, "List<{item}>"),
            Self::Option(value) => write!(f, "Option<{value}>"),
            Self::Unknown(number) => write!(f, "?A{number}"),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Tool {
    pub name: String,
    pub parameters: Vec<Ty>,
    pub result: Ty,
}

impl Tool {
    pub fn numbered(number: usize, parameters: Vec<Ty>, result: Ty) -> Self {
        Self { name: format!("tool_{number}"), parameters, result }
    }

    pub fn signature(&self) -> String {
        let parameters: Vec<String> = self.parameters.iter().map(Ty::to_string).collect();
        format!("({}) -> {}", parameters.join(", "), self.result)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Toolbox {
    pub tools: Vec<Tool>,
    /// Values in scope. Their types hold no unknowns.
    pub inputs: Vec<(String, Ty)>,
    /// The type that a plan must have.
    pub required: Option<Ty>,
}

impl Toolbox {
    /// `size` tools over a third as many types, a few inputs, and no required result.
    pub fn random(rng: &mut Rng, size: usize) -> Self {
        let mut maker = Maker { types: (size / 3).max(4), may_unwrap: rng.u8(..5) == 0, rng };
        let inputs = (0..maker.rng.usize(..4 + size / 200)).map(|number| (format!("input_{number}"), maker.data()));
        let inputs = inputs.collect();
        let tools = (0..size).map(|number| {
            let (parameters, result) =
                if maker.rng.usize(..size) < 2 + size / 30 { maker.generic() } else { maker.plain() };
            Tool::numbered(number, parameters, result)
        });
        Self { tools: tools.collect(), inputs, required: None }
    }

    pub fn options(&self) -> Options {
        let options =
            self.tools.iter().fold(Options::new(), |options, tool| options.bind(&tool.name, tool.signature()));
        let options = self.inputs.iter().fold(options, |options, (name, ty)| options.bind(name, ty.to_string()));
        self.required.iter().fold(options, |options, ty| options.expect(ty.to_string()))
    }
}

struct Maker<'r> {
    rng: &'r mut Rng,
    types: usize,
    /// Whether a tool may take a value out of a list or an option. One that can be called makes every type.
    may_unwrap: bool,
}

impl Maker<'_> {
    fn atom(&mut self) -> Ty {
        match self.rng.u8(..5) {
            0 => Ty::atom(LITERAL_TYPES[self.rng.usize(..LITERAL_TYPES.len())]),
            _ => Ty::numbered(self.rng.usize(..self.types)),
        }
    }

    fn data(&mut self) -> Ty {
        match self.rng.u8(..12) {
            0 => self.data().list(),
            1 | 2 => self.data().option(),
            _ => self.atom(),
        }
    }

    /// One of the first quarter of the types. Their tools need one of them, so they form cycles that few inputs enter.
    fn locked(&mut self) -> Ty {
        Ty::numbered(self.rng.usize(..self.types / 4))
    }

    fn plain(&mut self) -> (Vec<Ty>, Ty) {
        let count = [0, 1, 1, 1, 1, 1, 2, 2, 2, 2, 3, 4][self.rng.usize(..12)];
        let (mut parameters, result) = ((0..count).map(|_| self.data()).collect::<Vec<_>>(), self.data());
        let number = result.to_string().strip_prefix('T').and_then(|digits| digits.parse::<usize>().ok());
        if number.is_some_and(|number| number < self.types / 4) {
            parameters.insert(self.rng.usize(..=count), self.locked());
        }
        (parameters, result)
    }

    fn generic(&mut self) -> (Vec<Ty>, Ty) {
        let (a, b, atom) = (Ty::Unknown(0), Ty::Unknown(1), self.atom());
        match self.rng.u8(..if self.may_unwrap { 15 } else { 11 }) {
            0 => (vec![a.list()], a.option()),
            1 => (vec![a.clone()], a),
            2 => (vec![a.clone(), atom], a.list()),
            3 => (vec![a.option(), a.clone()], a),
            4 => (vec![a.list(), a.clone()], a.list()),
            5 => (vec![a.clone(), a], atom),
            6 => (vec![a, b.clone()], b.option()),
            7 => (vec![a.list().list()], a.list()),
            8 => (vec![atom], a.option()),
            9 => (vec![a.list(), atom], self.data()),
            10 => (vec![a.list(), self.locked()], a),
            11 | 12 => (vec![a.list(), atom], a),
            13 => (vec![a.option()], a),
            _ => (vec![b, atom], a),
        }
    }
}
