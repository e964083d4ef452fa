//! Where lexemes and skipped text can end in a text that is all there.

use smallvec::{SmallVec, smallvec};

use super::Parse;
use crate::tables::LexState;
use crate::text::{char_width, is_word_byte};

impl Parse<'_, '_> {
    /// Reads on to the next place at which the lexeme may end, if there is one.
    #[inline]
    pub(super) fn next_end(&mut self, lex: &mut LexState, at: &mut usize) -> bool {
        let (lexer, start, mut may_end) = (&self.tables.lexer, *at, false);
        while !may_end && let Some(&byte) = self.text.get(*at) {
            *lex = lexer.next(*lex, byte);
            if *lex == LexState::DEAD {
                break;
            }
            *at += 1;
            if lexer.info(*lex).accepts {
                let width = self.text.get(*at).map_or(0, |&first| char_width(first));
                may_end = self.reader.may_end(*lex, &self.text[*at..*at + width]);
            }
        }
        self.spent += *at - start;
        self.farthest = self.farthest.max(*at);
        may_end
    }

    #[inline]
    pub(super) fn is_within_word(&self, at: usize) -> bool {
        self.tables.lexer.skip.is_some() && is_word_byte(self.byte(at as u32)) && is_word_byte(self.text[at - 1])
    }

    /// The places after any amount of skipped text, none included, in order.
    #[inline]
    pub(super) fn after_gaps(&mut self, start: usize) -> SmallVec<[usize; 4]> {
        let (mut places, mut done): (SmallVec<[usize; 4]>, _) = (smallvec![start], 0);
        while let Some((&(mut at), mut lex)) = places.get(done).zip(self.tables.lexer.skip) {
            while self.has_fuel() && self.next_end(&mut lex, &mut at) {
                if let Err(index) = places.binary_search(&at) {
                    places.insert(index, at);
                }
            }
            done += 1;
        }
        places
    }
}
