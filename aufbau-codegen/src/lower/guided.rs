//! What `%guided` changes: the signs of hints are no text, and rules may read a lexeme only as a label.

use aufbau_runtime::__private::{LexState, Role, Symbol, Tables};

use crate::diagnostic::{Diagnostic, Span};
use crate::model::{Keying, Model, Pattern, PatternId};

/// It keeps hints off the shortest way through any alternative.
pub(super) const LENGTH_OF_A_SIGN: u32 = 1 << 16;

/// The patterns of the two signs, which get the dead state for their start. One that no production has is added.
pub(super) fn signs(model: &Model, patterns: &mut Vec<Pattern>, starts: &mut Vec<LexState>) -> Option<[PatternId; 2]> {
    Some(model.hint_signs.clone()?.map(|text| {
        let index = patterns.iter().position(|it| it.regex.is_none() && it.text == text).unwrap_or_else(|| {
            patterns.push(Pattern {
                text,
                regex: None,
                keying: Keying::NONE,
                reserved: Vec::new(),
                span: Span::default(),
            });
            patterns.len() - 1
        });
        starts.resize(patterns.len(), LexState::DEAD);
        starts[index] = LexState::DEAD;
        PatternId::new(index)
    }))
}

pub(super) fn check(model: &Model, tables: &Tables) -> Result<(), Vec<Diagnostic>> {
    let mut errors = Vec::new();
    for edge in tables.edges.iter().filter(|_| tables.hints.is_some()) {
        let Symbol::Terminal(terminal) = edge.symbol else { continue };
        let alternative = &model.alternatives[tables.dots[edge.target.index()].alternative.index()];
        let span = alternative.symbols.get(edge.position as usize).map_or(alternative.span, |symbol| symbol.span);
        let error = Diagnostic::error(span, "a guided grammar reads a text only as a label")
            .with_hint("begin with a premise that seeks it in a record, or that adds it to one");
        let is_allowed = matches!(tables.terminals[terminal.index()].role, Role::Plain | Role::Field);
        errors.extend((!is_allowed && !errors.contains(&error)).then_some(error));
    }
    if errors.is_empty() { Ok(()) } else { Err(errors) }
}
