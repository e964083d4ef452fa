//! Random well-typed programs.
//!
//! [`walk`] chooses one lexeme after another, [`words`] suggests their texts, and [`layout`] breaks the lines.

mod layout;
mod walk;
mod words;

use std::fmt;

use fastrand::Rng;

use crate::error::Error;
use crate::language::Language;
use crate::options::Options;
use crate::synthesizer::Synthesizer;
use walk::{Uses, Walk};

const DEFAULT_SIZE: usize = 200;
/// A walk can reach a place where the program has to end. The longest of this many is then taken.
const ATTEMPTS: usize = 4;
/// After so many, all productions count as unused again: the reading that used one may have been ruled out later.
const PROGRAMS_PER_ROUND: usize = 32;

/// Writes random programs of a language. It favours the productions that it has not used yet.
///
/// The same language, options and seed give the same sequence of programs.
#[derive(Clone)]
pub struct Sampler {
    start: Synthesizer,
    size: usize,
    rng: Rng,
    used: Uses,
    written: usize,
}

impl Sampler {
    /// A sampler whose programs are well typed, unless the options ask for [`Level::Syntax`](crate::Level::Syntax).
    ///
    /// # Errors
    /// As [`Synthesizer::with_options`].
    pub fn new(language: impl Language, options: &Options, seed: u64) -> Result<Self, Error> {
        let start = Synthesizer::with_options(language, options)?;
        Ok(Self { start, size: DEFAULT_SIZE, rng: Rng::with_seed(seed), used: Uses::default(), written: 0 })
    }

    /// Aims at this many bytes on average, not counting the space between lexemes. The default is 200.
    #[must_use]
    pub fn size(mut self, bytes: usize) -> Self {
        self.size = bytes;
        self
    }

    /// The next program.
    ///
    /// # Errors
    /// [`Error::NoProgram`] and [`Error::Limit`].
    pub fn sample(&mut self) -> Result<String, Error> {
        let size = self.rng.usize(self.size / 2..=self.size.saturating_add(self.size / 2));
        self.written += 1;
        if self.written.is_multiple_of(PROGRAMS_PER_ROUND) {
            self.used = Uses::default();
        }
        let mut longest: Option<Vec<u8>> = None;
        for _ in 0..ATTEMPTS {
            let (rng, used) = (&mut self.rng, &mut self.used);
            let program = self.start.ask(|writer, cursor, _| Walk::new(rng, used, size).write(writer, cursor))?;
            longest = longest.into_iter().chain(program).max_by_key(Vec::len);
            if longest.as_ref().is_none_or(|program| program.len() >= size) {
                break;
            }
        }
        longest
            .map(|program| String::from_utf8_lossy(&program).into_owned())
            .ok_or(Error::NoProgram { missing: Vec::new() })
    }
}

impl fmt::Debug for Sampler {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sampler").field("size", &self.size).finish_non_exhaustive()
    }
}
