//! Checks the literals and regexes of a grammar, so that the lexer gets only what it can compile.

use regex_syntax::ast::ErrorKind;
use regex_syntax::hir::{Class, Hir, HirKind};
use regex_syntax::{Error, ParserBuilder};

use super::report::{Report, code_point, too_deep};
use super::syntax::Token;
use crate::diagnostic::{Diagnostic, Span};

/// The steps charged for a Unicode class, which is a table of hundreds of ranges, and for folding the case of one.
const CLASS_STEPS: usize = 200;
const FOLDED_CLASS_STEPS: usize = 20_000;

/// The text of a literal.
pub fn literal(token: &Token, report: &mut Report) -> String {
    warn_of_invisible(token, report);
    token.unquoted()
}

/// The meaning of a regex, or `None` with an error reported.
pub fn regex(token: &Token, report: &mut Report) -> Option<Hir> {
    warn_of_invisible(token, report);
    let text = token.inside();
    let tables = text.split('\\').skip(1).filter(|rest| rest.starts_with(['p', 'P', 'w', 'W', 'd', 'D'])).count();
    let folds =
        text.split("(?").skip(1).any(|rest| rest.chars().take_while(char::is_ascii_alphabetic).any(|c| c == 'i'));
    let folded = if folds { tables + text.matches('[').count() } else { 0 };
    report.spend(tables * CLASS_STEPS + folded * FOLDED_CLASS_STEPS, token.span)?;

    let nesting = report.limits.nesting;
    let parsed = ParserBuilder::new().nest_limit(u32::try_from(nesting).unwrap_or(u32::MAX)).build().parse(text);
    let hir = report.take(parsed.map_err(|error| explain(&error, token.span, nesting)))?;
    let error = if !hir.properties().look_set().is_empty() {
        Diagnostic::error(token.span, "anchors and word boundaries are not supported in a regex").with_hint(
            "a regex always matches a whole lexeme: remove them, or write `\\^` and `\\$` for the characters",
        )
    } else if !matches_something(&hir) {
        Diagnostic::error(token.span, "this regex matches nothing")
            .with_hint("look for a class with no character in it")
    } else {
        return Some(hir);
    };
    report.add(error);
    None
}

fn matches_something(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Empty | HirKind::Literal(_) | HirKind::Look(_) => true,
        HirKind::Class(Class::Unicode(class)) => !class.ranges().is_empty(),
        HirKind::Class(Class::Bytes(class)) => !class.ranges().is_empty(),
        HirKind::Repetition(repetition) => repetition.min == 0 || matches_something(&repetition.sub),
        HirKind::Capture(capture) => matches_something(&capture.sub),
        HirKind::Concat(parts) => parts.iter().all(matches_something),
        HirKind::Alternation(parts) => parts.iter().any(matches_something),
    }
}

fn explain(error: &Error, whole: Span, nesting: usize) -> Diagnostic {
    let within = |span: &regex_syntax::ast::Span| {
        Span::new(whole.start + 1 + span.start.offset, whole.start + 1 + span.end.offset)
    };
    let (span, cause) = match error {
        Error::Parse(error) => (within(error.span()), error.kind().to_string()),
        Error::Translate(error) => (within(error.span()), error.kind().to_string()),
        other => (whole, other.to_string()),
    };
    let kind = if let Error::Parse(error) = error { Some(error.kind()) } else { None };
    match kind {
        Some(ErrorKind::NestLimitExceeded(_)) => too_deep(whole, nesting),
        Some(ErrorKind::UnsupportedLookAround) => Diagnostic::error(span, "look-around is not supported in a regex")
            .with_hint("to keep keywords out of a regex, list them in `%reserve`"),
        Some(ErrorKind::UnsupportedBackreference) => {
            Diagnostic::error(span, "back-references are not supported in a regex")
                .with_hint("write one alternative for each text that the group can match")
        }
        _ => Diagnostic::error(span, format!("bad regex: {cause}"))
            .with_hint("the syntax is that of the `regex` crate; a backslash makes a sign stand for itself"),
    }
}

/// Inside quotes an odd space may be meant, so it is kept; but it is more often pasted by accident.
fn warn_of_invisible(token: &Token, report: &mut Report) {
    let is_odd =
        |c: char| !c.is_ascii() && (c.is_whitespace() || matches!(c, '\u{AD}' | '\u{200B}' | '\u{2060}' | '\u{FEFF}'));
    if let Some((at, odd)) = token.text.char_indices().find(|&(_, c)| is_odd(c)) {
        let span = Span::new(token.span.start + at, token.span.start + at + odd.len_utf8());
        let message = format!("this is an invisible character{}, not a plain space", code_point(&odd.to_string()));
        let hint = format!("retype it, or write `\\u{{{:X}}}` if it is meant", u32::from(odd));
        report.add(Diagnostic::warning(span, message).with_hint(hint));
    }
}
