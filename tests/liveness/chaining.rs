//! Decides by forward chaining, without the engine, which prefixes of a plan can be finished.
//!
//! `[]` and `none` have every list and option type, so only an atom can lack a term. Nothing but a tool takes a value
//! out of them: `or` and `if let` need another term of their own type, and `for` gives a list.

use std::collections::{BTreeMap, BTreeSet};

use crate::toolbox::{LITERAL_TYPES, Tool, Toolbox, Ty};

/// Which types have a term.
pub struct Reachable {
    atoms: BTreeSet<String>,
    is_everything: bool,
}

impl Reachable {
    pub fn of(toolbox: &Toolbox) -> Self {
        let mut reachable = Self { atoms: LITERAL_TYPES.map(String::from).into(), is_everything: false };
        toolbox.inputs.iter().for_each(|(_, ty)| reachable.add(ty));
        let mut waiting: Vec<&Tool> = toolbox.tools.iter().collect();
        // A tool that needs what it gives adds nothing. Any other that gives an unknown gives every type.
        waiting.retain(|tool| !tool.parameters.contains(&tool.result));
        loop {
            let before = waiting.len();
            waiting.retain(|tool| {
                let can_be_called = tool.parameters.iter().all(|ty| reachable.has(ty));
                if can_be_called {
                    reachable.add(&tool.result);
                }
                !can_be_called
            });
            if waiting.len() == before {
                return reachable;
            }
        }
    }

    fn add(&mut self, ty: &Ty) {
        match ty {
            Ty::Atom(name) => _ = self.atoms.insert(name.clone()),
            Ty::Unknown(_) => self.is_everything = true,
            Ty::List(_) | Ty::Option(_) => {}
        }
    }

    /// An unknown has a term, since all unknowns can be `Int` at once.
    pub fn has(&self, ty: &Ty) -> bool {
        match ty {
            Ty::Atom(name) => self.is_everything || self.atoms.contains(name),
            _ => true,
        }
    }
}

#[derive(Default)]
struct Unifier(BTreeMap<usize, Ty>);

fn map_unknowns(ty: &Ty, replace: &dyn Fn(usize) -> Ty) -> Ty {
    match ty {
        Ty::Atom(_) => ty.clone(),
        Ty::List(item) => map_unknowns(item, replace).list(),
        Ty::Option(value) => map_unknowns(value, replace).option(),
        Ty::Unknown(number) => replace(*number),
    }
}

fn contains(ty: &Ty, part: &Ty) -> bool {
    ty == part || matches!(ty, Ty::List(inner) | Ty::Option(inner) if contains(inner, part))
}

impl Unifier {
    fn resolve(&self, ty: &Ty) -> Ty {
        map_unknowns(ty, &|number| self.0.get(&number).map_or(Ty::Unknown(number), |bound| self.resolve(bound)))
    }

    fn unify(&mut self, left: &Ty, right: &Ty) -> bool {
        match (self.resolve(left), self.resolve(right)) {
            (left, right) if left == right => true,
            (Ty::Unknown(number), other) | (other, Ty::Unknown(number)) => {
                !contains(&other, &Ty::Unknown(number)) && self.0.insert(number, other).is_none()
            }
            (Ty::List(left), Ty::List(right)) | (Ty::Option(left), Ty::Option(right)) => self.unify(&left, &right),
            _ => false,
        }
    }
}

/// A prefix of a plan, and what it still owes.
#[derive(Clone)]
pub struct Place {
    pub text: String,
    /// For each way to go on, the types of the expressions that must be written, the next one first.
    debts: Vec<Vec<Ty>>,
}

impl Place {
    /// After `text`, which ends where an expression of type `wanted`, or of any type, must start.
    pub fn new(text: &str, wanted: Option<&Ty>) -> Self {
        Self { text: text.to_owned(), debts: vec![vec![wanted.cloned().unwrap_or(Ty::Unknown(0))]] }
    }

    pub fn is_live(&self, reachable: &Reachable) -> bool {
        self.debts.iter().any(|debt| debt.iter().all(|ty| reachable.has(ty)))
    }

    /// After `text`, which begins an operand of type `result` that needs `parts`. An `or` may follow the operand.
    pub fn begin_operand(&self, text: &str, parts: &[Ty], result: &Ty) -> Self {
        self.advance(text, parts, result, true)
    }

    pub fn call(&self, tool: &Tool) -> Self {
        self.begin_operand(&format!("{}(", tool.name), &tool.parameters, &tool.result)
    }

    /// After a whole argument, which is not the last, and its comma.
    pub fn pass(&self, argument: &str, ty: &Ty) -> Self {
        self.advance(&format!("{argument}, "), &[], ty, false)
    }

    fn advance(&self, text: &str, parts: &[Ty], result: &Ty, may_fall_back: bool) -> Self {
        // The text only grows, so its length keeps the unknowns of each step apart.
        let fresh = |ty: &Ty| map_unknowns(ty, &|number| Ty::Unknown(100 * self.text.len() + number));
        let mut debts = Vec::new();
        for debt in &self.debts {
            // Before an `or` stands an option, and the fallback still owes the type.
            let ways = [(debt[0].clone(), &debt[1..]), (debt[0].option(), &debt[..])];
            for (wanted, rest) in ways.iter().take(1 + usize::from(may_fall_back)) {
                let mut unifier = Unifier::default();
                if unifier.unify(wanted, &fresh(result)) {
                    let owed = parts.iter().map(fresh).chain(rest.iter().cloned());
                    debts.push(owed.map(|ty| unifier.resolve(&ty)).collect());
                }
            }
        }
        Self { text: format!("{}{text}", self.text), debts }
    }

    /// Whether a tool may stand here as a value, uncalled. No parameter is a function, so only an unknown takes one,
    /// and like `Int` its type then has a term.
    pub fn takes_function(&self, reachable: &Reachable) -> bool {
        self.debts.iter().any(|debt| matches!(debt[0], Ty::Unknown(_)) && debt.iter().all(|ty| reachable.has(ty)))
    }
}

#[test]
fn a_generic_tool_gives_every_type_only_if_it_can_be_called_without_one() {
    let (a, goal) = (Ty::Unknown(0), Ty::numbered(0));
    let reaches_goal = |parameters: &[Ty]| {
        let tools = vec![Tool::numbered(0, parameters.to_vec(), a.clone())];
        Reachable::of(&Toolbox { tools, ..Toolbox::default() }).has(&goal)
    };
    assert!(reaches_goal(&[a.list(), Ty::atom("Int")]));
    assert!(!reaches_goal(&[a.list(), Ty::numbered(1)]));
    assert!(!reaches_goal(&[a.option(), a.clone()]));
}

#[test]
fn each_parenthesis_allows_one_more_fallback() {
    let (reachable, int, a) = (Reachable::of(&Toolbox::default()), Ty::atom("Int"), Ty::Unknown(0));
    let place = Place::new("return ", Some(&int));
    let nested = place.begin_operand("(", std::slice::from_ref(&a), &a);
    let [once, twice] = [int.option(), int.option().option()].map(|ty| Tool::numbered(0, Vec::new(), ty));
    assert!(place.call(&once).is_live(&reachable));
    assert!(!place.call(&twice).is_live(&reachable));
    assert!(nested.call(&twice).is_live(&reachable));
}
