//! Whole powers and roots on lanes.

use super::{Doubles, Interval, Lanes, Mask, Rounding, TO_WHOLE};

/// `x^n` for `n ≥ 2` in at most `n - 1` roundings' worth of error, with a bound on what underflow can add.
#[inline(always)]
fn nearest_power<R: Rounding>(r: R, x: R::Doubles, n: u32) -> (R::Doubles, R::Doubles) {
    let mut power = x;
    for bit in (0..n.ilog2()).rev() {
        power = power * power;
        if n >> bit & 1 == 1 {
            power = power * x;
        }
    }
    let power = power.min(r.splat(f64::MAX)).max(r.splat(f64::MIN));
    (power, power.abs() * r.splat((f64::from(n) + 2.0) * f64::EPSILON) + x.abs().min(r.splat(1e-290)))
}

/// Bounds on the cube root of `z`. They need no error analysis: for any `y > 0` the root lies between `y` and `z/y²`.
#[inline(always)]
fn cube_root<R: Rounding>(r: R, z: R::Doubles) -> (R::Doubles, R::Doubles) {
    let (least, greatest, whole) = (r.splat(1e-280), r.splat(1e280), r.splat(TO_WHOLE));
    let size = z.abs();
    let clamped = size.max(least).min(greatest);
    // A third of the bit pattern, with the exponent's bias put back, is within 4 %. Two Halley steps follow.
    let high_word = clamped.shift_right(32).xor_bits(whole) - whole;
    let mut y = (high_word * r.splat(1.0 / 3.0) + r.splat(715_094_163.0) + whole).shift_left(32);
    for _ in 0..2 {
        let cube = y * y * y;
        y = y * ((cube + clamped + clamped) / (cube + cube + clamped));
    }
    let (other, zero) = (clamped / (y * y), r.splat(0.0));
    let below = size.lt(least).select(zero, y.min(other) * r.splat(1.0 - 2.0 * f64::EPSILON));
    let above = greatest.lt(size).select(r.splat(f64::INFINITY), y.max(other) * r.splat(1.0 + 2.0 * f64::EPSILON));
    let (above, negative) = (size.le(zero).select(zero, above), z.lt(zero));
    (negative.select(-above, below), negative.select(-below, above))
}

impl Lanes {
    /// `self^n` for `n ≥ 2`.
    #[inline(always)]
    fn natural_power<R: Rounding>(self, r: R, n: u32) -> Self {
        let (lo, hi) = if n.is_multiple_of(2) { self.abs(r) } else { self }.ends(r);
        let ((least, lo_error), (greatest, hi_error)) = (nearest_power(r, lo, n), nearest_power(r, hi, n));
        let (least, greatest, zero) = (least - lo_error, greatest + hi_error, r.splat(0.0));
        Self::from_ends(lo.lt(zero).select(least, least.max(zero)), zero.lt(hi).select(greatest, greatest.min(zero)))
    }

    /// The `n`th roots of the members that are not negative. It is empty when there are none.
    #[inline(always)]
    fn principal_root<R: Rounding>(self, r: R, n: u32) -> Self {
        let inverse = Interval::ONE / Interval::point(n.into());
        let (hi, zero) = (r.load(&self.hi), r.splat(0.0));
        let roots = self.log(r).scale(r, inverse.lo(), inverse.hi()).exp(r);
        roots.where_else(r, zero.lt(hi), Self::from_ends(zero, hi))
    }

    /// `self` narrowed by `self^n = z`, for `n ≥ 3`.
    #[inline(always)]
    fn natural_power_rev<R: Rounding>(self, r: R, z: Self, n: u32) -> Self {
        match n {
            3 => {
                let (lo, hi) = z.ends(r);
                self.intersect(r, Self::from_ends(cube_root(r, lo).0, cube_root(r, hi).1))
            }
            4 => self.abs_rev(r, z.sqrt(r).sqrt(r)),
            _ if n.is_multiple_of(2) => self.abs_rev(r, z.principal_root(r, n)),
            _ => self.intersect(r, z.principal_root(r, n).hull(r, z.neg(r).principal_root(r, n).neg(r))),
        }
    }

    /// The hull of `self^n`.
    #[inline(always)]
    pub fn powi<R: Rounding>(self, r: R, n: i32) -> Self {
        if n == 2 {
            return self.sqr(r);
        }
        outlined!(r, {
            let power = match n.unsigned_abs() {
                0 => Self::splat(Interval::ONE),
                1 => self,
                n => self.natural_power(r, n),
            };
            if n < 0 { Self::splat(Interval::ONE).div(r, power) } else { power }
        })
    }

    /// `self` narrowed by `self^n = z`.
    #[inline(always)]
    pub fn powi_rev<R: Rounding>(self, r: R, z: Self, n: i32) -> Self {
        if n == 2 {
            return self.sqr_rev(r, z);
        }
        outlined!(r, {
            let one = Self::splat(Interval::ONE);
            let z = match n {
                0.. => z,
                -1 => return self.mul_rev(r, one, z),
                _ => self.natural_power(r, n.unsigned_abs()).mul_rev(r, one, z),
            };
            match n.unsigned_abs() {
                0 => {
                    let (lo, hi) = z.intersect(r, one).ends(r);
                    self.kept_where(r, lo.le(hi))
                }
                1 => self.intersect(r, z),
                2 => self.sqr_rev(r, z),
                n => self.natural_power_rev(r, z, n),
            }
        })
    }
}
