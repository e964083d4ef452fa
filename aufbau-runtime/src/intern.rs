//! Tables that give equal values the same small number. Nothing is ever removed or changed.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// Numbers single values.
pub(crate) struct Interner<T> {
    values: Vec<T>,
    table: HashTable<u32>,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self { values: Vec::new(), table: HashTable::new() }
    }
}

impl<T: Copy + Eq + Hash> Interner<T> {
    /// The value's number, and whether it is new.
    #[inline]
    pub fn insert(&mut self, value: T) -> (u32, bool) {
        let hash = FxBuildHasher.hash_one(value);
        let values = &mut self.values;
        if let Some(&id) = self.table.find(hash, |&id| values[id as usize] == value) {
            return (id, false);
        }
        let id = values.len() as u32;
        values.push(value);
        self.table.insert_unique(hash, id, |&id| FxBuildHasher.hash_one(values[id as usize]));
        (id, true)
    }

    #[inline]
    pub fn get(&self, id: u32) -> T {
        self.values[id as usize]
    }

    pub fn bytes(&self) -> usize {
        self.values.len() * (size_of::<T>() + 8)
    }
}

/// Numbers slices.
pub(crate) struct SliceInterner<T> {
    pool: Pool<T>,
    runs: Vec<Run>,
    table: HashTable<u32>,
}

impl<T> Default for SliceInterner<T> {
    fn default() -> Self {
        Self { pool: Pool::default(), runs: Vec::new(), table: HashTable::new() }
    }
}

impl<T: Copy + Eq + Hash> SliceInterner<T> {
    /// The slice's number, and whether it is new.
    #[inline]
    pub fn insert(&mut self, slice: &[T]) -> (u32, bool) {
        let hash = FxBuildHasher.hash_one(slice);
        let Self { pool, runs, table } = self;
        if let Some(&id) = table.find(hash, |&id| pool.get(runs[id as usize]) == slice) {
            return (id, false);
        }
        let id = runs.len() as u32;
        runs.push(pool.add(slice));
        table.insert_unique(hash, id, |&id| FxBuildHasher.hash_one(pool.get(runs[id as usize])));
        (id, true)
    }

    pub fn find(&self, slice: &[T]) -> Option<u32> {
        self.table.find(FxBuildHasher.hash_one(slice), |&id| self.get(id) == slice).copied()
    }

    #[inline]
    pub fn get(&self, id: u32) -> &[T] {
        self.pool.get(self.runs[id as usize])
    }

    /// Where a slice lies, for [`Self::at`].
    #[inline]
    pub fn run(&self, id: u32) -> Run {
        self.runs[id as usize]
    }

    #[inline]
    pub fn at(&self, index: usize) -> T {
        self.pool.at(index)
    }

    pub fn bytes(&self) -> usize {
        self.pool.bytes() + self.runs.len() * 16
    }
}

/// A slice of a [`Pool`]. Unlike a reference, it lets the pool grow while it is read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Run {
    start: u32,
    end: u32,
}

impl Run {
    #[inline]
    pub fn indices(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }

    #[inline]
    pub fn len(self) -> usize {
        (self.end - self.start) as usize
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.start == self.end
    }
}

/// Many short lists in one allocation.
pub(crate) struct Pool<T>(Vec<T>);

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Copy> Pool<T> {
    #[inline]
    pub fn add(&mut self, slice: &[T]) -> Run {
        let start = self.0.len() as u32;
        self.0.extend_from_slice(slice);
        Run { start, end: self.0.len() as u32 }
    }

    #[inline]
    pub fn get(&self, run: Run) -> &[T] {
        &self.0[run.indices()]
    }

    #[inline]
    pub fn at(&self, index: usize) -> T {
        self.0[index]
    }

    /// The index that the next value will have.
    #[inline]
    pub fn end(&self) -> u32 {
        self.0.len() as u32
    }

    pub fn bytes(&self) -> usize {
        self.0.len() * size_of::<T>()
    }
}

/// Roughly the memory that a map holds.
pub(crate) fn map_bytes<K, V>(map: &rustc_hash::FxHashMap<K, V>) -> usize {
    map.capacity() * (size_of::<(K, V)>() + 1)
}
