//! The program that a command works on: an argument exactly as it is, or a file as a person saved it.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use super::console::{BAD, Console, FAINT, PLAIN};
use super::exit::Failure;
use super::options::Settings;
use super::{AnyLanguage, saved, snippet};
use crate::{Error, ProgramError, Status, Synthesizer};

#[derive(clap::Args)]
pub(super) struct Input {
    /// The program; without it and --file, standard input is read
    #[arg(allow_negative_numbers = true)]
    text: Option<String>,
    /// Read the program from a file; - is standard input
    #[arg(long, short, value_name = "PATH", conflicts_with = "text")]
    file: Option<PathBuf>,
    #[command(flatten)]
    pub settings: Settings,
}

/// A program that has been fed to a synthesizer, whatever its status.
pub(super) struct Program {
    /// What diagnostics call it.
    name: String,
    pub synthesizer: Synthesizer,
}

impl Input {
    pub fn read(&self, language: &AnyLanguage, console: &Console) -> Result<Program, Failure> {
        let synthesizer = self.settings.synthesizer(language)?;
        if let Some(text) = &self.text {
            let mut program = Program::new("<text>", synthesizer);
            program.synthesizer.set_input(text)?;
            return Ok(program);
        }
        let path = self.file.as_deref().filter(|&path| path != Path::new("-"));
        if path.is_none() && io::stdin().is_terminal() {
            console.remark(&[(FAINT, "Type the program, then Ctrl-D.")]);
        }
        let name = path.map_or_else(|| "<stdin>".to_owned(), |path| path.display().to_string());
        let text = saved::read(path, &name, self.settings.limits().input_bytes)?;
        let mut program = Program::new(&name, synthesizer);
        program.set_saved(&text, saved::skips_line_ends(language))?;
        Ok(program)
    }
}

impl Program {
    pub fn new(name: &str, synthesizer: Synthesizer) -> Self {
        Self { name: name.to_owned(), synthesizer }
    }

    pub fn is_invalid(&self) -> bool {
        matches!(self.synthesizer.status(), Status::Invalid)
    }

    /// Shows why the program is not valid.
    pub fn explain(&mut self, console: &Console) {
        if let Some(error) = self.synthesizer.diagnostic() {
            snippet::show(&error, &self.name, self.synthesizer.text(), console);
        }
    }

    /// Why the text is not whole, if it is partial and no ending is found. A limit that this passes changes no status.
    pub fn dead_end(&mut self) -> Option<ProgramError> {
        let is_dead = self.synthesizer.status() == Status::Partial && self.synthesizer.allows("") == Ok(false);
        if is_dead { self.synthesizer.shortfall().ok()? } else { None }
    }

    pub fn explain_shortfall(&self, shortfall: &ProgramError, console: &Console) {
        console.remark(&[(FAINT, "No well-typed program was found that starts with this text.")]);
        snippet::show(shortfall, &self.name, self.synthesizer.text(), console);
    }

    /// Shows why nothing can follow.
    pub fn explain_dead_end(&mut self, console: &Console) {
        if self.is_invalid() {
            return self.explain(console);
        }
        let cause = if self.synthesizer.unknowns() == 0 {
            ": no well-typed program was found that starts with this text"
        } else {
            ": the search for a well-typed ending ran out of steps; raise --max-search-steps"
        };
        console.remark(&[(BAD, "error"), (PLAIN, cause)]);
    }

    /// Sets the text of a file. An editor adds carriage returns and a last line end unasked, but some languages need
    /// them, so they go only if the text then gets further.
    fn set_saved(&mut self, text: &str, skips_line_ends: bool) -> Result<(), Error> {
        let unix = text.replace("\r\n", "\n");
        let mut readings = vec![text, &unix];
        readings.extend(unix.strip_suffix('\n').filter(|_| !skips_line_ends));
        readings.dedup();
        let mut furthest = (None, text);
        for reading in readings {
            self.synthesizer.set_input(reading)?;
            if !self.is_invalid() {
                return Ok(());
            }
            let reached = self.synthesizer.diagnostic().map(|error| (error.line(), error.column()));
            if reached >= furthest.0 {
                furthest = (reached, reading);
            }
        }
        self.synthesizer.set_input(furthest.1)
    }
}
