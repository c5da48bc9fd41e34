//! Functions of every kind of number. The result is exact unless an argument is a float.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{FromPrimitive, Pow, ToPrimitive};

use super::{ArithError, Outcome, check_size, float, integer};
use crate::prolog::term::Number;

/// The argument, which must be an integer or a rational.
pub fn exact(number: &Number) -> Result<BigRational, ArithError> {
    number.to_rational().filter(|_| !number.is_float()).ok_or_else(|| ArithError::Type("rational", number.clone()))
}

fn bits(number: &Number) -> u64 {
    match number {
        Number::Int(value) => value.unsigned_abs().checked_ilog2().map_or(0, |log| u64::from(log) + 1),
        Number::Big(value) => value.bits(),
        Number::Rational(value) => value.numer().bits().max(value.denom().bits()),
        Number::Float(_) => 0,
    }
}

/// Defines a function that applies an operator in the narrowest kind of number that holds both arguments.
macro_rules! ring_operation {
    ($name:ident, $operator:tt, $checked:path) => {
        pub fn $name(x: &Number, y: &Number) -> Outcome {
            if x.is_float() || y.is_float() {
                float::binary(x, y, |a, b| a $operator b)
            } else if x.is_integer() && y.is_integer() {
                integer::combine(x, y, $checked, |a, b| a $operator b)
            } else {
                check_size(bits(x) + bits(y))?;
                Ok((exact(x)? $operator exact(y)?).into())
            }
        }
    };
}

ring_operation!(add, +, i64::checked_add);
ring_operation!(subtract, -, i64::checked_sub);
ring_operation!(product, *, i64::checked_mul);

pub fn multiply(x: &Number, y: &Number) -> Outcome {
    check_size(bits(x) + bits(y))?;
    product(x, y)
}

/// A quotient of integers is an integer when it is whole, and otherwise a float.
pub fn divide(x: &Number, y: &Number) -> Outcome {
    match (x, y) {
        _ if x.is_float() || y.is_float() || y.is_zero() => float::divide(x, y),
        (Number::Rational(_), _) | (_, Number::Rational(_)) => rational_divide(x, y),
        _ if integer::remainder(x, y)?.is_zero() => integer::quotient(x, y),
        (Number::Int(_), Number::Int(_)) => float::divide(x, y),
        _ => {
            let unreduced = BigRational::new_raw(integer::big(x)?.into_owned(), integer::big(y)?.into_owned());
            unreduced.to_f64().filter(|value| value.is_finite()).map(Number::Float).ok_or(ArithError::FloatOverflow)
        }
    }
}

pub fn rational_divide(x: &Number, y: &Number) -> Outcome {
    let (dividend, divisor) = (exact(x)?, exact(y)?);
    check_size(bits(x) + bits(y))?;
    if y.is_zero() { Err(ArithError::ZeroDivisor) } else { Ok((dividend / divisor).into()) }
}

/// `**`: like `^`, but a negative power of an integer is a float.
pub fn power(base: &Number, exponent: &Number) -> Outcome {
    match exact_power(base, exponent) {
        Err(ArithError::Type(..)) => float::power(base, exponent),
        outcome => outcome,
    }
}

/// `^`: integers give an integer, or a type error when there is none to give.
pub fn exact_power(base: &Number, exponent: &Number) -> Outcome {
    let Some(count) = exponent.to_bigint().filter(|_| !base.is_float()) else { return float::power(base, exponent) };
    match base {
        Number::Int(0) if exponent.is_negative() => return Err(ArithError::ZeroDivisor),
        Number::Int(0) => return Ok(Number::Int(exponent.is_zero().into())),
        Number::Int(unit @ (1 | -1)) => return Ok(Number::Int(if count.is_odd() { *unit } else { 1 })),
        Number::Int(_) | Number::Big(_) if exponent.is_negative() => {
            return Err(ArithError::Type("float", base.clone()));
        }
        _ => {}
    }
    let count = count.to_i32().ok_or(ArithError::TooLarge)?;
    if let Number::Int(small) = base
        && let Some(result) = small.checked_pow(count.unsigned_abs())
    {
        return Ok(Number::Int(result));
    }
    check_size((bits(base) - 1).saturating_mul(count.unsigned_abs().into()))?;
    Ok(Pow::pow(exact(base)?, count).into())
}

pub fn negate(x: &Number) -> Outcome {
    if let Number::Float(value) = x { Ok(Number::Float(-value)) } else { subtract(&Number::Int(0), x) }
}

pub fn abs(x: &Number) -> Outcome {
    match x {
        Number::Float(value) => Ok(Number::Float(value.abs())),
        _ if x.is_negative() => negate(x),
        _ => Ok(x.clone()),
    }
}

pub fn sign(x: &Number) -> Outcome {
    Ok(match x {
        _ if x.is_zero() => x.clone(),
        Number::Float(value) => Number::Float(value.signum()),
        _ => Number::Int(if x.is_negative() { -1 } else { 1 }),
    })
}

pub fn min(x: &Number, y: &Number) -> Outcome {
    Ok(extreme(x, y, Ordering::Less))
}

pub fn max(x: &Number, y: &Number) -> Outcome {
    Ok(extreme(x, y, Ordering::Greater))
}

fn extreme(x: &Number, y: &Number, wanted: Ordering) -> Number {
    match x.compare(y) {
        None => Number::Float(f64::NAN),
        Some(order) if order == wanted.reverse() => y.clone(),
        Some(_) => x.clone(),
    }
}

/// Rounds to an integer, by the rule given for each kind of number.
pub fn round_with(x: &Number, on_float: fn(f64) -> f64, on_rational: fn(&BigRational) -> BigRational) -> Outcome {
    match x {
        Number::Int(_) | Number::Big(_) => Ok(x.clone()),
        Number::Rational(value) => Ok(on_rational(value).into()),
        Number::Float(value) => {
            let whole = on_float(*value);
            let rounded = whole.to_i64().map(Number::Int).or_else(|| BigInt::from_f64(whole).map(Number::from));
            rounded.ok_or(ArithError::Undefined)
        }
    }
}

/// The first convergent of the float's continued fraction that rounds back to the float.
pub fn rationalize(x: &Number) -> Outcome {
    let Number::Float(target) = x else { return Ok(x.clone()) };
    let mut rest = x.to_rational().ok_or(ArithError::Undefined)?;
    let mut older = (BigInt::from(0), BigInt::from(1));
    let mut newer = (BigInt::from(1), BigInt::from(0));
    loop {
        let whole = rest.floor();
        let next = (whole.numer() * &newer.0 + older.0, whole.numer() * &newer.1 + older.1);
        let convergent = BigRational::new(next.0.clone(), next.1.clone());
        if whole == rest || convergent.to_f64() == Some(*target) {
            return Ok(convergent.into());
        }
        older = std::mem::replace(&mut newer, next);
        rest = (rest - whole).recip();
    }
}
