//! The numbers of Prolog: integers of any size, rationals and floats.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

/// A number in normal form: `Big` never fits an `i64`, and `Rational` is never whole. Build one with `From`.
///
/// `==` is identity, as `==/2` is: `1` and `1.0` differ. [`Number::compare`] goes by value.
#[derive(Clone, Debug)]
pub enum Number {
    /// An integer that fits a machine word.
    Int(i64),
    /// Any other integer.
    Big(Box<BigInt>),
    /// A fraction in lowest terms.
    Rational(Box<BigRational>),
    /// A double.
    Float(f64),
}

/// Integers up to this magnitude convert to a double exactly.
const EXACT_IN_FLOAT: u64 = 1 << 53;

impl Number {
    /// Whether this is an integer of any size. `2.0` is not.
    pub fn is_integer(&self) -> bool {
        matches!(self, Number::Int(_) | Number::Big(_))
    }

    /// Whether this is a float.
    pub fn is_float(&self) -> bool {
        matches!(self, Number::Float(_))
    }

    /// Whether the value is zero, of either sign.
    pub fn is_zero(&self) -> bool {
        matches!(self, Number::Int(0) | Number::Float(0.0))
    }

    /// Whether the value is below zero. `-0.0` is not.
    pub fn is_negative(&self) -> bool {
        match self {
            Number::Int(value) => *value < 0,
            Number::Big(value) => value.is_negative(),
            Number::Rational(value) => value.is_negative(),
            Number::Float(value) => *value < 0.0,
        }
    }

    /// The nearest double, infinite when the value is out of range.
    pub fn to_f64(&self) -> f64 {
        match self {
            Number::Int(value) => *value as f64,
            Number::Big(value) => value.to_f64().unwrap_or(f64::NAN),
            Number::Rational(value) => value.to_f64().unwrap_or(f64::NAN),
            Number::Float(value) => *value,
        }
    }

    /// The value of an integer.
    pub fn to_bigint(&self) -> Option<Cow<'_, BigInt>> {
        match self {
            Number::Int(value) => Some(Cow::Owned(BigInt::from(*value))),
            Number::Big(value) => Some(Cow::Borrowed(value)),
            Number::Rational(_) | Number::Float(_) => None,
        }
    }

    /// The exact value, reading a float as its binary fraction. An infinity or a NaN has none.
    pub fn to_rational(&self) -> Option<BigRational> {
        match self {
            Number::Int(value) => Some(BigRational::from_integer((*value).into())),
            Number::Big(value) => Some(BigRational::from_integer((**value).clone())),
            Number::Rational(value) => Some((**value).clone()),
            Number::Float(value) => BigRational::from_float(*value),
        }
    }

    /// The exact value, reading a float as its shortest decimal: `0.1` gives one tenth.
    pub fn to_decimal_rational(&self) -> Option<BigRational> {
        let Number::Float(value) = self else { return self.to_rational() };
        let text = format!("{value:e}");
        let (mantissa, exponent) = text.split_once('e')?;
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits: BigInt = format!("{whole}{fraction}").parse().ok()?;
        let exponent = exponent.parse::<i32>().ok()? - fraction.len() as i32;
        let scale = BigInt::from(10).pow(exponent.unsigned_abs());
        Some(if exponent < 0 { BigRational::new(digits, scale) } else { BigRational::from_integer(digits * scale) })
    }

    /// Compares by exact value, across kinds. Only a NaN is unordered.
    pub fn compare(&self, other: &Number) -> Option<Ordering> {
        match (self, other) {
            (Number::Int(a), Number::Int(b)) => Some(a.cmp(b)),
            (Number::Big(a), Number::Big(b)) => Some(a.cmp(b)),
            (Number::Float(a), Number::Float(b)) => a.partial_cmp(b),
            (Number::Int(a), Number::Float(b)) if a.unsigned_abs() <= EXACT_IN_FLOAT => (*a as f64).partial_cmp(b),
            (Number::Float(_), _) => other.compare(self).map(Ordering::reverse),
            (_, Number::Float(b)) if !b.is_finite() => 0.0.partial_cmp(b),
            _ => Some(self.to_rational()?.cmp(&other.to_rational()?)),
        }
    }

    /// The standard order of terms: by value, and a float before an exact number of the same value. NaN comes first.
    pub fn standard_order(&self, other: &Number) -> Ordering {
        let is_nan = |number: &Number| matches!(number, Number::Float(value) if value.is_nan());
        match (self.compare(other), self, other) {
            (None, ..) => is_nan(other).cmp(&is_nan(self)),
            (Some(Ordering::Equal), Number::Float(a), Number::Float(b)) => a.total_cmp(b),
            (Some(order), ..) => order.then(other.is_float().cmp(&self.is_float())),
        }
    }
}

impl PartialEq for Number {
    fn eq(&self, other: &Number) -> bool {
        self.is_float() == other.is_float() && self.standard_order(other) == Ordering::Equal
    }
}

impl Eq for Number {}

impl From<i64> for Number {
    fn from(value: i64) -> Number {
        Number::Int(value)
    }
}

impl From<f64> for Number {
    fn from(value: f64) -> Number {
        Number::Float(value)
    }
}

impl From<BigInt> for Number {
    fn from(value: BigInt) -> Number {
        value.to_i64().map_or_else(|| Number::Big(Box::new(value)), Number::Int)
    }
}

impl From<BigRational> for Number {
    fn from(value: BigRational) -> Number {
        if value.is_integer() { value.into_raw().0.into() } else { Number::Rational(Box::new(value)) }
    }
}

/// Writes the number as the reader reads it: `12`, `1r3`, `0.1`, `1.0e22`, `1.0Inf`.
impl fmt::Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Number::Int(value) => value.fmt(out),
            Number::Big(value) => value.fmt(out),
            Number::Rational(value) => write!(out, "{}r{}", value.numer(), value.denom()),
            Number::Float(value) => write_float(*value, out),
        }
    }
}

fn write_float(value: f64, out: &mut fmt::Formatter<'_>) -> fmt::Result {
    if value.is_nan() {
        return out.write_str("1.5NaN");
    }
    if value.is_infinite() {
        return out.write_str(if value < 0.0 { "-1.0Inf" } else { "1.0Inf" });
    }
    if value == 0.0 || (1e-4..1e15).contains(&value.abs()) {
        return write!(out, "{value:?}");
    }
    let text = format!("{value:e}");
    out.write_str(&if text.contains('.') { text } else { text.replace('e', ".0e") })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ratio(numerator: i64, denominator: i64) -> BigRational {
        BigRational::new(numerator.into(), denominator.into())
    }

    #[test]
    fn comparison_is_exact_across_kinds() {
        let odd = Number::Int((1 << 53) + 1);
        assert_eq!(odd.compare(&Number::Float((1u64 << 53) as f64)), Some(Ordering::Greater));
        assert_eq!(Number::Float(0.5).compare(&ratio(1, 2).into()), Some(Ordering::Equal));
        assert_eq!(Number::Float(f64::INFINITY).compare(&odd), Some(Ordering::Greater));
        assert_eq!(Number::Float(1.0).standard_order(&Number::Int(1)), Ordering::Less);
    }

    #[test]
    fn a_float_stands_for_its_shortest_decimal() {
        assert_eq!(Number::Float(-0.1).to_decimal_rational(), Some(ratio(-1, 10)));
        assert_eq!(Number::Float(1.25e3).to_decimal_rational(), Some(ratio(1250, 1)));
        assert_eq!(Number::Float(f64::INFINITY).to_decimal_rational(), None);
    }

    #[test]
    fn floats_print_in_prolog_syntax() {
        let shown = [1.0, 1e22, 1.5e-7, -0.0, 123456.789].map(|value| Number::Float(value).to_string());
        assert_eq!(shown, ["1.0", "1.0e22", "1.5e-7", "-0.0", "123456.789"]);
    }
}
