//! The stores that the matchers of one vocabulary share.
//!
//! A store is locked while it is used, so matchers that live at the same time are spread over one store for each
//! core. Matchers that follow one another get the same one, with all that it has learnt.

use std::num::NonZero;
use std::sync::{Arc, Mutex, OnceLock};

use crate::language::Language;
use crate::mask::{SharedWalks, Tokens};
use crate::options::Limits;
use crate::store::Store;
use crate::tables::{LexState, TerminalId};
use crate::trail::{SharedStore, lock};

/// Beyond this many languages, the stores of the one that was least recently used are let go.
const MOST_LANGUAGES: usize = 16;

struct Shelf {
    /// It keeps the address of the tables from being used for another language.
    language: Arc<dyn Language>,
    limits: Limits,
    stores: Vec<SharedStore>,
    walks: Arc<SharedWalks>,
    unspellable: Vec<TerminalId>,
    stranded: Vec<LexState>,
}

#[derive(Default)]
pub(super) struct Pool {
    /// The most recently used is last.
    shelves: Vec<Shelf>,
}

pub(super) fn cores() -> usize {
    static CORES: OnceLock<usize> = OnceLock::new();
    *CORES.get_or_init(|| std::thread::available_parallelism().map_or(1, NonZero::get))
}

pub(super) fn address(store: &SharedStore) -> usize {
    Arc::as_ptr(store).addr()
}

impl Shelf {
    fn new_store(&mut self) -> SharedStore {
        let mut store = Store::new(self.language.clone(), self.limits);
        store.lexicon.unspellable.clone_from(&self.unspellable);
        store.lexicon.stranded.clone_from(&self.stranded);
        store.walks.shared = self.walks.clone();
        let store = Arc::new(Mutex::new(store));
        self.stores.push(store.clone());
        store
    }

    /// The least used store that `suits`. It is a new one if all are in use and some core has none.
    fn least_used(&mut self, suits: impl Fn(&SharedStore) -> bool) -> Option<SharedStore> {
        // A store that is busy is looked at another time.
        let is_full = |store: &SharedStore| store.try_lock().is_ok_and(|store| !store.takes_newcomers());
        self.stores.retain(|store| !store.is_poisoned() && !is_full(store));
        match self.stores.iter().filter(|store| suits(store)).min_by_key(|store| Arc::strong_count(store)) {
            Some(store) if Arc::strong_count(store) == 1 => Some(store.clone()),
            _ if self.stores.len() < cores() => Some(self.new_store()),
            store => store.cloned(),
        }
    }
}

impl Pool {
    /// Another store of the language of `own`, for a matcher that would have to wait there.
    pub fn beside(&mut self, own: &SharedStore, suits: impl Fn(&SharedStore) -> bool) -> Option<SharedStore> {
        let mut shelves = self.shelves.iter_mut();
        shelves.find(|shelf| shelf.stores.iter().any(|store| Arc::ptr_eq(store, own)))?.least_used(suits)
    }

    /// A store for a new matcher, or for one whose store has outgrown its bound.
    pub fn store(&mut self, language: Arc<dyn Language>, limits: Limits, tokens: &Tokens) -> SharedStore {
        let tables = language.tables();
        let is_ours = |shelf: &Shelf| std::ptr::eq(shelf.language.tables(), tables) && shelf.limits == limits;
        let mut shelf = match self.shelves.iter().rposition(is_ours) {
            Some(index) => self.shelves.remove(index),
            None => {
                let terminals = (0..tables.terminals.len() as u32).map(TerminalId);
                let unspellable = terminals.filter(|&terminal| tokens.lacks_for(tables, terminal).is_some()).collect();
                let stranded = tokens.stranded_states(&tables.lexer);
                let walks = Arc::new(SharedWalks::new(limits.cache_bytes / 4));
                Shelf { language, limits, stores: Vec::new(), walks, unspellable, stranded }
            }
        };
        let store = shelf.least_used(|_| true).unwrap_or_else(|| shelf.new_store());
        if self.shelves.len() == MOST_LANGUAGES {
            self.shelves.remove(0);
        }
        self.shelves.push(shelf);
        store
    }

    pub fn bytes(&self) -> usize {
        let stores = self.shelves.iter().flat_map(|shelf| &shelf.stores).map(|store| lock(store).bytes());
        stores.chain(self.shelves.iter().map(|shelf| shelf.walks.bytes())).sum()
    }
}
