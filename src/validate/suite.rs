//! Suites: files with one case a line, each a text and what must hold of it.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use super::soundness::{Deadline, Fault, finish, walk};
use crate::{Language, Options, Outcome, Status, Synthesizer};

/// The cases of a suite. [`str::parse`] reads one from these lines, whose texts and types are JSON strings:
///
/// | line | meaning |
/// | --- | --- |
/// | `valid "text"`, `valid "text" "type"`, `live "text"`, `dead "text"`, `invalid "text"` | a case with that [`Verdict`] |
/// | `context {"f": "A -> B"}` | the names in scope for the cases below |
/// | `timeout 2.5` | the seconds that each case below may take |
/// | `# ...` | a comment |
#[derive(Clone, Debug)]
pub struct Suite {
    cases: Vec<Case>,
}

/// A text, and what must hold of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Case {
    /// Its line in the suite, from 1.
    pub line: usize,
    /// What must hold.
    pub verdict: Verdict,
    /// A program or the start of one.
    pub text: String,
    /// The type of a valid program, if the case gives it. Blanks and quotes in it do not count.
    pub ty: Option<String>,
    /// The names in scope, with their types.
    pub context: BTreeMap<String, String>,
    /// How long it may take, if the suite says so.
    pub time_limit: Option<Duration>,
}

/// What a [`Case`] expects. The last two are expected failures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// The text is a valid program, and is prefix-sound.
    Valid,
    /// The text is partial and prefix-sound, and completes to a valid program.
    Live,
    /// The text is not valid, is not allowed, and has no completion.
    Dead,
    /// As `Dead`, and its status is invalid.
    Invalid,
}

/// A line of a suite that cannot be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {message}")]
#[non_exhaustive]
pub struct SuiteError {
    /// The line, from 1.
    pub line: usize,
    /// What is wrong with it.
    pub message: String,
}

const VERDICTS: [(&str, Verdict); 4] =
    [("valid", Verdict::Valid), ("live", Verdict::Live), ("dead", Verdict::Dead), ("invalid", Verdict::Invalid)];

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(VERDICTS[*self as usize].0)
    }
}

impl Suite {
    /// The cases, in the order of their lines.
    pub fn cases(&self) -> &[Case] {
        &self.cases
    }
}

impl FromStr for Suite {
    type Err = SuiteError;

    fn from_str(source: &str) -> Result<Self, SuiteError> {
        let (mut cases, mut context, mut time_limit) = (Vec::new(), BTreeMap::new(), None);
        let lines =
            source.trim_start_matches('\u{feff}').lines().flat_map(|line| line.trim_end_matches('\r').split('\r'));
        for (line, content) in (1..).zip(lines.map(str::trim)) {
            if content.is_empty() || content.starts_with('#') {
                continue;
            }
            let wrong = |message: &str| SuiteError { line, message: message.to_owned() };
            let (word, rest) = content.split_once(char::is_whitespace).unwrap_or((content, ""));
            let rest = rest.trim_start();
            if word == "context" {
                let expected = r#"expected names and their types in JSON, as in `context {"f": "A -> B"}`"#;
                context = serde_json::from_str(rest).map_err(|_| wrong(expected))?;
            } else if word == "timeout" {
                let limit = rest.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
                time_limit = Some(limit.ok_or_else(|| wrong("expected a number of seconds, as in `timeout 2.5`"))?);
            } else {
                let unknown =
                    || wrong(&format!("expected valid, live, dead, invalid, context or timeout, found {word:?}"));
                let &(_, verdict) = VERDICTS.iter().find(|(name, _)| *name == word).ok_or_else(unknown)?;
                let (text, ty) = text_and_type(verdict, rest).map_err(wrong)?;
                cases.push(Case { line, verdict, text, ty, context: context.clone(), time_limit });
            }
        }
        Ok(Self { cases })
    }
}

fn text_and_type(verdict: Verdict, rest: &str) -> Result<(String, Option<String>), &'static str> {
    let mut strings = serde_json::Deserializer::from_str(rest).into_iter::<String>();
    let text = strings.next().and_then(Result::ok).ok_or(r#"expected the text as a JSON string, as in "1 + 2""#)?;
    let ty = strings.next().transpose().map_err(|_| r#"expected the type as a JSON string, as in "Int""#)?;
    if ty.is_some() && verdict != Verdict::Valid {
        Err("only a valid case has a type")
    } else if strings.next().is_some() {
        Err("expected the end of the line after the type")
    } else {
        Ok((text, ty))
    }
}

impl Case {
    /// Tests the case with `options` and its context. `time_limit` holds if the case has none of its own.
    pub fn run(&self, language: impl Language, options: &Options, time_limit: Option<Duration>) -> Result<(), Fault> {
        let deadline = Deadline::after(self.time_limit.or(time_limit));
        let options = self.context.iter().fold(options.clone(), |options, (name, ty)| options.bind(name, ty));
        let mut synthesizer = Synthesizer::with_options(language, &options)?;
        if matches!(self.verdict, Verdict::Valid | Verdict::Live) {
            walk(&mut synthesizer, &self.text, &deadline)?;
            self.compare(&synthesizer.status())?;
            finish(&mut synthesizer)?;
        } else {
            let is_allowed = !self.text.is_empty() && synthesizer.allows(&self.text)?;
            synthesizer.set_input(&self.text)?;
            self.compare(&synthesizer.status())?;
            if let Outcome::Success(program) = synthesizer.complete()? {
                return Err(Fault::Completes(program));
            } else if is_allowed {
                return Err(Fault::Allowed);
            }
        }
        deadline.check()
    }

    fn compare(&self, status: &Status) -> Result<(), Fault> {
        let bare = |ty: &str| ty.replace('→', "->").replace(|c: char| c.is_whitespace() || c == '\'', "");
        let (holds, found) = match status {
            Status::Valid(ty) => {
                let has_type = self.ty.as_ref().is_none_or(|expected| bare(expected) == bare(&ty.to_string()));
                (self.verdict == Verdict::Valid && has_type, format!("valid with the type {ty}"))
            }
            Status::Partial => (matches!(self.verdict, Verdict::Live | Verdict::Dead), "partial".to_owned()),
            _ => (matches!(self.verdict, Verdict::Invalid | Verdict::Dead), "invalid".to_owned()),
        };
        let expected = self.ty.as_ref().map_or_else(|| self.verdict.to_string(), |ty| format!("the type {ty}"));
        if holds { Ok(()) } else { Err(Fault::Unexpected { expected, found }) }
    }
}
