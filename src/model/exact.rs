//! The functions of the reals, on exact arguments.
//!
//! Functions that take fractions to fractions are computed here. Of any other, the table knows where it has no value and
//! the one point where its value is rational. Everything else is unknown, which claims nothing.

use crate::domain::Rational;
use crate::interval::{Binary, Unary, UnaryDomain};

/// An integer is computed exactly up to this length, and otherwise enclosed.
const MAX_INTEGER_BITS: u64 = 1 << 22;
/// The same for a fraction, whose arithmetic is quadratic.
const MAX_FRACTION_BITS: u64 = 1 << 14;
/// Roots of a higher degree are not looked for.
const MAX_ROOT: u32 = 64;

/// What exact arithmetic knows of an expression's value.
#[derive(Clone, Debug, PartialEq)]
pub enum Exactly {
    /// It is this.
    Value(Rational),
    /// There is none, as for `1/0`.
    Undefined,
    /// It may be irrational, too long or undefined: only intervals can tell more.
    Unknown,
}

impl Exactly {
    /// The value, unless it is too long to compute with.
    #[inline]
    pub fn within_limits(value: Rational) -> Self {
        if value.bits() <= max_bits(&value) { Self::Value(value) } else { Self::Unknown }
    }

    /// Applies a function of one real.
    pub fn unary(function: Unary, x: &Rational) -> Self {
        Self::Value(match function {
            Unary::Neg => -x,
            Unary::Abs => x.abs(),
            Unary::Sign => (x.sign() as i64).into(),
            Unary::Floor => x.floor(),
            Unary::Ceiling => x.ceil(),
            Unary::Round => x.round(),
            Unary::Truncate => x.trunc(),
            Unary::Powi(exponent) => return Self::power(x, &i64::from(exponent).into()),
            Unary::Sqrt => return Self::power(x, &Rational::ratio(1, 2)),
            _ => return Self::from_table(function, x),
        })
    }

    /// What a function's row of the table says of its value.
    fn from_table(function: Unary, x: &Rational) -> Self {
        let facts = function.facts();
        let is_undefined = match facts.domain {
            UnaryDomain::Everywhere => false,
            // The ends are doubles, so a fraction is outside exactly when its tightest enclosure is.
            UnaryDomain::Within(domain) => !x.enclosure().meets(domain),
            UnaryDomain::ExceptZero => x.is_zero(),
            UnaryDomain::ExceptZerosOf(divisor) => Self::unary(divisor, x) == Self::Value(Rational::ZERO),
        };
        match facts.exact_point {
            _ if is_undefined => Self::Undefined,
            Some((argument, value)) if *x == i64::from(argument).into() => Self::Value(i64::from(value).into()),
            _ => Self::Unknown,
        }
    }

    /// Applies a function of two reals.
    #[inline]
    pub fn binary(function: Binary, x: &Rational, y: &Rational) -> Self {
        Self::within_limits(match function {
            Binary::Add => x + y,
            Binary::Sub => x - y,
            Binary::Mul => x * y,
            Binary::Div | Binary::Mod | Binary::IntDiv if y.is_zero() => return Self::Undefined,
            Binary::Div => x / y,
            Binary::Mod => x - &(y * &(x / y).floor()),
            Binary::IntDiv => (x / y).trunc(),
            Binary::Min => x.min(y).clone(),
            Binary::Max => x.max(y).clone(),
            Binary::Pow => return Self::power(x, y),
            Binary::Atan2 if x.is_zero() && y.is_zero() => return Self::Undefined,
            Binary::Atan2 if x.is_zero() && y.is_positive() => Rational::ZERO,
            Binary::Atan2 => return Self::Unknown,
        })
    }

    fn power(base: &Rational, exponent: &Rational) -> Self {
        if exponent.is_zero() || *base == Rational::ONE {
            return Self::Value(Rational::ONE);
        }
        if base.is_zero() {
            return if exponent.is_negative() { Self::Undefined } else { Self::Value(Rational::ZERO) };
        }
        if exponent.is_integer() {
            return Self::whole_power(base, exponent);
        }
        if base.is_negative() {
            return Self::Undefined;
        }
        let (numer, denom) = exponent.parts().into_owned();
        match u32::try_from(denom).ok().filter(|&degree| degree <= MAX_ROOT).and_then(|degree| base.root(degree)) {
            Some(root) => Self::whole_power(&root, &numer.into()),
            None => Self::Unknown,
        }
    }

    fn whole_power(base: &Rational, exponent: &Rational) -> Self {
        let base = if exponent.is_negative() { base.recip() } else { base.clone() };
        if base.abs() == Rational::ONE {
            return Self::Value(if (exponent * &Rational::ratio(1, 2)).is_integer() { Rational::ONE } else { base });
        }
        match exponent.to_i64().and_then(|exponent| u32::try_from(exponent.abs()).ok()) {
            Some(times) if (base.bits() - 1) * u64::from(times) <= max_bits(&base) => {
                Self::within_limits(base.pow(times))
            }
            _ => Self::Unknown,
        }
    }
}

#[inline]
fn max_bits(value: &Rational) -> u64 {
    if value.is_integer() { MAX_INTEGER_BITS } else { MAX_FRACTION_BITS }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exact_values_lie_in_the_interval_results() {
        let samples: Vec<_> = (-9..=9).flat_map(|n| [1, 3, 4].map(|d| Rational::ratio(n, d))).collect();
        let agrees = |exact: Exactly, around: crate::interval::Interval| match exact {
            Exactly::Value(value) => value.enclosure().meets(around),
            Exactly::Undefined | Exactly::Unknown => true,
        };
        for x in &samples {
            for function in Unary::NAMED.map(|(_, function)| function).into_iter().chain([-2, 0, 3].map(Unary::Powi)) {
                assert!(agrees(Exactly::unary(function, x), function.forward_hull(x.enclosure()).interval));
            }
            for (y, (_, function)) in samples.iter().flat_map(|y| Binary::NAMED.map(|named| (y, named))) {
                let around = function.forward_hull(x.enclosure(), y.enclosure()).interval;
                assert!(agrees(Exactly::binary(function, x, y), around), "{function:?} of {x} and {y}");
            }
        }
    }

    #[test]
    fn the_edge_of_a_domain_is_exact() {
        let hair = Rational::ratio(1, 10).pow(400);
        let (below, above) = (&Rational::ONE - &hair, &Rational::ONE + &hair);
        let is_undefined = |function, x: &Rational| Exactly::unary(function, x) == Exactly::Undefined;
        assert!(is_undefined(Unary::Asin, &above) && !is_undefined(Unary::Asin, &Rational::ONE));
        assert!(is_undefined(Unary::Atanh, &Rational::ONE) && !is_undefined(Unary::Atanh, &below));
        assert!(is_undefined(Unary::Acosh, &below) && !is_undefined(Unary::Acosh, &above));
        assert!(is_undefined(Unary::Log, &-&hair) && !is_undefined(Unary::Log, &hair));
    }

    #[test]
    fn powers_follow_the_contract() {
        let power = |a: Rational, b: Rational| Exactly::binary(Binary::Pow, &a, &b);
        assert_eq!(power(0.into(), 0.into()), Exactly::Value(Rational::ONE));
        assert_eq!(power(Rational::ratio(4, 9), Rational::ratio(-3, 2)), Exactly::Value(Rational::ratio(27, 8)));
        assert_eq!(power((-8).into(), Rational::ratio(1, 3)), Exactly::Undefined);
        assert_eq!(power(9.into(), 1_000_000_000.into()), Exactly::Unknown);
    }
}
