//! From lexemes back to text.

use super::{Cursor, Reader, is_word_byte};
use crate::error::Bounded;
use crate::tables::{LexState, TerminalId};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Spacing {
    /// As a person would.
    Usual,
    /// Only where two lexemes would run together.
    Tight,
}

/// Whether a person would put a space between `before` and `next`.
fn wants_space(before: &[u8], follows_keyword: bool, next: &[u8]) -> bool {
    let Some(&last) = before.last() else { return false };
    let is_operand = !follows_keyword && (is_word_byte(last) || matches!(last, b')' | b']'));
    let hugs_next = last.is_ascii_whitespace() || b"([!~\\".contains(&last) || before.ends_with("λ".as_bytes());
    let is_member_dot =
        last == b'.' && before.iter().rev().nth(1).is_some_and(|&byte| is_word_byte(byte) || byte == b')');
    match next {
        _ if hugs_next || is_member_dot => false,
        b")" | b"]" | b"," | b";" | b"." | b":" => false,
        b"}" => last != b'{',
        b"(" | b"[" => !is_operand,
        _ => true,
    }
}

impl Reader<'_> {
    /// Whether `text` is a lexeme of `terminal`.
    #[inline]
    pub fn spells(&self, terminal: TerminalId, text: &[u8]) -> bool {
        let lexer = &self.tables.lexer;
        lexer.info(lexer.walk(self.tables.terminals[terminal.index()].start, text)).accepts
    }

    /// Appends a lexeme after the first separator with which it is read as `terminal`.
    pub fn write_lexeme(
        &mut self,
        from: &Cursor,
        program: &mut Vec<u8>,
        (terminal, text): (TerminalId, &[u8]),
        spacing: Spacing,
    ) -> Bounded<Option<Cursor>> {
        let (lexer, length) = (&self.tables.lexer, program.len());
        let is_literal =
            |id: TerminalId| self.tables.terminals.get(id.index()).is_some_and(|terminal| terminal.is_literal);
        let follows_keyword = program.last().is_some_and(|&byte| is_word_byte(byte))
            && from.threads.iter().any(|thread| is_literal(thread.terminal) && lexer.info(thread.lex).accepts);
        let mut any_skip = Vec::new();
        lexer.spell_shortest(lexer.skip.unwrap_or(LexState::DEAD), &mut any_skip);
        let mut separators: [&[u8]; 4] = [b"", b" ", b"\n", &any_skip];
        if spacing == Spacing::Usual && lexer.skip.is_some() && wants_space(program, follows_keyword, text) {
            separators.swap(0, 1);
        }
        for separator in separators {
            let mut cursor = from.clone();
            program.truncate(length);
            program.extend_from_slice(separator);
            self.advance(&mut cursor, program)?;
            cursor.threads.retain(|thread| separator.is_empty() || thread.is_gap());
            let start = program.len() as u32;
            program.extend_from_slice(text);
            self.advance(&mut cursor, program)?;
            cursor.threads.retain(|thread| thread.terminal == terminal && thread.start == start);
            if !cursor.threads.is_empty() {
                return Ok(Some(cursor));
            }
        }
        Ok(None)
    }
}
