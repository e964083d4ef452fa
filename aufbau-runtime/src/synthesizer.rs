//! Checks a program as it is written.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use crate::descent;
use crate::diagnosis::diagnose;
use crate::error::{Bounded, Error};
use crate::language::Language;
use crate::options::Options;
use crate::program_error::ProgramError;
use crate::store::Store;
use crate::text::{Cursor, Mark, Reader, common_start};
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

/// What the chart has yet to read. It catches up when a call needs it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Lag {
    None,
    /// Even the empty text, of which the compiler has said all that was asked.
    Start,
    /// The whole text, which came in one step and was found valid by [`descent`].
    Text,
}

/// A program that is being written: its status, what may come next, and a way to finish it.
///
/// A call that fails changes nothing. Clones are forks: they are cheap, and share what either has computed.
#[derive(Clone)]
pub struct Synthesizer {
    pub(crate) trail: Trail,
    verdict: Verdict,
    lag: Lag,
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
        // The strict check is many times quicker than the lossy one.
        let text = std::str::from_utf8(text).map_or_else(|_| String::from_utf8_lossy(text), Into::into);
        Ok(Verdict::Invalid(Box::new(diagnose(reader, mark, &text)?)))
    }
}

fn read(store: &mut Store, from: &Arc<Mark>, text: &[u8]) -> Bounded<(Arc<Mark>, Verdict)> {
    let mut reader = store.reader();
    let mark = reader.step(from, text)?;
    let verdict = verdict(&mut reader, &mark, text)?;
    Ok((mark, verdict))
}

impl Synthesizer {
    /// An empty program, with the default [`Options`].
    ///
    /// A grammar whose empty text has ever larger types passes a limit at once. Every later call then gives that error.
    pub fn new(language: impl Language) -> Self {
        let options = Options::new().with_preset(language.preset());
        let store = Arc::new(Mutex::new(Store::new(Arc::new(language), options.limits)));
        Self::from_store(store.clone(), &options)
            .unwrap_or_else(|error| Self::unread(store, options, Verdict::Stopped(error)))
    }

    fn unread(store: SharedStore, options: Options, verdict: Verdict) -> Self {
        let ceiling = options.limits.cache_bytes;
        Self {
            trail: Trail::without_readings(store, Arc::new(options)),
            verdict,
            lag: Lag::Start,
            unknowns: 0,
            ceiling,
        }
    }

    /// An empty program.
    ///
    /// # Errors
    /// If a type or the start symbol in the options cannot be read, or a limit is passed.
    pub fn with_options(language: impl Language, options: &Options) -> Result<Self, Error> {
        let options = options.with_preset(language.preset());
        Self::from_store(Arc::new(Mutex::new(Store::new(Arc::new(language), options.limits))), &options)
    }

    fn from_store(store: SharedStore, options: &Options) -> Result<Self, Error> {
        if lock(&store).language.openers().is_some() && *options == Options::new() {
            return Ok(Self::unread(store, options.clone(), Verdict::Partial));
        }
        let trail = Trail::new(store, Arc::new(options.clone()))?;
        let verdict = verdict(&mut lock(&trail.store).reader(), &trail.mark, &[])?;
        Ok(Self { trail, verdict, lag: Lag::None, unknowns: 0, ceiling: options.limits.cache_bytes })
    }

    /// Whether it has the default options, and nothing has been read yet.
    pub(crate) fn is_untouched(&self) -> bool {
        self.lag == Lag::Start
    }

    /// Takes a first text if it is plainly a whole program.
    fn takes_program(&mut self, store: &mut Store, text: &str) -> bool {
        if self.trail.mark.previous.is_some() || text.is_empty() {
            return false;
        }
        let Some(types) = descent::types(&mut store.reader(), &self.trail.mark.cursor, text.as_bytes()) else {
            return false;
        };
        self.trail.text.extend_from_slice(text.as_bytes());
        (self.verdict, self.lag) = (Verdict::Valid(types), Lag::Text);
        true
    }

    /// The text so far.
    pub fn text(&self) -> &str {
        // A call that was broken off may have left more than was read.
        let length = if self.lag == Lag::Text { self.trail.text.len() } else { self.trail.mark.length };
        std::str::from_utf8(&self.trail.text[..length]).unwrap_or_default()
    }

    /// Appends raw text, which may start or end within a lexeme.
    ///
    /// # Errors
    /// [`Error::Invalid`] if no program would start with the result, and [`Error::Limit`].
    pub fn feed(&mut self, text: &str) -> Result<(), Error> {
        self.work(|own, store| {
            if own.takes_program(store, text) {
                return Ok(());
            }
            own.trail.text.extend_from_slice(text.as_bytes());
            let error = match read(store, &own.trail.mark, &own.trail.text) {
                Ok((_, Verdict::Invalid(error))) => Error::Invalid(error),
                Ok(read) => {
                    (own.trail.mark, own.verdict) = read;
                    return Ok(());
                }
                Err(limit) => limit.into(),
            };
            own.trail.text.truncate(own.trail.mark.length);
            Err(error)
        })
    }

    /// Replaces the text, and reads again only from near the first difference. The new text may be invalid.
    ///
    /// # Errors
    /// [`Error::Limit`].
    pub fn set_input(&mut self, text: &str) -> Result<(), Error> {
        self.work(|own, store| {
            if own.takes_program(store, text) {
                return Ok(());
            }
            let common = common_start(&own.trail.text, text.as_bytes());
            // A mark at the very end is left out, or setting the same text again would add a step each time.
            let is_kept =
                |mark: &&Arc<Mark>| mark.length <= common && (mark.length < text.len() || mark.previous.is_none());
            let kept = own.trail.mark.history().find(is_kept).unwrap_or(&own.trail.mark);
            let length = kept.length;
            (own.trail.mark, own.verdict) = read(store, kept, text.as_bytes())?;
            own.trail.text.truncate(length);
            own.trail.text.extend_from_slice(&text.as_bytes()[length..]);
            Ok(())
        })
    }

    /// Takes back the last [`feed`](Self::feed), or what [`set_input`](Self::set_input) added to the steps that it
    /// kept. Gives false if there is nothing to take back.
    pub fn undo(&mut self) -> bool {
        if self.lag == Lag::Text {
            // The chart need not read what is taken back.
            let step =
                Mark { cursor: Cursor::default(), length: 0, ends_step: true, previous: Some(self.trail.mark.clone()) };
            self.trail.retreat(Arc::new(step));
            self.lag = Lag::None;
        }
        // This was worked out once within the limits.
        self.work(|own, store| {
            let Some(mark) = own.trail.before(1) else { return Ok(false) };
            own.verdict = verdict(&mut store.reader(), &mark, &own.trail.text[..mark.length])?;
            own.trail.retreat(mark);
            Ok(true)
        }) == Ok(true)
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

    /// Runs `job` in the store. It first moves to a new one, if this has outgrown its bound or a panic has left it locked.
    pub(crate) fn work<T>(&mut self, job: impl FnOnce(&mut Self, &mut Store) -> Result<T, Error>) -> Result<T, Error> {
        if let Verdict::Stopped(error) = &self.verdict {
            return Err(error.clone());
        }
        loop {
            let shared = self.trail.store.clone();
            let fresh = match shared.lock() {
                Ok(mut store) if store.bytes() <= self.ceiling => {
                    self.catch_up(&mut store)?;
                    return job(self, &mut store);
                }
                store => Arc::new(Mutex::new(store.unwrap_or_else(PoisonError::into_inner).emptied())),
            };
            let mut trail = self.trail.replayed(fresh.clone())?;
            let mut fresh = lock(&fresh);
            if self.lag == Lag::Text {
                trail.text.clone_from(&self.trail.text);
                trail.mark = fresh.reader().step(&trail.mark, &trail.text)?;
            }
            self.verdict = verdict(&mut fresh.reader(), &trail.mark, &trail.text)?;
            self.ceiling = trail.options.limits.cache_bytes.max(2 * fresh.bytes());
            (self.trail, self.lag) = (trail, Lag::None);
        }
    }

    fn catch_up(&mut self, store: &mut Store) -> Result<(), Error> {
        match self.lag {
            Lag::None => {}
            Lag::Start => self.trail.mark = Mark::first(store.start(&self.trail.options)?),
            Lag::Text => self.trail.mark = store.reader().step(&self.trail.mark, &self.trail.text)?,
        }
        self.lag = Lag::None;
        Ok(())
    }
}

impl fmt::Debug for Synthesizer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Synthesizer").field("text", &self.text()).field("status", &self.status()).finish()
    }
}
