//! Lexemes that follow each other: whether they can be kept apart, and where one swallows all that could follow it.

use aufbau_runtime::__private::{ByteSet, DotId, EdgeId, LexState, Lexer, Symbol, Tables, is_word_byte};
use rustc_hash::FxHashSet;

use super::lookahead::Lookahead;

/// Whether a blank ends each lexeme, or else the first character of whatever may follow it does.
pub(super) fn is_separable(tables: &Tables, lookahead: &Lookahead) -> bool {
    let Some(skip) = tables.lexer.skip else { return true };
    let (lexer, mut followers) = (&tables.lexer, vec![ByteSet::default(); tables.terminals.len()]);
    for edge in tables.edges.iter() {
        if let Symbol::Terminal(terminal) = edge.symbol {
            followers[terminal.index()].add_all(&lookahead.dots[edge.target.index()]);
        }
    }
    let ends_before = |end: LexState, byte| {
        let veto = lexer.next(lexer.info(end).veto, byte);
        veto == LexState::DEAD || (byte < 0x80 && !lexer.info(veto).accepts)
    };
    let blanks = [b' ', b'\n'].into_iter().filter(|&blank| lexer.info(lexer.next(skip, blank)).accepts);
    tables.terminals.iter().zip(followers).all(|(terminal, followers)| {
        let read = if terminal.is_literal { terminal.text.as_bytes() } else { &[] };
        let ends = accepting_states(lexer, lexer.walk(terminal.start, read));
        let all_end_before = |byte| ends.iter().all(|&end| ends_before(end, byte));
        // Two word characters are never the end of one lexeme and the start of the next.
        let may_be_glued = terminal.is_literal || may_end_in_word(lexer, terminal.start);
        let parts = |byte: u8| !(may_be_glued && is_word_byte(byte)) && all_end_before(byte);
        blanks.clone().any(all_end_before) || (0..=u8::MAX).filter(|&byte| followers.has(byte)).all(parts)
    })
}

/// Each pair is an edge that reads a regex, and the next edge of its alternative, which is never reached.
pub(crate) fn blocked_edges(tables: &Tables) -> Vec<(EdgeId, EdgeId)> {
    let mut blocked = Vec::new();
    for (id, edge) in (0..).map(EdgeId).zip(tables.edges.iter()) {
        let Symbol::Terminal(terminal) = edge.symbol else { continue };
        let (lexer, terminal) = (&tables.lexer, &tables.terminals[terminal.index()]);
        if let Some(mut followers) = first_lexemes(tables, edge.target).filter(|_| !terminal.is_literal) {
            followers.extend(lexer.skip);
            let ends = accepting_states(lexer, terminal.start);
            if !ends.iter().any(|&end| followers.iter().any(|&next| may_follow(lexer, end, next))) {
                blocked.extend(tables.edges_from(edge.target).next().map(|next| (id, next)));
            }
        }
    }
    blocked
}

/// The start states of the lexemes that can come first after `dot`. None if something may end without one.
fn first_lexemes(tables: &Tables, dot: DotId) -> Option<Vec<LexState>> {
    let (mut starts, mut pending, mut seen) = (Vec::new(), vec![dot], FxHashSet::default());
    while let Some(dot) = pending.pop() {
        if tables.dots[dot.index()].finish.is_some() {
            return None;
        }
        for edge in tables.edges_from(dot) {
            match tables.edges[edge.index()].symbol {
                symbol if !seen.insert(symbol) => {}
                Symbol::Terminal(terminal) => starts.push(tables.terminals[terminal.index()].start),
                Symbol::Child(child) => pending.extend(tables.variants[child.index()].starts.iter()),
            }
        }
    }
    Some(starts)
}

fn reachable_states(lexer: &Lexer, start: LexState) -> FxHashSet<LexState> {
    let (mut pending, mut seen) = (vec![start], FxHashSet::from_iter([start]));
    while let Some(state) = pending.pop() {
        pending.extend(lexer.successors(state).filter(|&next| seen.insert(next)));
    }
    seen
}

fn accepting_states(lexer: &Lexer, start: LexState) -> Vec<LexState> {
    reachable_states(lexer, start).into_iter().filter(|&state| lexer.info(state).accepts).collect()
}

/// An empty lexeme counts too, since the one before it may.
fn may_end_in_word(lexer: &Lexer, start: LexState) -> bool {
    let ends_by = |state, byte| is_word_byte(byte) && lexer.info(lexer.next(state, byte)).accepts;
    lexer.info(start).accepts
        || reachable_states(lexer, start).into_iter().any(|state| (0..0x80).any(|byte| ends_by(state, byte)))
}

/// Whether a lexeme may end in `end` before the first character of some lexeme that starts in `next`.
fn may_follow(lexer: &Lexer, end: LexState, next: LexState) -> bool {
    let (mut pending, mut seen) = (vec![(lexer.info(end).veto, next)], FxHashSet::default());
    while let Some((veto, next)) = pending.pop() {
        if veto == LexState::DEAD {
            return true;
        }
        let steps = (0..=u8::MAX).map(|byte| (lexer.next(veto, byte), lexer.next(next, byte)));
        pending
            .extend(steps.filter(|step| step.1 != LexState::DEAD && !lexer.info(step.0).accepts && seen.insert(*step)));
    }
    lexer.info(next).accepts
}
