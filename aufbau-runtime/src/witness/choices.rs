//! The few lexemes and types that are worth trying where a witness has a free choice.

use super::Writer;
use super::fill::{Goal, Start};
use super::preview::ANY;
use super::rope::Rope;
use crate::machine::FrameId;
use crate::scope::ScopeId;
use crate::tables::{EdgeId, Mode, Role, Symbol, TerminalId, VariantId, WordId};
use crate::types::{Kind, Node, Term, TermList};

/// How far into a frame or a scope's types the search looks for parts to reuse.
const PARTS_SEEN: usize = 96;

impl Writer<'_> {
    pub(super) fn rope_of(&mut self, terminal: TerminalId, lexeme: Term) -> Rope {
        let shortest = self.reader.tables.lexer.info(self.reader.tables.terminals[terminal.index()].start).distance;
        let (bytes, is_stand_in) = match self.reader.parser.rules.machine.terms.kind(lexeme) {
            Kind::Atom => (self.reader.parser.rules.machine.terms.text(lexeme).len() as u32, false),
            kind => (shortest.into(), kind != Kind::Top),
        };
        self.search.ropes.lexeme((terminal, lexeme), bytes + 1, is_stand_in)
    }

    /// The lexemes to try on `edge`, and whether others might do better.
    pub(super) fn lexemes(
        &mut self,
        goal: &Goal,
        edge: EdgeId,
        terminal: TerminalId,
        frame: FrameId,
    ) -> (TermList, bool) {
        if self.reader.unspellable.contains(&terminal) {
            return (TermList::new(), false);
        }
        let role = if frame.is_untyped() { Role::Plain } else { self.reader.role(terminal) };
        let (mut choices, is_cut) = match role {
            Role::Plain => return (smallvec::smallvec![Term::TOP], false),
            _ if self.whole_name(goal).is_some() => (self.pieces_of(goal.hint), false),
            Role::Binder if self.search.naming.is_abstract => {
                return (smallvec::smallvec![self.newcomer(terminal)], false);
            }
            Role::Use => {
                let context = self
                    .reader
                    .parser
                    .rules
                    .machine
                    .frames
                    .slot(frame, self.reader.tables.edges[edge.index()].scope.index());
                (self.names_in(goal, context), false)
            }
            Role::Atom => self.atoms(goal, edge, terminal, frame),
            Role::Binder | Role::Name => (self.concrete_names(goal, terminal, frame), true),
        };
        choices.retain(|choice| self.can_spell(terminal, *choice));
        (choices, is_cut)
    }

    /// The text that a name joined from several lexemes must be part of.
    pub(super) fn whole_name(&self, goal: &Goal) -> Option<&[u8]> {
        (goal.is_text && !goal.hint.is_open()).then(|| self.reader.parser.rules.machine.terms.text(goal.hint))
    }

    fn pieces_of(&mut self, name: Term) -> TermList {
        let text = self.reader.parser.rules.machine.terms.text(name).to_vec();
        let ranges = (0..text.len()).flat_map(|start| (start + 1..=text.len()).map(move |end| start..end));
        ranges.map(|range| self.reader.parser.rules.machine.terms.atom(&text[range])).collect()
    }

    /// One name for each type of a context.
    pub(super) fn names_in(&mut self, goal: &Goal, context: Term) -> TermList {
        let (scope, open) = self.reader.parser.rules.machine.parts(context);
        let shape = self.shape(scope.within(goal.scope));
        let links = self.reader.parser.rules.machine.scopes.visible(if goal.is_bare { shape.bare } else { shape.full });
        let terms = &mut self.reader.parser.rules.machine.terms;
        terms.work += links.len() as u64;
        let unsettled = terms.items(open).map(|pair| terms.sides(pair).0).filter(|_| !goal.is_bare);
        unsettled.chain(links.iter().filter(|link| link.entry != Term::UNSET).map(|link| link.name)).collect()
    }

    fn atoms_in(&self, frame: FrameId) -> impl Iterator<Item = Term> {
        let parts = self
            .reader
            .parser
            .rules
            .machine
            .terms
            .subterms(self.reader.parser.rules.machine.frames.terms(frame).iter().copied(), PARTS_SEEN);
        parts.into_iter().filter(|&part| self.reader.parser.rules.machine.terms.kind(part) == Kind::Atom)
    }

    fn words(&self) -> impl Iterator<Item = Term> + use<> {
        (0..self.reader.tables.words.len() as u32).map(|word| Term::word(WordId(word)))
    }

    fn atoms(&mut self, goal: &Goal, edge: EdgeId, terminal: TerminalId, frame: FrameId) -> (TermList, bool) {
        let hints = self.hints(edge, frame, goal.hint);
        let (mut atoms, mut is_free) = (TermList::new(), false);
        for &hint in self.search.hints.get(hints) {
            let members = self.reader.parser.rules.machine.terms.members(hint);
            is_free |= members
                .iter()
                .any(|&one| one.as_unknown().is_some() || self.reader.parser.rules.machine.terms.node(one).is_loose());
            atoms.extend(members);
        }
        if is_free {
            atoms.extend(self.words());
            atoms.retain(|atom| self.can_spell(terminal, *atom));
            if atoms.is_empty() || goal.effort > 1 {
                let spelled =
                    self.new_words(terminal, &atoms.clone(), usize::from(goal.effort.saturating_sub(1).max(1)));
                atoms.extend(spelled);
            }
        }
        (atoms, is_free)
    }

    /// A lexeme that stands for all texts of `terminal` that mean nothing yet, if it has endlessly many.
    pub fn new_word(&mut self, terminal: TerminalId, mentioned: ScopeId) -> Option<Term> {
        if !self.reader.tables.lexer.info(self.reader.tables.terminals[terminal.index()].start).endless {
            return None;
        } else if self.reader.role(terminal) == Role::Binder && self.search.naming.is_abstract {
            return Some(self.newcomer(terminal));
        }
        for needed in (3..).map(|power| 1 << power) {
            self.spell_words(terminal, needed);
            let (_, words) = &self.search.spelled[&terminal];
            let first_new = Term::word(WordId(self.reader.tables.words.len() as u32));
            let found = words.iter().find(|&&word| word >= first_new && !self.reader.words.contains(mentioned, word));
            if found.is_some() || words.len() < needed {
                return found.copied();
            }
        }
        None
    }

    pub fn newcomer(&mut self, terminal: TerminalId) -> Term {
        let uses = self.search.naming.binders.get(&terminal).copied().unwrap_or(0);
        self.reader.parser.rules.machine.terms.intern(Node::leaf(Kind::Newcomer, uses))
    }

    fn spell_words(&mut self, terminal: TerminalId, needed: usize) {
        let known = self.search.spelled.entry(terminal).or_default();
        if known.0 < needed {
            let texts = self
                .reader
                .tables
                .lexer
                .spellings(self.reader.tables.terminals[terminal.index()].start)
                .take(2 * needed);
            *known = (2 * needed, texts.map(|text| self.reader.parser.rules.machine.terms.atom(&text)).collect());
        }
    }

    /// The first `count` texts of `terminal` that are not among `taken`.
    fn new_words(&mut self, terminal: TerminalId, taken: &[Term], count: usize) -> TermList {
        self.spell_words(terminal, taken.len() + count);
        self.search.spelled[&terminal].1.iter().copied().filter(|word| !taken.contains(word)).take(count).collect()
    }

    /// Where names are not interchangeable: a new one, those that the node has met, and those in scope.
    fn concrete_names(&mut self, goal: &Goal, terminal: TerminalId, frame: FrameId) -> TermList {
        let mut known: TermList = self.atoms_in(frame).collect();
        known.extend(self.reader.parser.rules.machine.terms.subterms([goal.hint], PARTS_SEEN));
        let contexts: TermList =
            self.reader.parser.rules.machine.frames.terms(frame).iter().copied().chain([Term::HERE]).collect();
        for context in contexts {
            if self.reader.parser.rules.machine.terms.kind(context) == Kind::Context {
                known.extend(self.names_in(&Goal { is_bare: false, ..*goal }, context));
            }
        }
        known.extend(self.words());
        let mut seen = rustc_hash::FxHashSet::default();
        known.retain(|name| seen.insert(*name));
        let mut names = self.new_words(terminal, &known, usize::from(goal.effort.saturating_sub(1).max(1)));
        if self.reader.role(terminal) == Role::Name {
            names.extend(known);
        }
        names
    }

    /// Types to write where type syntax is free: parts of what the node has met, and of the types in scope.
    pub(super) fn inventions(&mut self, goal: &Goal, frame: FrameId, hint: Term) -> TermList {
        let most = match goal.start {
            Start::Rest(..) => 2 << goal.effort,
            Start::Whole(..) => {
                if goal.effort == 3 {
                    6
                } else {
                    0
                }
            }
        };
        let mut found = TermList::new();
        if most == 0 {
            return found;
        }
        let scope = if goal.is_bare { ScopeId::EMPTY } else { self.shape(goal.scope).full };
        let in_scope =
            self.reader.parser.rules.machine.scopes.chain(scope, 0).map(|(_, link)| link.entry).take(PARTS_SEEN / 2);
        let own = self.reader.parser.rules.machine.frames.terms(frame).iter().copied().chain([goal.hint]);
        for part in
            self.reader.parser.rules.machine.terms.subterms(own.chain(in_scope).chain(self.words().take(4)), PARTS_SEEN)
        {
            let is_closed = !part.is_open() && !self.reader.parser.rules.machine.terms.has_cells(part);
            if found.len() < most
                && is_closed
                && self.reader.parser.rules.machine.terms.is_type(part)
                && self.may_fit(part, hint)
            {
                found.push(part);
            }
        }
        found
    }

    /// Whether a goal is about atoms that no rule mentions. Terms of such types are built from what is in scope, and a
    /// detour through some other type, as in a `let` or an applied lambda, adds nothing to that. A node whose own type
    /// is settled, such as a declaration, is no detour.
    pub(super) fn allows_no_detour(&mut self, goal: &Goal, edge: EdgeId, frame: FrameId) -> bool {
        let Start::Whole(variant, _) = goal.start else { return false };
        let results = self.results_after(edge, frame, ANY);
        self.reader.tables.variants[variant.index()].mode == Mode::Term
            && (self.is_foreign(goal.hint) || (self.shape(goal.scope).is_foreign && !self.are_determined(results)))
            && self.is_recursive(variant)
    }

    pub(super) fn is_recursive(&mut self, variant: VariantId) -> bool {
        let tables = self.reader.tables;
        *self.search.recursive.entry(variant).or_insert_with(|| {
            let mut pending = tables.variants[variant.index()].starts.to_vec();
            let mut is_seen = vec![false; tables.dots.len()];
            while let Some(dot) = pending.pop() {
                for edge in
                    tables.edges_from(dot).filter(|_| !is_seen[dot.index()]).map(|edge| &tables.edges[edge.index()])
                {
                    pending.push(edge.target);
                    match edge.symbol {
                        Symbol::Child(child) if child == variant => return true,
                        Symbol::Child(child) => pending.extend(tables.variants[child.index()].starts.iter()),
                        Symbol::Terminal(_) => {}
                    }
                }
                is_seen[dot.index()] = true;
            }
            false
        })
    }

    /// Whether a result might do where `hint` is asked for.
    pub(super) fn may_fit(&mut self, result: Term, hint: Term) -> bool {
        let (bindings, terms) =
            (&mut self.reader.parser.rules.machine.bindings, &mut self.reader.parser.rules.machine.terms);
        hint == ANY || hint == result || {
            bindings.reset(0);
            let [result, hint] = [result, hint].map(|term| bindings.import(terms, term));
            bindings.overlap(terms, result, hint)
        }
    }
}
