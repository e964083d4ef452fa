//! What is left of a token budget, and the plan that proves it enough.

use std::sync::Arc;

use super::masker::Masker;
use crate::error::{Bounded, Error};
use crate::liveness::{Rope, Verdict};
use crate::text::{Cursor, Spacing};
use crate::witness::Writer;

/// The tokens that are left at one place in a sequence, and the proof that they are enough.
#[derive(Clone, Default)]
pub(crate) struct Budget {
    /// The end token included.
    left: usize,
    /// Tokens that finish the program, and how many of them are consumed. It is made again only where a mask would be empty.
    plan: Option<(Arc<[u32]>, usize)>,
    /// The mask at this place, once it was made. `consume` goes by it.
    pub mask: Option<Arc<[u32]>>,
}

impl Budget {
    pub fn tokens_left(&self) -> usize {
        self.left
    }

    pub fn planned(&self) -> Option<&[u32]> {
        self.plan.as_ref().map(|(tokens, consumed)| &tokens[*consumed..])
    }

    /// Moves past a token, and gives what it was before.
    pub fn spend(&mut self, token: u32) -> Self {
        self.mask = None;
        let follows_plan = self.planned().is_some_and(|plan| plan.first() == Some(&token));
        let next = Self {
            left: self.left.saturating_sub(1),
            plan: self.plan.clone().filter(|_| follows_plan).map(|(tokens, consumed)| (tokens, consumed + 1)),
            mask: None,
        };
        std::mem::replace(self, next)
    }
}

impl Masker<'_> {
    /// Tokens that finish the program from `cursor`, which stands at the end of the text.
    pub fn plan_from(
        &mut self,
        cursor: &Cursor,
        most: usize,
        spares: &[Rope],
        is_first: bool,
    ) -> Bounded<Option<Vec<u32>>> {
        let drops_space = self.drops_space && is_first;
        plan(&mut self.writer, cursor, self.text, &|rest| self.tokens.spell(rest, drops_space), most, spares)
    }

    pub fn new_budget(&mut self, tokens: usize) -> Result<Budget, Error> {
        let most = tokens.saturating_sub(1);
        let known = self
            .budget
            .as_ref()
            .and_then(|budget| budget.planned())
            .filter(|plan| plan.len() <= most)
            .map(<[u32]>::to_vec);
        let plan = known.map_or_else(|| self.plan_from(&self.mark.cursor, most, &[], true), |plan| Ok(Some(plan)))?;
        let plan = plan.ok_or_else(|| self.no_program())?;
        if plan.len() >= tokens {
            return Err(Error::Budget { needed: plan.len() + 1, given: tokens });
        }
        Ok(Budget { left: tokens, plan: Some((plan.into(), 0)), ..Budget::default() })
    }

    /// Makes the budget's plan, if it has none.
    pub fn secure_plan(&mut self) -> Result<(), Error> {
        let Some(budget) = self.budget.as_ref().filter(|budget| budget.plan.is_none()) else { return Ok(()) };
        let (left, most) = (budget.left, budget.left.saturating_sub(1));
        self.try_bytes(&[]);
        let mut plan = self.plan_from(&self.mark.cursor, most, &[], true)?;
        if plan.as_ref().is_none_or(|plan| plan.len() > most) {
            let spares = self.earlier_witnesses(left)?;
            plan = self.plan_from(&self.mark.cursor, most, &spares, true)?;
        }
        if let Some(budget) = &mut self.budget {
            budget.plan = plan.map(|plan| (plan.into(), 0));
        }
        Ok(())
    }
}

/// At most `most` tokens that finish `text`, or else the fewest that were found. The witnesses in `spares` are tried too.
fn plan(
    writer: &mut Writer,
    cursor: &Cursor,
    text: &[u8],
    spell: &dyn Fn(&[u8]) -> Option<Vec<u32>>,
    most: usize,
    spares: &[Rope],
) -> Bounded<Option<Vec<u32>>> {
    if !writer.judge.reader.accepted(cursor, text)?.is_empty() {
        return Ok(Some(Vec::new()));
    }
    let (mut best, unknowns) = (None::<Vec<u32>>, writer.judge.known.effort.unknowns);
    // The ending that made a state live is at hand, and a short one takes a search.
    for is_thorough in [false, true] {
        let fits = writer.find_any_ending(cursor, text, &mut |writer, ending| {
            let ropes = match writer.judge.verdict(ending.state) {
                Verdict::Dead => return Ok(false),
                Verdict::Live(rope) if !is_thorough => vec![rope],
                _ if !is_thorough => Vec::new(),
                _ => writer.judge.short_ending(ending.state).iter().chain(spares).copied().collect(),
            };
            for (rope, spacing) in ropes.into_iter().flat_map(|it| [(it, Spacing::Usual), (it, Spacing::Tight)]) {
                let program = writer.speller().render(cursor, text, &ending.rest, (rope, spacing));
                let plan = program.and_then(|program| spell(&program[text.len()..]));
                best = best.take().into_iter().chain(plan).min_by_key(Vec::len);
                if best.as_ref().is_some_and(|plan| plan.len() <= most) {
                    return Ok(true);
                }
            }
            Ok(false)
        })?;
        if fits {
            writer.judge.known.effort.unknowns = unknowns;
            break;
        }
    }
    Ok(best)
}
