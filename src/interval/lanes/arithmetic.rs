//! `+ - * / sqrt abs min max` on lanes, and their inverses.

use super::{Doubles, Interval, Lanes, Mask, Rounding};

/// A product or quotient that rounds to less than this may have underflowed.
const TINY: f64 = 4.0 * f64::MIN_POSITIVE;

#[inline(always)]
fn any_tiny<R: Rounding>(r: R, lo: R::Doubles, hi: R::Doubles) -> bool {
    lo.abs().min(hi.abs()).lt(r.splat(TINY)).bits() != 0
}

/// Rounds outward where underflow is possible. A tiny bound becomes zero, unless the exact one may lie beyond zero,
/// which a negative `least_sign` or a positive `greatest_sign` tells.
#[inline(always)]
fn outward_near_zero<R: Rounding>(
    r: R,
    (lo, hi): (R::Doubles, R::Doubles),
    (least_sign, greatest_sign): (R::Doubles, R::Doubles),
) -> Lanes {
    let (zero, tiny) = (r.splat(0.0), r.splat(TINY));
    Lanes::from_ends(
        lo.abs().lt(tiny).select(least_sign.lt(zero).select(-tiny, zero), lo.lowered()),
        hi.abs().lt(tiny).select(zero.lt(greatest_sign).select(tiny, zero), hi.raised()),
    )
}

/// Rounds outward bounds whose exact values have the signs of `signs`.
#[inline(always)]
fn outward<R: Rounding>(r: R, (lo, hi): (R::Doubles, R::Doubles), signs: (R::Doubles, R::Doubles)) -> Lanes {
    if any_tiny(r, lo, hi) {
        outward_near_zero(r, (lo, hi), signs)
    } else {
        Lanes::from_ends(lo.lowered(), hi.raised())
    }
}

impl Lanes {
    /// `-self`
    #[inline(always)]
    pub fn neg<R: Rounding>(self, r: R) -> Self {
        let (lo, hi) = self.ends(r);
        Self::from_ends(-hi, -lo)
    }

    /// `self + other`. A sum is exact when it underflows.
    #[inline(always)]
    pub fn add<R: Rounding>(self, r: R, other: Self) -> Self {
        let ((lo, hi), (other_lo, other_hi)) = (self.ends(r), other.ends(r));
        Self::from_ends((lo + other_lo).lowered(), (hi + other_hi).raised())
    }

    /// `self - other`
    #[inline(always)]
    pub fn sub<R: Rounding>(self, r: R, other: Self) -> Self {
        let ((lo, hi), (other_lo, other_hi)) = (self.ends(r), other.ends(r));
        Self::from_ends((lo - other_hi).lowered(), (hi - other_lo).raised())
    }

    /// `self * other`
    #[inline(always)]
    pub fn mul<R: Rounding>(self, r: R, other: Self) -> Self {
        let ((a, b), (c, d)) = (self.ends(r), other.ends(r));
        // Zero times infinity is NaN, which `min` and `max` pass over in their first operand. Seeding them with zero
        // instead is right, because one factor then holds zero.
        let (ac, ad, bc, bd) = (a * c, a * d, b * c, b * d);
        let seed = ac.le(ac).select(ac, r.splat(0.0));
        let (lo, hi) = (bd.min(bc.min(ad.min(seed))), bd.max(bc.max(ad.max(seed))));
        if any_tiny(r, lo, hi) {
            return outward_near_zero(r, (lo, hi), (a.max(-d).min(c.max(-b)), b.min(d).max(-a.max(c))));
        }
        Self::from_ends(lo.lowered(), hi.raised())
    }

    /// `self * [lo, hi]`, for a factor that is clear of zero.
    #[inline(always)]
    pub fn scale<R: Rounding>(self, r: R, lo: f64, hi: f64) -> Self {
        debug_assert!(lo >= 0.0 || hi <= 0.0);
        let (x, least, greatest) = if hi > 0.0 { (self, lo, hi) } else { (self.neg(r), -hi, -lo) };
        let ((a, b), zero) = (x.ends(r), r.splat(0.0));
        if least > 0.0 && greatest < f64::INFINITY {
            let (least, greatest) = (r.splat(least), r.splat(greatest));
            let ends = (a * a.lt(zero).select(greatest, least), b * b.lt(zero).select(least, greatest));
            outward(r, ends, (a, b))
        } else {
            outlined!(r, self.mul(r, Self::splat(Interval::closed(lo, hi))))
        }
    }

    /// `self / y` over the members of `y` above zero, of which there must be some.
    #[inline(always)]
    fn div_by_positive<R: Rounding>(self, r: R, y: Self) -> Self {
        let ((a, b), (c, d), zero) = (self.ends(r), y.ends(r), r.splat(0.0));
        let c = c.max(zero);
        outward(r, (a / a.lt(zero).select(c, d), b / zero.lt(b).select(c, d)), (a, b))
    }

    /// `self / y` where `y` has members on just one side of zero.
    #[inline(always)]
    fn div_by_one_sign<R: Rounding>(self, r: R, y: Self) -> Self {
        let positive = r.splat(0.0).lt(r.load(&y.hi));
        self.where_else(r, positive, self.neg(r)).div_by_positive(r, y.where_else(r, positive, y.neg(r)))
    }

    #[inline(always)]
    fn holds_zero<R: Rounding>(self, r: R) -> <R::Doubles as Doubles>::Mask {
        let ((lo, hi), zero) = (self.ends(r), r.splat(0.0));
        lo.le(zero) & zero.le(hi)
    }

    /// The hull of the parts of `within` that hold a quotient of `self` by a member of `y` other than zero.
    #[inline(always)]
    fn div_around_zero<R: Rounding>(self, r: R, y: Self, within: Self) -> Self {
        let ((lo, hi), zero) = (y.ends(r), r.splat(0.0));
        let by_positive = self.div_by_positive(r, y).intersect(r, within).kept_where(r, zero.lt(hi));
        let by_negative = self.neg(r).div_by_positive(r, y.neg(r)).intersect(r, within).kept_where(r, lo.lt(zero));
        by_positive.hull(r, by_negative)
    }

    /// The hull of `self / y`.
    #[inline(always)]
    pub fn div<R: Rounding>(self, r: R, y: Self) -> Self {
        if y.holds_zero(r).bits() == 0 {
            return self.div_by_one_sign(r, y);
        }
        outlined!(r, self.div_around_zero(r, y, Self::splat(Interval::ENTIRE)))
    }

    /// `self` narrowed by `self * y = z`.
    #[inline(always)]
    pub fn mul_rev<R: Rounding>(self, r: R, z: Self, y: Self) -> Self {
        let zero_factor = y.holds_zero(r);
        if zero_factor.bits() == 0 {
            return z.div_by_one_sign(r, y).intersect(r, self);
        }
        let unconstrained = zero_factor & z.holds_zero(r);
        if unconstrained.bits() == u8::MAX {
            return self;
        }
        self.where_else(r, unconstrained, outlined!(r, z.div_around_zero(r, y, self)))
    }

    /// The absolute values.
    #[inline(always)]
    pub fn abs<R: Rounding>(self, r: R) -> Self {
        let (lo, hi) = self.ends(r);
        Self::from_ends(lo.max(-hi).max(r.splat(0.0)), hi.max(-lo))
    }

    /// `self` narrowed to the values whose absolute value is in `z`.
    #[inline(always)]
    pub fn abs_rev<R: Rounding>(self, r: R, z: Self) -> Self {
        let ((lo, hi), (least, greatest)) = (self.ends(r), z.ends(r));
        let least = least.max(r.splat(0.0));
        Self::from_ends(lo.max((-least).lt(lo).select(least, -greatest)), hi.min(hi.lt(least).select(-least, greatest)))
    }

    /// The squares.
    #[inline(always)]
    pub fn sqr<R: Rounding>(self, r: R) -> Self {
        let ((lo, hi), zero, tiny) = (self.abs(r).ends(r), r.splat(0.0), r.splat(TINY));
        // Zero is too common a lower bound here to branch on.
        let (least, greatest) = (lo * lo, hi * hi);
        Self::from_ends(least.lt(tiny).select(zero, least.lowered()), greatest.raised().max(hi.min(tiny)))
    }

    /// `self` narrowed by `self² = z`.
    #[inline(always)]
    pub fn sqr_rev<R: Rounding>(self, r: R, z: Self) -> Self {
        self.abs_rev(r, z.sqrt(r))
    }

    /// The square roots of the members that have one.
    #[inline(always)]
    pub fn sqrt<R: Rounding>(self, r: R) -> Self {
        let (lo, hi) = self.ends(r);
        // The root of a negative upper end is NaN, which `raised` turns into the least double: an empty lane.
        Self::from_ends(lo.max(r.splat(0.0)).sqrt().lowered(), hi.sqrt().raised())
    }

    /// The lesser of a member of each.
    #[inline(always)]
    pub fn min<R: Rounding>(self, r: R, other: Self) -> Self {
        let ((lo, hi), (other_lo, other_hi)) = (self.ends(r), other.ends(r));
        Self::from_ends(lo.min(other_lo), hi.min(other_hi))
    }

    /// The greater of a member of each.
    #[inline(always)]
    pub fn max<R: Rounding>(self, r: R, other: Self) -> Self {
        let ((lo, hi), (other_lo, other_hi)) = (self.ends(r), other.ends(r));
        Self::from_ends(lo.max(other_lo), hi.max(other_hi))
    }

    /// `self` narrowed by `min(self, y) = z`.
    #[inline(always)]
    pub fn min_rev<R: Rounding>(self, r: R, z: Self, y: Self) -> Self {
        let ((lo, hi), (z_lo, z_hi)) = (self.ends(r), z.ends(r));
        Self::from_ends(lo.max(z_lo), z_hi.lt(r.load(&y.lo)).select(hi.min(z_hi), hi))
    }
}
