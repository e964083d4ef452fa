//! Shows an error in a program as rustc would: the cause, the place, and the line with the lexeme marked.

use unicode_width::UnicodeWidthStr;

use super::console::{BAD, Console, FAINT, PLAIN, one_line};
use crate::ProgramError;

/// The characters shown before the marked text, of it, and after it.
const SHOWN: usize = 60;

/// Prints `error`, which is about `text`, on standard error.
pub(super) fn show(error: &ProgramError, name: &str, text: &str, console: &Console) {
    let (span, number) = (error.span(), error.line().to_string());
    let line_start = text[..span.start].rfind('\n').map_or(0, |end| end + 1);
    let line_end = span.start + text[span.start..].lines().next().map_or(0, str::len);
    let marked_end = span.end.min(line_end);
    let [before, marked, after] =
        [tail(&text[line_start..span.start]), head(&text[span.start..marked_end]), head(&text[marked_end..line_end])]
            .map(|part| one_line(&part.replace('\t', "    ")));

    let margin = " ".repeat(number.len());
    console.remark(&[
        (BAD, "error"),
        (PLAIN, &format!(": {}\n", error.cause())),
        (FAINT, &format!("{margin}--> ")),
        (PLAIN, &format!("{}:{number}:{}\n", one_line(name), error.column())),
        (FAINT, &format!("{margin} |\n{number} | ")),
        (PLAIN, &format!("{before}{marked}{after}\n")),
        (FAINT, &format!("{margin} | ")),
        (BAD, &(" ".repeat(before.width()) + &"^".repeat(marked.width().max(1)))),
    ]);
}

fn head(text: &str) -> String {
    text.char_indices().nth(SHOWN).map_or_else(|| text.to_owned(), |(end, _)| format!("{}...", &text[..end]))
}

fn tail(text: &str) -> String {
    text.char_indices().nth_back(SHOWN).map_or_else(|| text.to_owned(), |(start, _)| format!("...{}", &text[start..]))
}
