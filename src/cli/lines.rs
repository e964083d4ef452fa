//! The lines of a stream, in any encoding and with any line ends that a file may have. Each is given as soon as it ends.

use std::io::{self, BufRead, Read};

use crate::__private::{Undecodable, decode};

pub(super) enum Line {
    Text(String),
    TooLong,
    Undecodable(Undecodable),
}

pub(super) struct Lines<R> {
    input: R,
    /// The byte-order mark of its encoding, once that is known. It is as long as one code unit, but for UTF-8.
    mark: Option<&'static [u8]>,
    follows_return: bool,
}

/// As in [`decode`]: text holds no NUL, so one among the first bytes tells of a wide encoding that lacks its mark.
fn mark_of(start: &[u8]) -> &'static [u8] {
    match start {
        [0xFF, 0xFE, 0, 0, ..] | [1..=0x7F, 0, 0, 0, ..] => &[0xFF, 0xFE, 0, 0],
        [0, 0, ..] => &[0, 0, 0xFE, 0xFF],
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => &[0xFF, 0xFE],
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => &[0xFE, 0xFF],
        _ => &[],
    }
}

impl<R: BufRead> Lines<R> {
    pub fn new(input: R) -> Self {
        Self { input, mark: None, follows_return: false }
    }

    /// The next line, unless the stream has ended. `most` bounds its code units.
    ///
    /// A lone carriage return ends a line only after `}`, since within a request it is a blank.
    pub fn next(&mut self, most: u64) -> io::Result<Option<Line>> {
        let mark = match self.mark {
            Some(mark) => mark,
            None => *self.mark.insert(mark_of(self.input.fill_buf()?)),
        };
        let (width, mut line, mut units, mut last) = (mark.len().max(1), mark.to_vec(), 0, 0);
        loop {
            let start = line.len();
            if self.input.by_ref().take(width as u64).read_to_end(&mut line)? == 0 {
                break;
            }
            let code = |code: u32, &byte: &u8| code << 8 | u32::from(byte);
            let unit = &line[start..];
            let code = if mark.first() == Some(&0xFF) { unit.iter().rfold(0, code) } else { unit.iter().fold(0, code) };
            let is_return = code == u32::from(b'\r') && last == u32::from(b'}');
            if std::mem::replace(&mut self.follows_return, is_return) && matches!(code, 0x0A | 0x0D) {
                self.follows_return = code == 0x0D;
                line.truncate(start);
                continue;
            }
            units += 1;
            line.truncate(if units > most { start } else { line.len() });
            if is_return || code == u32::from(b'\n') {
                break;
            }
            last = if code == u32::from(b' ') { last } else { code };
        }
        Ok(match units {
            0 => None,
            _ if units > most => Some(Line::TooLong),
            _ => Some(decode(&line).map_or_else(Line::Undecodable, Line::Text)),
        })
    }
}
