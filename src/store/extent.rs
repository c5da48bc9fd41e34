//! A domain in the compact form that the store keeps and trails.

use std::rc::Rc;

use crate::domain::{Domain, EXACT_INTEGERS};
use crate::interval::Interval;

/// What is missing between the ends.
#[derive(Clone, Debug, PartialEq)]
enum Gaps {
    None,
    /// Whole numbers: bit `n` says whether the lower end plus `n` is a member. Two words, to keep the alignment low.
    Mask([u64; 2]),
    Pieces(Rc<Domain>),
}

/// A set that is not empty: its hull, and its gaps if it has any. Cloning never allocates.
#[derive(Clone, Debug, PartialEq)]
pub struct Extent {
    hull: Interval,
    gaps: Gaps,
}

#[inline]
fn joined([low, high]: [u64; 2]) -> u128 {
    u128::from(high) << 64 | u128::from(low)
}

/// A whole double below 2^51 in magnitude, as an integer. Unlike a cast, this does not test for overflow.
#[inline(always)]
pub(super) fn whole(value: f64) -> i64 {
    const SHIFT: f64 = (3u64 << 51) as f64;
    (value + SHIFT).to_bits().wrapping_sub(SHIFT.to_bits()) as i64
}

/// The mask of the offsets from `first` to `last`.
#[inline]
fn run(first: f64, last: f64) -> u128 {
    u128::MAX.wrapping_shr(!whole(last) as u32) & u128::MAX.wrapping_shl(whole(first) as u32)
}

#[inline]
fn fits_mask(hull: Interval) -> bool {
    hull.hi() - hull.lo() < 128.0 && hull.hi() < EXACT_INTEGERS && hull.lo() > -EXACT_INTEGERS
}

/// The mask of runs of whole numbers, counted from the least of them.
#[inline(never)]
fn mask_of_runs(runs: &Domain) -> u128 {
    let base = runs.hull().lo();
    runs.pieces().iter().fold(0, |mask, piece| mask | run(piece.lo() - base, piece.hi() - base))
}

impl Extent {
    /// A whole interval, which is not empty.
    #[inline]
    pub fn whole(hull: Interval) -> Self {
        Self { hull, gaps: Gaps::None }
    }

    /// A domain, unless it is empty. If `is_discrete`, its pieces are runs of whole numbers.
    pub fn of(domain: &Domain, is_discrete: bool) -> Option<Self> {
        let hull = domain.hull();
        match domain.pieces() {
            [] => None,
            [_] => Some(Self::whole(hull)),
            _ if is_discrete && fits_mask(hull) => Self::of_mask(hull.lo(), mask_of_runs(domain)),
            _ => Some(Self { hull, gaps: Gaps::Pieces(Rc::new(domain.clone())) }),
        }
    }

    /// The whole numbers `base + n` for each set bit `n`, unless there is none.
    #[inline(always)]
    pub fn of_mask(base: f64, mask: u128) -> Option<Self> {
        if mask == 0 {
            return None;
        }
        let skipped = mask.trailing_zeros();
        let (lo, mask) = (base + f64::from(skipped), mask >> skipped);
        let is_solid = mask & mask.wrapping_add(1) == 0;
        let gaps = if is_solid { Gaps::None } else { Gaps::Mask([mask as u64, (mask >> 64) as u64]) };
        Some(Self { hull: Interval::finite(lo, lo + f64::from(mask.ilog2())), gaps })
    }

    /// For a set of whole numbers that spans at most 128: bit `n` says whether the lower end plus `n` is a member.
    #[inline]
    pub fn mask(&self) -> Option<u128> {
        match self.gaps {
            Gaps::Mask(words) => Some(joined(words)),
            _ if !fits_mask(self.hull) => None,
            Gaps::None => Some(run(0.0, self.hull.hi() - self.hull.lo())),
            // A set of reals is held in pieces even if its members are whole.
            Gaps::Pieces(ref domain) => Some(mask_of_runs(domain)),
        }
    }

    /// The least interval that holds the set.
    #[inline]
    pub fn hull(&self) -> Interval {
        self.hull
    }

    /// Whether the set is its hull.
    #[inline]
    pub fn is_connected(&self) -> bool {
        matches!(self.gaps, Gaps::None)
    }

    /// Whether the set has a member in `range`, which is a point or lies between two neighbouring doubles.
    #[inline]
    pub fn holds(&self, range: Interval) -> bool {
        range.is_subset(self.hull)
            && match &self.gaps {
                Gaps::None => true,
                Gaps::Mask(words) => joined(*words) >> (range.lo() - self.hull.lo()) as u32 & 1 == 1,
                Gaps::Pieces(domain) => domain.covers(range),
            }
    }

    /// Whether the set has a member in `range`. For a set of whole numbers, `range` has whole ends or is a point.
    #[inline]
    pub fn meets(&self, range: Interval) -> bool {
        let (common, base) = (self.hull.intersect(range), self.hull.lo());
        !common.is_empty()
            && match &self.gaps {
                Gaps::None => true,
                Gaps::Mask(words) => joined(*words) & run(common.lo() - base, common.hi() - base) != 0,
                Gaps::Pieces(domain) => !domain.meeting(common).is_empty(),
            }
    }

    /// Whether every member is in another set of the same sort.
    #[inline]
    pub fn is_subset(&self, other: &Self) -> bool {
        self.hull.is_subset(other.hull)
            && match (self.mask(), &other.gaps) {
                (_, Gaps::None) => true,
                (Some(mask), Gaps::Mask(words)) => {
                    mask & !(joined(*words) >> (self.hull.lo() - other.hull.lo()) as u32) == 0
                }
                _ => self.to_domain().is_subset(&other.to_domain()),
            }
    }

    /// Whether the set is held as a mask, or in no more than this many pieces.
    #[inline]
    pub fn is_within_runs(&self, limit: usize) -> bool {
        !matches!(&self.gaps, Gaps::Pieces(domain) if domain.pieces().len() > limit)
    }

    /// The least member above a member of a set of small whole numbers.
    #[inline]
    pub fn after(&self, value: f64) -> Option<f64> {
        let rest = Some(Interval::closed(value + 1.0, self.hull.hi())).filter(|rest| !rest.is_empty())?;
        Some(match &self.gaps {
            Gaps::None => rest.lo(),
            Gaps::Mask(words) => {
                rest.lo() + f64::from((joined(*words) >> (rest.lo() - self.hull.lo()) as u32).trailing_zeros())
            }
            Gaps::Pieces(domain) => domain.meeting(rest).first()?.lo().max(rest.lo()),
        })
    }

    /// The number of members of a set of whole numbers.
    #[inline]
    pub fn count(&self) -> f64 {
        let length = |run: &Interval| run.hi() - run.lo() + 1.0;
        match &self.gaps {
            Gaps::None => length(&self.hull),
            Gaps::Mask(words) => f64::from(joined(*words).count_ones()),
            Gaps::Pieces(domain) => domain.pieces().iter().map(length).sum(),
        }
    }

    /// The members in `range`, unless there is none. For a set of whole numbers, `range` has whole ends.
    #[inline]
    pub fn clipped(&self, range: Interval, is_discrete: bool) -> Option<Self> {
        let hull = Some(self.hull.intersect(range)).filter(|hull| !hull.is_empty())?;
        let base = self.hull.lo();
        match &self.gaps {
            Gaps::None => Some(Self::whole(hull)),
            Gaps::Mask(words) => Self::of_mask(base, joined(*words) & run(hull.lo() - base, hull.hi() - base)),
            Gaps::Pieces(domain) => {
                let mut rest = Domain::empty();
                rest.extend(domain.meeting(hull).iter().map(|piece| piece.intersect(hull)));
                Self::of(&rest, is_discrete)
            }
        }
    }

    /// The members of a set of whole numbers from one whole number in its hull to another.
    #[inline(always)]
    pub fn between(&self, lo: f64, hi: f64) -> Option<Self> {
        let base = self.hull.lo();
        match &self.gaps {
            _ if lo > hi => None,
            Gaps::None => Some(Self::whole(Interval::finite(lo, hi))),
            Gaps::Mask(words) => Self::of_mask(base, joined(*words) & run(lo - base, hi - base)),
            Gaps::Pieces(_) => self.clipped(Interval::finite(lo, hi), true),
        }
    }

    /// A set of small whole numbers with one more.
    pub fn with(&self, value: f64) -> Self {
        let (point, hull) = (Interval::point(value), self.hull);
        if self.is_connected() && (value == hull.lo() - 1.0 || value == hull.hi() + 1.0) {
            return Self::whole(hull.hull(point));
        }
        let mut runs = self.to_domain();
        runs.insert(point);
        runs.keep_integers();
        Self::of(&runs, true).expect("it holds the value")
    }

    /// Its share of the memory that its pieces take.
    pub fn heap_bytes(&self) -> usize {
        let Gaps::Pieces(domain) = &self.gaps else { return 0 };
        (size_of::<Domain>() + size_of_val(domain.pieces())) / Rc::strong_count(domain)
    }

    /// Makes `domain` this set.
    #[inline]
    pub fn write(&self, domain: &mut Domain) {
        domain.clear();
        match &self.gaps {
            Gaps::Pieces(pieces) => domain.clone_from(pieces),
            _ => self.for_each_piece(|piece| domain.insert(piece)),
        }
    }

    /// Visits the pieces, ascending.
    #[inline]
    pub fn for_each_piece(&self, mut visit: impl FnMut(Interval)) {
        match &self.gaps {
            Gaps::None => visit(self.hull),
            Gaps::Pieces(domain) => domain.pieces().iter().copied().for_each(visit),
            Gaps::Mask(words) => {
                let mut mask = joined(*words);
                while mask != 0 {
                    let first = mask.trailing_zeros();
                    let last = first + (mask >> first).trailing_ones() - 1;
                    visit(Interval::closed(self.hull.lo() + f64::from(first), self.hull.lo() + f64::from(last)));
                    mask &= !run(first.into(), last.into());
                }
            }
        }
    }

    /// The set as a list of pieces.
    pub fn to_domain(&self) -> Domain {
        let mut domain = Domain::empty();
        self.write(&mut domain);
        domain
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mask_is_the_same_set_as_its_runs() {
        let runs =
            Domain::from_iter([(-5.0, -5.0), (0.0, 70.0), (120.0, 122.0)].map(|(lo, hi)| Interval::closed(lo, hi)));
        let extent = Extent::of(&runs, true).unwrap();
        assert!(
            extent.mask().is_some() && extent.holds(Interval::point(122.0)) && !extent.holds(Interval::point(71.0))
        );
        assert_eq!((extent.to_domain(), extent.count()), (runs, 75.0));
        assert_eq!(
            extent.clipped(Interval::closed(-4.0, 119.0), true),
            Some(Extent::whole(Interval::closed(0.0, 70.0)))
        );
        assert_eq!(extent.clipped(Interval::closed(71.0, 119.0), true), None);
    }
}
