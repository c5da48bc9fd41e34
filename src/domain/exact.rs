//! Sets with exact bounds.

use std::cmp::{Ordering, Reverse};

use smallvec::SmallVec;

use super::{Domain, MAX_END_BITS, Rational};
use crate::interval::Interval;

/// A finite end of a range.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct End {
    /// Where the range ends.
    pub value: Rational,
    /// Whether that value is left out.
    pub open: bool,
}

impl End {
    /// An end that belongs to its range.
    pub fn closed(value: Rational) -> Self {
        Self { value, open: false }
    }

    /// The end of the neighbouring range.
    fn flipped(&self) -> Self {
        Self { value: self.value.clone(), open: !self.open }
    }
}

/// An interval with exact ends. A missing end is infinite.
#[derive(Clone, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct ExactRange {
    /// The lower end.
    pub lo: Option<End>,
    /// The upper end.
    pub hi: Option<End>,
}

/// Orders two ends of one side, the looser first. `inward` is how a tighter value compares with a looser one.
fn by_tightness(a: &Option<End>, b: &Option<End>, inward: Ordering) -> Ordering {
    let (Some(a), Some(b)) = (a, b) else { return a.is_some().cmp(&b.is_some()) };
    let order = if inward.is_gt() { a.value.cmp(&b.value) } else { b.value.cmp(&a.value) };
    order.then(a.open.cmp(&b.open))
}

impl ExactRange {
    /// One value.
    pub fn point(value: Rational) -> Self {
        Self::closed(value.clone(), value)
    }

    /// From `lo` to `hi`, with both.
    pub fn closed(lo: Rational, hi: Rational) -> Self {
        Self { lo: Some(End::closed(lo)), hi: Some(End::closed(hi)) }
    }

    /// Whether the range has no member.
    pub fn is_empty(&self) -> bool {
        let (Some(lo), Some(hi)) = (&self.lo, &self.hi) else { return false };
        lo.value.cmp(&hi.value).then((lo.open || hi.open).cmp(&false)).is_gt()
    }

    /// The member of a range that has exactly one.
    pub fn as_point(&self) -> Option<&Rational> {
        self.lo.as_ref().filter(|lo| !lo.open && self.lo == self.hi).map(|lo| &lo.value)
    }

    /// The common part.
    pub fn intersect(&self, other: &Self) -> Self {
        let tighter =
            |a: &Option<End>, b, inward| if by_tightness(a, b, inward).is_ge() { a.clone() } else { b.clone() };
        Self { lo: tighter(&self.lo, &other.lo, Ordering::Greater), hi: tighter(&self.hi, &other.hi, Ordering::Less) }
    }

    /// The least interval of doubles that holds the range.
    pub fn enclosure(&self) -> Interval {
        let around = |end: &Option<End>| match end {
            Some(end) => (end.value.enclosure(), end.open),
            None => (Interval::ENTIRE, true),
        };
        let ((lo, lo_open), (hi, hi_open)) = (around(&self.lo), around(&self.hi));
        Interval::new(lo.lo(), lo_open || lo.lo_open(), hi.hi(), hi_open || hi.hi_open())
    }

    /// The least range that holds its whole members.
    pub fn whole_numbers(&self) -> Self {
        let lo = |end: &End| if end.open { &end.value.floor() + &Rational::ONE } else { end.value.ceil() };
        let hi = |end: &End| if end.open { &end.value.ceil() - &Rational::ONE } else { end.value.floor() };
        Self { lo: self.lo.as_ref().map(lo).map(End::closed), hi: self.hi.as_ref().map(hi).map(End::closed) }
    }

    fn is_doubles(&self) -> bool {
        [&self.lo, &self.hi].into_iter().flatten().all(|end| end.value.enclosure().as_point().is_some())
    }
}

/// The interval must not be empty.
impl From<Interval> for ExactRange {
    fn from(range: Interval) -> Self {
        let end = |bound, open| Rational::from_double(bound).map(|value| End { value, open });
        Self { lo: end(range.lo(), range.lo_open()), hi: end(range.hi(), range.hi_open()) }
    }
}

/// A union of exact ranges: ascending, none empty, with a gap between each two.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ExactSet {
    ranges: SmallVec<[ExactRange; 1]>,
}

impl ExactSet {
    /// The ranges, ascending.
    pub fn ranges(&self) -> &[ExactRange] {
        &self.ranges
    }

    /// Whether the set has no member.
    pub fn is_empty(&self) -> bool {
        self.ranges.is_empty()
    }

    /// The member of a set that has exactly one.
    pub fn as_point(&self) -> Option<&Rational> {
        if let [only] = self.ranges() { only.as_point() } else { None }
    }

    /// Whether `value` is a member.
    pub fn contains(&self, value: &Rational) -> bool {
        let next = self.ranges.partition_point(|range| range.hi.as_ref().is_some_and(|hi| hi.value < *value));
        self.ranges.get(next).is_some_and(|range| !range.intersect(&ExactRange::point(value.clone())).is_empty())
    }

    /// Whether it has a member in a range.
    pub fn meets(&self, range: &ExactRange) -> bool {
        let is_below = |own: &ExactRange| ExactRange { lo: range.lo.clone(), hi: own.hi.clone() }.is_empty();
        self.ranges.get(self.ranges.partition_point(is_below)).is_some_and(|own| !own.intersect(range).is_empty())
    }

    /// The least range that holds the set, unless that is empty.
    pub fn hull(&self) -> Option<ExactRange> {
        Some(ExactRange { lo: self.ranges.first()?.lo.clone(), hi: self.ranges.last()?.hi.clone() })
    }

    /// The common part.
    pub fn intersection(&self, other: &Self) -> Self {
        let mut ranges = SmallVec::new();
        let (mut a, mut b) = (self.ranges(), other.ranges());
        while let ([x, a_rest @ ..], [y, b_rest @ ..]) = (a, b) {
            ranges.extend(Some(x.intersect(y)).filter(|common| !common.is_empty()));
            if by_tightness(&x.hi, &y.hi, Ordering::Less).is_ge() { a = a_rest } else { b = b_rest }
        }
        Self { ranges }
    }

    /// The members of either.
    pub fn union(&self, other: &Self) -> Self {
        self.ranges.iter().chain(&other.ranges).cloned().collect()
    }

    /// The set with its narrowest gaps closed, until at most `max_ranges` are left.
    pub fn coarsened(self, max_ranges: usize) -> Self {
        if self.ranges.len() <= max_ranges {
            return self;
        }
        let gap = |at: usize| ExactRange { lo: self.ranges[at - 1].hi.clone(), hi: self.ranges[at].lo.clone() };
        let mut starts: Vec<usize> = (1..self.ranges.len()).collect();
        starts.sort_by_cached_key(|&at| Reverse(gap(at).width()));
        starts.truncate(max_ranges.saturating_sub(1));
        starts.extend([0, self.ranges.len()]);
        starts.sort_unstable();
        let hull =
            |at: &[usize]| ExactRange { lo: self.ranges[at[0]].lo.clone(), hi: self.ranges[at[1] - 1].hi.clone() };
        Self { ranges: starts.windows(2).map(hull).collect() }
    }

    /// A superset with no end longer than [`MAX_END_BITS`].
    pub fn shortened(self) -> Self {
        if self.ends().all(|end| end.value.bits() <= MAX_END_BITS) {
            return self;
        }
        self.ranges.into_iter().map(ExactRange::shortened).collect()
    }

    /// The memory that it owns, taking no number to be shared.
    pub fn heap_bytes(&self) -> usize {
        size_of_val(self.ranges()) + self.ends().map(|end| end.value.bits() as usize / 8).sum::<usize>()
    }

    fn ends(&self) -> impl Iterator<Item = &End> {
        self.ranges.iter().flat_map(|range| [&range.lo, &range.hi]).flatten()
    }

    /// The reals that are not members.
    pub fn complement(&self) -> Self {
        let (mut ranges, mut from) = (SmallVec::new(), None);
        for range in self.ranges() {
            if let Some(lo) = &range.lo {
                ranges.push(ExactRange { lo: from, hi: Some(lo.flipped()) });
            }
            let Some(hi) = &range.hi else { return Self { ranges } };
            from = Some(hi.flipped());
        }
        ranges.push(ExactRange { lo: from, hi: None });
        Self { ranges }
    }

    /// The whole numbers of the set, as their longest runs.
    pub fn integers(&self) -> Self {
        let runs = self.ranges.iter().map(ExactRange::whole_numbers);
        Self::joined(runs, |hi, lo| &lo.value - &hi.value > Rational::ONE)
    }

    /// The least domain of doubles that holds the set.
    pub fn enclosure(&self) -> Domain {
        let mut domain = Domain::empty();
        domain.extend(self.ranges.iter().map(ExactRange::enclosure));
        domain
    }

    /// Whether [`Self::enclosure`] is the set itself.
    pub fn is_doubles(&self) -> bool {
        self.ranges.iter().all(ExactRange::is_doubles)
    }

    /// Joins ranges that come sorted by their lower ends, except where `leaves_gap`.
    fn joined(sorted: impl Iterator<Item = ExactRange>, leaves_gap: fn(&End, &End) -> bool) -> Self {
        let mut ranges: SmallVec<[ExactRange; 1]> = SmallVec::new();
        for next in sorted.filter(|range| !range.is_empty()) {
            match ranges.last_mut() {
                Some(last) if !matches!((&last.hi, &next.lo), (Some(hi), Some(lo)) if leaves_gap(hi, lo)) => {
                    if by_tightness(&next.hi, &last.hi, Ordering::Less).is_lt() {
                        last.hi = next.hi;
                    }
                }
                _ => ranges.push(next),
            }
        }
        Self { ranges }
    }
}

impl From<ExactRange> for ExactSet {
    fn from(range: ExactRange) -> Self {
        Self { ranges: if range.is_empty() { SmallVec::new() } else { SmallVec::from_buf([range]) } }
    }
}

impl From<&Domain> for ExactSet {
    fn from(domain: &Domain) -> Self {
        Self { ranges: domain.pieces().iter().map(|&piece| piece.into()).collect() }
    }
}

/// The union of ranges in any order.
impl FromIterator<ExactRange> for ExactSet {
    fn from_iter<I: IntoIterator<Item = ExactRange>>(ranges: I) -> Self {
        let mut ranges: SmallVec<[ExactRange; 2]> = ranges.into_iter().collect();
        ranges.sort_by(|a, b| by_tightness(&a.lo, &b.lo, Ordering::Greater));
        Self::joined(ranges.into_iter(), |hi, lo| hi.value < lo.value || hi.value == lo.value && hi.open && lo.open)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exact_sets_agree_with_domains() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut both = || {
            let piece = |_| {
                let lo = f64::from(random.i8(-16..16)) / 2.0;
                Interval::new(lo, random.bool(), lo + f64::from(random.i8(0..4)), random.bool())
            };
            let pieces: Vec<_> = (0..4).map(piece).filter(|piece| !piece.is_empty()).collect();
            (ExactSet::from_iter(pieces.iter().map(|&piece| piece.into())), Domain::from_iter(pieces))
        };
        for _ in 0..300 {
            let ((a, mut x), (b, y)) = (both(), both());
            assert_eq!(a, ExactSet::from(&x));
            assert_eq!(a.intersection(&b.complement()).enclosure(), x.intersection(&y.complement()));
            assert_eq!(a.contains(&Rational::ONE), x.contains(1.0));
            x.keep_integers();
            assert_eq!(a.integers().enclosure(), x);
        }
    }
}
