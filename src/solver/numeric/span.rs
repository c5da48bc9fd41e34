//! A closed interval with cheap outward rounding, for the inner loops of the search.
//!
//! It gives up what [`Interval`] spends its time on: ends are never open, there is no empty value, and every operation
//! moves its bounds outward by an ulp or two, exact or not.

use std::ops::{Add, AddAssign, Mul, Neg, Sub};

use crate::interval::Interval;

/// Covers underflow in a product, and is itself far from subnormal.
const TINY: f64 = 1e-280;

/// The reals from `lo` to `hi`. Neither is NaN, `lo` is not `+∞`, and `hi` is not `-∞`.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(from = "Interval", into = "Interval")]
pub struct Span {
    pub lo: f64,
    pub hi: f64,
}

/// Unlike `f64::min`, this is one instruction.
#[inline(always)]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

impl Span {
    pub const ZERO: Self = Self::point(0.0);
    pub const ONE: Self = Self::point(1.0);
    pub const ENTIRE: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);

    pub const fn new(lo: f64, hi: f64) -> Self {
        Self { lo, hi }
    }

    pub const fn point(value: f64) -> Self {
        Self::new(value, value)
    }

    /// From `-radius` to `radius`.
    pub const fn within(radius: f64) -> Self {
        Self::new(-radius, radius)
    }

    /// The closure of an interval. An empty one gives every real, which claims nothing.
    pub fn around(interval: Interval) -> Self {
        if interval.is_empty() { Self::ENTIRE } else { Self::new(interval.lo(), interval.hi()) }
    }

    pub fn interval(self) -> Interval {
        Interval::closed(self.lo, self.hi)
    }

    /// Encloses a result whose ends were each rounded once.
    #[inline(always)]
    fn rounded(lo: f64, hi: f64, underflow: f64) -> Self {
        let (lo, hi) = (lesser(lo, f64::MAX), greater(hi, f64::MIN));
        Self::new(lo - (lo.abs() * f64::EPSILON + underflow), hi + (hi.abs() * f64::EPSILON + underflow))
    }

    /// The width, to nearest.
    #[inline(always)]
    pub fn width(self) -> f64 {
        self.hi - self.lo
    }

    /// A finite member: the centre, or else the one nearest to zero.
    #[inline(always)]
    pub fn mid(self) -> f64 {
        let centre = 0.5 * self.lo + 0.5 * self.hi;
        self.clamp(if centre.is_finite() { centre } else { 0.0 })
    }

    /// The member nearest to `value`.
    #[inline(always)]
    pub fn clamp(self, value: f64) -> f64 {
        lesser(greater(value, self.lo), self.hi)
    }

    /// [`Self::mid`], and a bound on the distance from there to any member.
    #[inline(always)]
    pub fn ball(self) -> (f64, f64) {
        let mid = self.mid();
        (mid, self.radius_about(mid))
    }

    /// A bound on the distance from a member to any other.
    #[inline(always)]
    pub fn radius_about(self, centre: f64) -> f64 {
        greater(self.hi - centre, centre - self.lo) * (1.0 + 2.0 * f64::EPSILON)
    }

    /// The greatest absolute value.
    #[inline(always)]
    pub fn magnitude(self) -> f64 {
        greater(self.hi, -self.lo)
    }

    /// The least absolute value.
    pub fn mignitude(self) -> f64 {
        self.clamp(0.0).abs()
    }

    pub fn is_point(self) -> bool {
        self.lo == self.hi
    }

    pub fn is_bounded(self) -> bool {
        self.magnitude() < f64::INFINITY
    }

    pub fn contains(self, value: f64) -> bool {
        self.lo <= value && value <= self.hi
    }

    pub fn is_subset(self, other: Self) -> bool {
        other.lo <= self.lo && self.hi <= other.hi
    }

    pub fn is_interior(self, other: Self) -> bool {
        other.lo < self.lo && self.hi < other.hi
    }

    #[inline(always)]
    pub fn intersect(self, other: Self) -> Option<Self> {
        let common = Self::new(greater(self.lo, other.lo), lesser(self.hi, other.hi));
        (common.lo <= common.hi).then_some(common)
    }

    #[inline(always)]
    pub fn hull(self, other: Self) -> Self {
        Self::new(lesser(self.lo, other.lo), greater(self.hi, other.hi))
    }

    /// Whether it is no wider than `tolerance`, which is relative above 1.
    pub fn is_narrow(self, tolerance: f64) -> bool {
        self.width() <= tolerance * greater(self.mignitude(), 1.0)
    }
}

impl From<Interval> for Span {
    fn from(interval: Interval) -> Self {
        Self::around(interval)
    }
}

impl From<Span> for Interval {
    fn from(span: Span) -> Self {
        span.interval()
    }
}

impl Neg for Span {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self::new(-self.hi, -self.lo)
    }
}

impl Add for Span {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::rounded(self.lo + other.lo, self.hi + other.hi, 0.0)
    }
}

impl AddAssign for Span {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Span {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

/// Takes off a finite double.
impl Sub<f64> for Span {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: f64) -> Self {
        self + Self::point(-other)
    }
}

impl Mul for Span {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let [a, b, c, d] = [self.lo * other.lo, self.lo * other.hi, self.hi * other.lo, self.hi * other.hi];
        if (a + b + (c + d)).is_nan() {
            return Self::around(self.interval() * other.interval());
        }
        Self::rounded(lesser(lesser(a, b), lesser(c, d)), greater(greater(a, b), greater(c, d)), TINY)
    }
}

/// Scales by a finite double.
impl Mul<f64> for Span {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        let (a, b) = (self.lo * factor, self.hi * factor);
        if factor == 0.0 { Self::ZERO } else { Self::rounded(lesser(a, b), greater(a, b), TINY) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_hold_the_tight_ones() {
        let ends = [0.0, 5e-324, 1e-200, 0.1, 1.0, 3.0, 1e200, f64::MAX, f64::INFINITY];
        let ends: Vec<f64> = ends.into_iter().flat_map(|end| [end, -end]).collect();
        let all = ends.iter().flat_map(|&lo| ends.iter().map(move |&hi| Interval::closed(lo, hi)));
        let all: Vec<Interval> = all.filter(|interval| !interval.is_empty()).collect();
        for (&x, &y) in all.iter().flat_map(|x| all.iter().map(move |y| (x, y))) {
            let (a, b) = (Span::around(x), Span::around(y));
            let scaled = (a * b.mid(), x * Interval::point(b.mid()));
            for (cheap, tight) in [(a + b, x + y), (a - b, x - y), (a * b, x * y), scaled] {
                assert!(tight.is_subset(cheap.interval()), "{x:?} and {y:?} gave {cheap:?}, not {tight:?}");
            }
        }
    }
}
