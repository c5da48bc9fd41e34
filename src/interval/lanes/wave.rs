//! The sine and cosine on lanes, and their inverses.
//!
//! Both are `sin(x + shift·π)`. Branch `k` is the half turn around `(k - shift)·π`; it rises when `k` is even. Errors
//! are counted in roundings, `u = 2⁻⁵³`, relative to the result. `MARGIN` allows 128.

use std::f64::consts::{FRAC_1_PI, FRAC_PI_2, PI};

use super::super::Unary;
use super::super::elementary::UNIT;
use super::super::round::power_of_two;
use super::{Doubles, Lanes, MARGIN, Mask, Rounding, TO_WHOLE, inverse_factorials, polynomial};

/// The leading 31 bits of π, whose product with a branch's centre is exact, and the rest.
const PI_HEAD: f64 = f64::from_bits(PI.to_bits() & !0x3f_ffff);
const PI_TAIL: f64 = (PI - PI_HEAD) + 1.224_646_799_147_353_2e-16;

/// The largest argument that is reduced here.
const REACH: f64 = power_of_two(20);

#[derive(Clone, Copy, PartialEq)]
enum Wave {
    Sine,
    Cosine,
}

/// A half turn over which the wave is monotone.
struct Branch<D> {
    /// Its centre, in half turns.
    centre: D,
    /// `-0.0` where it falls, else `0.0`.
    sign: D,
}

impl Wave {
    /// The branch of `x`, or a neighbour if `x` lies within 1e-9 of its edge. `bias` moves that edge.
    #[inline(always)]
    fn branch<R: Rounding>(self, r: R, x: R::Doubles, bias: f64) -> Branch<R::Doubles> {
        let (shift, whole) = (if self == Self::Sine { 0.0 } else { 0.5 }, r.splat(TO_WHOLE));
        let shifted = x * r.splat(FRAC_1_PI) + r.splat(shift + bias) + whole;
        Branch { centre: shifted - whole - r.splat(shift), sign: shifted.shift_left(63) }
    }

    /// A lower bound on the first point from `x` up whose angle within its branch, signed as if rising, is in `angles`.
    #[inline(always)]
    fn first_solution<R: Rounding>(self, r: R, x: R::Doubles, angles: Lanes) -> R::Doubles {
        // Starting one branch early only loses tightness, so the bias settles all doubt that way.
        let Branch { centre, sign } = self.branch(r, x, -1e-7);
        let rising = r.splat(0.0).lt(r.splat(1.0).xor_bits(sign));
        let (from, to) = angles.where_else(r, rising, angles.neg(r)).ends(r);
        let (here, next) = (centre * r.splat(PI), (centre + r.splat(1.0)) * r.splat(PI));
        let pad = r.splat(2.0 * f64::EPSILON);
        let passed = ((here + here.abs() * pad) + to).raised().lt(x);
        let first = passed.select((next - next.abs() * pad) - to, (here - here.abs() * pad) + from).lowered();
        x.abs().le(r.splat(REACH)).select(first.max(x), x)
    }
}

/// Bounds on the wave at `x` in `branch`. The reduced argument is off by 2u and an absolute 2⁻⁷⁹ a half turn. The
/// series is cut at 3u, and no term sees more than 24 roundings, on terms that add up to at most 2.4 times the result.
#[inline(always)]
fn value<R: Rounding>(r: R, x: R::Doubles, branch: &Branch<R::Doubles>) -> (R::Doubles, R::Doubles) {
    const SERIES: [f64; 10] = inverse_factorials(1, 2, -1.0);
    let t = (x - branch.centre * r.splat(PI_HEAD)) - branch.centre * r.splat(PI_TAIL);
    let value = (t * polynomial(r, &SERIES, t * t)).xor_bits(branch.sign);
    let absolute = branch.centre.abs() * r.splat(power_of_two(-78)) + x.abs().min(r.splat(f64::MIN_POSITIVE));
    let error = value.abs() * r.splat(MARGIN) + absolute;
    (value - error, value + error)
}

/// The series of `asin(x)/x` in `x²`.
const ASIN_SERIES: [f64; 22] = {
    let (mut series, mut central, mut n) = ([1.0; 22], 1.0, 1);
    while n < series.len() {
        central *= (2 * n - 1) as f64 / (2 * n) as f64;
        series[n] = central / (2 * n + 1) as f64;
        n += 1;
    }
    series
};

/// A lower bound on `asin(z)` for `|z| ≤ 1`. Up to 1/2 the series is cut at 2u, and rounds by under 8u since its terms
/// fall fourfold. Beyond, `π/2 - 2·asin(√((1-z)/2))` magnifies 12u by at most 2, and adds 4u.
#[inline(always)]
fn asin_down<R: Rounding>(r: R, z: R::Doubles) -> R::Doubles {
    let (size, half) = (z.abs(), r.splat(0.5));
    let steep = half.lt(size);
    let t = steep.select((half - size * half).sqrt(), size);
    let series = t * polynomial(r, &ASIN_SERIES, t * t);
    let angle = steep.select(r.splat(FRAC_PI_2) - (series + series), series);
    z.lt(r.splat(0.0)).select(-angle, angle) - (angle * r.splat(MARGIN) + size.min(r.splat(f64::MIN_POSITIVE)))
}

impl Lanes {
    /// A turning point that the choice of branches misses is within 1e-9 of an end, where the margin covers it.
    #[inline(always)]
    fn wave<R: Rounding>(self, r: R, wave: Wave) -> Self {
        outlined!(r, {
            let ((lo, hi), one) = (self.ends(r), r.splat(1.0));
            let (first, last) = (wave.branch(r, lo, 0.0), wave.branch(r, hi, 0.0));
            let (at_lo, at_hi) = (value(r, lo, &first), value(r, hi, &last));
            let (least, greatest) = (at_lo.0.min(at_hi.0), at_lo.1.max(at_hi.1));
            let (turns, turning_value) = (last.centre - first.centre, one.xor_bits(first.sign));
            let turned = one.le(turns);
            let (least, greatest) =
                (turned.select(least.min(turning_value), least), turned.select(greatest.max(turning_value), greatest));
            let near = lo.abs().max(hi.abs()).le(r.splat(REACH));
            let mut image = Self::from_ends(least.max(-one), greatest.min(one));
            image = image.where_else(r, near & turns.le(one), Self::splat(UNIT));
            let far_and_narrow = (!near & lo.le(hi) & (hi - lo).lt(r.splat(2.0 * PI))).bits();
            if far_and_narrow != 0 {
                image.redo_wave(self, wave, far_and_narrow);
            }
            image
        })
    }

    #[cold]
    fn redo_wave(&mut self, x: Self, wave: Wave, lanes: u8) {
        let function = if wave == Wave::Sine { Unary::Sin } else { Unary::Cos };
        for lane in (0..self.lo.len()).filter(|lane| lanes >> lane & 1 == 1) {
            self.set(lane, function.forward_hull(x.get(lane)).interval);
        }
    }

    #[inline(always)]
    fn wave_rev<R: Rounding>(self, r: R, z: Self, wave: Wave) -> Self {
        outlined!(r, {
            let ((lo, hi), (z_lo, z_hi)) = (self.ends(r), z.intersect(r, Self::splat(UNIT)).ends(r));
            let angles = Self::from_ends(asin_down(r, z_lo), -asin_down(r, -z_hi));
            let mirrored = if wave == Wave::Sine { angles.neg(r) } else { angles };
            Self::from_ends(wave.first_solution(r, lo, angles), -wave.first_solution(r, -hi, mirrored))
                .kept_where(r, z_lo.le(z_hi))
        })
    }

    /// The sines.
    #[inline(always)]
    pub fn sin<R: Rounding>(self, r: R) -> Self {
        self.wave(r, Wave::Sine)
    }

    /// The cosines.
    #[inline(always)]
    pub fn cos<R: Rounding>(self, r: R) -> Self {
        self.wave(r, Wave::Cosine)
    }

    /// `self` narrowed by `sin(self) = z`.
    #[inline(always)]
    pub fn sin_rev<R: Rounding>(self, r: R, z: Self) -> Self {
        self.wave_rev(r, z, Wave::Sine)
    }

    /// `self` narrowed by `cos(self) = z`.
    #[inline(always)]
    pub fn cos_rev<R: Rounding>(self, r: R, z: Self) -> Self {
        self.wave_rev(r, z, Wave::Cosine)
    }
}
