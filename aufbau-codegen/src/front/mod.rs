//! The front end: from the text of a grammar to its [`Model`], or to everything that is wrong with it.
//!
//! Each pass goes on after an error with what it could read, and says nothing that an earlier error explains.

mod bindings;
mod directives;
mod encoding;
mod graph;
mod labels;
mod paths;
mod patterns;
mod productions;
mod report;
mod rules;
mod scope;
mod syntax;
#[cfg(test)]
mod tests;
mod types;

pub use self::encoding::decode;
pub use self::paths::binding_paths;
use self::report::Report;
use crate::diagnostic::{Diagnostic, Span};
use crate::limits::GrammarLimits;
use crate::model::Model;

/// The model, unless there is an error, and the errors and warnings in the order of the source.
pub fn analyze(source: &str, limits: &GrammarLimits) -> (Option<Model>, Vec<Diagnostic>) {
    let mut report = Report::new(limits);
    let model = build(source, &mut report).filter(|_| report.errors() == 0);
    (model, report.finish())
}

fn build(source: &str, report: &mut Report) -> Option<Model> {
    report.take(check_text(source, report.limits.source_bytes))?;
    let file = syntax::parse(source, report);
    let is_whole = report.errors() == 0;
    if file.productions.is_empty() {
        let error = Diagnostic::error(Span::default(), "this grammar has no production");
        report.add(error.with_hint("write one, such as `Number ::= /[0-9]+/`"));
        return None;
    }

    let (mut model, mut names) = productions::resolve(&file, report);
    let start_is_known = directives::apply(&file.directives, &names, &mut model, report);
    let users = graph::Users::new(&model);
    graph::mark(&mut model, &users, report)?;
    graph::check(&model, is_whole && start_is_known && !names.has_gaps, report);

    let type_root = model.type_root;
    types::readings::add(&mut model, type_root, report)?;
    if names.has_gaps {
        names.note_bindings(source);
    }
    let sound_rules = rules::resolve(&file, &names, &users, &mut model, report)?;
    types::readings::add_for_bindings(&mut model, report)?;
    labels::check(&file, &model, report);

    types::rewrites::check(&model, report)?;
    for rule in sound_rules {
        types::conflicts::check(&model, &model.rules[rule.index()], report)?;
    }
    Some(model)
}

/// Refuses what is too long, or no text at all.
fn check_text(source: &str, limit: usize) -> Result<(), Diagnostic> {
    if source.len() > limit {
        let message = format!("this grammar has {} bytes, and the limit is {limit}", source.len());
        return Err(Diagnostic::error(Span::default(), message).with_hint("raise `GrammarLimits::source_bytes`"));
    }
    source.find('\0').map_or(Ok(()), |at| {
        Err(Diagnostic::error(Span::new(at, at + 1), "this text holds a NUL character")
            .with_hint("save the file as UTF-8; to match a NUL, write `\\u{0}`"))
    })
}
