//! Functions whose result is a float.

use super::{ArithError, Outcome};
use crate::prolog::term::Number;

/// The argument as a double. An exact number out of range overflows.
pub fn convert(number: &Number) -> Result<f64, ArithError> {
    let value = number.to_f64();
    if value.is_finite() || number.is_float() { Ok(value) } else { Err(ArithError::FloatOverflow) }
}

/// An infinity or a NaN may pass through a function, but never arise in one.
#[inline]
fn checked(result: f64, a: f64, b: f64) -> Outcome {
    if result.is_nan() && !a.is_nan() && !b.is_nan() {
        Err(ArithError::Undefined)
    } else if result.is_infinite() && a.is_finite() && b.is_finite() {
        Err(ArithError::FloatOverflow)
    } else {
        Ok(Number::Float(result))
    }
}

pub fn unary(x: &Number, function: impl Fn(f64) -> f64) -> Outcome {
    let a = convert(x)?;
    checked(function(a), a, a)
}

pub fn binary(x: &Number, y: &Number, function: impl Fn(f64, f64) -> f64) -> Outcome {
    let (a, b) = (convert(x)?, convert(y)?);
    checked(function(a, b), a, b)
}

pub fn divide(x: &Number, y: &Number) -> Outcome {
    if y.is_zero() {
        return Err(if x.is_zero() && x.is_float() { ArithError::Undefined } else { ArithError::ZeroDivisor });
    }
    binary(x, y, |a, b| a / b)
}

pub fn power(x: &Number, y: &Number) -> Outcome {
    if x.is_zero() && y.is_negative() { Err(ArithError::ZeroDivisor) } else { binary(x, y, f64::powf) }
}

pub fn logarithm(x: &Number, function: fn(f64) -> f64) -> Outcome {
    match x {
        _ if x.is_zero() || x.is_negative() => Err(ArithError::Undefined),
        Number::Big(value) if value.bits() > 1000 => {
            let dropped = value.bits() - 64;
            Ok(Number::Float(function(Number::from(&**value >> dropped).to_f64()) + dropped as f64 * function(2.0)))
        }
        _ => unary(x, function),
    }
}

pub fn atan2(y: &Number, x: &Number) -> Outcome {
    if y.is_zero() && x.is_zero() { Err(ArithError::Undefined) } else { binary(y, x, f64::atan2) }
}

pub fn next_toward(from: f64, target: f64) -> f64 {
    match from.partial_cmp(&target) {
        Some(std::cmp::Ordering::Less) => from.next_up(),
        Some(std::cmp::Ordering::Greater) => from.next_down(),
        _ => target,
    }
}
