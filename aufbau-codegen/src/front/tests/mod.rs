//! Tests of the front end alone: what a text means, and what is said about a bad one.

mod errors;
mod hostile;
mod meaning;
mod saved;

use crate::diagnostic::Diagnostic;
use crate::limits::GrammarLimits;
use crate::model::Model;

fn analyze(source: &str) -> (Option<Model>, Vec<Diagnostic>) {
    super::analyze(source, &GrammarLimits::default())
}

fn rendered(source: &str, diagnostics: &[Diagnostic]) -> String {
    diagnostics.iter().map(|diagnostic| diagnostic.render("g.auf", source, false) + "\n").collect()
}

#[track_caller]
fn model(source: &str) -> Model {
    let (model, diagnostics) = analyze(source);
    model.unwrap_or_else(|| panic!("{}", rendered(source, &diagnostics)))
}

/// All of a model but its spans.
#[track_caller]
fn meaning(source: &str) -> String {
    let text = format!("{:?}", model(source));
    text.split("Span {").map(|piece| piece.split_once('}').map_or(piece, |(_, rest)| rest)).collect::<Vec<_>>()[1..]
        .join("")
}
