//! `x log x` as one operation. As a product it has no lower bound near zero, where the function itself tends to zero.

use super::image;
use crate::interval::{Doubles, Lanes, Mask, Rounding, Unary};
use crate::solver::numeric::Span;

/// Holds `1/e`, where the function is least. Its value there is the negation.
const TURN: Span = Span::new(0.367_879_441_171_442_2, 0.367_879_441_171_442_4);
/// Up to this point the function lies between `-1e-277` and zero.
const NEAR_ZERO: f64 = 1e-280;

/// The value at a point, or the limit at zero.
pub fn at(x: f64) -> Span {
    if x <= NEAR_ZERO { Span::new(-1e-277, 0.0) } else { image(Unary::Log, Span::point(x)) * x }
}

/// The values over the positive part of a range.
pub fn range(x: Span) -> Span {
    let ends =
        at(x.lo.min(f64::MAX)).hull(if x.hi.is_finite() { at(x.hi) } else { Span::new(f64::MAX, f64::INFINITY) });
    if x.intersect(TURN).is_some() { ends.hull(-TURN) } else { ends }
}

/// The slopes over the positive part of a range.
pub fn slope(x: Span) -> Span {
    image(Unary::Log, x) + Span::ONE
}

/// [`range`] in each lane.
#[inline(always)]
pub fn range_lanes<R: Rounding>(r: R, x: Lanes) -> Lanes {
    let ((lo, hi), tiny, greatest) = (x.ends(r), r.splat(NEAR_ZERO), r.splat(f64::MAX));
    let [lo_point, hi_point] = [lo.max(tiny).min(greatest), hi.max(tiny).min(greatest)];
    let (first, last) = (Lanes::from_ends(lo_point, lo_point), Lanes::from_ends(hi_point, hi_point));
    let first = first.mul(r, Unary::Log.forward_lanes(r, first));
    let (least, most) = first.hull(r, last.mul(r, Unary::Log.forward_lanes(r, last))).ends(r);
    let turns = lo.le(r.splat(TURN.hi)) & r.splat(TURN.lo).le(hi);
    Lanes::from_ends(turns.select(r.splat(-TURN.hi), least), lo.le(tiny).select(most.max(r.splat(0.0)), most))
}

/// `x` narrowed by `x log x = z`: it is not negative, and from `e` on it is at most `z`.
#[inline(always)]
pub fn argument_lanes<R: Rounding>(r: R, z: Lanes, x: Lanes) -> Lanes {
    x.intersect(r, Lanes::from_ends(r.splat(0.0), r.load(&z.hi).max(r.splat(3.0))))
}
