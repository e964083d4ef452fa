//! Builds the draft of a forest: a typed Earley parse with positions, in which each item remembers how it arose.
//!
//! It runs the same rules as the chart, which keeps no history. A place is where a lexeme ends, or the start.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::graph::{Draft, Link, Shape, Vertex, VertexId};
use super::lexing::Ahead;
use super::lookahead::{Opening, Terminals};
use crate::error::Bounded;
use crate::machine::{Call, FrameId};
use crate::rules::Ways;
use crate::scope::ScopeId;
use crate::tables::{DotId, EdgeId, Mode, Role, Symbol, TerminalId, VariantId, ids};
use crate::text::Reader;
use crate::types::Term;

ids! {
    /// An index into [`Builder::goals`].
    pub(super) GoalId(u32);
}

impl GoalId {
    /// The whole program.
    pub const ROOT: Self = Self(0);
}

/// Keeping a link costs this many steps, so that the limit on work bounds memory too.
const STEPS_PER_LINK: u64 = 2;

/// A nonterminal that is expected at a place.
pub(super) struct Goal {
    pub variant: VariantId,
    pub place: usize,
    pub waiters: SmallVec<[Waiter; 1]>,
    scope: ScopeId,
    /// What can come after it; known once its place is closed.
    follow: Terminals,
    /// Its outcomes for the empty text.
    empty: Vec<(FrameId, VertexId)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Item {
    goal: GoalId,
    dot: DotId,
    frame: FrameId,
}

/// An item that waits for the symbol on an edge, with the run of children before it.
#[derive(Clone, Copy)]
pub(super) struct Waiter {
    pub goal: GoalId,
    pub edge: EdgeId,
    pub run: VertexId,
    frame: FrameId,
}

/// The work at one place.
struct Place<'t> {
    ahead: Ahead<'t>,
    pending: Vec<(Item, Link)>,
    runs: FxHashMap<Item, VertexId>,
    goals: FxHashMap<(VariantId, Call), GoalId>,
    branches: FxHashMap<(GoalId, FrameId), VertexId>,
}

pub(super) struct Builder<'p, 'e> {
    pub reader: &'p mut Reader<'e>,
    pub text: &'p str,
    pub draft: Draft,
    pub goals: Vec<Goal>,
    /// Where readings stop: each waiter has the start of its lexeme, or nothing of its symbol.
    pub stops: Vec<(Waiter, Option<VertexId>)>,
    /// The complete programs.
    pub roots: Vec<VertexId>,
    openings: &'p [Opening],
    expected: Term,
    arrivals: BTreeMap<usize, Vec<(Item, Link)>>,
}

impl<'p, 'e> Builder<'p, 'e> {
    pub fn new(reader: &'p mut Reader<'e>, openings: &'p [Opening], text: &'p str, expected: Term) -> Self {
        let (draft, goals, stops, roots, arrivals) = Default::default();
        Self { reader, text, draft, goals, stops, roots, openings, expected, arrivals }
    }

    /// Reads the whole text as `variant`.
    pub fn parse(&mut self, variant: VariantId, call: Call) -> Bounded {
        let mut next = Some((0, Vec::new()));
        while let Some((at, pending)) = next {
            let (runs, goals, branches) = Default::default();
            let mut place = Place { ahead: Ahead::new(self.reader, self.text, at)?, pending, runs, goals, branches };
            let first_goal = self.goals.len();
            if at == 0 {
                self.goal(&mut place, variant, call);
            }
            while let Some((item, link)) = place.pending.pop() {
                self.arrive(&mut place, item, link)?;
                self.reader.parser.rules.spend(STEPS_PER_LINK);
                self.reader.tick()?;
            }
            self.settle_follows(first_goal);
            next = self.arrivals.pop_first();
        }
        Ok(())
    }

    pub fn vertex(&mut self, shape: Shape, start: usize, end: usize, lack: Option<u32>) -> VertexId {
        let (start, end, is_open) = (start as u32, end as u32, lack.is_some());
        self.draft.add(Vertex { shape, start, end, is_open, lack: lack.unwrap_or(0) })
    }

    fn goal(&mut self, place: &mut Place, variant: VariantId, call: Call) -> GoalId {
        *place.goals.entry((variant, call)).or_insert_with(|| {
            let (goal, (waiters, follow, empty)) = (GoalId(self.goals.len() as u32), Default::default());
            self.goals.push(Goal { variant, place: place.ahead.place, waiters, scope: call.scope, follow, empty });
            for &dot in self.reader.tables.variants[variant.index()].starts.iter() {
                let opening = self.openings[dot.index()];
                if opening.may_be_empty || place.ahead.admits(opening.terminals) {
                    place.pending.push((Item { goal, dot, frame: call.input }, Link::default()));
                }
            }
            goal
        })
    }

    fn arrive(&mut self, place: &mut Place, item: Item, link: Link) -> Bounded {
        if let Some(&run) = place.runs.get(&item) {
            self.draft.link(run, link);
            return Ok(());
        }
        let (tables, at, Item { goal, dot, frame }) = (self.reader.tables, place.ahead.place, item);
        let run = self.vertex(Shape::Run(tables.dots[dot.index()].alternative), at, at, None);
        self.draft.link(run, link);
        place.runs.insert(item, run);

        let &Goal { scope, follow, place: begun, .. } = &self.goals[goal.index()];
        // What has read nothing is itself the missing symbol of its parent.
        let stops = place.ahead.is_last && (begun < at || goal == GoalId::ROOT);
        for edge in tables.edges_from(dot) {
            let waiter = Waiter { goal, edge, run, frame };
            match tables.edges[edge.index()].symbol {
                Symbol::Terminal(terminal) => {
                    self.scan(place, waiter, terminal)?;
                    self.stops.extend(stops.then_some((waiter, None)));
                }
                Symbol::Child(variant) => {
                    for (call, frame) in self.reader.parser.rules.enter(edge, frame, scope) {
                        let waiter = Waiter { frame, ..waiter };
                        let child = self.goal(place, variant, call.within(scope));
                        self.goals[child.index()].waiters.push(waiter);
                        for (outcome, branch) in self.goals[child.index()].empty.clone() {
                            self.wake(place, waiter, outcome, branch);
                        }
                        self.stops.extend(stops.then_some((waiter, None)));
                    }
                }
            }
        }
        if begun == at || place.ahead.admits(follow) {
            for outcome in self.reader.parser.rules.finish(dot, frame, scope) {
                self.end(place, goal, outcome, run);
            }
        }
        Ok(())
    }

    fn end(&mut self, place: &mut Place, goal: GoalId, outcome: FrameId, run: VertexId) {
        let link = Link { before: Some(run), ..Link::default() };
        if let Some(&branch) = place.branches.get(&(goal, outcome)) {
            return self.draft.link(branch, link);
        }
        let (variant, at) = (&self.reader.tables.variants[self.goals[goal.index()].variant.index()], place.ahead.place);
        let has_type = matches!(variant.mode, Mode::Term | Mode::TypeSyntax) && !outcome.is_untyped();
        let ty = if has_type { self.reader.machine().frames.result(outcome) } else { Term::UNSET };
        let branch = self.vertex(Shape::Branch { nonterminal: variant.nonterminal, ty }, at, at, None);
        self.draft.link(branch, link);
        place.branches.insert((goal, outcome), branch);

        if self.goals[goal.index()].place == at {
            self.goals[goal.index()].empty.push((outcome, branch));
        }
        for index in 0..self.goals[goal.index()].waiters.len() {
            self.wake(place, self.goals[goal.index()].waiters[index], outcome, branch);
        }
        if goal == GoalId::ROOT
            && place.ahead.may_end
            && !self.reader.parser.rules.accept(outcome, self.expected).is_empty()
        {
            self.roots.push(branch);
        }
    }

    fn wake(&mut self, place: &mut Place, waiter: Waiter, outcome: FrameId, branch: VertexId) {
        let frames =
            self.reader.parser.rules.resume(waiter.edge, waiter.frame, self.goals[waiter.goal.index()].scope, outcome);
        place.pending.extend(frames.into_iter().map(|frame| self.advance(waiter, frame, branch)));
    }

    fn advance(&self, Waiter { goal, edge, run, .. }: Waiter, frame: FrameId, child: VertexId) -> (Item, Link) {
        let edge = &self.reader.tables.edges[edge.index()];
        (Item { goal, dot: edge.target, frame }, Link { before: Some(run), last: Some(child), position: edge.position })
    }

    fn scan(&mut self, place: &mut Place, waiter: Waiter, terminal: TerminalId) -> Bounded {
        let (tables, scope) = (self.reader.tables, self.goals[waiter.goal.index()].scope);
        let role = tables.terminals[terminal.index()].role;
        for found in place.ahead.lexemes(self.reader, terminal)? {
            let (text, info) = (&self.text[found.start..found.end], tables.lexer.info(found.state));
            let shape = Shape::Leaf { terminal, state: found.state };
            let lexeme = self.reader.lexeme(terminal, text.as_bytes());
            let rules = &mut self.reader.parser.rules;
            let frames = if info.accepts { rules.read(waiter.edge, waiter.frame, scope, lexeme) } else { Ways::new() };
            for &frame in &frames {
                let leaf = self.vertex(shape, found.start, found.end, None);
                let ty = if role == Role::Atom && !frame.is_untyped() { lexeme } else { Term::UNSET };
                let child = self.wrap(waiter.edge, leaf, found.start..found.end, Some(ty));
                let arrival = self.advance(waiter, frame, child);
                let is_here = found.end == place.ahead.place;
                if is_here { &mut place.pending } else { self.arrivals.entry(found.end).or_default() }.push(arrival);
            }
            // More text gives another name or atom, and so perhaps readings that this one lacks.
            let may_differ = match role {
                Role::Plain | Role::Binder => frames.is_empty(),
                _ if waiter.frame.is_untyped() => frames.is_empty(),
                Role::Use => found.end == self.text.len() && self.begins_a_name(waiter, text),
                Role::Atom | Role::Name | Role::Field | Role::Label | Role::Literal(_) => true,
            };
            if found.start < found.end && found.end == self.text.len() && info.extends && may_differ {
                let leaf = self.vertex(shape, found.start, found.end, Some(info.distance.max(1)));
                let child = self.wrap(waiter.edge, leaf, found.start..found.end, None);
                self.stops.push((waiter, Some(child)));
            }
        }
        Ok(())
    }

    /// Whether a longer name that starts with `text` may be in the scope where `waiter` looks.
    fn begins_a_name(&mut self, waiter: Waiter, text: &str) -> bool {
        let (slot, machine) = (self.reader.tables.edges[waiter.edge.index()].scope, self.reader.machine_mut());
        let context = machine.frames.slot(waiter.frame, slot.index());
        let scope = machine.parts(context).0.within(self.goals[waiter.goal.index()].scope);
        let mut names = machine.scopes.visible(scope).into_iter().map(|link| machine.terms.text(link.name));
        machine.scopes.is_deferred(scope)
            || names.any(|name| name.len() > text.len() && name.starts_with(text.as_bytes()))
    }

    /// Puts back the nonterminal that the lowering replaced by its terminal. It has no type if the leaf is open.
    fn wrap(&mut self, edge: EdgeId, leaf: VertexId, span: std::ops::Range<usize>, ty: Option<Term>) -> VertexId {
        let Some(alternative) = self.reader.tables.edges[edge.index()].inlined else { return leaf };
        let (nonterminal, lack) =
            (self.reader.tables.alternatives[alternative.index()].nonterminal, ty.is_none().then_some(0));
        let run = self.vertex(Shape::Run(alternative), span.start, span.end, lack);
        let branch =
            self.vertex(Shape::Branch { nonterminal, ty: ty.unwrap_or(Term::UNSET) }, span.start, span.end, lack);
        self.draft.link(run, Link { last: Some(leaf), ..Link::default() });
        self.draft.link(branch, Link { before: Some(run), ..Link::default() });
        branch
    }

    fn settle_follows(&mut self, first_goal: usize) {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for index in first_goal..self.goals.len() {
                let follow = self.goals[index].waiters.iter().fold(Terminals::default(), |all, waiter| {
                    let rest = self.openings[self.reader.tables.edges[waiter.edge.index()].target.index()];
                    let outer = Opening { terminals: self.goals[waiter.goal.index()].follow, may_be_empty: false };
                    all.union(rest.then(outer).terminals)
                });
                has_changed |= std::mem::replace(&mut self.goals[index].follow, follow) != follow;
            }
        }
    }
}
