//! Interval arithmetic with exact ends.
//!
//! These are the textbook rules on fractions, with open and infinite ends. Only a root is ever rounded, and a number
//! that would be longer than [`MAX_END_BITS`]. Both round outward, so each result holds all that it should.
//!
//! Products and powers take *positive* ranges, whose members are all above zero. Callers split by sign.

use std::ops::{Add, Neg};

use num_bigint::BigInt;

use super::{End, ExactRange, ExactSet, Rational};

/// An end is at most this long, which is about 4,900 digits. Bounds that square themselves stop here, and one
/// operation stays well under a millisecond.
pub const MAX_END_BITS: u64 = 1 << 14;

/// The greatest power of two that an end may be.
fn greatest_end() -> End {
    End::closed((BigInt::from(1) << (MAX_END_BITS - 1)).into())
}

impl End {
    /// An end that is left out of its range.
    pub fn open(value: Rational) -> Self {
        Self { value, open: true }
    }

    fn negated(&self) -> Self {
        Self { value: -&self.value, open: self.open }
    }

    /// The end that two ends give together, which is reached only if both are.
    fn combined(&self, other: &Self, operation: fn(&Rational, &Rational) -> Rational) -> Self {
        Self { value: operation(&self.value, &other.value), open: self.open || other.open }
    }

    /// A lower end that is no higher, and not too long. None is minus infinity.
    fn shortened(self) -> Option<Self> {
        if self.value.bits() <= MAX_END_BITS {
            return Some(self);
        }
        let whole = self.value.floor();
        if whole.bits() <= MAX_END_BITS { Some(Self::closed(whole)) } else { whole.is_positive().then(greatest_end) }
    }

    /// A power of an end that is not negative, unless that is far too long.
    fn power(&self, exponent: u32) -> Option<Self> {
        let is_short = (self.value.bits() - 1) * u64::from(exponent) <= MAX_END_BITS;
        is_short.then(|| Self { value: self.value.pow(exponent), open: self.open })
    }

    /// The root of an end that is not negative, if it is whole. Otherwise the whole number below it, as an error.
    fn root(&self, degree: u32) -> Result<Self, Rational> {
        let root = Rational::from(self.value.floor().parts().0.nth_root(degree));
        if root.pow(degree) == self.value { Ok(Self { value: root, open: self.open }) } else { Err(root) }
    }
}

impl Neg for &ExactRange {
    type Output = ExactRange;

    fn neg(self) -> ExactRange {
        ExactRange { lo: self.hi.as_ref().map(End::negated), hi: self.lo.as_ref().map(End::negated) }
    }
}

impl Add for &ExactRange {
    type Output = ExactRange;

    fn add(self, other: Self) -> ExactRange {
        let sum = |a: &Option<End>, b: &Option<End>| Some(a.as_ref()?.combined(b.as_ref()?, |a, b| a + b));
        ExactRange { lo: sum(&self.lo, &other.lo), hi: sum(&self.hi, &other.hi) }
    }
}

impl Neg for &ExactSet {
    type Output = ExactSet;

    fn neg(self) -> ExactSet {
        self.ranges().iter().rev().map(Neg::neg).collect()
    }
}

impl ExactRange {
    /// The numbers above zero.
    pub const POSITIVE: Self = Self { lo: Some(End { value: Rational::ZERO, open: true }), hi: None };
    /// The numbers from zero up.
    pub const NON_NEGATIVE: Self = Self { lo: Some(End { value: Rational::ZERO, open: false }), hi: None };

    /// The distance between its ends, unless one is infinite.
    pub fn width(&self) -> Option<Rational> {
        Some(&self.hi.as_ref()?.value - &self.lo.as_ref()?.value)
    }

    /// The products with the members of a positive range.
    pub fn scaled(&self, factors: &Self) -> Self {
        let product = |end: &Option<End>, is_lower: bool| {
            let end = end.as_ref()?;
            let factor = if end.value.is_positive() == is_lower { &factors.lo } else { &factors.hi };
            Some(if end.value.is_zero() { end.clone() } else { end.combined(factor.as_ref()?, |a, b| a * b) })
        };
        Self { lo: product(&self.lo, true), hi: product(&self.hi, false) }
    }

    /// The reciprocals of a positive range.
    pub fn reciprocals(&self) -> Self {
        let inverse = |end: &End| End { value: end.value.recip(), open: end.open };
        Self {
            lo: Some(self.hi.as_ref().map_or(End::open(Rational::ZERO), inverse)),
            hi: self.lo.as_ref().filter(|lo| !lo.value.is_zero()).map(inverse),
        }
    }

    /// The powers of a positive range, which are again one. The exponent is not zero.
    pub fn powers(&self, exponent: u32) -> Self {
        let least = |lo: &End| {
            let whole = End::closed(lo.value.floor());
            lo.power(exponent).or_else(|| whole.power(exponent)).unwrap_or_else(greatest_end)
        };
        let powers = Self { lo: self.lo.as_ref().map(least), hi: self.hi.as_ref().and_then(|hi| hi.power(exponent)) };
        powers.shortened().intersect(&Self::POSITIVE)
    }

    /// The roots of a positive range. An end that is not whole moves out to a whole number, which it leaves out.
    pub fn roots(&self, degree: u32) -> Self {
        Self {
            lo: self.lo.as_ref().map(|lo| lo.root(degree).unwrap_or_else(End::open)),
            hi: self.hi.as_ref().map(|hi| hi.root(degree).unwrap_or_else(|below| End::open(&below + &Rational::ONE))),
        }
    }

    /// A range that holds this one, and has no end longer than [`MAX_END_BITS`].
    pub fn shortened(self) -> Self {
        let hi = match self.hi {
            Some(hi) if hi.value.bits() > MAX_END_BITS => hi.negated().shortened().map(|end| end.negated()),
            hi => hi,
        };
        Self { lo: self.lo.and_then(End::shortened), hi }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_ends_move_outward() {
        let (long, third) = (Rational::from(3).pow(MAX_END_BITS as u32), Rational::ratio(1, 3));
        for value in [long.clone(), -&long, long.recip(), &long.recip() - &Rational::ONE, &long + &third] {
            let short = ExactRange::point(value.clone()).shortened();
            assert!([&short.lo, &short.hi].into_iter().flatten().all(|end| end.value.bits() <= MAX_END_BITS));
            assert!(ExactSet::from(short).contains(&value));
        }
        for base in [Rational::from(7), Rational::ratio(3, 2), Rational::ratio(5, 2), third] {
            let powers = ExactRange::point(base.clone()).powers(40_000);
            assert!(ExactSet::from(powers).contains(&base.pow(40_000)), "{base}");
        }
    }
}
