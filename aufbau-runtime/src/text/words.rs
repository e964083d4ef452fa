//! The words that texts have mentioned, which a new name must differ from.

use crate::scope::{Link, ScopeId, Scopes};
use crate::types::Term;

/// The names and atoms that texts have mentioned. A set of them is a scope whose entries mean nothing.
pub(crate) struct Words(pub Scopes);

impl Words {
    pub fn new() -> Self {
        Self(Scopes::new())
    }

    pub fn with(&mut self, mentioned: ScopeId, word: Term) -> ScopeId {
        if self.contains(mentioned, word) {
            return mentioned;
        }
        self.0.add(Link { parent: mentioned, name: word, entry: Term::TOP, declared: true })
    }

    pub fn contains(&mut self, mentioned: ScopeId, word: Term) -> bool {
        self.0.find(mentioned, word).is_some()
    }

    /// The few newest words, and the list of the others, which longer lists share.
    pub fn split(&self, mentioned: ScopeId) -> (Vec<Term>, ScopeId) {
        const STRIDE: u32 = 64;
        let links: Vec<_> = self.0.chain(mentioned, self.0.depth(mentioned) / STRIDE * STRIDE).collect();
        (links.iter().map(|(_, link)| link.name).collect(), links.last().map_or(mentioned, |(_, link)| link.parent))
    }

    /// Newest first.
    pub fn all(&self, mentioned: ScopeId) -> impl Iterator<Item = Term> {
        self.0.chain(mentioned, 0).map(|(_, link)| link.name)
    }

    pub fn bytes(&self) -> usize {
        self.0.bytes()
    }
}
