//! Intervals as sets.

use std::f64::consts;
use std::fmt;

use super::round::{Bound, sum};

/// A connected set of reals. Infinite ends are open, no end is NaN, and there is one empty interval.
#[derive(Clone, Copy, PartialEq)]
pub struct Interval {
    lo: f64,
    hi: f64,
    /// Bit 0 for the lower end and bit 1 for the upper. A whole word leaves no padding, whose piecemeal copies stall.
    open: u64,
}

impl Interval {
    /// No real.
    pub const EMPTY: Self = Self::from_parts(f64::INFINITY, true, f64::NEG_INFINITY, true);
    /// Every real.
    pub const ENTIRE: Self = Self::open(f64::NEG_INFINITY, f64::INFINITY);
    /// Zero alone.
    pub const ZERO: Self = Self::point(0.0);
    /// One alone.
    pub const ONE: Self = Self::point(1.0);
    /// The reals above zero.
    pub const POSITIVE: Self = Self::open(0.0, f64::INFINITY);
    /// The reals below zero.
    pub const NEGATIVE: Self = Self::open(f64::NEG_INFINITY, 0.0);
    /// Zero and the reals above it.
    pub const NON_NEGATIVE: Self = Self::closed(0.0, f64::INFINITY);
    /// Zero and the reals below it.
    pub const NON_POSITIVE: Self = Self::closed(f64::NEG_INFINITY, 0.0);
    /// The tightest enclosure of π.
    pub const PI: Self = Self::open(consts::PI, consts::PI.next_up());
    /// The tightest enclosure of Euler's number.
    pub const E: Self = Self::open(consts::E, consts::E.next_up());

    /// The reals between two ends. It is empty when they cross or one is NaN.
    #[inline]
    pub const fn new(lo: f64, lo_open: bool, hi: f64, hi_open: bool) -> Self {
        let (lo_open, hi_open) = (lo_open | lo.is_infinite(), hi_open | hi.is_infinite());
        if lo < hi || (lo == hi && !lo_open && !hi_open) {
            Self::from_parts(lo, lo_open, hi, hi_open)
        } else {
            Self::EMPTY
        }
    }

    /// The interval with both ends, where they are finite.
    #[inline]
    pub const fn closed(lo: f64, hi: f64) -> Self {
        Self::new(lo, false, hi, false)
    }

    /// The same for finite ends that do not cross, which is not checked.
    #[inline(always)]
    pub const fn finite(lo: f64, hi: f64) -> Self {
        Self::from_parts(lo, false, hi, false)
    }

    /// The interval with neither end.
    #[inline]
    pub const fn open(lo: f64, hi: f64) -> Self {
        Self::new(lo, true, hi, true)
    }

    /// One real. It is empty for an infinity or NaN.
    #[inline]
    pub const fn point(value: f64) -> Self {
        Self::closed(value, value)
    }

    #[inline(always)]
    const fn from_parts(lo: f64, lo_open: bool, hi: f64, hi_open: bool) -> Self {
        Self { lo, hi, open: lo_open as u64 | (hi_open as u64) << 1 }
    }

    #[inline]
    pub(super) const fn between(lo: Bound, hi: Bound) -> Self {
        Self::new(lo.value, lo.open, hi.value, hi.open)
    }

    /// For ends already known to hold a real between them, and to be open where infinite.
    #[inline(always)]
    pub(super) const fn spanning(lo: Bound, hi: Bound) -> Self {
        Self::from_parts(lo.value, lo.open, hi.value, hi.open)
    }

    #[inline(always)]
    pub(super) const fn lower(self) -> Bound {
        Bound { value: self.lo, open: self.lo_open() }
    }

    #[inline(always)]
    pub(super) const fn upper(self) -> Bound {
        Bound { value: self.hi, open: self.hi_open() }
    }

    /// The lower end, never `-0.0`; `+∞` when empty.
    #[inline(always)]
    pub const fn lo(self) -> f64 {
        self.lo + 0.0
    }

    /// The upper end, never `-0.0`; `-∞` when empty.
    #[inline(always)]
    pub const fn hi(self) -> f64 {
        self.hi + 0.0
    }

    /// Whether the lower end is left out.
    #[inline(always)]
    pub const fn lo_open(self) -> bool {
        self.open & 1 != 0
    }

    /// Whether the upper end is left out.
    #[inline(always)]
    pub const fn hi_open(self) -> bool {
        self.open & 2 != 0
    }

    /// Whether it holds no real.
    #[inline(always)]
    pub const fn is_empty(self) -> bool {
        self.lo > self.hi
    }

    /// Whether neither end is infinite. The empty interval is bounded.
    #[inline]
    pub fn is_bounded(self) -> bool {
        self.lo > f64::NEG_INFINITY && self.hi < f64::INFINITY
    }

    /// Its only member, if it has exactly one.
    #[inline]
    pub fn as_point(self) -> Option<f64> {
        (self.lo == self.hi).then_some(self.lo())
    }

    /// Whether `value` is a member.
    #[inline]
    pub fn contains(self, value: f64) -> bool {
        ((self.lo < value) | ((self.lo == value) & !self.lo_open()))
            & ((value < self.hi) | ((value == self.hi) & !self.hi_open()))
    }

    /// Whether every member is one of `other`.
    #[inline]
    pub fn is_subset(self, other: Self) -> bool {
        ((other.lo < self.lo) | ((other.lo == self.lo) & (self.lo_open() | !other.lo_open())))
            & ((self.hi < other.hi) | ((self.hi == other.hi) & (self.hi_open() | !other.hi_open())))
    }

    /// Whether the two share a member.
    #[inline]
    pub fn meets(self, other: Self) -> bool {
        !self.intersect(other).is_empty()
    }

    /// The common members.
    #[inline(always)]
    pub fn intersect(self, other: Self) -> Self {
        let lo = if self.lo > other.lo { self.lo } else { other.lo };
        let hi = if self.hi < other.hi { self.hi } else { other.hi };
        let open = self.open & self.ends_at(lo, hi) | other.open & other.ends_at(lo, hi);
        if lo < hi || (lo == hi && open == 0) { Self { lo, hi, open } } else { Self::EMPTY }
    }

    /// The least interval that holds both.
    #[inline]
    pub fn hull(self, other: Self) -> Self {
        let lo = if self.lo < other.lo { self.lo } else { other.lo };
        let hi = if self.hi > other.hi { self.hi } else { other.hi };
        let closed = !self.open & self.ends_at(lo, hi) | !other.open & other.ends_at(lo, hi);
        Self { lo, hi, open: closed ^ 3 }
    }

    /// The bits of the ends that have these values, neither of which is NaN.
    #[inline(always)]
    fn ends_at(self, lo: f64, hi: f64) -> u64 {
        u64::from(self.lo == lo) | u64::from(self.hi == hi) << 1
    }

    /// Whether some real between the two belongs to neither. Both must have members.
    #[inline]
    pub fn is_apart_from(self, other: Self) -> bool {
        let precedes = |a: Self, b: Self| a.hi < b.lo || (a.hi == b.lo && a.hi_open() && b.lo_open());
        precedes(self, other) || precedes(other, self)
    }

    /// The interval with its finite ends included.
    #[inline]
    pub fn closure(self) -> Self {
        Self::closed(self.lo, self.hi)
    }

    /// The reals that are at most some member.
    #[inline]
    pub fn and_below(self) -> Self {
        Self::new(f64::NEG_INFINITY, true, self.hi, self.hi_open())
    }

    /// The reals that are at least some member.
    #[inline]
    pub fn and_above(self) -> Self {
        Self::new(self.lo, self.lo_open(), f64::INFINITY, true)
    }

    /// The distance between the ends, rounded up; 0 when empty.
    #[inline]
    pub fn width(self) -> f64 {
        if self.is_empty() { 0.0 } else { sum(self.hi, -self.lo).up().value }
    }

    /// The least bound on the absolute values of its members.
    #[inline]
    pub fn magnitude(self) -> f64 {
        self.hi.max(-self.lo).max(0.0)
    }

    /// A finite double in the closure, at the centre when both ends are finite. The interval must have members.
    #[inline]
    pub fn midpoint(self) -> f64 {
        let (lo, hi) = (self.lo.max(f64::MIN), self.hi.min(f64::MAX));
        f64::midpoint(lo, hi) + 0.0
    }
}

impl fmt::Debug for Interval {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_empty() {
            return out.write_str("{}");
        }
        let (left, right) = (if self.lo_open() { '(' } else { '[' }, if self.hi_open() { ')' } else { ']' });
        write!(out, "{left}{:?}, {:?}{right}", self.lo(), self.hi())
    }
}
