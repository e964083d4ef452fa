//! Reports the rules that no production names, and the labels that name no rule.

use rustc_hash::FxHashSet;

use super::report::{Report, did_you_mean, quoted};
use super::syntax::tree::File;
use crate::diagnostic::Diagnostic;
use crate::model::Model;

pub fn check(file: &File, model: &Model, report: &mut Report) {
    let on_type_syntax = model.alternatives.iter().filter(|alternative| !alternative.readings.is_empty());
    let mut known: FxHashSet<_> = on_type_syntax.filter_map(|alternative| alternative.label.as_deref()).collect();
    known.extend(model.rules.iter().map(|rule| rule.name.as_str()));
    let labels = file.productions.iter().filter_map(|production| production.label);
    let loose: Vec<_> = labels.filter(|label| !known.contains(label.text)).collect();

    for rule in model.rules.iter().filter(|rule| rule.alternatives.is_empty()) {
        if report.is_full() {
            return;
        }
        let hint = did_you_mean(&rule.name, loose.iter().map(|label| label.text))
            .unwrap_or_else(|| format!("label a production with it: {}", quoted(&format!("Name({}) ::=", rule.name))));
        let message = format!("no production names the rule {}", quoted(&rule.name));
        report.add(Diagnostic::error(rule.span, message).with_hint(hint));
    }
    // A rule whose line could not be read may be the one that a label names.
    for label in loose.iter().filter(|_| !file.has_nameless_rule) {
        if !report.takes_warnings() {
            return;
        }
        let hint = did_you_mean(label.text, model.rules.iter().map(|rule| rule.name.as_str()))
            .unwrap_or_else(|| "write the rule, or remove the label".to_owned());
        let message = format!("the label {} names no rule", quoted(label.text));
        report.add(Diagnostic::warning(label.span, message).with_hint(hint));
    }
}
