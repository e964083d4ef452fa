//! Takes the steps of a question: reads lexemes, asks for children, and climbs within a template.
//!
//! It is finite because wants, contexts and repetitions may each grow only a few times. Unless it is general, it also
//! leaves out alternatives that need what they give. Whatever it leaves out is recorded as pruned.

use smallvec::SmallVec;

use super::agenda::{Consumer, Open, Question, Search, Step};
use super::{Answer, Breadth, Goal, Solved};
use crate::chart::{Item, Local, LocalEdge, LocalId, Origin};
use crate::error::Bounded;
use crate::liveness::Judge;
use crate::liveness::outlook::{Place, ROUNDS, Seat};
use crate::liveness::rope::Rope;
use crate::liveness::shape::View;
use crate::machine::{Call, FrameId};
use crate::scope::ScopeId;
use crate::tables::{DotId, EdgeId, Mode, Symbol, VariantId};
use crate::types::{Kind, Term, TermList};

/// A question gets its fuel again for each this many names in scope.
const NAMES_PER_FUEL: u32 = 256;
/// The general search gets this share of the fuel, since it is mostly asked about dead ends.
const GENERAL_SHARE: u32 = 8;
/// The fuel of a step, beside that for the size of its frame.
const STEP: u32 = 4;
/// Unless the shortest text is sought, a new goal waits as if it had this many more bytes, so shallow terms come first.
const DELAY_OF_A_GOAL: u32 = 8;

impl Judge<'_> {
    /// The fuel of one question about a scope.
    pub(in crate::liveness) fn fuel(&self, scope: ScopeId) -> u32 {
        let names = self.reader.machine().scopes.depth(scope);
        self.reader.limits().search_steps.saturating_mul(1 + names / NAMES_PER_FUEL)
    }

    /// Solves goals that have one scope and one breadth.
    pub(super) fn search(&mut self, goals: &[Goal], makes_table: bool) -> Bounded<SmallVec<[Solved; 1]>> {
        let Some(&Goal { item, breadth, .. }) = goals.first() else { return Ok(SmallVec::new()) };
        let scope = self.reader.chart().node(item.origin.node).scope;
        let fuel = self.fuel(scope) / if breadth == Breadth::General { GENERAL_SHARE } else { 1 };
        let agenda = self.known.goals.spare_agendas.pop().unwrap_or_default();
        let question = Question { breadth, scope, count: goals.len(), makes_table };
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
            && let Some(number) = self.agenda.next_step()
        {
            let step = self.agenda.steps[number];
            if self.agenda.goals[step.goal].is_covered.is_some() {
                continue;
            } else if self.agenda.spent >= fuel {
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

    fn open(&mut self, goal: Goal, outside: [u32; 3], growth: u32) -> Bounded<usize> {
        let Goal { item: Item { origin, dot, frame }, want, .. } = goal;
        let chart = self.judge.reader.chart();
        let (number, template) = (self.agenda.goals.len(), *chart.template(chart.node(origin.node).template));
        let (summary, is_whole) = (self.judge.outlook().summary_of_want(want), dot == Item::BEGINNING);
        let (node, root, (answers, consumers, kinds, is_covered)) = (origin.node, template.root, Default::default());
        let open = Open { node, root, want, summary, is_whole, outside, growth, answers, consumers, kinds, is_covered };
        self.agenda.goals.push(open);
        self.agenda.numbers.insert(goal, number);
        let (local, rope) = (origin.local, Rope::default());
        let first = Step { goal: number, local, dot, frame, rope, edge: None, before: None, rounds: 0 };
        if !is_whole {
            self.agenda.schedule(first, 0, 0);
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
            if !self.begins_name(number, local) && !self.is_detour(step, self.judge.tables.edges[edge.index()].target) {
                self.agenda.schedule(step, 0, self.shortest_by(edge));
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

    /// The least cost of the rest of an alternative, by way of `edge`.
    fn shortest_by(&self, edge: EdgeId) -> u32 {
        let (tables, edge) = (self.judge.tables, &self.judge.tables.edges[edge.index()]);
        let own = match edge.symbol {
            Symbol::Child(variant) => tables.variants[variant.index()].shortest,
            Symbol::Terminal(id) => u32::from(tables.lexer.info(tables.terminals[id.index()].start).distance) + 1,
        };
        own.saturating_add(tables.dots[edge.target.index()].shortest)
    }

    fn cost(&self, rope: Rope) -> u32 {
        self.judge.known.ropes.cost(rope).rank
    }

    pub(super) fn origin(&self, step: Step) -> Origin {
        Origin { node: self.agenda.goals[step.goal].node, local: step.local }
    }

    pub(super) fn seat(&self, step: Step) -> Seat {
        let open = &self.agenda.goals[step.goal];
        Seat { local: step.local, root: open.root, is_direct: open.is_whole && !self.is_general() }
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
            self.agenda.schedule(Step { dot, frame, rope, edge: None, before: Some(before), ..step }, cost, rest);
        }
    }

    fn most_rounds(&self) -> u32 {
        if self.is_general() { 2 * ROUNDS } else { ROUNDS }
    }

    /// Counts a step that is new to its goal, and gives whether it may be taken.
    fn admit(&mut self, number: usize) -> bool {
        let Step { goal, local, dot, frame, before, .. } = self.agenda.steps[number];
        if !self.agenda.seen.insert((goal, local, dot, frame)) {
            return false;
        }
        let (machine, steps) = (self.judge.reader.machine(), &self.agenda.steps);
        self.agenda.spent += machine.frames.size(frame, &machine.terms) / 16;
        if !self.agenda.visited.insert((goal, local, dot)) {
            let mut way = std::iter::successors(before, |&step| steps[step].before).map(|step| &steps[step]);
            if let Some(last) = way.find(|step| (step.local, step.dot) == (local, dot)) {
                let has_grown = machine.weight(frame) > machine.weight(last.frame);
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
        for edge in tables.edges_from(step.dot) {
            let shortest = self.shortest_by(edge);
            if shortest > tables.dots[step.dot.index()].shortest {
                self.agenda.schedule(Step { edge: Some(edge), ..step }, cost, shortest);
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
                self.agenda.schedule(rest, cost, self.judge.tables.dots[dot.index()].shortest);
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

    /// Asks for the child on `edge`, for which `frame` waits.
    fn ask(&mut self, number: usize, edge: EdgeId, frame: FrameId, variant: VariantId, call: Call) -> Bounded {
        let step = self.agenda.steps[number];
        let wants = self.child_wants(step, edge, frame, variant)?;
        if wants.is_empty() {
            return Ok(());
        } else if matches!(self.question.breadth, Breadth::First | Breadth::Direct)
            && !frame.is_untyped()
            && let Some(rope) = self.judge.universal_term(variant)?
        {
            self.agenda.is_pruned = true;
            let here = self.judge.reader.chart().scope(self.origin(step));
            for frame in self.judge.reader.parser.rules.suppose_any(edge, frame, here) {
                self.go_on(number, edge, frame, rope);
            }
            return Ok(());
        }
        let scope = self.child_scope(step.goal, variant, call.scope)?;
        let (target, exports) =
            (self.judge.tables.edges[edge.index()].target, self.judge.tables.variants[variant.index()].exports);
        let names_it =
            !self.is_general() && !exports && !frame.is_untyped() && self.judge.outlook().declares_aliases(target);
        for want in wants {
            let takes_one = names_it && want == Term::ANY;
            let consumer = Consumer { step: number, edge, frame, scopes: [call.scope, scope], takes_one };
            let goal = self.judge.whole_goal(variant, Call { scope, ..call }, want, self.question.breadth)?;
            self.subscribe(goal, consumer)?;
        }
        Ok(())
    }

    /// What the symbol on `edge` may be. `frame` waits for it.
    pub(super) fn symbol_wants(&mut self, step: Step, edge: EdgeId, frame: FrameId) -> TermList {
        let (seat, summary) = (self.seat(step), self.agenda.goals[step.goal].summary);
        let mut wants = self.judge.outlook().symbol_wants(seat, Place::After(edge, frame, Term::ANY), summary);
        if wants.is_cut && !wants.patterns.contains(&Term::ANY) {
            self.agenda.is_pruned = true;
            wants.patterns.extend(self.is_general().then_some(Term::ANY));
        }
        wants.patterns
    }

    fn child_wants(&mut self, step: Step, edge: EdgeId, frame: FrameId, child: VariantId) -> Bounded<TermList> {
        let (open, mode) = (&self.agenda.goals[step.goal], self.judge.tables.variants[child.index()].mode);
        if self.whole_name(step.goal).is_some() {
            return Ok(smallvec::smallvec![open.want]);
        }
        let tries_types = self.is_general()
            || (!open.is_whole
                && self.question.breadth == Breadth::Direct
                && self.variant(step.goal).mode != Mode::TypeSyntax);
        let (own, mut wants) = (open.want, self.symbol_wants(step, edge, frame));
        if (mode == Mode::Text || (mode == Mode::TypeSyntax && tries_types)) && wants.iter().any(|it| it.is_open()) {
            let scope = self.judge.reader.chart().scope(self.origin(step));
            let mut met = TermList::from_slice(self.judge.machine().frames.terms(frame));
            met.insert(0, own);
            wants = self.judge.with_types_at_hand(&wants, mode, &met, scope)?;
        }
        Ok(wants)
    }

    /// The scope in which a child's goal is asked.
    fn child_scope(&mut self, goal: usize, child: VariantId, scope: ScopeId) -> Bounded<ScopeId> {
        if self.judge.tables.variants[child.index()].mode == Mode::Path {
            return Ok(scope);
        } else if !self.agenda.goals[goal].is_whole || self.is_lower(goal, child) {
            return match self.question.breadth {
                Breadth::First | Breadth::Direct => self.judge.basis(scope, child),
                Breadth::Short | Breadth::General => Ok(self.judge.shape(scope, View::WHOLE)?.scope),
            };
        } else if scope == self.question.scope {
            return Ok(scope);
        }
        // The order in which assumptions were made does not count.
        let machine = self.judge.reader.machine();
        let links = machine.scopes.chain(scope, 0).map(|(_, link)| link);
        let links: SmallVec<[_; 8]> = links.take_while(|link| machine.terms.kind(link.name) == Kind::Someone).collect();
        let mut names: TermList = links.iter().map(|link| link.name).collect();
        names.sort_unstable();
        Ok(*self.agenda.assumed.entry((links.last().map_or(scope, |link| link.parent), names)).or_insert(scope))
    }

    /// Whether a child cannot lead back to its goal, as the type in a cast cannot. It is a question of its own then.
    fn is_lower(&mut self, goal: usize, child: VariantId) -> bool {
        let own = self.judge.reader.chart().variant(self.agenda.goals[goal].node);
        own != child && self.whole_name(goal).is_none() && !self.judge.may_hold(child, own)
    }

    fn subscribe(&mut self, mut goal: Goal, consumer: Consumer) -> Bounded {
        let step = self.agenda.steps[consumer.step];
        let &Open { is_whole, want, node, mut growth, outside, .. } = &self.agenda.goals[step.goal];
        // The rest of an item is asked again and again, so its children are questions of their own.
        let is_own_scope = consumer.scopes[1] == self.question.scope;
        let child = self.judge.reader.chart().variant(goal.item.origin.node);
        let is_lower = self.is_lower(step.goal, child);
        let solved = match is_whole {
            _ if is_lower => Some(self.judge.solve_below(goal)?),
            false => Some(self.judge.solve(goal)?),
            true if is_own_scope && self.question.makes_table && self.judge.is_given(self.question.scope)? => None,
            true => self.judge.looked_up(goal, is_own_scope && !self.question.makes_table)?,
        };
        if let Some(Solved { answers, is_pruned, has_run_out, cost }) = solved {
            self.agenda.is_pruned |= is_pruned;
            self.agenda.has_run_out |= has_run_out;
            // A child that led somewhere is free, so that no text is too long to finish. Trials of types are not.
            let is_trial = is_lower && matches!(self.question.breadth, Breadth::Direct | Breadth::General);
            self.agenda.spent = self.agenda.spent.saturating_add(if answers.is_empty() || is_trial { cost } else { 0 });
            for index in answers.indices() {
                let mut answer = self.judge.known.goals.answers.at(index);
                if is_lower && self.question.breadth != Breadth::Short {
                    let shortest = self.judge.tables.variants[child.index()].shortest;
                    answer.rope = self.judge.known.ropes.ranked(answer.rope, shortest);
                }
                self.deliver(consumer, answer);
            }
            return Ok(());
        }
        if !self.agenda.numbers.contains_key(&goal) {
            let (machine, chart) = (self.judge.reader.machine(), self.judge.reader.chart());
            let (size, own_size) = (machine.terms.size(goal.want), machine.terms.size(want));
            let [depth, own_depth] = [consumer.scopes[1], chart.node(node).scope].map(|it| machine.scopes.depth(it));
            let has_more_names = depth > own_depth || goal.item.frame > FrameId::START && !goal.item.frame.is_untyped();
            let is_at_hand = size <= own_size || self.is_at_hand(step.goal, goal.want);
            growth += u32::from(!is_at_hand || (has_more_names && size >= own_size));
            if growth > self.most_rounds() {
                self.agenda.is_pruned = true;
                if has_more_names {
                    return Ok(());
                }
                goal.want = if is_at_hand { goal.want } else { Term::ANY };
            }
        }
        let number = match self.agenda.numbers.get(&goal) {
            Some(&number) => number,
            None => {
                let target = self.judge.tables.edges[consumer.edge.index()].target;
                let is_short = self.question.breadth == Breadth::Short && !self.agenda.is_spelling;
                let delay = if is_short { 0 } else { DELAY_OF_A_GOAL };
                let around = [self.cost(step.rope), self.judge.tables.dots[target.index()].shortest, delay];
                self.open(goal, [0, 1, 2].map(|part| outside[part].saturating_add(around[part])), growth)?
            }
        };
        self.agenda.goals[number].consumers.push(consumer);
        for index in 0..self.agenda.goals[number].answers.len() {
            self.deliver(consumer, self.agenda.goals[number].answers[index]);
        }
        Ok(())
    }

    pub(super) fn deliver(&mut self, Consumer { step, edge, frame, scopes, takes_one }: Consumer, answer: Answer) {
        let waiter = self.agenda.steps[step];
        if takes_one && self.agenda.served.contains(&(step, edge)) {
            self.agenda.is_pruned = true;
        } else if self.agenda.goals[waiter.goal].is_covered.is_none() {
            self.agenda.spent += 1;
            let here = self.judge.reader.chart().scope(self.origin(waiter));
            let outcome = self.judge.machine().rebased(answer.outcome, scopes[1], scopes[0]);
            for frame in self.judge.reader.parser.rules.resume(edge, frame, here, outcome) {
                self.agenda.served.extend(takes_one.then_some((step, edge)));
                self.go_on(step, edge, frame, answer.rope);
            }
        }
    }
}
