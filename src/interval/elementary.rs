//! Monotone elementary functions, as rows of a table.

use std::f64::consts::FRAC_PI_2;

use super::Interval;
use super::round::{Bound, above, below};

/// A function with the one argument at which its value is a double.
pub(super) struct Function {
    pub nearest: fn(f64) -> f64,
    pub exact_at: f64,
}

impl Function {
    /// Bounds on the value at an end. They are open if the end is, which is right for a strictly monotone stretch.
    #[inline(always)]
    pub fn at(&self, end: Bound) -> (Bound, Bound) {
        let value = (self.nearest)(end.value);
        if end.value == self.exact_at {
            (Bound { value, ..end }, Bound { value, ..end })
        } else {
            (below(value), above(value))
        }
    }

    /// The image of an interval with members, over which the function strictly rises or falls.
    #[inline(always)]
    pub fn over(&self, x: Interval, slope: Slope) -> Interval {
        if x.as_point().is_some() {
            let (lo, hi) = self.at(x.lower());
            return Interval::between(lo, hi);
        }
        let (least, greatest) = match slope {
            Slope::Rising => (x.lower(), x.upper()),
            Slope::Falling => (x.upper(), x.lower()),
        };
        Interval::between(self.at(least).0, self.at(greatest).1)
    }
}

#[derive(Clone, Copy)]
pub(super) enum Slope {
    Rising,
    Falling,
}

/// A function that is strictly monotone on its domain.
pub(super) struct Monotone {
    function: Function,
    slope: Slope,
    pub domain: Interval,
    pub range: Interval,
}

impl Monotone {
    const fn rising(nearest: fn(f64) -> f64, exact_at: f64, domain: Interval, range: Interval) -> Self {
        Self { function: Function { nearest, exact_at }, slope: Slope::Rising, domain, range }
    }

    pub fn image(&self, x: Interval) -> Interval {
        let x = x.intersect(self.domain);
        if x.is_empty() { x } else { self.function.over(x, self.slope).intersect(self.range) }
    }
}

const ALL: Interval = Interval::ENTIRE;
pub(super) const UNIT: Interval = Interval::closed(-1.0, 1.0);
const OPEN_UNIT: Interval = Interval::open(-1.0, 1.0);
const FROM_ONE: Interval = Interval::closed(1.0, f64::INFINITY);
const RIGHT_ANGLES: Interval = Interval::open(-FRAC_PI_2.next_up(), FRAC_PI_2.next_up());
const HALF_TURN: Interval = Interval::new(0.0, false, Interval::PI.hi(), true);

pub(super) const EXP: Monotone = Monotone::rising(pxfm::f_exp, 0.0, ALL, Interval::POSITIVE);
pub(super) const LOG: Monotone = Monotone::rising(pxfm::f_log, 1.0, Interval::POSITIVE, ALL);
pub(super) const ASIN: Monotone = Monotone::rising(pxfm::f_asin, 0.0, UNIT, RIGHT_ANGLES);
pub(super) const ACOS: Monotone =
    Monotone { slope: Slope::Falling, ..Monotone::rising(pxfm::f_acos, 1.0, UNIT, HALF_TURN) };
pub(super) const ATAN: Monotone = Monotone::rising(pxfm::f_atan, 0.0, ALL, RIGHT_ANGLES);
/// The branch of the tangent through the origin.
pub(super) const CENTRAL_TAN: Monotone = Monotone::rising(central_tan, 0.0, RIGHT_ANGLES, ALL);
pub(super) const SINH: Monotone = Monotone::rising(pxfm::f_sinh, 0.0, ALL, ALL);
pub(super) const ASINH: Monotone = Monotone::rising(pxfm::f_asinh, 0.0, ALL, ALL);
/// The right half of the hyperbolic cosine.
pub(super) const COSH: Monotone = Monotone::rising(pxfm::f_cosh, 0.0, Interval::NON_NEGATIVE, FROM_ONE);
pub(super) const ACOSH: Monotone = Monotone::rising(pxfm::f_acosh, 1.0, FROM_ONE, Interval::NON_NEGATIVE);
pub(super) const TANH: Monotone = Monotone::rising(pxfm::f_tanh, 0.0, ALL, OPEN_UNIT);
pub(super) const ATANH: Monotone = Monotone::rising(pxfm::f_atanh, 0.0, OPEN_UNIT, ALL);

/// `FRAC_PI_2` is the last double before the pole.
fn central_tan(x: f64) -> f64 {
    if x.abs() > FRAC_PI_2 { f64::INFINITY.copysign(x) } else { pxfm::f_tan(x) }
}
