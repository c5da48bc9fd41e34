//! Exact fractions, with a fast path for those that fit machine words.

mod arithmetic;
mod decimal;
mod gcd;

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

pub use decimal::Direction;
pub use gcd::of_integers as greatest_common_divisor;

use crate::interval::Interval;

/// Integers up to this magnitude are doubles, and so are their neighbours.
pub const EXACT_INTEGERS: f64 = (1u64 << 53) as f64;
/// Answers show a value with a longer denominator as an enclosure.
pub const MAX_DENOMINATOR_BITS: u64 = 256;

/// A fraction in lowest terms. Cloning is cheap.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rational(Repr);

/// `Small` is used whenever it can be, and never holds `i64::MIN`, so negation cannot overflow.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small { numer: i64, denom: i64 },
    Big(Arc<(BigInt, BigInt)>),
}

impl Rational {
    /// Zero.
    pub const ZERO: Self = Self(Repr::Small { numer: 0, denom: 1 });
    /// One.
    pub const ONE: Self = Self(Repr::Small { numer: 1, denom: 1 });

    /// `numer / denom`, where `denom` is not zero.
    pub fn ratio(numer: i64, denom: i64) -> Self {
        &Self::from(numer) / &Self::from(denom)
    }

    /// From coprime parts with a positive denominator.
    fn from_parts(numer: BigInt, denom: BigInt) -> Self {
        match (numer.to_i64(), denom.to_i64()) {
            (Some(numer), Some(denom)) if numer != i64::MIN => Self(Repr::Small { numer, denom }),
            _ => Self(Repr::Big(Arc::new((numer, denom)))),
        }
    }

    /// From coprime parts with a positive denominator.
    #[inline]
    fn from_wide(numer: i128, denom: i128) -> Self {
        match (i64::try_from(numer), i64::try_from(denom)) {
            (Ok(numer), Ok(denom)) if numer != i64::MIN => Self(Repr::Small { numer, denom }),
            _ => Self::from_parts(numer.into(), denom.into()),
        }
    }

    /// The binary fraction that a finite double is.
    pub fn from_double(value: f64) -> Option<Self> {
        if value.abs() <= EXACT_INTEGERS && value as i64 as f64 == value {
            return Some(Self::from(value as i64));
        }
        if !value.is_finite() {
            return None;
        }
        let (mantissa, exponent, sign) = num_traits::Float::integer_decode(value);
        let twos = mantissa.trailing_zeros();
        let (odd, exponent) = (i64::from(sign) * (mantissa >> twos) as i64, i32::from(exponent) + twos as i32);
        Some(match exponent {
            -62..0 => Self(Repr::Small { numer: odd, denom: 1 << -exponent }),
            0.. => Self::from(BigInt::from(odd) << exponent),
            _ => Self::from_parts(odd.into(), BigInt::from(1) << -exponent),
        })
    }

    /// The numerator, and the denominator, which is positive.
    pub fn parts(&self) -> Cow<'_, (BigInt, BigInt)> {
        match &self.0 {
            Repr::Small { numer, denom } => Cow::Owned(((*numer).into(), (*denom).into())),
            Repr::Big(parts) => Cow::Borrowed(parts),
        }
    }

    /// The same value in the type of `num-rational`.
    pub fn to_big(&self) -> BigRational {
        let (numer, denom) = self.parts().into_owned();
        BigRational::new_raw(numer, denom)
    }

    /// The value, if it is an integer that fits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Repr::Small { numer, denom: 1 } => Some(numer),
            _ => None,
        }
    }

    /// The nearest double, infinite when the value is out of range.
    pub fn to_f64(&self) -> f64 {
        match self.0 {
            Repr::Small { numer, denom } if numer.abs().max(denom) <= 1 << 53 => numer as f64 / denom as f64,
            _ => self.to_big().to_f64().unwrap_or(f64::NAN),
        }
    }

    /// Whether the value is zero.
    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small { numer: 0, .. })
    }

    /// Whether the value is whole.
    #[inline]
    pub fn is_integer(&self) -> bool {
        self.denominator_bits() == 1
    }

    /// How the value compares with zero.
    #[inline]
    pub fn sign(&self) -> Ordering {
        match &self.0 {
            Repr::Small { numer, .. } => numer.cmp(&0),
            Repr::Big(parts) if parts.0.is_negative() => Ordering::Less,
            Repr::Big(_) => Ordering::Greater,
        }
    }

    /// Whether the value is below zero.
    #[inline]
    pub fn is_negative(&self) -> bool {
        self.sign().is_lt()
    }

    /// Whether the value is above zero.
    #[inline]
    pub fn is_positive(&self) -> bool {
        self.sign().is_gt()
    }

    /// The length of the denominator.
    #[inline]
    pub fn denominator_bits(&self) -> u64 {
        match &self.0 {
            Repr::Small { denom, .. } => u64::from(denom.ilog2()) + 1,
            Repr::Big(parts) => parts.1.bits(),
        }
    }

    /// The length of the longer of numerator and denominator.
    #[inline]
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Repr::Small { numer, denom } => u64::from((numer.abs() | denom).ilog2()) + 1,
            Repr::Big(parts) => parts.0.bits().max(parts.1.bits()),
        }
    }

    /// The value itself if it is a double, and otherwise the open interval between the two doubles around it.
    #[inline]
    pub fn enclosure(&self) -> Interval {
        match self.0 {
            Repr::Small { numer, denom: 1 } if numer.abs() <= 1 << 53 => Interval::point(numer as f64),
            _ => self.enclose_fraction(),
        }
    }

    fn enclose_fraction(&self) -> Interval {
        let (near, side) = match &self.0 {
            &Repr::Small { numer, denom } if numer.abs().max(denom) <= 1 << 53 => {
                // The remainder of a rounded quotient is a double, so the fused operation is exact.
                let near = numer as f64 / denom as f64;
                (near, (-near).mul_add(denom as f64, numer as f64).partial_cmp(&0.0).unwrap_or(Ordering::Equal))
            }
            _ if self.is_integer() => self.round_integer(),
            _ => match self.truncated() {
                Some(below) if self.is_negative() => (-below, Ordering::Less),
                Some(below) => (below, Ordering::Greater),
                None => {
                    let near = self.to_f64().clamp(f64::MIN, f64::MAX);
                    (near, self.cmp_double(near))
                }
            },
        };
        match side {
            Ordering::Less => Interval::new(near.next_down(), true, near, true),
            Ordering::Equal => Interval::point(near),
            Ordering::Greater => Interval::new(near, true, near.next_up(), true),
        }
    }

    /// An integer rounded toward zero to a double, and how it lies to that. Its bits show both.
    fn round_integer(&self) -> (f64, Ordering) {
        let dropped = self.bits().saturating_sub(f64::MANTISSA_DIGITS.into());
        let (leading, zeros) = match &self.0 {
            Repr::Small { numer, .. } => (numer.unsigned_abs() >> dropped, numer.trailing_zeros().into()),
            Repr::Big(parts) => (gcd::bits_from(parts.0.magnitude(), dropped).0, parts.0.trailing_zeros().unwrap_or(0)),
        };
        let (magnitude, is_exact) = match self.bits() <= f64::MAX_EXP as u64 {
            true => (leading as f64 * f64::from_bits((1023 + dropped) << 52), zeros >= dropped),
            false => (f64::MAX, false),
        };
        (if self.is_negative() { -magnitude } else { magnitude }, if is_exact { Ordering::Equal } else { self.sign() })
    }

    /// The double just below the magnitude, when the leading bits alone prove that it is strictly below.
    fn truncated(&self) -> Option<f64> {
        let Repr::Big(parts) = &self.0 else { return None };
        let leading = |value: &BigInt| match value.bits().checked_sub(64) {
            Some(shift) => (gcd::bits_from(value.magnitude(), shift).0, shift as i64),
            None => (gcd::bits_from(value.magnitude(), 0).0 << (64 - value.bits()), value.bits() as i64 - 64),
        };
        let ((numer, numer_shift), (denom, denom_shift)) = (leading(&parts.0), leading(&parts.1));
        // Both lost less than 2^-63 of their value, so the true quotient is within 3 units of this one.
        let quotient = ((u128::from(numer) << 63) / u128::from(denom)) as u64;
        let dropped = 11 - quotient.leading_zeros();
        let rest = quotient & ((1 << dropped) - 1);
        let exponent = numer_shift - denom_shift - 63 + i64::from(dropped);
        let is_clear = rest > 4 && rest < (1 << dropped) - 4 && exponent.abs() < 900;
        is_clear.then(|| (quotient >> dropped) as f64 * f64::from_bits(((1023 + exponent) as u64) << 52))
    }

    /// Compares with a double, which may be infinite.
    pub fn cmp_double(&self, other: f64) -> Ordering {
        Self::from_double(other).map_or_else(|| 0f64.total_cmp(&other), |other| self.cmp(&other))
    }
}

impl Default for Rational {
    fn default() -> Self {
        Self::ZERO
    }
}

impl From<i64> for Rational {
    #[inline]
    fn from(value: i64) -> Self {
        Self::from_wide(value.into(), 1)
    }
}

impl From<BigInt> for Rational {
    fn from(value: BigInt) -> Self {
        Self::from_parts(value, 1.into())
    }
}

impl From<BigRational> for Rational {
    fn from(value: BigRational) -> Self {
        let (numer, denom) = value.into_raw();
        Self::from_parts(numer, denom)
    }
}

impl Ord for Rational {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        if let (&Repr::Small { numer: a, denom: b }, &Repr::Small { numer: c, denom: d }) = (&self.0, &other.0) {
            return (i128::from(a) * i128::from(d)).cmp(&(i128::from(c) * i128::from(b)));
        }
        self.sign().cmp(&other.sign()).then_with(|| {
            if self.is_integer() && other.is_integer() && self.bits() != other.bits() {
                let by_length = self.bits().cmp(&other.bits());
                return if self.is_negative() { by_length.reverse() } else { by_length };
            }
            let (left, right) = (self.parts(), other.parts());
            if left.1 == right.1 { left.0.cmp(&right.0) } else { (&left.0 * &right.1).cmp(&(&right.0 * &left.1)) }
        })
    }
}

impl PartialOrd for Rational {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Writes `3` or `1r3`.
impl fmt::Display for Rational {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (numer, denom) = &*self.parts();
        if self.is_integer() { write!(out, "{numer}") } else { write!(out, "{numer}r{denom}") }
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

#[cfg(test)]
mod tests;
