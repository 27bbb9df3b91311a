//! A map that knows what the store has yet to hear.

use std::collections::BTreeMap;

/// An entry that comes and goes between two commits costs no write.
pub struct Tracked<K, V> {
    entries: BTreeMap<K, V>,
    /// Changed keys, and whether the store has them.
    changed: BTreeMap<K, bool>,
}

impl<K: Copy + Ord, V> Tracked<K, V> {
    pub fn restored(entries: impl IntoIterator<Item = (K, V)>) -> Self {
        Tracked { entries: entries.into_iter().collect(), changed: BTreeMap::new() }
    }

    pub fn entries(&self) -> &BTreeMap<K, V> {
        &self.entries
    }

    /// For changes to parts that are not stored.
    pub fn untracked(&mut self, key: K) -> Option<&mut V> {
        self.entries.get_mut(&key)
    }

    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        let old = self.entries.insert(key, value);
        self.changed.entry(key).or_insert(old.is_some());
        old
    }

    pub fn remove(&mut self, key: K) -> Option<V> {
        let old = self.entries.remove(&key)?;
        self.changed.entry(key).or_insert(true);
        Some(old)
    }

    /// Each entry to write, or with `None`, to delete.
    pub fn take_changes(&mut self) -> impl Iterator<Item = (K, Option<&V>)> {
        let changed = std::mem::take(&mut self.changed).into_iter();
        changed.filter_map(|(key, stored)| {
            let value = self.entries.get(&key);
            (stored || value.is_some()).then_some((key, value))
        })
    }
}
