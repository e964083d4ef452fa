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

/// The example languages and the feature grammars.
fn samples() -> Vec<String> {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let entries = ["examples", "tests/grammars"].into_iter().flat_map(|folder| root.join(folder).read_dir().unwrap());
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "auf"));
    paths.sort();
    assert!(!paths.is_empty());
    paths.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect()
}
