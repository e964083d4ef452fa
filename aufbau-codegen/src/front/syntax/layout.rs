//! Groups the lines of a file into chunks, and a line of premises into premises.
//!
//! A chunk is a run of neighbouring tokens. Its kind follows from the signs in it, so blank lines and indentation
//! matter only for a line that continues a production without a `|`.

use std::cell::LazyCell;

use super::token::{Kind, Token, contains, tokenise};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ChunkKind {
    Directive,
    Production,
    /// `--- (name)`.
    Bar,
    /// Premises, a conclusion or a rewrite.
    Text,
}

pub struct Chunk<'s> {
    pub kind: ChunkKind,
    pub tokens: Vec<Token<'s>>,
    /// The brackets still open.
    depth: isize,
}

impl<'s> Chunk<'s> {
    fn new(kind: ChunkKind, tokens: &[Token<'s>]) -> Self {
        let mut chunk = Self { kind, tokens: Vec::new(), depth: 0 };
        chunk.extend(tokens);
        chunk
    }

    fn extend(&mut self, tokens: &[Token<'s>]) {
        self.depth += tokens.iter().map(Token::nesting).sum::<isize>();
        self.tokens.extend(tokens);
    }

    fn is_unfinished(&self) -> bool {
        self.depth > 0 || self.tokens.last().is_some_and(is_infix)
    }
}

fn is_infix(token: &Token) -> bool {
    token.is_judgement()
        || matches!(token.kind, Kind::defines | Kind::pipe | Kind::arrow | Kind::colon | Kind::rewrites)
}

pub fn chunks(source: &str) -> Vec<Chunk<'_>> {
    let mut chunks = Vec::new();
    let (mut offset, mut after_blank) = (0, false);
    for line in source.split_inclusive(['\n', '\r']) {
        let is_blank = line.trim().is_empty();
        if !is_blank {
            add_line(&mut chunks, line.trim_end_matches(['\n', '\r']), offset, after_blank);
        }
        if !(line == "\n" && source[..offset].ends_with('\r')) {
            after_blank = is_blank;
        }
        offset += line.len();
    }
    chunks
}

fn add_line<'s>(chunks: &mut Vec<Chunk<'s>>, line: &'s str, offset: usize, after_blank: bool) {
    let tokens = tokenise(Kind::typing_line, line, offset);
    let with_regexes = LazyCell::new(|| match tokens.iter().any(|token| token.text == "/") {
        true => tokenise(Kind::grammar_line, line, offset),
        false => tokens.clone(),
    });
    let Some(first) = tokens.first() else { return };
    if first.kind == Kind::percent {
        return chunks.push(Chunk::new(ChunkKind::Directive, &with_regexes));
    }
    if let Some(last) = chunks.last_mut() {
        let hangs = !after_blank && line.starts_with(char::is_whitespace);
        let continues = match last.kind {
            ChunkKind::Production => {
                first.kind == Kind::pipe || ((hangs || last.is_unfinished()) && are_symbols(&with_regexes))
            }
            ChunkKind::Directive => hangs && tokens.iter().all(|token| token.kind == Kind::literal),
            ChunkKind::Text if first.kind == Kind::defines => {
                last.kind = ChunkKind::Production;
                true
            }
            ChunkKind::Text | ChunkKind::Bar => false,
        };
        if continues {
            return last.extend(&with_regexes);
        }
    }
    if contains(&tokens, Kind::defines) {
        return chunks.push(Chunk::new(ChunkKind::Production, &with_regexes));
    }
    let mut rest = &tokens[..];
    while let Some(bar) = rest.iter().position(|token| token.kind == Kind::bar) {
        let end = rest[bar..].iter().position(|token| token.kind == Kind::close_round);
        let end = end.map_or(rest.len(), |end| bar + end + 1);
        add_text(chunks, &rest[..bar], after_blank);
        chunks.push(Chunk::new(ChunkKind::Bar, &rest[bar..end]));
        rest = &rest[end..];
    }
    add_text(chunks, rest, after_blank);
}

/// Whether the tokens belong to no rule and start no production.
fn are_symbols(tokens: &[Token]) -> bool {
    !tokens.iter().any(|token| {
        token.is_judgement()
            || token.text == "in"
            || matches!(token.kind, Kind::defines | Kind::bar | Kind::colon | Kind::rewrites)
    })
}

fn add_text<'s>(chunks: &mut Vec<Chunk<'s>>, tokens: &[Token<'s>], after_blank: bool) {
    let Some(first) = tokens.first() else { return };
    let starts_wording = first.text == "else" && tokens.get(1).is_some_and(Token::is_wording);
    match chunks.last_mut() {
        Some(last)
            if last.kind == ChunkKind::Text
                && !after_blank
                && (last.is_unfinished() || is_infix(first) || starts_wording) =>
        {
            last.extend(tokens);
        }
        _ => chunks.push(Chunk::new(ChunkKind::Text, tokens)),
    }
}

/// Cuts at the commas that stand in no brackets. `<` and `>` are brackets where they pair up within one type.
pub fn premises<'a, 's>(tokens: &'a [Token<'s>]) -> Vec<&'a [Token<'s>]> {
    let (mut commas, mut angles, mut depth) = (Vec::new(), Vec::new(), 0);
    for (index, token) in tokens.iter().enumerate() {
        depth += token.nesting();
        match token.text {
            _ if depth > 0 => {}
            _ if token.kind == Kind::comma => commas.push(index),
            _ if token.is_judgement() => angles.clear(),
            "<" | "⟨" => angles.push(commas.len()),
            ">" | "⟩" => commas.truncate(angles.pop().unwrap_or(commas.len())),
            _ => {}
        }
    }
    let mut start = 0;
    let pieces =
        commas.into_iter().chain([tokens.len()]).map(|end| &tokens[std::mem::replace(&mut start, end + 1)..end]);
    pieces.filter(|piece| !piece.is_empty()).collect()
}
