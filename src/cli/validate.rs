//! `validate`: the prefix soundness of one text, a suite of cases, or the growth of parse time.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde_json::json;

use super::AnyLanguage;
use super::console::{BAD, Console, FAINT, GOOD, PLAIN};
use super::exit::{Exit, Failure};
use super::input::Input;
use super::saved;
use crate::validate::{Fault, Suite, parse_growth, sound_complete};

/// How long a suite runs between two lines of progress.
const PROGRESS_EVERY: Duration = Duration::from_secs(2);
/// The exponent is fitted to the text, its first half, its first quarter and so on: this many lengths.
const LENGTHS: u32 = 5;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    input: Input,
    /// Run the cases of this file instead; may be repeated
    #[arg(long, value_name = "PATH", conflicts_with_all = ["text", "file"])]
    suite: Vec<PathBuf>,
    /// The time that a case may take, unless its suite says otherwise
    #[arg(long, value_name = "SECONDS", default_value = "300", value_parser = seconds, requires = "suite")]
    timeout: Duration,
    /// Measure instead how parse time grows along the text
    #[arg(long, conflicts_with = "suite")]
    exponent: bool,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()).ok_or("write a number of seconds")
}

impl Args {
    pub fn run(self, language: &AnyLanguage, console: &mut Console) -> Result<Exit, Failure> {
        if !self.suite.is_empty() {
            self.suites(language, console)
        } else if self.exponent {
            self.growth(language, console)
        } else {
            self.soundness(language, console)
        }
    }

    fn soundness(&self, language: &AnyLanguage, console: &mut Console) -> Result<Exit, Failure> {
        let mut program = self.input.read(language, console)?;
        let text = program.synthesizer.text().to_owned();
        let fault = match sound_complete(language.clone(), &self.input.settings.options(), &text) {
            Err(Fault::Engine(error)) => return Err(error.into()),
            Err(fault) => fault,
            Ok(whole) if console.wants_json() => {
                return console.json(&json!({ "sound": true, "text": whole })).map(|()| Exit::Success);
            }
            Ok(whole) => {
                console
                    .line(&[(GOOD, "sound"), (PLAIN, ": every prefix can be finished, and the text completes to")])?;
                return console.program(&whole).map(|()| Exit::Success);
            }
        };
        let prefix = match fault {
            Fault::Invalid { end, .. } | Fault::DeadEnd { end } => &text[..end],
            _ => &text,
        };
        if console.wants_json() {
            console.json(&json!({ "sound": false, "fault": fault.to_string(), "prefix": prefix }))?;
        } else {
            console.line(&[(BAD, "unsound"), (PLAIN, ": "), (PLAIN, &fault.to_string())])?;
            console.program(prefix)?;
            if matches!(fault, Fault::Invalid { .. }) {
                program.explain(console);
            }
        }
        Ok(Exit::Invalid)
    }

    fn growth(&self, language: &AnyLanguage, console: &mut Console) -> Result<Exit, Failure> {
        let mut program = self.input.read(language, console)?;
        if program.is_invalid() {
            program.explain(console);
            return Ok(Exit::Invalid);
        }
        let text = program.synthesizer.text();
        let mut starts: Vec<_> =
            (0..LENGTHS).rev().map(|n| &text[..text.floor_char_boundary(text.len() >> n)]).collect();
        starts.retain(|start| !start.is_empty());
        starts.dedup();
        let growth = parse_growth(language.clone(), &self.input.settings.options(), starts)?;
        let too_short = || Failure::Usage("the text is too short to measure; give one of some kilobytes".to_owned());
        let exponent = growth.exponent().ok_or_else(too_short)?;
        if console.wants_json() {
            let points =
                growth.points.iter().map(|(bytes, time)| json!({ "bytes": bytes, "seconds": time.as_secs_f64() }));
            console.json(&json!({ "exponent": exponent, "points": points.collect::<Vec<_>>() }))?;
        } else {
            for (bytes, time) in &growth.points {
                console.line(&[(PLAIN, &format!("{bytes:>10} bytes {time:>10.1?}"))])?;
            }
            console.line(&[(PLAIN, &format!("parse time grows as n^{exponent:.2}"))])?;
        }
        Ok(Exit::Success)
    }

    fn suites(&self, language: &AnyLanguage, console: &mut Console) -> Result<Exit, Failure> {
        let options = self.input.settings.options();
        // A wrong flag is one usage error, not a failure of every case.
        self.input.settings.synthesizer(language)?;
        let suites: Vec<_> = self.suite.iter().map(|path| self.read_suite(path)).collect::<Result<_, _>>()?;
        let total: usize = suites.iter().map(|suite| suite.cases().len()).sum();
        let cases =
            self.suite.iter().zip(&suites).flat_map(|(path, suite)| suite.cases().iter().map(move |c| (path, c)));
        let (mut failed, mut last_progress) = (0, Instant::now());
        for (done, (path, case)) in cases.enumerate() {
            if last_progress.elapsed() >= PROGRESS_EVERY {
                console.remark(&[(FAINT, &format!("{done} of {total} cases run, {failed} failed"))]);
                last_progress = Instant::now();
            }
            let start = Instant::now();
            let fault = case.run(language.clone(), &options, Some(self.timeout)).err().map(|fault| fault.to_string());
            failed += usize::from(fault.is_some());
            if console.wants_json() {
                let (file, seconds) = (path.to_string_lossy(), start.elapsed().as_secs_f64());
                console.json(&json!({ "file": file, "line": case.line, "fault": fault, "seconds": seconds }))?;
            } else if let Some(fault) = fault {
                let place = format!("{}:{}: {} {:?}: ", path.display(), case.line, case.verdict, case.text);
                console.line(&[(PLAIN, &place), (BAD, &fault)])?;
            }
        }
        let passed = total - failed;
        if console.wants_json() {
            console.json(&json!({ "passed": passed, "failed": failed }))?;
        } else {
            console.line(&[(if failed == 0 { GOOD } else { BAD }, &format!("{passed} passed, {failed} failed"))])?;
        }
        Ok(if failed == 0 { Exit::Success } else { Exit::Invalid })
    }

    fn read_suite(&self, path: &Path) -> Result<Suite, Failure> {
        let name = path.display().to_string();
        let source = saved::read(Some(path), &name, self.input.settings.limits().input_bytes)?;
        match source.parse::<Suite>() {
            Ok(suite) if suite.cases().is_empty() => Err(Failure::Usage(format!("{name} has no cases"))),
            Ok(suite) => Ok(suite),
            Err(error) => Err(Failure::Usage(format!("{name}:{}: {}", error.line, error.message))),
        }
    }
}
