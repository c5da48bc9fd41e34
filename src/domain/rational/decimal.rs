//! Fractions as people write them: decimals.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::{Rational, Repr};

/// A written exponent past this is refused, since its value would take too long to compute.
const MAX_EXPONENT: u32 = 100_000;

/// Which way a bound may move without losing a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// A lower bound.
    Down,
    /// An upper bound.
    Up,
}

impl Rational {
    /// The shortest decimal that reads as this finite double: `0.1` gives one tenth.
    pub fn from_shortest_decimal(value: f64) -> Option<Self> {
        // No two decimals of 15 digits read as the same double, so the first that does is the shortest.
        let mut scale = 1;
        while scale <= 1_000_000_000 && value.abs() * (scale as f64) < 1e15 {
            let digits = (value * scale as f64 + 0.5f64.copysign(value)) as i64;
            if digits as f64 / scale as f64 == value {
                return Some(Self::ratio(digits, scale));
            }
            scale *= 10;
        }
        Self::parse_decimal(&format!("{value:e}"))
    }

    /// Reads text such as `-12`, `.5`, `3.` or `1.25e-3` exactly.
    pub fn parse_decimal(text: &str) -> Option<Self> {
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = Self::from(format!("{whole}{fraction}").parse::<BigInt>().ok()?);
        let exponent = exponent.parse::<i32>().ok()?.checked_sub(fraction.len().try_into().ok()?)?;
        let scale = Self::from(10).pow(Some(exponent.unsigned_abs()).filter(|&size| size <= MAX_EXPONENT)?);
        Some(if exponent < 0 { &digits / &scale } else { &digits * &scale })
    }

    /// The double whose shortest decimal is exactly this value, if there is one.
    pub fn as_shortest_decimal(&self) -> Option<f64> {
        if let Repr::Small { denom, .. } = self.0
            && !(5u64.pow(27)).is_multiple_of(denom.unsigned_abs() >> denom.trailing_zeros())
        {
            return None;
        }
        Some(self.to_f64()).filter(|&near| Self::from_shortest_decimal(near).as_ref() == Some(self))
    }

    /// All the decimal digits of the value, if they end within `max_places` after the point.
    pub fn to_decimal(&self, max_places: usize) -> Option<String> {
        let (numer, denom) = &*self.parts();
        let (whole, mut rest) = numer.abs().div_rem(denom);
        let mut text = format!("{}{whole}", if self.is_negative() { "-" } else { "" });
        if !denom.is_one() {
            text.push('.');
        }
        for _ in 0..max_places {
            if rest.is_zero() {
                break;
            }
            let digit;
            (digit, rest) = (rest * 10u8).div_rem(denom);
            text.push_str(&digit.to_string());
        }
        rest.is_zero().then_some(text)
    }
}

impl Direction {
    /// The other way.
    pub fn reversed(self) -> Self {
        if self == Self::Down { Self::Up } else { Self::Down }
    }

    /// The nearest double that lies at or beyond `bound`, and whose shortest decimal does too.
    pub fn printable(self, bound: f64) -> f64 {
        let side = Rational::from_shortest_decimal(bound).map(|decimal| decimal.cmp_double(bound));
        match self {
            Self::Down if side.is_some_and(|side| side.is_gt()) => bound.next_down(),
            Self::Up if side.is_some_and(|side| side.is_lt()) => bound.next_up(),
            _ => bound + 0.0,
        }
    }
}
