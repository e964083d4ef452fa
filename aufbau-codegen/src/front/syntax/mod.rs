//! Reads the text of a grammar into a syntax tree. Bad syntax costs only the item or premise that holds it.

mod items;
mod layout;
mod mistakes;
mod token;
pub mod tree;

use self::items::Items;
use self::layout::ChunkKind;
use self::token::contains;
pub use self::token::{Kind, Token, span_of, spread_name};
use self::tree::{File, Production, Rule};
use super::report::{Report, quoted};
use crate::diagnostic::Diagnostic;

pub fn parse<'s>(source: &'s str, report: &mut Report) -> File<'s> {
    let mut file = File::default();
    let mut items = Items { source, report };
    let mut above: Vec<Vec<Token>> = Vec::new();
    let mut chunks = layout::chunks(source).into_iter().peekable();
    let is_rule_text =
        |chunk: &layout::Chunk| chunk.kind == ChunkKind::Text && !contains(&chunk.tokens, Kind::rewrites);
    while let Some(chunk) = chunks.next().filter(|_| !items.report.is_full()) {
        if is_rule_text(&chunk) {
            above.push(chunk.tokens);
            continue;
        }
        let above = std::mem::take(&mut above);
        if chunk.kind == ChunkKind::Bar {
            let below = chunks.next_if(is_rule_text).map(|chunk| chunk.tokens);
            let rule = rule(&mut items, &above, &chunk.tokens, below.as_deref());
            file.has_nameless_rule |= rule.is_none();
            file.rules.extend(rule);
            continue;
        }
        strays(&mut file, items.report, &above);
        match chunk.kind {
            ChunkKind::Directive => file.directives.extend(items.directive(&chunk.tokens)),
            ChunkKind::Production => {
                file.productions.extend(items.production(&chunk.tokens).or_else(|| head_alone(&chunk.tokens)));
            }
            ChunkKind::Text | ChunkKind::Bar => file.rewrites.extend(items.rewrite(&chunk.tokens)),
        }
    }
    strays(&mut file, items.report, &above);
    file
}

fn rule<'s>(
    items: &mut Items<'s, '_>,
    above: &[Vec<Token<'s>>],
    bar: &[Token<'s>],
    below: Option<&[Token<'s>]>,
) -> Option<Rule<'s>> {
    let errors = items.report.errors();
    let premises = above.iter().flat_map(|line| layout::premises(line)).filter_map(|tokens| items.premise(tokens));
    let premises = premises.collect();
    let name = items.rule_name(bar).or_else(|| bar.iter().find(|token| token.kind == Kind::name).copied())?;
    if below.is_none() {
        items.report.add(
            Diagnostic::error(span_of(bar), format!("rule {} has no conclusion", quoted(name.text)))
                .with_hint("write the type of the node below the line; a statement has type `∅`"),
        );
    }
    let conclusion = below.and_then(|tokens| items.conclusion(tokens));
    let lines = above.iter().map(Vec::as_slice).chain(below);
    let spread = lines.flat_map(|line| line.windows(4)).filter_map(spread_name).map(|name| name.text).collect();
    Some(Rule { name, premises, conclusion, spread, whole: items.report.errors() == errors })
}

fn strays<'s>(file: &mut File<'s>, report: &mut Report, lines: &[Vec<Token<'s>>]) {
    for tokens in lines {
        report.add(mistakes::stray(tokens));
        file.has_nameless_rule |= tokens.iter().any(Token::is_judgement);
        if mistakes::is_misspelt_production(tokens) {
            file.productions.extend(head_alone(tokens));
        }
    }
}

/// What a production with bad syntax was meant to define.
fn head_alone<'s>(tokens: &[Token<'s>]) -> Option<Production<'s>> {
    let head =
        tokens.split(|token| matches!(token.kind, Kind::defines | Kind::equals | Kind::colon | Kind::arrow)).next()?;
    let mut names = head.iter().filter(|token| token.kind == Kind::name).copied();
    let marked = contains(head, Kind::star);
    Some(Production { name: names.next()?, marked, label: names.next(), alternatives: Vec::new() })
}
