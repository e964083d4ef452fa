//! Scopes: the settled part of a context, as a chain of bindings that shares its older links with other scopes.
//!
//! A link never changes. Lookups in long chains go through one table that describes a single scope and is moved
//! link by link to the scope asked about, so memory is linear and nearby lookups take constant time.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::intern::{Interner, map_bytes};
use crate::tables::ids;
use crate::types::Term;

ids! {
    /// A scope, named by its newest link.
    pub(crate) ScopeId(u32);
}

impl ScopeId {
    pub const EMPTY: Self = Self(0);
    /// The scope of the node that holds this id. Work that never asks which it is can be reused in any scope.
    pub const HERE: Self = Self(1);
    /// A scope that is only passed along.
    pub const HOLE: Self = Self(2);

    /// The scope that it means in a node whose scope is `here`.
    #[inline]
    pub fn within(self, here: Self) -> Self {
        if self == Self::HERE { here } else { self }
    }
}

/// One binding. A link with no name marks where a deferred context begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Link {
    pub parent: ScopeId,
    pub name: Term,
    /// The type, or unset while it has unknowns and so lives in the context's open list.
    pub entry: Term,
    /// False for a caller's binding, and for a link that only records the type of an older one.
    pub declared: bool,
}

#[derive(Clone, Copy, Default)]
struct Depths {
    own: u32,
    /// Of the nearest deferral mark, or zero.
    deferral: u32,
}

/// Chains up to this long are cheaper to walk than to move the table to.
const SHORT_CHAIN: u32 = 24;

pub(crate) struct Scopes {
    links: Interner<Link>,
    depths: Vec<Depths>,
    /// The links of the scope that the table describes, oldest first, each with the link that it hides.
    path: Vec<(ScopeId, Option<ScopeId>)>,
    table: FxHashMap<Term, ScopeId>,
}

impl Scopes {
    pub fn new() -> Self {
        let mut links = Interner::default();
        for entry in [Term::NIL, Term::TOP, Term::BOTTOM] {
            links.insert(Link { parent: ScopeId::EMPTY, name: Term::UNSET, entry, declared: false });
        }
        Self { links, depths: vec![Depths::default(); 3], path: Vec::new(), table: FxHashMap::default() }
    }

    pub fn add(&mut self, link: Link) -> ScopeId {
        let (id, new) = self.links.insert(link);
        if new {
            let above = self.depths[link.parent.index()];
            let own = above.own + 1;
            self.depths.push(Depths { own, deferral: if link.name == Term::UNSET { own } else { above.deferral } });
        }
        ScopeId(id)
    }

    pub fn defer(&mut self, scope: ScopeId) -> ScopeId {
        if self.is_deferred(scope) && self.link(scope).name == Term::UNSET {
            return scope;
        }
        self.add(Link { parent: scope, name: Term::UNSET, entry: Term::UNSET, declared: false })
    }

    #[inline]
    pub fn link(&self, scope: ScopeId) -> Link {
        self.links.get(scope.0)
    }

    #[inline]
    pub fn depth(&self, scope: ScopeId) -> u32 {
        self.depths[scope.index()].own
    }

    #[inline]
    pub fn is_deferred(&self, scope: ScopeId) -> bool {
        self.depths[scope.index()].deferral > 0
    }

    /// Whether `link` is older than the point where `scope` was deferred.
    pub fn is_beyond_deferral(&self, scope: ScopeId, link: ScopeId) -> bool {
        self.depth(link) < self.depths[scope.index()].deferral
    }

    /// The scope and those that it extends, newest first, down to but without the one at `depth`.
    pub fn chain(&self, mut scope: ScopeId, depth: u32) -> impl Iterator<Item = (ScopeId, Link)> {
        std::iter::from_fn(move || {
            let current = (scope, self.link(scope));
            scope = current.1.parent;
            (self.depth(current.0) > depth).then_some(current)
        })
    }

    /// The links that no newer one hides, newest first.
    pub fn visible(&self, scope: ScopeId) -> Vec<Link> {
        let mut seen = FxHashSet::default();
        let links = self.chain(scope, 0).map(|(_, link)| link);
        links.filter(|link| link.name != Term::UNSET && seen.insert(link.name)).collect()
    }

    /// The newest link that binds `name`.
    pub fn find(&mut self, scope: ScopeId, name: Term) -> Option<ScopeId> {
        if self.depth(scope) <= SHORT_CHAIN {
            return self.chain(scope, 0).find(|(_, link)| link.name == name).map(|(id, _)| id);
        }
        self.move_table(scope);
        self.table.get(&name).copied()
    }

    fn move_table(&mut self, scope: ScopeId) {
        let on_path = |id: ScopeId| self.path.get(self.depth(id) as usize - 1).is_some_and(|entry| entry.0 == id);
        let missing: Vec<_> = self.chain(scope, 0).take_while(|&(id, _)| !on_path(id)).collect();
        let shared = self.depth(scope) as usize - missing.len();
        for (id, hidden) in self.path.drain(shared..).rev() {
            let name = self.links.get(id.0).name;
            match hidden {
                Some(hidden) => self.table.insert(name, hidden),
                None => self.table.remove(&name),
            };
        }
        for (id, link) in missing.into_iter().rev() {
            self.path.push((id, self.table.insert(link.name, id)));
        }
    }

    pub fn bytes(&self) -> usize {
        self.links.bytes() + self.depths.len() * size_of::<Depths>() + map_bytes(&self.table)
    }
}
