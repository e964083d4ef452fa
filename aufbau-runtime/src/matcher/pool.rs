//! The stores that the matchers of one vocabulary share.
//!
//! A store is locked while it is used, so matchers that live at the same time are spread over one store for each
//! core. Matchers that follow one another get the same one, with all that it has learnt.

use std::num::NonZero;
use std::sync::{Arc, Mutex, OnceLock};

use crate::language::Language;
use crate::mask::Tokens;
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

impl Pool {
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
                Shelf { language, limits, stores: Vec::new(), unspellable, stranded }
            }
        };
        // A store that is busy is looked at another time.
        let is_full = |store: &SharedStore| store.try_lock().is_ok_and(|store| store.bytes() > limits.cache_bytes);
        shelf.stores.retain(|store| !store.is_poisoned() && !is_full(store));
        let store = match shelf.stores.iter().min_by_key(|store| Arc::strong_count(store)) {
            Some(store) if Arc::strong_count(store) == 1 || shelf.stores.len() >= cores() => store.clone(),
            _ => {
                let mut store = Store::new(shelf.language.clone(), limits);
                store.lexicon.unspellable.clone_from(&shelf.unspellable);
                store.lexicon.stranded.clone_from(&shelf.stranded);
                let store = Arc::new(Mutex::new(store));
                shelf.stores.push(store.clone());
                store
            }
        };
        if self.shelves.len() == MOST_LANGUAGES {
            self.shelves.remove(0);
        }
        self.shelves.push(shelf);
        store
    }

    pub fn bytes(&self) -> usize {
        self.shelves.iter().flat_map(|shelf| &shelf.stores).map(|store| lock(store).bytes()).sum()
    }
}
