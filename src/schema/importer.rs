//! From the text of a schema or of a list of tools to a language.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::cases::Cases;
use super::document::{Document, Node, escaped};
use super::error::quoted;
use super::inhabitation::Survey;
use super::languages::{Python, Signatures};
use super::solver::Solver;
use super::tools::Tool;
use super::types::{Maker, Writer};
use super::{Imported, Plans, SchemaError};
use crate::{Language, Options, Ty};

/// Makes languages of schemas and tools, which are given as JSON text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Importer {
    is_lenient: bool,
    inputs: Vec<(String, String)>,
    result: Option<String>,
}

/// The nearest name that Python takes.
fn python_name(name: &str) -> String {
    let part = |part: &str| {
        let mut word: String = part.chars().map(|it| if it.is_ascii_alphanumeric() { it } else { '_' }).collect();
        if !word.starts_with(|first: char| !first.is_ascii_digit()) {
            word.insert(0, '_');
        }
        if Python.tables().reserved.iter().any(|keyword| *keyword == word) { word + "_" } else { word }
    };
    name.split('.').map(part).collect::<Vec<_>>().join(".")
}

/// A different name for each tool. One that needs no change keeps its own.
fn python_names(tools: &[Tool]) -> Vec<String> {
    let mut names: Vec<String> = tools.iter().map(|tool| python_name(tool.name)).collect();
    let mut taken: FxHashSet<String> = tools.iter().map(|tool| tool.name.to_owned()).collect();
    for (position, (name, _)) in names.iter_mut().zip(tools).enumerate().filter(|(_, (name, tool))| *name != tool.name)
    {
        while !taken.insert(name.clone()) {
            *name += &format!("_{}", position + 1);
        }
    }
    names
}

/// Surveys the cases of some schemas. Those that a program must write have to have a value.
fn survey(solver: &mut Solver, written: &[(Cases, Node)], given: &[Cases]) -> Result<Survey, SchemaError> {
    let survey = Survey::new(solver, &written.iter().map(|it| &it.0).chain(given).cloned().collect::<Vec<_>>())?;
    written.iter().try_for_each(|(cases, place)| survey.require_value(solver, cases.clone(), *place))?;
    Ok(survey)
}

fn arguments(tools: &[Tool]) -> Vec<(Cases, Node)> {
    tools.iter().map(|tool| (tool.arguments.clone(), tool.place)).collect()
}

impl Importer {
    /// The defaults: every constraint is enforced or refused, and a plan has no inputs and may return anything.
    pub fn new() -> Self {
        Self::default()
    }

    /// Leaves out the constraints that cannot be enforced, in place of refusing them. [`Imported::left_out`] lists them.
    pub fn lenient(mut self, is_lenient: bool) -> Self {
        self.is_lenient = is_lenient;
        self
    }

    /// Gives each plan a variable whose value fits a schema. A later input of the same name replaces it.
    pub fn input(mut self, name: impl Into<String>, schema: impl Into<String>) -> Self {
        let name = name.into();
        self.inputs.retain(|input| input.0 != name);
        self.inputs.push((name, schema.into()));
        self
    }

    /// Makes each plan return a value that fits a schema.
    pub fn returns(mut self, schema: impl Into<String>) -> Self {
        self.result = Some(schema.into());
        self
    }

    fn finish(&self, writer: Writer, preset: Options) -> Result<Imported, SchemaError> {
        let (preset, mut left_out) = writer.finish(preset);
        if self.is_lenient || left_out.is_empty() {
            Ok(Imported::new(preset, left_out))
        } else {
            Err(left_out.remove(0))
        }
    }

    /// The JSON texts that fit a schema.
    ///
    /// # Errors
    /// If the schema is malformed, too large or fit by no value, or has a constraint that cannot be enforced.
    pub fn json_schema(&self, schema: &str) -> Result<Imported, SchemaError> {
        let mut document = Document::default();
        let root = document.add(schema, "")?;
        let mut solver = Solver::new(&document, root);
        let cases = solver.of_root(root)?;
        let survey = survey(&mut solver, &[(cases.clone(), root)], &[])?;
        let mut writer = Writer::new(&solver, &survey);
        let ty = writer.ty(&cases, Maker::Program);
        self.finish(writer, Options::new().bind("'want'", ty))
    }

    /// One call, `{"name": ..., "arguments": {...}}`, or an array of one or more.
    ///
    /// # Errors
    /// As for [`Self::json_schema`], and if a definition is malformed.
    pub fn tool_calls(&self, tools: &str) -> Result<Imported, SchemaError> {
        let mut document = Document::default();
        let root = document.add(tools, "")?;
        let mut solver = Solver::new(&document, root);
        let tools = solver.tools(root)?;
        let survey = survey(&mut solver, &arguments(&tools), &[])?;
        let mut writer = Writer::new(&solver, &survey);
        let name = writer.new_name("Call");
        let call = |tool: &Tool| {
            Ty::record()
                .field("name", Ty::literal(tool.name))
                .field("arguments", writer.ty(&tool.arguments, Maker::Program))
        };
        let preset = Options::new().define(&name, Ty::union(tools.iter().map(call)));
        self.finish(writer, preset.bind("'want'", Ty::union([Ty::atom(&name), Ty::list(Ty::atom(&name)).at_least(1)])))
    }

    /// Plans in a subset of Python, in which the result of one tool may be an argument of the next.
    ///
    /// # Errors
    /// As for [`Self::tool_calls`]. The pointers of errors in the options start with `/inputs` or `/returns`.
    pub fn tool_plans(&self, tools: &str) -> Result<Plans, SchemaError> {
        let mut document = Document::default();
        let root = document.add(tools, "")?;
        let mut add_input =
            |(name, schema): &(String, String)| document.add(schema, &format!("/inputs/{}", escaped(name)));
        let inputs = self.inputs.iter().map(&mut add_input).collect::<Result<Vec<Node>, _>>()?;
        let result = document.add(self.result.as_deref().unwrap_or("true"), "/returns")?;

        let mut solver = Solver::new(&document, root);
        let tools = solver.tools(root)?;
        let (names, result) = (python_names(&tools), (solver.of_root(result)?, result));
        for ((name, _), &place) in self.inputs.iter().zip(&inputs) {
            if python_name(name) != *name || name.contains('.') {
                return Err(document.error(place, format!("{} is no name of a variable in Python", quoted(name))));
            } else if names.contains(name) {
                return Err(document.error(place, format!("a tool is called {} too", quoted(name))));
            }
        }
        let schemas = tools.iter().map(|tool| tool.result).chain(inputs.into_iter().map(Some));
        let given = schemas.map(|schema| schema.map_or(Ok(solver.universe.clone()), |schema| solver.of_root(schema)));
        let given = given.collect::<Result<Vec<Cases>, _>>()?;
        let survey = survey(&mut solver, &[arguments(&tools), vec![result.clone()]].concat(), &given)?;

        let mut writer = Writer::new(&solver, &survey);
        let mut preset =
            Options::new().bind("'loop'", Ty::record()).bind("'result'", writer.ty(&result.0, Maker::Program));
        for ((tool, name), result) in tools.iter().zip(&names).zip(&given) {
            let order =
                tool.parameters().into_iter().fold(Ty::list(Ty::never()), |all, label| all.item(Ty::literal(label)));
            let (arguments, result) = (writer.ty(&tool.arguments, Maker::Program), writer.ty(result, Maker::Outside));
            preset = preset.bind(name, Ty::tuple([Ty::atom("tool"), order, arguments, result]));
        }
        for ((name, _), cases) in self.inputs.iter().zip(&given[tools.len()..]) {
            preset = preset.bind(name, Ty::tuple([Ty::atom("value"), writer.ty(cases, Maker::Outside)]));
        }
        let tools = names.into_iter().zip(tools.iter().map(|tool| (tool.name.to_owned(), tool.parameters()))).collect();
        let signatures = Signatures { tools, inputs: self.inputs.iter().map(|input| input.0.clone()).collect() };
        Ok(Plans { types: self.finish(writer, preset)?, signatures: Arc::new(signatures) })
    }
}
