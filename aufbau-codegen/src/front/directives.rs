//! Applies the directives, and the defaults of those that are absent. The types of `%show` are read with the rules.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, Repetition};
use rustc_hash::{FxHashMap, FxHashSet};

use super::patterns;
use super::productions::Names;
use super::report::{Report, did_you_mean, quoted};
use super::syntax::Kind;
use super::syntax::tree::Directive;
use crate::diagnostic::{Diagnostic, Span};
use crate::model::{Model, Skip};

/// Each directive, and how it is written.
const FORMS: [(&str, &str); 5] = [
    ("start", "`%start Name`"),
    ("skip", "`%skip /regex/` or `%skip none`"),
    ("reserve", "`%reserve 'word' 'word'`"),
    ("shadowing", "`%shadowing on` or `%shadowing off`"),
    ("show", "`%show ('pointer', ?T) as \"?T *\"`"),
];

/// Whether they have no error.
pub fn apply(directives: &[Directive], names: &Names, model: &mut Model, report: &mut Report) -> bool {
    let errors = report.errors();
    model.skip = Some(default_skip());
    model.shadowing = model.type_root.is_some();
    let mut seen = FxHashMap::default();
    for directive in directives {
        let name = directive.name.text;
        let Some((_, form)) = FORMS.iter().find(|(known, _)| *known == name) else {
            // `shadow` is fewer edits from `show` than from what it is short for.
            let names = FORMS.map(|(known, _)| known);
            let longer = names.iter().find(|known| known.starts_with(name));
            let longer = longer.map(|known| format!("did you mean {}?", quoted(known)));
            let hint = longer.or_else(|| did_you_mean(name, names)).unwrap_or_else(|| {
                "the directives are `%start`, `%skip`, `%reserve`, `%shadowing` and `%show`".to_owned()
            });
            report.add(
                Diagnostic::error(directive.name.span, format!("unknown directive {}", quoted(name))).with_hint(hint),
            );
            continue;
        };
        if let Some(first) = seen.insert(name, directive.span).filter(|_| !matches!(name, "reserve" | "show")) {
            let hint = if name == "skip" { "join the regexes with `|`" } else { "remove one" };
            let error = Diagnostic::error(directive.span, format!("`%{name}` is given twice"));
            report.add(error.with_related(first, "first given here").with_hint(hint));
        }
        if !apply_one(directive, names, model, report) {
            let error = Diagnostic::error(directive.span, format!("bad argument to `%{name}`"));
            report.add(error.with_hint(format!("write {form}")));
        }
    }
    let mut distinct = FxHashSet::default();
    model.reserved.retain(|word| distinct.insert(word.clone()));
    report.errors() == errors
}

/// Whether the arguments have the right form.
fn apply_one(directive: &Directive, names: &Names, model: &mut Model, report: &mut Report) -> bool {
    match (directive.name.text, &directive.arguments[..]) {
        ("start", [name]) if name.kind == Kind::name => {
            model.start = names.nonterminal(name, model, report).unwrap_or(model.start);
        }
        ("skip", [none]) if none.text == "none" => model.skip = None,
        ("skip", [regex]) if regex.kind == Kind::regex => {
            model.skip = patterns::regex(regex, report).map(|hir| Skip { hir, span: regex.span });
        }
        ("shadowing", [state]) if matches!(state.text, "on" | "off") => model.shadowing = state.text == "on",
        ("reserve", words @ [_, ..])
            if words.iter().all(|word| word.kind == Kind::literal && !word.inside().is_empty()) =>
        {
            model.reserved.extend(words.iter().map(|word| patterns::literal(word, report)));
        }
        ("show", _) => return directive.notation().is_some(),
        _ => return false,
    }
    true
}

/// `[ \t\r\n]+`.
fn default_skip() -> Skip {
    let class = ClassUnicode::new([' ', '\t', '\r', '\n'].map(|c| ClassUnicodeRange::new(c, c)));
    let sub = Box::new(Hir::class(Class::Unicode(class)));
    Skip { hir: Hir::repetition(Repetition { min: 1, max: None, greedy: true, sub }), span: Span::default() }
}
