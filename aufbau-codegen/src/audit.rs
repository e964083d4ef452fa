//! What only `aufbau lint` says: lexemes that cannot be read, and where a grammar leaves the class on which offers
//! are exact.

use std::collections::BTreeMap;

use aufbau_runtime::__private::{Obstacle, departures};
use aufbau_runtime::Language;

use crate::diagnostic::{Diagnostic, Severity, Span};
use crate::lexer::{Keywords, Recogniser};
use crate::lower::blocked_edges;
use crate::model::{Model, Pattern};
use crate::{Grammar, GrammarLimits};

/// Further places with the same obstacle are only counted.
const PLACES_SHOWN: usize = 3;

/// A regex that spells a few words, such as a keyword in any case, is not meant to lose one of them.
fn reserved_keywords(model: &Model, limits: &GrammarLimits) -> Vec<Diagnostic> {
    let is_literal = |word: &String| model.patterns.iter().any(|it| it.regex.is_none() && it.text == *word);
    let unread: Vec<&String> = model.reserved.iter().filter(|word| !is_literal(word)).collect();
    let warning = |pattern: &Pattern| {
        let regex = Some(Recogniser::new(pattern, Keywords::default(), limits.lexer_states))
            .filter(|regex| !regex.is_endless())?;
        let word = unread.iter().find(|word| regex.accepts(word))?.escape_debug();
        let warning = Diagnostic::warning(pattern.span, format!("this regex cannot read `{word}`, which is reserved"));
        Some(warning.with_hint(format!("add the literal `'{word}'` as an alternative, or take it out of `%reserve`")))
    };
    model.patterns.iter().filter(|pattern| pattern.regex.is_some() && !unread.is_empty()).filter_map(warning).collect()
}

pub(crate) fn audit(grammar: &Grammar, model: &Model, limits: &GrammarLimits) -> Vec<Diagnostic> {
    let (tables, mut diagnostics) = (grammar.tables(), reserved_keywords(model, limits));
    let symbol = |edge: aufbau_runtime::__private::EdgeId| {
        let edge = &tables.edges[edge.index()];
        let (alternative, position) = (tables.dots[edge.target.index()].alternative.index(), edge.position as usize);
        let text = &tables.alternatives.get(alternative)?.symbols.get(position)?.text;
        Some((text, model.alternatives.get(alternative)?.symbols.get(position)?.span))
    };
    for ((before, first), (after, second)) in
        blocked_edges(tables).into_iter().filter_map(|(before, after)| symbol(before).zip(symbol(after)))
    {
        let warning = Diagnostic::warning(second, format!("`{after}` can never follow `{before}`"))
            .with_related(first, "this reads as far as it can, and so swallows what should follow")
            .with_hint("leave the first character of what follows out of the regex");
        diagnostics.extend((!diagnostics.contains(&warning)).then_some(warning));
    }
    let mut places = BTreeMap::<Obstacle, Vec<Span>>::new();
    for (obstacle, alternative) in departures(grammar.clone()) {
        let span = alternative.and_then(|alternative| model.alternatives.get(alternative.index()));
        places.entry(obstacle).or_default().extend(span.map(|alternative| alternative.span));
    }
    for (obstacle, mut spans) in places {
        spans.sort_unstable();
        spans.dedup();
        let first = spans.first().copied().unwrap_or(model.nonterminals[model.start.index()].span);
        let hint = match obstacle {
            Obstacle::Guided => "try it: samples, and masks under a budget, count each missing ending in `unknowns`",
            _ => "a prefix that is left undecided is not offered, and counts in `unknowns`",
        };
        let mut note =
            Diagnostic::error(first, format!("offers may not be exact: {}", reason(obstacle))).with_hint(hint);
        if spans.len() > PLACES_SHOWN {
            note = note.with_label(format!("the first of {} alternatives", spans.len()));
        }
        let others = spans.iter().take(PLACES_SHOWN).skip(1);
        let note = others.fold(note, |note, &span| note.with_related(span, "and here"));
        diagnostics.push(Diagnostic { severity: Severity::Note, ..note });
    }
    diagnostics
}

fn reason(obstacle: Obstacle) -> &'static str {
    match obstacle {
        Obstacle::NamesDiffer => "one new name is not as good as another",
        Obstacle::Rewrites => "a rewrite takes a type apart",
        Obstacle::LexemesRunTogether => "a lexeme can take in a blank and what follows it",
        Obstacle::Subtyping => "a rule has a union, a negation, `⊤` within a type, or a type of data",
        Obstacle::Postulate => "a rule declares a name that stands for no term",
        Obstacle::HiddenType => "a premise has a type that nothing determines",
        Obstacle::NoBrackets => "a term that is bound or applied cannot be written wherever a name can",
        Obstacle::Guided => "the grammar is guided, so its word is taken that every prefix has an ending",
        Obstacle::Unclear => "a rule reaches below its own children, or has too many forms to follow",
    }
}
