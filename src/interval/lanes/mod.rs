//! Eight closed intervals at once.
//!
//! Lanes trade the last bits for speed: a bound moves outward whether or not it was exact, except that zero stays
//! zero. Gaps are closed. A lane that is empty is dead, and later operations may fill it with anything, which still
//! encloses its empty set. So callers collect [`Lanes::empty`] in a mask wherever a lane can die.

/// Keeps a large body out of its callers, yet compiled for the back end of the token `$r`.
macro_rules! outlined {
    ($r:ident, $body:expr) => {
        $r.outlined(
            #[inline(always)]
            || $body,
        )
    };
}

mod arithmetic;
mod exponential;
mod power;
mod table;
mod wave;

use super::Interval;
use super::round::TO_WHOLE;
use super::simd::{Doubles, LANES, Mask, Rounding};

/// An interval for each of eight boxes. In a live lane, `lo ≤ hi`, `lo < +∞` and `hi > -∞`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C, align(64))]
pub struct Lanes {
    /// The lower ends.
    pub lo: [f64; LANES],
    /// The upper ends.
    pub hi: [f64; LANES],
}

impl Lanes {
    /// The closure of `interval` in every lane.
    #[inline(always)]
    pub const fn splat(interval: Interval) -> Self {
        Self { lo: [interval.lo(); LANES], hi: [interval.hi(); LANES] }
    }

    /// The interval in one lane.
    #[inline]
    pub fn get(&self, lane: usize) -> Interval {
        Interval::closed(self.lo[lane], self.hi[lane])
    }

    /// Puts the closure of `interval` in one lane.
    #[inline]
    pub fn set(&mut self, lane: usize, interval: Interval) {
        (self.lo[lane], self.hi[lane]) = (interval.lo(), interval.hi());
    }

    /// Lanes with these lower and upper ends.
    #[inline(always)]
    pub fn from_ends<D: Doubles>(lo: D, hi: D) -> Self {
        Self { lo: lo.to_array(), hi: hi.to_array() }
    }

    /// The lower and the upper ends.
    #[inline(always)]
    pub fn ends<R: Rounding>(&self, r: R) -> (R::Doubles, R::Doubles) {
        (r.load(&self.lo), r.load(&self.hi))
    }

    /// The common part in each lane.
    #[inline(always)]
    pub fn intersect<R: Rounding>(self, r: R, other: Self) -> Self {
        let ((lo, hi), (other_lo, other_hi)) = (self.ends(r), other.ends(r));
        Self::from_ends(lo.max(other_lo), hi.min(other_hi))
    }

    /// The hull in each lane. Either side may be empty.
    #[inline(always)]
    pub fn hull<R: Rounding>(self, r: R, other: Self) -> Self {
        let ((lo, hi), (other_lo, other_hi)) = (self.ends(r), other.ends(r));
        let (lo, hi) = self.kept_where(r, lo.le(hi)).ends(r);
        let (other_lo, other_hi) = other.kept_where(r, other_lo.le(other_hi)).ends(r);
        Self::from_ends(lo.min(other_lo), hi.max(other_hi))
    }

    /// A bit for each lane that is empty.
    #[inline(always)]
    pub fn empty<R: Rounding>(self, r: R) -> u8 {
        let (lo, hi) = self.ends(r);
        !lo.le(hi).bits()
    }

    /// A bit for each lane that lies within that of `other`.
    #[inline(always)]
    pub fn subset<R: Rounding>(self, r: R, other: Self) -> u8 {
        let ((lo, hi), (other_lo, other_hi)) = (self.ends(r), other.ends(r));
        (other_lo.le(lo) & hi.le(other_hi)).bits()
    }

    /// A bit for each lane whose width is less than `ratio` times that in `old`.
    #[inline(always)]
    pub fn shrank<R: Rounding>(self, r: R, old: Self, ratio: f64) -> u8 {
        let ((lo, hi), (old_lo, old_hi)) = (self.ends(r), old.ends(r));
        (hi - lo).lt((old_hi - old_lo) * r.splat(ratio)).bits()
    }

    /// These lanes where `keep` is true, and those of `other` elsewhere.
    #[inline(always)]
    pub fn where_else<R: Rounding>(self, r: R, keep: <R::Doubles as Doubles>::Mask, other: Self) -> Self {
        let ((lo, hi), (other_lo, other_hi)) = (self.ends(r), other.ends(r));
        Self::from_ends(keep.select(lo, other_lo), keep.select(hi, other_hi))
    }

    #[inline(always)]
    fn kept_where<R: Rounding>(self, r: R, keep: <R::Doubles as Doubles>::Mask) -> Self {
        self.where_else(r, keep, Self::splat(Interval::EMPTY))
    }

    /// Lanes computed one by one.
    fn from_scalars(scalar: &dyn Fn(usize) -> Interval) -> Self {
        let mut lanes = Self::splat(Interval::EMPTY);
        for lane in 0..LANES {
            lanes.set(lane, scalar(lane));
        }
        lanes
    }
}

/// The relative margin of the vector functions: 128 roundings. Each function says how many it needs.
const MARGIN: f64 = 64.0 * f64::EPSILON;

/// The polynomial with these coefficients, lowest first, of which there is an even number. Its even and odd terms run
/// as two chains, without fused operations so that every back end rounds alike.
#[inline(always)]
fn polynomial<R: Rounding, const N: usize>(r: R, coefficients: &[f64; N], x: R::Doubles) -> R::Doubles {
    let square = x * x;
    let (mut even, mut odd) = (r.splat(coefficients[N - 2]), r.splat(coefficients[N - 1]));
    for pair in (0..N / 2 - 1).rev() {
        even = even * square + r.splat(coefficients[2 * pair]);
        odd = odd * square + r.splat(coefficients[2 * pair + 1]);
    }
    even + odd * x
}

/// The coefficients `signⁱ / (first + stride·i)!` of a Taylor series. Factorials are exact up to 22.
const fn inverse_factorials<const N: usize>(first: usize, stride: usize, sign: f64) -> [f64; N] {
    let (mut coefficients, mut index) = ([0.0; N], 0);
    let (mut factorial, mut reached, mut numerator) = (1.0, 0, 1.0);
    while index < N {
        while reached < first + stride * index {
            reached += 1;
            factorial *= reached as f64;
        }
        coefficients[index] = numerator / factorial;
        numerator *= sign;
        index += 1;
    }
    coefficients
}
