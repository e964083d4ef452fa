//! Decides implicational intuitionistic logic by Dyckhoff's contraction-free sequent calculus, without the engine.

use std::collections::BTreeSet;
use std::fmt;
use std::rc::Rc;

/// The truth table of each atom.
const COLUMNS: [u16; 4] = [0xAAAA, 0xCCCC, 0xF0F0, 0xFF00];
pub const ATOMS: usize = COLUMNS.len();

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Formula {
    Atom(usize),
    Arrow(Rc<(Formula, Formula)>),
}

impl Formula {
    pub fn implies(&self, conclusion: &Self) -> Self {
        Self::Arrow(Rc::new((self.clone(), conclusion.clone())))
    }

    /// The premise and the conclusion of an arrow.
    pub fn sides(&self) -> Option<&(Self, Self)> {
        match self {
            Self::Atom(_) => None,
            Self::Arrow(sides) => Some(sides),
        }
    }

    /// All the premises, and the atom that they lead to.
    pub fn spine(&self) -> (Vec<Self>, Self) {
        let (mut premises, mut rest) = (Vec::new(), self);
        while let Some((premise, conclusion)) = rest.sides() {
            premises.push(premise.clone());
            rest = conclusion;
        }
        (premises, rest.clone())
    }

    fn truth_table(&self) -> u16 {
        match self {
            Self::Atom(atom) => COLUMNS[*atom],
            Self::Arrow(sides) => !sides.0.truth_table() | sides.1.truth_table(),
        }
    }

    pub fn is_classical_tautology(&self) -> bool {
        self.truth_table() == u16::MAX
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Atom(atom) => write!(f, "{}", char::from(b'A' + *atom as u8)),
            Self::Arrow(sides) if sides.0.sides().is_some() => write!(f, "({}) -> {}", sides.0, sides.1),
            Self::Arrow(sides) => write!(f, "{} -> {}", sides.0, sides.1),
        }
    }
}

/// Whether `goal` follows from `assumptions`. Each rule makes the sequent lighter, so no check for loops is needed.
pub fn proves(assumptions: &[Formula], goal: &Formula) -> bool {
    derives(assumptions, goal, &mut BTreeSet::new())
}

/// `failed` holds the sequents that are known to have no proof.
fn derives(assumptions: &[Formula], goal: &Formula, failed: &mut BTreeSet<(Vec<Formula>, Formula)>) -> bool {
    let (mut context, goal) = goal.spine();
    context.extend_from_slice(assumptions);
    // With an atom at hand, `atom -> B` is as good as `B`.
    let is_ready = |formula: &Formula, context: &[Formula]| {
        formula.sides().is_some_and(|(premise, _)| premise.sides().is_none() && context.contains(premise))
    };
    while let Some(index) = context.iter().position(|formula| is_ready(formula, &context)) {
        context[index] = context[index].sides().unwrap().1.clone();
    }
    if context.contains(&goal) {
        return true;
    }
    // What fails classically has no proof, and finding that out by the rules takes factorial time.
    if context.iter().fold(!goal.truth_table(), |rows, formula| rows & formula.truth_table()) != 0 {
        return false;
    }
    context.sort();
    context.dedup();
    if failed.contains(&(context.clone(), goal.clone())) {
        return false;
    }
    for (index, formula) in context.iter().enumerate() {
        // `(C -> D) -> B` is used by proving `C -> D` from `D -> B`. If the goal follows at all, it follows from `B`.
        let Some((premise, conclusion)) = formula.sides() else { continue };
        let Some((_, middle)) = premise.sides() else { continue };
        let mut rest = context.clone();
        rest[index] = middle.implies(conclusion);
        if derives(&rest, premise, failed) {
            rest[index] = conclusion.clone();
            if derives(&rest, &goal, failed) {
                return true;
            }
            break;
        }
    }
    failed.insert((context, goal));
    false
}

pub fn peirce(p: &Formula, q: &Formula) -> Formula {
    p.implies(q).implies(p).implies(p)
}

#[test]
fn known_formulas_are_decided() {
    let [a, b, c] = [0, 1, 2].map(Formula::Atom);
    let distribution = a.implies(&b.implies(&c)).implies(&a.implies(&b).implies(&a.implies(&c)));
    // Its proof uses an assumption twice.
    let weak_peirce = peirce(&a, &b).implies(&b).implies(&b);
    for theorem in [a.implies(&a), a.implies(&b.implies(&a)), distribution, weak_peirce] {
        assert!(proves(&[], &theorem), "{theorem}");
    }
    let commuted_or = a.implies(&b).implies(&b).implies(&b.implies(&a).implies(&a));
    for classical in [peirce(&a, &b), commuted_or] {
        assert!(classical.is_classical_tautology() && !proves(&[], &classical), "{classical}");
    }
    assert!(!proves(&[], &a.implies(&a).implies(&a)));
}
