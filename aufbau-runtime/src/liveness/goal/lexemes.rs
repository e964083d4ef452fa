//! The few lexemes that are worth trying on an edge.

use super::agenda::{Search, Step};
use crate::error::Bounded;
use crate::liveness::Judge;
use crate::liveness::rope::Rope;
use crate::liveness::shape::View;
use crate::machine::FrameId;
use crate::tables::{EdgeId, Mode, Role, TerminalId, WordId};
use crate::types::{Kind, Term, TermList};

/// How many new names the general search tries where names are not interchangeable.
const NEW_NAMES: usize = 2;

impl Search<'_, '_> {
    pub(super) fn read(&mut self, number: usize, edge: EdgeId, terminal: TerminalId) -> Bounded {
        let step = self.agenda.steps[number];
        if self.judge.reader.unspellable.contains(&terminal) {
            return Ok(());
        }
        let role = if step.frame.is_untyped() { Role::Plain } else { self.judge.reader.role(terminal) };
        let here = self.judge.reader.chart().scope(self.origin(step));
        for lexeme in self.lexemes(step, edge, terminal, role)? {
            let value = if role == Role::Atom { self.judge.machine().terms.rewritten(lexeme) } else { lexeme };
            self.agenda.spent += 1;
            for frame in self.judge.reader.parser.rules.read(edge, step.frame, here, value) {
                let rope = self.judge.rope_of(terminal, lexeme);
                self.go_on(number, edge, frame, rope);
            }
        }
        Ok(())
    }

    fn lexemes(&mut self, step: Step, edge: EdgeId, terminal: TerminalId, role: Role) -> Bounded<TermList> {
        let mut lexemes = match role {
            Role::Plain => return Ok(smallvec::smallvec![Term::TOP]),
            _ if self.whole_name(step.goal).is_some() => self.pieces_of(self.agenda.goals[step.goal].want),
            Role::Binder if self.judge.known.naming.is_abstract => {
                return Ok(smallvec::smallvec![self.judge.newcomer(terminal)]);
            }
            Role::Field | Role::Label | Role::Literal(_) => return Ok(self.labels_or_literals(step, edge, terminal)),
            Role::Use => self.names(step, edge)?,
            Role::Atom => self.atoms(step, edge, terminal),
            Role::Binder | Role::Name => self.real_names(step, terminal),
        };
        lexemes.retain(|lexeme| self.judge.can_spell(terminal, *lexeme));
        Ok(lexemes)
    }

    /// The text that a name joined from several lexemes must be part of.
    pub(super) fn whole_name(&self, goal: usize) -> Option<&[u8]> {
        let want = self.agenda.goals[goal].want;
        (self.judge.tables.joins_names && self.variant(goal).mode == Mode::Text && !want.is_open())
            .then(|| self.judge.terms().text(want))
    }

    pub(super) fn stays_within_name(&self, goal: usize, frame: FrameId) -> bool {
        self.whole_name(goal).is_none_or(|name| {
            let machine = self.judge.reader.machine();
            let mut texts = machine.frames.terms(frame).iter().map(|&term| machine.terms.text(term));
            texts.all(|text| text.is_empty() || name.windows(text.len()).any(|window| window == text))
        })
    }

    fn pieces_of(&mut self, name: Term) -> TermList {
        let text = self.judge.terms().text(name).to_vec();
        let ranges = (0..text.len()).flat_map(|start| (start + 1..=text.len()).map(move |end| start..end));
        ranges.map(|range| self.judge.machine().terms.atom(&text[range])).collect()
    }

    /// The names that a use may look up: one for each type, and the caller's that can lead to the want.
    fn names(&mut self, step: Step, edge: EdgeId) -> Bounded<TermList> {
        let (machine, slot) = (self.judge.reader.machine(), self.judge.tables.edges[edge.index()].scope);
        let (scope, open) = machine.parts(machine.frames.slot(step.frame, slot.index()));
        let mut names: TermList = machine.terms.items(open).map(|pair| machine.terms.sides(pair).0).collect();
        let shape = self.judge.shape(scope.within(self.judge.reader.chart().scope(self.origin(step))), View::WHOLE)?;
        names.extend(self.judge.added_links(shape).filter(|link| link.entry != Term::UNSET).map(|link| link.name));
        let (seat, want) = (self.seat(step), self.agenda.goals[step.goal].want);
        names.extend(self.judge.suitors(shape.given, seat, edge, step.frame, want)?.into_iter().map(|link| link.name));
        Ok(names)
    }

    fn atoms_in(&self, step: Step) -> TermList {
        let (machine, want) = (self.judge.reader.machine(), self.agenda.goals[step.goal].want);
        let parts = machine.terms.subterms(machine.frames.terms(step.frame).iter().copied().chain([want]));
        parts.into_iter().filter(|&part| machine.terms.kind(part) == Kind::Atom).collect()
    }

    fn words(&self) -> impl Iterator<Item = Term> + use<> {
        (0..self.judge.tables.words.len() as u32).map(|word| Term::word(WordId(word)))
    }

    fn atoms(&mut self, step: Step, edge: EdgeId, terminal: TerminalId) -> TermList {
        let wants = self.symbol_wants(step, edge, step.frame);
        let members = wants.iter().flat_map(|&want| self.judge.terms().alternatives(want));
        let (mut atoms, mut free): (TermList, TermList) =
            members.partition(|&member| self.judge.terms().kind(member) == Kind::Atom);
        free.retain(|member| member.as_unknown().is_some() || self.judge.terms().node(*member).is_loose());
        // A word may also be the name of the type that is wanted.
        let is_rewritten = |word: &Term| self.judge.reader.parser.rules.machine.terms.rewritten(*word) != *word;
        atoms.extend(
            (0..self.judge.tables.words.len() as u32).map(|word| Term::word(WordId(word))).filter(is_rewritten),
        );
        if free.is_empty() {
            return atoms;
        }
        self.agenda.is_pruned = true;
        let mut others: TermList = self.words().chain(self.atoms_in(step)).collect();
        others.retain(|atom| self.judge.can_spell(terminal, *atom));
        others.extend(self.judge.new_words(terminal, &others.clone(), 1));
        others.retain(|atom| free.iter().any(|&want| self.judge.outlook().may_fit(*atom, want)));
        atoms.extend(others.into_iter().take(if self.tries_all(step.goal) || self.is_general() {
            usize::MAX
        } else {
            1
        }));
        atoms
    }

    /// The names that a node has met, those in its scope, and those of the grammar.
    pub(super) fn names_in_sight(&mut self, step: Step) -> TermList {
        let (machine, mut known) = (self.judge.reader.machine(), self.atoms_in(step));
        let here = self.judge.reader.chart().scope(self.origin(step));
        for &context in machine.frames.terms(step.frame).iter().chain(&[Term::HERE]) {
            let links = machine.scopes.visible(machine.parts(context).0.within(here));
            known.extend(links.into_iter().map(|link| link.name));
        }
        if self.judge.tables.joins_names {
            let scope = self.judge.reader.chart().node(self.origin(step).node).scope;
            for link in self.judge.reader.machine().scopes.visible(scope) {
                known.extend(self.pieces_of(link.name));
            }
        }
        known.extend(self.words());
        let mut seen = rustc_hash::FxHashSet::default();
        known.retain(|name| seen.insert(*name));
        known
    }

    /// Where names are not interchangeable: new ones, and those in sight.
    fn real_names(&mut self, step: Step, terminal: TerminalId) -> TermList {
        self.agenda.is_pruned = true;
        let known = self.names_in_sight(step);
        let (mut names, count) = (TermList::new(), if self.is_general() { NEW_NAMES } else { 1 });
        for speller in std::iter::once(terminal).chain(self.judge.reader.splitters(terminal).iter().copied()) {
            names.extend(self.judge.new_words(speller, &known, count));
        }
        if self.judge.reader.role(terminal) == Role::Name || self.is_general() {
            names.extend(known);
        }
        names
    }
}

impl Judge<'_> {
    fn rope_of(&mut self, terminal: TerminalId, lexeme: Term) -> Rope {
        let shortest = self.tables.lexer.info(self.tables.terminals[terminal.index()].start).distance;
        let (bytes, is_stand_in) = match self.terms().kind(lexeme) {
            Kind::Atom => (
                self.tables.spell(terminal, self.terms().text(lexeme)).map_or(shortest, |text| text.len() as u32),
                false,
            ),
            kind => (shortest, kind != Kind::Top),
        };
        self.known.ropes.lexeme((terminal, lexeme), bytes + 1, is_stand_in)
    }
}
