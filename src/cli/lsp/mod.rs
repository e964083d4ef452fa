//! `lsp`: a language server for the programs of a language, or for grammars.

mod document;
#[cfg(feature = "load")]
mod grammars;
mod programs;
mod server;
mod transport;

use std::ops::Range;

use serde_json::Value;

use self::document::Document;
use self::programs::Program;
use super::AnyLanguage;
use super::exit::{Exit, Failure};
use super::options::Settings;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Let a file hold several programs, one after another, such as SQL queries
    #[arg(long)]
    several: bool,
    /// Some editors add it to every server's command
    #[arg(long, hide = true)]
    stdio: bool,
    #[command(flatten)]
    settings: Settings,
}

/// Answers the questions about one open file. Every call brings the text as it is now.
trait Expert {
    /// A list of the protocol's `Diagnostic`s.
    fn diagnostics(&mut self, document: &Document) -> Result<Vec<Value>, Failure>;

    /// A `CompletionList`.
    fn completion(&mut self, _document: &Document, _at: document::Position) -> Result<Value, Failure> {
        Ok(Value::Null)
    }

    /// A `Hover`, or null.
    fn hover(&mut self, _document: &Document, _at: document::Position) -> Result<Value, Failure> {
        Ok(Value::Null)
    }
}

#[derive(Clone, Copy)]
enum Severity {
    Error = 1,
    #[cfg(feature = "load")]
    Warning = 2,
    Information = 3,
}

fn diagnostic(document: &Document, span: Range<usize>, severity: Severity, message: &str) -> Value {
    serde_json::json!({"range": document.range(span), "severity": severity as u8, "source": "aufbau", "message": message})
}

impl Args {
    pub fn run(self, language: &AnyLanguage) -> Result<Exit, Failure> {
        let (options, several) = (self.settings.options(), self.several);
        // A mistake in the flags is reported before any file is open.
        self.settings.synthesizer(language)?;
        let open = |_: &str| Ok(Box::new(Program::new(language, &options, several)?) as _);
        server::serve(programs::capabilities(language), &open)
    }

    #[cfg(feature = "load")]
    pub fn run_on_grammars(self, limits: crate::GrammarLimits) -> Result<Exit, Failure> {
        if self.several || self.settings.options() != crate::Options::new() {
            return Err(Failure::Usage("the flags for programs need a GRAMMAR".to_owned()));
        }
        let open = |uri: &str| Ok(Box::new(grammars::Source { uri: uri.to_owned(), limits }) as _);
        server::serve(serde_json::json!({}), &open)
    }
}
