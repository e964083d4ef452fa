//! Where lexemes and skipped text can end in a text that is all there.

use smallvec::{SmallVec, smallvec};

use super::Parse;
use crate::tables::{ByteSet, LexState};
use crate::text::{char_width, is_word_byte};

impl Parse<'_, '_> {
    #[inline]
    fn may_end(&self, lex: LexState, at: usize) -> bool {
        let info = self.tables.lexer.info(lex);
        let next = || self.text.get(at).map_or(&[][..], |&first| &self.text[at..at + char_width(first)]);
        info.accepts && (info.veto == LexState::DEAD || self.reader.may_end(lex, next()))
    }

    /// Reads on from `start` to the next place at which the lexeme may end, if there is one.
    #[inline]
    pub(super) fn next_end(&mut self, mut lex: LexState, start: usize) -> Option<(LexState, usize)> {
        let (lexer, mut at, mut end) = (&self.tables.lexer, start, None);
        while end.is_none()
            && let Some(&byte) = self.text.get(at)
        {
            lex = lexer.next(lex, byte);
            if lex == LexState::DEAD {
                break;
            }
            at += 1;
            end = (self.may_end(lex, at) && !self.is_within_word(at)).then_some((lex, at));
        }
        self.spent += at - start;
        self.farthest = self.farthest.max(at);
        end
    }

    #[inline]
    fn is_within_word(&self, at: usize) -> bool {
        self.tables.lexer.skip.is_some() && is_word_byte(self.byte(at as u32)) && is_word_byte(self.text[at - 1])
    }

    /// The places after any amount of skipped text, none included, at which a byte of the set `next` stands.
    #[inline]
    pub(super) fn after_gaps(&mut self, start: usize, next: &ByteSet) -> SmallVec<[u32; 2]> {
        let (lexer, mut places) = (&self.tables.lexer, SmallVec::new());
        places.extend(next.has(self.byte(start as u32)).then_some(start as u32));
        let Some(skip) = lexer.skip.filter(|&skip| lexer.next(skip, self.byte(start as u32)) != LexState::DEAD) else {
            return places;
        };
        let (mut states, mut at): (SmallVec<[LexState; 4]>, _) = (smallvec![skip], start);
        while let Some(&byte) = self.text.get(at).filter(|_| !states.is_empty()) {
            at += 1;
            let (mut may_end, mut previous) = (false, LexState::DEAD);
            states.retain(|state| {
                *state = lexer.next(*state, byte);
                may_end |= self.may_end(*state, at);
                *state != LexState::DEAD && *state != std::mem::replace(&mut previous, *state)
            });
            if may_end {
                places.extend(next.has(self.byte(at as u32)).then_some(at as u32));
                states.push(skip);
            }
            self.spent += states.len();
        }
        self.farthest = self.farthest.max(at);
        places
    }
}
