//! Checks the literals and regexes of a grammar, so that the lexer gets only what it can compile.

use regex_syntax::ast::{self, ErrorKind};
use regex_syntax::hir::{Class, Hir, HirKind};
use regex_syntax::{Error, ParserBuilder};

use super::report::{Report, code_point, too_deep};
use super::syntax::Token;
use crate::diagnostic::{Diagnostic, Span};

/// The steps charged for a Unicode class, which is a table of hundreds of ranges, and for folding the case of one.
const CLASS_STEPS: usize = 200;
pub const FOLDED_CLASS_STEPS: usize = 20_000;

/// The text of a literal.
pub fn literal(token: &Token, report: &mut Report) -> String {
    warn_of_invisible(token, report);
    warn_of_foreign_escape(token, report);
    token.unquoted()
}

/// A backslash that starts no escape stands for itself, which is hardly meant where another language would see one.
fn warn_of_foreign_escape(token: &Token, report: &mut Report) {
    let inside = token.inside();
    let digits =
        |text: &str, count: usize| u32::from_str_radix(text.get(1..=count)?, 16).ok().map(|code| (code, count));
    let mut backslashes = inside.match_indices('\\').map(|(at, _)| at);
    while let Some(at) = backslashes.next() {
        let rest = &inside[at + 1..];
        let meant = match rest.chars().next() {
            Some('\\') => backslashes.next().and(None),
            Some('x') => digits(rest, 2),
            Some('u') => digits(rest, 4),
            Some('U') => digits(rest, 8),
            // `\f` may as well begin `\forall`.
            Some(letter) if rest.len() == 1 => [('0', 0), ('a', 7), ('b', 8), ('v', 11), ('f', 12), ('e', 27)]
                .iter()
                .find(|it| it.0 == letter)
                .map(|it| (it.1, 0)),
            _ => None,
        };
        if let Some((code, count)) = meant {
            let written = &inside[at..at + 2 + count];
            let message = format!("`{written}` is no escape here, so it is read as {} characters", written.len());
            let hint = format!("write `\\u{{{code:x}}}` for the character, or `\\{written}` for this very text");
            return report.add(Diagnostic::warning(token.span, message).with_hint(hint));
        }
    }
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
        let anchor = first_assertion(text).map_or(token.span, |span| within(token.span, &span));
        Diagnostic::error(anchor, "anchors and word boundaries are not supported in a regex").with_hint(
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

/// A part of the regex that is written at `whole`.
fn within(whole: Span, part: &ast::Span) -> Span {
    Span::new(whole.start + 1 + part.start.offset, whole.start + 1 + part.end.offset)
}

fn first_assertion(regex: &str) -> Option<ast::Span> {
    struct Finder;
    impl ast::Visitor for Finder {
        type Output = ();
        type Err = ast::Span;

        fn visit_pre(&mut self, part: &ast::Ast) -> Result<(), ast::Span> {
            if let ast::Ast::Assertion(assertion) = part { Err(assertion.span) } else { Ok(()) }
        }

        fn finish(self) -> Result<(), ast::Span> {
            Ok(())
        }
    }
    ast::visit(&ast::parse::Parser::new().parse(regex).ok()?, Finder).err()
}

fn explain(error: &Error, whole: Span, nesting: usize) -> Diagnostic {
    let (span, cause) = match error {
        Error::Parse(error) => (within(whole, error.span()), error.kind().to_string()),
        Error::Translate(error) => (within(whole, error.span()), error.kind().to_string()),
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
