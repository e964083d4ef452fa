//! Runs a plan by walking its typed tree.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::Plans;
use super::error::quoted;
use super::languages::Signatures;
use crate::__private::Keying;
use crate::{Error, Node, Options, Synthesizer};

/// Python itself reads no more brackets within one another than 200.
const MOST_DEPTH: usize = 200;

/// Why a plan gave no result. `E` is the error of a tool.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RunError<E> {
    /// The text is ill typed, or passes a limit. No tool was called.
    #[error(transparent)]
    Invalid(#[from] Error),
    /// The text is unfinished, or an input or a function is missing. No tool was called.
    #[error("{0}")]
    NotBegun(String),
    /// An index is out of range, or a value is not as its schema says.
    #[error("{line}:{column}: {cause}")]
    #[non_exhaustive]
    Value {
        /// From 1.
        line: usize,
        /// The character of that line, from 1.
        column: usize,
        /// What is wrong there.
        cause: String,
    },
    /// A tool failed.
    #[error("the tool {} failed: {cause}", quoted(name))]
    #[non_exhaustive]
    Tool {
        /// As its definition gives it.
        name: String,
        /// What it returned.
        cause: E,
    },
}

/// A value that a plan spells.
#[allow(missing_docs, reason = "it is hidden")]
pub enum Constant<'t> {
    None,
    Bool(bool),
    Number(&'t str),
    Text(&'t str),
}

/// The values and the tools of the language that runs a plan. An operation gives none for a value that it does not suit.
#[allow(missing_docs, reason = "it is hidden")]
pub trait Host {
    type Value: Clone;
    type Error;

    fn has_tool(&self, name: &str) -> bool;
    fn call(&mut self, tool: &str, arguments: Vec<(String, Self::Value)>) -> Result<Self::Value, Self::Error>;
    fn input(&self, name: &str) -> Option<Self::Value>;
    fn constant(&self, constant: Constant) -> Option<Self::Value>;
    fn list(&self, items: Vec<Self::Value>) -> Option<Self::Value>;
    fn dict(&self, members: Vec<(String, Self::Value)>) -> Option<Self::Value>;
    fn field(&self, value: &Self::Value, label: &str) -> Option<Self::Value>;
    fn length(&self, list: &Self::Value) -> Option<usize>;
    fn item(&self, list: &Self::Value, index: usize) -> Option<Self::Value>;
    fn is_none(&self, value: &Self::Value) -> bool;
    fn is_true(&self, value: &Self::Value) -> Option<bool>;
    fn equals(&self, a: &Self::Value, b: &Self::Value) -> Option<bool>;
    fn order(&self, a: &Self::Value, b: &Self::Value) -> Option<Ordering>;
    fn contains(&self, whole: &Self::Value, part: &Self::Value) -> Option<bool>;
}

struct Runner<'r, H: Host> {
    host: &'r mut H,
    signatures: &'r Signatures,
    text: &'r str,
    variables: FxHashMap<&'r str, H::Value>,
    /// Those of the comprehensions that are under way, the innermost last.
    loop_variables: Vec<(&'r str, H::Value)>,
    depth: usize,
}

type Ran<H, T = <H as Host>::Value> = Result<T, RunError<<H as Host>::Error>>;

fn child<'f>(node: Node<'f>, binding: &str) -> Option<Node<'f>> {
    node.children().into_iter().find(|child| child.bound_as() == Some(binding))
}

fn part<'f>(node: Node<'f>, binding: &str) -> Node<'f> {
    child(node, binding).expect("the rule's productions have this binding")
}

/// The nodes of a left recursion, in the order of the text.
fn steps(last: Node) -> Vec<Node> {
    let mut steps =
        Vec::from_iter(std::iter::successors(Some(last), |&it| child(it, "before").or_else(|| child(it, "given"))));
    steps.reverse();
    steps
}

/// The text of a name or the value of a string.
fn key(node: Node) -> String {
    String::from_utf8_lossy(&Keying::STRING.key(node.text().as_bytes())).into_owned()
}

impl Plans {
    #[doc(hidden)]
    pub fn run_on<H: Host>(&self, plan: &str, host: &mut H) -> Ran<H> {
        let mut synthesizer = Synthesizer::with_options(self.clone(), &Options::new())?;
        synthesizer.feed(plan)?;
        let (forest, signatures) = (synthesizer.forest()?, &*self.signatures);
        let Some(tree) = forest.complete_tree() else {
            let shortfall = synthesizer.shortfall()?.map(|shortfall| format!(": {shortfall}")).unwrap_or_default();
            return Err(RunError::NotBegun(format!("the plan is unfinished{shortfall}")));
        };
        let missing = |what: &str, name: &str| RunError::NotBegun(format!("the {what} {} is not given", quoted(name)));
        let called =
            tree.walk().filter(|(_, node)| node.name() == "Tool").map(|(_, node)| &signatures.tools[node.text()].0);
        called
            .into_iter()
            .try_for_each(|tool| if host.has_tool(tool) { Ok(()) } else { Err(missing("function", tool)) })?;
        let input = |name: &'_ String| host.input(name).ok_or_else(|| missing("input", name));
        let inputs = signatures.inputs.iter().map(input).collect::<Ran<H, Vec<_>>>()?;
        let variables = signatures.inputs.iter().map(String::as_str).zip(inputs).collect();
        Runner { host, signatures, text: forest.text(), variables, loop_variables: Vec::new(), depth: 0 }.plan(tree)
    }
}

impl<'r, H: Host> Runner<'r, H> {
    fn fail(&self, node: Node, cause: String) -> RunError<H::Error> {
        let before = &self.text[..node.span().start];
        let column = before.rsplit('\n').next().unwrap_or_default().chars().count() + 1;
        RunError::Value { line: before.matches('\n').count() + 1, column, cause }
    }

    fn or_unfit<T>(&self, result: Option<T>, node: Node) -> Ran<H, T> {
        result.ok_or_else(|| self.fail(node, format!("a value in {} is not as its type says", quoted(node.text()))))
    }

    fn deeper<T>(&mut self, node: Node, job: impl FnOnce(&mut Self) -> Ran<H, T>) -> Ran<H, T> {
        if self.depth == MOST_DEPTH {
            return Err(self.fail(node, "the plan is nested too deeply".to_owned()));
        }
        self.depth += 1;
        job(self).inspect(|_| self.depth -= 1)
    }

    fn plan(&mut self, tree: Node<'r>) -> Ran<H> {
        for node in tree.children() {
            match node.rule() {
                Some("assign") => {
                    let value = self.value(part(node, "e"))?;
                    self.variables.insert(part(node, "x").text(), value);
                }
                Some("perform") => drop(self.value(part(node, "e"))?),
                Some("return") => return self.value(part(node, "v")),
                _ => {}
            }
        }
        self.or_unfit(self.host.constant(Constant::None), tree)
    }

    fn value(&mut self, mut node: Node<'r>) -> Ran<H> {
        // These only choose another node, and so take no stack.
        loop {
            node = match node.rule() {
                None | Some("fitting" | "anything" | "early" | "over_term" | "over_checked" | "over_written") => {
                    node.children()[0]
                }
                Some("grouped") => part(node, "v"),
                Some("group") => part(node, "e"),
                Some("either" | "choice") => part(node, if self.holds(part(node, "c"))? { "a" } else { "b" }),
                Some(rule) => return self.deeper(node, |runner| runner.made_by(rule, node)),
            };
        }
    }

    fn made_by(&mut self, rule: &str, node: Node<'r>) -> Ran<H> {
        let value = match rule {
            "variable" | "ahead" | "bound" => {
                let own = self.loop_variables.iter().rfind(|variable| variable.0 == node.text());
                own.map(|variable| &variable.1).or(self.variables.get(node.text())).cloned()
            }
            "field" | "index" => return self.path(node),
            "call" => return self.call(node),
            "text" | "a_text" => self.host.constant(Constant::Text(&key(node))),
            "number" | "a_number" => {
                let too_large = || self.fail(node, "this number is too large".to_owned());
                return self.host.constant(Constant::Number(node.text())).ok_or_else(too_large);
            }
            "none" | "a_none" => self.host.constant(Constant::None),
            "true" | "a_true" | "false" | "a_false" => self.host.constant(Constant::Bool(node.text() == "True")),
            "dict" | "a_dict" | "no_entry" => {
                let members = self.members(child(node, "e").unwrap_or(node))?;
                self.host.dict(members)
            }
            "mapped" => {
                let (steps, mut items) = (steps(part(node, "given")), Vec::new());
                self.gather(child(steps[0], "v").unwrap_or_else(|| part(steps[0], "e")), &steps[1..], &mut items)?;
                self.host.list(items)
            }
            _ => {
                let elements = std::iter::successors(child(node, "e"), |&it| child(it, "rest")).map(|it| part(it, "e"));
                let items = steps(node).into_iter().filter_map(|step| child(step, "v")).chain(elements);
                let items = items.map(|item| self.value(item)).collect::<Ran<H, _>>()?;
                self.host.list(items)
            }
        };
        self.or_unfit(value, node)
    }

    fn members(&mut self, last: Node<'r>) -> Ran<H, Vec<(String, H::Value)>> {
        let members = steps(last).into_iter().filter_map(|step| child(step, "k").zip(child(step, "v")));
        members.map(|(label, value)| Ok((key(label), self.value(value)?))).collect()
    }

    fn call(&mut self, node: Node<'r>) -> Ran<H> {
        let ((name, parameters), given) = (&self.signatures.tools[part(node, "f").text()], part(node, "a"));
        let steps = steps(given);
        let placed = steps.iter().filter(|step| step.rule() == Some("placed")).zip(parameters);
        let mut arguments = placed
            .map(|(&step, label)| Ok((label.clone(), self.value(part(step, "v"))?)))
            .collect::<Ran<H, Vec<_>>>()?;
        arguments.extend(self.members(given)?);
        self.host.call(name, arguments).map_err(|cause| RunError::Tool { name: name.clone(), cause })
    }

    fn path(&mut self, last: Node<'r>) -> Ran<H> {
        let inner = |&node: &Node<'r>| matches!(node.rule(), Some("field" | "index")).then(|| part(node, "e"));
        let mut path = Vec::from_iter(std::iter::successors(Some(last), inner));
        let mut value = self.value(path.pop().unwrap_or(last))?;
        for step in path.into_iter().rev() {
            let whole = || quoted(part(step, "e").text());
            value = if let Some(label) = child(step, "k") {
                let lacks = || self.fail(label, format!("{} has no field {} this time", whole(), quoted(&key(label))));
                self.host.field(&value, &key(label)).ok_or_else(lacks)?
            } else {
                let (index, length) = (step.children()[2], self.or_unfit(self.host.length(&value), step)?);
                let place = index
                    .text()
                    .parse::<isize>()
                    .ok()
                    .and_then(|at| if at < 0 { length.checked_add_signed(at) } else { Some(at as usize) });
                let beyond =
                    || self.fail(index, format!("the index is out of range: the length of {} is {length}", whole()));
                self.or_unfit(self.host.item(&value, place.filter(|&place| place < length).ok_or_else(beyond)?), step)?
            };
        }
        Ok(value)
    }

    fn gather(&mut self, element: Node<'r>, clauses: &[Node<'r>], items: &mut Vec<H::Value>) -> Ran<H, ()> {
        let Some((&clause, later)) = clauses.split_first() else {
            return self.value(element).map(|item| items.push(item));
        };
        let source = part(clause, "e");
        let list = self.value(source)?;
        for index in 0..self.or_unfit(self.host.length(&list), source)? {
            self.loop_variables.push((part(clause, "x").text(), self.or_unfit(self.host.item(&list, index), source)?));
            if child(clause, "c").map_or(Ok(true), |filter| self.holds(filter))? {
                self.deeper(clause, |runner| runner.gather(element, later, items))?;
            }
            self.loop_variables.pop();
        }
        Ok(())
    }

    fn holds(&mut self, node: Node<'r>) -> Ran<H, bool> {
        let children = node.children();
        let count = |word| children.iter().filter(|child| child.is_terminal() && child.text() == word).count();
        let is_negated = count("not") % 2 == 1;
        let holds = match node.rule() {
            Some("logic") => {
                let decisive = node.name() == "Test";
                for &operand in children.iter().filter(|child| !child.is_terminal()) {
                    if self.holds(operand)? == decisive {
                        return Ok(decisive);
                    }
                }
                Some(!decisive)
            }
            Some("negation") => Some(self.holds(part(node, "c"))?),
            Some("filter") => Some(self.deeper(node, |runner| runner.holds(part(node, "c")))?),
            _ => self.deeper(node, |runner| runner.compare(&children))?,
        };
        Ok(self.or_unfit(holds, node)? != is_negated)
    }

    /// A condition, without its `not`.
    fn compare(&mut self, children: &[Node<'r>]) -> Ran<H, Option<bool>> {
        let a = self.value(children[0])?;
        let (sign, last) = match children {
            [_, sign, .., last] if sign.text() != "is" => (sign.text(), *last),
            [_] => return Ok(self.host.is_true(&a)),
            _ => return Ok(Some(self.host.is_none(&a))),
        };
        let b = self.value(last)?;
        Ok(match sign {
            "==" | "!=" => self.host.equals(&a, &b).map(|are_equal| are_equal == (sign == "==")),
            "in" | "not" => self.host.contains(&b, &a),
            _ => self.host.order(&a, &b).map(|order| sign.contains(["<", "=", ">"][(order as isize + 1) as usize])),
        })
    }
}
