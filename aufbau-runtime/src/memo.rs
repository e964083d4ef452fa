//! Hash tables for caches that grow large. One table would stall a token for as long as it takes to move all its entries.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

const SHARDS: usize = 64;
/// A table is split when it would have to grow past this many entries, which is seven eighths of a power of two.
const MOST_UNSPLIT: usize = 7 << 10;

/// One table at first, and then many that each grow on their own.
pub(crate) struct Shards<T> {
    tables: Vec<HashTable<T>>,
    count: usize,
}

impl<T> Default for Shards<T> {
    fn default() -> Self {
        Self { tables: Vec::new(), count: 0 }
    }
}

impl<T> Shards<T> {
    /// By bits that a table uses for neither its bucket nor its tag.
    #[inline]
    fn shard(&self, hash: u64) -> usize {
        (hash >> 48) as usize & self.tables.len().wrapping_sub(1)
    }

    #[inline]
    pub fn find(&self, hash: u64, is_it: impl Fn(&T) -> bool) -> Option<&T> {
        self.tables.get(self.shard(hash))?.find(hash, is_it)
    }

    /// Adds an entry that is not there yet.
    #[inline]
    pub fn add(&mut self, hash: u64, entry: T, hash_of: impl Fn(&T) -> u64) {
        if self.count == 0 || self.count == MOST_UNSPLIT {
            self.split(&hash_of);
        }
        let shard = self.shard(hash);
        self.tables[shard].insert_unique(hash, entry, hash_of);
        self.count += 1;
    }

    #[cold]
    fn split(&mut self, hash_of: &dyn Fn(&T) -> u64) {
        let (whole, shards) = (self.tables.pop(), if self.count == 0 { 1 } else { SHARDS });
        self.tables.resize_with(shards, || HashTable::with_capacity(self.count * 3 / 2 / SHARDS));
        for entry in whole.into_iter().flatten() {
            let (hash, shard) = (hash_of(&entry), self.shard(hash_of(&entry)));
            self.tables[shard].insert_unique(hash, entry, hash_of);
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.count
    }
}

/// The values of a function, for the arguments that it was asked for.
pub(crate) struct Memo<K, V>(Shards<(K, V)>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Shards::default())
    }
}

impl<K: Eq + Hash, V: Copy> Memo<K, V> {
    #[inline]
    pub fn get(&self, key: &K) -> Option<&V> {
        self.0.find(FxBuildHasher.hash_one(key), |entry| entry.0 == *key).map(|entry| &entry.1)
    }

    /// Keeps a value, unless the key has one already, and gives the one that it has now.
    #[inline]
    pub fn keep(&mut self, key: K, value: V) -> V {
        let hash = FxBuildHasher.hash_one(&key);
        if let Some(known) = self.0.find(hash, |entry| entry.0 == key) {
            return known.1;
        }
        self.0.add(hash, (key, value), |entry| FxBuildHasher.hash_one(&entry.0));
        value
    }

    /// Roughly the memory that it holds. Its tables are two thirds full on average.
    pub fn bytes(&self) -> usize {
        self.0.len() * (size_of::<(K, V)>() + 1) * 3 / 2
    }
}

#[cfg(test)]
mod tests {
    use super::{MOST_UNSPLIT, Memo};

    #[test]
    fn the_first_value_of_each_key_outlives_a_split() {
        let (mut memo, keys) = (Memo::default(), 0..3 * MOST_UNSPLIT);
        assert!(keys.clone().all(|key| memo.get(&key).is_none() && memo.keep(key, 2 * key) == 2 * key));
        assert!(keys.clone().all(|key| memo.keep(key, 0) == 2 * key));
    }
}
