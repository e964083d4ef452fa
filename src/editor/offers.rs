//! The completions at a cursor, each as an edit of the text.

use super::{Analysis, words};
use crate::__private::shortlist;
use crate::{Completion, Error, Status, Suggestion, Synthesizer};

/// Of the names in scope that fit, so many of the newest are listed. The list narrows as a name is typed.
pub(super) const MOST_NAMES: usize = 40;

/// One thing that may come at the cursor.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Offer {
    /// The lexeme.
    pub suggestion: Suggestion,
    /// Where the text starts that it replaces, which ends at the cursor.
    pub start: usize,
    /// What to write there, with a space before it if it needs one. A pattern has nothing.
    pub text: Option<String>,
}

/// What may come at the cursor.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Offers {
    /// First those that go on with the last word, then those that follow it.
    pub list: Vec<Offer>,
    /// Whether more names may fit than are listed.
    pub is_cut: bool,
}

pub(super) fn spelling(suggestion: &Suggestion) -> Option<&str> {
    match suggestion {
        Suggestion::Literal(text) | Suggestion::Name { name: text, .. } => Some(text),
        _ => None,
    }
}

/// The text of `completion` as it should be written after `before` and in place of `typed`.
fn written(
    synthesizer: &mut Synthesizer,
    completion: &Completion,
    (before, typed): (&str, &str),
) -> Result<Option<String>, Error> {
    let Some(lexeme) = spelling(&completion.suggestion) else { return Ok(None) };
    if !typed.is_empty() {
        // Only a literal that ignores case can differ from what is typed of it.
        let is_upper = !lexeme.starts_with(typed) && !typed.contains(char::is_lowercase);
        return Ok(Some(if is_upper { lexeme.to_ascii_uppercase() } else { lexeme.to_owned() }));
    }
    let spaced = format!(" {lexeme}");
    let needs_space = match before.chars().next_back() {
        None | Some(' ') => false,
        _ if words::would_fuse(before, lexeme) => synthesizer.allows(&spaced)?,
        _ => !synthesizer.allows(lexeme)?,
    };
    Ok(Some(if needs_space { spaced } else { lexeme.to_owned() }))
}

/// The offers after the text of `synthesizer`, which ends at `end`. None may replace text before `floor`.
fn offers_after(synthesizer: &mut Synthesizer, floor: usize, end: usize) -> Result<Offers, Error> {
    let (completions, is_cut) = shortlist(synthesizer, MOST_NAMES)?;
    let (read, mut list) = (synthesizer.text().to_owned(), Vec::new());
    for completion in completions.into_iter().filter(|completion| completion.replaces <= end - floor) {
        let parts @ (_, typed) = read.split_at(read.len() - completion.replaces);
        let (start, text) = (end - completion.replaces, written(synthesizer, &completion, parts)?);
        // A sign that is whole has nothing to offer. A word is listed, so that an editor does not take a longer one.
        if text.as_deref() != Some(typed) || words::start(typed, typed.len()) < typed.len() {
            list.push(Offer { suggestion: completion.suggestion, start, text });
        }
    }
    Ok(Offers { list, is_cut })
}

impl Analysis {
    /// What may come after the text before `cursor`. If the word at the cursor is wrong, what may replace it.
    ///
    /// # Errors
    /// [`Error::Limit`].
    pub fn offers(&mut self, cursor: usize) -> Result<Offers, Error> {
        let mut before = self.before(cursor);
        let error = before.read()?;
        let word = words::start(&self.text, cursor);
        let was_repaired = word < cursor && before.last_stretch().start > word;
        if error.is_none() && !was_repaired {
            let offers = before.offers_at_end()?;
            if !offers.list.is_empty() || word == cursor {
                return Ok(offers);
            }
        }
        let mut before = self.before(word);
        if word == cursor {
            // An error at the very end is repaired only once something follows it.
            before.text.push(' ');
        }
        if before.read()?.is_some() {
            return Ok(Offers::default());
        }
        let Offers { mut list, is_cut } = before.offers_at_end()?;
        list.retain(|offer| offer.start <= word || offer.start == before.text.len());
        list.iter_mut().for_each(|offer| offer.start = offer.start.min(word));
        Ok(Offers { list, is_cut })
    }

    fn offers_at_end(&mut self) -> Result<Offers, Error> {
        let (floor, end) = (self.last_stretch().start, self.text.len());
        let offers = offers_after(&mut self.synthesizer, floor, end)?;
        let is_over = offers.list.is_empty() && matches!(self.synthesizer.status(), Status::Valid(_));
        if is_over && self.holds_several { offers_after(&mut self.empty, end, end) } else { Ok(offers) }
    }
}
