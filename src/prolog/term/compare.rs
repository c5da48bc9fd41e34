//! Walks over two terms at once: the standard order, and variance.

use std::cmp::Ordering;
use std::ops::ControlFlow;

use ahash::{AHashMap, AHashSet};
use smallvec::SmallVec;

use super::{Cell, Heap, Tag};

/// How many pairs a walk enters before it starts to remember some of them.
const UNWATCHED_PAIRS: usize = 1 << 12;
/// From then on one pair in this many is remembered, so that a long walk stays cheap.
const REMEMBER_EVERY: usize = 61;

/// Ends a walk over two terms that are cyclic, or that share subterms so much that they unfold into huge trees.
#[derive(Default)]
pub struct PairWatch {
    entered: usize,
    seen: Option<AHashSet<(Cell, Cell)>>,
}

impl PairWatch {
    /// Whether to enter this pair of compound terms. A pair that was entered before can be taken as equal.
    #[inline]
    pub fn enter(&mut self, left: Cell, right: Cell) -> bool {
        self.entered += 1;
        self.entered < UNWATCHED_PAIRS || self.enter_watched(left, right)
    }

    #[cold]
    fn enter_watched(&mut self, left: Cell, right: Cell) -> bool {
        let seen = self.seen.get_or_insert_default();
        let fresh = !seen.contains(&(left, right));
        if !fresh {
            // Only pairs that are entered count, so each lap of a cycle remembers a new one.
            self.entered -= 1;
        } else if self.entered.is_multiple_of(REMEMBER_EVERY) {
            seen.insert((left, right));
        }
        fresh
    }
}

/// Variables, then numbers, atoms and compound terms.
fn rank(term: Cell) -> u8 {
    match term.tag() {
        Tag::Var | Tag::AttributedVar => 0,
        Tag::Int | Tag::Float | Tag::Big => 1,
        Tag::Atom => 2,
        Tag::Compound | Tag::Header => 3,
    }
}

impl Heap {
    /// Walks two terms from left to right, entering compound terms of one functor and visiting every other pair.
    /// With `skip_shared`, a subterm is not walked against itself.
    #[inline]
    pub fn try_each_pair<B>(
        &self,
        (mut left, mut right): (Cell, Cell),
        skip_shared: bool,
        mut visit: impl FnMut(Cell, Cell) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let mut watch = PairWatch::default();
        let mut pending: SmallVec<[(usize, usize, usize); 16]> = SmallVec::new();
        let (mut left_at, mut right_at, mut remaining) = (0, 0, 0);
        loop {
            (left, right) = (self.deref(left), self.deref(right));
            if skip_shared && left == right {
            } else if !(left.is_compound() && right.is_compound() && self.functor_at(left) == self.functor_at(right)) {
                visit(left, right)?;
            } else if watch.enter(left, right) {
                if remaining > 0 {
                    pending.push((left_at, right_at, remaining));
                }
                (left_at, right_at, remaining) = (left.address(), right.address(), self.functor_at(left).arity());
            }
            if remaining == 0 {
                let Some(outer) = pending.pop() else { return ControlFlow::Continue(()) };
                (left_at, right_at, remaining) = outer;
            }
            (left_at, right_at, remaining) = (left_at + 1, right_at + 1, remaining - 1);
            (left, right) = (self.cells[left_at], self.cells[right_at]);
        }
    }

    /// The standard order of terms.
    #[inline]
    pub fn compare(&self, left: Cell, right: Cell) -> Ordering {
        match (left.as_int(), right.as_int()) {
            (Some(left), Some(right)) => left.cmp(&right),
            _ => self.compare_any(left, right),
        }
    }

    fn compare_any(&self, left: Cell, right: Cell) -> Ordering {
        let walk = self.try_each_pair((left, right), true, |left, right| match self.compare_roots(left, right) {
            Ordering::Equal => ControlFlow::Continue(()),
            order => ControlFlow::Break(order),
        });
        walk.break_value().unwrap_or(Ordering::Equal)
    }

    /// Compares dereferenced terms, arguments aside.
    fn compare_roots(&self, left: Cell, right: Cell) -> Ordering {
        if let (Some(left), Some(right)) = (left.as_int(), right.as_int()) {
            return left.cmp(&right);
        }
        rank(left).cmp(&rank(right)).then_with(|| {
            if let (Some(left), Some(right)) = (self.functor(left), self.functor(right)) {
                return left
                    .arity()
                    .cmp(&right.arity())
                    .then_with(|| self.name(left.name()).cmp(self.name(right.name())));
            }
            match (self.as_number(left), self.as_number(right)) {
                (Some(left), Some(right)) => left.standard_order(&right),
                _ => left.address().cmp(&right.address()),
            }
        })
    }

    /// Whether the terms are the same, as `==/2` asks.
    pub fn identical(&self, left: Cell, right: Cell) -> bool {
        let differ = |left, right| {
            if self.same_boxed_number(left, right) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        self.try_each_pair((left, right), true, differ).is_continue()
    }

    /// Whether the terms are the same but for the names of their variables.
    pub fn is_variant(&self, left: Cell, right: Cell) -> bool {
        let (mut forward, mut backward) = (AHashMap::new(), AHashMap::new());
        let walk = self.try_each_pair((left, right), false, |left, right| {
            let alike = if left.is_var() && right.is_var() {
                *forward.entry(left).or_insert(right) == right && *backward.entry(right).or_insert(left) == left
            } else {
                left == right || self.same_boxed_number(left, right)
            };
            if alike { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        walk.is_continue()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_standard_order_ranks_kinds_then_arity_then_name() {
        let mut heap = Heap::default();
        let one = Cell::int(1);
        let ascending =
            [heap.var(), heap.float(1.0), one, heap.atom("b"), heap.term("z", &[one]), heap.term("a", &[one, one])];
        assert!(ascending.is_sorted_by(|&a, &b| heap.compare(a, b).is_lt() && heap.compare(b, a).is_gt()));
    }

    #[test]
    fn cycles_and_shared_subterms_end() {
        let mut heap = Heap::default();
        let [left, right] = [1, 2].map(|laps| {
            let hole = heap.var();
            let knot = (0..laps).fold(hole, |inner, _| heap.term("f", &[inner, inner]));
            heap.cells[hole.address()] = knot;
            knot
        });
        assert!(heap.identical(left, right) && heap.is_variant(left, right));
        let [left, right] = [(); 2].map(|()| (0..200).fold(Cell::NIL, |inner, _| heap.term("f", &[inner, inner])));
        assert_eq!(heap.compare(left, right), Ordering::Equal);
    }
}
