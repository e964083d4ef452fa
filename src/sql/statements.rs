//! Cuts tokens into statements, and pairs their brackets.

use super::cursor::Cursor;
use super::error::{Result, quoted};
use super::tokens::Token;

/// What may stand between `CREATE` and the kind of thing that it makes.
const MODIFIERS: &[&str] = &[
    "or",
    "replace",
    "global",
    "local",
    "temp",
    "temporary",
    "unlogged",
    "foreign",
    "virtual",
    "materialized",
    "recursive",
    "unique",
    "constraint",
    "default",
    "trusted",
    "procedural",
];

#[derive(Clone, Copy)]
pub(super) struct Statement<'t> {
    /// At least one, and not the last `;`.
    pub tokens: &'t [Token],
    /// The blanks and comments before that `;`.
    pub trailer: &'t str,
}

/// What follows the first word and its modifiers, such as `TABLE t` in `CREATE TEMP TABLE t`.
pub(super) fn object(tokens: &[Token]) -> &[Token] {
    let rest = tokens.get(1..).unwrap_or_default();
    &rest[rest.iter().take(MODIFIERS.len()).take_while(|token| token.is_any(MODIFIERS)).count()..]
}

fn creates(tokens: &[Token], kinds: &[&str]) -> bool {
    tokens.first().is_some_and(|first| first.is("create")) && object(tokens).first().is_some_and(|it| it.is_any(kinds))
}

/// Whether the tokens before a statement's first `;` have begun a body of statements, which `END` closes.
fn opens_body(tokens: &[Token]) -> bool {
    let has =
        |first: &str, seconds: &[&str]| tokens.windows(2).any(|pair| pair[0].is(first) && pair[1].is_any(seconds));
    if creates(tokens, &["trigger"]) {
        has("begin", &["select", "insert", "update", "delete", "replace", "with", "values"])
    } else {
        creates(tokens, &["function", "procedure"]) && has("begin", &["atomic"]) && !has("atomic", &["end"])
    }
}

fn pair_brackets(tokens: &mut [Token]) -> Result<()> {
    let (mut open, mut start): (Vec<usize>, usize) = (Vec::new(), 0);
    for index in 0..tokens.len() {
        let token = &tokens[index];
        if token.is_any(&["(", "["]) {
            open.push(index);
        } else if token.is_any(&[")", "]"]) {
            let Some(opening) = open.pop().filter(|&opening| tokens[opening].is("(") == token.is(")")) else {
                return Err(token.place.error(format!("this {} closes nothing", quoted(&token.value))));
            };
            tokens[opening].length = index + 1 - opening;
        } else if token.is(";") && open.is_empty() {
            start = index + 1;
        } else if token.is(";") && !creates(&tokens[start..], &["rule"]) {
            break;
        }
    }
    let Some(opening) = open.pop().map(|index| &tokens[index]) else { return Ok(()) };
    Err(opening.place.error(format!("this {} is never closed", quoted(&opening.value))))
}

/// A statement that lacks its `;` would hide the next one.
fn require_single(tokens: &[Token]) -> Result<()> {
    // These have clauses such as `DROP TABLE t`.
    let lists_tables = tokens.get(1).is_some_and(|second| second.is_any(&["publication", "extension"]));
    let starts_statement = |rest: &[Token]| {
        let verbs: &[&str] = if lists_tables { &["create"] } else { &["create", "alter", "drop"] };
        rest[0].is_any(verbs)
            && matches!(object(rest), [kind, name, ..] if kind.is_any(&["table", "view"]) && name.name().is_some())
    };
    // `DROP view CASCADE` may drop a column of that name.
    let is_column =
        |rest: &[Token]| rest[1].is("view") && rest[2].is_any(&["cascade", "restrict", "type", "set", "drop"]);
    match (1..tokens.len()).map(|start| &tokens[start..]).find(|rest| starts_statement(rest) && !is_column(rest)) {
        Some(rest) => Err(rest[0].place.error("a `;` is missing before this statement")),
        None => Ok(()),
    }
}

/// Of a trigger or a function, only the part before the first `;` is kept.
pub(super) fn split<'t>(text: &'t str, tokens: &'t mut [Token]) -> Result<Vec<Statement<'t>>> {
    pair_brackets(tokens)?;
    let mut rest = Cursor::new(tokens);
    let mut statements = Vec::new();
    let mut unclosed: Option<&Token> = None;
    while !rest.is_empty() {
        let tokens = rest.take_until(|rest| rest[0].is(";")).rest();
        let end = rest.advance().map_or(text.len(), |semicolon| semicolon.bytes.start);
        let (Some(first), Some(last)) = (tokens.first(), tokens.last()) else { continue };
        require_single(tokens)?;
        if unclosed.is_none() {
            statements.push(Statement { tokens, trailer: &text[last.bytes.end..end] });
            unclosed = opens_body(tokens).then_some(first);
        } else if first.is("end") {
            unclosed = None;
        } else if first.is_any(&["create", "alter", "drop"]) {
            break;
        }
    }
    unclosed.map_or(Ok(statements), |first| Err(first.place.error("no END closes the body of this statement")))
}
