//! Drafts every variant that the roots lead to.

use aufbau_runtime::__private::{Action, Expr, Role, Slot, VariantId};
use rustc_hash::FxHashMap;

use super::code::{self, Words, members};
use super::draft::{Draft, Move, Node, Part, Reads, Request, Sense};
use super::explore::explore;
use super::facts::Facts;
use super::layout::Layout;
use super::premises::{Splitter, too_large};
use super::steps::{Logic, Stepper, Typing};
use super::uses::{self, Bindings};
use super::{Budget, liveness, roles};
use crate::diagnostic::Diagnostic;
use crate::model::{AlternativeId, Body, NonterminalId, PatternId, Rule};

/// The most optional bindings whose presence one alternative guesses in advance.
const MOST_GUESSES: u32 = 10;

pub(super) struct Drafter<'a> {
    pub facts: &'a Facts<'a>,
    /// For each pattern, whether a new name can always be made from it.
    pub endless: &'a [bool],
    /// Whether to assume that some context is deferred.
    pub defers: bool,
    pub budget: Budget,
    pub drafts: Drafts,
}

/// The requested variants, by `VariantId`.
#[derive(Default)]
pub(super) struct Drafts {
    pub requests: Vec<Request>,
    pub ids: FxHashMap<Request, VariantId>,
    pub cases: Vec<Vec<Draft>>,
    pub words: Words,
}

impl Drafts {
    pub fn request(&mut self, request: &Request) -> VariantId {
        *self.ids.entry(request.clone()).or_insert_with(|| {
            self.requests.push(request.clone());
            VariantId(self.requests.len() as u32 - 1)
        })
    }

    pub fn moves(&self) -> impl Iterator<Item = &Move> {
        self.cases.iter().flatten().flat_map(|draft| &draft.nodes).flat_map(|node| &node.moves)
    }

    /// Whether some code has an expression that passes `test`.
    pub fn mention(&self, test: fn(&Expr) -> bool) -> bool {
        let finishes = self.cases.iter().flatten().flat_map(|draft| &draft.nodes).flat_map(|node| &node.finish);
        self.moves().flat_map(|step| [&step.enter, &step.leave]).chain(finishes).any(|it| code::mentions(it, test))
    }
}

impl Drafter<'_> {
    /// Drafts all that is requested, and all that this requests in turn.
    pub fn run(mut self) -> Result<Drafts, Vec<Diagnostic>> {
        let mut errors = Vec::new();
        while let Some(request) = self.drafts.requests.get(self.drafts.cases.len()).cloned() {
            let all = &self.facts.model.nonterminals[request.nonterminal.index()].alternatives;
            let mut cases = Vec::new();
            for &id in request.only.as_ref().unwrap_or(all) {
                self.budget.span = self.facts.model.alternatives[id.index()].span;
                match self.alternative(&request, id) {
                    Ok(drafts) => cases.extend(drafts.into_iter().filter(|draft| !draft.nodes.is_empty())),
                    Err(error) if self.budget.is_spent() => return Err(vec![error]),
                    Err(error) if errors.contains(&error) => {}
                    Err(error) => errors.push(error),
                }
            }
            if request.sense == Sense::CallerSyntax {
                cases.push(caller_leaf(request.nonterminal, all[0], PatternId::new(self.facts.model.patterns.len())));
            }
            for step in cases.iter().flat_map(|draft: &Draft| &draft.nodes).flat_map(|node| &node.moves) {
                if let Reads::Child(child) = &step.reads {
                    self.drafts.request(child);
                }
            }
            self.drafts.cases.push(cases);
        }
        if errors.is_empty() { Ok(self.drafts) } else { Err(errors) }
    }

    fn alternative(&mut self, request: &Request, id: AlternativeId) -> Result<Vec<Draft>, Diagnostic> {
        let model = self.facts.model;
        let alternative = &model.alternatives[id.index()];
        let cases = match (request.sense, alternative.rule) {
            (Sense::Term, Some(rule)) => return self.guess_bindings(request, id, &model.rules[rule.index()]),
            (Sense::Term, None) => vec![(Logic::Threading, &alternative.body)],
            (Sense::Unchecked, _) => vec![(Logic::Unchecked, &alternative.body)],
            _ => alternative.readings.iter().map(|reading| (Logic::Denoting(reading), &reading.body)).collect(),
        };
        let draft = |(logic, body)| Ok(self.draft(request, id, body, logic, &mut Layout::new(false))?.0);
        cases.into_iter().map(draft).collect()
    }

    /// One draft for each guess at the optional bindings on which earlier work depends.
    fn guess_bindings(&mut self, request: &Request, id: AlternativeId, rule: &Rule) -> Result<Vec<Draft>, Diagnostic> {
        if rule.bindings.len() > Bindings::BITS as usize {
            return Err(too_large(rule.span));
        }
        let body = &self.facts.model.alternatives[id.index()].body;
        let sightings = uses::sightings(self.facts.model, rule, id, !0);
        let possible = sightings.iter().fold(0, |found, sighting| found | sighting.bindings());
        let optional = uses::select(rule, |binding| binding.optional) & !uses::certain(body, &sightings);
        let open = uses::decisive(rule) & possible & optional;
        if open.count_ones() > MOST_GUESSES {
            return Err(too_large(rule.span));
        }
        let guess = |choice: u32| {
            let chosen = members(open).enumerate().filter(|(index, _)| choice >> index & 1 == 1);
            let absent = chosen.fold(0, |absent, (_, binding)| absent | 1 << binding);
            self.typed(request, id, rule, absent | !possible, open & !absent)
        };
        (0..1 << open.count_ones()).map(guess).collect()
    }

    fn typed(
        &mut self,
        request: &Request,
        id: AlternativeId,
        rule: &Rule,
        missing: Bindings,
        required: Bindings,
    ) -> Result<Draft, Diagnostic> {
        let model = self.facts.model;
        let mut layout = Layout::new(model.type_root.is_some());
        let splitter = Splitter::new(self.facts, rule, &mut layout, &mut self.drafts.words, missing, self.defers);
        let mut typing = Typing { rule, agenda: splitter.split()?, missing, required };
        loop {
            let (body, mut layout) = (&model.alternatives[id.index()].body, layout.clone());
            let (draft, overrun) = self.draft(request, id, body, Logic::Typing(&typing), &mut layout)?;
            if layout.overflowed {
                return Err(too_large(rule.span));
            } else if overrun == 0 {
                return Ok(draft);
            }
            members(overrun).for_each(|task| typing.agenda.tasks[task].queued = true);
        }
    }

    /// A finished draft, and the tasks that must be queued before it is of use.
    fn draft(
        &mut self,
        request: &Request,
        id: AlternativeId,
        body: &Body,
        logic: Logic<'_>,
        layout: &mut Layout,
    ) -> Result<(Draft, u128), Diagnostic> {
        let words = &mut self.drafts.words;
        let mut stepper = Stepper { facts: self.facts, request, logic, layout, words, overrun: 0 };
        let mut draft = explore(&mut stepper, id, body, &mut self.budget)?;
        let overrun = stepper.overrun;
        liveness::trim(&mut draft, layout.names());
        let rule = if let Logic::Typing(typing) = logic { Some(typing.rule) } else { None };
        let is_guided = self.facts.model.hint_signs.is_some();
        roles::assign(&mut draft, layout, (rule, is_guided), |pattern| self.endless[pattern.index()]);
        Ok((draft, overrun))
    }
}

/// The case of a caller's type that is an unknown or a quoted atom.
fn caller_leaf(nonterminal: NonterminalId, alternative: AlternativeId, pattern: PatternId) -> Draft {
    let slot = Slot(1);
    let step = Move::new(Reads::Terminal(pattern, None), 0, Vec::new(), vec![Action::Set(slot, Expr::Child)]);
    let start = Node { alternative, moves: vec![Move { target: 1, role: Role::Atom, ..step }], ..Node::default() };
    let finish = Some(vec![Action::Return(Expr::Get(slot), Expr::Nil)]);
    let end = Node { alternative, finish, live: code::bit(slot), ..Node::default() };
    Draft { nodes: vec![start, end], parts: vec![Part { nonterminal, starts: vec![0] }] }
}
