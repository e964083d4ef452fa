//! `repl`: checks one program after another, and helps while each is typed.

mod assistant;

use std::io::{self, IsTerminal};

use anstream::{AutoStream, ColorChoice};
use rustyline::error::ReadlineError;
use rustyline::history::MemHistory;
use rustyline::{ColorMode, CompletionType, Config, Editor};

use self::assistant::Assistant;
use super::console::{Console, FAINT};
use super::exit::{Exit, Failure};
use super::input::Program;
use super::options::Settings;
use super::{AnyLanguage, check, saved};

pub(super) const KEYS: &str = "\
Tab lists what may come next, → takes the hinted ending, and Ctrl-D leaves.
Enter checks the program; a partial one goes on until an empty line.";

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    settings: Settings,
}

impl Args {
    pub fn run(self, language: &AnyLanguage, console: &mut Console) -> Result<Exit, Failure> {
        let unusable = |error: ReadlineError| Failure::Usage(format!("cannot read standard input: {error}"));
        let mut program = Program::new("<repl>", self.settings.synthesizer(language)?);
        let mut editor = Editor::with_history(config(), MemHistory::new()).map_err(unusable)?;
        let is_interactive = io::stdin().is_terminal();
        if is_interactive {
            let assistant = Assistant::new(self.settings.synthesizer(language)?, saved::skips_line_ends(language));
            editor.set_helper(Some(assistant));
            console.remark(&[(FAINT, KEYS)]);
        }
        while !console.is_closed() {
            let entry = match editor.readline(if is_interactive { "> " } else { "" }) {
                Ok(entry) => entry,
                Err(ReadlineError::Interrupted) => continue,
                Err(ReadlineError::Eof) => break,
                Err(error) => return Err(unusable(error)),
            };
            let entry = entry.trim_end_matches('\n');
            if entry.is_empty() {
                continue;
            }
            editor.add_history_entry(entry).map_err(unusable)?;
            match program.synthesizer.set_input(entry) {
                Ok(_) => check::print(&mut program, console)?,
                Err(error) => console.fail(&error.into()),
            };
        }
        Ok(Exit::Success)
    }
}

fn config() -> Config {
    let is_plain = AutoStream::choice(&io::stdout()) == ColorChoice::Never;
    Config::builder()
        .completion_type(CompletionType::List)
        .completion_show_all_if_ambiguous(true)
        .color_mode(if is_plain { ColorMode::Disabled } else { ColorMode::Enabled })
        .build()
}
