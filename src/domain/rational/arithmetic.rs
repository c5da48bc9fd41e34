//! Arithmetic on fractions. Sums and products cancel before they multiply, after Knuth, section 4.5.1.

use std::borrow::Cow;
use std::ops::{Add, Div, Mul, Neg, Sub};

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed};

use super::{Rational, Repr, gcd};

#[inline]
fn common(a: i64, b: i64) -> i64 {
    gcd::of_words(a.unsigned_abs(), b.unsigned_abs()) as i64
}

#[inline]
fn wide(a: i64, b: i64) -> i128 {
    i128::from(a) * i128::from(b)
}

/// Division is slow, and the divisor is mostly one.
#[inline]
fn cancel(value: i64, factor: i64) -> i64 {
    if factor == 1 { value } else { value / factor }
}

fn cancel_big<'a>(value: &'a BigInt, factor: &BigInt) -> Cow<'a, BigInt> {
    if factor.is_one() { Cow::Borrowed(value) } else { Cow::Owned(value / factor) }
}

impl Add for &Rational {
    type Output = Rational;

    #[inline]
    fn add(self, other: Self) -> Rational {
        match (&self.0, &other.0) {
            (&Repr::Small { numer: a, denom: 1 }, &Repr::Small { numer: c, denom: 1 }) => {
                Rational::from_wide(i128::from(a) + i128::from(c), 1)
            }
            _ => self.add_fractions(other),
        }
    }
}

impl Mul for &Rational {
    type Output = Rational;

    #[inline]
    fn mul(self, other: Self) -> Rational {
        match (&self.0, &other.0) {
            (&Repr::Small { numer: a, denom: 1 }, &Repr::Small { numer: c, denom: 1 }) => {
                Rational::from_wide(wide(a, c), 1)
            }
            _ => self.mul_fractions(other),
        }
    }
}

impl Neg for &Rational {
    type Output = Rational;

    #[inline]
    fn neg(self) -> Rational {
        match &self.0 {
            &Repr::Small { numer, denom } => Rational(Repr::Small { numer: -numer, denom }),
            Repr::Big(parts) => Rational::from_parts(-&parts.0, parts.1.clone()),
        }
    }
}

impl Sub for &Rational {
    type Output = Rational;

    #[inline]
    fn sub(self, other: Self) -> Rational {
        self + &-other
    }
}

/// The divisor must not be zero.
impl Div for &Rational {
    type Output = Rational;

    fn div(self, other: Self) -> Rational {
        self.mul(&other.recip())
    }
}

impl Rational {
    fn add_fractions(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (Repr::Small { numer: 0, .. }, _) => other.clone(),
            (_, Repr::Small { numer: 0, .. }) => self.clone(),
            (&Repr::Small { numer: a, denom: b }, &Repr::Small { numer: c, denom: d }) => {
                let shared = common(b, d);
                let numer = wide(a, cancel(d, shared)) + wide(c, cancel(b, shared));
                if shared == 1 {
                    return Self::from_wide(numer, wide(b, d));
                }
                let again = common((numer % i128::from(shared)) as i64, shared);
                Self::from_wide(numer / i128::from(again), wide(b / shared, cancel(d, again)))
            }
            (Repr::Big(big), &Repr::Small { numer, denom: 1 }) | (&Repr::Small { numer, denom: 1 }, Repr::Big(big)) => {
                Self::from_parts(&big.1 * numer + &big.0, big.1.clone())
            }
            _ if self.is_integer() && other.is_integer() => (&self.parts().0 + &other.parts().0).into(),
            _ => {
                let ((a, b), (c, d)) = (&*self.parts(), &*other.parts());
                let shared = if b == d { b.clone() } else { gcd::of_integers(b, d) };
                let rest = cancel_big(b, &shared);
                let numer = a * &*cancel_big(d, &shared) + c * &*rest;
                let again = gcd::of_integers(&numer, &shared);
                let denom = &*rest * &*cancel_big(d, &again);
                Self::from_parts(if again.is_one() { numer } else { numer / again }, denom)
            }
        }
    }

    fn mul_fractions(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (Repr::Small { numer: 1, denom: 1 }, _) => other.clone(),
            (_, Repr::Small { numer: 1, denom: 1 }) => self.clone(),
            (&Repr::Small { numer: a, denom: b }, &Repr::Small { numer: c, denom: d }) => {
                let (first, second) = (common(a, d), common(c, b));
                let numer = wide(cancel(a, first), cancel(c, second));
                Self::from_wide(numer, wide(cancel(b, second), cancel(d, first)))
            }
            _ if self.is_integer() && other.is_integer() => (&self.parts().0 * &other.parts().0).into(),
            _ => {
                let ((a, b), (c, d)) = (&*self.parts(), &*other.parts());
                let (first, second) = (gcd::of_integers(a, d), gcd::of_integers(c, b));
                let numer = &*cancel_big(a, &first) * &*cancel_big(c, &second);
                Self::from_parts(numer, &*cancel_big(b, &second) * &*cancel_big(d, &first))
            }
        }
    }

    /// One over the value, which must not be zero.
    pub fn recip(&self) -> Self {
        assert!(!self.is_zero(), "callers rule out a zero divisor");
        match &self.0 {
            &Repr::Small { numer, denom } => Self(Repr::Small { numer: denom * numer.signum(), denom: numer.abs() }),
            Repr::Big(parts) => Self::from_parts(&parts.1 * parts.0.signum(), parts.0.abs()),
        }
    }

    /// The magnitude.
    pub fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// The greatest integer that is not above the value.
    pub fn floor(&self) -> Self {
        match &self.0 {
            &Repr::Small { numer, denom } => numer.div_euclid(denom).into(),
            Repr::Big(parts) if parts.1.is_one() => self.clone(),
            Repr::Big(parts) => parts.0.div_floor(&parts.1).into(),
        }
    }

    /// The least integer that is not below the value.
    pub fn ceil(&self) -> Self {
        if self.is_integer() { self.clone() } else { -&(-self).floor() }
    }

    /// The value without its fractional part.
    pub fn trunc(&self) -> Self {
        if self.is_negative() { self.ceil() } else { self.floor() }
    }

    /// The nearest integer, with halves going away from zero.
    pub fn round(&self) -> Self {
        (self + &Self::ratio(self.sign() as i64, 2)).trunc()
    }

    /// A whole power. Its size is the caller's to limit.
    pub fn pow(&self, exponent: u32) -> Self {
        if let Repr::Small { numer, denom } = self.0
            && let (Some(numer), Some(denom)) = (numer.checked_pow(exponent), denom.checked_pow(exponent))
        {
            return Self::from_wide(numer.into(), denom.into());
        }
        let (numer, denom) = &*self.parts();
        Self::from_parts(numer.pow(exponent), denom.pow(exponent))
    }

    /// The real root of a positive degree, if it is a fraction. An even degree gives the root that is not negative.
    pub fn root(&self, degree: u32) -> Option<Self> {
        if self.is_negative() && degree.is_even() {
            return None;
        }
        let (numer, denom) = &*self.parts();
        let whole_root = |value: &BigInt| Some(value.nth_root(degree)).filter(|root| root.pow(degree) == *value);
        Some(Self::from_parts(whole_root(numer)?, whole_root(denom)?))
    }
}
