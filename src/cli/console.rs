//! All that the commands print. Text from a grammar or a program never reaches a terminal as a control sequence.
//!
//! A reader that has gone away is no error: the command keeps its exit code, and loops ask [`Console::is_closed`].

use std::fmt::Write as _;
use std::io::{self, IsTerminal, Write};

use clap::builder::styling::{AnsiColor, Style};
use serde::Serialize;

use super::exit::{Exit, Failure};
use crate::__private::is_active;

pub(super) const GOOD: Style = AnsiColor::Green.on_default().bold();
pub(super) const DOUBTFUL: Style = AnsiColor::Yellow.on_default().bold();
pub(super) const BAD: Style = AnsiColor::Red.on_default().bold();
pub(super) const FAINT: Style = Style::new().dimmed();
pub(super) const PLAIN: Style = Style::new();

pub(super) struct Console {
    wants_json: bool,
    is_closed: bool,
}

impl Console {
    pub fn new(wants_json: bool) -> Self {
        Self { wants_json, is_closed: false }
    }

    pub fn wants_json(&self) -> bool {
        self.wants_json
    }

    /// Whether nobody reads standard output any more.
    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    /// Prints a line for a person.
    pub fn line(&mut self, parts: &[(Style, &str)]) -> Result<(), Failure> {
        self.settle(write_line(anstream::stdout(), &styled(parts)))
    }

    /// Prints a program: escaped on a terminal, and byte for byte anywhere else.
    pub fn program(&mut self, text: &str) -> Result<(), Failure> {
        if io::stdout().is_terminal() {
            self.line(&[(PLAIN, text)])
        } else {
            self.settle(write_line(io::stdout(), text))
        }
    }

    pub fn json(&mut self, value: &impl Serialize) -> Result<(), Failure> {
        let json = serde_json::to_string(value).map_err(io::Error::from);
        self.settle(json.and_then(|json| write_line(io::stdout(), &inert_json(&json))))
    }

    /// Prints a line on standard error.
    pub fn remark(&self, parts: &[(Style, &str)]) {
        // There is nowhere left to report a failure to.
        let _ = write_line(anstream::stderr(), &styled(parts));
    }

    /// Prints on standard error a report that makes its own text inert. `render` is told whether to use colour.
    #[cfg(feature = "load")]
    pub fn report(&self, render: impl FnOnce(bool) -> String) {
        let colour = anstream::AutoStream::choice(&io::stderr()) != anstream::ColorChoice::Never;
        let _ = write_line(anstream::stderr(), render(colour).trim_end());
    }

    pub fn fail(&mut self, failure: &Failure) -> Exit {
        match failure {
            #[cfg(feature = "load")]
            Failure::Grammar(error) => self.report(|colour| error.render(colour)),
            _ => self.remark(&[(BAD, "error"), (PLAIN, ": "), (PLAIN, &failure.to_string())]),
        }
        if self.wants_json {
            let _ = self.json(&failure.refusal());
        }
        failure.exit()
    }

    fn settle(&mut self, written: io::Result<()>) -> Result<(), Failure> {
        match written {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => self.is_closed = true,
            Err(error) => return Err(Failure::Usage(format!("cannot write to standard output: {error}"))),
            Ok(()) => {}
        }
        Ok(())
    }
}

fn write_line(mut stream: impl Write, text: &str) -> io::Result<()> {
    stream.write_all(format!("{text}\n").as_bytes())?;
    stream.flush()
}

/// `text` with every active character escaped, line ends too.
pub(super) fn one_line(text: &str) -> String {
    text.chars().map(|c| if is_active(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}

fn styled(parts: &[(Style, &str)]) -> String {
    let mut line = String::new();
    for (style, text) in parts {
        let _ = write!(line, "{style}");
        for c in text.replace("\r\n", "\n").chars() {
            if is_active(c) && !matches!(c, '\n' | '\t') { line.extend(c.escape_default()) } else { line.push(c) }
        }
        let _ = write!(line, "{style:#}");
    }
    line
}

/// The same JSON value. Active characters stand only in its strings, where an escape means the same.
fn inert_json(json: &str) -> String {
    let mut inert = String::with_capacity(json.len());
    for c in json.chars() {
        if is_active(c) {
            let _ = write!(inert, "\\u{:04x}", u32::from(c));
        } else {
            inert.push(c);
        }
    }
    inert
}
