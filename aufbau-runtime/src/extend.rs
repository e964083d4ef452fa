//! Extends a program one lexeme at a time, with a space where one is needed.

use rustc_hash::FxHashSet;

use crate::text::is_word_byte;
use crate::{Error, Pattern, Synthesizer};

/// How many of a pattern's own examples may be refused before the rest are given up.
const MOST_REFUSALS: usize = 64;

impl Synthesizer {
    /// The program with `token` after it, as a fork; or `None` if [`allows`](Self::allows) refuses it.
    ///
    /// It tries a space between two word characters, then nothing between, then a space in any case. To go on within
    /// a word, use [`feed`](Self::feed).
    ///
    /// # Errors
    /// [`Error::Limit`].
    pub fn try_extend(&mut self, token: &str) -> Result<Option<Self>, Error> {
        let would_fuse =
            self.text().bytes().last().is_some_and(is_word_byte) && token.bytes().next().is_some_and(is_word_byte);
        for separator in if would_fuse { [" ", ""] } else { ["", " "] } {
            if let Some(extended) = self.try_feed(&[separator, token].concat())? {
                return Ok(Some(extended));
            }
        }
        Ok(None)
    }

    /// Appends `token` as [`try_extend`](Self::try_extend) would, and says whether it did.
    ///
    /// # Errors
    /// [`Error::Limit`].
    pub fn extend(&mut self, token: &str) -> Result<bool, Error> {
        Ok(self.try_extend(token)?.map(|extended| *self = extended).is_some())
    }

    /// The first of [`extend_all_with_regex`](Self::extend_all_with_regex).
    ///
    /// # Errors
    /// [`Error::Limit`].
    pub fn extend_with_regex(&mut self, pattern: &Pattern) -> Result<Option<Self>, Error> {
        Ok(self.extend_all_with_regex(pattern, 1)?.pop())
    }

    /// Up to `most` different forks, each extended by a text of `pattern` as [`try_extend`](Self::try_extend) would.
    ///
    /// It tries the words of the grammar's rules, the pattern's shortest text, the names and types that the program
    /// and its options mention, and then the pattern's other examples.
    ///
    /// # Errors
    /// [`Error::Limit`].
    pub fn extend_all_with_regex(&mut self, pattern: &Pattern, most: usize) -> Result<Vec<Self>, Error> {
        self.extend_all(pattern, most, Self::try_extend)
    }

    /// The same, where `attach` says how a text is added.
    pub(crate) fn extend_all(
        &mut self,
        pattern: &Pattern,
        most: usize,
        mut attach: impl FnMut(&mut Self, &str) -> Result<Option<Self>, Error>,
    ) -> Result<Vec<Self>, Error> {
        let (seeds, mentioned) = self.ask(|writer, cursor, text| {
            // The last lexeme is mentioned only once it has ended.
            let mut cursor = cursor.clone();
            writer.judge.reader.boundary(&mut cursor, text, &[])?;
            let words =
                writer.judge.reader.words.all(cursor.mentioned).map(|word| writer.judge.reader.terms().text(word));
            let mentioned: Vec<_> = words.map(|word| String::from_utf8_lossy(word).into_owned()).collect();
            Ok((writer.judge.reader.tables.words.iter().map(ToString::to_string).collect::<Vec<_>>(), mentioned))
        })?;
        let known = seeds.into_iter().chain(pattern.examples().take(1)).chain(mentioned);
        let others = pattern.examples().take(most.saturating_add(MOST_REFUSALS));
        let (mut tried, mut forks) = (FxHashSet::default(), Vec::new());
        for text in known.chain(others) {
            if forks.len() == most {
                break;
            } else if !text.is_empty() && pattern.matches(&text) && tried.insert(text.clone()) {
                let Some(mut fork) = attach(self, &text)? else { continue };
                if fork.may_end_lexeme()? {
                    forks.push(fork);
                }
            }
        }
        Ok(forks)
    }

    /// Whether the last lexeme will do as it is, and not only as the start of a longer one.
    fn may_end_lexeme(&mut self) -> Result<bool, Error> {
        let level = self.trail.options.level;
        self.ask(|writer, cursor, text| match writer.judge.reader.boundary(&mut cursor.clone(), text, &[])? {
            Some(state) => writer.judge.is_live(state, level),
            None => Ok(false),
        })
    }

    /// A fork with exactly `text` after it, if that is allowed.
    pub(crate) fn try_feed(&mut self, text: &str) -> Result<Option<Self>, Error> {
        if !self.allows(text)? {
            return Ok(None);
        }
        let mut fork = self.fork();
        fork.feed(text)?;
        Ok(Some(fork))
    }
}
