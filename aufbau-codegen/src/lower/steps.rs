//! Writes the code for reading one symbol of an alternative, and for ending it.

use aufbau_runtime::__private::{Action, Expr, Operation, Slot, Slots};

use super::code::{self, Block, Words, bit, cons};
use super::draft::{Move, Reads, Request, Sense};
use super::facts::Facts;
use super::layout::{Facet, Layout, Register, Writer};
use super::schedule::{Call, Progress, Scheduler};
use super::tasks::{Agenda, Tasks};
use super::uses::Bindings;
use crate::diagnostic::Diagnostic;
use crate::model::{AlternativeId, BindingId, Denotation, NonterminalId, Reading, Rule, SymbolKind, Type, Usage};

/// What an alternative does with its symbols.
#[derive(Clone, Copy)]
pub(super) enum Logic<'a> {
    Unchecked,
    /// It has no rule, and threads the context through its children.
    Threading,
    Denoting(&'a Reading),
    Typing(&'a Typing<'a>),
}

/// A rule, for one guess at which bindings have a match.
pub(super) struct Typing<'a> {
    pub rule: &'a Rule,
    pub agenda: Agenda,
    pub missing: Bindings,
    pub required: Bindings,
}

/// All that the code knows statically at a dot, apart from the place.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct State {
    progress: Progress,
    set: u64,
    /// The children or arguments read so far, as far as their number matters.
    count: u8,
}

/// A symbol that is about to be read.
pub(super) struct Occasion {
    pub symbol: SymbolKind,
    pub position: usize,
    pub site: Option<BindingId>,
    pub only: Option<Vec<AlternativeId>>,
    /// The bindings that can get a match after it.
    pub ahead: Bindings,
    /// Whether it can be read before the node has consumed any text.
    pub is_leftmost: bool,
}

pub(super) struct Stepper<'a> {
    pub facts: &'a Facts<'a>,
    pub request: &'a Request,
    pub logic: Logic<'a>,
    pub layout: &'a mut Layout,
    pub words: &'a mut Words,
    /// The tasks that could not keep up with their rows.
    pub overrun: Tasks,
}

/// What reading a symbol gives.
struct Values {
    text: Expr,
    denoted: Expr,
    inferred: Expr,
}

impl Stepper<'_> {
    /// Runs `write` on a new block.
    fn write<T>(&mut self, state: &mut State, write: impl FnOnce(&mut Writer<'_>, &mut State) -> T) -> (Block, T) {
        let mut writer = Writer { layout: self.layout, set: state.set, block: Block::new() };
        let result = write(&mut writer, state);
        state.set = writer.set;
        (writer.block, result)
    }

    /// Runs `write` on a new block of a rule.
    fn schedule<T>(
        &mut self,
        typing: &Typing<'_>,
        state: &mut State,
        ahead: Bindings,
        write: impl FnOnce(&mut Scheduler<'_, '_>) -> T,
    ) -> (Block, T) {
        let mut overrun = self.overrun;
        let written = self.write(state, |writer, state| {
            let (agenda, progress) = (&typing.agenda, &mut state.progress);
            write(&mut Scheduler { agenda, writer, progress, ahead, overrun: &mut overrun })
        });
        self.overrun = overrun;
        written
    }

    /// What is wanted of a symbol, and whether its text is.
    fn wanted(&self, occasion: &Occasion) -> (Sense, bool) {
        let (checked, denoted, named) = match (self.logic, occasion.site) {
            (Logic::Unchecked, _) => (false, false, false),
            (Logic::Denoting(reading), _) => (false, reading.arguments.contains(&occasion.position), false),
            (Logic::Typing(typing), Some(site)) => {
                let usage = typing.rule.bindings[site.index()].usage;
                let named = usage.reads_text();
                (usage.judged || usage.inferred || !(named || usage.syntax), usage.syntax, named)
            }
            (Logic::Threading | Logic::Typing(_), _) => (true, false, false),
        };
        let has_rule = |id: NonterminalId| self.facts.model.nonterminals[id.index()].reaches_rule;
        let sense = match occasion.symbol {
            SymbolKind::Nonterminal(child) if checked && has_rule(child) => Sense::Term,
            _ if denoted && self.request.sense == Sense::CallerSyntax => Sense::CallerSyntax,
            _ if denoted => Sense::Syntax,
            _ => Sense::Unchecked,
        };
        (sense, named || self.request.spelled)
    }

    /// The edges that read a symbol, each with the state after it.
    pub fn read(&mut self, state: &State, occasion: &Occasion) -> Result<Vec<(Move, State)>, Diagnostic> {
        let (sense, spelled) = self.wanted(occasion);
        let choices = match occasion.symbol {
            SymbolKind::Terminal(pattern) => vec![Reads::Terminal(pattern, None)],
            SymbolKind::Nonterminal(child) => match self.facts.inlined(child, sense == Sense::Syntax) {
                Some(terminals) if sense != Sense::CallerSyntax && occasion.only.is_none() => {
                    terminals.into_iter().map(|(pattern, id)| Reads::Terminal(pattern, Some(id))).collect()
                }
                _ => vec![Reads::Child(Request { spelled, only: occasion.only.clone(), ..Request::new(child, sense) })],
            },
        };
        choices.into_iter().map(|reads| self.edge(state.clone(), occasion, reads)).collect()
    }

    fn edge(&mut self, mut state: State, occasion: &Occasion, reads: Reads) -> Result<(Move, State), Diagnostic> {
        let child = if let Reads::Child(request) = &reads { Some(request) } else { None };
        let (mut enter, call) = self.prepare(&mut state, occasion, child)?;
        let mut leave = Block::new();
        if let Some(child) = child {
            let context = self.with_obligations(call.context.clone(), child, occasion);
            enter.extend(self.write(&mut state, |writer, _| writer.push(Action::Call(context))).0);
            let site = occasion.site.map(|site| (site, self.usage(occasion)));
            let complete = |writer: &mut Writer<'_>, _: &mut State| {
                site.into_iter().for_each(|(site, usage)| capture(writer, site, usage, &call.context));
                call.complete(writer);
            };
            leave = self.write(&mut state, complete).0;
        } else {
            std::mem::swap(&mut enter, &mut leave);
        }
        let values = self.values(&reads, occasion, &mut leave);
        if self.request.spelled {
            let joined = self.joined();
            let (block, ()) = self.write(&mut state, |writer, _| {
                let (before, text) = (Expr::Get(joined), values.text.clone());
                let is_first = !writer.is_set(Register::Joined);
                writer.assign(Register::Joined, if is_first { text } else { Expr::Join(before.into(), text.into()) });
            });
            leave.extend(block);
        }
        leave.extend(self.take_in(&mut state, occasion, values));
        Ok((Move::new(reads, occasion.position, enter, leave), state))
    }

    fn usage(&self, occasion: &Occasion) -> Usage {
        match (self.logic, occasion.site) {
            (Logic::Typing(typing), Some(site)) => typing.rule.bindings[site.index()].usage,
            _ => Usage::default(),
        }
    }

    /// The context of a child, with what is owed where it starts.
    fn with_obligations(&self, context: Expr, child: &Request, occasion: &Occasion) -> Expr {
        let start = Expr::Get(Slot::CONTEXT);
        match () {
            () if child.sense != Sense::Term || !self.facts.handles_obligations(child.nonterminal) => context,
            () if self.usage(occasion).owed => Expr::Apply(Operation::OwingNothing, vec![context]),
            () if occasion.is_leftmost && context == start => context,
            () => Expr::Apply(Operation::Owing, vec![start, context]),
        }
    }

    fn joined(&mut self) -> Slot {
        self.layout.slot_or(Register::Joined, Expr::Word(self.words.id("")))
    }

    /// The code before a symbol, and how a child is called. One that ignores its context gets the empty one, so that
    /// all scopes share its work.
    fn prepare(
        &mut self,
        state: &mut State,
        occasion: &Occasion,
        child: Option<&Request>,
    ) -> Result<(Block, Call), Diagnostic> {
        let (facts, parent) = (self.facts, self.request.nonterminal);
        let checked = child.filter(|child| child.sense == Sense::Term && facts.is_contextual(child.nonterminal));
        let is_name = child.is_some_and(|child| child.sense == Sense::Unchecked && child.spelled);
        let Logic::Typing(typing) = self.logic else {
            let call = match checked {
                Some(_) => {
                    let declarations = facts.exports(occasion.symbol).then_some(Register::Threaded);
                    Call::direct(self.layout.get(Register::Threaded), declarations)
                }
                None => Call::direct(if is_name { Expr::Get(Slot::CONTEXT) } else { Expr::Nil }, None),
            };
            return Ok((Block::new(), call));
        };
        let visit = occasion.site.and_then(|site| typing.agenda.visit_of(site));
        let takes_row = visit.is_some_and(|task| !typing.agenda.tasks[task].actions.is_empty());
        let is_recursive =
            || occasion.is_leftmost && checked.is_some_and(|child| facts.starts_with(child.nonterminal, parent));
        let ahead = occasion.ahead | occasion.site.map_or(0, super::uses::only);
        let (block, call) = self.schedule(typing, state, ahead, |scheduler| {
            // A lookup before the first lexeme ties the prediction to its scope. That is worth it only to learn
            // what type the child must have, which nothing asks of a guided grammar.
            if child.is_some() && (!occasion.is_leftmost || (visit.is_some() && facts.model.hint_signs.is_none())) {
                scheduler.advance();
            }
            if checked.is_some() || takes_row {
                let call = scheduler.call(occasion.site, &is_recursive)?;
                if checked.is_some() {
                    return Ok(call);
                }
            }
            let version = occasion.site.and_then(|site| typing.agenda.name_contexts[site.index()]).flatten();
            Ok(Call::direct(if is_name { scheduler.nearest(version) } else { Expr::Nil }, None))
        });
        Ok((block, call?))
    }

    fn values(&mut self, reads: &Reads, occasion: &Occasion, leave: &mut Block) -> Values {
        let (sense, spelled) = self.wanted(occasion);
        let (text, value) = match reads {
            Reads::Terminal(pattern, _) => {
                let model = self.facts.model;
                let pattern = &model.patterns[pattern.index()];
                if pattern.regex.is_none() && (spelled || sense != Sense::Unchecked) {
                    let word = Expr::Word(self.words.id(&pattern.text));
                    (word.clone(), word)
                } else if model.rewrites.iter().any(|rewrite| matches!(rewrite.from, Type::Atom(_))) {
                    // A lexeme's atom is not rewritten until a type is built from it.
                    (Expr::Child, Expr::Union(Expr::Child.into(), Expr::Child.into()))
                } else {
                    (Expr::Child, Expr::Child)
                }
            }
            _ if spelled && sense != Sense::Unchecked => {
                let [text, value] = [2, 3].map(|number| self.layout.slot(Register::Scratch(number)));
                leave.push(Action::Unpack(Slots(bit(text) | bit(value))));
                (Expr::Get(text), Expr::Get(value))
            }
            _ => (Expr::Child, Expr::Child),
        };
        Values { text, inferred: if sense == Sense::Term { value.clone() } else { Expr::Top }, denoted: value }
    }

    fn take_in(&mut self, state: &mut State, occasion: &Occasion, values: Values) -> Block {
        match self.logic {
            Logic::Threading if matches!(occasion.symbol, SymbolKind::Nonterminal(_)) => {
                self.layout.slot_or(Register::Result, Expr::Top);
                let written = self.write(state, |writer, state| {
                    if state.count == 0 && values.inferred != Expr::Top {
                        writer.assign(Register::Result, values.inferred);
                    } else {
                        writer.reset(Register::Result);
                    }
                    state.count = 1;
                });
                written.0
            }
            Logic::Denoting(reading) if reading.arguments.contains(&occasion.position) => {
                self.write(state, |writer, state| take_argument(writer, state, reading.denotes, values.denoted)).0
            }
            Logic::Typing(typing) => {
                let written = self.schedule(typing, state, occasion.ahead, |scheduler| {
                    if let Some(site) = occasion.site {
                        let usage = typing.rule.bindings[site.index()].usage;
                        let facets = [
                            (usage.reads_text(), Facet::Text, values.text),
                            (usage.syntax, Facet::Syntax, values.denoted),
                            (usage.judged || usage.inferred, Facet::Inferred, values.inferred),
                        ];
                        for (_, facet, value) in facets.into_iter().filter(|facet| facet.0) {
                            scheduler.writer.assign(Register::Match(site, facet), value);
                        }
                        scheduler.matched(site);
                    }
                    scheduler.advance();
                    scheduler.forget(typing.required);
                });
                written.0
            }
            _ => Block::new(),
        }
    }

    /// The code that ends a path, and the state that its parent goes on in. Liveness says later what is packed.
    pub fn finish_path(&mut self, mut state: State, ahead: Bindings) -> (Block, State) {
        let mut block = Block::new();
        if let Logic::Typing(typing) = self.logic {
            (block, ()) = self.schedule(typing, &mut state, ahead, |scheduler| {
                scheduler.advance();
                scheduler.forget(typing.required);
            });
        }
        block.push(Action::Return(Expr::Pack(Slots(0)), Expr::Nil));
        (block, state)
    }

    /// The code that ends the alternative, unless this reading has guessed its bindings wrong.
    pub fn finish(&mut self, mut state: State) -> Result<Option<Block>, Diagnostic> {
        let (mut block, (result, export)) = match self.logic {
            Logic::Unchecked => (Block::new(), (Expr::Top, None)),
            Logic::Threading => {
                let result = Expr::Get(self.layout.slot_or(Register::Result, Expr::Top));
                self.write(&mut state, |writer, _| {
                    (result, writer.is_set(Register::Threaded).then(|| writer.get(Register::Threaded)))
                })
            }
            Logic::Denoting(reading) => {
                let empty = Expr::Word(self.words.id(""));
                self.write(&mut state, |writer, state| (denoted(writer, state, reading.denotes, empty), None))
            }
            Logic::Typing(typing) if typing.required & !state.progress.seen != 0 => return Ok(None),
            Logic::Typing(typing) => {
                let (block, ending) = self.schedule(typing, &mut state, 0, |scheduler| scheduler.finish());
                (block, ending?)
            }
        };
        let result = match (self.request.spelled, self.request.sense) {
            (false, _) => result,
            (true, Sense::Unchecked) => Expr::Get(self.joined()),
            (true, _) => code::list(vec![Expr::Get(self.joined()), result]),
        };
        let export = export.filter(|_| self.request.exports).unwrap_or(Expr::Nil);
        block.extend(self.write(&mut state, |writer, _| writer.push(Action::Return(result, export))).0);
        Ok(Some(block))
    }
}

/// Adds what a child has left owed, and what it has declared, to the records that its rule asks for.
fn capture(writer: &mut Writer<'_>, site: BindingId, usage: Usage, given: &Expr) {
    if usage.owed {
        let earlier = writer.get(Register::Owed(site));
        writer.assign(Register::Owed(site), Expr::Apply(Operation::TakeOwed, vec![earlier]));
    }
    if usage.declared {
        let operands = vec![writer.get(Register::Declared(site)), given.clone(), Expr::Declared(given.clone().into())];
        writer.assign(Register::Declared(site), Expr::Apply(Operation::Capture, operands));
    }
}

/// Adds an argument to the type that an alternative denotes.
fn take_argument(writer: &mut Writer<'_>, state: &mut State, denotes: Denotation, argument: Expr) {
    let so_far = writer.get(Register::Result);
    match (denotes, state.count) {
        (Denotation::Constructor(_), 0) => writer.assign(Register::Result, cons(argument, Expr::Nil)),
        (Denotation::Constructor(_), _) => writer.assign(Register::Result, cons(argument, so_far)),
        (Denotation::Argument, _) | (_, 0) => writer.assign(Register::Result, argument),
        (Denotation::Union, _) => writer.assign(Register::Result, Expr::Union(so_far.into(), argument.into())),
        (Denotation::Arrow, count) => {
            if count > 1 {
                // The argument before this one starts a further arrow, whose right side is left open.
                writer.assign(Register::Scratch(0), Expr::Fresh);
                let (latest, rest) = (writer.get(Register::Argument), writer.get(Register::Scratch(0)));
                close_arrow(writer, count, Expr::Arrow(latest.into(), rest.clone().into()));
                writer.assign(Register::Hole, rest);
            }
            writer.assign(Register::Argument, argument);
        }
    }
    state.count = (state.count + 1).min(if denotes == Denotation::Arrow { 3 } else { 1 });
}

/// Makes `right` the right side of the innermost arrow, after `count` arguments.
fn close_arrow(writer: &mut Writer<'_>, count: u8, right: Expr) {
    if count == 2 {
        let left = writer.get(Register::Result);
        writer.assign(Register::Result, Expr::Arrow(left.into(), right.into()));
    } else {
        let hole = writer.get(Register::Hole);
        writer.push(Action::Unify(hole, right));
    }
}

/// The type that an alternative denotes, once all its arguments are read.
fn denoted(writer: &mut Writer<'_>, state: &State, denotes: Denotation, empty: Expr) -> Expr {
    let result = writer.get(Register::Result);
    match (denotes, state.count) {
        (Denotation::Constructor(id), 0) => Expr::Construct(id, Expr::Nil.into()),
        (Denotation::Constructor(id), _) => Expr::Construct(id, Expr::Reverse(result.into()).into()),
        (_, 0) => empty,
        (Denotation::Arrow, 2..) => {
            let last = writer.get(Register::Argument);
            close_arrow(writer, state.count, last);
            result
        }
        _ => result,
    }
}
