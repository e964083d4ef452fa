//! Tables that give equal values the same small number. Nothing is ever removed or changed.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

use crate::memo::Shards;

#[inline]
fn short_hash(value: impl Hash) -> u32 {
    FxBuildHasher.hash_one(value) as u32
}

/// A large list grows by a quarter, so that what a cache holds stays near what it counts.
#[inline]
fn make_room<T>(list: &mut Vec<T>, more: usize) {
    const LARGE: usize = 1 << 12;
    if list.capacity() - list.len() < more && list.len() >= LARGE {
        list.reserve_exact(more.max(list.len() / 4));
    }
}

/// Numbers with the hashes of their values, so that neither growing nor a miss has to fetch a value.
#[derive(Default)]
struct Table(Shards<(u32, u32)>);

impl Table {
    /// A table takes its bucket from the low bits and its tag from the high ones.
    #[inline]
    fn widened(hash: u32) -> u64 {
        u64::from(hash).wrapping_mul(0x9E37_79B9_0000_0001)
    }

    #[inline]
    fn find(&self, hash: u32, is_it: impl Fn(u32) -> bool) -> Option<u32> {
        self.0.find(Self::widened(hash), |&(known, id)| known == hash && is_it(id)).map(|entry| entry.1)
    }

    #[inline]
    fn add(&mut self, hash: u32) -> u32 {
        let id = self.0.len() as u32;
        self.0.add(Self::widened(hash), (hash, id), |entry| Self::widened(entry.0));
        id
    }
}

/// Numbers single values.
pub(crate) struct Interner<T> {
    values: Vec<T>,
    table: Table,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self { values: Vec::new(), table: Table::default() }
    }
}

impl<T: Copy + Eq + Hash> Interner<T> {
    /// The value's number, and whether it is new.
    #[inline]
    pub fn insert(&mut self, value: T) -> (u32, bool) {
        let hash = short_hash(value);
        if let Some(id) = self.table.find(hash, |id| self.values[id as usize] == value) {
            return (id, false);
        }
        make_room(&mut self.values, 1);
        self.values.push(value);
        (self.table.add(hash), true)
    }

    #[inline]
    pub fn get(&self, id: u32) -> T {
        self.values[id as usize]
    }

    pub fn bytes(&self) -> usize {
        self.values.len() * (size_of::<T>() + 14)
    }
}

/// Numbers slices.
pub(crate) struct SliceInterner<T> {
    pool: Pool<T>,
    runs: Vec<Run>,
    table: Table,
}

impl<T> Default for SliceInterner<T> {
    fn default() -> Self {
        Self { pool: Pool::default(), runs: Vec::new(), table: Table::default() }
    }
}

impl<T: Copy + Eq + Hash> SliceInterner<T> {
    /// The slice's number, and whether it is new.
    #[inline]
    pub fn insert(&mut self, slice: &[T]) -> (u32, bool) {
        let hash = short_hash(slice);
        if let Some(id) = self.table.find(hash, |id| self.get(id) == slice) {
            return (id, false);
        }
        self.runs.push(self.pool.add(slice));
        (self.table.add(hash), true)
    }

    pub fn find(&self, slice: &[T]) -> Option<u32> {
        self.table.find(short_hash(slice), |id| self.get(id) == slice)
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
        self.pool.bytes() + self.runs.len() * 22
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
        make_room(&mut self.0, slice.len());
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
