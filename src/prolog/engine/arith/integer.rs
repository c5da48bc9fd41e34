//! Functions of integers alone.

use std::borrow::Cow;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use super::{ArithError, Outcome, check_size};
use crate::prolog::term::Number;

/// The argument, which must be an integer.
pub fn big(number: &Number) -> Result<Cow<'_, BigInt>, ArithError> {
    number.to_bigint().ok_or_else(|| ArithError::Type("integer", number.clone()))
}

pub fn positive(number: &Number) -> Result<Cow<'_, BigInt>, ArithError> {
    let value = big(number)?;
    if value.is_positive() { Ok(value) } else { Err(ArithError::Type("not_less_than_one", number.clone())) }
}

fn natural(number: &Number) -> Result<Cow<'_, BigInt>, ArithError> {
    if number.is_negative() { Err(ArithError::Type("not_less_than_zero", number.clone())) } else { big(number) }
}

/// Tries `small` on machine words, and `large` when they or the result do not fit.
#[inline]
pub fn combine(
    x: &Number,
    y: &Number,
    small: impl Fn(i64, i64) -> Option<i64>,
    large: impl Fn(&BigInt, &BigInt) -> BigInt,
) -> Outcome {
    if let (Number::Int(a), Number::Int(b)) = (x, y)
        && let Some(result) = small(*a, *b)
    {
        return Ok(Number::Int(result));
    }
    Ok(large(&*big(x)?, &*big(y)?).into())
}

#[inline]
fn division(
    x: &Number,
    y: &Number,
    small: impl Fn(i64, i64) -> Option<i64>,
    large: impl Fn(&BigInt, &BigInt) -> BigInt,
) -> Outcome {
    if matches!(y, Number::Int(0)) && x.is_integer() {
        Err(ArithError::ZeroDivisor)
    } else {
        combine(x, y, small, large)
    }
}

pub fn quotient(x: &Number, y: &Number) -> Outcome {
    division(x, y, i64::checked_div, |a, b| a / b)
}

pub fn floored_quotient(x: &Number, y: &Number) -> Outcome {
    division(x, y, |a, b| a.checked_div(b).map(|_| Integer::div_floor(&a, &b)), Integer::div_floor)
}

pub fn remainder(x: &Number, y: &Number) -> Outcome {
    division(x, y, i64::checked_rem, |a, b| a % b)
}

pub fn modulo(x: &Number, y: &Number) -> Outcome {
    division(x, y, |a, b| a.checked_rem(b).map(|_| a.mod_floor(&b)), Integer::mod_floor)
}

pub fn gcd(x: &Number, y: &Number) -> Outcome {
    combine(x, y, |a, b| a.unsigned_abs().gcd(&b.unsigned_abs()).to_i64(), Integer::gcd)
}

/// Shifts right when the distance is negative.
pub fn shift_left(x: &Number, distance: &Number) -> Outcome {
    match (x, distance) {
        (Number::Int(value), Number::Int(bits @ 0..64)) if (value << bits) >> bits == *value => {
            return Ok(Number::Int(value << bits));
        }
        (Number::Int(value), Number::Int(bits @ -63..0)) => return Ok(Number::Int(value >> -bits)),
        _ => {}
    }
    let (value, distance) = (big(x)?, big(distance)?);
    let bits = distance.magnitude().to_u64().unwrap_or(u64::MAX);
    if distance.is_negative() || value.is_zero() {
        return Ok((&*value >> bits.min(value.bits())).into());
    }
    check_size(bits.saturating_add(value.bits()))?;
    Ok((&*value << bits).into())
}

pub fn bit(x: &Number, index: &Number) -> Outcome {
    let (value, index) = (natural(x)?, natural(index)?);
    Ok(Number::Int(index.to_u64().is_some_and(|index| value.bit(index)).into()))
}

pub fn modular_power(base: &Number, exponent: &Number, modulus: &Number) -> Outcome {
    Ok(big(base)?.modpow(&*natural(exponent)?, &*positive(modulus)?).into())
}
