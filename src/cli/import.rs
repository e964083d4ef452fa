//! The languages that are made of a JSON Schema or of a list of tools, which are named as in `tool-plans:tools.json`.

use std::path::Path;
use std::sync::Arc;

use super::exit::Failure;
use super::{AnyLanguage, saved};
use crate::schema::{Importer, SchemaError};

const KINDS: [&str; 3] = ["json-schema", "tool-calls", "tool-plans"];

#[derive(clap::Args)]
#[command(next_help_heading = "Schemas and tools")]
pub(super) struct Flags {
    /// Leave out the constraints that cannot be enforced, and list them
    #[arg(long)]
    lenient: bool,
    /// Give each plan a variable, as in 'url={"type": "string"}'; may be repeated
    #[arg(long, value_name = "NAME=SCHEMA", value_parser = input)]
    input: Vec<(String, String)>,
    /// Make each plan return a value that fits this schema
    #[arg(long, value_name = "SCHEMA")]
    returns: Option<String>,
}

fn input(text: &str) -> Result<(String, String), &'static str> {
    let parts = text.split_once('=').map(|(name, schema)| (name.trim().to_owned(), schema.to_owned()));
    parts.ok_or(r#"write a name, `=` and a schema, as in 'url={"type": "string"}'"#)
}

impl Flags {
    /// None if `name` is that of a grammar. A file hides an import of the same name.
    pub fn open(self, name: &Path) -> Result<Option<AnyLanguage>, Failure> {
        let parts = name.to_str().and_then(|name| name.split_once(':'));
        let (kind, path) = parts.filter(|parts| KINDS.contains(&parts.0) && !name.is_file()).unwrap_or_default();
        if kind != "tool-plans" && (self.returns.is_some() || !self.input.is_empty()) {
            return Err(Failure::Usage("--input and --returns are for tool-plans:FILE".to_owned()));
        } else if kind.is_empty() {
            let stray = Failure::Usage(format!("--lenient is for {}:FILE", KINDS.join(":FILE, ")));
            return if self.lenient { Err(stray) } else { Ok(None) };
        }
        let text = saved::read_schema(path)?;
        let importer =
            self.input.into_iter().fold(Importer::new().lenient(self.lenient), |all, it| all.input(it.0, it.1));
        let importer = self.returns.into_iter().fold(importer, Importer::returns);
        let refused = |error: SchemaError| Failure::Usage(format!("{path}: {error}"));
        let (left_out, language): (Vec<SchemaError>, AnyLanguage) = if kind == "tool-plans" {
            importer.tool_plans(&text).map(|plans| (plans.left_out().to_vec(), Arc::new(plans) as _))
        } else {
            let imported = if kind == "tool-calls" { importer.tool_calls(&text) } else { importer.json_schema(&text) };
            imported.map(|imported| (imported.left_out().to_vec(), Arc::new(imported) as _))
        }
        .map_err(refused)?;
        left_out.iter().for_each(|gap| eprintln!("warning: {path}: {gap}"));
        Ok(Some(language))
    }
}
