//! The boxes that a search has yet to examine.
//!
//! Every solution that has not been reported lies in one of them. `solve` and `minimize` keep the same [`Frontier`],
//! and differ in the key that orders it: the first takes boxes in the order of the tree, and the second by their bound.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::cut::Cut;
use super::numeric::Span;
use super::prepared::{Branch, Prepared};
use crate::model::Formula;

/// A box that is still to be searched.
#[derive(Clone)]
pub struct OpenBox {
    /// A range for each variable, and a last one for the value of the objective if there is one.
    pub region: Vec<Span>,
    pub branch: Arc<Branch>,
    pub depth: u32,
}

impl OpenBox {
    pub fn root(problem: &Prepared) -> Self {
        Self { region: problem.whole_region(), branch: problem.root(), depth: 0 }
    }

    /// The two sides of a cut, lower first.
    pub fn divide(self, Cut { variable, parts }: Cut) -> [Self; 2] {
        let mut halves = [self.clone(), self];
        for (half, part) in halves.iter_mut().zip(parts) {
            half.region[variable] = part;
            half.depth += 1;
        }
        halves
    }

    /// A box for each part of the first open disjunction.
    pub fn alternatives(&self, problem: &Prepared) -> Vec<Self> {
        let Some((parts, others)) = self.branch.open.split_first() else { return Vec::new() };
        let alternative = |part: &Formula| {
            let formulas = others.iter().cloned().map(Formula::Or).chain([part.clone()]).collect();
            let branch = problem.branch(Some(&self.branch), formulas);
            Self { region: self.region.clone(), branch, depth: self.depth + 1 }
        };
        parts.iter().map(alternative).collect()
    }

    /// The range of the objective's value.
    pub fn value(&self) -> Span {
        self.region[self.region.len() - 1]
    }

    /// About how much memory it takes, with its share of its branch.
    fn bytes(&self) -> usize {
        size_of_val(&self.region[..]) + self.branch.bytes() / Arc::strong_count(&self.branch)
    }
}

struct Entry<Key> {
    key: Key,
    open: OpenBox,
    bytes: usize,
}

/// The heap gives its greatest entry first, so the order of the keys is reversed.
impl<Key: Ord> Ord for Entry<Key> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.key.cmp(&self.key)
    }
}

impl<Key: Ord> PartialOrd for Entry<Key> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<Key: Ord> PartialEq for Entry<Key> {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

impl<Key: Ord> Eq for Entry<Key> {}

/// Open boxes, least key first. No two may have equal keys, or the order would depend on how they came in.
pub struct Frontier<Key> {
    heap: BinaryHeap<Entry<Key>>,
    bytes: usize,
}

impl<Key: Ord> Default for Frontier<Key> {
    fn default() -> Self {
        Self { heap: BinaryHeap::new(), bytes: 0 }
    }
}

impl<Key: Ord> Frontier<Key> {
    pub fn push(&mut self, key: Key, open: OpenBox) {
        let bytes = open.bytes();
        self.bytes += bytes;
        self.heap.push(Entry { key, open, bytes });
    }

    pub fn pop(&mut self) -> Option<(Key, OpenBox)> {
        let Entry { key, open, bytes } = self.heap.pop()?;
        self.bytes -= bytes;
        Some((key, open))
    }

    pub fn first(&self) -> Option<(&Key, &OpenBox)> {
        self.heap.peek().map(|entry| (&entry.key, &entry.open))
    }

    /// All the boxes, in no particular order.
    pub fn iter(&self) -> impl Iterator<Item = (&Key, &OpenBox)> {
        self.heap.iter().map(|entry| (&entry.key, &entry.open))
    }

    pub fn len(&self) -> usize {
        self.heap.len()
    }

    pub fn is_empty(&self) -> bool {
        self.heap.is_empty()
    }

    /// About how much memory it takes.
    pub fn bytes(&self) -> usize {
        self.bytes + self.heap.capacity() * size_of::<Entry<Key>>()
    }

    /// Removes the boxes whose rank in the order is accepted, and gives them in order.
    pub fn extract(&mut self, mut is_taken: impl FnMut(usize) -> bool) -> Vec<(Key, OpenBox)> {
        let (mut all, mut taken) = (std::mem::take(self), Vec::new());
        for (rank, (key, open)) in std::iter::from_fn(|| all.pop()).enumerate() {
            if is_taken(rank) { taken.push((key, open)) } else { self.push(key, open) }
        }
        taken
    }
}
