//! Token budgets. A token is allowed only if an ending after it fits in the tokens that would be left.
//!
//! Cheap bounds come first, and settle all but the last few tokens of a budget. Each is a bound on a text that
//! [`super::plan`] can write, so the next mask is not empty.

use super::builder::{Builder, Mentions};
use super::explore::Reading;
use super::price::{Lead, NEW_NAME, Price, UNSPELLABLE};
use super::sets::TokenSet;
use super::sites::Site;
use super::walk::Inside;
use crate::chart::StateId;
use crate::error::Bounded;
use crate::liveness::Rope;
use crate::tables::Role;
use crate::text::Cursor;
use crate::types::{Kind, Term};
use crate::witness::{Speller, Writer};

/// The budget of one mask.
pub(super) struct Allowance {
    /// The tokens that may follow this one, the end token aside.
    pub tokens: u64,
    /// The bytes of the word that is being written.
    typed: u64,
    /// See [`Builder::widest`].
    pub widest: u64,
    /// An allowance from which on the cheap bounds let through all that was asked of them so far.
    pub enough: u64,
    /// In a guided grammar: the tokens that the text takes, and the labels whose endings were worked out one by one.
    pub written: u32,
    pub labels_priced: u32,
    /// The endings of what was allowed, if they are wanted.
    pub endings: Option<Vec<[Rope; 2]>>,
}

impl Allowance {
    pub fn new(tokens: usize, cursor: &Cursor, writer: &Writer) -> Self {
        let words = cursor.threads.iter().filter(|thread| writer.judge.reader.role(thread.terminal) != Role::Plain);
        let typed = words.map(|thread| u64::from(cursor.position - thread.start)).max().unwrap_or(0);
        let tokens = tokens.min(UNSPELLABLE as usize / 2) as u64;
        Self { tokens, typed, widest: 0, enough: 0, written: 0, labels_priced: 0, endings: None }
    }

    /// The length of the longest token after which an ending fits, if its own lexeme lacks so many tokens. Only a word that
    /// the token coins makes that length matter, since the ending may have to repeat it.
    fn longest_token(&self, Price { fixed, names, echoes }: Price, lacking: u64, is_coining: bool) -> usize {
        let (names, echoes) = (u64::from(names), u64::from(echoes));
        let Some(room) = self.tokens.checked_sub(lacking + u64::from(fixed)) else { return 0 };
        match room.checked_div(names + echoes) {
            Some(each) if names > 0 && each < self.widest => 0,
            Some(each) if is_coining => each.saturating_sub(self.typed + lacking + 1) as usize,
            _ => usize::MAX,
        }
    }
}

impl Builder<'_, '_> {
    /// Whether an ending fits after a token of any length.
    pub(super) fn affords(&mut self, Price { fixed, names, echoes }: Price, lacking: u64, coined: Term) -> bool {
        let Some(allowance) = self.allowance.as_deref_mut() else { return true };
        let longest =
            if coined == Term::UNSET { 0 } else { allowance.typed + self.walker.tokens.longest as u64 + lacking + 1 };
        let all_names = (u64::from(names) + u64::from(echoes)).saturating_mul(allowance.widest.max(longest));
        let needed = all_names.saturating_add(lacking + u64::from(fixed));
        allowance.enough = allowance.enough.max(needed);
        needed <= allowance.tokens
    }

    fn longest_token(&self, price: Price, lacking: u64, coined: Term) -> usize {
        self.allowance.as_ref().map_or(usize::MAX, |it| it.longest_token(price, lacking, coined != Term::UNSET))
    }

    /// Allows the tokens of some sets that are no longer than `length`, and gives whether those are all.
    fn admit(&mut self, sets: &[TokenSet], length: usize, ending: [Rope; 2]) -> bool {
        let (known, tokens) = (&self.walker.known.sets, self.walker.tokens);
        for &set in sets.iter().filter(|_| length > 0) {
            match length >= tokens.longest {
                true => known.write(set, self.mask),
                false => known.write_among(set, tokens.up_to(length), self.mask),
            }
        }
        if length > 0 {
            self.note_ending(ending);
        }
        length >= tokens.longest
    }

    fn note_ending(&mut self, ending: [Rope; 2]) {
        if let Some(endings) = self.allowance.as_mut().and_then(|it| it.endings.as_mut()) {
            endings.push(ending);
        }
    }

    /// Allows those tokens of `inside` after which the program can be finished in time from `site`, and gives whether
    /// those are all.
    pub(super) fn admit_within_budget(&mut self, inside: Inside, site: Site, mentions: Mentions) -> Bounded<bool> {
        let coined = mentions.coined;
        if inside.whole.is_empty() && inside.begun.is_empty() {
            return Ok(true);
        } else if let Some(ending) = site.witness {
            let price = self.price_by_lexemes(ending[0], coined).plus(self.price_by_lexemes(ending[1], coined));
            if self.affords(price, self.lacking(inside, inside.farthest), coined) {
                return Ok(self.admit(&[inside.whole, inside.begun], usize::MAX, ending));
            }
        }
        self.allowance.iter_mut().for_each(|allowance| allowance.enough = u64::MAX);
        if site.witness.is_some_and(|ending| self.admit_closely(inside, ending, coined, 0)) {
            return Ok(true);
        }
        // An operand that has only grown since it was too dear is not worth another search.
        let bytes = site.witness.map(|ropes| {
            ropes.iter().map(|&rope| self.judge.known.ropes.cost(rope).bytes).fold(0, u32::saturating_add)
        });
        let too_dear = site.trace.and_then(|trace| self.traces[trace.index()].too_dear);
        if too_dear.is_some() && too_dear <= bytes {
            return Ok(false);
        }
        let Some(state) = self.real(site)? else { return Ok(false) };
        let mut is_near = false;
        // A short ending takes a search, so it comes last.
        for is_short in [false, true] {
            let ending =
                if is_short { self.judge.short_ending(state).map(|it| [it, Rope::default()]) } else { site.witness };
            let Some(ending) = ending else { continue };
            if is_short && self.admit_closely(inside, ending, coined, 0) {
                return Ok(true);
            }
            // A name may share a token with what stands beside it, and so may the lexeme.
            let Price { fixed, names, .. } = self.price(Lead::Unknown, ending, coined);
            if self.longest_token(Price { fixed: fixed.saturating_sub(names + 1), ..Price::default() }, 0, coined) > 0 {
                is_near = true;
                if names > 0 && self.admit_by_names(inside, (state, ending), mentions) {
                    return Ok(true);
                }
            }
        }
        if is_near && inside.route.is_none() && !inside.is_spelled {
            // The tokens of known names are few, and each leaves a different rest.
            self.doubtful.extend([inside.whole, inside.begun]);
        } else if let Some(trace) = site.trace.filter(|_| !is_near) {
            self.traces[trace.index()].too_dear = bytes;
        }
        Ok(false)
    }

    /// Prices an ending with the names that it would be written with.
    fn admit_by_names(&mut self, inside: Inside, (state, ending): (StateId, [Rope; 2]), mentions: Mentions) -> bool {
        let Mentions { mut mentioned, coined, .. } = mentions;
        if self.judge.reader.terms().kind(coined) == Kind::Atom {
            mentioned = self.judge.reader.words.with(mentioned, coined);
        }
        let named = *self.walker.known.prices.named.entry((state, mentioned, ending)).or_insert_with(|| {
            let rope = self.judge.known.ropes.join(ending[0], ending[1]);
            Speller { judge: self.judge }.with_real_names(state, mentioned, rope)
        });
        let Some((named, made_up)) = named else { return false };
        // The token may coin the very name that was made up. The ending then has to make up another.
        self.note_ending(ending);
        self.admit_closely(inside, [named, Rope::default()], coined, if coined == Term::UNSET { 0 } else { made_up })
    }

    /// The most tokens that a lexeme needs to end, if it lacks `bytes`.
    fn lacking(&self, inside: Inside, bytes: u32) -> u64 {
        match inside.route {
            None if inside.is_spelled => bytes.into(),
            None => self.allowance.as_ref().map_or(0, |it| it.widest).min(bytes.into()),
            // A new word may need one more byte to differ from all others, and a comment one to end.
            Some((.., reading)) => {
                u64::from(bytes) + u64::from(reading == Reading::Word) + u64::from(inside.swallows_blank)
            }
        }
    }

    /// Prices the text of the whole ending, and gives whether all tokens are allowed.
    fn admit_closely(&mut self, inside: Inside, ending: [Rope; 2], coined: Term, margin: u32) -> bool {
        let (mut are_all_in, margin) = (true, Price { fixed: margin, ..Price::default() });
        let mut admit = |this: &mut Self, set, lead, lacking| {
            if !this.walker.known.sets.is_within(set, this.mask) {
                let price = this.price(lead, ending, coined).plus(margin);
                are_all_in &= this.admit(&[set], this.longest_token(price, lacking, coined), ending);
            }
        };
        if let Some(route) = inside.route.filter(|route| route.2 != Reading::Word) {
            for index in self.walker.by_end(route).indices() {
                let (lead, set) = self.walker.known.ends.at(index);
                admit(self, set, lead, 0);
            }
        } else {
            admit(self, inside.whole, Lead::Unknown, self.lacking(inside, 0));
            admit(self, inside.begun, Lead::Unknown, self.lacking(inside, inside.farthest));
        }
        are_all_in
    }
}

/// Whether some witness for `text` has no more than `most` bytes, whatever names it is given.
pub(super) fn surely_fits(writer: &mut Writer, cursor: &Cursor, text: &[u8], most: usize) -> Bounded<bool> {
    let Allowance { typed, .. } = Allowance::new(most, cursor, writer);
    let longest = u64::from(cursor.longest_word.max(NEW_NAME));
    Ok(writer.judge.tables.is_separable
        && writer.find_any_ending(cursor, text, &mut |writer, ending| {
            let Some(rope) = writer.judge.ending(ending.state) else { return Ok(false) };
            let (cost, rest) = (writer.judge.known.ropes.cost(rope), ending.rest.len() as u64 + 1);
            Ok(rest + u64::from(cost.bytes) + u64::from(cost.stand_ins) * longest.max(typed + rest) <= most as u64)
        })?)
}
