//! One sequence of tokens under constraint.

mod batch;
mod logits;
mod pool;
mod vocabulary;
mod workers;

use std::fmt;
use std::sync::{Arc, TryLockError};
use std::time::Duration;

use crate::counters::Counters;
use crate::error::Error;
use crate::language::Language;
use crate::liveness::MANY_NAMES;
use crate::mask::{Budget, Masker, allow, has};
use crate::options::{Level, Options};
use crate::text::Mark;
use crate::trail::{SharedStore, Trail, lock};
pub use batch::fill_masks;
pub use logits::apply_mask;
pub use vocabulary::Vocabulary;

/// Forced text could go on for ever only in a grammar with no program, but a bound costs nothing.
const MOST_FORCED_BYTES: usize = 4096;
/// A budget that is only there for its plan. Half of it is still more than can be spent.
const UNBOUNDED: usize = usize::MAX;

/// Says which tokens may come next, and follows those that a model picks.
///
/// A call that fails changes nothing. Clones are forks. It borrows nothing, and can move between threads.
#[derive(Clone)]
pub struct Matcher {
    vocabulary: Vocabulary,
    trail: Trail,
    /// The tokens consumed since the last text that was fed.
    consumed: usize,
    is_finished: bool,
    budget: Option<Budget>,
    /// The budget before each of those tokens, from the first that had one.
    earlier_budgets: Vec<Budget>,
    /// The last mask that was made.
    mask: Arc<Vec<u32>>,
    /// Its place, if it was made without a budget. `consume` need not decide a token again there.
    masked_at: Option<Arc<Mark>>,
    /// What its recent masks in a batch took.
    usual_time: Duration,
    unknowns: u64,
    counters: Counters,
    /// No smaller store is left for its size: the text alone may need more than the bound.
    least_store: usize,
}

impl Matcher {
    /// A matcher at the start of a program, with the default [`Options`].
    ///
    /// # Errors
    /// As for [`Self::with_options`].
    pub fn new(language: impl Language, vocabulary: &Vocabulary) -> Result<Self, Error> {
        Self::with_options(language, vocabulary, &Options::new())
    }

    /// A matcher at the start of a program.
    ///
    /// # Errors
    /// If the options cannot be read, no program is found that meets them and that the vocabulary can spell, or
    /// the token budget is too small for one.
    pub fn with_options(language: impl Language, vocabulary: &Vocabulary, options: &Options) -> Result<Self, Error> {
        let options = Arc::new(options.with_preset(language.preset()));
        let store = lock(&vocabulary.pool).store(Arc::new(language), options.limits, &vocabulary.tokens);
        let mut matcher = Self {
            vocabulary: vocabulary.clone(),
            trail: Trail::new(store, options.clone())?,
            consumed: 0,
            is_finished: false,
            budget: None,
            earlier_budgets: Vec::new(),
            mask: Arc::default(),
            masked_at: None,
            usual_time: batch::LEAST_PER_LANE / 8,
            unknowns: 0,
            counters: Counters::default(),
            least_store: 0,
        };
        matcher.work(|masker| masker.require_program())?;
        if options.all_bindings().count() >= MANY_NAMES as usize {
            // The work that grows with a toolbox is done now, and not while a batch waits for this row.
            matcher.work(|masker| masker.fill(&mut vec![0; vocabulary.mask_words()]))?;
            matcher.unknowns = 0;
        }
        if let Some(tokens) = options.token_budget {
            matcher.set_budget(tokens)?;
        }
        Ok(matcher)
    }

    /// Runs `job` at the end of the text, and keeps the step that it takes, if it succeeds.
    fn work<T>(&mut self, job: impl FnOnce(&mut Masker) -> Result<T, Error>) -> Result<T, Error> {
        if matches!(self.trail.store.try_lock(), Err(TryLockError::WouldBlock)) {
            // Each move evens out the numbers of users, so moves come to an end.
            let users = Arc::strong_count(&self.trail.store);
            self.move_over(|store| Arc::strong_count(store) + 1 < users)?;
        }
        let shared = self.trail.store.clone();
        let Ok(mut store) = shared.lock() else {
            self.change_store()?;
            return self.work(job);
        };
        let counted = store.counters();
        let (writer, walks) = store.writer_and_walks();
        let before = writer.judge.known.effort.unknowns;
        let mut masker = Masker {
            writer,
            walks,
            tokens: &self.vocabulary.tokens,
            options: &self.trail.options,
            drops_space: self.vocabulary.drops_first_space && self.trail.mark.previous.is_none(),
            drops_first_space: self.vocabulary.drops_first_space,
            mark: &self.trail.mark,
            text: &mut self.trail.text,
            budget: self.budget.as_mut(),
            step: None,
        };
        let result = job(&mut masker);
        self.unknowns += masker.writer.judge.known.effort.unknowns - before;
        if let Some(step) = masker.step.filter(|_| result.is_ok()) {
            self.trail.mark = step;
        }
        self.counters.add(counted, store.counters());
        self.trail.text.truncate(self.trail.mark.length);
        result
    }

    /// Leaves a store that has outgrown its bound, or that a panic has left locked.
    fn change_store(&mut self) -> Result<(), Error> {
        let store = lock(&self.trail.store);
        let (language, limits) = (store.language.clone(), store.limits);
        drop(store);
        let store = lock(&self.vocabulary.pool).store(language, limits, &self.vocabulary.tokens);
        self.move_to(store)
    }

    /// Leaves the store for the least used of those that `suits`, if there is one.
    fn move_over(&mut self, suits: impl Fn(&SharedStore) -> bool) -> Result<(), Error> {
        let store = lock(&self.vocabulary.pool).beside(&self.trail.store, suits);
        store.map_or(Ok(()), |store| self.move_to(store))
    }

    fn move_to(&mut self, store: SharedStore) -> Result<(), Error> {
        let before = lock(&store).bytes();
        self.trail = self.trail.replayed(store)?;
        self.least_store = 2 * lock(&self.trail.store).bytes().saturating_sub(before);
        Ok(())
    }

    fn require_unfinished(&self) -> Result<(), Error> {
        if self.is_finished { Err(Error::Finished) } else { Ok(()) }
    }

    /// Writes the mask of the next token: token `t` is bit `t % 32` of word `t / 32`. Further words are cleared.
    /// It need not reach the special tokens at the end of the vocabulary, which many models do not score.
    ///
    /// # Errors
    /// [`Error::ShortMask`], [`Error::Finished`] after the end token, and [`Error::Limit`]. [`Error::NoProgram`] in place
    /// of an empty mask, at [`Level::Completable`].
    pub fn fill_mask(&mut self, mask: &mut [u32]) -> Result<(), Error> {
        let needed = self.vocabulary.tokens.needed_words;
        if mask.len() < needed {
            return Err(Error::ShortMask { needed, given: mask.len() });
        }
        self.require_unfinished()?;
        self.make_mask().inspect_err(|_| mask.fill(0))?;
        self.copy_mask(mask);
        Ok(())
    }

    fn copy_mask(&self, row: &mut [u32]) {
        let (words, padding) = row.split_at_mut(self.mask.len().min(row.len()));
        words.copy_from_slice(&self.mask[..words.len()]);
        padding.fill(0);
    }

    /// Once it has finished, the mask holds the end tokens alone.
    fn make_mask(&mut self) -> Result<(), Error> {
        let mut words = Arc::into_inner(std::mem::take(&mut self.mask)).unwrap_or_default();
        words.resize(self.vocabulary.mask_words(), 0);
        self.masked_at = None;
        if self.is_finished {
            words.fill(0);
            self.vocabulary.end_tokens().iter().for_each(|&token| allow(&mut words, token));
        } else {
            self.work(|masker| masker.fill(&mut words))?;
        }
        if self.trail.options.level != Level::Completable || words.iter().any(|&word| word != 0) {
            (self.mask, self.masked_at) = (Arc::new(words), self.budget.is_none().then(|| self.trail.mark.clone()));
            return Ok(());
        } else if self.budget.is_some() {
            return self.work(|masker| Err(masker.no_program()));
        }
        // Every search ran out of steps, or only whitespace past its bound can follow. A budget keeps to a known ending.
        self.set_budget(UNBOUNDED)?;
        self.make_mask().inspect_err(|_| self.budget = None)
    }

    /// Follows a token. It succeeds exactly for the tokens of the mask.
    ///
    /// # Errors
    /// [`Error::UnknownToken`], [`Error::Masked`], [`Error::Finished`] after the end token, and [`Error::Limit`].
    pub fn consume(&mut self, token: u32) -> Result<(), Error> {
        if token as usize >= self.vocabulary.size() {
            return Err(Error::UnknownToken { token, size: self.vocabulary.size() });
        }
        self.require_unfinished()?;
        if lock(&self.trail.store).dismisses(self.least_store, Arc::strong_count(&self.trail.store)) {
            self.change_store()?;
        }
        let is_end = self.vocabulary.end_tokens().contains(&token);
        let is_masked = self.masked_at.as_ref().is_some_and(|mark| Arc::ptr_eq(mark, &self.trail.mark));
        let known = is_masked.then(|| has(&self.mask, token));
        self.work(|masker| {
            let is_allowed = match masker.budgeted_mask()?.map(|mask| has(mask, token)).or(known) {
                Some(is_allowed) => is_allowed && masker.take(token).map(|_| true)?,
                None if is_end => masker.is_valid()? && masker.take(token).map(|_| true)?,
                None => masker.take_if_offered(token)?,
            };
            if is_allowed { Ok(()) } else { Err(Error::Masked(token)) }
        })?;
        if let Some(budget) = &mut self.budget {
            self.earlier_budgets.push(budget.spend(token));
        }
        self.consumed += 1;
        self.is_finished = is_end;
        Ok(())
    }

    /// Appends text that is not made of the model's tokens, such as the start of the program in a prompt. It costs
    /// no tokens of a budget, and [`rollback`](Self::rollback) does not go back past it.
    ///
    /// # Errors
    /// [`Error::Invalid`], [`Error::NoProgram`] if no way to finish it is found, [`Error::NotUtf8`] if it cuts a
    /// character short, [`Error::Budget`], [`Error::Finished`] and [`Error::Limit`].
    pub fn feed(&mut self, text: &str) -> Result<(), Error> {
        self.require_unfinished()?;
        if !text.is_empty() {
            let mut fed = Self { budget: None, earlier_budgets: Vec::new(), consumed: 0, ..self.clone() };
            fed.work(|masker| masker.take_text(text))?;
            if let Some(tokens) = self.tokens_left() {
                fed.set_budget(tokens)?;
            }
            *self = fed;
        }
        Ok(())
    }

    /// Makes the program end within `tokens` more tokens, the end token included. Masks narrow as they run out.
    ///
    /// # Errors
    /// [`Error::Budget`] if the shortest ending that is known needs more, [`Error::NoProgram`] if none is known,
    /// [`Error::Finished`] and [`Error::Limit`].
    pub fn set_budget(&mut self, tokens: usize) -> Result<(), Error> {
        self.require_unfinished()?;
        self.budget = Some(self.work(|masker| masker.new_budget(tokens))?);
        self.earlier_budgets.clear();
        Ok(())
    }

    /// What is left of the token budget, if there is one.
    pub fn tokens_left(&self) -> Option<usize> {
        self.budget.as_ref().map(Budget::tokens_left).filter(|&left| left < UNBOUNDED / 2)
    }

    /// Takes back the last `tokens` tokens, and returns them to the budget.
    ///
    /// # Errors
    /// [`Error::Rollback`] if fewer were consumed since the start, or since text was fed. [`Error::Budget`] if it
    /// goes back past the setting of a budget to where that would not do.
    pub fn rollback(&mut self, tokens: usize) -> Result<(), Error> {
        let mark = self.trail.before(tokens).filter(|_| tokens <= self.consumed);
        let mark = mark.ok_or(Error::Rollback { asked: tokens, consumed: self.consumed })?;
        if let Some(left) = self.tokens_left().filter(|_| tokens > self.earlier_budgets.len()) {
            let mut earlier = Self { budget: None, ..self.clone() };
            earlier.rollback(tokens)?;
            earlier.set_budget(left.saturating_add(tokens))?;
            *self = earlier;
            return Ok(());
        }
        let kept = self.earlier_budgets.len().saturating_sub(tokens);
        self.budget.take_if(|_| tokens > self.earlier_budgets.len());
        if let Some(budget) = self.earlier_budgets.drain(kept..).next().filter(|_| self.budget.is_some()) {
            self.budget = Some(budget);
        }
        self.trail.retreat(mark);
        self.consumed -= tokens;
        self.is_finished &= tokens == 0;
        Ok(())
    }

    /// How many tokens at the start of `draft` could be consumed. It consumes none.
    ///
    /// # Errors
    /// [`Error::UnknownToken`] and [`Error::Limit`].
    pub fn validate(&mut self, draft: &[u32]) -> Result<usize, Error> {
        let mut accepted = 0;
        let stopped = draft.iter().try_for_each(|&token| self.consume(token).map(|()| accepted += 1));
        self.rollback(accepted)?;
        match stopped {
            Ok(()) | Err(Error::Masked(_) | Error::Finished) => Ok(accepted),
            Err(error) => Err(error),
        }
    }

    /// The bytes that every program has next, so that a server can append their tokens without asking the model.
    /// Where whitespace may be skipped they end with the current lexeme.
    ///
    /// # Errors
    /// [`Error::Limit`].
    pub fn forced_bytes(&mut self) -> Result<Vec<u8>, Error> {
        if self.is_finished { Ok(Vec::new()) } else { self.work(|masker| masker.forced_bytes(MOST_FORCED_BYTES)) }
    }

    /// An independent copy, as for a beam.
    #[must_use]
    pub fn fork(&self) -> Self {
        self.clone()
    }

    /// Whether an end token was consumed.
    pub fn is_finished(&self) -> bool {
        self.is_finished
    }

    /// The text so far. It may end within a character.
    pub fn bytes(&self) -> &[u8] {
        // A call that was broken off may have left more.
        &self.trail.text[..self.trail.mark.length]
    }

    /// The vocabulary that it was made with.
    pub fn vocabulary(&self) -> &Vocabulary {
        &self.vocabulary
    }

    /// How often it was left undecided whether a program can be finished. Each may have kept tokens out of a mask.
    pub fn unknowns(&self) -> u64 {
        self.unknowns
    }

    /// Where its time has gone.
    pub fn counters(&self) -> Counters {
        self.counters
    }
}

impl fmt::Debug for Matcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Matcher");
        fields.field("text", &String::from_utf8_lossy(self.bytes())).field("is_finished", &self.is_finished).finish()
    }
}
