//! The shape of a scope: which types it has names for, and not what the names are.
//!
//! Whether a term exists depends on the shape alone, so one search serves all scopes of that shape. Keys and names
//! that the grammar itself spells stay as they are.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Writer;
use crate::machine::FrameId;
use crate::scope::{Link, ScopeId};
use crate::tables::{LexState, Lexer, Role, Tables, TerminalId, VariantId, WordId};
use crate::types::{Kind, Node, Term};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Shape {
    pub full: ScopeId,
    /// Only the keys and the names that the grammar spells.
    pub bare: ScopeId,
    /// Whether `bare` has no such name.
    pub has_only_keys: bool,
    /// The size of its largest type.
    pub largest: u32,
    /// Whether one of its types has an atom that no rule mentions.
    pub is_foreign: bool,
}

/// How the grammar's terminals treat names. A set of `uses` is a word with one bit for each.
#[derive(Default)]
pub(crate) struct Naming {
    pub uses: Vec<TerminalId>,
    /// For each binder, the uses that can spell whatever it spells.
    pub binders: FxHashMap<TerminalId, u32>,
    /// Whether names are interchangeable. If not, a shape is the scope itself.
    pub is_abstract: bool,
}

/// Whether some text of `binder` is one of `usage`, and whether some is not.
fn compare(lexer: &Lexer, binder: LexState, usage: LexState) -> (bool, bool) {
    let (mut shares, mut exceeds) = (false, false);
    let (mut pending, mut seen) = (vec![(binder, usage)], FxHashSet::default());
    while let Some((ours, theirs)) = pending.pop() {
        if ours == LexState::DEAD || !seen.insert((ours, theirs)) {
            continue;
        }
        shares |= ours == theirs || (lexer.info(ours).accepts && lexer.info(theirs).accepts);
        exceeds |= theirs == LexState::DEAD || (lexer.info(ours).accepts && !lexer.info(theirs).accepts);
        if ours != theirs && theirs != LexState::DEAD {
            pending.extend((0..=u8::MAX).map(|byte| (lexer.next(ours, byte), lexer.next(theirs, byte))));
        }
    }
    (shares, exceeds)
}

impl Naming {
    pub fn new(tables: &Tables) -> Self {
        let with_role = |role| {
            let ids = (0..tables.terminals.len() as u32).map(TerminalId);
            ids.filter(move |id| tables.terminals[id.index()].role == role)
        };
        let uses: Vec<TerminalId> = with_role(Role::Use).collect();
        let mut is_abstract = uses.len() <= 32 && with_role(Role::Name).next().is_none();
        let mut binders = FxHashMap::default();
        for binder in with_role(Role::Binder) {
            let mut set = 0;
            for (bit, usage) in uses.iter().take(32).enumerate() {
                let [ours, theirs] = [binder, *usage].map(|id| tables.terminals[id.index()].start);
                let (shares, exceeds) = compare(&tables.lexer, ours, theirs);
                is_abstract &= !(shares && exceeds);
                set |= u32::from(shares) << bit;
            }
            binders.insert(binder, set);
        }
        Self { uses, binders, is_abstract }
    }
}

impl Writer<'_> {
    /// Whether `name`, which may be a stand-in, can be a lexeme of `terminal`.
    pub fn can_spell(&self, terminal: TerminalId, name: Term) -> bool {
        let Node { kind, tag, .. } = self.reader.parser.rules.machine.terms.node(name);
        match kind {
            Kind::Someone | Kind::Newcomer => self
                .search
                .naming
                .uses
                .iter()
                .position(|&usage| usage == terminal)
                .is_some_and(|bit| tag >> bit & 1 == 1),
            _ => kind == Kind::Atom && self.reader.spells(terminal, self.reader.parser.rules.machine.terms.text(name)),
        }
    }

    /// Whether rules can mention this very name.
    pub fn is_fixed_name(&self, name: Term) -> bool {
        name < Term::word(WordId(self.reader.tables.words.len() as u32))
            || self.reader.parser.rules.machine.terms.kind(name) == Kind::Key
    }

    /// Whether a type has an atom that no rule mentions.
    pub fn is_foreign(&mut self, ty: Term) -> bool {
        if let Some(&is_foreign) = self.search.foreign.get(&ty) {
            return is_foreign;
        }
        let terms = &self.reader.parser.rules.machine.terms;
        let is_foreign = terms
            .subterms([ty], 32)
            .into_iter()
            .any(|part| terms.kind(part) == Kind::Atom && !self.is_fixed_name(part));
        *self.search.foreign.entry(ty).or_insert(is_foreign)
    }

    /// What stands for a binding in a shape. One whose type has cells keeps its name, and one in the open list has none.
    pub fn class_of(&mut self, Link { name, entry, .. }: Link) -> Option<(Term, Term)> {
        if self.is_fixed_name(name) || self.reader.parser.rules.machine.terms.kind(name) == Kind::Someone {
            return Some((name, entry));
        }
        let uses = self.search.naming.uses.iter().take(32).enumerate();
        let set = uses.fold(0, |set, (bit, &usage)| set | u32::from(self.can_spell(usage, name)) << bit);
        let terms = &mut self.reader.parser.rules.machine.terms;
        (entry != Term::UNSET && set != 0).then(|| match terms.has_cells(entry) {
            true => (name, entry),
            false => (terms.intern(Node::over(Kind::Someone, set, entry)), entry),
        })
    }

    #[inline]
    pub fn shape(&mut self, scope: ScopeId) -> Shape {
        match self.search.shapes.get(&scope) {
            Some(&shape) => shape,
            None => self.make_shape(scope),
        }
    }

    /// What is left of a scope for a text of `variant` that uses none of its names.
    #[inline]
    pub fn bare_scope(&mut self, scope: ScopeId, variant: VariantId) -> ScopeId {
        let shape = self.shape(scope);
        if shape.has_only_keys && !self.reader.tables.variants[variant.index()].uses_keys {
            ScopeId::EMPTY
        } else {
            shape.bare
        }
    }

    fn make_shape(&mut self, scope: ScopeId) -> Shape {
        /// Further from a known shape than this, it is quicker to start afresh.
        const NEAR: usize = 8;
        let scopes = &self.reader.parser.rules.machine.scopes;
        let is_near = scopes.chain(scope, 0).take(NEAR).any(|(_, link)| self.search.shapes.contains_key(&link.parent));
        let link = scopes.link(scope);
        let shape = if !self.search.naming.is_abstract || scopes.is_deferred(scope) {
            let own = self.reader.parser.rules.machine.terms.size(link.entry);
            let largest = if is_near { self.shape(link.parent).largest.max(own) } else { self.largest_type(scope) };
            Shape { full: scope, bare: scope, has_only_keys: false, largest, is_foreign: false }
        } else if is_near && !self.hides_a_class(link) {
            let above = self.shape(link.parent);
            let class = self.class_of(link);
            let classes =
                self.reader.parser.rules.machine.scopes.chain(above.full, 0).map(|(_, link)| (link.name, link.entry));
            let older: Vec<(Term, Term)> = classes.collect();
            let is_kept = |other: &(Term, Term)| other.0 != link.name || Some(*other) == class;
            if older.iter().all(is_kept) && class.is_none_or(|class| older.contains(&class)) {
                above
            } else {
                self.shape_of_classes(older.into_iter().filter(is_kept).chain(class).collect())
            }
        } else {
            let links = self.reader.parser.rules.machine.scopes.visible(scope);
            let classes = links.into_iter().filter_map(|link| self.class_of(link)).collect();
            self.shape_of_classes(classes)
        };
        self.search.shapes.insert(scope, shape);
        shape
    }

    fn largest_type(&self, scope: ScopeId) -> u32 {
        self.reader
            .parser
            .rules
            .machine
            .scopes
            .chain(scope, 0)
            .map(|(_, link)| self.reader.parser.rules.machine.terms.size(link.entry))
            .max()
            .unwrap_or(0)
    }

    /// Whether `link` takes a name away from a type that may have no other.
    fn hides_a_class(&mut self, link: Link) -> bool {
        let hidden = self
            .reader
            .tables
            .shadowing
            .then(|| self.reader.parser.rules.machine.scopes.find(link.parent, link.name))
            .flatten();
        let entry = hidden.map_or(Term::UNSET, |hidden| self.reader.parser.rules.machine.scopes.link(hidden).entry);
        self.reader.parser.rules.machine.terms.is_settled(entry)
            && entry != link.entry
            && !self.is_fixed_name(link.name)
    }

    fn shape_of_classes(&mut self, mut classes: Vec<(Term, Term)>) -> Shape {
        classes.sort_unstable_by_key(|&(name, _)| (!self.is_fixed_name(name), name));
        classes.dedup();
        let mut shape = Shape { has_only_keys: true, ..Shape::default() };
        for (name, entry) in classes {
            shape.full =
                self.reader.parser.rules.machine.scopes.add(Link { parent: shape.full, name, entry, declared: true });
            shape.largest = shape.largest.max(self.reader.parser.rules.machine.terms.size(entry));
            shape.is_foreign = shape.is_foreign || self.is_foreign(entry);
            if self.is_fixed_name(name) {
                shape.bare = shape.full;
                shape.has_only_keys &= self.reader.parser.rules.machine.terms.kind(name) == Kind::Key;
            }
        }
        shape
    }

    /// An outcome that was found in the scope `from`, with its declarations moved onto `onto`.
    #[inline]
    pub fn rebased(&mut self, outcome: FrameId, from: ScopeId, onto: ScopeId) -> FrameId {
        let export = self.reader.parser.rules.machine.frames.export(outcome);
        if from == onto || export == Term::NIL {
            return outcome;
        }
        let (scope, open) = self.reader.parser.rules.machine.parts(export);
        let added: Vec<_> = self
            .reader
            .parser
            .rules
            .machine
            .scopes
            .chain(scope, self.reader.parser.rules.machine.scopes.depth(from))
            .collect();
        let scope = added
            .into_iter()
            .rev()
            .fold(onto, |parent, (_, link)| self.reader.parser.rules.machine.add_link(Link { parent, ..link }));
        let export = self.reader.parser.rules.machine.context(scope, open);
        self.reader.parser.rules.machine.frames.with_export(outcome, export)
    }
}
