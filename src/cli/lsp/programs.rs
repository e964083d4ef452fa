//! Serves the programs of a language.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::ops::Range;

use serde_json::{Value, json};

use super::document::{Document, Position};
use super::{Expert, Severity, diagnostic};
use crate::cli::exit::Failure;
use crate::cli::{AnyLanguage, saved};
use crate::editor::{Analysis, Offer, Problem};
use crate::{Options, Suggestion};

/// The protocol's `CompletionItemKind`s.
const VARIABLE: u8 = 6;
const KEYWORD: u8 = 14;
const OPERATOR: u8 = 24;

pub(super) struct Program {
    analysis: Analysis,
    /// Whether the language has no use for the carriage return that an editor may put before each line feed.
    wants_unix_lines: bool,
    skips_line_ends: bool,
}

fn literals(language: &AnyLanguage) -> impl Iterator<Item = &str> {
    language.tables().terminals.iter().filter(|terminal| terminal.is_literal).map(|terminal| &*terminal.text)
}

/// Editors ask for completions within a word unbidden. They are told to ask after a dot too, if the language has one.
pub(super) fn capabilities(language: &AnyLanguage) -> Value {
    let triggers: BTreeSet<_> = literals(language).filter(|&literal| literal == ".").collect();
    json!({"completionProvider": {"triggerCharacters": triggers}, "hoverProvider": true})
}

/// A document as the language reads it: without a byte-order mark, and perhaps without carriage returns.
struct View<'d> {
    document: Cow<'d, Document>,
    start: usize,
}

impl View<'_> {
    fn offset(&self, position: Position) -> usize {
        self.document.offset(position).saturating_sub(self.start)
    }

    fn span(&self, span: Range<usize>) -> Range<usize> {
        self.start + span.start..self.start + span.end
    }

    fn text(&self) -> &str {
        &self.document.text()[self.start..]
    }

    fn item(&self, rank: usize, Offer { suggestion, start, text }: Offer, cursor: usize) -> Option<Value> {
        let text = text?;
        // An edit may not span lines, so the earlier lines of a lexeme stay as they are.
        let kept = self.text()[start..cursor].rfind(['\n', '\r']).map_or(0, |at| at + 1);
        let (range, text) = (self.document.range(self.span(start + kept..cursor)), text.get(kept..)?);
        let label = if text.trim().is_empty() { format!("{text:?}") } else { text.trim_start().to_owned() };
        let kind = if label.contains(char::is_alphanumeric) { KEYWORD } else { OPERATOR };
        let edit = json!({"range": range, "newText": text});
        let mut item = json!({"label": label, "kind": kind, "sortText": format!("{rank:06}"), "textEdit": edit});
        if let Suggestion::Name { ty, .. } = suggestion {
            (item["kind"], item["detail"]) = (VARIABLE.into(), ty.as_str().into());
        }
        Some(item)
    }
}

impl Program {
    pub fn new(language: &AnyLanguage, options: &Options, holds_several: bool) -> Result<Self, Failure> {
        Ok(Self {
            analysis: Analysis::new(language.clone(), options, holds_several)?,
            wants_unix_lines: !saved::skips(language, b'\r') && !literals(language).any(|text| text.contains('\r')),
            skips_line_ends: saved::skips_line_ends(language),
        })
    }

    fn read<'d>(&mut self, document: &'d Document) -> View<'d> {
        let is_converted = self.wants_unix_lines && document.text().contains('\r');
        let start = if document.text().starts_with('\u{FEFF}') { '\u{FEFF}'.len_utf8() } else { 0 };
        let document = if is_converted { Cow::Owned(document.with_unix_lines()) } else { Cow::Borrowed(document) };
        let view = View { document, start };
        self.analysis.set_text(view.text());
        view
    }
}

impl Expert for Program {
    fn diagnostics(&mut self, document: &Document) -> Result<Vec<Value>, Failure> {
        let view = self.read(document);
        let mut problems = self.analysis.problems()?;
        // An editor adds a last line end unasked, so it is left out if the language fares better without it.
        if let Some(text) = view.text().strip_suffix('\n').filter(|_| !self.skips_line_ends && !problems.is_empty()) {
            let errors = |problems: &[Problem]| (problems.iter().filter(|it| it.is_error).count(), problems.len());
            self.analysis.set_text(text);
            problems = std::cmp::min_by_key(problems, self.analysis.problems()?, |problems| errors(problems));
        }
        let entry = |Problem { span, message, is_error }| {
            let severity = if is_error { Severity::Error } else { Severity::Information };
            diagnostic(&view.document, view.span(span), severity, &message)
        };
        Ok(problems.into_iter().map(entry).collect())
    }

    fn completion(&mut self, document: &Document, at: Position) -> Result<Value, Failure> {
        let view = self.read(document);
        let cursor = view.offset(at);
        let offers = self.analysis.offers(cursor)?;
        let items = offers.list.into_iter().enumerate().filter_map(|(rank, offer)| view.item(rank, offer, cursor));
        let mut list = json!({"isIncomplete": offers.is_cut});
        list["items"] = items.collect();
        Ok(list)
    }

    fn hover(&mut self, document: &Document, at: Position) -> Result<Value, Failure> {
        let view = self.read(document);
        let Some((span, words)) = self.analysis.hover(view.offset(at))? else { return Ok(Value::Null) };
        Ok(json!({"contents": {"kind": "plaintext", "value": words}, "range": view.document.range(view.span(span))}))
    }
}
