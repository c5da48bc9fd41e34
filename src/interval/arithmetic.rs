//! The operations that round outward only when inexact: `+ - * / sqrt abs min max`.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::round::{Bound, Nearest, product, quotient, square_root, sum};
use super::sink::emit;
use super::{Hull, Interval, Sink};

impl Neg for Interval {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self::spanning(self.upper().negated(), self.lower().negated())
    }
}

#[inline(always)]
fn plus(a: Bound, b: Bound) -> (Nearest, bool) {
    (sum(a.value, b.value), a.open | b.open)
}

impl Add for Interval {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return Self::EMPTY;
        }
        let ((lo, lo_open), (hi, hi_open)) = (plus(self.lower(), other.lower()), plus(self.upper(), other.upper()));
        Self::spanning(lo.down().opened_if(lo_open), hi.up().opened_if(hi_open))
    }
}

impl Sub for Interval {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

#[inline(always)]
fn times(a: Bound, b: Bound) -> (Nearest, bool) {
    (product(a.value, b.value), (a.open | b.open) & !a.is_closed_zero() & !b.is_closed_zero())
}

#[inline(always)]
pub(super) fn mul_down(a: Bound, b: Bound) -> Bound {
    let (nearest, open) = times(a, b);
    nearest.down().opened_if(open)
}

#[inline(always)]
pub(super) fn mul_up(a: Bound, b: Bound) -> Bound {
    let (nearest, open) = times(a, b);
    nearest.up().opened_if(open)
}

impl Mul for Interval {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        if self.is_empty() | other.is_empty() {
            return Self::EMPTY;
        }
        // Arrange that `y` is not negative. Then each end of the product comes from the same end of `x`.
        let (x, y) = if other.lower().value >= 0.0 {
            (self, other)
        } else if other.upper().value <= 0.0 {
            (-self, -other)
        } else if self.lower().value >= 0.0 {
            (other, self)
        } else if self.upper().value <= 0.0 {
            (-other, -self)
        } else {
            return mul_around_zero(self, other);
        };
        let for_lo = if x.lower().value >= 0.0 { y.lower() } else { y.upper() };
        let for_hi = if x.upper().value <= 0.0 { y.lower() } else { y.upper() };
        Self::spanning(mul_down(x.lower(), for_lo), mul_up(x.upper(), for_hi))
    }
}

fn mul_around_zero(x: Interval, y: Interval) -> Interval {
    let by_upper = Interval::spanning(mul_down(x.lower(), y.upper()), mul_up(x.upper(), y.upper()));
    let by_lower = Interval::spanning(mul_down(x.upper(), y.lower()), mul_up(x.lower(), y.lower()));
    by_upper.hull(by_lower)
}

/// `x / y` where both have members and all of `y` is above zero.
#[inline(always)]
fn div_by_positive(x: Interval, y: Interval) -> Interval {
    let over = |a: Bound, b: Bound| (quotient(a.value, b.value.abs()), (a.open | b.open) & !a.is_closed_zero());
    let (lo, lo_open) = over(x.lower(), if x.lower().value >= 0.0 { y.upper() } else { y.lower() });
    let (hi, hi_open) = over(x.upper(), if x.upper().value <= 0.0 { y.upper() } else { y.lower() });
    Interval::spanning(lo.down().opened_if(lo_open), hi.up().opened_if(hi_open))
}

/// `x / y` when it is plainly one piece: both have members and `y` is clear of zero.
#[inline(always)]
fn div_clear_of_zero(x: Interval, y: Interval) -> Option<Interval> {
    let (x, y) = if y.lower().value > 0.0 { (x, y) } else { (-x, -y) };
    (y.lower().value > 0.0 && !x.is_empty() && !y.is_empty()).then(|| div_by_positive(x, y))
}

/// The quotients by the negative and by the positive part of `y`.
pub(super) fn div_pieces(x: Interval, y: Interval) -> [Interval; 2] {
    [(-x, -y), (x, y)].map(|(x, y)| {
        let y = y.intersect(Interval::POSITIVE);
        if x.is_empty() || y.is_empty() { Interval::EMPTY } else { div_by_positive(x, y) }
    })
}

#[inline(always)]
pub(super) fn div_hull(x: Interval, y: Interval) -> Hull {
    match div_clear_of_zero(x, y) {
        Some(quotient) => Hull::whole(quotient),
        None => Hull::of(|sink| div(x, y, sink)),
    }
}

pub(super) fn div(x: Interval, y: Interval, sink: &mut dyn Sink) {
    for piece in div_pieces(x, y) {
        emit(sink, piece);
    }
}

impl Div for Interval {
    type Output = Self;

    /// The hull of the quotients by the members of `other` that are not zero.
    #[inline]
    fn div(self, other: Self) -> Self {
        div_hull(self, other).interval
    }
}

/// The members of `x` that give a member of `z` when multiplied by one of `y`.
pub(super) fn factor(z: Interval, x: Interval, y: Interval, sink: &mut dyn Sink) {
    if z.contains(0.0) && y.contains(0.0) {
        return emit(sink, x);
    }
    for piece in div_pieces(z, y) {
        emit(sink, x.intersect(piece));
    }
}

#[inline(always)]
pub(super) fn factor_hull(z: Interval, x: Interval, y: Interval) -> Hull {
    match div_clear_of_zero(z, y) {
        Some(quotient) => Hull::whole(x.intersect(quotient)),
        None => Hull::of(|sink| factor(z, x, y, sink)),
    }
}

/// The members of `y` that divide a member of `x` into one of `z`.
pub(super) fn divisor(z: Interval, x: Interval, y: Interval, sink: &mut dyn Sink) {
    for side in [Interval::NEGATIVE, Interval::POSITIVE] {
        let y = y.intersect(side);
        if !y.is_empty() {
            factor(x, y, z, sink);
        }
    }
}

/// The members of `x` whose minimum with one of `y` is in `z`.
pub(super) fn min_operand(z: Interval, x: Interval, y: Interval) -> [Interval; 2] {
    let as_the_least = z.intersect(y.and_below());
    let as_the_other = z.intersect(y).and_above();
    [x.intersect(as_the_least), x.intersect(as_the_other)]
}

impl Interval {
    /// The absolute values.
    #[inline]
    pub fn abs(self) -> Self {
        if self.lower().value >= 0.0 {
            self
        } else if self.upper().value <= 0.0 {
            -self
        } else {
            Self::spanning(Bound::closed(0.0), self.hull(-self).upper())
        }
    }

    /// The squares, which is tighter than `self * self`.
    #[inline(always)]
    pub fn square(self) -> Self {
        if self.is_empty() {
            return self;
        }
        let x = self.abs();
        Self::spanning(mul_down(x.lower(), x.lower()), mul_up(x.upper(), x.upper()))
    }

    /// The square roots of the members that have one.
    #[inline(always)]
    pub fn sqrt(self) -> Self {
        let x = self.intersect(Self::NON_NEGATIVE);
        if x.is_empty() {
            return x;
        }
        Self::spanning(
            square_root(x.lo()).down().opened_if(x.lo_open()),
            square_root(x.hi()).up().opened_if(x.hi_open()),
        )
    }

    /// The lesser of a member of each.
    #[inline]
    pub fn min(self, other: Self) -> Self {
        self.hull(other).intersect(self.and_below()).intersect(other.and_below())
    }

    /// The greater of a member of each.
    #[inline]
    pub fn max(self, other: Self) -> Self {
        -(-self).min(-other)
    }
}
