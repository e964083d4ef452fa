//! Which values a literal may have, where its own rule does not say: those that the rest of the program wants.

use std::sync::Arc;

use super::outlook::{Place, Wants};
use super::shape::View;
use super::{Judge, Verdict};
use crate::chart::{StateId, Waiter};
use crate::error::Bounded;
use crate::tables::{Role, Sort, TerminalId};
use crate::text::{Class, Offer};
use crate::types::{Kind, Term};
use crate::values::Conditions;

impl Judge<'_> {
    /// What may be read as a terminal whose texts come in classes.
    pub fn offer(&mut self, state: StateId, terminal: TerminalId) -> Bounded<Arc<Offer>> {
        let own = self.reader.offer(state, terminal)?;
        let (Role::Literal(sort), true) = (self.reader.role(terminal), own.is_open) else { return Ok(own) };
        if let Some(known) = self.known.offers.get(&(state, terminal)) {
            return Ok(known.clone());
        }
        let offer = self.apart(|judge| judge.widened_offer((state, terminal), sort, Offer::clone(&own)));
        let offer = offer.unwrap_or_else(|| {
            let mut offer = Offer::clone(&own);
            offer.add(self.classes_of_wants(&[Term::ANY], sort));
            offer
        });
        Ok(self.known.offers.entry((state, terminal)).or_insert(Arc::new(offer)).clone())
    }

    fn widened_offer(
        &mut self,
        (state, terminal): (StateId, TerminalId),
        sort: Sort,
        mut offer: Offer,
    ) -> Bounded<Offer> {
        let mut scopes = Vec::new();
        for reader @ Waiter { origin, edge, frame } in self.reader.parser.readers(state, terminal)? {
            let mut own = Offer::default();
            self.reader.add_offer(reader, terminal, &mut own);
            if own.is_open {
                self.summarise(origin.node)?;
                let (seat, summary) =
                    (self.outlook().seat(origin.node, origin.local), self.outlook().summary(origin.node));
                let Wants { mut patterns, is_cut } =
                    self.outlook().symbol_wants(seat, Place::After(edge, frame, Term::ANY), summary);
                patterns.extend(is_cut.then_some(Term::ANY));
                offer.add(self.classes_of_wants(&patterns, sort));
                scopes.extend(patterns.contains(&Term::ANY).then(|| self.reader.chart().scope(origin)));
            }
        }
        // Previews know no context, so where they ask for nothing, a type in scope still may.
        if !scopes.is_empty() && !self.takes_any_value(state, terminal, sort)? {
            for scope in scopes {
                let scope = self.shape(scope, View::WHOLE)?.scope;
                let mut types = self.parts(scope).list.clone();
                types.retain(|&ty| self.terms().sort(ty) == Some(sort));
                types.extend(Conditions::named("integer").and_then(|all| self.machine().terms.refined(all).ok()));
                let at_hand = self.machine().terms.union(&types);
                offer.add(self.reader.classes_within(at_hand, sort).iter().copied());
            }
        }
        Ok(offer)
    }

    fn takes_any_value(&mut self, state: StateId, terminal: TerminalId, sort: Sort) -> Bounded<bool> {
        let all = self.machine().terms.whole_sort(sort);
        let sample = self.reader.sample(all, 0);
        let next = self.reader.parser.scan(state, terminal, sample)?;
        Ok(next.is_some_and(|next| matches!(self.trial(next), Verdict::Live(_))))
    }

    /// The classes of the lexemes that fit some patterns.
    pub(super) fn classes_of_wants(&mut self, wants: &[Term], sort: Sort) -> Vec<Class> {
        let mut classes = Vec::new();
        for &want in wants {
            let is_value = matches!(self.terms().kind(want), Kind::Atom | Kind::Sample);
            let bound = if is_value { self.machine().terms.literal(sort, want) } else { Some(want) };
            classes.extend(bound.iter().flat_map(|&bound| self.reader.classes_within(bound, sort).to_vec()));
        }
        classes
    }
}
