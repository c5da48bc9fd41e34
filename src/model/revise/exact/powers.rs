//! The projections of powers and roots, on sets with exact ends.
//!
//! Where the exponent is a register, a few whole exponents are tried one by one. Among more, a base of at least 1 makes
//! the power monotone in both operands. Anything else gives None, and is left to doubles.

use super::values::{Sign, Values, everything, few_members, quotient, with_both_signs, zero_if};
use crate::domain::{End, ExactRange, ExactSet, MAX_END_BITS, Rational};

/// A square root is enclosed to this many binary places, so that rounding a multiple of it is seldom in doubt.
const ROOT_PLACES: u32 = 64;
/// Roots of a higher degree are left to doubles.
const MAX_DEGREE: u32 = 64;

fn reciprocals(x: &Values) -> Values {
    Values::new(quotient(&Values::point(Rational::ONE), x), false)
}

pub(super) fn whole_power(x: &Values, exponent: i32) -> ExactSet {
    if exponent == 0 {
        return ExactRange::point(Rational::ONE).into();
    }
    let power = |(sign, part): (Sign, ExactRange)| {
        let sign = if exponent % 2 == 0 { Sign::Plus } else { sign };
        sign.times(if exponent < 0 { part.reciprocals() } else { part }.powers(exponent.unsigned_abs()))
    };
    x.signed_parts().map(power).chain(zero_if(exponent > 0 && x.has_zero())).collect()
}

/// The numbers whose power is in `z`.
pub(super) fn whole_power_base(z: &Values, exponent: i32) -> ExactSet {
    let roots = |z: &Values| -> ExactSet {
        let roots = z.signed_parts().map(|(sign, part)| sign.times(part.roots(exponent.unsigned_abs())));
        roots.chain(zero_if(z.has_zero())).collect()
    };
    let roots = match exponent {
        0 if z.set.contains(&Rational::ONE) => everything(),
        0 => ExactSet::default(),
        1.. => roots(z),
        _ => roots(&reciprocals(z)),
    };
    if exponent % 2 == 0 { with_both_signs(&roots) } else { roots }
}

/// The members of `x` from zero up, raised to `numer / denom`. Neither of those is zero.
pub(super) fn fractional_power(x: &Values, numer: u32, denom: u32) -> ExactSet {
    let [up, down] = [Rational::from(2).pow(ROOT_PLACES * denom), Rational::ratio(1, 2).pow(ROOT_PLACES)];
    let [up, down] = [up, down].map(ExactRange::point);
    let positive = x.signed_parts().filter(|&(sign, _)| sign == Sign::Plus);
    let powers = positive.map(|(_, part)| part.powers(numer).scaled(&up).roots(denom).scaled(&down));
    powers.chain(zero_if(x.has_zero())).collect()
}

/// The exponents of a power, in a form that exact arithmetic can use.
pub(super) enum Exponents {
    Few(Vec<i32>),
    /// One positive fraction that is not whole.
    Fraction(u32, u32),
    /// Whole numbers from this one up, perhaps to another, over a base of at least 1.
    Rising(u32, Option<u32>),
}

impl Exponents {
    pub fn of(x: &Values, y: &Values) -> Option<Self> {
        if !y.is_whole {
            let (numer, denom) = y.set.as_point()?.parts().into_owned();
            let [numer, denom] = [numer, denom].map(|part| u32::try_from(part).ok().filter(|&part| part <= MAX_DEGREE));
            return numer.zip(denom).filter(|&(_, denom)| denom > 1).map(|(numer, denom)| Self::Fraction(numer, denom));
        }
        let hull = y.hull();
        if let Some(members) = few_members(&hull) {
            let members = members.filter(|member| y.set.contains(member));
            return members.map(|member| i32::try_from(member.to_i64()?).ok()).collect::<Option<_>>().map(Self::Few);
        }
        let small = |end: Option<End>| u32::try_from(end?.value.to_i64()?).ok();
        x.hull().lo.filter(|lo| lo.value >= Rational::ONE)?;
        Some(Self::Rising(small(hull.lo)?, small(hull.hi)))
    }

    pub fn powers(&self, x: &Values) -> ExactSet {
        match *self {
            Self::Few(ref all) => all.iter().flat_map(|&n| whole_power(x, n).ranges().to_vec()).collect(),
            Self::Fraction(numer, denom) => fractional_power(x, numer, denom),
            Self::Rising(least, most) => {
                let hi = most.and_then(|most| raised(&x.hull(), most).hi);
                ExactRange { lo: raised(&x.hull(), least).lo, hi }.into()
            }
        }
    }

    /// The bases that give a power in `z`.
    pub fn bases(&self, z: &Values) -> ExactSet {
        match *self {
            Self::Few(ref all) => all.iter().flat_map(|&n| whole_power_base(z, n).ranges().to_vec()).collect(),
            Self::Fraction(numer, denom) => fractional_power(z, denom, numer),
            Self::Rising(0, _) if z.set.contains(&Rational::ONE) => everything(),
            Self::Rising(least, most) => {
                // The roots of a number from 1 up fall as their degree rises.
                let z = z.hull().intersect(&ExactRange { lo: Some(End::closed(Rational::ONE)), hi: None });
                if z.is_empty() {
                    return ExactSet::default();
                }
                ExactRange { lo: most.and_then(|most| z.roots(most).lo), hi: z.roots(least.max(1)).hi }.into()
            }
        }
    }

    /// Those of the exponents that raise one of `x` to one of `z`.
    pub fn reaching(&self, z: &Values, x: &Values) -> ExactSet {
        let whole = |n: u32| End::closed(i64::from(n).into());
        match *self {
            Self::Few(ref all) => {
                let reaching = all.iter().filter(|&&n| !whole_power(x, n).intersection(&z.set).is_empty());
                reaching.map(|&n| ExactRange::point(i64::from(n).into())).collect()
            }
            Self::Fraction(..) => everything(),
            Self::Rising(..) => {
                let (x, z) = (x.hull(), z.hull());
                let is_below = |n| ExactRange { lo: z.lo.clone(), hi: raised(&x, n).hi }.is_empty();
                let is_above = |n| ExactRange { lo: raised(&x, n).lo, hi: z.hi.clone() }.is_empty();
                let past = z.hi.as_ref().and_then(|_| turning_point(is_above));
                let lo = turning_point(|n| !is_below(n)).map(whole);
                ExactRange { lo, hi: past.map(|n| End::open(whole(n).value)) }.into()
            }
        }
    }
}

fn raised(positive: &ExactRange, exponent: u32) -> ExactRange {
    if exponent == 0 { ExactRange::point(Rational::ONE) } else { positive.powers(exponent) }
}

/// An exponent that passes a test, and is zero or follows one that fails it. Doubling first keeps the powers short.
fn turning_point(passes: impl Fn(u32) -> bool) -> Option<u32> {
    let mut high = (0..=MAX_END_BITS.ilog2()).map(|doublings| 1 << doublings).find(|&n| passes(n))?;
    let mut low = if high == 1 { 0 } else { high / 2 + 1 };
    while low < high {
        let middle = low.midpoint(high);
        if passes(middle) { high = middle } else { low = middle + 1 }
    }
    Some(high)
}
