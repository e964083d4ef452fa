//! The `aufbau` program itself, whose commands each name a grammar file.

use std::path::PathBuf;
use std::sync::Arc;

use super::exit::Failure;
use super::options::GrammarLimitFlags;
use super::{AnyLanguage, Command, lint};
use crate::{Grammar, OpenError};

/// Check, complete and generate the well-typed programs of a .auf grammar
#[derive(clap::Parser)]
#[command(name = "aufbau", version)]
enum Aufbau {
    #[command(flatten)]
    Language(Command<GrammarFile>),
    /// Report the errors and warnings of grammars; exits 1 if there is an error
    Lint(lint::Args),
}

#[derive(clap::Args)]
struct GrammarFile {
    /// The .auf file
    grammar: PathBuf,
    #[command(flatten)]
    limits: GrammarLimitFlags,
}

impl GrammarFile {
    fn open(self) -> Result<AnyLanguage, Failure> {
        Ok(Arc::new(Grammar::open_with(&self.grammar, &self.limits.limits())?))
    }
}

impl From<OpenError> for Failure {
    fn from(error: OpenError) -> Self {
        match error {
            OpenError::Grammar(error) => Self::Grammar(error),
            _ => Self::Usage(error.to_string()),
        }
    }
}

/// The `main` of the `aufbau` binary.
pub fn main_with_loader() -> ! {
    super::run(|cli, console| match cli {
        Aufbau::Language(command) => command.run(GrammarFile::open, console),
        Aufbau::Lint(args) => args.run(console),
    })
}
