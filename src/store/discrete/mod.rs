//! Constraints on whole numbers and symbols.
//!
//! A formula over such variables gets a [`Plan`], which revises it without running its tape. The other constraints here
//! are [`Propagator`](super::Propagator)s. All work on the bit mask of a domain where it has one.

mod circuit;
mod counting;
mod cumulative;
mod different;
mod matching;
mod plan;
mod spread;
mod sum;
mod table;

pub use circuit::Tour;
pub use counting::{Cardinality, Element};
pub use cumulative::Cumulative;
pub use different::{Different, Effort};
pub(super) use plan::Plan;
pub(super) use spread::Neighbours;
pub use table::{Rows, Table};

pub use crate::model::Entry;

use super::{Extent, Outcome, Store, VarId};
use crate::domain::{Domain, ExactSet, Rational};
use crate::interval::Interval;
use crate::model::{Formula, Graph, NodeId, Relation};

/// Below this magnitude, whole doubles add and subtract exactly, with bits to spare.
pub const SMALL: f64 = (1u64 << 50) as f64;

/// The places of the set bits, ascending.
#[inline]
fn bits(mut mask: u128) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        place
    })
}

/// A mask of the offsets from `old_base`, as one of the offsets from `new_base`. What does not fit is left out.
#[inline]
fn rebased(mask: u128, old_base: f64, new_base: f64) -> u128 {
    match (old_base - new_base) as i64 {
        shift @ 0..128 => mask << shift,
        shift @ -127..0 => mask >> -shift,
        _ => 0,
    }
}

fn compare_with(graph: &mut Graph, node: NodeId, relation: Relation, value: i64) -> Formula {
    Formula::Compare(relation, node, graph.rational(Rational::from(value)))
}

impl Store {
    /// Whether its values are whole numbers that doubles compute with exactly.
    #[inline]
    pub fn is_small(&self, var: VarId) -> bool {
        let hull = self.hull(var);
        self.is_whole(var) && -SMALL < hull.lo() && hull.hi() < SMALL
    }

    /// Whether its values are all whole numbers.
    #[inline]
    pub(super) fn is_whole(&self, var: VarId) -> bool {
        let variable = &self.variables[var];
        let is_whole_point = |hull: Interval| hull.lo() == hull.hi() && hull.lo() == hull.lo() as i64 as f64;
        variable.traits.sort.is_discrete() || variable.is_fixed && is_whole_point(variable.extent.hull())
    }

    /// Keeps the values of a discrete variable from one small whole number to another.
    pub fn keep_between(&mut self, var: VarId, lo: f64, hi: f64) -> Outcome {
        let (extent, hull) = (self.extent(var), self.hull(var));
        if lo <= hull.lo() && hull.hi() <= hi {
            return Ok(());
        }
        let kept =
            extent.between(if lo > hull.lo() { lo } else { hull.lo() }, if hi < hull.hi() { hi } else { hull.hi() });
        self.commit_small(var, kept)
    }

    /// Keeps the values `base + n` of a discrete variable, for each set bit `n`.
    pub(super) fn keep_mask(&mut self, var: VarId, base: f64, allowed: u128) -> Outcome {
        let (extent, lo) = (self.extent(var), self.hull(var).lo());
        let Some(mask) = extent.mask() else {
            return self.narrow_to(var, &bits(allowed).map(|n| Interval::point(base + n as f64)).collect());
        };
        self.replace_mask(var, mask, mask & rebased(allowed, base, lo))
    }

    /// Removes those values.
    #[inline]
    pub(super) fn remove_mask(&mut self, var: VarId, base: f64, removed: u128) -> Outcome {
        let (extent, lo) = (self.extent(var), self.hull(var).lo());
        let Some(mask) = extent.mask() else {
            return self.remove_all(var, bits(removed).map(|n| base + n as f64));
        };
        self.replace_mask(var, mask, mask & !rebased(removed, base, lo))
    }

    #[inline(always)]
    fn replace_mask(&mut self, var: VarId, old: u128, new: u128) -> Outcome {
        if new == old { Ok(()) } else { self.install_mask(var, new) }
    }

    #[inline(never)]
    fn install_mask(&mut self, var: VarId, mask: u128) -> Outcome {
        self.commit_small(var, Extent::of_mask(self.hull(var).lo(), mask))
    }

    /// Removes some small whole numbers from a discrete variable.
    pub(super) fn remove_all(&mut self, var: VarId, values: impl Iterator<Item = f64>) -> Outcome {
        let held: Domain = values.map(Interval::point).filter(|&value| self.extent(var).holds(value)).collect();
        if held.is_empty() { Ok(()) } else { self.narrow_to(var, &held.complement()) }
    }

    /// Keeps the values of a variable that at least one of some others allows. Reals are compared by their doubles.
    pub(super) fn keep_within(&mut self, var: VarId, others: &[VarId]) -> Outcome {
        let base = self.hull(var).lo();
        let mask = |var: VarId| {
            Some(rebased(self.extent(var).mask().filter(|_| self.sort(var).is_discrete())?, self.hull(var).lo(), base))
        };
        if let Some(union) =
            mask(var).and_then(|_| others.iter().try_fold(0, |union, &other| Some(union | mask(other)?)))
        {
            return self.keep_mask(var, base, union);
        }
        if self.sort(var).is_discrete() && others.iter().any(|&other| !self.variables[other].is_plain()) {
            let sets: Vec<ExactSet> = others.iter().map(|&other| self.exact_domain(other)).collect();
            return self.restrict(var, &sets.iter().flat_map(ExactSet::ranges).cloned().collect());
        }
        let mut union = Domain::empty();
        others.iter().for_each(|&other| self.extent(other).for_each_piece(|piece| union.insert(piece)));
        self.narrow_to(var, &union)
    }

    /// Narrows a variable to the domain of another, or to its exact value.
    pub(super) fn keep_equal(&mut self, var: VarId, other: VarId) -> Outcome {
        match (!self.is_small(other)).then(|| self.value(other)).flatten() {
            Some(value) => self.fix(var, &value),
            None if self.is_fixed(var) && !self.is_small(var) && !self.is_fixed(other) => {
                let is_member = self.value(var).is_some_and(|value| self.exact_domain(other).contains(&value));
                if is_member { Ok(()) } else { Err(super::Failure::Empty) }
            }
            None => self.keep_within(var, &[other]),
        }
    }

    /// The values of a small variable, ascending.
    pub(super) fn members(&self, var: VarId) -> impl Iterator<Item = f64> + use<> {
        let extent = self.extent(var).clone();
        std::iter::successors(Some(extent.hull().lo()), move |&value| extent.after(value))
    }
}
