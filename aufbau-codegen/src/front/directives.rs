//! Applies the directives, and the defaults of those that are absent. The types of `%show` are read with the rules.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, Repetition};
use rustc_hash::{FxHashMap, FxHashSet};

use super::patterns;
use super::productions::Names;
use super::report::{Report, did_you_mean, quoted};
use super::syntax::Kind;
use super::syntax::tree::Directive;
use crate::diagnostic::{Diagnostic, Span};
use crate::model::{
    Alternative, Body, Keying, Model, Nest, NonterminalId, Pattern, PatternId, Skip, Symbol, SymbolKind,
};

/// Each directive, and how it is written.
const FORMS: [(&str, &str); 10] = [
    ("start", "`%start Name`"),
    ("skip", "`%skip /regex/` or `%skip none`"),
    ("leading", "`%leading on` or `%leading off`"),
    ("nest", "`%nest '(*' '*)'`"),
    ("reserve", "`%reserve 'word' 'word'`"),
    ("caseless", "`%caseless on` or `%caseless off`"),
    ("key", "`%key Name folded`, with any of `folded`, `unquoted` and `unescaped`"),
    ("literals", "`%literals on` or `%literals off`"),
    ("shadowing", "`%shadowing on` or `%shadowing off`"),
    ("show", "`%show ('pointer', ?T) as \"?T *\"`"),
];

/// Whether they have no error.
pub fn apply(directives: &[Directive], names: &Names, model: &mut Model, report: &mut Report) -> bool {
    let errors = report.errors();
    model.skip = Some(default_skip());
    model.shadowing = model.type_root.is_some();
    let mut seen = FxHashMap::default();
    // A comment is added to what is skipped, wherever in the file that is set.
    let (nests, others): (Vec<_>, Vec<_>) = directives.iter().partition(|directive| directive.name.text == "nest");
    for directive in others.into_iter().chain(nests) {
        let name = directive.name.text;
        let Some((_, form)) = FORMS.iter().find(|(known, _)| *known == name) else {
            // `shadow` is fewer edits from `show` than from what it is short for.
            let names = FORMS.map(|(known, _)| known);
            let longer = names.iter().find(|known| known.starts_with(name));
            let longer = longer.map(|known| format!("did you mean {}?", quoted(known)));
            let hint = longer
                .or_else(|| did_you_mean(name, names))
                .unwrap_or_else(|| format!("the directives are `%{}`", names.join("`, `%")));
            report.add(
                Diagnostic::error(directive.name.span, format!("unknown directive {}", quoted(name))).with_hint(hint),
            );
            continue;
        };
        if let Some(first) =
            seen.insert(name, directive.span).filter(|_| !matches!(name, "reserve" | "show" | "nest" | "key"))
        {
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
            model.skip = patterns::regex(regex, report).map(|hir| Skip { hir, span: regex.span, nests: Vec::new() });
        }
        ("shadowing", [state]) if matches!(state.text, "on" | "off") => model.shadowing = state.text == "on",
        ("reserve", words @ [_, ..])
            if words.iter().all(|word| word.kind == Kind::literal && !word.inside().is_empty()) =>
        {
            model.reserved.extend(words.iter().map(|word| patterns::literal(word, report)));
        }
        ("caseless", [state]) if matches!(state.text, "on" | "off") => model.is_caseless = state.text == "on",
        ("leading", [state]) if matches!(state.text, "on" | "off") => model.starts_flush = state.text == "off",
        ("literals", [state]) if matches!(state.text, "on" | "off") => model.has_literals = state.text == "on",
        ("nest", [open, close]) if [open, close].iter().all(|sign| sign.kind == Kind::literal) => {
            let nest = Nest {
                open: patterns::literal(open, report),
                close: patterns::literal(close, report),
                depth: report.limits.nesting,
            };
            add_nest(nest, directive.span, model, report);
        }
        ("key", [name, ways @ ..]) if name.kind == Kind::name && !ways.is_empty() => {
            let has = |word| ways.iter().any(|way| way.text == word);
            let keying = Keying { folds: has("folded"), unquotes: has("unquoted"), unescapes: has("unescaped") };
            if let Some(nonterminal) = names.nonterminal(name, model, report).filter(|_| !names.has_gaps) {
                set_keying(nonterminal, keying, name.span, model, report);
            }
            return ways.iter().all(|way| matches!(way.text, "folded" | "unquoted" | "unescaped"));
        }
        ("show", _) => return directive.notation().is_some(),
        _ => return false,
    }
    true
}

fn add_nest(nest: Nest, span: Span, model: &mut Model, report: &mut Report) {
    let (message, hint) = match &mut model.skip {
        _ if nest.open.contains(&nest.close) || nest.close.contains(&nest.open) => {
            ("one sign of this comment holds the other", "such a comment cannot nest: write it in `%skip`")
        }
        Some(skip) => return skip.nests.push(nest),
        None => ("this grammar skips nothing", "remove `%skip none`, or this"),
    };
    report.add(Diagnostic::error(span, message).with_hint(hint));
}

/// Gives each regex of a nonterminal a pattern of its own, since the same regex elsewhere keeps its text.
fn set_keying(nonterminal: NonterminalId, keying: Keying, span: Span, model: &mut Model, report: &mut Report) {
    let Model { nonterminals, alternatives, patterns, .. } = model;
    let name = quoted(&nonterminals[nonterminal.index()].name);
    for id in &nonterminals[nonterminal.index()].alternatives {
        let Alternative { symbols, body, span: place, .. } = &mut alternatives[id.index()];
        let error = match (&mut symbols[..], body) {
            ([Symbol { kind: SymbolKind::Terminal(id), .. }], Body::Symbol(_))
                if patterns[id.index()].regex.is_some() =>
            {
                let earlier = patterns[id.index()].keying;
                patterns.push(Pattern { keying, ..patterns[id.index()].clone() });
                *id = PatternId::new(patterns.len() - 1);
                if earlier == Keying::NONE {
                    continue;
                }
                Diagnostic::error(span, format!("{name} is given a key twice")).with_hint("join the two directives")
            }
            _ => Diagnostic::error(span, format!("{name} is more than a regex, so it can have no key"))
                .with_related(*place, "this is no lone regex")
                .with_hint("move the regex into a nonterminal of its own"),
        };
        return report.add(error);
    }
}

/// `[ \t\r\n]+`.
fn default_skip() -> Skip {
    let class = ClassUnicode::new([' ', '\t', '\r', '\n'].map(|c| ClassUnicodeRange::new(c, c)));
    let sub = Box::new(Hir::class(Class::Unicode(class)));
    Skip {
        hir: Hir::repetition(Repetition { min: 1, max: None, greedy: true, sub }),
        span: Span::default(),
        nests: Vec::new(),
    }
}
