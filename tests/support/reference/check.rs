//! Types one whole tree from the top down.
//!
//! A context is a list that only grows, in which the last entry of a name hides the others. A node gives back its
//! type and the entries that it declares.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use aufbau_codegen::model::Model;

use super::rule;
use super::solver::Solver;
use super::trees::{Child, Node, Part};
use super::types::{TOP, Ty};

/// Why a tree got no type.
pub enum Stop {
    IllTyped,
    /// The definition of the language does not decide it.
    LeftOpen,
}

pub type Outcome<T> = Result<T, Stop>;

pub fn require(holds: bool) -> Outcome<()> {
    if holds { Ok(()) } else { Err(Stop::IllTyped) }
}

#[derive(PartialEq)]
pub enum Name {
    Text(String),
    /// A key that no identifier can reach.
    Literal(String),
}

pub struct Entry {
    pub name: Name,
    pub ty: Ty,
}

impl Entry {
    pub fn new(name: Name, ty: Ty) -> Rc<Self> {
        Rc::new(Self { name, ty })
    }
}

pub type Context = Vec<Rc<Entry>>;

pub struct Typed {
    pub ty: Ty,
    pub declared: Context,
}

pub struct Checker<'a> {
    pub model: &'a Model,
    pub solver: Solver,
    /// The type of each child checked so far, by its address.
    inferred: HashMap<usize, Ty>,
    /// The names that are owed so far, with their types.
    pub owed: BTreeMap<String, Ty>,
    /// Each choice that was made, and how many options it had. Those past `chosen` are to be made again.
    choices: Vec<(usize, usize)>,
    chosen: usize,
}

impl<'a> Checker<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self {
            model,
            solver: Solver::new(model),
            inferred: HashMap::new(),
            owed: BTreeMap::new(),
            choices: Vec::new(),
            chosen: 0,
        }
    }

    /// The result of checking a whole tree, for each way in which its choices can go.
    pub fn outcomes(model: &'a Model, tree: &Node, context: &Context) -> Vec<Outcome<Ty>> {
        let (mut outcomes, mut choices) = (Vec::new(), Vec::new());
        loop {
            let mut checker = Self { choices, ..Self::new(model) };
            let typed = checker.node(tree, context).and_then(|typed| require(checker.owed.is_empty()).map(|()| typed));
            outcomes.push(typed.map(|typed| checker.solver.resolve(&typed.ty)));
            choices = checker.choices;
            while choices.pop_if(|last| last.0 + 1 == last.1).is_some() {}
            let Some(last) = choices.last_mut() else { return outcomes };
            last.0 += 1;
        }
    }

    pub fn choose(&mut self, options: usize) -> Outcome<usize> {
        require(options > 0)?;
        self.choices.extend((self.chosen == self.choices.len()).then_some((0, options)));
        self.chosen += 1;
        Ok(self.choices[self.chosen - 1].0)
    }

    pub fn inferred(&self, child: &Child) -> Option<Ty> {
        self.inferred.get(&std::ptr::from_ref(child).addr()).cloned()
    }

    pub fn child(&mut self, child: &Child, context: &Context) -> Outcome<Typed> {
        let typed = match &child.part {
            Part::Lexeme(..) => Typed { ty: TOP, declared: Context::new() },
            Part::Node(node) => self.node(node, context)?,
        };
        // Whether a tuple of one is its element depends on what that element turned out to be.
        let typed = Typed { ty: self.solver.resolve(&typed.ty), ..typed };
        self.inferred.insert(std::ptr::from_ref(child).addr(), typed.ty.clone());
        Ok(typed)
    }

    pub fn node(&mut self, node: &Node, context: &Context) -> Outcome<Typed> {
        if let Some(id) = self.model.alternatives[node.alternative.index()].rule {
            return rule::apply(self, &self.model.rules[id.index()], node, context);
        }
        let (mut threaded, mut types) = (context.clone(), Vec::new());
        for child in &node.children {
            let typed = self.child(child, &threaded)?;
            threaded.extend(typed.declared);
            types.extend(matches!(child.part, Part::Node(_)).then_some(typed.ty));
        }
        let ty = if types.len() == 1 { types.remove(0) } else { TOP };
        Ok(Typed { ty, declared: threaded.split_off(context.len()) })
    }
}
