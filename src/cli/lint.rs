//! `lint`: the errors and warnings of some grammars, and where they leave the class on which offers are exact.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::console::Console;
use super::exit::{Exit, Failure};
use super::options::GrammarLimitFlags;
use crate::{Diagnostic, OpenError, Severity};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The .auf files
    #[arg(required = true, value_name = "GRAMMAR")]
    grammars: Vec<PathBuf>,
    /// Exit 1 for a warning too
    #[arg(long)]
    deny_warnings: bool,
    #[command(flatten)]
    limits: GrammarLimitFlags,
}

impl Args {
    pub fn run(self, console: &mut Console) -> Result<Exit, Failure> {
        let mut worst = Exit::Success;
        for path in &self.grammars {
            worst = worst.max(self.lint(path, console)?);
        }
        Ok(worst)
    }

    fn lint(&self, path: &Path, console: &mut Console) -> Result<Exit, Failure> {
        let name = path.to_string_lossy();
        match super::loader::open(path, &self.limits.limits()) {
            Ok(grammar) => {
                let diagnostics = [grammar.warnings(), &grammar.audit(&self.limits.limits())].concat();
                show(&name, grammar.source(), &diagnostics, console)?;
                let has_warnings = diagnostics.iter().any(|diagnostic| diagnostic.severity() == Severity::Warning);
                Ok(if self.deny_warnings && has_warnings { Exit::Invalid } else { Exit::Success })
            }
            Err(OpenError::Grammar(error)) => {
                if console.wants_json() {
                    show(&name, error.source_text(), error.diagnostics(), console)?;
                } else {
                    console.report(|colour| error.render(colour));
                }
                Ok(Exit::Invalid)
            }
            // The other files are still worth reading.
            Err(error) => Ok(console.fail(&error.into())),
        }
    }
}

fn show(file: &str, source: &str, diagnostics: &[Diagnostic], console: &mut Console) -> Result<(), Failure> {
    for diagnostic in diagnostics {
        if !console.wants_json() {
            console.report(|colour| diagnostic.render(file, source, colour));
            continue;
        }
        let range = diagnostic.span();
        let (line, column) = diagnostic.position(source);
        console.json(&json!({
            "severity": match diagnostic.severity() {
                Severity::Error => "error",
                Severity::Note => "note",
                _ => "warning",
            },
            "message": diagnostic.message(),
            "hint": diagnostic.hint(),
            "file": file,
            "line": line,
            "column": column,
            "start": range.start,
            "end": range.end,
        }))?;
    }
    Ok(())
}
