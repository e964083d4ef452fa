//! Serves `.auf` files: what `lint` says of them.

use serde_json::{Value, json};

use super::document::Document;
use super::{Expert, Severity, diagnostic};
use crate::cli::exit::Failure;
use crate::{Diagnostic, Grammar, GrammarLimits};

pub(super) struct Source {
    pub uri: String,
    pub limits: GrammarLimits,
}

impl Source {
    fn entry(&self, document: &Document, found: &Diagnostic) -> Value {
        let (label, hint) = (found.label().map(str::to_owned), found.hint().map(|hint| format!("help: {hint}")));
        let lines: Vec<_> = [found.message().to_owned()].into_iter().chain(label).chain(hint).collect();
        let severity = if found.is_error() { Severity::Error } else { Severity::Warning };
        let mut entry = diagnostic(document, found.span(), severity, &lines.join("\n"));
        let related =
            |(span, words)| json!({"location": {"uri": self.uri, "range": document.range(span)}, "message": words});
        entry["relatedInformation"] = found.related().map(related).collect();
        entry
    }
}

impl Expert for Source {
    fn diagnostics(&mut self, document: &Document) -> Result<Vec<Value>, Failure> {
        let found = match Grammar::load_with(&self.uri, document.text(), &self.limits) {
            Ok(grammar) => [grammar.warnings(), &grammar.audit(&self.limits)].concat(),
            Err(error) => error.diagnostics().to_vec(),
        };
        // A note is nothing to mend, and most real grammars have one.
        let found = found.iter().filter(|found| found.severity() != crate::Severity::Note);
        Ok(found.map(|found| self.entry(document, found)).collect())
    }
}
