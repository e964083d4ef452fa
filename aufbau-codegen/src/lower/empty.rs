//! Keeps a recursion from being entered again and again by empty lexemes, as in `A ::= /a*/ A 'b'`.
//!
//! The chart closes cycles of empty derivations, but takes each lexeme for progress. So in such a grammar a regex that
//! matches the empty text becomes an optional one that does not.

use aufbau_runtime::__private::{LexInfo, LexState, Lexer};
use rustc_hash::FxHashMap;

use super::facts::Facts;
use crate::model::{Body, Model, PatternId, SymbolKind};

/// The model with those regexes made optional, if it needs that. Each gets a new pattern, for [`non_empty`].
pub(super) fn without_empty_lexemes(facts: &Facts<'_>) -> Option<Model> {
    if !facts.recurses_after_empty_lexeme() {
        return None;
    }
    let (mut model, mut copies) = (facts.model.clone(), FxHashMap::default());
    for alternative in &mut model.alternatives {
        // A bound regex must keep its match, even an empty one.
        for (position, symbol) in alternative.symbols.iter_mut().enumerate().filter(|each| each.1.binding.is_none()) {
            let SymbolKind::Terminal(id) = symbol.kind else { continue };
            if !facts.is_nullable(symbol.kind) {
                continue;
            }
            let pattern = &facts.model.patterns[id.index()];
            let mut part = Body::Sequence(Vec::new());
            if pattern.regex.as_ref().is_some_and(|hir| hir.properties().maximum_len() != Some(0)) {
                part = Body::Optional(Body::Symbol(position).into());
                symbol.kind = SymbolKind::Terminal(*copies.entry(id).or_insert_with(|| {
                    model.patterns.push(pattern.clone());
                    PatternId::new(model.patterns.len() - 1)
                }));
            }
            replace(&mut alternative.body, position, &part);
            alternative.readings.iter_mut().for_each(|reading| replace(&mut reading.body, position, &part));
        }
    }
    Some(model)
}

fn replace(body: &mut Body, position: usize, new: &Body) {
    match body {
        Body::Symbol(found) if *found == position => *body = new.clone(),
        Body::Symbol(_) => {}
        Body::Sequence(parts) | Body::Choice(parts) => parts.iter_mut().for_each(|part| replace(part, position, new)),
        Body::Optional(part) | Body::Star(part) | Body::Plus(part) | Body::Count(part, ..) => {
            replace(part, position, new)
        }
    }
}

/// A state that accepts what `start` does, but for the empty text.
pub(super) fn non_empty(lexer: &mut Lexer, start: LexState) -> LexState {
    let info = *lexer.info(start);
    let ways = (0..=u8::MAX).map(|byte| (byte, lexer.next(start, byte))).filter(|way| way.1 != LexState::DEAD);
    let best = ways.min_by_key(|&(byte, next)| (lexer.info(next).distance, !byte.is_ascii_alphanumeric()));
    let Some((toward, next)) = best else { return start };
    let (distance, copy) = (lexer.info(next).distance + 1, LexState(lexer.states.len() as u32));
    lexer.states.to_mut().push(LexInfo { accepts: false, distance, toward, veto: LexState::DEAD, ..info });
    let mut targets = vec![LexState::DEAD; lexer.classes.iter().max().map_or(0, |&last| usize::from(last) + 1)];
    (0..=u8::MAX).for_each(|byte| targets[usize::from(lexer.classes[usize::from(byte)])] = lexer.next(start, byte));
    lexer.set_row(copy, targets.into_iter());
    copy
}
