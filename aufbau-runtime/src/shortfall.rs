//! Why a partial text is no whole program.

use crate::completion::Outcome;
use crate::diagnosis::{expected, failure_at_end};
use crate::error::{Bounded, Error};
use crate::options::Level;
use crate::program_error::{Cause, ProgramError};
use crate::synthesizer::{Status, Synthesizer};
use crate::text::Cursor;
use crate::trail::lock;
use crate::witness::Writer;

/// What may come next, with the types that the rules ask of it.
fn missing(writer: &mut Writer, cursor: &Cursor, text: &[u8]) -> Bounded<(Vec<String>, Vec<String>)> {
    let mut state = writer.judge.reader.boundary(&mut cursor.clone(), text, &[])?;
    let is_between_lexemes = state.is_some();
    state = state.or(cursor.threads.first().map(|thread| thread.state));
    let Some(state) = state else { return Ok(Default::default()) };
    let wanted = if is_between_lexemes { writer.judge.wanted_types(state) } else { Vec::new() };
    let reader = &mut writer.judge.reader;
    let tables = reader.tables;
    let mut types: Vec<String> = wanted.into_iter().flat_map(|ty| reader.terms_mut().show_all(tables, [ty])).collect();
    types.sort();
    types.dedup();
    Ok((expected(reader, state)?, types))
}

impl Synthesizer {
    /// For a partial text: the premise that fails if it ends here or at the nearest end that its syntax allows, or else
    /// what is missing.
    ///
    /// # Errors
    /// [`Error::Limit`].
    pub fn shortfall(&mut self) -> Result<Option<ProgramError>, Error> {
        if self.status() != Status::Partial {
            return Ok(None);
        }
        let text = self.text().to_owned();
        let failure = self.failure_here(&text)?;
        if failure.is_some() {
            return Ok(failure);
        }
        let lack = self.lack()?;
        let is_plain = matches!(lack, Cause::Syntax { note: None, .. });
        let failure = if is_plain && !self.allows("")? { self.failure_of_nearest_end(&text)? } else { None };
        Ok(Some(ProgramError::new(failure.unwrap_or(lack), &text, text.len()..text.len())))
    }

    pub(crate) fn lack(&mut self) -> Result<Cause, Error> {
        let (expected, types) = self.ask(|writer, cursor, text| missing(writer, cursor, text))?;
        let note = (!types.is_empty()).then(|| format!("it must have the type {}", types.join(" or ")));
        Ok(Cause::Syntax { expected, found: String::new(), note })
    }

    fn failure_here(&mut self, text: &str) -> Result<Option<ProgramError>, Error> {
        self.work(|own, store| Ok(failure_at_end(&mut store.reader(), &own.trail.mark, text)?))
    }

    fn failure_of_nearest_end(&self, text: &str) -> Result<Option<Cause>, Error> {
        let language = lock(&self.trail.store).language.clone();
        let mut untyped = Self::with_options(language, &(*self.trail.options).clone().level(Level::Syntax))?;
        untyped.set_input(text)?;
        let (Outcome::Success(program), mut whole) = (untyped.complete()?, self.fork()) else { return Ok(None) };
        whole.set_input(&program)?;
        let error = whole.diagnostic().map_or_else(|| whole.failure_here(&program), |error| Ok(Some(error)))?;
        // The names of that ending are not the writer's.
        Ok(error.map(|error| error.cause().clone()).filter(|cause| matches!(cause, Cause::Mismatch { .. })))
    }
}
