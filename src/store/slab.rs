//! A vector whose items keep their numbers when others are removed.

use std::ops::{Index, IndexMut};

/// The number of an item.
pub(super) trait Key: Copy {
    fn at(index: usize) -> Self;
    fn index(self) -> usize;
}

/// A free place holds the item's default value.
pub(super) struct Slab<K, T> {
    items: Vec<T>,
    free: Vec<K>,
}

impl<K, T> Default for Slab<K, T> {
    fn default() -> Self {
        Self { items: Vec::new(), free: Vec::new() }
    }
}

impl<K: Key, T: Default> Slab<K, T> {
    #[inline]
    pub fn insert(&mut self, item: T) -> K {
        if let Some(key) = self.free.pop() {
            self[key] = item;
            return key;
        }
        self.items.push(item);
        K::at(self.items.len() - 1)
    }

    #[inline]
    pub fn remove(&mut self, key: K) {
        if key.index() + 1 == self.items.len() {
            self.items.truncate(key.index());
        } else {
            self[key] = T::default();
            self.free.push(key);
        }
    }

    /// Frees every place that is not marked in `kept`.
    pub fn retain(&mut self, kept: &[bool]) {
        self.items.truncate(kept.iter().rposition(|&is_kept| is_kept).map_or(0, |last| last + 1));
        self.free.clear();
        for index in (0..self.items.len()).rev().filter(|&index| !kept[index]) {
            self.items[index] = T::default();
            self.free.push(K::at(index));
        }
    }

    pub fn get(&self, key: K) -> Option<&T> {
        self.items.get(key.index())
    }

    /// One more than the greatest number in use.
    pub fn span(&self) -> usize {
        self.items.len()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.items.iter_mut()
    }

    pub fn bytes(&self) -> usize {
        (self.items.len() - self.free.len()) * size_of::<T>()
    }
}

impl<K: Key, T> Index<K> for Slab<K, T> {
    type Output = T;

    #[inline]
    fn index(&self, key: K) -> &T {
        &self.items[key.index()]
    }
}

impl<K: Key, T> IndexMut<K> for Slab<K, T> {
    #[inline]
    fn index_mut(&mut self, key: K) -> &mut T {
        &mut self.items[key.index()]
    }
}
