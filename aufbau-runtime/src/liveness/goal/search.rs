//! Takes the steps of a question: reads lexemes, asks for children, and climbs within a template.
//!
//! It is finite because wants, contexts and repetitions may each grow only a few times. Unless it is general, it also
//! leaves out alternatives that need what they give. Whatever it leaves out is recorded as pruned.

use smallvec::SmallVec;

use super::agenda::{Open, Question, Search, Step};
use super::{Answer, Breadth, Debt, Goal, Solved};
use crate::chart::{Item, Local, LocalEdge, LocalId, Origin};
use crate::error::Bounded;
use crate::liveness::Judge;
use crate::liveness::outlook::{ROUNDS, Seat};
use crate::liveness::rope::Rope;
use crate::machine::{Call, FrameId};
use crate::scope::ScopeId;
use crate::tables::{DotId, EdgeId, Mode, Symbol};
use crate::types::{Kind, Term};

/// A question gets its fuel again for each this many names in scope.
const NAMES_PER_FUEL: u32 = 256;
/// A hasty search gets this share of the fuel, and so does the general one, since it is mostly asked about dead ends.
const SMALL_SHARE: u32 = 8;
/// A table gets this share of it for each of its goals, since each may try every generic name.
const SHARE_OF_A_ROW: u32 = 8;
/// The fuel of a step, beside that for the size of its frame.
const STEP: u32 = 4;

impl Judge<'_> {
    /// The fuel of one question about a scope.
    pub(in crate::liveness) fn fuel(&self, scope: ScopeId) -> u32 {
        let names = self.reader.machine().scopes.depth(scope);
        self.reader.limits().search_steps.saturating_mul(1 + names / NAMES_PER_FUEL)
    }

    /// Solves goals that have one scope and one breadth.
    pub(super) fn search(&mut self, goals: &[Goal], makes_table: bool) -> Bounded<SmallVec<[Solved; 1]>> {
        let Some(&Goal { item, breadth, is_hasty, .. }) = goals.first() else { return Ok(SmallVec::new()) };
        let scope = self.reader.chart().node(item.origin.node).scope;
        let fuel = self.fuel(scope) / if breadth == Breadth::General || is_hasty { SMALL_SHARE } else { 1 };
        let fuel = fuel.max((self.reader.limits().search_steps / SHARE_OF_A_ROW).saturating_mul(goals.len() as u32));
        let agenda = self.known.goals.spare_agendas.pop().unwrap_or_default();
        let question = Question { breadth, scope, count: goals.len(), makes_table, is_hasty };
        let mut search = Search { judge: self, agenda, question };
        search.run(goals, fuel)?;
        let agenda = search.agenda;
        let solved = agenda.goals[..goals.len()].iter().map(|open| Solved {
            answers: self.known.goals.answers.add(&open.answers),
            is_pruned: agenda.is_pruned && open.is_covered != Some(true),
            has_run_out: agenda.has_run_out && open.is_covered.is_none(),
            cost: agenda.spent / goals.len() as u32,
        });
        let solved = solved.collect();
        self.known.effort.steps += agenda.steps.len() as u64;
        self.known.goals.spare_agendas.push(agenda.emptied());
        Ok(solved)
    }
}

impl Search<'_, '_> {
    fn run(&mut self, goals: &[Goal], fuel: u32) -> Bounded {
        self.agenda.lacking = goals.len();
        let (variant, want) = (self.judge.reader.chart().variant(goals[0].item.origin.node), goals[0].want);
        self.agenda.is_spelling = self.judge.tables.variants[variant.index()].mode == Mode::TypeSyntax
            && !(want.is_open() || self.judge.terms().is_vague(want) || self.is_general());
        for &goal in goals {
            self.open(goal, [0; 3], 0)?;
        }
        while self.agenda.lacking > 0
            && let Some(number) = self.agenda.next_step(self.question)
        {
            let step = self.agenda.steps[number];
            if self.agenda.spent >= fuel {
                self.agenda.has_run_out = true;
                break;
            }
            self.judge.tick()?;
            self.agenda.spent += STEP;
            match step.edge {
                Some(edge) => self.follow(number, edge)?,
                None => self.arrive(number)?,
            }
        }
        self.judge.tick()
    }

    pub(super) fn open(&mut self, goal: Goal, outside: [u32; 3], growth: u32) -> Bounded<usize> {
        let Goal { item: Item { origin, dot, frame }, want, debt, .. } = goal;
        let chart = self.judge.reader.chart();
        let (number, template) = (self.agenda.goals.len(), *chart.template(chart.node(origin.node).template));
        let (summary, is_whole) = (self.judge.outlook().summary_of_want(want), dot == Item::BEGINNING);
        let (node, root) = (origin.node, template.root);
        self.agenda.goals.push(Open { node, root, want, debt, summary, is_whole, outside, growth, ..Open::default() });
        self.agenda.numbers.insert(goal, number);
        let (local, rope) = (origin.local, Rope::default());
        let first = Step { goal: number, local, dot, frame, rope, edge: None, before: None, rounds: 0 };
        if !is_whole {
            self.schedule(first, 0, 0);
            return Ok(number);
        } else if self.variant(number).mode == Mode::TypeSyntax && self.judge.terms().has_opaque(want) {
            return Ok(number);
        }
        for index in template.empty.indices() {
            self.answer(number, Answer { outcome: self.judge.reader.chart().outcomes.at(index), rope })?;
        }
        for index in template.scans.indices() {
            let (_, LocalEdge { local, edge, frame }) = self.judge.reader.chart().local_scans.at(index);
            let step = Step { local, frame, edge: Some(edge), ..first };
            // Previews leave out the statements that no goal needs.
            self.agenda.is_pruned |= self.judge.tables.variants[self.judge.reader.chart().local(local).variant.index()]
                .exports
                && !self.is_general();
            if !self.begins_name(number, local) && !self.is_detour(step, self.judge.tables.edges[edge.index()].target) {
                self.schedule(step, 0, self.shortest_by(edge));
            }
        }
        for name in (root.0..root.0 + self.judge.reader.chart().local(root).fellows)
            .map(LocalId)
            .filter(|_| self.judge.tables.joins_names)
        {
            let Local { variant, scope, input, waiters, .. } = self.judge.reader.chart().local(name);
            for index in waiters.indices() {
                let LocalEdge { local, edge, frame } = self.judge.reader.chart().local_edges.at(index);
                if self.begins_name(number, name) && !self.begins_name(number, local) {
                    self.agenda.steps.push(Step { local, frame, ..first });
                    let call = Call { scope, input }.within(self.judge.reader.chart().node(node).scope);
                    self.ask(self.agenda.steps.len() - 1, edge, frame, variant, call)?;
                }
            }
        }
        Ok(number)
    }

    /// Whether a goal for something else can begin with a joined name. That is asked for as a child is, name by name.
    fn begins_name(&self, goal: usize, local: LocalId) -> bool {
        let tables = self.judge.tables;
        tables.joins_names
            && self.variant(goal).mode != Mode::Text
            && tables.variants[self.judge.reader.chart().local(local).variant.index()].mode == Mode::Text
    }

    #[inline]
    fn schedule(&mut self, step: Step, cost: u32, rest: u32) {
        let above = self.judge.reader.chart().local(step.local).shortest_above;
        self.agenda.schedule(step, cost, rest.saturating_add(above));
    }

    /// The least cost of the rest of an alternative, by way of `edge`.
    fn shortest_by(&self, edge: EdgeId) -> u32 {
        let (tables, edge) = (self.judge.tables, &self.judge.tables.edges[edge.index()]);
        let own = match edge.symbol {
            Symbol::Child(variant) => tables.variants[variant.index()].shortest,
            Symbol::Terminal(id) => tables.lexer.info(tables.terminals[id.index()].start).distance + 1,
        };
        own.saturating_add(tables.dots[edge.target.index()].shortest)
    }

    pub(super) fn cost(&self, rope: Rope) -> u32 {
        self.judge.known.ropes.cost(rope).rank
    }

    pub(super) fn origin(&self, step: Step) -> Origin {
        Origin { node: self.agenda.goals[step.goal].node, local: step.local }
    }

    pub(super) fn seat(&self, step: Step) -> Seat {
        let open = &self.agenda.goals[step.goal];
        Seat {
            local: step.local,
            root: open.root,
            is_direct: open.is_whole && !self.is_general() && open.debt == Debt::Any,
        }
    }

    /// Whether a step begins an alternative, which has `dot`, that needs what it gives.
    fn is_detour(&mut self, step: Step, dot: DotId) -> bool {
        let seat = self.seat(step);
        let is_detour = seat.is_direct && !step.frame.is_untyped() && self.judge.outlook().is_circular(seat, dot);
        self.agenda.is_pruned |= is_detour;
        is_detour
    }

    /// Schedules the item that the step `before` leads to by `edge`, whose symbol has the text `read`.
    pub(super) fn go_on(&mut self, before: usize, edge: EdgeId, frame: FrameId, read: Rope) {
        let (step, dot) = (self.agenda.steps[before], self.judge.tables.edges[edge.index()].target);
        if !self.agenda.seen.contains(&(step.goal, step.local, dot, frame)) && self.stays_within_name(step.goal, frame)
        {
            let rope = self.judge.known.ropes.join(step.rope, read);
            let (cost, rest) = (self.cost(rope), self.judge.tables.dots[dot.index()].shortest);
            self.schedule(Step { dot, frame, rope, edge: None, before: Some(before), ..step }, cost, rest);
        }
    }

    pub(super) fn most_rounds(&self) -> u32 {
        if self.is_general() { 2 * ROUNDS } else { ROUNDS }
    }

    /// Counts a step that is new to its goal, and gives whether it may be taken.
    fn admit(&mut self, number: usize) -> bool {
        let Step { goal, local, dot, frame, before, .. } = self.agenda.steps[number];
        if !self.agenda.seen.insert((goal, local, dot, frame)) || !self.may_pay(self.agenda.steps[number]) {
            return false;
        }
        let (machine, steps) = (self.judge.reader.machine(), &self.agenda.steps);
        // A term of every type is of no use if it demands something of its context.
        let is_universal = self.agenda.goals[0].is_whole && self.agenda.goals[0].want == Term::OPAQUE;
        if is_universal && self.question.breadth == Breadth::Short && machine.frames.has_demands(frame) {
            self.agenda.is_pruned = true;
            return false;
        }
        self.agenda.spent += machine.frames.size(frame, &machine.terms) / 16;
        if !self.agenda.visited.insert((goal, local, dot)) {
            let mut way = std::iter::successors(before, |&step| steps[step].before).map(|step| &steps[step]);
            if let Some(last) = way.find(|step| (step.local, step.dot) == (local, dot)) {
                let has_grown = machine.weight(frame) > machine.weight(last.frame)
                    && machine.balance(frame) >= machine.balance(last.frame);
                self.agenda.steps[number].rounds = last.rounds + u32::from(has_grown);
            }
        }
        let most = self.most_rounds() + self.judge.terms().size(self.agenda.goals[goal].want) / 2 * 2;
        let may_go = self.agenda.steps[number].rounds <= most;
        self.agenda.is_pruned |= !may_go;
        may_go
    }

    fn arrive(&mut self, number: usize) -> Bounded {
        if !self.admit(number) {
            return Ok(());
        }
        let step = self.agenda.steps[number];
        let scope = self.judge.reader.chart().scope(self.origin(step));
        for outcome in self.judge.reader.parser.rules.finish(step.dot, step.frame, scope) {
            self.end(number, outcome)?;
        }
        let (tables, cost) = (self.judge.tables, self.cost(step.rope));
        let (seat, summary) = (self.seat(step), self.agenda.goals[step.goal].summary);
        if !self.is_general() && self.judge.outlook().may_stop(step.dot) && self.judge.outlook().is_free(seat, summary)
        {
            self.agenda.is_pruned = true;
            return Ok(());
        }
        for edge in tables.edges_from(step.dot) {
            let shortest = self.shortest_by(edge);
            if shortest > tables.dots[step.dot.index()].shortest {
                self.schedule(Step { edge: Some(edge), ..step }, cost, shortest);
            } else if self.agenda.goals[step.goal].is_covered.is_none() {
                self.follow(number, edge)?;
            }
        }
        Ok(())
    }

    /// Goes on from a nonterminal of the template that has ended.
    fn end(&mut self, number: usize, outcome: FrameId) -> Bounded {
        let step = self.agenda.steps[number];
        let (result, want) = (self.judge.machine().frames.result(outcome), self.agenda.goals[step.goal].want);
        if !self.agenda.ended.insert((step.goal, step.local, outcome)) {
            return Ok(());
        }
        let is_spelling = self.variant(step.goal).mode == Mode::TypeSyntax && !want.is_open() && !self.is_general();
        let is_built = matches!(self.judge.terms().kind(result), Kind::Arrow | Kind::Construct);
        if (step.rounds > self.most_rounds() || is_spelling && is_built) && self.whole_name(step.goal).is_none() {
            let result = self.judge.outlook().pattern(result);
            if !self.judge.outlook().may_be_part(result, want) {
                self.agenda.is_pruned = true;
                return Ok(());
            }
        }
        let origin = self.origin(step);
        self.judge.tick()?;
        let climb = self.judge.reader.parser.climb(origin, outcome)?;
        for index in climb.outcomes.indices().filter(|_| step.before.is_some()) {
            self.answer(step.goal, Answer { outcome: self.judge.reader.chart().outcomes.at(index), rope: step.rope })?;
        }
        let (&Open { is_covered, summary, .. }, seat) = (&self.agenda.goals[step.goal], self.seat(step));
        let is_free = outcome.is_untyped() || self.whole_name(step.goal).is_some();
        if is_covered.is_some()
            || climb.rests.is_empty()
            || !(is_free || self.judge.outlook().may_rise(seat, result, summary))
        {
            return Ok(());
        }
        let cost = self.cost(step.rope);
        for index in climb.rests.indices() {
            let (local, dot, frame) = self.judge.reader.chart().rests.at(index);
            let rest = Step { local, dot, frame, before: Some(number), ..step };
            if !self.is_detour(rest, dot) {
                self.schedule(rest, cost, self.judge.tables.dots[dot.index()].shortest);
            }
        }
        Ok(())
    }

    fn follow(&mut self, number: usize, edge: EdgeId) -> Bounded {
        let step = self.agenda.steps[number];
        let variant = match self.judge.tables.edges[edge.index()].symbol {
            Symbol::Terminal(terminal) => return self.read(number, edge, terminal),
            Symbol::Child(variant) => variant,
        };
        let here = self.judge.reader.chart().scope(self.origin(step));
        for (call, frame) in self.judge.reader.parser.rules.enter(edge, step.frame, here) {
            self.ask(number, edge, frame, variant, call.within(here))?;
        }
        Ok(())
    }
}
