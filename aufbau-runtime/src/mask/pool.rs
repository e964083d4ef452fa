//! The stores that the matchers of one vocabulary share.
//!
//! A store is locked while it is used, so matchers that live at the same time are spread over one store for each
//! core. Matchers that follow one another get the same one, with all that it has learnt.

use std::num::NonZero;
use std::sync::{Arc, Mutex, OnceLock};

use super::vocabulary::Tokens;
use crate::engine::Store;
use crate::language::Language;
use crate::options::Limits;
use crate::tables::{LexState, Lexer, Tables, TerminalId};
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

impl Tokens {
    /// Whether some sequence of tokens holds this character.
    pub fn can_write(&self, character: char) -> bool {
        let bytes = character.encode_utf8(&mut [0; 4]).as_bytes().to_vec();
        let mut tokens = (0..self.count() as u32).map(|token| self.get(token));
        self.trie.spell(&bytes).is_some() || tokens.any(|token| token.windows(bytes.len()).any(|part| part == bytes))
    }

    /// The lexer states from which no bytes of any token lead to acceptance, such as a comment that only a missing
    /// line break would end. Sorted.
    fn stranded_states(&self, lexer: &Lexer) -> Vec<LexState> {
        let bytes: Vec<u8> = (0..=u8::MAX).filter(|&byte| self.has_byte[usize::from(byte)]).collect();
        let states = (1..lexer.states.len()).map(|state| LexState(state as u16));
        let mut stranded: Vec<LexState> =
            states.filter(|&state| bytes.len() < 256 && !lexer.info(state).accepts).collect();
        // Nearest first, so that most states are freed in the first round.
        stranded.sort_by_key(|&state| lexer.info(state).distance);
        let mut can_end: Vec<bool> = lexer.states.iter().map(|info| info.accepts).collect();
        loop {
            let before = stranded.len();
            stranded.retain(|&state| {
                can_end[state.index()] = bytes.iter().any(|&byte| can_end[lexer.next(state, byte).index()]);
                !can_end[state.index()]
            });
            if stranded.len() == before {
                stranded.sort_unstable();
                return stranded;
            }
        }
    }

    /// A character without which `terminal` cannot be written, and that no token holds.
    pub fn lacks_for(&self, tables: &Tables, terminal: TerminalId) -> Option<char> {
        /// A regex is given up if none of its first texts can be written.
        const TEXTS_TRIED: usize = 200;
        let missing = |text: &[u8]| String::from_utf8_lossy(text).chars().find(|&character| !self.can_write(character));
        let start = tables.terminals[terminal.index()].start;
        let mut shortest = Vec::new();
        tables.lexer.spell_shortest(start, &mut shortest);
        let lacked = missing(&shortest)?;
        tables.lexer.spellings(start).take(TEXTS_TRIED).all(|text| missing(&text).is_some()).then_some(lacked)
    }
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
        shelf.stores.retain(|store| !store.try_lock().is_ok_and(|store| store.bytes() > limits.cache_bytes));
        let store = match shelf.stores.iter().min_by_key(|store| Arc::strong_count(store)) {
            Some(store) if Arc::strong_count(store) == 1 || shelf.stores.len() >= cores() => store.clone(),
            _ => {
                let mut store = Store::new(shelf.language.clone(), limits);
                store.unspellable.clone_from(&shelf.unspellable);
                store.stranded.clone_from(&shelf.stranded);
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
