//! Measuring the store's memory in full, for the searches that must keep to a limit.
//!
//! [`Store::bytes`] takes constant time, and so misses what extents and entries of the trail own on the heap. Counting
//! that as it changes would slow every narrowing. A search instead walks the store whenever it has grown by a share,
//! which costs a constant for each entry of the trail.

use super::Store;

/// The store is measured again when it has grown by one part in this many, and by this many items more.
const GROWTH_PARTS: usize = 8;
const GROWTH_ITEMS: usize = 64;

impl Store {
    #[inline]
    fn items(&self) -> usize {
        self.trail.entries.len() + self.variables.span()
    }

    fn grown(&self) -> usize {
        self.items() + self.items() / GROWTH_PARTS + GROWTH_ITEMS
    }

    /// Makes the next measuring due after a share of growth from here, if the store has shrunk since the last.
    pub fn schedule_measuring(&mut self) {
        self.next_measuring = self.next_measuring.min(self.grown());
    }

    /// Whether the store has grown enough for [`Self::measure`] to be worth its time.
    #[inline]
    pub fn is_due_for_measuring(&self) -> bool {
        self.items() >= self.next_measuring
    }

    /// The memory that the store takes, with all that its domains and its trail own.
    pub fn measure(&mut self) -> usize {
        self.next_measuring = self.grown();
        let variables = (0..self.variables.span() as u32).filter_map(|index| self.variables.get(super::VarId(index)));
        let domains: usize = variables.map(|variable| variable.extent.heap_bytes()).sum();
        self.bytes() + domains + self.trail.entries.iter().map(|entry| entry.heap_bytes()).sum::<usize>()
    }
}
