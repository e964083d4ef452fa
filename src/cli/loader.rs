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
    /// Be an editor's language server, on standard input and output
    #[cfg(feature = "lsp")]
    Lsp(Box<Served>),
}

#[cfg(feature = "lsp")]
#[derive(clap::Args)]
struct Served {
    /// The language of the files, named as for `check`; without it, they are .auf grammars
    grammar: Option<PathBuf>,
    #[command(flatten)]
    flags: GrammarFlags,
    #[command(flatten)]
    args: super::lsp::Args,
}

#[cfg(feature = "lsp")]
impl Served {
    fn run(self) -> Result<super::Exit, Failure> {
        let Some(grammar) = self.grammar else {
            let limits = self.flags.limits.limits();
            self.flags.import(Path::new(""))?;
            return self.args.run_on_grammars(limits);
        };
        self.args.run(&GrammarFile { grammar, flags: self.flags }.open()?)
    }
}

#[derive(clap::Args)]
struct GrammarFile {
    /// The .auf file, or the name of an example language such as fun
    ///
    /// With the feature `schema`, also json-schema:FILE, tool-calls:FILE or tool-plans:FILE. With the feature `sql`,
    /// also sql:FILE
    grammar: PathBuf,
    #[command(flatten)]
    flags: GrammarFlags,
}

#[derive(clap::Args)]
struct GrammarFlags {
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

impl GrammarFlags {
    /// The language that `name` stands for, if it is imported. Each importer is asked, since each refuses its flags if
    /// they are stray.
    #[cfg_attr(not(any(feature = "schema", feature = "sql")), expect(unused_variables))]
    fn import(self, name: &Path) -> Result<Option<AnyLanguage>, Failure> {
        let imports: [Option<AnyLanguage>; _] = [
            #[cfg(feature = "sql")]
            self.database.open(name)?,
            #[cfg(feature = "schema")]
            self.import.open(name)?,
        ];
        Ok(imports.into_iter().flatten().next())
    }
}

impl GrammarFile {
    fn open(self) -> Result<AnyLanguage, Failure> {
        let limits = self.flags.limits.limits();
        match self.flags.import(&self.grammar)? {
            Some(language) => Ok(language),
            None => Ok(Arc::new(open(&self.grammar, &limits)?)),
        }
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
        #[cfg(feature = "lsp")]
        Aufbau::Lsp(served) => served.run(),
    })
}
