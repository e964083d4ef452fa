//! The `aufbau` program itself, whose commands each name a grammar file.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::exit::Failure;
use super::options::GrammarLimitFlags;
use super::{AnyLanguage, Command, lint};
use crate::examples::EXAMPLES;
use crate::{Grammar, GrammarLimits, OpenError};

/// Check, complete and generate the well-typed programs of a .auf grammar
#[derive(clap::Parser)]
#[command(name = "aufbau", version)]
enum Aufbau {
    #[command(flatten)]
    Language(Box<Command<GrammarFile>>),
    /// Report the errors and warnings of grammars; exits 1 if there is an error
    Lint(lint::Args),
}

#[derive(clap::Args)]
struct GrammarFile {
    /// The .auf file, or the name of an example language such as fun
    ///
    /// With the feature `schema`, also json-schema:FILE, tool-calls:FILE or tool-plans:FILE. With the feature `sql`,
    /// also sql:FILE
    grammar: PathBuf,
    #[cfg(feature = "schema")]
    #[command(flatten)]
    import: super::import::Flags,
    #[cfg(feature = "sql")]
    #[command(flatten)]
    database: super::database::Flags,
    #[command(flatten)]
    limits: GrammarLimitFlags,
}

/// A file hides the example of the same name.
pub(super) fn open(path: &Path, limits: &GrammarLimits) -> Result<Grammar, OpenError> {
    match EXAMPLES.iter().find(|example| path == Path::new(example.0) && !path.is_file()) {
        Some((name, source)) => Ok(Grammar::load_with(name, source, limits)?),
        None => Grammar::open_with(path, limits),
    }
}

impl GrammarFile {
    fn open(self) -> Result<AnyLanguage, Failure> {
        // Each importer is asked, since each refuses its flags if they are stray.
        let imports: [Option<AnyLanguage>; _] = [
            #[cfg(feature = "sql")]
            self.database.open(&self.grammar)?,
            #[cfg(feature = "schema")]
            self.import.open(&self.grammar)?,
        ];
        if let Some(language) = imports.into_iter().flatten().next() {
            return Ok(language);
        }
        Ok(Arc::new(open(&self.grammar, &self.limits.limits())?))
    }
}

impl From<OpenError> for Failure {
    fn from(error: OpenError) -> Self {
        match error {
            OpenError::Grammar(error) => Self::Grammar(error),
            OpenError::Read { ref path, .. } if path.file_stem() == Some(path.as_os_str()) && !path.exists() => {
                Self::Usage(format!("{error}; the example languages are {}", EXAMPLES.map(|it| it.0).join(", ")))
            }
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
