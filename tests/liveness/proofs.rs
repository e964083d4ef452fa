//! In `examples/stlc.auf` a term is a proof, so a prover says what must be offered.

use aufbau::{Grammar, Options, Suggestion, Synthesizer};
use fastrand::Rng;

use crate::logic::{ATOMS, Formula, peirce, proves};
use crate::offers::{check_allows, check_ending};
use crate::programs::Example;
use crate::tally::{Tally, seeds};

const TYPES: u64 = 10_000;
const MOST_ARROWS: usize = 25;

fn random_formula(rng: &mut Rng, atoms: usize, arrows: usize) -> Formula {
    if arrows == 0 {
        return Formula::Atom(rng.usize(..atoms));
    }
    let left = rng.usize(..arrows);
    random_formula(rng, atoms, left).implies(&random_formula(rng, atoms, arrows - 1 - left))
}

/// Most random formulas are false or plainly true, so half are chosen to be neither.
fn random_type(rng: &mut Rng, atoms: usize) -> Formula {
    let arrows = rng.usize(1..=MOST_ARROWS);
    let is_subtle = |formula: &Formula| {
        let (premises, atom) = formula.spine();
        formula.is_classical_tautology() && !premises.contains(&atom)
    };
    match rng.u8(..8) {
        0 => {
            let [p, q, extra] = [12, 6, 4].map(|share| random_formula(rng, atoms, arrows / share));
            extra.implies(&peirce(&p, &q))
        }
        1..4 => std::iter::repeat_with(|| random_formula(rng, atoms, arrows.max(5))).find(is_subtle).unwrap(),
        _ => random_formula(rng, atoms, arrows),
    }
}

/// The body of some lambdas, which bind `x0`, `x1` and so on.
struct Body {
    prefix: String,
    context: Vec<Formula>,
    goal: Formula,
}

impl Body {
    fn under(lambdas: usize, ty: &Formula) -> Self {
        let mut body = Self { prefix: String::new(), context: Vec::new(), goal: ty.clone() };
        for index in 0..lambdas {
            let (premise, conclusion) = body.goal.sides().unwrap().clone();
            body.prefix += &format!("λx{index}:{premise}. ");
            body.context.push(premise);
            body.goal = conclusion;
        }
        body
    }

    /// Whether a term of type `head` has type `goal` after some arguments, all of which have terms.
    fn leads_to(&self, head: &Formula, goal: &Formula) -> bool {
        head == goal || head.sides().is_some_and(|(from, to)| self.leads_to(to, goal) && proves(&self.context, from))
    }

    /// Texts that start with a variable, and whether each is live.
    fn applications(&self, rng: &mut Rng) -> Vec<(String, bool)> {
        let variables = || self.context.iter().enumerate();
        let mut texts: Vec<_> = variables().map(|(x, ty)| (format!("x{x} "), self.leads_to(ty, &self.goal))).collect();
        let functions: Vec<_> = variables().filter_map(|(f, ty)| Some((f, ty.sides()?))).collect();
        if let Some((f, (from, to))) = rng.choice(functions) {
            let (x, goes_on) = (rng.usize(..self.context.len()), self.leads_to(to, &self.goal));
            texts.push((format!("x{f} x{x} "), goes_on && self.context[x] == *from));
            texts.push((format!("x{f} (x{x} "), goes_on && self.leads_to(&self.context[x], from)));
        }
        texts
    }

    /// Texts that start a lambda, and whether each is live, given that the goal has a term.
    fn lambdas(&self, rng: &mut Rng, atoms: usize) -> Vec<(String, bool)> {
        let wanted = self.goal.sides().map(|sides| &sides.0);
        let arrows = rng.usize(..4);
        let (atom, other) = (random_formula(rng, atoms, 0), random_formula(rng, atoms, arrows));
        let is_from_atom = wanted.and_then(Formula::sides).is_some_and(|sides| sides.0 == atom);
        let mut texts = vec![
            ("λy:".to_owned(), wanted.is_some()),
            (format!("λy:{atom} "), is_from_atom || wanted == Some(&atom)),
            (format!("λy:{atom} ->"), is_from_atom),
            (format!("λy:{other}."), wanted == Some(&other)),
            // In parentheses it may also be applied.
            (format!("(λy:{other}."), wanted == Some(&other) || proves(&self.context, &other)),
        ];
        texts.extend(wanted.map(|wanted| (format!("λy:{wanted}."), true)));
        texts
    }
}

fn check_completions(tally: &mut Tally, subject: &str, synthesizer: &mut Synthesizer, body: &Body) {
    let heads = (0..body.context.len()).filter(|&x| body.leads_to(&body.context[x], &body.goal));
    let mut expected: Vec<String> = heads.map(|x| format!("x{x}")).collect();
    let before = synthesizer.unknowns();
    let names = synthesizer.completions().unwrap().into_iter().filter_map(|completion| match completion.suggestion {
        Suggestion::Name { name, .. } => Some(name),
        _ => None,
    });
    let mut names: Vec<String> = names.collect();
    expected.sort();
    names.sort();
    let shown = || format!("after {:?}: {names:?}, not {expected:?}", body.prefix);
    tally.check(names == expected, subject, "the completions are the live names", shown);
    tally.check(synthesizer.unknowns() == before, subject, "completions count no unknown", shown);
}

fn check_type(tally: &mut Tally, stlc: &Grammar, seed: u64) {
    let rng = &mut Rng::with_seed(seed);
    let atoms = rng.usize(2..=ATOMS);
    let ty = random_type(rng, atoms);
    let (subject, has_term) = (format!("type {seed}: {ty}"), proves(&[], &ty));
    tally.count(match (has_term, ty.is_classical_tautology()) {
        (true, _) => "provable",
        (false, true) => "only classical",
        (false, false) => "false",
    });

    let start = Synthesizer::with_options(stlc.clone(), &Options::new().expect(ty.to_string())).unwrap();
    let mut synthesizer = start.fork();
    check_allows(tally, &subject, &mut synthesizer, "", has_term);
    check_ending(tally, &subject, &start, "", has_term);

    let premises = ty.spine().0.len();
    let body = Body::under(if rng.bool() { premises } else { rng.usize(..=premises) }, &ty);
    synthesizer.set_input(&body.prefix).unwrap();
    let texts = [body.applications(rng), body.lambdas(rng, atoms)].concat();
    for (text, is_live) in &texts {
        check_allows(tally, &subject, &mut synthesizer, text, has_term && *is_live);
    }
    check_completions(tally, &subject, &mut synthesizer, &body);
    if has_term && let Some((text, _)) = rng.choice(texts.iter().filter(|text| text.1).collect::<Vec<_>>()) {
        check_ending(tally, &subject, &start, &format!("{}{text}", body.prefix), true);
    }
}

#[test]
fn offers_equal_those_of_a_prover_on_random_types() {
    let (mut tally, stlc) = (Tally::default(), Grammar::load(Example::Stlc.source()).unwrap());
    seeds(TYPES).for_each(|seed| check_type(&mut tally, &stlc, seed));
    tally.finish(&["provable", "only classical", "false", "live", "dead", "finished"]);
    assert!(tally.get("provable") * 4 > seeds(TYPES).count(), "too few types have a term");
}
