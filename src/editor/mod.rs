//! What an editor shows of a program: all its errors, the completions at a place, and the type there.
//!
//! The engine stops at the first error. To go on, the text around an error is replaced by something that reads, so a
//! text falls into *stretches*, each of which is read after a repaired copy of all before it. Every answer is a function
//! of the text. Stretches are kept only while the text that decided them is unchanged.
//!
//! The language server and the playground share it. It may change in any release.

mod hover;
mod offers;
mod repair;
mod words;

use std::borrow::Cow;
use std::ops::Range;

pub use self::offers::{Offer, Offers};
use self::repair::Repair;
use crate::__private::{common_start, lack, shortlist};
use crate::{Error, Forest, Language, Options, ProgramError, Status, Synthesizer};

/// After so many, the rest of a text is not read.
const MOST_ERRORS: usize = 100;

/// Something to mark in a text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    /// The bytes to mark.
    pub span: Range<usize>,
    /// What is wrong.
    pub message: String,
    /// False if the program only has to be finished.
    pub is_error: bool,
}

#[derive(Default)]
struct Stretch {
    /// What is read in place of the text before `start`. It is empty where a new program begins.
    lead: String,
    start: usize,
    /// Where the stretch before this one ends, and its error if it has one.
    before: (usize, Option<Problem>),
    /// How much of the text decided all this. It passes the end if the end itself did.
    horizon: usize,
}

impl Stretch {
    fn up_to<'t>(&self, text: &'t str, end: usize) -> Cow<'t, str> {
        let own = &text[self.start..end];
        if self.lead.is_empty() { own.into() } else { [&self.lead, own].concat().into() }
    }

    /// The place in the text of one in what was read.
    fn place(&self, offset: usize) -> usize {
        self.start + offset.saturating_sub(self.lead.len())
    }

    fn offset(&self, place: usize) -> usize {
        self.lead.len() + place - self.start
    }

    fn problem(&self, error: &ProgramError) -> Problem {
        let span = self.place(error.span().start)..self.place(error.span().end);
        Problem { span, message: error.cause().to_string(), is_error: true }
    }
}

/// A text that is being edited.
pub struct Analysis {
    text: String,
    /// Whether another program may follow a whole one.
    holds_several: bool,
    is_guided: bool,
    /// At least one.
    stretches: Vec<Stretch>,
    empty: Synthesizer,
    /// It has read the last stretch, or what that was before an edit.
    synthesizer: Synthesizer,
    /// The last one that was built.
    forest: Option<Forest>,
}

impl Analysis {
    /// An empty text.
    ///
    /// # Errors
    /// Those of [`Synthesizer::with_options`].
    pub fn new(language: impl Language, options: &Options, holds_several: bool) -> Result<Self, Error> {
        let is_guided = language.tables().is_guided();
        let empty = Synthesizer::with_options(language, options)?;
        let (stretches, synthesizer) = (vec![Stretch::default()], empty.fork());
        Ok(Self { text: String::new(), holds_several, is_guided, stretches, empty, synthesizer, forest: None })
    }

    /// Replaces the text. Nothing is read until something is asked.
    pub fn set_text(&mut self, text: &str) {
        let common = text.floor_char_boundary(common_start(self.text.as_bytes(), text.as_bytes()));
        if common < self.text.len().max(text.len()) {
            self.stretches.truncate(self.stretches.partition_point(|stretch| stretch.horizon <= common));
            self.text.replace_range(common.., &text[common..]);
        }
    }

    /// The errors in order. If there is none, what the program still needs.
    ///
    /// # Errors
    /// [`Error::Limit`].
    pub fn problems(&mut self) -> Result<Vec<Problem>, Error> {
        let last = self.read()?;
        let mut problems: Vec<_> = self.stretches.iter().filter_map(|it| it.before.1.clone()).chain(last).collect();
        // A valid text may have been checked without the chart. This builds it now, and not at the first keystroke.
        // Within a word, one name that it may become settles the matter sooner than `allows`, which lists them all.
        let is_in_word = words::start(&self.text, self.text.len()) < self.text.len();
        let has_ending =
            is_in_word && !shortlist(&mut self.synthesizer, 1)?.0.is_empty() || self.synthesizer.allows("")?;
        let (stretch, end) = (self.last_stretch(), self.text.trim_end().len());
        // After a repair, what is missing may be the repair's doing.
        if !stretch.lead.is_empty() || end <= stretch.start || self.synthesizer.status() != Status::Partial {
            return Ok(problems);
        }
        if has_ending {
            let message = format!("unfinished: {}", lack(&mut self.synthesizer)?);
            problems.push(Problem { span: end..end, message, is_error: false });
        } else if let Some(shortfall) = self.synthesizer.shortfall()? {
            let Problem { span, message, .. } = self.last_stretch().problem(&shortfall);
            let message = format!("no well-typed ending was found: {message}");
            problems.push(Problem { span: span.start.min(end)..span.end.min(end), message, is_error: true });
        }
        Ok(problems)
    }

    fn last_stretch(&self) -> &Stretch {
        &self.stretches[self.stretches.len() - 1]
    }

    /// Reads as far as repairs let it, and gives the error at which it stopped.
    fn read(&mut self) -> Result<Option<Problem>, Error> {
        loop {
            let stretch = &self.stretches[self.stretches.len() - 1];
            self.synthesizer.set_input(&stretch.up_to(&self.text, self.text.len()))?;
            let Some(error) = self.synthesizer.diagnostic() else { return Ok(None) };
            let problem = stretch.problem(&error);
            let next = match self.next_program(problem.span.start)? {
                None => self.repaired(&error, &problem)?,
                next => next,
            };
            let Some(next) = next else { return Ok(Some(problem)) };
            let horizon = next.horizon.max(self.last_stretch().horizon);
            self.stretches.push(Stretch { horizon, ..next });
        }
    }

    /// A new program at `start`, if the one before it is whole and the next word can begin one.
    fn next_program(&self, start: usize) -> Result<Option<Stretch>, Error> {
        let stretch = self.last_stretch();
        if !self.holds_several || start == stretch.start {
            return Ok(None);
        }
        let (end, mut before) = (words::after(&self.text, start, 1), self.synthesizer.fork());
        before.set_input(&stretch.up_to(&self.text, start))?;
        let begins = before.status().is_valid() && self.empty.fork().allows(&self.text[start..end])?;
        Ok(begins.then(|| Stretch { lead: String::new(), start, before: (start, None), horizon: end + 1 }))
    }

    fn repaired(&self, error: &ProgramError, problem: &Problem) -> Result<Option<Stretch>, Error> {
        let stretch = self.last_stretch();
        let errors = self.stretches.iter().filter(|stretch| stretch.before.1.is_some()).count();
        if problem.span.end == self.text.len() || errors + 1 == MOST_ERRORS {
            return Ok(None);
        }
        let stretch_after = |Repair { lead, resumes_at, horizon }| Stretch {
            lead,
            start: stretch.place(resumes_at),
            before: (problem.span.start, Some(problem.clone())),
            horizon: stretch.place(horizon),
        };
        Ok(repair::find(&self.synthesizer, error, stretch.lead.len(), self.holds_several)?.map(stretch_after))
    }

    /// The analysis of the text before `end`. What follows a cursor then plays no part in an answer.
    fn before(&self, end: usize) -> Self {
        let known = self.stretches.partition_point(|stretch| stretch.horizon <= end);
        let last = &self.stretches[known - 1];
        Self {
            text: self.text[..end].to_owned(),
            holds_several: self.holds_several,
            is_guided: self.is_guided,
            stretches: vec![Stretch { lead: last.lead.clone(), start: last.start, ..Stretch::default() }],
            empty: self.empty.fork(),
            synthesizer: self.synthesizer.fork(),
            forest: None,
        }
    }
}
