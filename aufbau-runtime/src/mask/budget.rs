//! Token budgets. A token is allowed only if a witness after it surely fits in the tokens that would be left.
//!
//! The bound counts each lexeme of the witness on its own, so it may refuse a token that would just fit. The first
//! token of a whole plan that does fit is always allowed, which keeps a mask from being empty.

use super::builder::{Builder, Mentions};
use super::sets::allow;
use super::sites::Site;
use super::walk::Inside;
use crate::error::Bounded;
use crate::liveness::Rope;
use crate::text::Cursor;
use crate::types::{Kind, Term};
use crate::witness::Writer;

/// A name that a witness makes up is taken to have at most this many bytes.
const NEW_NAME: u64 = 3;
/// More than any budget.
const UNSPELLABLE: u32 = 1 << 30;

/// The budget of one mask, and what building the mask found out about it.
pub(super) struct Allowance {
    /// The tokens that may follow this one, the end token aside.
    pub tokens: u64,
    /// The bytes of the longest word so far, and of the one that is being written.
    longest: u64,
    typed: u64,
    /// The witnesses of what was allowed.
    pub ropes: Vec<Rope>,
    pub has_refused: bool,
}

impl Allowance {
    pub fn new(tokens: usize, cursor: &Cursor, writer: &Writer) -> Self {
        let words = cursor
            .threads
            .iter()
            .filter(|thread| writer.judge.reader.role(thread.terminal) != crate::tables::Role::Plain);
        let typed = words.map(|thread| u64::from(cursor.position - thread.start)).max().unwrap_or(0);
        let longest = u64::from(cursor.longest_word).max(typed).max(NEW_NAME);
        Self {
            tokens: tokens.min(UNSPELLABLE as usize / 2) as u64,
            longest,
            typed,
            ropes: Vec::new(),
            has_refused: false,
        }
    }
}

impl Builder<'_, '_> {
    /// The tokens of a witness's fixed lexemes, and the number of its lexemes that are names of unknown length.
    fn token_cost(&mut self, rope: Rope, coined: Term) -> (u32, u32) {
        if let Some(&cost) = self.walker.known.token_costs.get(&(rope, coined)) {
            return cost;
        }
        let (mut fixed, mut names) = (0u32, 0);
        for (terminal, lexeme) in self.judge.known.ropes.lexemes(rope) {
            let mut text = vec![b' '];
            match self.judge.reader.terms().kind(lexeme) {
                Kind::Top => self
                    .judge
                    .reader
                    .tables
                    .lexer
                    .spell_shortest(self.judge.reader.tables.terminals[terminal.index()].start, &mut text),
                Kind::Atom if lexeme != coined => text.extend(self.judge.reader.terms().text(lexeme)),
                _ => {
                    names += 1;
                    continue;
                }
            }
            let count = |text| self.walker.tokens.trie.spell(text).map_or(UNSPELLABLE, |tokens| tokens.len() as u32);
            let spaced = if self.judge.reader.tables.lexer.skip.is_some() { count(&text) } else { 0 };
            fixed = (fixed + spaced.max(count(&text[1..]))).min(UNSPELLABLE);
        }
        *self.walker.known.token_costs.entry((rope, coined)).or_insert((fixed, names))
    }

    /// Allows those tokens of `inside` after which the program can be finished in time from `site`.
    pub(super) fn admit_within_budget(&mut self, inside: Inside, site: Site, mentions: Mentions) -> Bounded {
        let Some(&Allowance { tokens, longest: longest_word, typed, .. }) = self.allowance.as_deref() else {
            return Ok(());
        };
        for (set, lacking) in [(inside.whole, 0), (inside.begun, u64::from(inside.farthest))] {
            if set.is_empty() {
                continue;
            }
            // A word that is being coined may need one more byte to differ from all others, and a comment one to end.
            let is_coining = mentions.coined != Term::UNSET;
            let lacking = lacking + u64::from(is_coining) + u64::from(inside.is_comment);
            let fits = |(fixed, names): (u32, u32), token_bytes: usize| {
                let coined = if is_coining { typed + token_bytes as u64 + lacking } else { 0 };
                lacking + u64::from(fixed) + u64::from(names) * (longest_word.max(coined) + 1) <= tokens
            };
            let longest = self.walker.tokens.longest;
            let mut best = self
                .witness_of(site)
                .map(|rope| (rope, self.cost_bound(rope, mentions.coined, |cost| fits(cost, longest))));
            if !best.is_some_and(|(_, cost)| fits(cost, longest)) {
                let short = self.short_witness(site)?;
                best = short.map(|rope| (rope, self.cost_bound(rope, mentions.coined, |cost| fits(cost, longest))));
            }
            let [all_fit, some_fit] = [longest, 1].map(|bytes| best.is_some_and(|(_, cost)| fits(cost, bytes)));
            if all_fit {
                self.walker.known.sets.write(set, self.mask);
            } else if let Some((_, cost)) = best.filter(|_| some_fit) {
                let tokens = self.walker.known.sets.tokens(set).into_iter();
                tokens
                    .filter(|&token| fits(cost, self.walker.tokens.get(token).len()))
                    .for_each(|token| allow(self.mask, token));
            }
            if let Some(allowance) = &mut self.allowance {
                allowance.has_refused |= !all_fit;
                allowance.ropes.extend(best.filter(|_| some_fit).map(|(rope, _)| rope));
            }
        }
        Ok(())
    }

    /// No token is shorter than a byte, so a rough bound spares the exact one until the end is near.
    fn cost_bound(&mut self, rope: Rope, coined: Term, will_do: impl Fn((u32, u32)) -> bool) -> (u32, u32) {
        let cost = self.judge.known.ropes.cost(rope);
        let rough = (cost.bytes, if coined == Term::UNSET { cost.stand_ins } else { cost.bytes / 2 });
        if will_do(rough) { rough } else { self.token_cost(rope, coined) }
    }
}

/// Whether some witness for `text` has no more than `most` bytes, whatever names it is given.
pub(super) fn surely_fits(writer: &mut Writer, cursor: &Cursor, text: &[u8], most: usize) -> Bounded<bool> {
    let Allowance { longest, typed, .. } = Allowance::new(most, cursor, writer);
    Ok(writer.judge.reader.is_separable()
        && writer.find_any_ending(cursor, text, &mut |writer, ending| {
            let Some(rope) = writer.judge.short_ending(ending.state) else { return Ok(false) };
            let (cost, rest) = (writer.judge.known.ropes.cost(rope), ending.rest.len() as u64 + 1);
            Ok(rest + u64::from(cost.bytes) + u64::from(cost.stand_ins) * longest.max(typed + rest) <= most as u64)
        })?)
}
