//! From what is written in the page to a language.

use std::ops::Range;
use std::sync::Arc;

use aufbau::{Diagnostic, Grammar, GrammarLimits, Language, Options, schema, sql};
use serde::{Deserialize, Serialize};

/// The grammar of a language, or the schema that it is imported from.
#[derive(Clone, PartialEq, Deserialize)]
pub struct Source {
    kind: Kind,
    definition: String,
    /// Lines of `name: type` and `Name = type`.
    context: String,
    expect: String,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Kind {
    Grammar,
    Sql,
    JsonSchema,
    ToolCalls,
    ToolPlans,
}

/// A remark on a part of a text, whose places count UTF-16 units as the page does.
#[derive(Clone, Serialize)]
pub struct Mark {
    start: usize,
    end: usize,
    severity: &'static str,
    message: String,
}

impl Mark {
    pub fn new(text: &str, span: Range<usize>, severity: &'static str, message: String) -> Self {
        let [start, end] = [span.start, span.end].map(|at| text[..at].encode_utf16().count());
        Self { start, end, severity, message }
    }
}

/// The bytes of the character at a line and column, which count from 1.
fn character_at(text: &str, line: usize, column: usize) -> Range<usize> {
    let start: usize = text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
    let at = text[start..].char_indices().nth(column.saturating_sub(1)).map_or(text.len(), |(at, _)| start + at);
    at..text.ceil_char_boundary(at + 1)
}

impl Source {
    /// The language unless there is an error, and the remarks on its definition.
    pub fn language(&self) -> (Option<Arc<dyn Language>>, Vec<Mark>) {
        let (text, importer) = (&self.definition, schema::Importer::new());
        let imported: Result<Arc<dyn Language>, _> = match self.kind {
            Kind::Grammar => return self.grammar(),
            Kind::Sql => return self.queries(),
            Kind::JsonSchema => importer.json_schema(text).map(|it| Arc::new(it) as _),
            Kind::ToolCalls => importer.tool_calls(text).map(|it| Arc::new(it) as _),
            Kind::ToolPlans => importer.tool_plans(text).map(|it| Arc::new(it) as _),
        };
        match imported {
            Ok(language) => (Some(language), Vec::new()),
            Err(error) => {
                // An error in a schema's meaning has a pointer in its words, and no place in the text.
                let broken = serde_json::from_str::<serde::de::IgnoredAny>(text).err();
                let span = broken.map_or(0..0, |broken| character_at(text, broken.line(), broken.column()));
                (None, vec![Mark::new(text, span, "error", error.to_string())])
            }
        }
    }

    fn queries(&self) -> (Option<Arc<dyn Language>>, Vec<Mark>) {
        match sql::Importer::new().queries(&self.definition) {
            Ok(queries) => (Some(Arc::new(queries)), Vec::new()),
            Err(error) => {
                let span = character_at(&self.definition, error.line(), error.column());
                (None, vec![Mark::new(&self.definition, span, "error", error.cause().to_owned())])
            }
        }
    }

    fn grammar(&self) -> (Option<Arc<dyn Language>>, Vec<Mark>) {
        let mark = |found: &Diagnostic| {
            let words: Vec<_> = [found.message()].into_iter().chain(found.label()).chain(found.hint()).collect();
            let severity = if found.is_error() { "error" } else { "warning" };
            Mark::new(&self.definition, found.span(), severity, words.join("; "))
        };
        match Grammar::load_with("grammar.auf", &self.definition, &GrammarLimits::default()) {
            Ok(grammar) => (Some(Arc::new(grammar.clone())), grammar.warnings().iter().map(mark).collect()),
            Err(error) => (None, error.diagnostics().iter().map(mark).collect()),
        }
    }

    pub fn options(&self) -> Result<Options, String> {
        let mut options = Options::new();
        for (number, line) in (1..).zip(self.context.lines()).filter(|(_, line)| !line.trim().is_empty()) {
            let Some(sign) = line.find([':', '=']) else {
                return Err(format!("line {number} of the names in scope is neither `name: type` nor `Name = type`"));
            };
            let (name, ty) = (line[..sign].trim(), line[sign + 1..].trim());
            options = if line[sign..].starts_with(':') { options.bind(name, ty) } else { options.define(name, ty) };
        }
        Ok(if self.expect.trim().is_empty() { options } else { options.expect(self.expect.trim()) })
    }
}
