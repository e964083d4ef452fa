//! Checks a program as it is written.

use std::fmt;
use std::sync::{Arc, Mutex};

use crate::diagnosis::diagnose;
use crate::error::{Bounded, Error};
use crate::language::Language;
use crate::options::Options;
use crate::program_error::ProgramError;
use crate::store::Store;
use crate::text::{Mark, Reader};
use crate::trail::{SharedStore, Trail, lock};
use crate::types::Term;

/// A type, as the language writes it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Type(String);

impl Type {
    pub(crate) fn new(reader: &Reader, ty: Term) -> Self {
        Self(reader.print(ty))
    }

    /// Its text, such as `A -> B`.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// What is known of a text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// It is a whole program of this type. If it has several, this is the shortest to write.
    Valid(Type),
    /// It is no whole program, and no premise has failed yet.
    Partial,
    /// No program starts with it.
    Invalid,
}

impl Status {
    /// Whether the text is a whole, well-typed program.
    pub fn is_valid(&self) -> bool {
        matches!(self, Self::Valid(_))
    }
}

/// The status, before any type is printed.
#[derive(Clone)]
enum Verdict {
    Valid(Vec<Term>),
    Partial,
    Invalid(Box<ProgramError>),
    /// Not even the empty text could be read.
    Stopped(Error),
}

/// A program that is being written: its status, what may come next, and a way to finish it.
///
/// A call that fails changes nothing. Clones are forks: they are cheap, and share what either has computed.
#[derive(Clone)]
pub struct Synthesizer {
    pub(crate) trail: Trail,
    verdict: Verdict,
    pub(crate) unknowns: u64,
    /// The size of the store at which it is replaced by a new one.
    ceiling: usize,
}

fn verdict(reader: &mut Reader, mark: &Arc<Mark>, text: &[u8]) -> Bounded<Verdict> {
    let accepted = reader.accepted(&mark.cursor, text)?;
    if !accepted.is_empty() {
        Ok(Verdict::Valid(accepted.iter().map(|&outcome| reader.machine().frames.result(outcome)).collect()))
    } else if reader.is_viable(&mark.cursor, text)? {
        Ok(Verdict::Partial)
    } else {
        Ok(Verdict::Invalid(Box::new(diagnose(reader, mark, &String::from_utf8_lossy(text))?)))
    }
}

impl Synthesizer {
    /// An empty program, with the default [`Options`].
    ///
    /// A grammar whose empty text has ever larger types passes a limit at once. Every later call then gives that error.
    pub fn new(language: impl Language) -> Self {
        let options = Options::new();
        let store = Arc::new(Mutex::new(Store::new(Arc::new(language), options.limits)));
        Self::from_store(store.clone(), &options).unwrap_or_else(|error| Self {
            trail: Trail::without_readings(store, Arc::new(options)),
            verdict: Verdict::Stopped(error),
            unknowns: 0,
            ceiling: usize::MAX,
        })
    }

    /// An empty program.
    ///
    /// # Errors
    /// If a type or the start symbol in the options cannot be read, or a limit is passed.
    pub fn with_options(language: impl Language, options: &Options) -> Result<Self, Error> {
        Self::from_store(Arc::new(Mutex::new(Store::new(Arc::new(language), options.limits))), options)
    }

    fn from_store(store: SharedStore, options: &Options) -> Result<Self, Error> {
        let trail = Trail::new(store, Arc::new(options.clone()))?;
        let verdict = verdict(&mut lock(&trail.store).reader(), &trail.mark, &[])?;
        Ok(Self { trail, verdict, unknowns: 0, ceiling: options.limits.cache_bytes })
    }

    /// The text so far.
    pub fn text(&self) -> &str {
        std::str::from_utf8(&self.trail.text).unwrap_or_default()
    }

    /// Appends raw text, which may start or end within a lexeme.
    ///
    /// # Errors
    /// [`Error::Invalid`] if no program would start with the result, and [`Error::Limit`].
    pub fn feed(&mut self, text: &str) -> Result<(), Error> {
        self.prepare()?;
        self.trail.text.extend_from_slice(text.as_bytes());
        let error = match self.read(&self.trail.mark, &self.trail.text) {
            Ok((_, Verdict::Invalid(error))) => Error::Invalid(error),
            Ok(read) => {
                (self.trail.mark, self.verdict) = read;
                return Ok(());
            }
            Err(limit) => limit.into(),
        };
        self.trail.text.truncate(self.trail.mark.length);
        Err(error)
    }

    /// Replaces the text, and reads again only from near the first difference. The new text may be invalid.
    ///
    /// # Errors
    /// [`Error::Limit`].
    pub fn set_input(&mut self, text: &str) -> Result<(), Error> {
        self.prepare()?;
        let common = self.trail.text.iter().zip(text.as_bytes()).take_while(|(old, new)| old == new).count();
        // A mark at the very end is left out, or setting the same text again would add a step each time.
        let is_kept =
            |mark: &&Arc<Mark>| mark.length <= common && (mark.length < text.len() || mark.previous.is_none());
        let kept = self.trail.mark.history().find(is_kept).unwrap_or(&self.trail.mark);
        let length = kept.length;
        (self.trail.mark, self.verdict) = self.read(kept, text.as_bytes())?;
        self.trail.text.truncate(length);
        self.trail.text.extend_from_slice(&text.as_bytes()[length..]);
        Ok(())
    }

    fn read(&self, from: &Arc<Mark>, text: &[u8]) -> Bounded<(Arc<Mark>, Verdict)> {
        let mut store = lock(&self.trail.store);
        let mut reader = store.reader();
        let mark = reader.step(from, text)?;
        let verdict = verdict(&mut reader, &mark, text)?;
        Ok((mark, verdict))
    }

    /// Takes back the last [`feed`](Self::feed), or what [`set_input`](Self::set_input) added to the steps that it
    /// kept. Gives false if there is nothing to take back.
    pub fn undo(&mut self) -> bool {
        let Some(mark) = self.trail.before(1) else { return false };
        let verdict = verdict(&mut lock(&self.trail.store).reader(), &mark, &self.trail.text[..mark.length]);
        // This was worked out once within the limits, and is remembered.
        let Ok(verdict) = verdict else { return false };
        self.verdict = verdict;
        self.trail.retreat(mark);
        true
    }

    /// An independent copy.
    #[must_use]
    pub fn fork(&self) -> Self {
        self.clone()
    }

    /// Whether the text is a program, may become one, or cannot. It never searches for a way to finish.
    pub fn status(&self) -> Status {
        match &self.verdict {
            Verdict::Valid(types) => {
                let mut store = lock(&self.trail.store);
                let reader = store.reader();
                let types = types.iter().map(|&ty| Type::new(&reader, ty));
                types.min_by(|a, b| (a.0.len(), a).cmp(&(b.0.len(), b))).map_or(Status::Partial, Status::Valid)
            }
            Verdict::Partial | Verdict::Stopped(_) => Status::Partial,
            Verdict::Invalid(_) => Status::Invalid,
        }
    }

    /// Why the text is invalid, if it is.
    pub fn diagnostic(&self) -> Option<ProgramError> {
        match &self.verdict {
            Verdict::Invalid(error) => Some((**error).clone()),
            _ => None,
        }
    }

    /// How often it was left undecided whether a program can be finished. Each may have kept something from being offered.
    pub fn unknowns(&self) -> u64 {
        self.unknowns
    }

    /// Begins every call that does work. It moves to a new store once this one has outgrown its bound.
    pub(crate) fn prepare(&mut self) -> Result<(), Error> {
        if let Verdict::Stopped(error) = &self.verdict {
            return Err(error.clone());
        }
        let store = lock(&self.trail.store);
        if store.bytes() > self.ceiling {
            let fresh = Arc::new(Mutex::new(store.emptied()));
            drop(store);
            let trail = self.trail.replayed(fresh.clone())?;
            let mut fresh = lock(&fresh);
            self.verdict = verdict(&mut fresh.reader(), &trail.mark, &trail.text)?;
            self.ceiling = trail.options.limits.cache_bytes.max(2 * fresh.bytes());
            self.trail = trail;
        }
        Ok(())
    }
}

impl fmt::Debug for Synthesizer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Synthesizer").field("text", &self.text()).field("status", &self.status()).finish()
    }
}
