//! The command line: [`main`] is the `aufbau` program with one language built in.
//!
//! ```no_run
//! aufbau::include_auf!("examples/stlc.auf");
//!
//! fn main() {
//!     aufbau::cli::main(Stlc)
//! }
//! ```

// Each command is a file with an `Args` and its `run`, and a line in each of the two lists below. Nothing that `main`
// reaches names the grammar compiler, so a program for one language never holds it.
mod batch;
mod check;
mod complete;
mod console;
#[cfg(all(feature = "load", feature = "sql"))]
mod database;
mod exit;
#[cfg(all(feature = "load", feature = "schema"))]
mod import;
mod input;
mod lines;
#[cfg(feature = "load")]
mod lint;
#[cfg(feature = "load")]
mod loader;
#[cfg(feature = "lsp")]
mod lsp;
mod next;
mod options;
mod repl;
mod sample;
mod saved;
mod snippet;
mod tree;
mod validate;

use std::sync::Arc;

use clap::{CommandFactory, FromArgMatches, Parser};

use self::console::Console;
use self::exit::{Exit, Failure};
#[cfg(feature = "load")]
#[doc(hidden)]
pub use self::loader::main_with_loader;
use crate::Language;

/// A language of either back end.
type AnyLanguage = Arc<dyn Language>;

/// The commands that work on a language. `G` holds the arguments that say which language.
#[derive(clap::Subcommand)]
enum Command<G: clap::Args> {
    /// Say whether a program is valid, partial or invalid, and give its type
    Check(Call<G, check::Args>),
    /// List what may come next after the start of a program
    Next(Call<G, next::Args>),
    /// Finish the start of a program so that it is well typed
    Complete(Call<G, complete::Args>),
    /// Print random well-typed programs
    Sample(Call<G, sample::Args>),
    /// Test that a program can be written from left to right, or run suites of cases
    Validate(Call<G, validate::Args>),
    /// Type programs with completions, hints and errors as you go
    #[command(after_long_help = repl::KEYS)]
    Repl(Call<G, repl::Args>),
    /// Show the typed tree of a program or of its start
    Tree(Call<G, tree::Args>),
    /// Answer each JSON line of standard input with one JSON line
    #[command(after_long_help = batch::HELP)]
    Batch(Call<G, batch::Args>),
}

impl<G: clap::Args> Command<G> {
    fn run(self, open: impl FnOnce(G) -> Result<AnyLanguage, Failure>, console: &mut Console) -> Result<Exit, Failure> {
        match self {
            Self::Check(call) => call.args.run(&open(call.grammar)?, console),
            Self::Next(call) => call.args.run(&open(call.grammar)?, console),
            Self::Complete(call) => call.args.run(&open(call.grammar)?, console),
            Self::Sample(call) => call.args.run(&open(call.grammar)?, console),
            Self::Validate(call) => call.args.run(&open(call.grammar)?, console),
            Self::Repl(call) => call.args.run(&open(call.grammar)?, console),
            Self::Tree(call) => call.args.run(&open(call.grammar)?, console),
            Self::Batch(call) => call.args.run(&open(call.grammar)?, console),
        }
    }
}

#[derive(clap::Args)]
struct Call<G: clap::Args, A: clap::Args> {
    #[command(flatten)]
    grammar: G,
    #[command(flatten)]
    args: A,
}

/// Check, complete and generate well-typed programs
#[derive(Parser)]
#[command(version)]
enum BuiltIn {
    #[command(flatten)]
    Language(Command<NoGrammar>),
    /// Be an editor's language server, on standard input and output
    #[cfg(feature = "lsp")]
    Lsp(lsp::Args),
}

#[derive(clap::Args)]
struct NoGrammar {}

/// Runs the `aufbau` program for `language` on the arguments of this process, and exits.
///
/// The commands are those of `aufbau` without their `GRAMMAR` argument, and without `lint`.
pub fn main(language: impl Language) -> ! {
    let language: AnyLanguage = Arc::new(language);
    run(|cli, console| match cli {
        BuiltIn::Language(command) => command.run(|NoGrammar {}| Ok(language), console),
        #[cfg(feature = "lsp")]
        BuiltIn::Lsp(args) => args.run(&language),
    })
}

fn run<C: CommandFactory + FromArgMatches>(obey: impl FnOnce(C, &mut Console) -> Result<Exit, Failure>) -> ! {
    let json = clap::Arg::new("json").long("json").help("Print JSON, one value a line");
    let json = json.action(clap::ArgAction::SetTrue).global(true);
    let mut command = C::command().arg(json).after_help(exit::HELP);
    let matches = command.get_matches_mut();
    let cli = C::from_arg_matches(&matches).unwrap_or_else(|error| error.format(&mut command).exit());
    let mut console = Console::new(matches.get_flag("json"));
    let exit = obey(cli, &mut console).unwrap_or_else(|failure| console.fail(&failure));
    std::process::exit(exit as i32)
}
