//! Applies the directives, and the defaults of those that are absent. The types of `%show` are read with the rules.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Repetition};
use rustc_hash::{FxHashMap, FxHashSet};

use super::patterns;
use super::productions::Names;
use super::report::{Report, did_you_mean, quoted};
use super::syntax::tree::Directive;
use super::syntax::{Kind, Token};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::{Alternative, Body, Characters, Keying, Model, Nest, PatternId, Skip, Symbol, SymbolKind};

/// Each directive, and how it is written.
const FORMS: [(&str, &str); 12] = [
    ("start", "`%start Name`"),
    ("skip", "`%skip /regex/` or `%skip none`"),
    ("leading", "`%leading on` or `%leading off`"),
    ("nest", "`%nest '(*' '*)'`"),
    ("reserve", "`%reserve 'word' 'word'` or `%reserve Name 'word'`"),
    ("glue", "`%glue /[0-9]/ /[.]/`, where each regex matches one character"),
    ("caseless", "`%caseless on` or `%caseless off`"),
    ("key", "`%key Name folded`, with any of `folded`, `unquoted` and `unescaped`"),
    ("literals", "`%literals on` or `%literals off`"),
    ("guided", "`%guided '«' '»'`, with two different signs for hints"),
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
            seen.insert(name, directive.span).filter(|_| !matches!(name, "reserve" | "glue" | "show" | "nest" | "key"))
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
        ("reserve", words) if are_words(words) => {
            model.reserved.extend(words.iter().map(|word| patterns::literal(word, report)));
        }
        ("reserve", [name, words @ ..]) if name.kind == Kind::name && are_words(words) => {
            let words: Vec<String> = words.iter().map(|word| patterns::literal(word, report)).collect();
            for pattern in own_regexes(name, "words of its own", names, model, report) {
                model.patterns[pattern.index()].reserved.extend(words.iter().cloned());
            }
        }
        ("glue", [before, after]) if before.kind == Kind::regex && after.kind == Kind::regex => {
            let Some((before, after)) = patterns::regex(before, report).zip(patterns::regex(after, report)) else {
                return true;
            };
            let Some(pair) = characters(&before).zip(characters(&after)) else { return false };
            model.glue.push(pair.into());
        }
        ("guided", signs @ [open, close]) if are_words(signs) && open.unquoted() != close.unquoted() => {
            model.hint_signs = Some([open, close].map(|sign| patterns::literal(sign, report)));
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
            let regexes = own_regexes(name, "key", names, model, report);
            if regexes.iter().any(|id| model.patterns[id.index()].keying != Keying::NONE) {
                let error = Diagnostic::error(name.span, format!("{} is given a key twice", quoted(name.text)));
                report.add(error.with_hint("join the two directives"));
            }
            regexes.iter().for_each(|id| model.patterns[id.index()].keying = keying);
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

fn are_words(tokens: &[Token]) -> bool {
    !tokens.is_empty() && tokens.iter().all(|word| word.kind == Kind::literal && !word.inside().is_empty())
}

/// Those of a regex that matches one character.
fn characters(regex: &Hir) -> Option<Characters> {
    match regex.kind() {
        HirKind::Class(Class::Unicode(class)) => {
            Some(class.iter().map(|range| (range.start().into(), range.end().into())).collect())
        }
        HirKind::Literal(bytes) => {
            let only: char = str::from_utf8(&bytes.0).ok()?.parse().ok()?;
            Some(vec![(only.into(), only.into())])
        }
        _ => None,
    }
}

/// Gives each regex of a nonterminal a pattern of its own, since the same regex elsewhere is to get no `gift`.
fn own_regexes(name: &Token, gift: &str, names: &Names, model: &mut Model, report: &mut Report) -> Vec<PatternId> {
    let Some(nonterminal) = names.nonterminal(name, model, report).filter(|_| !names.has_gaps) else {
        return Vec::new();
    };
    let (Model { nonterminals, alternatives, patterns, .. }, mut own) = (model, Vec::new());
    for id in &nonterminals[nonterminal.index()].alternatives {
        let Alternative { symbols, body, span, .. } = &mut alternatives[id.index()];
        match (&mut symbols[..], body) {
            ([Symbol { kind: SymbolKind::Terminal(id), .. }], Body::Symbol(_))
                if patterns[id.index()].regex.is_some() =>
            {
                patterns.push(patterns[id.index()].clone());
                *id = PatternId::new(patterns.len() - 1);
                own.push(*id);
            }
            _ => {
                let message = format!("{} is more than a regex, so it can have no {gift}", quoted(name.text));
                let error = Diagnostic::error(name.span, message).with_related(*span, "this is no lone regex");
                report.add(error.with_hint("move the regex into a nonterminal of its own"));
                break;
            }
        }
    }
    own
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
