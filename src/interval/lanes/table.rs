//! The table of functions on lanes. What has no vector code goes through the scalar kernel, lane by lane.
//!
//! Each entry is a call. A tape loop does better to inline its commonest operations through the methods of [`Lanes`].

use super::super::{Binary, Regularity, Unary};
use super::{Doubles, Interval, LANES, Lanes, Mask, Rounding};

fn lanes_where(holds: impl Fn(usize) -> bool) -> u8 {
    (0..LANES).fold(0, |bits, lane| bits | u8::from(holds(lane)) << lane)
}

impl Lanes {
    /// Whether every lane is above zero, or dead.
    #[inline(always)]
    fn is_positive<R: Rounding>(self, r: R) -> bool {
        let (lo, hi) = self.ends(r);
        (lo.le(r.splat(0.0)) & lo.le(hi)).bits() == 0
    }
}

impl Unary {
    /// [`Self::forward_hull`] on lanes.
    #[inline(always)]
    pub fn forward_lanes<R: Rounding>(self, r: R, x: Lanes) -> Lanes {
        outlined!(
            r,
            match self {
                Self::Neg => x.neg(r),
                Self::Abs => x.abs(r),
                Self::Sqrt => x.sqrt(r),
                Self::Exp => x.exp(r),
                Self::Log => x.log(r),
                Self::Sin => x.sin(r),
                Self::Cos => x.cos(r),
                Self::Sinh => x.sinh(r),
                Self::Asinh => x.asinh(r),
                Self::Powi(n) => x.powi(r, n),
                _ => self.forward_each(&x),
            }
        )
    }

    /// [`Self::backward_hull`] on lanes.
    #[inline(always)]
    pub fn backward_lanes<R: Rounding>(self, r: R, z: Lanes, x: Lanes) -> Lanes {
        outlined!(
            r,
            match self {
                Self::Neg => x.intersect(r, z.neg(r)),
                Self::Abs => x.abs_rev(r, z),
                Self::Sqrt => {
                    let roots = z.intersect(r, Lanes::splat(Interval::NON_NEGATIVE));
                    x.intersect(r, roots.sqr(r)).kept_where(r, r.splat(0.0).le(r.load(&z.hi)))
                }
                Self::Exp => x.intersect(r, z.log(r)),
                Self::Log => x.intersect(r, z.exp(r)),
                Self::Sin => x.sin_rev(r, z),
                Self::Cos => x.cos_rev(r, z),
                Self::Sinh => x.intersect(r, z.asinh(r)),
                Self::Asinh => x.intersect(r, z.sinh(r)),
                Self::Powi(n) => x.powi_rev(r, z, n),
                _ => self.backward_each(&z, &x),
            }
        )
    }

    /// A bit for each lane over which it has at least this grade.
    pub fn regular_lanes(self, x: &Lanes, grade: Regularity) -> u8 {
        if self.regularity(Interval::ENTIRE) >= grade {
            return u8::MAX;
        }
        lanes_where(|lane| self.regularity(x.get(lane)) >= grade)
    }

    fn forward_each(self, x: &Lanes) -> Lanes {
        Lanes::from_scalars(&|lane| self.forward_hull(x.get(lane)).interval)
    }

    fn backward_each(self, z: &Lanes, x: &Lanes) -> Lanes {
        Lanes::from_scalars(&|lane| self.backward_hull(z.get(lane), x.get(lane)).interval)
    }
}

impl Binary {
    /// [`Self::forward_hull`] on lanes.
    #[inline(always)]
    pub fn forward_lanes<R: Rounding>(self, r: R, x: Lanes, y: Lanes) -> Lanes {
        outlined!(
            r,
            match self {
                Self::Add => x.add(r, y),
                Self::Sub => x.sub(r, y),
                Self::Mul => x.mul(r, y),
                Self::Div => x.div(r, y),
                Self::Min => x.min(r, y),
                Self::Max => x.max(r, y),
                Self::Pow if x.is_positive(r) => x.log(r).mul(r, y).exp(r),
                _ => self.forward_each(&x, &y),
            }
        )
    }

    /// [`Self::backward_left_hull`] on lanes.
    #[inline(always)]
    pub fn backward_left_lanes<R: Rounding>(self, r: R, z: Lanes, x: Lanes, y: Lanes) -> Lanes {
        outlined!(
            r,
            match self {
                Self::Add => x.intersect(r, z.sub(r, y)),
                Self::Sub => x.intersect(r, z.add(r, y)),
                Self::Mul => x.mul_rev(r, z, y),
                Self::Div => x.intersect(r, z.mul(r, y)),
                Self::Min => x.min_rev(r, z, y),
                Self::Max => x.neg(r).min_rev(r, z.neg(r), y.neg(r)).neg(r),
                Self::Pow if x.is_positive(r) => {
                    let (lo, hi) = x.log(r).mul_rev(r, z.log(r), y).ends(r);
                    let possible = lo.le(hi) & r.splat(0.0).lt(r.load(&z.hi));
                    x.intersect(r, Lanes::from_ends(lo, hi).exp(r)).kept_where(r, possible)
                }
                _ => self.backward_left_each(&z, &x, &y),
            }
        )
    }

    /// [`Self::backward_right_hull`] on lanes.
    #[inline(always)]
    pub fn backward_right_lanes<R: Rounding>(self, r: R, z: Lanes, x: Lanes, y: Lanes) -> Lanes {
        outlined!(
            r,
            match self {
                Self::Add | Self::Mul | Self::Min | Self::Max => self.backward_left_lanes(r, z, y, x),
                Self::Sub => y.intersect(r, x.sub(r, z)),
                Self::Div => y.mul_rev(r, x, z),
                Self::Pow if x.is_positive(r) => y.mul_rev(r, z.log(r), x.log(r)),
                _ => self.backward_right_each(&z, &x, &y),
            }
        )
    }

    /// A bit for each lane over which it has at least this grade.
    pub fn regular_lanes(self, x: &Lanes, y: &Lanes, grade: Regularity) -> u8 {
        if self.regularity(Interval::ENTIRE, Interval::ENTIRE) >= grade {
            return u8::MAX;
        }
        lanes_where(|lane| self.regularity(x.get(lane), y.get(lane)) >= grade)
    }

    fn forward_each(self, x: &Lanes, y: &Lanes) -> Lanes {
        Lanes::from_scalars(&|lane| self.forward_hull(x.get(lane), y.get(lane)).interval)
    }

    fn backward_left_each(self, z: &Lanes, x: &Lanes, y: &Lanes) -> Lanes {
        Lanes::from_scalars(&|lane| self.backward_left_hull(z.get(lane), x.get(lane), y.get(lane)).interval)
    }

    fn backward_right_each(self, z: &Lanes, x: &Lanes, y: &Lanes) -> Lanes {
        Lanes::from_scalars(&|lane| self.backward_right_hull(z.get(lane), x.get(lane), y.get(lane)).interval)
    }
}
