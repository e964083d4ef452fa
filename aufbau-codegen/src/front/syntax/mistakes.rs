//! Puts bad syntax into words: what was expected, what stands there, and what the author probably meant.

use pest::error::{Error, ErrorVariant, InputLocation};

use super::token::{Kind, Token, contains, span_of};
use crate::diagnostic::{Diagnostic, Span};
use crate::front::report::{code_point, one_of, quoted, too_deep};

const ESCAPE: &str = "\u{1B}";

/// Finds open quotes, unmatched brackets and deep nesting. After it, parsing takes linear time and little stack.
pub fn check_tokens(tokens: &[Token], nesting: usize) -> Result<(), Diagnostic> {
    let mut open: Vec<&Token> = Vec::new();
    for token in tokens {
        match token.kind {
            Kind::open_literal => {
                return Err(Diagnostic::error(token.span, "this literal is not closed")
                    .with_hint("end it on the same line, with the quote that opens it"));
            }
            _ if token.text == ESCAPE => return Err(colour_code(token)),
            Kind::open_regex => {
                let has_slash = token.text[1..].contains('/') && token.text.contains('[');
                let hint = if has_slash { "a `[` in it lacks its `]`" } else { "end it with `/` on the same line" };
                return Err(Diagnostic::error(token.span, "this regex is not closed").with_hint(hint));
            }
            _ if token.nesting() > 0 && open.len() == nesting => return Err(too_deep(token.span, nesting)),
            _ if token.nesting() > 0 => open.push(token),
            _ if token.nesting() < 0 => match open.pop() {
                Some(opener) if closer(opener).0 == token.kind => {}
                Some(opener) => return Err(unclosed(opener).with_related(token.span, "this does not match it")),
                None => {
                    return Err(Diagnostic::error(token.span, format!("this {} closes nothing", quoted(token.text)))
                        .with_hint("remove it, or put it in quotes if it is part of the language"));
                }
            },
            _ => {}
        }
    }
    open.pop().map_or(Ok(()), |opener| Err(unclosed(opener)))
}

fn colour_code(escape: &Token) -> Diagnostic {
    Diagnostic::error(escape.span, "this is a terminal's colour code (U+001B)")
        .with_hint("save the grammar itself, not a coloured listing of it")
}

fn closer(opener: &Token) -> (Kind, char) {
    match opener.kind {
        Kind::open_round => (Kind::close_round, ')'),
        Kind::open_square => (Kind::close_square, ']'),
        _ => (Kind::close_curly, '}'),
    }
}

fn unclosed(opener: &Token) -> Diagnostic {
    Diagnostic::error(opener.span, format!("this {} is not closed", quoted(opener.text)))
        .with_hint(format!("add `{}`, or put it in quotes if it is part of the language", closer(opener).1))
}

/// Explains why `tokens` are no `item`.
pub fn explain(item: Kind, tokens: &[Token], error: &Error<Kind>) -> Diagnostic {
    let whole = span_of(tokens);
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    let index = tokens.partition_point(|token| token.span.end <= whole.start + at);
    let kinds = match &error.variant {
        ErrorVariant::ParsingError { positives, .. } => positives.as_slice(),
        ErrorVariant::CustomError { .. } => &[],
    };
    let mut expected: Vec<&str> = Vec::new();
    for words in kinds.iter().filter_map(|&kind| describe(kind, item, kinds)) {
        if !expected.contains(&words) {
            expected.push(words);
        }
    }
    if expected.is_empty() {
        expected.push("nothing more");
    }
    let (span, found) = match tokens.get(index) {
        Some(token) => (token.span, format!(", found {}{}", quoted(token.text), code_point(token.text))),
        None => {
            let after = tokens.last().map(|last| format!(" after {}", quoted(last.text)));
            (Span::new(whole.end, whole.end), after.unwrap_or_default())
        }
    };
    Diagnostic::error(span, format!("expected {}{found}", one_of(&expected))).with_hint(advice(item, tokens, index))
}

fn describe(kind: Kind, item: Kind, all: &[Kind]) -> Option<&'static str> {
    let in_body = item == Kind::production && (all.contains(&Kind::regex) || all.contains(&Kind::symbol));
    Some(match kind {
        Kind::choice | Kind::sequence | Kind::symbol => "a symbol",
        Kind::name | Kind::literal | Kind::regex | Kind::open_round if in_body => "a symbol",
        Kind::open_square | Kind::binding | Kind::extension if all.len() > 1 => return None,
        Kind::name => "a name",
        Kind::literal => "a literal",
        Kind::rule_name => "the name of a rule",
        Kind::label | Kind::open_round if item != Kind::typing => "a rule's name in parentheses",
        Kind::spread | Kind::open_round => "`(name...)`",
        Kind::context | Kind::isolated | Kind::blank => "a context",
        Kind::term => "a type",
        Kind::defines => "`::=`",
        Kind::pipe => "`|`",
        Kind::arrow => "`→`",
        Kind::turnstile => "`⊢`",
        Kind::checks => "`▷`",
        Kind::member => "`∈`",
        Kind::absent => "`∉`",
        Kind::equals => "`=`",
        Kind::subtype => "`⊆`",
        Kind::rewrites => "`⇝`",
        Kind::colon => "`:`",
        Kind::ellipsis if all.contains(&Kind::literal) => return None,
        Kind::ellipsis => "`...`",
        Kind::close_round => "`)`",
        Kind::close_square => "`]`",
        _ => return None,
    })
}

fn advice(item: Kind, tokens: &[Token], index: usize) -> &'static str {
    let (before, found) = (&tokens[..index], tokens.get(index));
    match item {
        Kind::production if !contains(before, Kind::defines) => {
            "a production starts `Name ::=`, `Name(rule) ::=` or `Name* ::=`"
        }
        Kind::production => match found.map(|token| (token.kind, token.text)) {
            None | Some((Kind::pipe | Kind::close_round, _)) => "write an empty alternative as `ε`",
            Some((Kind::defines, _)) => "start each production on a line of its own",
            Some((_, "#")) => "a comment starts with `//`",
            Some((_, ";" | ".")) if index + 1 == tokens.len() => "a production ends with its line: remove this",
            Some((Kind::open_curly, _)) => "write repetition as `( ... )*`, or with its bounds as `Item{1,5}`",
            Some(_) if before.last().is_some_and(|last| last.kind == Kind::open_square) => {
                "a binding is one name, as in `Expr[e]`"
            }
            Some((Kind::open_square, _)) => "a symbol takes one binding; write an optional part as `( ... )?`",
            Some(_) => "put text of the language in quotes, and a regex between slashes",
        },
        Kind::rule_line => "the line of a rule is written `--- (name)`",
        Kind::exporting | Kind::concluding => "a conclusion is a type, or `Γ → Γ[x:τ] ⊢ σ` to declare x",
        Kind::rewrite => "a rewrite is written `τ ⇝ σ`, on a line of its own",
        _ if found.is_some_and(Token::is_judgement) && before.iter().any(Token::is_judgement) => {
            "put a comma between premises"
        }
        _ => PREMISES,
    }
}

pub const PREMISES: &str = "a premise is `Γ ⊢ e : τ`, `Γ ▷ e`, `x ∈ Γ`, `x ∉ Γ`, `τ = σ`, `τ ⊆ σ` or `Γ[x:τ]`";

/// The error for text that stands above no rule's line.
pub fn stray(tokens: &[Token]) -> Diagnostic {
    let error = |message| Diagnostic::error(span_of(tokens), message);
    if let Some(escape) = tokens.iter().find(|token| token.text == ESCAPE) {
        colour_code(escape)
    } else if is_misspelt_production(tokens) {
        error("this production lacks `::=`").with_hint("write `Name ::= alternative | alternative`")
    } else if tokens.iter().any(Token::is_judgement) {
        error("these premises belong to no rule").with_hint("put a line `--- (name)` and a conclusion below them")
    } else if tokens.first().is_some_and(|first| matches!(first.text, "#" | "/" | ";")) {
        error("this is no production, rule or directive").with_hint("a comment starts with `//`")
    } else {
        error("this is no production, rule or directive")
            .with_hint("to continue a production, start the line with `|` or indent it")
    }
}

/// Whether it starts like `Name = `, `Name: ` or `Name(rule) -> `.
pub fn is_misspelt_production(tokens: &[Token]) -> bool {
    let sign = if tokens.get(1).is_some_and(|token| token.kind == Kind::open_round) { 4 } else { 1 };
    tokens.first().is_some_and(|first| first.kind == Kind::name)
        && tokens.get(sign).is_some_and(|sign| matches!(sign.kind, Kind::equals | Kind::colon | Kind::arrow))
}
