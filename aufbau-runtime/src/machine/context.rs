//! The machine's operations on contexts.
//!
//! A context is a scope and an open list: the `(name . type)` pairs whose types still have unknowns. Being a term,
//! the list is renumbered and refined with the rest of a frame. It is searched before the scope, into which it moves
//! when a child is entered: see [`super::cells`].

use super::{Fault, FrameId, Machine, Question, Refuted, Step};
use crate::scope::{Link, ScopeId};
use crate::types::{Field, Kind, Node, Term, TermList, Visit};

/// The tags of demands: over a name and its type, or for `SUBTYPE` over two types.
const LOOKUP: u32 = 0;
const INSTANTIATE: u32 = 1;
const ABSENT: u32 = 2;
const SUBTYPE: u32 = 3;

enum Found {
    Type(Term),
    Missing,
    /// It is up to the context that this one stands in for.
    Deferred,
}

#[allow(missing_docs, reason = "the variants of `Expr` and `Action` document these")]
impl Machine {
    pub(crate) fn context(&mut self, scope: ScopeId, open: Term) -> Term {
        self.terms.intern(Node::over(Kind::Context, scope.0, open))
    }

    /// The scope and open list of a context, as written.
    #[inline]
    pub(crate) fn parts(&self, context: Term) -> (ScopeId, Term) {
        match self.terms.node(context) {
            Node { kind: Kind::Context, tag, left, .. } => (ScopeId(tag), left),
            _ => (ScopeId::EMPTY, Term::NIL),
        }
    }

    #[inline]
    pub(super) fn actual(&mut self, scope: ScopeId) -> ScopeId {
        self.note_scope(scope == ScopeId::HERE || scope == ScopeId::HOLE);
        if scope == ScopeId::HERE { self.here } else { scope }
    }

    #[inline]
    fn note_scope(&mut self, is_seen: bool) {
        self.saw_scope |= is_seen;
        self.saw_more_than_keys |= is_seen;
    }

    /// The literal keys of a scope, as the fields of a record.
    pub(crate) fn keys_of(&mut self, scope: ScopeId) -> Term {
        let links: Vec<_> = self.scopes.chain(scope, 0).take_while(|(id, _)| !self.keys.contains_key(id)).collect();
        let known = links.last().map_or(scope, |oldest| oldest.1.parent);
        links.into_iter().rfold(self.keys.get(&known).copied().unwrap_or(Term::NIL), |keys, (id, link)| {
            let keys = match self.terms.node(link.name) {
                Node { kind: Kind::Key, tag: 0, left: label, .. } => {
                    self.terms.with_field(keys, Field { label, ty: link.entry, is_optional: false })
                }
                // What is beyond a deferral may be hidden.
                Node { kind: Kind::Unset, .. } => Term::NIL,
                _ => keys,
            };
            if self.terms.overflowed { keys } else { *self.keys.entry(id).or_insert(keys) }
        })
    }

    fn open_entry(&self, open: Term, name: Term) -> Option<Term> {
        self.terms.items(open).map(|pair| self.terms.sides(pair)).find(|pair| pair.0 == name).map(|pair| pair.1)
    }

    fn find(&mut self, context: Term, name: Term) -> Found {
        let (scope, open) = self.parts(self.bindings.head(context));
        let node = self.terms.node(name);
        if node.kind == Kind::Someone {
            return Found::Type(node.left);
        }
        if let Some(entry) = self.open_entry(open, name) {
            return Found::Type(entry);
        }
        if self.previewing {
            return Found::Deferred;
        }
        if node.kind == Kind::Newcomer {
            return Found::Missing;
        }
        let saw_more = self.saw_more_than_keys;
        let scope = self.actual(scope);
        let found = self.scopes.find(scope, name);
        let entry = found.map_or(Term::UNSET, |link| self.scopes.link(link).entry);
        let may_be_hidden = self.shadowing || node.kind == Kind::Key || self.terms.has_cells(entry);
        match found {
            Some(link) if entry != Term::UNSET && !(may_be_hidden && self.scopes.is_beyond_deferral(scope, link)) => {
                if (node.kind, node.tag) == (Kind::Key, 0) && !self.terms.has_cells(entry) {
                    self.saw_more_than_keys = saw_more;
                }
                Found::Type(entry)
            }
            _ if self.scopes.is_deferred(scope) => Found::Deferred,
            _ => Found::Missing,
        }
    }

    /// The type of a name, unless it is missing or deferred.
    pub(super) fn entry(&mut self, context: Term, name: Term) -> Option<Term> {
        let Found::Type(entry) = self.find(context, name) else { return None };
        Some(self.with_values(entry))
    }

    pub(super) fn demand(&mut self, what: u32, left: Term, right: Term) {
        if !self.previewing {
            let demand = self.terms.intern(Node::new(Kind::Demand, what, left, right));
            self.demands = self.terms.cons(demand, self.demands);
        }
    }

    fn read(&mut self, context: Term, name: Term, what: u32) -> Step<Term> {
        let name = self.bindings.head(name);
        match self.find(context, name) {
            Found::Type(entry) => {
                let entry = self.with_values(entry);
                let entry = self.specialize(entry);
                self.unambiguous(name, entry)?;
                Ok(if what == INSTANTIATE { self.copy(entry) } else { entry })
            }
            Found::Deferred => {
                let unknown = self.fresh();
                self.demand(what, name, unknown);
                Ok(unknown)
            }
            Found::Missing => {
                let (scope, open) = self.parts(context);
                let context = if scope == ScopeId::HERE { self.context(self.here, open) } else { context };
                self.refute(Fault::Unbound { name, context })
            }
        }
    }

    pub fn lookup(&mut self, context: Term, name: Term) -> Step<Term> {
        self.read(context, name, LOOKUP).inspect(|&ty| self.trace(name, ty))
    }

    pub fn instantiate(&mut self, context: Term, name: Term) -> Step<Term> {
        self.read(context, name, INSTANTIATE).inspect(|&ty| self.trace(name, ty))
    }

    #[inline]
    pub(super) fn trace(&mut self, name: Term, ty: Term) {
        if self.traces_names && self.probe == Term::NIL && self.terms.kind(name) == Kind::Atom {
            // Only its outline is wanted, and unknowns would tie it to this frame.
            let ty = self.resolved(ty);
            let outline = self.terms.substitute(ty, |_| Term::TOP);
            self.probe = self.terms.cons(name, outline);
        }
    }

    pub fn absent(&mut self, context: Term, name: Term) -> Step {
        let name = self.bindings.head(name);
        if self.previewing || self.terms.kind(name) == Kind::Newcomer {
            return Ok(());
        }
        if self.is_probe(name) {
            self.questions.get_or_insert_default().push(Question::New);
        }
        match self.find(context, name) {
            Found::Type(_) => return self.refute(Fault::AlreadyBound { name }),
            Found::Deferred => self.demand(ABSENT, name, Term::UNSET),
            Found::Missing => {}
        }
        Ok(())
    }

    pub fn extend(&mut self, context: Term, name: Term, entry: Term) -> Step<Term> {
        let (context, name) = (self.bindings.head(context), self.bindings.head(name));
        if self.previewing {
            // Only a name that was read can be asked for later in the preview.
            let (_, open) = self.parts(context);
            let known = matches!(self.terms.kind(name), Kind::Atom | Kind::Key);
            let open = if known { self.replaced(open, name, Some(entry)) } else { open };
            return Ok(self.context(ScopeId::HERE, open));
        }
        if !self.shadowing && self.terms.kind(name) != Kind::Key {
            self.absent(context, name)?;
        }
        Ok(self.bind(context, name, entry))
    }

    /// Adds a binding, whatever is in scope.
    pub(crate) fn bind(&mut self, context: Term, name: Term, entry: Term) -> Term {
        self.with_entry(context, name, entry, true)
    }

    pub(super) fn with_entry(&mut self, context: Term, mut name: Term, entry: Term, is_declared: bool) -> Term {
        let (scope, open) = self.parts(context);
        let entry = self.resolved(entry);
        let node = self.terms.node(name);
        if node.kind == Kind::Newcomer {
            // Stand-ins for different new names must differ within one open list.
            for number in 0.. {
                let number = self.terms.intern(Node::leaf(Kind::Generic, number));
                name = self.terms.intern(Node { left: number, ..node });
                if self.open_entry(open, name).is_none() {
                    break;
                }
            }
        }
        let open = self.replaced(open, name, entry.is_open().then_some(entry));
        let scope = self.link(scope, name, entry, is_declared);
        self.context(scope, open)
    }

    /// The context of a caller's bindings. No program has declared them.
    pub(crate) fn given_context(&mut self, bindings: &[(Term, Term)]) -> Term {
        let (mut scope, mut open) = (ScopeId::EMPTY, Term::NIL);
        let (keys, names): (Vec<_>, Vec<_>) = bindings.iter().partition(|it| self.terms.kind(it.0) == Kind::Key);
        for (name, entry) in names.into_iter().chain(keys) {
            open = self.replaced(open, name, entry.is_open().then_some(entry));
            scope = self.link(scope, name, entry, false);
        }
        self.context(scope, open)
    }

    fn link(&mut self, scope: ScopeId, mut name: Term, entry: Term, declared: bool) -> ScopeId {
        let parent = self.actual(scope);
        let node = self.terms.node(name);
        if node.kind == Kind::Newcomer && !entry.is_open() {
            name = self.terms.intern(Node::over(Kind::Someone, node.tag, entry));
        }
        self.add_link(Link { parent, name, entry: if entry.is_open() { Term::UNSET } else { entry }, declared })
    }

    /// A second stand-in for the same type adds nothing. Leaving it out keeps the search's scopes finite.
    pub(crate) fn add_link(&mut self, link: Link) -> ScopeId {
        let is_repeat =
            self.terms.kind(link.name) == Kind::Someone && self.scopes.find(link.parent, link.name).is_some();
        if is_repeat { link.parent } else { self.scopes.add(link) }
    }

    /// An open list with the pair for `name` taken out, and a new one put first if there is an entry.
    pub(super) fn replaced(&mut self, mut open: Term, name: Term, entry: Option<Term>) -> Term {
        if self.open_entry(open, name).is_some() {
            let others: TermList = self.terms.items(open).filter(|&pair| self.terms.sides(pair).0 != name).collect();
            open = self.terms.list(&others);
        }
        entry.map_or(open, |entry| {
            let pair = self.terms.cons(name, entry);
            self.terms.cons(pair, open)
        })
    }

    /// Moves the pairs that have lost their last unknown from the open list to the scope.
    pub(super) fn settle(&mut self, context: Term) -> (ScopeId, Term) {
        let (mut scope, open) = self.parts(self.bindings.head(context));
        self.note_scope(scope == ScopeId::HOLE);
        let open = self.resolved(open);
        if self.terms.items(open).all(Term::is_open) {
            return (scope, open);
        }
        let (unsettled, settled): (TermList, TermList) = self.terms.items(open).partition(|pair| pair.is_open());
        for pair in settled.into_iter().rev() {
            let (name, entry) = self.terms.sides(pair);
            scope = self.link(scope, name, entry, false);
        }
        (scope, self.terms.list(&unsettled))
    }

    pub fn declared(&mut self, given: Term) -> Term {
        if self.child_context == Term::NIL { given } else { self.child_context }
    }

    pub fn adopt(&mut self, base: Term, given: Term, declared: Term) -> Term {
        self.additions(given, declared).into_iter().fold(base, |base, (name, entry)| self.bind(base, name, entry))
    }

    /// The names that `declared` adds to `given`, oldest first, each with its type.
    pub(super) fn additions(&mut self, given: Term, declared: Term) -> Vec<(Term, Term)> {
        if self.previewing || declared == given {
            return Vec::new();
        }
        let (old, new) = (self.actual(self.parts(given).0), self.actual(self.parts(declared).0));
        let links: Vec<Link> = self.scopes.chain(new, self.scopes.depth(old)).map(|(_, link)| link).collect();
        self.terms.work += links.len() as u64;
        let typed = |link: Link| {
            if let Found::Type(entry) = self.find(declared, link.name) { Some((link.name, entry)) } else { None }
        };
        links.into_iter().rev().filter(|link| link.declared).filter_map(typed).collect()
    }

    /// An outcome that was found in the scope `from`, with its declarations moved onto `onto`.
    #[inline]
    pub(crate) fn rebased(&mut self, outcome: FrameId, from: ScopeId, onto: ScopeId) -> FrameId {
        if from == onto || self.frames.export(outcome) == Term::NIL {
            return outcome;
        }
        let (scope, open) = self.parts(self.frames.export(outcome));
        let added: Vec<_> = self.scopes.chain(scope, self.scopes.depth(from)).collect();
        let scope = added.into_iter().rev().fold(onto, |parent, (_, link)| self.add_link(Link { parent, ..link }));
        let export = self.context(scope, open);
        self.frames.with_export(outcome, export)
    }

    pub fn generalize(&mut self, context: Term, entry: Term) -> Term {
        if self.previewing {
            return self.fresh();
        }
        let (scope, open) = self.parts(context);
        let values = self.cell_values(scope);
        self.bindings.start_numbering();
        for shared in values.into_iter().chain([open, self.demands, self.child_demands]) {
            self.bindings.renumber(&mut self.terms, shared);
        }
        let shared = self.bindings.renumbered.len();
        let numbered = self.bindings.renumber(&mut self.terms, entry);
        if self.bindings.renumbered.len() == shared {
            return entry;
        }
        let mut values: TermList = self.bindings.renumbered[..shared].into();
        for number in 0..self.bindings.renumbered.len() - shared {
            values.push(self.terms.intern(Node::leaf(Kind::Generic, number as u32)));
        }
        let body = self.terms.substitute(numbered, |number| values[number as usize]);
        self.terms.intern(Node::over(Kind::Scheme, 0, body))
    }

    /// A stored type as one use sees it.
    pub(crate) fn specialize(&mut self, entry: Term) -> Term {
        let Node { kind: Kind::Scheme, left: body, .. } = self.terms.node(self.bindings.head(entry)) else {
            return entry;
        };
        let mut unknowns = TermList::new();
        self.terms.map(body, |terms, term| match terms.node(term) {
            Node { kind: Kind::Generic, tag, .. } => {
                while unknowns.len() <= tag as usize {
                    unknowns.push(self.bindings.fresh());
                }
                Visit::Put(unknowns[tag as usize])
            }
            Node { left: Term::UNSET, .. } => Visit::Put(term),
            _ => Visit::Enter(term),
        })
    }

    pub fn defer(&mut self, context: Term) -> Term {
        if self.previewing {
            return context;
        }
        let scope = self.actual(self.parts(context).0);
        let scope = self.scopes.defer(scope);
        self.context(scope, Term::NIL)
    }

    pub fn take_demands(&mut self) -> Term {
        let taken;
        (self.child_demands, taken) = self.parted(self.child_demands);
        taken
    }

    pub fn discharge(&mut self, context: Term, demands: Term) -> Step {
        let mut pending: TermList = self.terms.items(self.bindings.head(demands)).collect();
        while let Some(demand) = pending.pop() {
            match self.terms.node(demand) {
                Node { kind: Kind::Cons, .. } => pending.extend(self.terms.items(demand)),
                Node { kind, .. } if kind != Kind::Demand => {}
                Node { tag: ABSENT, left: name, .. } => self.absent(context, name)?,
                Node { tag: SUBTYPE, left, right, .. } => self.subtype(left, right)?,
                Node { tag, left: name, right: used_as, .. } => {
                    let entry = self.read(context, name, tag)?;
                    self.unify(entry, used_as)?;
                }
            }
        }
        if self.terms.overflowed { Err(Refuted) } else { Ok(()) }
    }

    /// Unifying would be too strict where the unknowns only stand for types that a deferred context will give.
    pub(super) fn postpones_subtype(&mut self, small: Term, large: Term) -> bool {
        let waits = self
            .terms
            .items(self.demands)
            .chain(self.terms.items(self.child_demands))
            .any(|it| !self.is_obligation(it));
        let may_be_loose = self.terms.is_loose(large) || self.has_subtypes && large.is_open();
        if !waits || self.previewing || !(may_be_loose || self.terms.is_loose(small)) {
            return false;
        }
        self.bindings.start_numbering();
        let [_, asked, _, all] = [self.demands, self.child_demands, small, large].map(|term| {
            self.bindings.renumber(&mut self.terms, term);
            self.bindings.renumbered.len()
        });
        if asked == all {
            self.demands = self.merged_demands();
            self.child_demands = Term::NIL;
            self.demand(SUBTYPE, small, large);
        }
        asked == all
    }

    /// The node's own demands and those of its child that no rule took, newest first, each once.
    pub(super) fn merged_demands(&mut self) -> Term {
        let (child, own) = (self.resolved(self.child_demands), self.resolved(self.demands));
        let mut all: TermList = self.terms.items(child).chain(self.terms.items(own)).collect();
        self.terms.work += all.len() as u64;
        let mut seen = rustc_hash::FxHashSet::default();
        all.reverse();
        all.retain(|demand| self.is_obligation(*demand) || seen.insert(*demand));
        all.reverse();
        self.cancel_met(&mut all);
        self.terms.list(&all)
    }
}
