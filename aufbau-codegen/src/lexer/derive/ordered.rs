//! Regexes with a lazy repetition. They are read as the `regex` crate reads them: their ways are in an order of
//! preference, and a way that matches ends all those after it.
//!
//! Terms are the states of Thompson's automaton here, and a derivative is a list of them in that order.

use regex_syntax::hir::{Hir, HirKind, Repetition};
use rustc_hash::FxHashSet;

use super::{EMPTY, Refusal, Term, TermId, Terms, ranges};
use crate::lexer::alphabet::{SetId, Sets};

/// The steps charged for a state.
const NODE_COST: usize = 16;

#[derive(Clone)]
pub(super) enum Node {
    Read(SetId, TermId),
    /// The preferred way first.
    Fork(Vec<TermId>),
}

pub(in crate::lexer) fn is_lazy(hir: &Hir) -> bool {
    matches!(hir.kind(), HirKind::Repetition(repeat) if !repeat.greedy && repeat.max != Some(repeat.min))
        || hir.kind().subs().iter().any(is_lazy)
}

fn choice(repeat: &Repetition, again: TermId, leave: TermId) -> Node {
    Node::Fork(if repeat.greedy { vec![again, leave] } else { vec![leave, again] })
}

impl Terms {
    fn node(&mut self, node: Node) -> Result<TermId, Refusal> {
        self.budget.spend(NODE_COST).map_err(|_| Refusal::TooLarge)?;
        self.nodes.push(node);
        Ok(self.intern(Term::Node(self.nodes.len() - 1)))
    }

    /// The state that reads `hir` and goes on to `next`.
    pub(super) fn ordered(&mut self, hir: &Hir, next: TermId, sets: &mut Sets) -> Result<TermId, Refusal> {
        self.budget.spend(1).map_err(|_| Refusal::TooLarge)?;
        match hir.kind() {
            HirKind::Empty => Ok(next),
            HirKind::Look(_) => Err(Refusal::Unsupported),
            HirKind::Capture(group) => self.ordered(&group.sub, next, sets),
            HirKind::Literal(bytes) => {
                let text = str::from_utf8(&bytes.0).map_err(|_| Refusal::Unsupported)?;
                text.chars().try_rfold(next, |next, character| self.node(Node::Read(sets.add_char(character), next)))
            }
            HirKind::Class(class) => self.node(Node::Read(sets.add(ranges(class)?), next)),
            HirKind::Concat(parts) => parts.iter().try_rfold(next, |next, part| self.ordered(part, next, sets)),
            HirKind::Alternation(parts) => {
                let ways = parts.iter().map(|part| self.ordered(part, next, sets)).collect::<Result<_, _>>()?;
                self.node(Node::Fork(ways))
            }
            HirKind::Repetition(repeat) => self.repetition(repeat, next, sets),
        }
    }

    fn repetition(&mut self, repeat: &Repetition, next: TermId, sets: &mut Sets) -> Result<TermId, Refusal> {
        let (mut start, mut required) = (next, repeat.min);
        if let Some(max) = repeat.max {
            for _ in repeat.min..max {
                let body = self.ordered(&repeat.sub, start, sets)?;
                start = self.node(choice(repeat, body, next))?;
            }
        } else {
            let (index, fork) = (self.nodes.len(), self.node(Node::Fork(Vec::new()))?);
            let body = self.ordered(&repeat.sub, fork, sets)?;
            self.nodes[index] = choice(repeat, body, next);
            required = repeat.min.saturating_sub(1);
            start = match repeat.min {
                // After a round that read nothing the loop is left, as it is in `(x+)?`.
                0 if repeat.sub.properties().minimum_len() == Some(0) => self.node(choice(repeat, body, next))?,
                0 => fork,
                _ => body,
            };
        }
        (0..required).try_fold(start, |next, _| self.ordered(&repeat.sub, next, sets))
    }

    /// Replaces each fork by its ways, up to the first that matches.
    pub(super) fn follow_forks(&self, sum: &mut Vec<TermId>) {
        let (mut pending, mut seen): (Vec<TermId>, _) = (sum.drain(..).rev().collect(), FxHashSet::default());
        while let Some(term) = pending.pop().filter(|_| sum.last() != Some(&EMPTY)) {
            match self.terms[term.0 as usize] {
                _ if !seen.insert(term) => {}
                Term::Node(index) if let Node::Fork(ways) = &self.nodes[index] => pending.extend(ways.iter().rev()),
                _ => sum.push(term),
            }
        }
    }
}
