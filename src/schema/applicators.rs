//! The keywords that combine schemas for one value.

use std::rc::Rc;

use super::cases::{Case, Cases, Field, Id, Shape, tidied};
use super::document::{Json, Node};
use super::solver::{Solved, Solver};

/// In the order in which they are applied. Those that subtract come last, when most is known.
pub(super) const APPLICATORS: [&str; 11] = [
    "$ref",
    "$dynamicRef",
    "$recursiveRef",
    "allOf",
    "anyOf",
    "dependencies",
    "dependentRequired",
    "dependentSchemas",
    "if",
    "not",
    "oneOf",
];

impl Solver<'_> {
    pub fn of_schema(&mut self, node: Node) -> Solved<Cases> {
        let document = self.document;
        let ignores_others = document.member(node, "$ref").is_some() && self.references.is_old(document, node);
        let mut cases = if ignores_others { self.universe.clone() } else { self.of_assertions(node)? };
        for keyword in APPLICATORS.into_iter().take(if ignores_others { 1 } else { usize::MAX }) {
            if let Some(value) = document.member(node, keyword) {
                self.place = value;
                cases = self.apply(keyword, (node, value), &cases)?;
            }
        }
        let is_nullable =
            document.member(node, "nullable").is_some_and(|it| matches!(document.json(it), Json::Bool(true)));
        Ok(if is_nullable { tidied(cases.iter().cloned().chain([Shape::Null.into()]).collect()) } else { cases })
    }

    fn apply(&mut self, keyword: &str, (node, value): (Node, Node), cases: &Cases) -> Solved<Cases> {
        let document = self.document;
        let unenforced = |gap| Ok(cases.iter().map(|case| case.clone().lacking(std::slice::from_ref(&gap))).collect());
        match keyword {
            "$ref" => match self.references.target(document, value)? {
                Some(target) => self.within(cases, Some(target)),
                None => unenforced(self.gap(value, "it names another document, and nothing is fetched")),
            },
            "allOf" => {
                document.items(value)?.iter().try_fold(cases.clone(), |all, &part| self.within(&all, Some(part)))
            }
            "anyOf" => {
                let choices = self.choices(value)?;
                self.intersect(cases, &tidied(choices.iter().flat_map(|choice| choice.iter().cloned()).collect()))
            }
            "dependencies" | "dependentRequired" | "dependentSchemas" => {
                let mut members = document.members(value)?.iter();
                members.try_fold(cases.clone(), |all, (label, &needs)| self.dependent(&all, label, needs))
            }
            "if" => self.conditional(cases, value, ["then", "else"].map(|branch| document.member(node, branch))),
            "not" => self.of_node(value).and_then(|taken| self.subtract(cases, &taken)),
            "oneOf" => self.choices(value).and_then(|choices| self.exactly_one(cases, &choices)),
            _ => unenforced(self.gap(value, "")),
        }
    }

    pub fn of_node(&mut self, node: Node) -> Solved<Cases> {
        self.schema(node).and_then(|id| self.cases(id))
    }

    fn within(&mut self, cases: &Cases, schema: Option<Node>) -> Solved<Cases> {
        let Some(schema) = schema else { return Ok(cases.clone()) };
        self.of_node(schema).and_then(|own| self.intersect(cases, &own))
    }

    fn choices(&mut self, list: Node) -> Solved<Vec<Cases>> {
        let choices = self.document.items(list)?.iter().map(|&it| self.of_node(it)).collect::<Solved<Vec<_>>>()?;
        self.spend(choices.iter().flat_map(|cases| cases.iter()).map(|case| case.shape.size()).sum())?;
        Ok(choices)
    }

    fn conditional(&mut self, cases: &Cases, test: Node, [then, otherwise]: [Option<Node>; 2]) -> Solved<Cases> {
        if then.or(otherwise).is_none() {
            return Ok(cases.clone());
        }
        let test = self.of_node(test)?;
        let (passing, failing) = (self.intersect(cases, &test)?, self.subtract(cases, &test)?);
        let all = [&self.within(&passing, then)?[..], &self.within(&failing, otherwise)?].concat();
        Ok(if all.len() > super::intersection::MOST_CASES.max(cases.len()) {
            self.given_up(cases)
        } else {
            tidied(all)
        })
    }

    fn exactly_one(&mut self, cases: &Cases, choices: &[Cases]) -> Solved<Cases> {
        let mut all = Vec::new();
        for (index, choice) in choices.iter().enumerate() {
            let others = choices[..index].iter().chain(&choices[index + 1..]);
            let (own, others) =
                (self.intersect(cases, choice)?, others.flat_map(|it| it.iter().cloned()).collect::<Vec<_>>());
            self.spend(others.len() / 8)?;
            all.extend_from_slice(&self.subtract(&own, &others)?);
        }
        Ok(tidied(all))
    }

    /// An object lacks `label`, or else it has the members that `needs` lists, or fits it as a schema.
    fn dependent(&mut self, cases: &Cases, label: &str, needs: Node) -> Solved<Cases> {
        let (mut lacking, mut having, present) =
            (self.object_of(Id::ANY), self.object_of(Id::ANY), Field { ty: Id::ANY, is_required: true });
        lacking.fields.insert(label.to_owned(), Field { ty: Id::NEVER, is_required: false });
        having.fields.insert(label.to_owned(), present);
        let listed = self.document.items(needs).ok();
        for &other in listed.unwrap_or_default() {
            having.fields.insert(self.document.text(other)?.to_owned(), present);
        }
        let having = self.within(&Rc::from_iter(having.case()), listed.is_none().then_some(needs))?;
        let others = self.universe.iter().filter(|case| !matches!(case.shape, Shape::Object(_))).cloned();
        let either: Rc<[Case]> = others.chain(lacking.case()).chain(having.iter().cloned()).collect();
        self.intersect(cases, &either)
    }
}
