//! Adds the tokens of labels in a guided grammar. Each label that a rule seeks leads to a live state, so the chart is asked
//! only about those that a token goes on after, and about those whose endings a close budget has to price.

use smallvec::SmallVec;

use super::builder::{Builder, Disguise, Mentions};
use super::explore::Reading;
use super::names::Place;
use super::price::Price;
use super::sets::{TokenSet, forbid, has};
use super::sites::Site;
use super::trees::is_readable;
use super::walk::{Frontier, Inside, Walk};
use crate::error::Bounded;
use crate::liveness::Rope;
use crate::options::Level;
use crate::text::{Class, Thread};
use crate::types::{Field, Term};

/// The bytes that make a new label of one that is taken: at worst a doubled quote's second half, a letter and a quote.
const TO_DIFFER: u32 = 3;

/// The promise of a guided grammar: its labels differ in the length of their endings by no more than the text so far and
/// this many of the longest names.
const NAMES_OF_LEEWAY: u32 = 4;
/// Under a close budget, a mask leaves out the labels beyond so many.
const MOST_PRICED: u32 = 512;

impl Builder<'_, '_> {
    /// Adds the tokens at `from` that go on with a label whose text so far is `typed`.
    pub(super) fn read_guided(&mut self, thread: Thread, typed: &[u8], from: Frontier, mentions: Mentions) -> Bounded {
        let any = self.walker.walk(from, thread.lex, Reading::Plain);
        if any.is_empty() {
            return Ok(());
        }
        let (offer, place) = (self.judge.reader.offer(thread.state, thread.terminal)?, self.place(from, thread, typed));
        for &class in &offer.classes {
            let (Class::Labels { fields, .. } | Class::Others { fields, .. }) = class else { continue };
            // The token has made up a label before this one, and which it was now matters.
            let is_echo = mentions.disguise == Disguise::Label && {
                let stranger = self.judge.stranger().0;
                self.judge.reader.terms().field(fields, stranger).is_some()
            };
            match class {
                _ if is_echo => self.set_aside(any),
                Class::Others { refined, .. } => {
                    let walk = self.walk_within(place, refined);
                    self.read_new_labels((thread, place), walk, fields, mentions)?;
                }
                _ => self.read_known_labels((thread, place), fields, mentions)?,
            }
        }
        Ok(())
    }

    /// Under a budget. An ending is worked out only for a state in which some further token ends.
    pub(super) fn admit_by_guide(&mut self, inside: Inside, site: Site, mentions: Mentions) -> Bounded<bool> {
        if self.is_in_mask(inside) {
            return Ok(true);
        }
        let Some(rope) = self.judge.ending(site.state) else { return Ok(false) };
        self.admit_within_budget(inside, Site { witness: Some([rope, Rope::default()]), ..site }, mentions)
    }

    fn read_known_labels(&mut self, (thread, place): (Thread, Place), fields: Term, mentions: Mentions) -> Bounded {
        let mut are_all_in = None;
        for part in self.parts_of_tree(place, fields) {
            let walk = self.walk_tree(place, part);
            if are_all_in.is_none() && !walk.inside.is_empty() {
                are_all_in = Some(self.has_room_for_all(thread, part, mentions)?);
            }
            if are_all_in == Some(true) {
                self.walker.known.sets.write(walk.inside, self.mask);
            } else {
                self.admit_one_by_one((thread, place), (part, walk.inside), mentions)?;
            }
            self.doubt(walk.doubtful);
            for index in walk.exits.indices() {
                let (label, exits) = self.walker.known.trees.exits.at(index);
                if let Some(site) = self.after(thread.state, thread.terminal, label)? {
                    self.go_on(exits, site, mentions);
                }
            }
        }
        Ok(())
    }

    /// Whether the labels that a rule seeks can be taken on trust. Under a budget, the ending of one in `tree` tells.
    fn has_room_for_all(&mut self, thread: Thread, tree: Term, mentions: Mentions) -> Bounded<bool> {
        let is_trusted = self.judge.trusts_guide();
        let Some(allowance) = self.allowance.as_deref_mut() else {
            return Ok(is_trusted || self.level != Level::Completable);
        };
        // The mask depends on the length of the text now, so it is not kept by situation.
        allowance.enough = u64::MAX;
        let (leeway, terms) =
            (Price { fixed: allowance.written, names: NAMES_OF_LEEWAY, echoes: 0 }, self.judge.reader.terms());
        let Some(Field { label, .. }) = terms.fields(tree).find(|&it| is_trusted && is_readable(terms, it)) else {
            return Ok(false);
        };
        let after = self.judge.reader.parser.scan(thread.state, thread.terminal, label)?;
        let Some(rope) = after.and_then(|state| self.judge.ending(state)) else { return Ok(false) };
        let price = self.price_by_lexemes(rope, mentions.coined).plus(leeway);
        Ok(self.affords(price, 0, mentions.coined))
    }

    /// Allows the tokens of each label whose own ending will do, until those of all labels are in the mask.
    fn admit_one_by_one(
        &mut self,
        (thread, place): (Thread, Place),
        (tree, all): (Term, TokenSet),
        mentions: Mentions,
    ) -> Bounded {
        let mut pending = SmallVec::<[Term; 16]>::from_slice(&[tree]);
        while let Some(tree) = pending.pop().filter(|_| !self.walker.known.sets.is_within(all, self.mask)) {
            if self.allowance.as_ref().is_some_and(|allowance| allowance.labels_priced == MOST_PRICED) {
                break;
            }
            let terms = self.judge.reader.terms();
            let Some(field @ Field { label, .. }) = terms.as_field(tree) else {
                let (left, right) = terms.sides(tree);
                pending.extend([right, left]);
                continue;
            };
            if is_readable(terms, field)
                && let Some(Walk { inside, .. }) = self.walk_name(place, label)
                && !self.is_in_mask(inside)
                && let Some(site) = self.after(thread.state, thread.terminal, label)?
            {
                self.allowance.iter_mut().for_each(|allowance| allowance.labels_priced += 1);
                self.admit_inside(inside, site, mentions)?;
            }
        }
        Ok(())
    }

    /// Adds the tokens of `walk` that can become a label which is not among `taken`.
    fn read_new_labels(
        &mut self,
        (thread, place): (Thread, Place),
        mut walk: Walk,
        taken: Term,
        mentions: Mentions,
    ) -> Bounded {
        let (stranger, coined) = self.judge.stranger();
        let Some(site) = self.after(thread.state, thread.terminal, stranger)? else { return Ok(()) };
        let mut kept_out = Vec::new();
        for part in self.parts_of_tree(place, taken) {
            let own = self.walk_tree(place, part);
            kept_out.extend(self.walker.known.sets.tokens(own.narrow).into_iter().filter(|&it| !has(self.mask, it)));
            self.doubt(own.narrow);
            for index in own.exits.indices() {
                walk.exits = self.walker.difference(walk.exits, self.walker.known.trees.exits.at(index).1);
            }
        }
        let disguise = if mentions.disguise == Disguise::None { Disguise::Label } else { Disguise::Words };
        let (mentions, to_differ) =
            (Mentions { disguise, coined, ..mentions }, if taken == Term::NIL { 0 } else { TO_DIFFER });
        for (begun, lacks) in [(walk.inside.whole, 0), (walk.inside.begun, walk.inside.farthest)] {
            let inside =
                Inside { begun, farthest: lacks.saturating_add(to_differ), is_spelled: true, ..Inside::default() };
            self.admit_inside(inside, site, mentions)?;
        }
        kept_out.into_iter().for_each(|token| forbid(self.mask, token));
        self.take(Walk { inside: Inside::default(), ..walk }, site, mentions)
    }
}
