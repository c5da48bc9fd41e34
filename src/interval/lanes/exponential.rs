//! The exponential, the logarithm and the hyperbolic sine on lanes.
//!
//! Errors are counted in roundings, `u = 2⁻⁵³`, relative to the result. `MARGIN` allows 128.

use std::f64::consts::{LN_2, LOG2_E, SQRT_2};

use super::{Doubles, Lanes, MARGIN, Mask, Rounding, TO_WHOLE, inverse_factorials, polynomial};

/// The leading 32 bits of ln 2, whose product with an exponent is exact, and the rest.
const LN_2_HEAD: f64 = f64::from_bits(LN_2.to_bits() & !0x1f_ffff);
const LN_2_TAIL: f64 = 1.908_214_929_270_587_7e-10;

/// The arguments whose exponential is a normal double, with room to spare.
const EXP_LIMIT: f64 = 700.0;

/// `exp(x)` for `|x| ≤ EXP_LIMIT`, within 50u: `x = k·ln 2 + t` with `|t| < 0.35` off by at most u, the series is cut
/// below u, and no term sees more than 22 roundings, on terms whose sizes add up to at most twice the result.
#[inline(always)]
fn nearest_exp<R: Rounding>(r: R, x: R::Doubles) -> R::Doubles {
    const SERIES: [f64; 14] = inverse_factorials(0, 1, 1.0);
    let biased = r.splat(TO_WHOLE + 1023.0);
    let shifted = x * r.splat(LOG2_E) + biased;
    let k = shifted - biased;
    let t = (x - k * r.splat(LN_2_HEAD)) - k * r.splat(LN_2_TAIL);
    polynomial(r, &SERIES, t) * shifted.shift_left(52)
}

/// `ln(x)` for a normal `x > 0`, within 70u: `x = 2ᵉ·m` with `m` within √2 of 1, and `ln m = 2·atanh(s)` for
/// `s = (m-1)/(m+1)`, off by 2u. The series has positive terms, is cut below u and rounds by at most 18u. Adding
/// `e·ln 2` at most triples the error.
#[inline(always)]
fn nearest_log<R: Rounding>(r: R, x: R::Doubles) -> R::Doubles {
    const SERIES: [f64; 10] =
        [2.0, 2.0 / 3.0, 2.0 / 5.0, 2.0 / 7.0, 2.0 / 9.0, 2.0 / 11.0, 2.0 / 13.0, 2.0 / 15.0, 2.0 / 17.0, 2.0 / 19.0];
    let one = r.splat(1.0);
    let exponent = x.shift_right(52).xor_bits(r.splat(TO_WHOLE)) - r.splat(TO_WHOLE + 1023.0);
    let mantissa = x.shift_left(12).shift_right(12).xor_bits(one);
    let high = r.splat(SQRT_2).lt(mantissa);
    let (exponent, mantissa) = (high.select(exponent + one, exponent), high.select(mantissa * r.splat(0.5), mantissa));
    let s = (mantissa - one) / (mantissa + one);
    exponent * r.splat(LN_2) + s * polynomial(r, &SERIES, s * s)
}

#[inline(always)]
fn clamped<R: Rounding>(r: R, x: R::Doubles, least: f64, greatest: f64) -> R::Doubles {
    x.max(r.splat(least)).min(r.splat(greatest))
}

/// A lower bound on `sinh(x)`. Below 1 it takes the series, within 16u. From there on the difference of exponentials
/// magnifies their 52u by at most 1.4.
#[inline(always)]
fn sinh_down<R: Rounding>(r: R, x: R::Doubles) -> R::Doubles {
    const SERIES: [f64; 10] = inverse_factorials(1, 2, 1.0);
    let (small, half) = (clamped(r, x, -1.0, 1.0), r.splat(0.5));
    let exp = nearest_exp(r, clamped(r, x, -EXP_LIMIT, EXP_LIMIT));
    let value = x.abs().lt(r.splat(1.0)).select(small * polynomial(r, &SERIES, small * small), exp * half - half / exp);
    let bound = value - (value.abs() * r.splat(MARGIN) + x.abs().min(r.splat(f64::MIN_POSITIVE)));
    x.lt(r.splat(-EXP_LIMIT)).select(r.splat(f64::NEG_INFINITY), bound)
}

/// A lower bound on `asinh(x) = ±ln(|x| + √(x² + 1))`. The argument of the logarithm is off by 3u, which is an absolute
/// error in the result. Near zero, `x - |x|³` and `x` are better bounds.
#[inline(always)]
fn asinh_down<R: Rounding>(r: R, x: R::Doubles) -> R::Doubles {
    const LIMIT: f64 = 1e150;
    let (size, zero) = (x.abs().min(r.splat(LIMIT)), r.splat(0.0));
    let value = nearest_log(r, size + (size * size + r.splat(1.0)).sqrt());
    let error = value * r.splat(MARGIN) + r.splat(4.0 * f64::EPSILON);
    let near_zero = size * (r.splat(1.0 - MARGIN) - size * size) - r.splat(f64::MIN_POSITIVE);
    let of_negative = x.lt(r.splat(-LIMIT)).select(x, (-value - error).max(x));
    x.lt(zero).select(of_negative, (value - error).max(near_zero).max(zero))
}

impl Lanes {
    /// The exponentials.
    #[inline(always)]
    pub fn exp<R: Rounding>(self, r: R) -> Self {
        outlined!(r, {
            let (lo, hi) = self.ends(r);
            let least = nearest_exp(r, clamped(r, lo, -EXP_LIMIT, EXP_LIMIT)) * r.splat(1.0 - MARGIN);
            let greatest = nearest_exp(r, clamped(r, hi, -EXP_LIMIT, EXP_LIMIT)) * r.splat(1.0 + MARGIN);
            Self::from_ends(
                lo.lt(r.splat(-EXP_LIMIT)).select(r.splat(0.0), least),
                r.splat(EXP_LIMIT).lt(hi).select(r.splat(f64::INFINITY), greatest),
            )
        })
    }

    /// The logarithms of the members above zero.
    #[inline(always)]
    pub fn log<R: Rounding>(self, r: R) -> Self {
        outlined!(r, {
            let ((lo, hi), margin) = (self.ends(r), r.splat(MARGIN));
            let least = nearest_log(r, clamped(r, lo, f64::MIN_POSITIVE, f64::MAX));
            let greatest = nearest_log(r, clamped(r, hi, f64::MIN_POSITIVE, f64::MAX));
            Self::from_ends(
                lo.lt(r.splat(f64::MIN_POSITIVE)).select(r.splat(f64::NEG_INFINITY), least - least.abs() * margin),
                r.splat(f64::MAX).lt(hi).select(hi, greatest + greatest.abs() * margin),
            )
            .kept_where(r, r.splat(0.0).lt(hi))
        })
    }

    /// The hyperbolic sines.
    #[inline(always)]
    pub fn sinh<R: Rounding>(self, r: R) -> Self {
        outlined!(r, Self::from_ends(sinh_down(r, r.load(&self.lo)), -sinh_down(r, -r.load(&self.hi))))
    }

    /// The inverse hyperbolic sines.
    #[inline(always)]
    pub fn asinh<R: Rounding>(self, r: R) -> Self {
        outlined!(r, Self::from_ends(asinh_down(r, r.load(&self.lo)), -asinh_down(r, -r.load(&self.hi))))
    }
}
