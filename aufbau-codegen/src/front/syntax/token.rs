//! Cuts one line into tokens. Every character belongs to a token, a comment or white space, so this cannot fail.

use pest::Parser;

pub use self::meta::{MetaParser, Rule as Kind};
use crate::diagnostic::Span;

mod meta {
    #[derive(pest_derive::Parser)]
    #[grammar = "front/syntax/auf.pest"]
    pub struct MetaParser;
}

/// A piece of the source.
#[derive(Clone, Copy, Debug)]
pub struct Token<'s> {
    pub kind: Kind,
    pub text: &'s str,
    pub span: Span,
}

/// The tokens of `line`, which starts at byte `offset`. Only `Kind::grammar_line` reads regexes.
pub fn tokenise(mode: Kind, line: &str, offset: usize) -> Vec<Token<'_>> {
    let pairs = MetaParser::parse(mode, line).into_iter().flatten();
    pairs.filter(|pair| pair.as_rule() != Kind::EOI).map(|pair| Token::of(&pair, offset)).collect()
}

/// From the first token to the last.
pub fn span_of(tokens: &[Token]) -> Span {
    tokens.first().zip(tokens.last()).map_or_else(Span::default, |(first, last)| first.span.to(last.span))
}

pub fn contains(tokens: &[Token], kind: Kind) -> bool {
    tokens.iter().any(|token| token.kind == kind)
}

/// The `b` of the `(b...)` that `tokens` start with.
pub fn spread_name<'t, 's>(tokens: &'t [Token<'s>]) -> Option<&'t Token<'s>> {
    let kinds = tokens.first_chunk()?.map(|token| token.kind);
    (kinds == [Kind::open_round, Kind::name, Kind::ellipsis, Kind::close_round]).then(|| &tokens[1])
}

impl<'s> Token<'s> {
    pub fn of(pair: &pest::iterators::Pair<'s, Kind>, offset: usize) -> Self {
        let span = Span::new(offset + pair.as_span().start(), offset + pair.as_span().end());
        Self { kind: pair.as_rule(), text: pair.as_str(), span }
    }

    /// The change in the depth of brackets.
    pub fn nesting(&self) -> isize {
        match self.kind {
            Kind::open_round | Kind::open_square | Kind::open_curly => 1,
            Kind::close_round | Kind::close_square | Kind::close_curly => -1,
            _ => 0,
        }
    }

    pub fn is_epsilon(&self) -> bool {
        matches!(self.text, "ε" | "ϵ" | "ɛ" | "𝜀" | "𝜖" | "𝛆")
    }

    /// Whether it is a literal in double quotes.
    pub fn is_wording(&self) -> bool {
        self.kind == Kind::literal && self.text.starts_with(['"', '“'])
    }

    /// Whether it makes a premise of what stands around it.
    pub fn is_judgement(&self) -> bool {
        use Kind::{absent_sign, checks, equals, member_sign, subtype, turnstile};
        matches!(self.kind, turnstile | checks | member_sign | absent_sign | equals | subtype)
    }

    /// The text of a literal or a regex, without the characters that enclose it.
    pub fn inside(&self) -> &'s str {
        let mut characters = self.text.chars();
        characters.next();
        characters.next_back();
        characters.as_str()
    }

    /// The text that a literal stands for. A backslash that starts no escape stands for itself.
    pub fn unquoted(&self) -> String {
        let mut text = String::new();
        let mut rest = self.inside();
        while let Some((before, after)) = rest.split_once('\\') {
            let (character, length) = escaped(after).unwrap_or(('\\', 0));
            text.push_str(before);
            text.push(character);
            rest = &after[length..];
        }
        text + rest
    }
}

/// The character that a backslash and the start of `text` stand for, and the bytes of `text` that spell it.
fn escaped(text: &str) -> Option<(char, usize)> {
    match text.chars().next()? {
        'n' => Some(('\n', 1)),
        'r' => Some(('\r', 1)),
        't' => Some(('\t', 1)),
        same @ ('\\' | '\'' | '"') => Some((same, 1)),
        _ => {
            let digits = text.strip_prefix("u{")?;
            let length = digits.bytes().take(7).position(|byte| byte == b'}')?;
            Some((char::from_u32(u32::from_str_radix(&digits[..length], 16).ok()?)?, length + 3))
        }
    }
}
