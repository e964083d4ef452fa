//! Cells: the unknowns of a scope.
//!
//! A context whose types have unknowns would make every frame below it different. So before a child is entered, those
//! types are *lodged* in the scope, with a numbered cell for each unknown. A frame then holds only the cells that its
//! own text has touched, as `(cell . value)` pairs, and all other work is shared between contexts.

use smallvec::SmallVec;

use super::{Machine, Step};
use crate::scope::{Link, ScopeId};
use crate::types::{Kind, Node, Term, TermList, Visit};

pub(super) type Pairs = SmallVec<[(Term, Term); 8]>;

impl Machine {
    pub(super) fn pairs(&self, list: Term) -> Pairs {
        self.terms.items(list).map(|pair| self.terms.sides(pair)).collect()
    }

    pub(super) fn pair_list(&mut self, pairs: &[(Term, Term)]) -> Term {
        let pairs: TermList = pairs.iter().map(|&(key, value)| self.terms.cons(key, value)).collect();
        self.terms.list(&pairs)
    }

    fn number_of(&self, cell: Term) -> u32 {
        self.terms.node(cell).tag
    }

    /// A cell that the parent passed in is marked. What is learned of it returns with the node's inputs.
    fn is_given(&self, cell: Term) -> bool {
        self.terms.node(cell).left == Term::NIL
    }

    fn value_in(&self, list: Term, number: u32) -> Option<Term> {
        let mut pairs = self.terms.items(list).map(|pair| self.terms.sides(pair));
        pairs.find(|pair| self.number_of(pair.0) == number).map(|pair| pair.1)
    }

    fn hold(&mut self, cell: Term, value: Term) {
        let pair = self.terms.cons(cell, value);
        self.cells = self.terms.cons(pair, self.cells);
    }

    /// The `(name . type)` pairs of a scope whose types have cells, newest first.
    pub(crate) fn unsettled(&mut self, scope: ScopeId) -> Term {
        let unknown = self.scopes.chain(scope, 0).take_while(|(id, _)| !self.unsettled.contains_key(id));
        let links: SmallVec<[(ScopeId, Link); 8]> = unknown.collect();
        let known = links.last().map_or(scope, |oldest| oldest.1.parent);
        let mut list = self.unsettled.get(&known).copied().unwrap_or(Term::NIL);
        for (id, Link { name, entry, .. }) in links.into_iter().rev() {
            let is_deferral = name == Term::UNSET;
            list = if is_deferral {
                Term::NIL
            } else {
                self.replaced(list, name, self.terms.has_cells(entry).then_some(entry))
            };
            self.unsettled.insert(id, list);
        }
        list
    }

    /// A type from a scope, with this node's values for its cells.
    #[inline]
    pub(super) fn with_values(&mut self, entry: Term) -> Term {
        if !self.terms.has_cells(entry) {
            return entry;
        }
        for number in self.terms.cells_in(entry) {
            if self.value_in(self.cells, number).is_none() {
                let (cell, value) = (self.terms.intern(Node::leaf(Kind::Cell, number)), self.fresh());
                self.hold(cell, value);
            }
        }
        let values = self.pairs(self.cells);
        self.replace_cells(entry, &values)
    }

    fn replace_cells(&mut self, entry: Term, values: &[(Term, Term)]) -> Term {
        self.terms.map(entry, |terms, term| match terms.node(term) {
            Node { kind: Kind::Cell, tag, .. } => {
                Visit::Put(values.iter().find(|pair| terms.node(pair.0).tag == tag).map_or(term, |pair| pair.1))
            }
            _ if terms.has_cells(term) => Visit::Enter(term),
            _ => Visit::Put(term),
        })
    }

    /// The scope in which a child sees `open`, and what this node has learned of the cells. The new cells are `sent`.
    pub(super) fn lodge(&mut self, scope: ScopeId, open: Term) -> ScopeId {
        let (mut homes, mut learned) = (Pairs::new(), Pairs::new());
        for (cell, value) in self.pairs(self.cells) {
            let (cell, value) = (self.terms.intern(Node::leaf(Kind::Cell, self.number_of(cell))), self.resolved(value));
            let is_untouched = value.as_unknown().is_some() && homes.iter().all(|home| home.1 != value);
            if is_untouched { &mut homes } else { &mut learned }.push((cell, value));
        }
        if open == Term::NIL && learned.is_empty() {
            return scope;
        }
        let mut scope = self.actual(scope);
        let older = self.unsettled(scope);
        let mut changed = self.pairs(open);
        for (name, entry) in self.pairs(older) {
            let refined = self.replace_cells(entry, &learned);
            changed.extend((refined != entry).then_some((name, refined)));
        }
        let (old_homes, first) = (homes.len(), self.terms.cell_span(older).max(self.terms.cell_span(self.cells)));
        for (name, entry) in changed.into_iter().rev() {
            let entry = self.terms.map(entry, |terms, term| match homes.iter().find(|home| home.1 == term) {
                Some(home) => Visit::Put(home.0),
                None if term.as_unknown().is_some() => {
                    let cell = terms.intern(Node::leaf(Kind::Cell, first + (homes.len() - old_homes) as u32));
                    homes.push((cell, term));
                    Visit::Put(cell)
                }
                None if term.is_open() => Visit::Enter(term),
                None => Visit::Put(term),
            });
            scope = self.scopes.add(Link { parent: scope, name, entry, declared: false });
        }
        self.sent = self.pair_list(&homes[old_homes..]);
        scope
    }

    /// Takes in what a child learned of cells. `lodged` holds those that were made for it.
    pub(super) fn receive_cells(&mut self, learned: Term, lodged: Term) -> Step {
        for (cell, value) in self.pairs(learned) {
            let number = self.number_of(cell);
            match self.value_in(lodged, number).or_else(|| self.value_in(self.cells, number)) {
                Some(own) => self.unify(own, value)?,
                None => self.hold(cell, value),
            }
        }
        Ok(())
    }

    /// The cells for a child whose context is not lodged: those that it can meet in `scope`, or all.
    pub(super) fn given_cells(&mut self, scope: Option<ScopeId>) -> Pairs {
        let mut pairs = self.pairs(self.cells);
        if let Some(scope) = scope.filter(|_| !pairs.is_empty()) {
            let visible = self.visible_cells(scope);
            pairs.retain(|pair| visible.contains(&self.number_of(pair.0)));
        }
        pairs
            .iter_mut()
            .for_each(|pair| pair.0 = self.terms.intern(Node { left: Term::NIL, ..self.terms.node(pair.0) }));
        pairs
    }

    /// The cells for a frame, or for an outcome, which leaves out the given ones.
    pub(super) fn kept_cells(&self, is_outcome: bool) -> Pairs {
        let mut pairs = self.pairs(self.cells);
        pairs.retain(|pair| !(is_outcome && self.is_given(pair.0)));
        pairs
    }

    /// Goes on with a numbering through `cells` and `words`, and gives the list of the cells.
    ///
    /// Refined cells come first, so that they keep their numbers from frame to frame. One whose value is an unknown that
    /// occurs nowhere else says nothing, and is left out.
    pub(super) fn renumber_with_cells(&mut self, mut cells: Pairs, words: &mut [Term]) -> Term {
        cells.sort_unstable_by_key(|pair| self.number_of(pair.0));
        let heads: TermList = cells.iter().map(|pair| self.bindings.head(pair.1)).collect();
        for (pair, &head) in cells.iter_mut().zip(&heads) {
            let is_refined = head.as_unknown().is_none() || heads.iter().filter(|&&other| other == head).count() > 1;
            pair.1 = if is_refined { self.bindings.renumber(&mut self.terms, head) } else { Term::UNSET };
        }
        words.iter_mut().for_each(|word| *word = self.bindings.renumber(&mut self.terms, *word));
        for (pair, &head) in cells.iter_mut().zip(&heads) {
            if head.as_unknown().is_some_and(|number| self.bindings.is_numbered(number)) {
                pair.1 = self.bindings.renumber(&mut self.terms, head);
            }
        }
        cells.retain(|pair| pair.1 != Term::UNSET);
        let is_same = self.terms.items(self.cells).map(|pair| self.terms.sides(pair)).eq(cells.iter().copied());
        if is_same { self.cells } else { self.pair_list(&cells) }
    }

    fn visible_cells(&mut self, scope: ScopeId) -> SmallVec<[u32; 8]> {
        let scope = self.actual(scope);
        let unsettled = self.unsettled(scope);
        self.terms.cells_in(unsettled)
    }

    /// The values of this node's cells, but for those whose names `scope` hides.
    pub(super) fn cell_values(&mut self, scope: ScopeId) -> TermList {
        if self.cells == Term::NIL {
            return TermList::new();
        }
        let (own, visible) = (self.visible_cells(ScopeId::HERE), self.visible_cells(scope));
        let is_hidden = |number| own.contains(&number) && !visible.contains(&number);
        self.pairs(self.cells)
            .into_iter()
            .filter(|pair| !is_hidden(self.number_of(pair.0)))
            .map(|pair| pair.1)
            .collect()
    }
}
