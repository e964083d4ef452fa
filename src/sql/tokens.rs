//! From text to tokens, in whichever of the two dialects it is written.

use std::borrow::Cow;
use std::ops::Range;

use sqlparser::dialect::{PostgreSqlDialect, SQLiteDialect};
use sqlparser::tokenizer::{Location, Token as Raw, TokenWithSpan, Tokenizer, TokenizerError, Whitespace};

use super::error::{Place, Result};

/// The commands of `psql` that change no table.
const PSQL_COMMANDS: [&str; 7] = ["restrict", "unrestrict", "connect", "c", "encoding", "set", "echo"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dialect {
    Sqlite,
    Postgres,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Word,
    QuotedName,
    Text,
    /// Any other constant.
    Literal,
    Sign,
}

pub(super) struct Token {
    pub kind: Kind,
    /// Without quotes, and in ASCII lower case unless it is a text.
    pub value: String,
    pub place: Place,
    pub bytes: Range<usize>,
    /// Where the blanks and comments after it end. SQLite keeps those in the name of a result.
    pub until: usize,
    /// How many tokens reach from an opening bracket to its closing one. It is 1 for other tokens.
    pub length: usize,
}

impl Token {
    /// Whether it is this keyword or sign.
    pub fn is(&self, spelling: &str) -> bool {
        matches!(self.kind, Kind::Word | Kind::Sign) && self.value == spelling
    }

    pub fn is_any(&self, spellings: &[&str]) -> bool {
        spellings.iter().any(|spelling| self.is(spelling))
    }

    /// SQLite takes a text for a name wherever no text may stand.
    pub fn name(&self) -> Option<String> {
        matches!(self.kind, Kind::Word | Kind::QuotedName | Kind::Text).then(|| self.value.to_ascii_lowercase())
    }
}

/// A line with `*/` inside a quoted name of the comment `/* v("a /* b */") */;`, which `.schema` does not escape.
fn with_whole_comment(line: &str) -> Option<String> {
    let inside = line.strip_prefix("/* ")?.trim_end().strip_suffix(") */;")?;
    let is_only_in_names = inside.split('"').step_by(2).all(|unquoted| !unquoted.contains("*/"));
    is_only_in_names.then(|| line.replacen("*/", "* ", inside.matches("*/").count()))
}

/// The text without byte-order marks, with line ends that end comments, and with `psql`'s commands as comments.
pub(super) fn prepared(text: &str) -> String {
    // Files that were joined keep their marks.
    let text = text.replace(";\u{feff}", ";");
    let text = if text.contains('\n') { text } else { text.replace('\r', "\n") };
    let mended = |line| -> Cow<str> {
        let line = str::trim_start_matches(line, '\u{feff}');
        let command = line.strip_prefix('\\').and_then(|rest| rest.split(char::is_whitespace).next());
        if command.is_some_and(|command| PSQL_COMMANDS.contains(&command)) {
            return format!("--{line}").into();
        }
        with_whole_comment(line).map_or(line.into(), Cow::from)
    };
    text.split_inclusive('\n').map(mended).collect()
}

/// How much of what precedes a statement's `;` is its own, and not the comment that `.schema` adds.
fn own_length(trailer: &str) -> usize {
    trailer.rfind("\n/* ").filter(|_| trailer.ends_with(") */")).unwrap_or(trailer.len())
}

/// The tokens up to the first mistake, and that mistake.
fn scan(text: &str, dialect: Dialect) -> (Vec<TokenWithSpan>, Option<TokenizerError>) {
    let mut tokenizer = match dialect {
        Dialect::Sqlite => Tokenizer::new(&SQLiteDialect {}, text),
        Dialect::Postgres => Tokenizer::new(&PostgreSqlDialect {}, text),
    };
    let mut tokens = Vec::new();
    let mistake = tokenizer.tokenize_with_location_into_buf(&mut tokens).err();
    (tokens, mistake)
}

/// Whether tokens that were read as SQLite's hold something that only PostgreSQL has.
fn shows_postgres(tokens: &[TokenWithSpan]) -> bool {
    let is_word = |token: &Raw, words: &[&str]| match token {
        Raw::Word(word) => word.quote_style.is_none() && words.iter().any(|it| word.value.eq_ignore_ascii_case(it)),
        _ => false,
    };
    let mut before = &Raw::SemiColon;
    tokens.iter().map(|it| &it.token).filter(|token| !matches!(token, Raw::Whitespace(_))).any(|token| {
        match (std::mem::replace(&mut before, token), token) {
            (_, Raw::DoubleColon | Raw::RBracket) => true,
            (_, Raw::Placeholder(text)) => text.matches('$').count() > 1,
            (Raw::SemiColon, _) => is_word(token, &["set", "comment", "copy", "grant", "revoke"]),
            (Raw::Word(_), Raw::Word(word)) if word.quote_style == Some('[') && word.value.is_empty() => true,
            (last, Raw::Word(word)) if word.quote_style == Some('[') => is_word(last, &["array"]),
            (last, Raw::LParen) => is_word(last, &["lateral"]),
            _ => false,
        }
    })
}

fn place(location: Location) -> Place {
    Place { line: location.line as usize, column: location.column as usize }
}

/// Turns places into offsets, in ascending order.
struct Offsets<'t> {
    text: &'t str,
    offset: usize,
    place: Place,
}

impl Offsets<'_> {
    fn of(&mut self, place: Place) -> usize {
        for character in self.text[self.offset..].chars() {
            if self.place >= place {
                break;
            }
            let Place { line, column } = self.place;
            self.place = if character == '\n' {
                Place { line: line + 1, column: 1 }
            } else {
                Place { line, column: column + 1 }
            };
            self.offset += character.len_utf8();
        }
        self.offset
    }
}

/// Brackets are not yet paired.
pub(super) fn tokenize(text: &str) -> Result<(Vec<Token>, Dialect)> {
    let (mut dialect, mut scanned) = (Dialect::Sqlite, scan(text, Dialect::Sqlite));
    if shows_postgres(&scanned.0) {
        drop(scanned);
        (dialect, scanned) = (Dialect::Postgres, scan(text, Dialect::Postgres));
    }
    let mut offsets = Offsets { text, offset: 0, place: Place::START };
    let mut tokens: Vec<Token> = Vec::new();
    for TokenWithSpan { token, span } in scanned.0 {
        let start = place(span.start);
        match token {
            Raw::CopyData { terminated: true, .. } => continue,
            Raw::CopyData { .. } => return Err(start.error("no line `\\.` ends this data of COPY")),
            _ => {}
        }
        let bytes = offsets.of(start)..offsets.of(place(span.end));
        let written = &text[bytes.clone()];
        let (kind, mut value) = match token {
            Raw::Whitespace(Whitespace::MultiLineComment(_)) if !written.ends_with("*/") => {
                return Err(start.error("this comment is never closed"));
            }
            Raw::Whitespace(_) => continue,
            Raw::Word(word) => (if word.quote_style.is_some() { Kind::QuotedName } else { Kind::Word }, word.value),
            Raw::SingleQuotedString(value) => (Kind::Text, value),
            Raw::DollarQuotedString(body) => (Kind::Text, body.value),
            Raw::Number(..) => (Kind::Literal, written.to_owned()),
            _ if written.contains(|it: char| it.is_ascii_alphanumeric()) => (Kind::Literal, written.to_owned()),
            _ => (Kind::Sign, written.to_owned()),
        };
        if kind != Kind::Text {
            value.make_ascii_lowercase();
        }
        if let Some(last) = tokens.last_mut() {
            let between = &text[last.bytes.end..bytes.start];
            last.until = last.bytes.end + if written == ";" { own_length(between) } else { between.len() };
        }
        tokens.push(Token { kind, value, place: start, until: text.len(), bytes, length: 1 });
    }
    let Some(mistake) = scanned.1 else { return Ok((tokens, dialect)) };
    let is_open = ["Unterminated", "EOF"].iter().any(|word| mistake.message.contains(word));
    Err(offsets.place.error(match text[offsets.offset..].chars().next() {
        Some('/') if is_open => "this comment is never closed".to_owned(),
        _ if is_open => "this quote is never closed".to_owned(),
        _ => format!("this cannot be read: {}", mistake.message.to_lowercase()),
    }))
}
