//! Reads a list of tools, as OpenAI, Anthropic or MCP write one.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::cases::{Case, Cases, Id, Object, Shape};
use super::document::Node;
use super::error::quoted;
use super::solver::{Solved, Solver};

const PARAMETERS: [&str; 3] = ["parameters", "input_schema", "inputSchema"];
const RESULTS: [&str; 3] = ["outputSchema", "output_schema", "response"];

pub(super) struct Tool<'d> {
    pub name: &'d str,
    /// Its schema of arguments, or else its definition.
    pub place: Node,
    /// All are objects.
    pub arguments: Cases,
    /// Its schema of results.
    pub result: Option<Node>,
}

impl Tool<'_> {
    /// The names of its parameters, in the order in which the schema lists them.
    pub fn parameters(&self) -> Vec<String> {
        let objects =
            self.arguments.iter().filter_map(|case| if let Shape::Object(it) = &case.shape { Some(it) } else { None });
        let mut seen = FxHashSet::default();
        objects.flat_map(|object| object.fields.keys()).filter(|&label| seen.insert(label)).cloned().collect()
    }
}

impl<'d> Solver<'d> {
    pub fn tools(&mut self, root: Node) -> Solved<Vec<Tool<'d>>> {
        let (document, mut names) = (self.document, FxHashSet::default());
        let list = document.member(root, "tools").unwrap_or(root);
        let definitions = document.items(list).map_err(|_| document.error(list, "expected an array of tools"))?;
        if definitions.is_empty() {
            return Err(document.error(list, "there is no tool").into());
        }
        let read = |&outer: &Node| {
            let definition = document.member(outer, "function").unwrap_or(outer);
            let name = document
                .member(definition, "name")
                .ok_or_else(|| document.error(definition, "a tool needs a `name`"))?;
            let (text, first) = (document.text(name)?, |keys: [&str; 3]| {
                keys.into_iter().find_map(|key| document.given(definition, key))
            });
            if text.is_empty() || !names.insert(text) {
                let cause = if text.is_empty() {
                    "the name is empty".to_owned()
                } else {
                    format!("two tools are called {}", quoted(text))
                };
                return Err(document.error(name, cause).into());
            }
            let (parameters, result) = (first(PARAMETERS), first(RESULTS));
            Ok(Tool {
                name: text,
                place: parameters.unwrap_or(definition),
                arguments: self.arguments(parameters)?,
                result,
            })
        };
        definitions.iter().map(read).collect()
    }

    /// A tool takes no argument that it does not list, unless its schema says what other members may be.
    fn arguments(&mut self, schema: Option<Node>) -> Solved<Cases> {
        let Some(schema) = schema else { return Ok(self.object_of(Id::NEVER).case().into_iter().collect()) };
        let cases = self.of_root(schema)?;
        let closed = |Case { shape, gaps }: &Case| {
            let Shape::Object(object) = shape else { return None };
            let others = if object.is_open_by_default() {
                vec![(self.all_texts.clone(), Id::NEVER)]
            } else {
                object.others.clone()
            };
            Some(Case { shape: Shape::Object(Rc::new(Object { others, ..Object::clone(object) })), gaps: gaps.clone() })
        };
        let objects: Cases = cases.iter().filter_map(closed).collect();
        if objects.is_empty() && !cases.is_empty() {
            return Err(self.document.error(schema, "the arguments of a tool must be an object").into());
        }
        Ok(objects)
    }
}
