//! How a grammar's terminals treat names, and the stand-ins that take the place of names where any will do.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Judge;
use super::goal::Breadth;
use crate::chart::Item;
use crate::machine::Question;
use crate::scope::ScopeId;
use crate::tables::{EdgeId, Keying, Role, Symbol, Tables, TerminalId, WordId};
use crate::types::{Kind, Node, Term, TermList};

/// Many texts can have one key. No more than this many are read for each key that is needed.
const SPELLINGS_OF_A_KEY: usize = 64;

/// A set of `uses` is a word with one bit for each.
pub(crate) struct Naming {
    pub(super) uses: Vec<TerminalId>,
    /// For each binder, the uses that can spell whatever it spells.
    binders: FxHashMap<TerminalId, u32>,
    /// Whether names are interchangeable. If not, endings are sought with real names, in real scopes.
    pub is_abstract: bool,
    /// The first texts of a terminal, with how many were asked for.
    spelled: FxHashMap<TerminalId, (usize, Vec<Term>)>,
}

impl Naming {
    pub fn new(tables: &Tables) -> Self {
        let uses: Vec<TerminalId> = tables.terminals_with(Role::Use).collect();
        let mut is_abstract =
            uses.len() <= 32 && tables.terminals_with(Role::Name).next().is_none() && !tables.passes_names;
        let mut binders = FxHashMap::default();
        for binder in tables.terminals_with(Role::Binder) {
            let mut set = 0;
            for (bit, usage) in uses.iter().take(32).enumerate() {
                let [ours, theirs] = [binder, *usage].map(|id| tables.terminals[id.index()].start);
                let (shares, exceeds) = tables.lexer.compare(ours, theirs);
                let is_keyed = [binder, *usage].iter().any(|&id| tables.keying(id) != Keying::NONE);
                let are_alike = ours == theirs && tables.keying(binder) == tables.keying(*usage);
                is_abstract &= !(shares && exceeds) && (are_alike || !is_keyed);
                set |= u32::from(shares) << bit;
            }
            binders.insert(binder, set);
        }
        Self { uses, binders, is_abstract, spelled: FxHashMap::default() }
    }
}

impl Judge<'_> {
    /// Whether `name`, which may be a stand-in, can be a lexeme of `terminal`.
    pub fn can_spell(&self, terminal: TerminalId, name: Term) -> bool {
        let Node { kind, tag, .. } = self.terms().node(name);
        match kind {
            Kind::Someone | Kind::Newcomer => {
                let bit = self.known.naming.uses.iter().position(|&usage| usage == terminal);
                bit.is_some_and(|bit| tag >> bit & 1 == 1)
            }
            _ => kind == Kind::Atom && self.tables.spell(terminal, self.terms().text(name)).is_some(),
        }
    }

    /// A shape does not say which names are new. So a label that must be is read in the real scope: by the general search, or
    /// where it comes next.
    pub(super) fn needs_real_scope(&self, breadth: Breadth) -> bool {
        self.tables.has_new_labels && breadth == Breadth::General
    }

    pub(super) fn awaits_new_label(&mut self, Item { origin, dot, frame }: Item) -> bool {
        let (tables, scope) = (self.tables, self.reader.chart().scope(origin));
        let asks = |edge: EdgeId| {
            matches!(tables.edges[edge.index()].symbol, Symbol::Terminal(it) if self.reader.role(it) == Role::Label)
                && self.reader.parser.rules.questions(edge, frame, scope).contains(&Question::New)
        };
        tables.has_new_labels && dot != Item::BEGINNING && !frame.is_untyped() && tables.edges_from(dot).any(asks)
    }

    /// Whether rules can mention this very name.
    pub(super) fn is_fixed_name(&self, name: Term) -> bool {
        name < Term::word(WordId(self.tables.words.len() as u32)) || self.terms().kind(name) == Kind::Key
    }

    /// The stand-in for all names that have this type and are spelled as `name` is. None if no use can spell it.
    pub(super) fn someone_like(&mut self, name: Term, entry: Term) -> Option<Term> {
        let uses = self.known.naming.uses.iter().enumerate();
        let set = uses.fold(0, |set, (bit, &usage)| set | u32::from(self.can_spell(usage, name)) << bit);
        (set != 0).then(|| self.machine().terms.intern(Node::over(Kind::Someone, set, entry)))
    }

    /// The stand-in for a new name.
    pub fn newcomer(&mut self, terminal: TerminalId) -> Term {
        let uses = self.known.naming.binders.get(&terminal).copied().unwrap_or(0);
        self.machine().terms.intern(Node::leaf(Kind::Newcomer, uses))
    }

    /// A lexeme that stands for all texts of `terminal` that mean nothing yet, if it has endlessly many and all are alike.
    pub fn new_word(&mut self, terminal: TerminalId, mentioned: ScopeId) -> Option<Term> {
        if !self.tables.lexer.info(self.tables.terminals[terminal.index()].start).endless {
            return None;
        } else if self.reader.role(terminal) == Role::Binder && self.known.naming.is_abstract {
            return Some(self.newcomer(terminal));
        }
        let first_new = Term::word(WordId(self.tables.words.len() as u32));
        for needed in (3..).map(|power| 1 << power) {
            self.spell_words(terminal, needed);
            let (_, words) = &self.known.naming.spelled[&terminal];
            let found = words.iter().find(|&&word| word >= first_new && !self.reader.words.contains(mentioned, word));
            if found.is_some() || words.len() < needed {
                return found.copied();
            }
        }
        None
    }

    fn spell_words(&mut self, terminal: TerminalId, needed: usize) {
        let known = self.known.naming.spelled.entry(terminal).or_default();
        if known.0 < needed {
            let (texts, mut seen) =
                (self.tables.lexer.spellings(self.tables.terminals[terminal.index()].start), FxHashSet::default());
            let keys = texts.take(SPELLINGS_OF_A_KEY * needed).map(|text| self.reader.key(terminal, &text));
            *known = (2 * needed, keys.filter(|&key| seen.insert(key)).take(2 * needed).collect());
        }
    }

    /// The first `count` texts of `terminal` that are not among `taken`.
    pub(super) fn new_words(&mut self, terminal: TerminalId, taken: &[Term], count: usize) -> TermList {
        self.spell_words(terminal, taken.len() + count);
        let words = self.known.naming.spelled[&terminal].1.iter().copied();
        words.filter(|word| !taken.contains(word)).take(count).collect()
    }
}
